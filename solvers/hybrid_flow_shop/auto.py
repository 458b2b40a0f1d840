"""The strongest method for a hybrid flow shop."""

from problems.hybrid_flow_shop import HybridFlowShop
from solvers.protocol import Solver
from solvers.shops.portfolio import HybridFlowShopPortfolio


def choose(instance: HybridFlowShop) -> Solver:
    return HybridFlowShopPortfolio()
