"""Jobs with release dates, deadlines and tails. Sourd and Nuijten (1999) give no generator."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from generators.stream import Stream
from problems.machine import NEVER, JobTable, Machine

Ints = NDArray[np.int64]
FASTEST = 4


@dataclass(frozen=True)
class Tails:
    """Dates are drawn around a planted schedule without idle time, so that every instance is feasible.

    A job is released up to `window` times that schedule's length before its planted start, and its deadline
    lies up to as much after its planted end. `deadlines` is the share of jobs that have one. Tails are
    uniform up to `tails` times the length, and `arcs` precedences a job are tried.
    """

    jobs: int = 100
    machines: int = 1
    kind: Literal["identical", "uniform", "unrelated"] = "identical"
    preemptive: bool = True
    max_duration: int = 100
    window: float = 0.1
    releases: bool = True
    deadlines: float = 1.0
    tails: float = 1.0
    arcs: float = 0.0

    def __post_init__(self) -> None:
        for name in ("jobs", "machines", "max_duration"):
            if getattr(self, name) < 1:
                raise ValueError(f"{name} must be at least 1")
        for name in ("window", "tails", "arcs"):
            if not 0 <= getattr(self, name) <= 1000:
                raise ValueError(f"{name} must be from 0 to 1000")
        if not 0 <= self.deadlines <= 1:
            raise ValueError("deadlines is a share of the jobs, from 0 to 1")

    def generate(self, seed: int) -> Machine:
        stream, count = Stream(seed), self.jobs
        width = self.machines if self.kind == "unrelated" else 1
        durations = stream.integers(1, self.max_duration, count * width).reshape(count, width)
        speeds = stream.integers(1, FASTEST, self.machines) if self.kind == "uniform" else None
        start, end = self._plant(stream, durations, speeds)
        length = int(end.max())
        reach = round(self.window * length)
        columns: dict[str, Any] = {
            "release": np.maximum(start - stream.integers(0, reach, count), 0) * self.releases,
            "deadline": end + stream.integers(0, reach, count),
            "tail": stream.integers(0, round(self.tails * length), count),
        }
        columns["deadline"][stream.integers(0, 10**6 - 1, count) >= self.deadlines * 10**6] = NEVER
        columns |= {"durations": durations} if self.kind == "unrelated" else {"duration": durations[:, 0]}
        return Machine(
            machines=self.machines,
            preemptive=self.preemptive,
            jobs=JobTable(**columns),
            precedences=self._precedences(stream, start, end),
            speeds=None if speeds is None else tuple(speeds.tolist()),
        )

    def _plant(self, stream: Stream, durations: Ints, speeds: Ints | None) -> tuple[Ints, Ints]:
        """Deal the jobs out in a random order. Starts are rounded down and ends up."""
        order = np.argsort(stream.integers(0, 2**62, self.jobs), kind="stable")
        start, end = np.empty_like(order), np.empty_like(order)
        for machine in range(min(self.machines, self.jobs)):
            own, speed = order[machine :: self.machines], 1 if speeds is None else speeds[machine]
            work = durations[own, machine % durations.shape[1]]
            done = np.cumsum(work)
            start[own], end[own] = (done - work) // speed, -(-done // speed)
        return start, end

    def _precedences(self, stream: Stream, start: Ints, end: Ints) -> tuple[tuple[int, int], ...]:
        """Random pairs, in the order of the planted schedule; those that overlap there are left out."""
        one, other = stream.integers(0, self.jobs - 1, 2 * round(self.arcs * self.jobs)).reshape(2, -1)
        pairs = np.where(start[one] < start[other], (one, other), (other, one)).T
        pairs = np.unique(pairs[end[pairs[:, 0]] <= start[pairs[:, 1]]], axis=0)
        return tuple(map(tuple, pairs.tolist()))
