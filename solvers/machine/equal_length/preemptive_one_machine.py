"""1|pmtn,r_j,p_j=p|sum w_j U_j: Baptiste (2002), section 2.1. O(n^10).

A set of jobs can be on time if earliest-due-date-first says so. Under that rule the job due last runs from x
to y = x + (k + 1) p, interrupted by k jobs released in between. The jobs released before x end by x, and so
three problems remain, of which the middle one may put only k jobs on time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from problems.jobs import NEVER
from problems.machine import Machine
from solvers.machine.equal_length import recursion, scope
from solvers.machine.equal_length.ordered import Numbered, split_last
from solvers.machine.equal_length.recursion import Option
from solvers.machine.general.placement import on_time_first
from solvers.protocol import Context


@dataclass(frozen=True)
class PreemptiveOneMachine:
    name: ClassVar[str] = "machine_equal_preemptive_one"
    problems: ClassVar[tuple[str, ...]] = ("machine",)

    def declines(self, instance: Machine) -> str | None:
        return scope.preemptive_one_machine(instance)

    def solve(self, instance: Machine, context: Context) -> None:
        jobs = Numbered(instance.objective, instance.columns)
        program = _Program(jobs, jobs.duration[0])
        root = program.state(jobs.everyone, NEVER, NEVER)
        recursion.solve(program, root, lambda chosen: on_time_first(instance.columns, 1, chosen), context)


State = tuple[int, int, int]
"""The jobs, the time by which those on time end, and how many they may be."""


@dataclass(frozen=True)
class _Program:
    jobs: Numbered
    p: int

    def state(self, jobs: int, end: int, most: int) -> State | None:
        if not jobs:
            return None
        end = min(end, self.jobs.last_useful_end(jobs, 0, self.p))
        return jobs, end, min(most, self._room(jobs, end))

    def _room(self, jobs: int, end: int) -> int:
        return sum(time <= end for time in self.jobs.earliest_ends(jobs, [0], self.p))

    def options(self, state: State) -> Iterator[Option]:
        (among, end, most), jobs, p = state, self.jobs, self.p
        last, others = split_last(among)
        yield jobs.penalty[last], None, (self.state(others, end, most),)
        limited = most < self._room(among, end)
        for x in jobs.time_points(others, jobs.origins(among, 0), p, jobs.release[last], end - p):
            before = others & jobs.released_by(x - 1)
            for k in range(min(most, (end - x) // p)):
                y = x + (k + 1) * p
                during = others & jobs.released_by(y - 1) ^ before
                if during.bit_count() < k:
                    break
                middle, after, spare = self.state(during, y, k), others ^ before ^ during, most - 1 - k
                shares = range(min(spare, before.bit_count()) + 1)
                for first, third in (
                    [(share, spare - share) for share in shares] if limited else [(most, most)]
                ):
                    yield (
                        0,
                        jobs.id[last],
                        (self.state(before, x, first), middle, self.state(after, end, third)),
                    )

    def floor(self, state: State) -> float:
        among, end, most = state
        return self.jobs.floor(among, 0, end, [end] * most)
