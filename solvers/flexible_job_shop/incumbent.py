"""A flexible job shop as arrays, and the best schedule of a run."""

from typing import NamedTuple

import numpy as np

from problems.flexible_job_shop import FlexibleJobShop
from problems.schedule import Schedule
from solvers.kernels.arrays import Ints
from solvers.protocol import Context
from solvers.search.budget import Budget
from solvers.search.incumbent import Incumbent


class Options(NamedTuple):
    """Operations are numbered job after job. An option is one machine of one operation."""

    first: Ints
    """The options of operation o are `first[o]` to `first[o + 1] - 1`."""
    machine: Ints
    """Numbered without gaps."""
    duration: Ints


class Solution(NamedTuple):
    """Each operation's option and end."""

    option: Ints
    end: Ints


class FlexibleIncumbent(Incumbent):
    """`head` and `tail` are the least work of an operation's job before it and after it."""

    def __init__(self, shop: FlexibleJobShop, context: Context, budget: Budget) -> None:
        super().__init__(context, budget=budget)
        counts = [len(job.operations) for job in shop.jobs]
        self.job = np.repeat(np.arange(len(counts)), counts)
        ends = np.cumsum(counts)
        self.operation = np.arange(ends[-1]) - (ends - counts)[self.job]
        # An option of duration 0 takes no room, so no other is better.
        choices = [list(zip(one.durations, one.machines, strict=True)) for one in shop.operations]
        choices = [own if min(own)[0] else [min(own)] for own in choices]
        duration, machine = np.array([option for own in choices for option in own]).T.copy()
        self.machines, machine = np.unique(machine, return_inverse=True)
        self.options = Options(np.cumsum([0, *map(len, choices)]), machine, duration)
        self.shortest = np.minimum.reduceat(duration, self.options.first[:-1])
        through = np.cumsum(self.shortest)
        self.head = through - self.shortest - (through - self.shortest)[ends - counts][self.job]
        self.tail = through[ends - 1][self.job] - through

    def offer(self, solution: Solution) -> None:
        """Keep and report the schedule if it is the best so far."""
        option, end = solution
        if end.max() < self.cost:
            self.best = Solution(option.copy(), end.copy())
            machine, start = self.machines[self.options.machine[option]], end - self.options.duration[option]
            schedule = Schedule(job=self.job, operation=self.operation, machine=machine, start=start, end=end)
            self.keep(int(end.max()), schedule)
