"""The awkward instances of every problem, and their twins."""

from collections import defaultdict

import pytest

from generators.awkward import supplier
from generators.stream import Stream
from pipeline.audit.case import Case, Twist
from pipeline.audit.edits import field, walk
from pipeline.audit.sources import Awkward
from pipeline.audit.twins import Twin, twisted
from pipeline.core.limits import Limits
from pipeline.plan import shipped
from problems.registry import problem_names
from tests.solvers.test_audit_all import class_of
from tests.support import solve

PROBLEMS = [name for name in problem_names() if supplier(name)]
QUICK = {"flow_shop": "flow_shop_neh", "coupled_task": "coupled_task_heuristic"}


def cases(problem, count):
    source, stream = Awkward(problem, supplier(problem)), Stream(0)
    for number in range(count):
        kind, form, data = source.draw(stream, 1 + number % 7)
        case = Case(kind, form, data, {}, Limits(), 0, Twist())
        yield twisted(case, stream, lambda twin: bool(twin.instance())) if case.instance() else case


def fields_of(schema):
    """The names of all fields in a JSON schema."""
    return {path[-1] for path, _ in walk(schema) if path[-2:-1] == ("properties",)}


def test_every_shipped_problem_has_awkward_instances():
    solved = {problem for name in shipped.names("solver") for problem in class_of(name).problems or ()}
    assert solved == set(PROBLEMS)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_most_draws_are_valid_and_every_field_varies(problem):
    valid = [case for case in cases(problem, 300) if case.instance()]
    assert len(valid) > 200
    values = defaultdict(set)
    for case in valid:
        for path, value in list(walk(case.data))[1:]:
            values[field(path)[-1]].add(str(value))
    varied = {name for name, seen in values.items() if len(seen) > 1}
    unused = {"problem", "name", *["durations"] * (problem == "batching")}
    assert fields_of(valid[0].problem.model_json_schema()) - unused <= varied


@pytest.mark.parametrize("problem", PROBLEMS)
def test_schedules_carry_over_to_a_twin_and_back(problem):
    names = [QUICK.get(problem), f"{problem}_greedy", f"{problem}_dispatch"]
    solver = class_of(next(name for name in names if name in shipped.names("solver")))()
    carried = 0
    for case in cases(problem, 60):
        twin = Twin(case)
        instance, other = case.instance(), twin.case.instance()
        schedule = instance and other and not solver.declines(instance) and solve(solver, instance).schedule
        if schedule and schedule.integral:
            other.check(twin.forth(schedule))
            assert twin.back(twin.forth(schedule)) == schedule
            carried += 1
        elif schedule and problem == "coupled_task":
            assert instance.check(twin.back(twin.forth(schedule))) == pytest.approx(instance.check(schedule))
            carried += 1
    assert carried > 15
