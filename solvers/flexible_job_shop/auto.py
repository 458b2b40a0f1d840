"""The strongest method for a flexible job shop."""

from problems.flexible_job_shop import FlexibleJobShop
from solvers.flexible_job_shop.portfolio import FlexibleJobShopPortfolio
from solvers.protocol import Solver


def choose(instance: FlexibleJobShop) -> Solver:
    return FlexibleJobShopPortfolio()
