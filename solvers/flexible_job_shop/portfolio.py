"""FJ||Cmax by tabu search, then CP-SAT to improve and prove its schedule, and tabu search again.

A small instance meets CP-SAT briefly first, which mostly settles it without loading numba.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar

from problems.flexible_job_shop import FlexibleJobShop
from solvers.backends.cpsat_search import search_formulation
from solvers.flexible_job_shop.cpsat import FlexibleJobShopCpSat
from solvers.flexible_job_shop.dispatch import dispatched_incumbent
from solvers.flexible_job_shop.incumbent import FlexibleIncumbent
from solvers.flexible_job_shop.tabu import tabu_search
from solvers.protocol import Context, Unsupported
from solvers.search.budget import Budget, Iterations
from solvers.search.local_search import search_until_stalled

SMALL, GLANCE = 64, {"max_deterministic_time": 0.02}
"""Up to so many operations, CP-SAT has a glance before any local search."""
PATIENCE = 10
"""Of the first tabu search, which also ends at half of the time."""
PROVABLE, LARGE_SHARE, SMALL_SHARE = 150, 0.7, 0.2
"""CP-SAT gets the large share of what is left up to so many operations, and the small one beyond."""
CPSAT_PRICE = 1000
"""The steps of tabu search that a thousandth of CP-SAT's deterministic time counts as."""


@dataclass(frozen=True)
class FlexibleJobShopPortfolio:
    name: ClassVar[str] = "flexible_job_shop_portfolio"
    problems: ClassVar[tuple[str, ...]] = ("flexible_job_shop",)

    iterations: Iterations = None
    """A budget in the steps of the tabu search, from which CP-SAT is paid too."""

    def declines(self, instance: FlexibleJobShop) -> str | None:
        return None

    def solve(self, instance: FlexibleJobShop, context: Context) -> None:
        incumbent = dispatched_incumbent(instance, context, Budget(context, self.iterations))
        size, search = len(incumbent.job), tabu_search(incumbent)
        if size <= SMALL:
            _prove(instance, incumbent, GLANCE, share=1)
        search_until_stalled(incumbent, search, PATIENCE * size**3, share=0.5)
        _prove(instance, incumbent, {}, LARGE_SHARE if size <= PROVABLE else SMALL_SHARE)
        search_until_stalled(incumbent, search)


def _prove(shop: FlexibleJobShop, incumbent: FlexibleIncumbent, limits: dict[str, Any], share: float) -> None:
    exact = FlexibleJobShopCpSat()
    if not (incumbent.settled or exact.declines(shop)):
        with suppress(Unsupported):  # numbers that are too large for CP-SAT
            search_formulation(
                incumbent, exact.formulate(incumbent), exact.tuning | limits, share, CPSAT_PRICE
            )
