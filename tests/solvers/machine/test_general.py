import math

import pytest

from problems.machine import Machine
from solvers.machine.cpsat import CpSat
from solvers.machine.greedy import Greedy
from tests.oracles.machine_equal_length import ANY, draw, optimum, solved, unit_by_unit
from tests.support import assert_solves, solve

EXACT = ["equal sizes", "identical", "uniform", "unrelated", "general preemptive", "released late"]
FRACTIONAL = ["preemptive lateness", "preemptive tardiness"]


def assert_honest(outcome, best):
    if best is None:
        assert outcome.objective is None
    else:
        assert outcome.status != "infeasible" and outcome.bound <= best + 1e-6
        assert outcome.objective is None or outcome.objective >= best - 1e-6


@pytest.mark.parametrize("name", EXACT)
def test_cpsat_agrees_with_brute_force(name):
    for instance, best in solved(name, 60):
        assert_solves(CpSat(), instance, best)


@pytest.mark.parametrize("name", EXACT + FRACTIONAL)
def test_the_list_schedule_and_its_bound_are_valid(name):
    for instance, best in solved(name, 60):
        outcome = solve(Greedy(), instance)
        assert_honest(outcome, best)
        assert outcome.objective is not None or "deadlines" in instance.traits()


@pytest.mark.parametrize("name", FRACTIONAL)
def test_cpsat_claims_nothing_that_fractional_times_beat(name):
    cases = solved(name, 60)
    assert any(best % 1 for _, best in cases)
    for instance, best in cases:
        assert_honest(solve(CpSat(), instance), best)


def test_cpsat_claims_nothing_that_half_units_beat():
    shape = {"machines": (2, 3), "sizes": "any", "arcs": True, "deadlines": True, "equal": False}
    for seed in range(40):
        instance = draw(seed, objectives=ANY, preemptive=True, most=4, longest=2, **shape)
        outcome, halves = solve(CpSat(), instance), unit_by_unit(instance, 2)
        assert halves == math.inf or (outcome.status != "infeasible" and outcome.bound <= halves + 1e-6)


@pytest.mark.parametrize("speeds", [None, [1, 1.5, 0.3], [math.pi, math.e, 1]])
def test_makespan_by_loads(speeds):
    instance = Machine(machines=3, speeds=speeds, jobs=[{"duration": p} for p in (3, 3, 4, 4, 5, 5, 3)])
    assert_solves(CpSat(), instance, optimum(instance))


def test_speeds_without_a_common_denominator_keep_bounds_valid():
    for seed in range(15):
        shape = draw(seed, objectives=ANY, machines=(2,), equal=False, most=4, deadlines=True).to_json()
        instance = Machine(**shape | {"speeds": [math.sqrt(2), math.pi / 4]})
        outcome, best = solve(CpSat(), instance), optimum(instance)
        assert_honest(outcome, best)
        assert outcome.objective == pytest.approx(best)


def test_one_preemptive_machine_with_a_speed():
    jobs = [{"duration": 4, "weight": 2}, {"duration": 1, "release": 1, "weight": 5}]
    instance = Machine(preemptive=True, speeds=[2], objective="weighted_completion", jobs=jobs)
    assert_solves(CpSat(), instance, 2 * 2.5 + 5 * 1.5)


def test_a_model_too_large_leaves_the_list_schedule():
    instance = draw(1, objectives=["weighted_completion"], most=20_000, equal=False, machines=(3,))
    outcome = solve(CpSat(), instance, memory=310 * 2**20)
    assert outcome.status == "feasible" and "branches" not in outcome.counters
