import random

import numpy as np
import pytest

from solvers.auto import Auto
from solvers.coupled_task.blocks import rates
from solvers.coupled_task.bound import EqualRatesBound
from solvers.coupled_task.closed import ClosedForm
from solvers.coupled_task.dp import GroupDp, empty_table, fill
from solvers.coupled_task.heuristic import Heuristic, construct
from solvers.coupled_task.mip import OrderingMip
from tests.oracles.coupled_task import PAPER_EXAMPLES, coupled, optimum, random_rates, small_cases
from tests.support import assert_solves, known_cases, solve

EXAMPLES = [(coupled(beta), value) for beta, value in PAPER_EXAMPLES]


@pytest.mark.parametrize("solver", [GroupDp(), Auto()])
def test_exact_methods_agree_with_brute_force(solver):
    for instance, value in small_cases() + known_cases("coupled_task") + EXAMPLES:
        assert_solves(solver, instance, value)


@pytest.mark.parametrize("backend", ["highs", "scip"])
def test_p1_agrees_with_brute_force(backend):
    for instance, value in small_cases()[:24] + known_cases("coupled_task") + EXAMPLES:
        if len(instance.jobs) <= 4:
            assert_solves(OrderingMip(backend), instance, value)


@pytest.mark.parametrize("backend", ["highs", "scip"])
@pytest.mark.parametrize("nudge", [1e-10, 1e-8, 1e-7, 1e-6, 1e-5])
def test_p1_claims_nothing_false_near_ties_and_boundaries(backend, nudge):
    for beta in ([0.5 + nudge, 1, 0.7], [0.3, 0.3 + nudge, 0.3 + 2 * nudge], [0.1 + nudge, 3, 0.4]):
        instance = coupled(beta)
        outcome, value = solve(OrderingMip(backend), instance), optimum(instance)
        assert outcome.bound - instance.tolerance(value) <= value <= outcome.objective * (1 + 1e-14)


@pytest.mark.parametrize(
    ("k", "ell", "appending", "interleaving"),
    [
        pytest.param(1, 0, 2.2, 3, id="table 1, k"),
        pytest.param(0, 1, 2.4, 3, id="table 1, l"),
        pytest.param(2, 0, 3.3, 5.2, id="table 2, kk"),
        pytest.param(1, 1, 3.3, 5.2, id="table 2, kl"),
        pytest.param(0, 2, 3.6, 5.4, id="table 2, ll"),
        pytest.param(2, 1, 5.72, 6.3, id="table 3, kkl"),
        pytest.param(1, 2, 5.94, 6.6, id="table 3, kll"),
        pytest.param(2, 2, 7.26, None, id="table 4"),
    ],
)
def test_the_dp_stores_the_papers_states(k, ell, appending, interleaving):
    table = empty_table(np.array([0.1, 0.1, 0.2, 0.2]))
    assert fill(table, np.array([np.inf]))
    state = table.stride @ [k, ell]
    assert table.appending[state] == pytest.approx(appending)
    assert interleaving is None or table.interleaving[state] == pytest.approx(interleaving)


def test_algorithm_1_follows_table_5():
    instance = coupled([0.1, 0.15, 0.18, 3])
    assert construct(rates(instance)).tolist() == [3, 0, 2, 1]
    outcome = solve(Heuristic(improve=False), instance)
    second_task = {piece.job: piece.start for piece in outcome.schedule if piece.operation == 1}
    assert [second_task[job] for job in (3, 0, 1)] == pytest.approx([2, 10, 14.98])
    assert outcome.objective == pytest.approx(17.227)


def test_algorithm_1_pairs_a_rate_of_one_half():
    assert solve(Heuristic(improve=False), coupled([0.5, 40])).objective == 123


@pytest.mark.parametrize("start", ["constructive", "lpt", "spt"])
def test_swaps_only_improve(start):
    rng, improved = random.Random(3), 0
    for _ in range(20):
        instance = coupled(random_rates(rng, 12))
        before, after = (solve(Heuristic(start, improve), instance).objective for improve in (False, True))
        assert solve(GroupDp(), instance).objective * (1 - 1e-12) <= after <= before
        improved += after < before
    assert improved


def test_algorithm_2_sorts_jobs_that_cannot_pair():
    instance = coupled([0.6, 0.9, 0.7, 2, 1.1])
    assert solve(Heuristic("spt"), instance).objective == pytest.approx(optimum(instance))


def test_closed_cases_agree_with_the_dp():
    rng = random.Random(4)
    for _ in range(60):
        large, size = [rng.uniform(0.501, 4) for _ in range(rng.randint(1, 7))], rng.randint(1, 60)
        two = [rng.uniform(0.01, 0.6), 10 ** rng.uniform(-2, 1.5)]
        for beta in (large, [*large, 0.5], [0.5, *large, 0.5], two, [10 ** rng.uniform(-3, -0.4)] * size):
            assert_solves(ClosedForm(), coupled(beta), solve(GroupDp(), coupled(beta)).objective)


def test_theorem_2_does_not_extend_to_three_jobs():
    assert ClosedForm().declines(coupled([0.1, 1, 1.5]))


def test_the_bound_is_the_optimum_at_the_least_rate():
    for instance, value in small_cases():
        least = coupled([min(rates(instance).tolist())] * len(instance.jobs), instance.p)
        bound = solve(EqualRatesBound(), instance).bound
        assert bound == pytest.approx(optimum(least), rel=1e-12) and bound <= value * (1 + 1e-12)


def test_the_dp_declines_what_it_cannot_hold():
    assert "states" in GroupDp().declines(coupled([0.001 * j for j in range(1, 40)]))
    outcome = solve(GroupDp(), coupled([0.001 * j for j in range(1, 27)]), memory=2**29)
    assert outcome.status == "unsupported" and "memory" in outcome.message
