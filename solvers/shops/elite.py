"""The good schedules that a tabu search keeps, to restart from blends of two."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from solvers.kernels.arrays import Ints
from solvers.kernels.random_numbers import Random, below

T = TypeVar("T")


class Elite(Generic[T]):
    """A pool of `room` schedules, whose operations end at `ends(schedule)`.

    One that has converged gives way to an empty one twice as large.
    """

    def __init__(self, room: int, ends: Callable[[T], Ints]) -> None:
        self._room, self._ends, self._rejected = room, ends, 0
        self._members: list[T] = []

    @property
    def full(self) -> bool:
        return len(self._members) == self._room

    def offer(self, schedule: T) -> None:
        self._rejected = 0 if self._admit(schedule) else self._rejected + 1
        if self._rejected > 2 * self._room:
            self._members, self._room, self._rejected = [], 2 * self._room, 0

    def parents(self, random: Random) -> tuple[T, T, int]:
        """Two members, and the first one's weight in their blend, in percent."""
        one = below(random, self._room)
        other = (one + 1 + below(random, self._room - 1)) % self._room
        return self._members[one], self._members[other], 30 + below(random, 41)

    def _admit(self, schedule: T) -> bool:
        """Add a schedule in place of a close relative, or else of the worst, if it beats that one."""
        if not self.full:
            self._members.append(schedule)
            return True
        ends, others = self._ends(schedule), [self._ends(member) for member in self._members]
        distances = [np.abs(ends - other).mean() for other in others]
        close = min(distances) < 0.25 * np.median(distances)
        rival = np.argmin(distances if close else [-other.max() for other in others])
        if ends.max() >= others[rival].max():
            return False
        self._members[rival] = schedule
        return True
