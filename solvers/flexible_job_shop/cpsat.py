"""FJ||Cmax by CP-SAT: an optional interval for each option, and a no-overlap for each machine.

Each machine's load, with its least head and tail, also bounds the makespan. The dispatching rule's schedule
is the hint and the horizon.
"""

from typing import Any, ClassVar

import numpy as np
from ortools.sat.python import cp_model

from problems.flexible_job_shop import FlexibleJobShop
from solvers.backends.cpsat_search import Formulation, HintedCpSat, hinted
from solvers.flexible_job_shop.dispatch import dispatched_incumbent
from solvers.flexible_job_shop.incumbent import FlexibleIncumbent, Solution
from solvers.kernels.arrays import Ints
from solvers.protocol import Context
from solvers.search.budget import Budget
from solvers.shops.model import TUNED

MOST_OPTIONS = 20_000


class FlexibleJobShopCpSat(HintedCpSat):
    name: ClassVar[str] = "flexible_job_shop_cpsat"
    problems: ClassVar[tuple[str, ...]] = ("flexible_job_shop",)
    tuning: ClassVar[dict[str, Any]] = TUNED | {"use_strong_propagation_in_disjunctive": False}

    def declines(self, instance: FlexibleJobShop) -> str | None:
        if (options := sum(len(operation.machines) for operation in instance.operations)) > MOST_OPTIONS:
            return f"the model would have {options} intervals, more than {MOST_OPTIONS}"
        return None

    def first_incumbent(
        self, instance: FlexibleJobShop, context: Context, budget: Budget
    ) -> FlexibleIncumbent:
        return dispatched_incumbent(instance, context, budget)

    def formulate(self, incumbent: FlexibleIncumbent) -> Formulation:
        model, options = cp_model.CpModel(), incumbent.options
        makespan = hinted(model, incumbent.bound, incumbent.cost, incumbent.cost)
        model.minimize(makespan)
        starts, ends, taken = zip(
            *(_operation(model, incumbent, o) for o in range(len(incumbent.job))), strict=True
        )
        for operation, end in enumerate(ends):
            is_last = operation + 1 == len(ends) or incumbent.operation[operation + 1] == 0
            model.add(end <= (makespan if is_last else starts[operation + 1]))
        literals = [literal for own in taken for literal in own]
        owner = np.repeat(np.arange(len(ends)), np.diff(options.first))
        for machine in range(len(incumbent.machines)):
            own = np.flatnonzero((options.machine == machine) & (options.duration > 0))
            if len(own):
                on_it = [(starts[owner[o]], int(options.duration[o]), literals[o]) for o in own]
                model.add_no_overlap(model.new_optional_fixed_size_interval_var(*one, "") for one in on_it)
                idle = int(incumbent.head[owner[own]].min() + incumbent.tail[owner[own]].min())
                model.add(sum(duration * literal for _, duration, literal in on_it) + idle <= makespan)
        at_literals, at_ends = ([variable.index for variable in own] for own in (literals, ends))

        def offer(values: Ints) -> None:
            incumbent.offer(Solution(np.flatnonzero(values[at_literals]), values[at_ends]))

        return Formulation(model, offer)


def _operation(
    model: cp_model.CpModel, incumbent: FlexibleIncumbent, operation: int
) -> tuple[cp_model.IntVar, cp_model.IntVar, list[cp_model.IntVar]]:
    """Its start, its end, and a literal for each of its options."""
    own = range(*incumbent.options.first[operation : operation + 2])
    chosen, hint = incumbent.best.option[operation], incumbent.best.end[operation]
    durations, held = incumbent.options.duration[own].tolist(), incumbent.options.duration[chosen]
    earliest, latest = int(incumbent.head[operation]), incumbent.cost - int(incumbent.tail[operation])
    start = hinted(model, earliest, latest - min(durations), hint - held)
    end = hinted(model, earliest + min(durations), latest, hint)
    literals = [hinted(model, 0, 1, option == chosen) for option in own]
    model.add_exactly_one(literals)
    duration = hinted(model, min(durations), max(durations), held)
    model.add(start + duration == end)
    for literal, value in zip(literals, durations, strict=True):
        model.add(duration == value).only_enforce_if(literal)
    return start, end, literals
