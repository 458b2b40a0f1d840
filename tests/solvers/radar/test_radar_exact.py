import pytest

from solvers.radar.cpsat import CpSat
from solvers.radar.greedy import Greedy
from tests.oracles.radar import small_cases
from tests.support import assert_solves, solve


@pytest.mark.parametrize("solver", [CpSat()], ids=repr)
def test_exact_methods_agree_with_brute_force(solver):
    for instance, optimum in small_cases():
        assert_solves(solver, instance, optimum)


def test_the_greedy_rule_finds_a_schedule_whenever_there_is_one():
    for instance, optimum in small_cases():
        outcome = solve(Greedy(), instance)
        assert outcome.status == "infeasible" if optimum is None else outcome.objective >= optimum
