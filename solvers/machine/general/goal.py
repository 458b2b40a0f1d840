"""The objective of a CP-SAT model, from the jobs' ends."""

from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from problems.jobs import Objective
from solvers.machine.general.costs import MAXIMA


def minimise(
    model: cp_model.CpModel,
    objective: Objective,
    ends: Sequence[Any],
    targets: Sequence[int],
    weights: Sequence[int],
    horizon: int,
    on_time: Sequence[Any] = (),
) -> Any:
    """Set the objective and return it. `on_time` holds a literal a job, and serves `weighted_late` only."""
    goal: Any
    if objective in MAXIMA:
        goal = model.new_int_var(-min(targets), horizon - min(targets), "")
        for end, target in zip(ends, targets, strict=True):
            model.add(goal >= end - target)
    elif objective == "weighted_late":
        for end, target, literal in zip(ends, targets, on_time, strict=True):
            model.add(end <= target).only_enforce_if(literal)
        goal = sum(weights) - cp_model.LinearExpr.weighted_sum(list(on_time), list(weights))
    elif objective == "weighted_completion":
        goal = cp_model.LinearExpr.weighted_sum(list(ends), list(weights))
    else:
        tardiness = [model.new_int_var(0, max(0, horizon - target), "") for target in targets]
        for late_by, end, target in zip(tardiness, ends, targets, strict=True):
            model.add_max_equality(late_by, [0, end - target])
        goal = cp_model.LinearExpr.weighted_sum(tardiness, list(weights))
    model.minimize(goal)
    return goal
