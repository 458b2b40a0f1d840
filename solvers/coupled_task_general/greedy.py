"""1|(a_j,L_j,b_j)|Cmax by first fit: by falling delay, each job starts at the first time that suits it.

No job starts before the one placed last, so only the second tasks that are still to come are in the way. With
at most k of those, it takes O(n k^2).
"""

from bisect import bisect_right, insort
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from problems.coupled_task_general import CoupledTaskGeneral
from solvers.coupled_task_general.incumbent import CoupledIncumbent
from solvers.protocol import Context
from solvers.search.budget import Budget


@dataclass(frozen=True)
class CoupledTaskGeneralGreedy:
    name: ClassVar[str] = "coupled_task_general_greedy"
    problems: ClassVar[tuple[str, ...]] = ("coupled_task_general",)

    def declines(self, instance: CoupledTaskGeneral) -> str | None:
        return None

    def solve(self, instance: CoupledTaskGeneral, context: Context) -> None:
        greedy_incumbent(instance, context, Budget(context))


def greedy_incumbent(instance: CoupledTaskGeneral, context: Context, budget: Budget) -> CoupledIncumbent:
    """One job after the other stands, should the time run out."""
    incumbent = CoupledIncumbent(instance, context, budget)
    starts, time = np.zeros(len(instance.jobs), np.int64), 0
    seconds: list[tuple[int, int]] = []
    for index in np.argsort(-incumbent.delay, kind="stable").tolist():
        if incumbent.settled:
            return incumbent
        job = instance.jobs[index]
        offset = job.first + job.delay
        while wait := _clash(seconds, time, job.first) or _clash(seconds, time + offset, job.second):
            time += wait
        insort(seconds, (time + offset + job.second, time + offset))
        starts[index], time = time, time + job.first
    incumbent.offer(starts)
    return incumbent


def _clash(placed: list[tuple[int, int]], start: int, length: int) -> int:
    """How much later a task must start to clear the first of the `placed` (end, start) that it overlaps."""
    index = bisect_right(placed, start, key=lambda task: task[0])
    return placed[index][0] - start if index < len(placed) and placed[index][1] < start + length else 0
