"""1|r_j,p_j=p|f for an ordered objective: Baptiste (2002), section 2.2. O(n^7).

The last job in the order is late, or starts at some time t of Theta. Then the jobs released by t are late or
run before t, and the others after it, which leaves two independent problems.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from problems.jobs import NEVER
from problems.machine import Machine
from solvers.machine.equal_length import recursion, scope
from solvers.machine.equal_length.ordered import Numbered, split_last
from solvers.machine.equal_length.recursion import Option
from solvers.protocol import Context


@dataclass(frozen=True)
class OneMachine:
    name: ClassVar[str] = "machine_equal_one"
    problems: ClassVar[tuple[str, ...]] = ("machine",)

    def declines(self, instance: Machine) -> str | None:
        return scope.one_machine(instance)

    def solve(self, instance: Machine, context: Context) -> None:
        jobs = Numbered(instance.objective, instance.columns)
        program = _Program(jobs, jobs.duration[0])
        recursion.solve(program, program.state(jobs.everyone, 0, NEVER), jobs.schedule, context)


State = tuple[int, int, int]
"""The jobs, and the start s and end e of the time that they have."""


@dataclass(frozen=True)
class _Program:
    jobs: Numbered
    p: int

    def state(self, jobs: int, start: int, end: int) -> State | None:
        if not jobs:
            return None
        start = max(start, self.jobs.releases(jobs)[0])
        return jobs, start, min(end, self.jobs.last_useful_end(jobs, start, self.p))

    def options(self, state: State) -> Iterator[Option]:
        (among, start, end), jobs, p = state, self.jobs, self.p
        last, others = split_last(among)
        yield jobs.penalty[last], None, (self.state(others, start, end),)
        low, high = max(start, jobs.release[last]), min(end, jobs.limit[last]) - p
        for t in jobs.time_points(others, jobs.origins(among, start), p, low, high):
            before = others & jobs.released_by(t)
            parts = self.state(before, start, t), self.state(others ^ before, t + p, end)
            yield jobs.cost(last, t + p), (last, t), parts

    def floor(self, state: State) -> float:
        among, start, end = state
        return self.jobs.floor(among, start, end, self.jobs.earliest_ends(among, [start], self.p))
