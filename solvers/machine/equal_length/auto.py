"""The fastest method for the classes of Part I of the thesis, by the measurements in the documentation."""

from pkgutil import resolve_name

from problems.machine import Machine
from solvers.machine.equal_length import scope
from solvers.protocol import Solver


def choose(instance: Machine) -> Solver | None:
    """None if the instance is of no such class, or if CP-SAT is the best method for it."""
    ranking = (
        (scope.preemptive_lateness, "preemptive_lateness:PreemptiveLateness"),
        (scope.preemptive_tardiness, "preemptive_tardiness:PreemptiveTardiness"),
        (scope.unit_flow, "unit_flow:UnitFlow"),
        (scope.tall_small, "tall_small_slack:TallSmallSlack"),
        (scope.labels, "labels.solver:Labels"),
    )
    for declines, target in ranking:
        if not declines(instance):
            return resolve_name(f"solvers.machine.equal_length.{target}")()
    return None
