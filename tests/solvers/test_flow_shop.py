import numpy as np
import pytest

from generators.shops import RandomFlowShop
from generators.taillard import TaillardFlowShop
from solvers.flow_shop import beam, branching
from solvers.flow_shop.beam import FlowShopBeam
from solvers.flow_shop.cpsat import FlowShopCpSat
from solvers.flow_shop.incumbent import FlowShopIncumbent
from solvers.flow_shop.insertion import insert, workspace
from solvers.flow_shop.iterated_greedy import FlowShopIteratedGreedy
from solvers.flow_shop.neh import FlowShopNeh
from solvers.flow_shop.portfolio import FlowShopPortfolio
from solvers.protocol import Context
from solvers.search.budget import Budget
from solvers.search.memory import LIBRARIES
from tests.oracles.flow_shop import cost, small_cases
from tests.support import assert_solves, solve


def taillard(name, **options):
    return next(TaillardFlowShop((name,), **options).generate(0))


@pytest.mark.parametrize(
    "solver", [FlowShopBeam(), FlowShopCpSat(), FlowShopPortfolio()], ids=lambda s: s.name
)
def test_the_exact_methods_agree_with_brute_force(solver):
    for shop, optimum in small_cases():
        assert_solves(solver, shop, optimum)


@pytest.mark.parametrize("name", ["branch_by_bound", "branch_by_slack", "branch_forwards"])
def test_a_pass_alone_is_sound_at_any_width_and_exact_at_a_large_one(name):
    """From the sorted order, so that no good first schedule hides a fault."""
    proven_by_dropping = 0
    for shop, optimum in small_cases():
        if (shop.objective == "total_completion") == (name == "branch_forwards"):
            for width in (1, 3, 720):
                context = Context(lambda *_: None, 60, 2**30, 1, 0)
                incumbent = FlowShopIncumbent(shop, context, Budget(context))
                before = incumbent.bound
                beam.make_pass(incumbent, getattr(branching, name), width)
                assert incumbent.bound <= optimum <= incumbent.cost == cost(shop, incumbent.order)
                proven_by_dropping += before < incumbent.bound < incumbent.cost
            assert incumbent.bound == incumbent.cost
    assert proven_by_dropping


def test_an_insertion_takes_the_first_of_the_best_places():
    for shop, _ in small_cases():
        *others, job = order = list(range(len(shop.jobs)))
        best = min(([*others[:k], job, *others[k:]] for k in order), key=lambda one: cost(shop, one))
        space = workspace(np.array([job.durations for job in shop.jobs]), shop.objective != "makespan")
        found = np.array(order)
        assert (insert(space, found, len(others)), found.tolist()) == (cost(shop, best), best)


@pytest.mark.parametrize(("name", "makespan", "bound"), [("ta001", 1286, 1232), ("ta011", 1680, 1448)])
def test_neh_and_the_bound_give_the_published_values(name, makespan, bound):
    outcome = solve(FlowShopNeh(), taillard(name))
    assert (outcome.objective, outcome.bound) == (makespan, bound)


def test_iterated_greedy_finds_the_optima():
    for shop, optimum in small_cases():
        assert solve(FlowShopIteratedGreedy(iterations=200), shop).objective == optimum
    assert solve(FlowShopIteratedGreedy(iterations=5000), taillard("ta011")).objective == 1582
    summed = taillard("ta001", objective="total_completion")
    assert solve(FlowShopIteratedGreedy(iterations=3000), summed).objective == 14033


@pytest.mark.parametrize(("name", "optimum"), [("ta001", 1278), ("ta031", 2724), ("ta071", 5770)])
def test_the_beam_search_proves_taillard_s_optima(name, optimum):
    assert_solves(FlowShopBeam(iterations=10**6), taillard(name), optimum)


def test_the_beam_search_stops_at_the_memory_limit():
    outcome = solve(FlowShopBeam(), RandomFlowShop(20, 20).generate(0), memory=LIBRARIES + 10**5)
    assert outcome.status == "feasible" and outcome.counters["iterations"] < 20_000
