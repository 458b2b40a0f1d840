"""F|prmu|Cmax and F|prmu|sum C_j by beam search, and then iterated greedy from its best order.

The beam search finds the proofs, and the best orders of many jobs. Iterated greedy is the stronger on few.
"""

from dataclasses import dataclass
from typing import ClassVar

from problems.flow_shop import FlowShop
from solvers.flow_shop.beam import beam_search
from solvers.flow_shop.iterated_greedy import FlowShopIteratedGreedy
from solvers.flow_shop.neh import neh_incumbent
from solvers.protocol import Context
from solvers.search.budget import Budget, Iterations
from solvers.search.local_search import search_until_stalled

BEAM_SHARE = 0.6
"""Of the time or the budget. The last pass takes most of it."""


@dataclass(frozen=True)
class FlowShopPortfolio:
    name: ClassVar[str] = "flow_shop_portfolio"
    problems: ClassVar[tuple[str, ...]] = ("flow_shop",)

    iterations: Iterations = None
    """A budget of the beam search's nodes. An iteration of iterated greedy counts as two for each job."""

    def declines(self, instance: FlowShop) -> str | None:
        return None

    def solve(self, instance: FlowShop, context: Context) -> None:
        incumbent = neh_incumbent(instance, context, Budget(context, self.iterations))
        beam_search(incumbent, BEAM_SHARE)
        budget = incumbent.budget.part(price=2 * len(instance.jobs))
        search_until_stalled(incumbent, FlowShopIteratedGreedy().search(incumbent, budget))
