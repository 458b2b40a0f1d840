"""The strongest method for a permutation flow shop."""

from problems.flow_shop import FlowShop
from solvers.flow_shop.portfolio import FlowShopPortfolio
from solvers.protocol import Solver


def choose(instance: FlowShop) -> Solver:
    return FlowShopPortfolio()
