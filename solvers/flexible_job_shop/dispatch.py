"""FJ||Cmax by a dispatching rule, with a bound from the loads of sets of machines.

The job that is ready first goes next, of several the one with most work left. Its operation takes the machine
on which its end plus its duration is least. That takes O(n log n) for n operations, and a look at each
option.
"""

import heapq
from collections import Counter
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from problems.flexible_job_shop import FlexibleJobShop
from solvers.flexible_job_shop.incumbent import FlexibleIncumbent, Solution
from solvers.kernels.arrays import Floats, Ints
from solvers.protocol import Context
from solvers.search.budget import Budget

MOST_SETS = 100
"""Of machines, in the bound. Each takes a pass over all options."""


@dataclass(frozen=True)
class FlexibleJobShopDispatch:
    name: ClassVar[str] = "flexible_job_shop_dispatch"
    problems: ClassVar[tuple[str, ...]] = ("flexible_job_shop",)

    def declines(self, instance: FlexibleJobShop) -> str | None:
        return None

    def solve(self, instance: FlexibleJobShop, context: Context) -> None:
        dispatched_incumbent(instance, context, Budget(context))


def dispatched_incumbent(shop: FlexibleJobShop, context: Context, budget: Budget) -> FlexibleIncumbent:
    incumbent = FlexibleIncumbent(shop, context, budget)
    incumbent.offer(dispatch(incumbent, np.ones(len(incumbent.options.duration))))
    incumbent.prove(_lower_bound(incumbent))
    return incumbent


def dispatch(shop: FlexibleIncumbent, aversion: Floats) -> Solution:
    """`aversion` says how much each option's duration counts against it, beside its end."""
    first, machine, duration = (column.tolist() for column in shop.options)
    work, penalty = (shop.shortest + shop.tail).tolist(), (aversion * shop.options.duration).tolist()
    starts_job = [*(shop.operation == 0).tolist(), True]
    free, chosen, ends = [0] * len(shop.machines), [0] * len(work), [0] * len(work)
    waiting = sorted((0, -own, operation) for operation, own in enumerate(work) if starts_job[operation])
    while waiting:
        ready, _, operation = heapq.heappop(waiting)
        _, option = min(
            (max(ready, free[machine[option]]) + duration[option] + penalty[option], option)
            for option in range(first[operation], first[operation + 1])
        )
        if duration[option]:
            ready = free[machine[option]] = max(ready, free[machine[option]]) + duration[option]
        chosen[operation], ends[operation] = option, ready
        if not starts_job[operation + 1]:
            heapq.heappush(waiting, (ready, -work[operation + 1], operation + 1))
    return Solution(np.array(chosen), np.array(ends))


def _lower_bound(shop: FlexibleIncumbent) -> int:
    """The longest job, or the load of the operations that a set of machines cannot pass on to others."""
    first, machine, _ = shop.options
    usual = Counter(frozenset(own.tolist()) for own in np.split(machine, first[1:-1]))
    bound = int((shop.head + shop.shortest).max())
    for machines in [range(len(shop.machines)), *(own for own, _ in usual.most_common(MOST_SETS))]:
        held = np.logical_and.reduceat(np.isin(machine, list(machines)), first[:-1]) & (shop.shortest > 0)
        if held.any():
            bound = max(bound, _load_bound(shop, np.flatnonzero(held), len(machines)))
    return bound


def _load_bound(shop: FlexibleIncumbent, operations: Ints, machines: int) -> int:
    """However many of the machines are used, each has a first and a last operation of its own."""
    idle = np.cumsum(
        (np.sort(shop.head[operations]) + np.sort(shop.tail[operations]))[:machines], dtype=object
    )
    load = int(shop.shortest[operations].sum())
    return min(-(-(load + waiting) // used) for used, waiting in enumerate(idle.tolist(), 1))
