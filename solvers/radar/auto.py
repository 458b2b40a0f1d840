"""The strongest method for a radar instance."""

from problems.radar import Radar
from solvers.protocol import Solver


def choose(instance: Radar) -> Solver:
    from solvers.radar.cpsat import CpSat
    from solvers.radar.greedy import Greedy

    return Greedy() if CpSat().declines(instance) else CpSat()
