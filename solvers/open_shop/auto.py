"""The strongest method for an open shop."""

from problems.open_shop import OpenShop
from solvers.protocol import Solver
from solvers.shops.portfolio import OpenShopPortfolio


def choose(instance: OpenShop) -> Solver:
    return OpenShopPortfolio()
