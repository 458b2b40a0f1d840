"""Pm|r_j,p_j=p,size_j|sum C_j, and Cmax: Baptiste (2002), section 4.1. O(n^(3m)).

Jobs of one size run in order of release. So it is enough to know how many of each size have started and when
the machines fall free, and to try each size for the next job.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import ClassVar

import numpy as np

from problems.machine import Machine
from solvers.machine.equal_length import recursion, scope
from solvers.machine.equal_length.ordered import Numbered, members
from solvers.machine.equal_length.recursion import Option
from solvers.protocol import Context


@dataclass(frozen=True)
class Multiprocessor:
    name: ClassVar[str] = "machine_equal_multiprocessor"
    problems: ClassVar[tuple[str, ...]] = ("machine",)

    def declines(self, instance: Machine) -> str | None:
        return scope.multiprocessor(instance)

    def solve(self, instance: Machine, context: Context) -> None:
        columns = instance.columns
        jobs = Numbered(instance.objective, columns, np.argsort(columns.release, kind="stable"))
        size = columns.size[jobs.id].tolist()
        classes = {s: sum(1 << job for job, own in enumerate(size) if own == s) for s in sorted(set(size))}
        program = _Program(jobs, jobs.duration[0], classes, instance.objective == "makespan")
        recursion.solve(
            program, (jobs.everyone, (0,) * scope.busy_machines(instance)), jobs.schedule, context
        )


State = tuple[int, tuple[int, ...]]
"""The jobs left, and the rising times at which the machines fall free."""


@dataclass(frozen=True)
class _Program:
    jobs: Numbered
    p: int
    classes: dict[int, int]
    """The jobs of each size, by rising size."""
    makespan: bool

    def options(self, state: State) -> Iterator[Option]:
        left, free = state
        heads = {size: next(members(left & jobs)) for size, jobs in self.classes.items() if left & jobs}
        starts = {size: max(free[size - 1], self.jobs.release[job]) for size, job in heads.items()}
        for size, job in heads.items():
            start, rest = starts[size], left ^ (1 << job)
            if start < min(starts.values()) + self.p:
                after = (*(max(start, time) for time in free[size:]), *(start + self.p,) * size)
                cost = 0 if self.makespan and rest else start + self.p
                yield cost, (job, start), ((rest, after) if rest else None,)

    def floor(self, state: State) -> float:
        """Split each job into jobs of size 1: the k-th job then ends after the pieces of the k smallest."""
        (left, free), release = state, self.jobs.release
        sizes = [size for size, jobs in self.classes.items() for _ in range((left & jobs).bit_count())]
        pieces = sorted(
            max(release[job], free[size - 1])
            for size, jobs in self.classes.items()
            for job in members(left & jobs)
            for _ in range(size)
        )
        times = list(free)
        for index, ready in enumerate(pieces):
            times.append(max(ready, times[index]) + self.p)
        return times[-1] if self.makespan else sum(times[len(free) + done - 1] for done in accumulate(sizes))
