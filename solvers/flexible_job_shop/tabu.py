"""FJ||Cmax by tabu search, restarted from blends of the best schedules that it has found.

A blend takes each operation's machine from one of two schedules, and orders the machines by a weighted mean
of their ends, which leaves no cycle. A step takes O(n) for n operations, plus the moves that it weighs.
"""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from problems.flexible_job_shop import FlexibleJobShop
from solvers.flexible_job_shop.dispatch import dispatch, dispatched_incumbent
from solvers.flexible_job_shop.incumbent import FlexibleIncumbent, Solution
from solvers.kernels.arrays import NEVER
from solvers.protocol import Context
from solvers.search.budget import Budget, Iterations
from solvers.search.local_search import SLICE, Search, search_until_stalled

FIRST_POOL = 8
"""The schedules that are kept for blending. More find better ones, but later."""
STALL = 15
"""A walk ends after this many steps an operation without improvement."""
MOST_AVERSION = 4
"""In a random start, how many times its duration may count against an option."""


@dataclass(frozen=True)
class FlexibleJobShopTabu:
    name: ClassVar[str] = "flexible_job_shop_tabu"
    problems: ClassVar[tuple[str, ...]] = ("flexible_job_shop",)

    patience: Annotated[float, Field(gt=0)] = 200
    """It stops after about so many times n^2 steps without improvement, for n operations."""
    iterations: Iterations = None
    """A budget of steps, in place of `patience`."""

    def declines(self, instance: FlexibleJobShop) -> str | None:
        return None

    def solve(self, instance: FlexibleJobShop, context: Context) -> None:
        incumbent = dispatched_incumbent(instance, context, Budget(context, self.iterations))
        most_in_vain = np.inf if incumbent.budget.limited else self.patience * len(incumbent.job) ** 3
        search_until_stalled(incumbent, tabu_search(incumbent), most_in_vain)


def tabu_search(incumbent: FlexibleIncumbent) -> Search:
    # Here, so that a run which a bound or CP-SAT settles at once does not load numba.
    from solvers.flexible_job_shop.graph import build_graph
    from solvers.flexible_job_shop.moves import fresh_memory, walk
    from solvers.kernels.random_numbers import seeded
    from solvers.shops.elite import Elite

    options, size, seed = incumbent.options, len(incumbent.job), incumbent.context.seed
    random, bits = seeded(seed), np.random.PCG64(seed).jumped()
    stride = 1 + min(SLICE // size, STALL * size // 2)
    elite: Elite[Solution] = Elite(FIRST_POOL, lambda solution: solution.end)
    origin = incumbent.best
    while True:
        graph = build_graph(incumbent, origin)
        memory, best = fresh_memory(graph, options, random), Solution(*np.full((2, size), NEVER))
        clock = improved = 0
        while clock - improved < STALL * size:
            steps = incumbent.budget.allow(stride)
            improved = max(improved, walk(graph, options, memory, best, clock, steps))
            clock += steps
            incumbent.offer(best)
            incumbent.budget.spend(steps)
            yield steps * size
        elite.offer(best)
        fractions = bits.random_raw(len(options.machine)) / 2.0**64
        if elite.full:
            one, other, weight = elite.parents(random)
            option = np.where(100 * fractions[:size] < weight, one.option, other.option)
            origin = Solution(option, weight * one.end + (100 - weight) * other.end)
        else:
            origin = dispatch(incumbent, MOST_AVERSION * fractions)
