"""1|p-batch,r_j|sum f_j without a capacity: Baptiste (2002), section 5.1.

O(n P^5) for a horizon P, and polynomial for equal durations. A batch takes every released job that is no
longer than itself. So the longest job joins the batch that closes the problem on the right, or opens one at
some time t, which closes the problem of the jobs released by t.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from problems.batching import Batching
from solvers.batching import scope
from solvers.batching.batches import from_starts
from solvers.machine.equal_length import recursion
from solvers.machine.equal_length.ordered import Numbered, members, split_last
from solvers.machine.equal_length.recursion import Option
from solvers.protocol import Context


@dataclass(frozen=True)
class Unbounded:
    name: ClassVar[str] = "batching_unbounded"
    problems: ClassVar[tuple[str, ...]] = ("batching",)

    def declines(self, instance: Batching) -> str | None:
        return scope.unbounded(instance)

    def solve(self, instance: Batching, context: Context) -> None:
        columns = instance.columns
        jobs = Numbered(instance.objective, columns, np.lexsort((-columns.release, columns.duration)))
        closing = instance.horizon + instance.setup
        root = (jobs.everyone, instance.setup, closing, closing + jobs.duration[-1])
        recursion.solve(_Program(jobs, instance.setup), root, partial(from_starts, instance), context)


State = tuple[int, int, int, int]
"""The jobs, the earliest start of a batch, and the start and end of the closing batch."""


@dataclass(frozen=True)
class _Program:
    jobs: Numbered
    setup: int

    def state(self, jobs: int, free: int, start: int, end: int) -> State | None:
        return (jobs, max(free, self.jobs.releases(jobs)[0]), start, end) if jobs else None

    def options(self, state: State) -> Iterator[Option]:
        (among, free, start, end), jobs = state, self.jobs
        last, others = split_last(among)
        yield jobs.cost(last, end), (jobs.id[last], start), (self.state(others, free, start, end),)
        length = jobs.duration[last]
        high = start - self.setup - length
        points = jobs.origins(among, free)
        for job in members(others):
            step = jobs.duration[job] + self.setup
            points |= {t + step for t in points if t + step <= high}
        for t in sorted(t for t in points if max(free, jobs.release[last]) <= t <= high):
            before = others & jobs.released_by(t)
            after = self.state(others ^ before, t + length + self.setup, start, end)
            yield (
                jobs.cost(last, t + length),
                (jobs.id[last], t),
                (self.state(before, free, t, t + length), after),
            )

    def floor(self, state: State) -> float:
        (among, free, start, end), jobs = state, self.jobs
        ends = ((job, max(free, jobs.release[job]) + jobs.duration[job]) for job in members(among))
        return sum(jobs.cost(job, own if own + self.setup <= start else end) for job, own in ends)
