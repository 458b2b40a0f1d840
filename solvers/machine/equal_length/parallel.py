"""Pm|r_j,p_j=p|f for an ordered objective: Baptiste (2002), section 3.2. O(n^(3m+4)).

As on one machine, but the time that the jobs have lies between two profiles: the rising times at which the
machines become available, and those at which they cease to be. The last job starts at the first time of a
profile theta between the two.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from operator import le
from typing import ClassVar

from problems.jobs import NEVER
from problems.machine import Machine
from solvers.machine.equal_length import recursion, scope
from solvers.machine.equal_length.ordered import Numbered, split_last
from solvers.machine.equal_length.recursion import Option
from solvers.protocol import Context


@dataclass(frozen=True)
class Parallel:
    name: ClassVar[str] = "machine_equal_parallel"
    problems: ClassVar[tuple[str, ...]] = ("machine",)

    def declines(self, instance: Machine) -> str | None:
        return scope.parallel(instance)

    def solve(self, instance: Machine, context: Context) -> None:
        jobs, machines = Numbered(instance.objective, instance.columns), scope.busy_machines(instance)
        program = _Program(jobs, jobs.duration[0])
        root = program.state(jobs.everyone, (0,) * machines, (NEVER,) * machines)
        recursion.solve(program, root, jobs.schedule, context)


Profile = tuple[int, ...]
State = tuple[int, Profile, Profile]


@dataclass(frozen=True)
class _Program:
    jobs: Numbered
    p: int

    def state(self, jobs: int, opens: Profile, closes: Profile) -> State | None:
        if not jobs:
            return None
        first, last = self.jobs.releases(jobs)[0], self.jobs.last_useful_end(jobs, opens[-1], self.p)
        opens = tuple(max(time, first) for time in opens)
        return jobs, opens, tuple(min(time, max(last, opens[-1])) for time in closes)

    def options(self, state: State) -> Iterator[Option]:
        (among, opens, closes), jobs, p = state, self.jobs, self.p
        last, others = split_last(among)
        yield jobs.penalty[last], None, (self.state(others, opens, closes),)
        low, high = max(opens[0], jobs.release[last]), min(closes[-1], jobs.limit[last]) - p
        for t in jobs.time_points(others, jobs.origins(among, *opens), p, low, high):
            before = others & jobs.released_by(t)
            ends = jobs.time_points(before, jobs.origins(before, *opens), p, t + 1, t + p)
            for rest in combinations_with_replacement([t, *ends], len(opens) - 1):
                theta, after = (t, *rest), (*rest, t + p)
                if all(map(le, opens, theta)) and all(map(le, after, closes)):
                    parts = self.state(before, opens, theta), self.state(others ^ before, after, closes)
                    yield jobs.cost(last, t + p), (last, t), parts
                else:
                    yield math.inf, None, ()  # lets the recursion look at the clock

    def floor(self, state: State) -> float:
        among, opens, closes = state
        ends = self.jobs.earliest_ends(among, opens, self.p)
        # The last jobs to end take the machines that close last.
        while not all(map(le, reversed(ends), reversed(closes))):
            ends.pop()
        return self.jobs.floor(among, opens[0], closes[-1], ends)
