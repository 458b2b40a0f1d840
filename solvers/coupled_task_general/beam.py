"""1|(a_j,L_j,b_j)|Cmax by iterative beam search over the orders of the tasks.

A pass adds jobs in the order of their starts, and keeps in each layer the nodes with the least idle time,
less the prices of their jobs. The next pass keeps twice as many. No schedule is better than the least bound
of the nodes that a pass drops, so one that drops none proves the optimum. With at most k second tasks to come
at any time, a pass of width w takes O(w n^2 k^2).
"""

from dataclasses import dataclass
from typing import ClassVar

from problems.coupled_task_general import CoupledTaskGeneral
from solvers.coupled_task_general.branching import weighed_jobs
from solvers.coupled_task_general.greedy import greedy_incumbent
from solvers.coupled_task_general.incumbent import CoupledIncumbent
from solvers.coupled_task_general.passes import bytes_a_width, make_pass
from solvers.protocol import Context
from solvers.search.budget import Budget, Iterations
from solvers.search.memory import memory_allowance
from solvers.search.widths import growing_widths


@dataclass(frozen=True)
class CoupledTaskGeneralBeam:
    name: ClassVar[str] = "coupled_task_general_beam"
    problems: ClassVar[tuple[str, ...]] = ("coupled_task_general",)

    iterations: Iterations = None
    """A budget of nodes."""

    def declines(self, instance: CoupledTaskGeneral) -> str | None:
        return None

    def solve(self, instance: CoupledTaskGeneral, context: Context) -> None:
        incumbent = greedy_incumbent(instance, context, Budget(context, self.iterations))
        beam_search(incumbent)
        if not incumbent.settled:
            context.report_timeout()  # no wider pass fits the time or the memory


def beam_search(incumbent: CoupledIncumbent, share: float = 1) -> None:
    """Make wider and wider passes, for at most `share` of the budget or time left."""
    jobs = weighed_jobs(incumbent.first, incumbent.delay, incumbent.second)
    widest = memory_allowance(incumbent.context) // bytes_a_width(len(jobs.first), 2)
    for width in growing_widths(incumbent, widest, share):
        make_pass(incumbent, jobs, width)
        incumbent.budget.report()
