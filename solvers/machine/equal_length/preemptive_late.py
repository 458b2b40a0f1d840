"""Pm|pmtn|sum w_j U_j: Baptiste (2002), section 3.1.3. Polynomial for equal durations, else O(n m D^m).

In order of due date each job is late, or is loaded by Algorithm 2: as much as fits on the fullest machine,
then on the next, and so on. The machines' loads are all that later jobs need to know.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import ClassVar

from problems.machine import Machine
from solvers.machine.equal_length import recursion, scope
from solvers.machine.equal_length.ordered import Numbered
from solvers.machine.equal_length.recursion import Option
from solvers.machine.general.placement import on_time_first
from solvers.protocol import Context


@dataclass(frozen=True)
class PreemptiveLate:
    name: ClassVar[str] = "machine_equal_preemptive_late"
    problems: ClassVar[tuple[str, ...]] = ("machine",)

    def declines(self, instance: Machine) -> str | None:
        return scope.preemptive_late(instance)

    def solve(self, instance: Machine, context: Context) -> None:
        program, machines = (
            _Program(Numbered(instance.objective, instance.columns)),
            scope.busy_machines(instance),
        )
        root = (0, (0,) * machines)
        recursion.solve(
            program, root, lambda chosen: on_time_first(instance.columns, machines, chosen), context
        )


State = tuple[int, tuple[int, ...]]
"""The next job, and the falling loads."""


@dataclass(frozen=True)
class _Program:
    jobs: Numbered

    def options(self, state: State) -> Iterator[Option]:
        (job, loads), jobs = state, self.jobs
        more = job + 1 < len(jobs.id)
        left, due, after = jobs.duration[job], jobs.due[job], []
        for load in loads:
            run = max(0, min(left, due - load))
            left, due = left - run, due - run
            after.append(load + run)
        if not left:
            yield 0, jobs.id[job], ((job + 1, tuple(after)),) * more
        yield jobs.penalty[job], None, ((job + 1, loads),) * more

    def floor(self, state: State) -> float:
        """Let parts of jobs be late, and a job use all machines at once: then shed the lightest work."""
        (first, loads), jobs = state, self.jobs
        kept: list[tuple[float, int]] = []
        lost, work = 0.0, 0
        for job in range(first, len(jobs.id)):
            duration, due = jobs.duration[job], jobs.due[job]
            if loads[-1] + duration > due:
                lost += jobs.weight[job]
                continue
            heappush(kept, (jobs.weight[job] / duration, duration))
            work += duration
            room = sum(due - load for load in loads if load < due)
            while work > room:
                density, amount = heappop(kept)
                shed = min(amount, work - room)
                lost, work = lost + density * shed, work - shed
                if shed < amount:
                    heappush(kept, (density, amount - shed))
        return math.ceil(lost * (1 - 1e-12))
