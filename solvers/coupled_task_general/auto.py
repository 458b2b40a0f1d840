"""The strongest method for general coupled tasks."""

from problems.coupled_task_general import CoupledTaskGeneral
from solvers.coupled_task_general.portfolio import CoupledTaskGeneralPortfolio
from solvers.protocol import Solver


def choose(instance: CoupledTaskGeneral) -> Solver:
    return CoupledTaskGeneralPortfolio()
