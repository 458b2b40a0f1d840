import pytest

from solvers.radar.annealing import Annealing
from solvers.radar.cpsat import CpSat
from solvers.radar.greedy import Greedy
from solvers.radar.labels.solver import Labels
from tests.oracles.radar import small_cases
from tests.support import assert_solves, solve

EXACT = [CpSat(), Labels(), Labels(tree=False, local_search=False), Labels(passes=False, local_search=False)]


@pytest.mark.parametrize("solver", EXACT, ids=repr)
def test_exact_methods_agree_with_brute_force(solver):
    for instance, optimum in small_cases():
        assert_solves(solver, instance, optimum)


@pytest.mark.parametrize("solver", [Greedy(), Annealing(moves=100)], ids=repr)
def test_heuristics_find_a_schedule_whenever_there_is_one(solver):
    for instance, optimum in small_cases():
        outcome = solve(solver, instance)
        assert outcome.status == "infeasible" if optimum is None else outcome.objective >= optimum
