"""Local search for a good schedule, then CP-SAT to improve and prove it.

A small instance meets CP-SAT briefly first, which mostly settles it without loading numba. On one too
large for a proof to be likely, local search gets most of the time.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from solvers.protocol import Context, Unsupported
from solvers.shops.cpsat import search_model, too_large
from solvers.shops.dispatch import first_incumbent
from solvers.shops.model import TUNED
from solvers.shops.network import Shop
from solvers.shops.search import improve, local_search


class Balance(NamedTuple):
    patience: float
    """Of the first local search."""
    provable: int
    """The most operations for which CP-SAT gets all the time that is left."""
    share: float
    """What it gets of that time beyond them."""


BALANCES = {
    "job_shop": Balance(8, 225, 0.4),
    "open_shop": Balance(0.5, 900, 0.6),
    "hybrid_flow_shop": Balance(10, 200, 0.6),
    "rcpsp": Balance(20, 64, 0.6),
}
SMALL = 64
GLANCE = 0.02
"""CP-SAT's deterministic time on an instance of at most `SMALL` operations, before any local search."""


@dataclass(frozen=True)
class _Portfolio:
    def declines(self, instance: Shop) -> str | None:
        return None

    def solve(self, instance: Shop, context: Context) -> None:
        incumbent = first_incumbent(instance, context)
        size, balance, search = len(incumbent.network), BALANCES[instance.problem], local_search(incumbent)
        try:
            if size <= SMALL and not incumbent.settled:
                search_model(incumbent, TUNED | {"max_deterministic_time": GLANCE})
            improve(incumbent, search, balance.patience, share=0.5)
            if not incumbent.settled and not too_large(instance):
                search_model(
                    incumbent, TUNED, balance.share * context.remaining() if size > balance.provable else None
                )
        except Unsupported:
            pass  # The numbers are too large for CP-SAT, but not for local search.
        improve(incumbent, search)


class JobShopPortfolio(_Portfolio):
    name: ClassVar[str] = "job_shop_portfolio"
    problems: ClassVar[tuple[str, ...]] = ("job_shop",)


class OpenShopPortfolio(_Portfolio):
    name: ClassVar[str] = "open_shop_portfolio"
    problems: ClassVar[tuple[str, ...]] = ("open_shop",)


class HybridFlowShopPortfolio(_Portfolio):
    name: ClassVar[str] = "hybrid_flow_shop_portfolio"
    problems: ClassVar[tuple[str, ...]] = ("hybrid_flow_shop",)


class RcpspPortfolio(_Portfolio):
    name: ClassVar[str] = "rcpsp_portfolio"
    problems: ClassVar[tuple[str, ...]] = ("rcpsp",)
