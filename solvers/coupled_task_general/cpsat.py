"""1|(a_j,L_j,b_j)|Cmax by CP-SAT: one start a job, two intervals on it, and one no-overlap.

The first-fit schedule is its hint and its horizon.
"""

from typing import Any, ClassVar

import numpy as np
from ortools.sat.python import cp_model

from problems.coupled_task_general import CoupledTaskGeneral
from solvers.backends.cpsat_search import Formulation, HintedCpSat, hinted
from solvers.coupled_task_general.greedy import greedy_incumbent
from solvers.coupled_task_general.incumbent import CoupledIncumbent
from solvers.protocol import Context
from solvers.search.budget import Budget
from solvers.shops.model import TUNED

MOST_JOBS = 5000


class CoupledTaskGeneralCpSat(HintedCpSat):
    name: ClassVar[str] = "coupled_task_general_cpsat"
    problems: ClassVar[tuple[str, ...]] = ("coupled_task_general",)
    tuning: ClassVar[dict[str, Any]] = TUNED

    def declines(self, instance: CoupledTaskGeneral) -> str | None:
        return f"the model takes at most {MOST_JOBS} jobs" if len(instance.jobs) > MOST_JOBS else None

    def first_incumbent(
        self, instance: CoupledTaskGeneral, context: Context, budget: Budget
    ) -> CoupledIncumbent:
        return greedy_incumbent(instance, context, budget)

    def formulate(self, incumbent: CoupledIncumbent) -> Formulation:
        model, starts, tasks = cp_model.CpModel(), [], []
        makespan = hinted(model, incumbent.bound, incumbent.cost, incumbent.cost)
        table = np.stack([incumbent.first, incumbent.second, incumbent.span, incumbent.start], axis=1)
        for first, second, span, hint in table.tolist():
            start = hinted(model, 0, incumbent.cost - span, hint)
            tasks.append(model.new_fixed_size_interval_var(start, first, ""))
            tasks.append(model.new_fixed_size_interval_var(start + span - second, second, ""))
            model.add(start + span <= makespan)
            starts.append(start.index)
        model.add_no_overlap(tasks)
        model.minimize(makespan)
        return Formulation(model, lambda values: incumbent.offer(values[starts]))
