"""The strongest method for a coupled-task instance."""

from problems.coupled_task import CoupledTask
from solvers.coupled_task.blocks import rates
from solvers.coupled_task.closed import ClosedForm
from solvers.protocol import Solver


def choose(instance: CoupledTask) -> Solver:
    if not ClosedForm().declines(instance):
        return ClosedForm()
    from solvers.coupled_task.dp import GroupDp, state_count

    if state_count(rates(instance)) <= 2**22:
        return GroupDp()
    from solvers.coupled_task.heuristic import Heuristic

    return Heuristic()
