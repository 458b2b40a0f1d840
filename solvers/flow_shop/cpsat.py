"""F|prmu|Cmax and F|prmu|sum C_j by CP-SAT, with a no-overlap for each machine.

A literal for each pair of jobs orders them on all machines, so the model has O(n^2 m) constraints. NEH's
schedule is its hint and its horizon.
"""

from itertools import combinations, pairwise, repeat
from typing import Any, ClassVar

import numpy as np
from ortools.sat.python import cp_model

from problems.flow_shop import FlowShop
from solvers.backends.cpsat_search import Formulation, HintedCpSat, hinted
from solvers.flow_shop.incumbent import FlowShopIncumbent
from solvers.flow_shop.neh import neh_incumbent
from solvers.kernels.arrays import Ints
from solvers.protocol import Context
from solvers.search.budget import Budget
from solvers.shops.model import TUNED

MOST_CONSTRAINTS = 200_000


class FlowShopCpSat(HintedCpSat):
    name: ClassVar[str] = "flow_shop_cpsat"
    problems: ClassVar[tuple[str, ...]] = ("flow_shop",)
    tuning: ClassVar[dict[str, Any]] = TUNED | {"use_strong_propagation_in_disjunctive": False}

    def declines(self, instance: FlowShop) -> str | None:
        if (size := len(instance.jobs) * (len(instance.jobs) - 1) * instance.machines) > MOST_CONSTRAINTS:
            return f"the model would have {size} constraints, more than {MOST_CONSTRAINTS}"
        return None

    def first_incumbent(self, instance: FlowShop, context: Context, budget: Budget) -> FlowShopIncumbent:
        return neh_incumbent(instance, context, budget)

    def formulate(self, incumbent: FlowShopIncumbent) -> Formulation:
        model, durations = cp_model.CpModel(), incumbent.durations
        cost = hinted(model, incumbent.bound, incumbent.cost, incumbent.cost)
        ends = [
            _chain(model, own, hints, incumbent.cost)
            for own, hints in zip(durations, incumbent.end, strict=True)
        ]
        starts = [
            [end - duration for end, duration in zip(own, row, strict=True)]
            for own, row in zip(ends, durations.tolist(), strict=True)
        ]
        for on_machine, lengths in zip(zip(*starts, strict=True), durations.T.tolist(), strict=True):
            model.add_no_overlap(map(model.new_fixed_size_interval_var, on_machine, lengths, repeat("")))
        for earlier, later in combinations(incumbent.order.tolist(), 2):
            stays = hinted(model, 0, 1, 1)
            for literal, one, other in ((stays, earlier, later), (~stays, later, earlier)):
                for end, start in zip(ends[one], starts[other], strict=True):
                    model.add(end <= start).only_enforce_if(literal)
        completions = [own[-1] for own in ends]
        for total in [sum(completions)] if incumbent.summed else completions:
            model.add(total <= cost)
        model.minimize(cost)
        indices = np.array([[end.index for end in own] for own in ends])

        def offer(values: Ints) -> None:
            """Start plus end tells the order even of an empty operation and its neighbour."""
            incumbent.offer(np.lexsort((2 * values[indices] - durations).T))

        return Formulation(model, offer)


def _chain(model: cp_model.CpModel, durations: Ints, hints: Ints, horizon: int) -> list[cp_model.IntVar]:
    """The ends of one job's operations."""
    ends = [
        hinted(model, head, horizon, hint)
        for head, hint in zip(durations.cumsum().tolist(), hints, strict=True)
    ]
    for (before, after), duration in zip(pairwise(ends), durations[1:].tolist(), strict=True):
        model.add(before + duration <= after)
    return ends
