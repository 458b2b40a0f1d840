"""Any `batching` instance: greedy batches, and a simple bound. O(n log n).

Whenever the machine is free, it takes the best released jobs, by weight over duration for the completion
times and else by due date or tail. Several limits on the number of jobs in a batch are tried.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import Any, ClassVar

import numpy as np

from problems.batching import Batching
from problems.jobs import NEVER
from solvers.batching.batches import in_sequence
from solvers.machine.general.costs import targets, total
from solvers.machine.greedy import Start
from solvers.protocol import Context


@dataclass(frozen=True)
class Greedy:
    name: ClassVar[str] = "batching_greedy"
    problems: ClassVar[tuple[str, ...]] = ("batching",)

    def declines(self, instance: Batching) -> str | None:
        return None

    def solve(self, instance: Batching, context: Context) -> None:
        if report_start(instance, context).schedule is None:
            context.report_timeout()


def report_start(instance: Batching, context: Context) -> Start:
    """Report the best greedy schedule and the bound of each job alone, and return them."""
    jobs, objective = instance.columns, instance.objective
    earliest = np.maximum(jobs.release, instance.setup) + jobs.duration
    if (earliest > jobs.deadline).any():
        context.report_infeasible()
        return Start(None, math.inf, math.inf)
    context.report_bound(bound := total(objective, jobs, earliest))
    rules = [-jobs.weight / jobs.duration if objective == "weighted_completion" else targets(objective, jobs)]
    rules += [jobs.deadline] * ("deadlines" in instance.traits())
    limits = sorted(
        {len(earliest), *(most for most in (1, 2, 4, 8, 32) if most < len(earliest))}, reverse=True
    )
    best, least = None, math.inf
    for rule, most in ((rule, most) for rule in rules for most in limits):
        schedule = in_sequence(instance, _batches(instance, rule.tolist(), most))
        if (schedule.end <= jobs.deadline).all() and (value := total(objective, jobs, schedule.end)) < least:
            best, least = schedule, value
            context.report_schedule(schedule)
        if context.expired():
            break
    return Start(best, least, bound)


def _batches(instance: Batching, priority: list[Any], most: int) -> Iterator[list[int]]:
    """A batch closes when the next job would overfill it, or make it end too late for one of its jobs."""
    jobs, capacity = instance.columns, instance.capacity or math.inf
    release, duration, size = jobs.release.tolist(), jobs.duration.tolist(), jobs.size.tolist()
    droppable = ((jobs.deadline == NEVER) & (instance.objective == "weighted_late")).tolist()
    limit = np.where(droppable, jobs.due, jobs.deadline).tolist()
    coming = sorted(range(len(release)), key=release.__getitem__, reverse=True)
    ready: list[tuple[Any, int]] = []
    start = instance.setup
    while coming or ready:
        start = start if ready else max(start, release[coming[-1]])
        while coming and release[coming[-1]] <= start:
            heappush(ready, (priority[coming[-1]], coming.pop()))
        batch: list[int] = []
        end, load, latest = start, 0, NEVER
        while ready and len(batch) < most:
            job = ready[0][1]
            later = end + duration[job] if instance.mode == "serial" else max(end, start + duration[job])
            if batch and (load + size[job] > capacity or later > min(latest, limit[job])):
                break
            heappop(ready)
            if later <= limit[job] or not droppable[job]:
                batch.append(job)
                end, load, latest = later, load + size[job], min(latest, limit[job])
        if batch:
            start = end + instance.setup
            yield batch
