"""The strongest method for a job shop."""

from problems.job_shop import JobShop
from solvers.protocol import Solver
from solvers.shops.portfolio import JobShopPortfolio


def choose(instance: JobShop) -> Solver:
    return JobShopPortfolio()
