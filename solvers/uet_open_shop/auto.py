"""The strongest method for a unit-time open shop."""

from problems.uet_open_shop import UetOpenShop
from solvers.protocol import Solver
from solvers.uet_open_shop.closed import ClosedForm


def choose(instance: UetOpenShop) -> Solver:
    if not ClosedForm().declines(instance):
        return ClosedForm()
    from solvers.uet_open_shop.profiles import Profiles

    return Profiles()
