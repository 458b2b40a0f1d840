"""F|prmu|Cmax by the heuristic of Nawaz, Enscore and Ham (1983), NEH, in O(n^2 m).

Jobs are taken by falling total duration, and each is put where the partial schedule is shortest. Ties go to
the lower index, and to the earlier place. For F|prmu|sum C_j the jobs are taken by rising total duration
(Framinan, Leisten and Ruiz-Usano 2002), in O(n^3 m).
"""

from dataclasses import dataclass
from typing import ClassVar

from problems.flow_shop import FlowShop
from solvers.flow_shop.incumbent import FlowShopIncumbent
from solvers.flow_shop.insertion import insert, workspace
from solvers.protocol import Context
from solvers.search.budget import Budget


@dataclass(frozen=True)
class FlowShopNeh:
    name: ClassVar[str] = "flow_shop_neh"
    problems: ClassVar[tuple[str, ...]] = ("flow_shop",)

    def declines(self, instance: FlowShop) -> str | None:
        return None

    def solve(self, instance: FlowShop, context: Context) -> None:
        neh_incumbent(instance, context, Budget(context))


def neh_incumbent(shop: FlowShop, context: Context, budget: Budget) -> FlowShopIncumbent:
    """The sorted order stands, should the time run out."""
    incumbent = FlowShopIncumbent(shop, context, budget)
    space, order = workspace(incumbent.durations, incumbent.summed), incumbent.order.copy()
    for count in range(1, len(order)):
        if incumbent.settled:
            return incumbent
        insert(space, order, count)
    incumbent.offer(order)
    return incumbent
