"""The lower bound of Khatami and Salehipour (section 3.4) for 1|(p, p, beta_j s_j)|Cmax, in O(n).

Every rate is lowered to the least one (Theorem 4), and that instance is solved by Lemma 3.
"""

from dataclasses import dataclass
from typing import ClassVar

from problems.coupled_task import CoupledTask
from solvers.coupled_task.blocks import rates
from solvers.coupled_task.closed import equal_rates_bound
from solvers.protocol import Context


@dataclass(frozen=True)
class EqualRatesBound:
    name: ClassVar[str] = "coupled_task_bound"
    problems: ClassVar[tuple[str, ...]] = ("coupled_task",)

    def declines(self, instance: CoupledTask) -> str | None:
        return None

    def solve(self, instance: CoupledTask, context: Context) -> None:
        context.report_bound(instance.p * equal_rates_bound(rates(instance)))
