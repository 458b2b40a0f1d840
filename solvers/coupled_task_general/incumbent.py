"""The best starts of general coupled tasks, and the bound that holds before any search."""

import numpy as np

from problems.coupled_task_general import CoupledTaskGeneral
from problems.schedule import Schedule
from solvers.kernels.arrays import Ints
from solvers.protocol import Context
from solvers.search.budget import Budget
from solvers.search.incumbent import Incumbent


class CoupledIncumbent(Incumbent):
    """`start` is that of each job's first task, and `span` the time from there to the end of its second."""

    def __init__(self, instance: CoupledTaskGeneral, context: Context, budget: Budget) -> None:
        super().__init__(context, budget=budget)
        table = np.array([(job.first, job.delay, job.second) for job in instance.jobs], dtype=np.int64)
        self.first, self.delay, self.second = table.T.copy()
        self.span = table.sum(axis=1)
        self.offer(np.cumsum(self.span) - self.span)
        self.prove(self._lower_bound())

    def offer(self, start: Ints) -> None:
        """Keep and report the schedule if it is the best so far."""
        start = start - start.min()
        if (makespan := int((start + self.span).max())) < self.cost:
            self.start = start
            starts = np.stack([start, start + self.first + self.delay])
            operation, job = np.indices(starts.shape)
            ends = starts + np.stack([self.first, self.second])
            self.keep(makespan, Schedule(job=job, operation=operation, machine=0, start=starts, end=ends))

    def _lower_bound(self) -> int:
        """The longest job; all tasks, and the delays too short for any; or one kind of task and a rest."""
        idle = self.delay[self.delay < min(self.first.min(), self.second.min())].sum()
        firsts = self.first.sum() + (self.span - self.first).min()
        seconds = self.second.sum() + (self.span - self.second).min()
        return int(max(self.span.max(), self.first.sum() + self.second.sum() + idle, firsts, seconds))
