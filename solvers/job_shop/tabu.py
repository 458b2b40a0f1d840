"""Tabu search for J||Cmax, restarted from blends of the best schedules that it has found.

A weighted mean of two schedules' ends keeps the order of every job, so it orders the machines without a
cycle, somewhere between the two. A step takes O(n) for n operations, plus the moves that it weighs. For a
preemptive shop it reports the Jackson derivations of its schedules.
"""

from typing import ClassVar

import numpy as np

from solvers.job_shop.moves import NODE, TABU_SLOTS, Graph, walk
from solvers.kernels.arrays import NEVER, Ints
from solvers.kernels.random_numbers import fraction, seeded
from solvers.search.local_search import SLICE, Search
from solvers.shops.dispatch import dispatch
from solvers.shops.elite import Elite
from solvers.shops.incumbent import ShopIncumbent
from solvers.shops.local_search import LocalSearch
from solvers.shops.network import Network

TENURE = 4
"""A move is tabu for one to two times so many steps. More prevents cycles, and bars good moves."""
FIRST_POOL = 6
"""The schedules that are kept for blending. A pool that has converged gives way to one twice as large."""
STALL = 20
"""A walk ends after this many steps an operation without improvement."""


class JobShopTabu(LocalSearch):
    name: ClassVar[str] = "job_shop_tabu"
    problems: ClassVar[tuple[str, ...]] = ("job_shop",)

    def search(self, incumbent: ShopIncumbent) -> Search:
        return tabu_search(incumbent)


def tabu_search(incumbent: ShopIncumbent) -> Search:
    network, random = incumbent.network, seeded(incumbent.context.seed)
    size = len(network)
    stride = 1 + min(SLICE // size, STALL * size // 2)
    elite: Elite[Ints] = Elite(FIRST_POOL, lambda ends: ends)
    origin = incumbent.end
    while True:
        graph, tabu = _graph(network, origin), np.zeros(TABU_SLOTS, np.int64)
        best = np.full(size, NEVER)
        clock = improved = 0
        while clock - improved < STALL * size:
            steps = incumbent.budget.allow(stride)
            improved = max(improved, walk(graph, best, tabu, clock, steps, TENURE, incumbent.bound, random))
            clock += steps
            if improved >= clock - steps:
                incumbent.offer(best)
            incumbent.budget.spend(steps)
            yield steps * size
        elite.offer(best)
        if elite.full:
            one, other, weight = elite.parents(random)
            origin = weight * one + (100 - weight) * other
        else:
            origin = np.array(dispatch(network, [-int(t * (0.5 + fraction(random))) for t in network.tail]))


def _graph(network: Network, ends: Ints) -> Graph:
    """Machines ordered by `ends`. An operation of duration 0 is on none."""
    none = len(network)
    graph = np.zeros(none + 1, NODE)
    graph["duration"][:none], graph["job"][:none] = network.duration, network.job
    for link in ("job_before", "job_after", "before", "after"):
        graph[link] = none
    chained = np.flatnonzero(np.diff(network.job) == 0)
    graph["job_after"][chained], graph["job_before"][chained + 1] = chained + 1, chained
    for users in network.users:
        operations = np.array([operation for operation, _ in users], np.int64)
        sequence = operations[np.argsort(ends[operations], kind="stable")]
        graph["after"][sequence[:-1]], graph["before"][sequence[1:]] = sequence[1:], sequence[:-1]
    return graph
