"""F|prmu|Cmax and F|prmu|sum C_j by iterative beam search, after Libralesso, Focke, Secardin and Jost (2022).

A pass builds orders job by job, and keeps only the most promising nodes of each layer. The next pass keeps
twice as many. No schedule is better than the least bound of the nodes that a pass drops, so one that drops
none proves the optimum. A pass of width w takes O(w n^2 m). For the makespan each width has two passes: one
with the paper's branching and guide, and one with a guide of our own that weighs each machine by its slack.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from problems.flow_shop import FlowShop
from solvers.flow_shop.branching import (
    branch_by_bound,
    branch_by_slack,
    branch_forwards,
    empty_layer,
    grow,
    scratch_for,
)
from solvers.flow_shop.incumbent import FlowShopIncumbent
from solvers.flow_shop.neh import neh_incumbent
from solvers.protocol import Context
from solvers.search.budget import Budget, Iterations
from solvers.search.local_search import SLICE
from solvers.search.memory import memory_allowance
from solvers.search.shortlist import CHILD, best_first, empty_shortlist
from solvers.search.widths import growing_widths


@dataclass(frozen=True)
class FlowShopBeam:
    name: ClassVar[str] = "flow_shop_beam"
    problems: ClassVar[tuple[str, ...]] = ("flow_shop",)

    iterations: Iterations = None
    """A budget of nodes."""

    def declines(self, instance: FlowShop) -> str | None:
        return None

    def solve(self, instance: FlowShop, context: Context) -> None:
        incumbent = neh_incumbent(instance, context, Budget(context, self.iterations))
        beam_search(incumbent)
        if not incumbent.settled:
            context.report_timeout()  # no wider pass fits the time or the memory


def beam_search(incumbent: FlowShopIncumbent, share: float = 1) -> None:
    """Make wider and wider passes, for at most `share` of the budget or time left."""
    jobs, machines = incumbent.durations.shape
    node_bytes = 2 * (4 * jobs + 32 * machines + 24) + 4 * CHILD.itemsize
    for width in growing_widths(incumbent, memory_allowance(incumbent.context) // node_bytes, share):
        for branch in [branch_forwards] if incumbent.summed else [branch_by_slack, branch_by_bound]:
            make_pass(incumbent, branch, width)
        incumbent.budget.report()


def make_pass(incumbent: FlowShopIncumbent, branch: Callable[..., float], width: int) -> None:
    """Leave in the incumbent what a pass with this one of the branchings finds and proves."""
    jobs, machines = incumbent.durations.shape
    scratch, layer, lost = scratch_for(incumbent.durations), empty_layer(1, jobs, machines), np.inf
    layer.order[0] = np.arange(jobs)
    stride = 1 + 10 * SLICE // incumbent.durations.size
    for free in range(jobs, 0, -1):
        nodes = len(layer.order)
        shortlist = empty_shortlist(min(width, nodes * free))
        for first in range(0, nodes, stride):
            if incumbent.settled:
                return
            last = min(nodes, first + stride)
            lost = min(lost, branch(scratch, layer, first, last, free, float(incumbent.cost), shortlist))
            incumbent.budget.count(last - first)
        children = best_first(shortlist)
        parents, layer = layer, empty_layer(len(children), jobs, machines)
        grow(scratch.durations, parents, free, children, layer)
        del parents
        if not len(children):
            break
    else:
        # With no job free, a node's bound is its cost.
        incumbent.offer(layer.order[children["bound"].argmin()].astype(np.int64))
    incumbent.prove(int(min(lost, incumbent.cost)))
