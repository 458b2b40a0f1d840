import random

import numpy as np
import pytest

from generators.shops import RandomFlexibleJobShop
from problems.flexible_job_shop import FlexibleJobShop
from problems.formats.instances import read_instances
from problems.schedule import Schedule
from solvers.flexible_job_shop.cpsat import FlexibleJobShopCpSat
from solvers.flexible_job_shop.dispatch import FlexibleJobShopDispatch, dispatched_incumbent
from solvers.flexible_job_shop.graph import build_graph
from solvers.flexible_job_shop.incumbent import Solution
from solvers.flexible_job_shop.moves import fresh_memory, walk
from solvers.flexible_job_shop.portfolio import FlexibleJobShopPortfolio
from solvers.flexible_job_shop.tabu import FlexibleJobShopTabu
from solvers.kernels.arrays import NEVER
from solvers.kernels.random_numbers import seeded
from solvers.protocol import Context
from solvers.search.budget import Budget
from tests.oracles.flexible_job_shop import small_cases
from tests.support import assert_solves, data_folder, solve


@pytest.mark.parametrize("solver", [FlexibleJobShopCpSat(), FlexibleJobShopPortfolio()], ids=lambda s: s.name)
def test_the_exact_methods_agree_with_brute_force(solver):
    for shop, optimum in small_cases():
        assert_solves(solver, shop, optimum)


def test_the_bound_holds_and_the_tabu_search_finds_the_optima():
    for shop, optimum in small_cases():
        assert solve(FlexibleJobShopDispatch(), shop).bound <= optimum
        assert solve(FlexibleJobShopTabu(iterations=3000), shop).objective == optimum


def test_the_bound_sees_a_crowded_pair_of_machines():
    crowded, idle = {"machines": [0, 1], "durations": [5, 6]}, {"machines": [2], "durations": [1]}
    shop = FlexibleJobShop(jobs=[{"operations": [crowded]}] * 5 + [{"operations": [idle]}])
    assert solve(FlexibleJobShopDispatch(), shop).bound == 13


@pytest.mark.parametrize("seed", range(12))
def test_every_step_leaves_a_feasible_schedule_with_true_heads_and_tails(seed):
    """Zeros, ties and jobs that return to a machine are where a move could close a cycle."""
    longest = random.Random(seed).choice([1, 2, 30])
    shop = RandomFlexibleJobShop(6, 3, 5, 2, min_duration=seed % 2, max_duration=longest).generate(seed)
    context = Context(lambda *_: None, 60, 2**30, 1, 0)
    incumbent = dispatched_incumbent(shop, context, Budget(context))
    graph, options, size = build_graph(incumbent, incumbent.best), incumbent.options, len(incumbent.job)
    memory, best = fresh_memory(graph, options, seeded(seed)), Solution(*np.full((2, size), NEVER))
    nodes, seen = graph.nodes, set()
    for step in range(0, 300, 3):
        walk(graph, options, memory, best, step, 3)
        own = nodes[:size]
        for field, links in (("end", ("job_before", "before")), ("tail", ("job_after", "after"))):
            assert (
                own[field] == own["duration"] + np.maximum(*(nodes[field][own[link]] for link in links))
            ).all()
        machine, start = incumbent.machines[options.machine[own["option"]]], own["end"] - own["duration"]
        shop.check(
            Schedule(
                job=incumbent.job, operation=incumbent.operation, machine=machine, start=start, end=own["end"]
            )
        )
        seen.add(own["end"].tobytes())
    assert len(seen) > 1 or best.end.max() == incumbent.bound


def test_a_published_optimum_is_found_and_proven():
    [shop] = read_instances(data_folder() / "flexible_jobshop/brandimarte/mk01.txt")
    assert solve(FlexibleJobShopTabu(iterations=50_000), shop).objective == 40
    assert_solves(FlexibleJobShopPortfolio(), shop, 40)
