"""The best order of a flow shop's jobs, and the bounds that hold before any search."""

import numpy as np

from problems.flow_shop import FlowShop
from problems.schedule import Schedule
from solvers.kernels.arrays import Ints
from solvers.protocol import Context
from solvers.search.budget import Budget
from solvers.search.incumbent import Incumbent


class FlowShopIncumbent(Incumbent):
    """`durations` and `end` have a row a job. `summed` says whether the cost is the total completion time."""

    def __init__(self, shop: FlowShop, context: Context, budget: Budget) -> None:
        super().__init__(context, budget=budget)
        self.durations = np.array([job.durations for job in shop.jobs], dtype=np.int64)
        self.summed = shop.objective == "total_completion"
        work = self.durations.sum(axis=1)
        self.offer(np.argsort(work if self.summed else -work, kind="stable"))
        self.prove((_completion_bound if self.summed else _makespan_bound)(self.durations))

    def offer(self, order: Ints) -> None:
        """Keep and report the order if it is the best so far."""
        end, ready = np.empty_like(self.durations), np.zeros(len(order), np.int64)
        for machine, own in enumerate(self.durations[order].T):
            work = np.cumsum(own)
            end[order, machine] = ready = work + np.maximum.accumulate(ready - (work - own))
        cost = int(ready.sum() if self.summed else ready[-1])
        if cost < self.cost:
            self.order, self.end = order.astype(np.int64), end
            job, stage = np.indices(end.shape)
            start = end - self.durations
            self.keep(cost, Schedule(job=job, operation=stage, machine=stage, start=start, end=end))


def _heads_and_tails(durations: Ints) -> tuple[Ints, Ints]:
    """Each job's work before each machine, and after it."""
    through = np.cumsum(durations, axis=1)
    return through - durations, through[:, -1:] - through


def _makespan_bound(durations: Ints) -> int:
    """Taillard's (1993): the longest job, or a machine's load between its least head and its least tail."""
    heads, tails = _heads_and_tails(durations)
    loads = heads.min(axis=0) + durations.sum(axis=0) + tails.min(axis=0)
    return int(max(loads.max(), durations.sum(axis=1).max()))


def _completion_bound(durations: Ints) -> int:
    """One machine alone, from its least head on, with the shortest operation first."""
    heads, tails = _heads_and_tails(durations)
    ends = heads.min(axis=0) + np.cumsum(np.sort(durations, axis=0), axis=0)
    return int(max((ends + tails).sum(axis=0).max(), durations.sum()))
