"""The strongest method for a unit-time open shop."""

from problems.uet_open_shop import UetOpenShop
from solvers.protocol import Solver
from solvers.uet_open_shop.greedy import Greedy
from solvers.uet_open_shop.slot_mip import SlotMip


def choose(instance: UetOpenShop) -> Solver:
    return Greedy() if len(instance.jobs) > 500 or SlotMip().declines(instance) else SlotMip()
