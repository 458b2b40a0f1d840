"""Local search for a good schedule, then CP-SAT to improve and prove it.

A small instance meets CP-SAT briefly first, which mostly settles it without loading numba. On one too
large for a proof to be likely, local search gets most of the time. A preemptive job shop goes to the
engine in place of CP-SAT.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from solvers.protocol import Context, Unsupported
from solvers.shops.cpsat import search_model, too_large
from solvers.shops.dispatch import first_incumbent
from solvers.shops.incumbent import Incumbent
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
    "job_shop": Balance(8, 225, 0.3),
    "open_shop": Balance(1, 225, 0.5),
    "hybrid_flow_shop": Balance(10, 200, 0.3),
    "rcpsp": Balance(20, 64, 0.5),
}
SMALL = 64
"""Up to so many operations, CP-SAT has a glance before any local search."""
CLOSE = 0.97
"""With a bound of this share of the makespan, it has one for a quick proof."""
GLANCE = TUNED | {"max_deterministic_time": 0.02}


@dataclass(frozen=True)
class _Portfolio:
    def declines(self, instance: Shop) -> str | None:
        return None

    def solve(self, instance: Shop, context: Context) -> None:
        incumbent = first_incumbent(instance, context)
        balance, search = BALANCES[instance.problem], local_search(incumbent)
        # Numbers that are too large for CP-SAT are left to the other methods.
        if len(incumbent.network) <= SMALL and not incumbent.settled:
            with suppress(Unsupported):
                search_model(incumbent, GLANCE)
        improve(incumbent, search, balance.patience, share=0.5)
        if not incumbent.settled:
            with suppress(Unsupported):
                _prove(instance, incumbent, balance)
        improve(incumbent, search)


def _prove(instance: Shop, incumbent: Incumbent, balance: Balance) -> None:
    if incumbent.network.preemptive:
        from solvers.engine.shops import PreemptiveEngine

        if not PreemptiveEngine().declines(instance):
            PreemptiveEngine().improve(incumbent)
    elif len(incumbent.network) <= balance.provable:
        if incumbent.bound >= CLOSE * incumbent.makespan:
            search_model(incumbent, GLANCE, cut_off=True)
        if not incumbent.settled:
            search_model(incumbent, TUNED)
    elif not too_large(instance):
        search_model(incumbent, TUNED, balance.share * incumbent.context.remaining())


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
