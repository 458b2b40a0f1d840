"""Every solver in conf/solver goes through the same cases.

A module tests/oracles/<problem>[_suffix].py may give `small_cases()`, pairs of an instance and its
brute-force optimum (None if infeasible), and `large_cases()`, instances to be stopped on.
"""

from functools import cache
from importlib import import_module
from itertools import islice
from pkgutil import resolve_name

import pytest
import yaml

from problems.registry import problem_names
from tests.support import ROOT, solve

CASES_A_SOLVER = 6
SHIPPED_PROBLEMS = problem_names()  # before any test registers its own
SOLVERS = sorted(path.stem for path in (ROOT / "conf" / "solver").glob("*.yaml") if path.stem != "command")


def build(name):
    config = yaml.safe_load((ROOT / "conf" / "solver" / f"{name}.yaml").read_text())
    return resolve_name(config.pop("_target_"))(**config)


@cache
def cases(problem, kind):
    paths = sorted((ROOT / "tests" / "oracles").glob(f"{problem}*.py"))
    modules = [import_module(f"tests.oracles.{path.stem}") for path in paths]
    return [case for module in modules for case in getattr(module, kind, list)()]


def accepted(solver):
    """A few small cases of each of the solver's problems, spread over those that it accepts."""
    for problem in solver.problems or SHIPPED_PROBLEMS:
        own = [case for case in cases(problem, "small_cases") if not solver.declines(case[0])]
        assert own, f"{solver.name} accepts no small case of {problem}"
        yield from own[:: max(1, len(own) // CASES_A_SOLVER)]


@pytest.mark.parametrize("name", SOLVERS)
def test_claims_are_true_and_repeat(name):
    solver = build(name)
    for instance, optimum in accepted(solver):
        outcome = solve(solver, instance, seed=3)
        assert outcome.status != "unsupported", outcome.message
        if optimum is None:
            assert outcome.objective is None
            continue
        slack = instance.tolerance(optimum)
        assert outcome.status in ("optimal", "feasible", "bound", "timeout")
        assert outcome.objective is None or outcome.objective >= optimum - slack
        assert outcome.bound is None or outcome.bound <= optimum + slack
        again = solve(solver, instance, seed=3)
        assert (again.status, again.schedule) == (outcome.status, outcome.schedule)


@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "auto"])
def test_the_deadline_holds(name):
    solver = build(name)
    large = (case for problem in solver.problems for case in cases(problem, "large_cases"))
    instances = list(islice((case for case in large if not solver.declines(case)), 1))
    # CPU time, with a wide margin: this catches a solver that ignores its deadline, even on a busy machine.
    for instance in instances or [next(accepted(solver))[0]]:
        assert solve(solver, instance, time_limit=0.2).cpu_time < 2
