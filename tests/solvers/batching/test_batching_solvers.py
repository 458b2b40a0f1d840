import pytest

from generators.batching import RandomBatching
from problems.batching import Batching
from solvers.auto import Auto
from solvers.batching.bounded import Bounded
from solvers.batching.cpsat import CpSat
from solvers.batching.greedy import Greedy
from solvers.batching.labels import Labels
from solvers.batching.serial import Serial
from solvers.batching.unbounded import Unbounded
from tests.oracles.batching import CLASSES, draw_batching, optimum, solved
from tests.support import assert_solves, solve

THESIS = [(Serial(), "serial"), (Bounded(), "bounded"), (Unbounded(), "unbounded")]


@pytest.mark.parametrize(("solver", "name"), THESIS)
def test_each_algorithm_and_the_labels_agree_with_brute_force(solver, name):
    for instance, best in solved(name, 300):
        assert_solves(solver, instance, best)
        assert_solves(Labels(), instance, best)


@pytest.mark.parametrize("name", ["unbounded equal", "maxima", "general"])
def test_auto_agrees_with_brute_force(name):
    for instance, best in solved(name, 80):
        assert_solves(Auto(), instance, best)


def test_cpsat_agrees_with_brute_force():
    for instance, best in solved("general", 60) + solved("serial", 10):
        assert_solves(CpSat(), instance, best)


def test_the_greedy_schedule_and_its_bound_are_valid():
    for instance, best in solved("general", 80):
        outcome = solve(Greedy(), instance)
        assert outcome.objective is not None or "deadlines" in instance.traits()
        assert best is None or (outcome.status != "infeasible" and outcome.bound <= best)


@pytest.mark.parametrize("name", ["serial", "bounded", "unbounded"])
def test_long_durations_are_priced_on_a_coarse_grid(name):
    for seed in range(25):
        instance = draw_batching(seed, **CLASSES[name] | {"longest": 10**5})
        assert_solves(Labels(), instance, optimum(instance))


@pytest.mark.parametrize(("solver", "name"), THESIS)
def test_methods_agree_beyond_brute_force(solver, name):
    for seed in range(10):
        instance = draw_batching(seed, **CLASSES[name] | {"most": 8 if name == "serial" else 11})
        assert_solves(Labels(), instance, solve(solver, instance).objective)


@pytest.mark.parametrize(
    ("solver", "fields", "jobs", "best"),
    [
        (Unbounded(), {"mode": "parallel", "objective": "weighted_completion"}, [(2, 0, 1)], 3),
        (Serial(), {"mode": "serial"}, [(0, 0, 1)], 1),
        (Bounded(), {"mode": "parallel"}, [(0, 0, 1)], 1),
        (Bounded(), {"mode": "parallel", "capacity": 1}, [(0, 1, 1), (0, 1, 2)], 1),
        (Serial(), {"mode": "serial", "capacity": 1}, [(0, 1, 1), (0, 1, 2)], 1),
        (Serial(), {"mode": "serial", "setup": 1}, [(0, 1, 1)], 1),
    ],
)
def test_the_inputs_on_which_the_printed_text_fails(solver, fields, jobs, best):
    rows = [{"duration": 1, "release": r, "due": d, "weight": w} for r, d, w in jobs]
    assert_solves(solver, Batching(jobs=rows, **{"objective": "weighted_late"} | fields), best)


@pytest.mark.parametrize(
    ("solver", "change", "reason"),
    [
        (Serial(), {"mode": "parallel"}, "must be serial"),
        (Serial(), {"equal": False}, "equal durations"),
        (Unbounded(), {"mode": "parallel", "capacity": 2}, "bounded capacity"),
        (Labels(), {"objective": "weighted_tardiness"}, "not ordered"),
    ],
)
def test_a_solver_says_why_it_declines(solver, change, reason):
    assert reason in solver.declines(RandomBatching(**change).generate(0))
