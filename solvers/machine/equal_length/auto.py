"""The fastest method for the classes of Part I of the thesis, by the measurements in the documentation."""

from pkgutil import resolve_name

from problems.machine import Machine
from solvers.machine.equal_length import scope
from solvers.protocol import Solver

FEW_JOBS = 8
"""Up to here CP-SAT is quicker than the time-indexed model."""
SMALL_MODEL = 60_000
"""Above so many variables, the time-indexed model's first LP takes too long to be of use."""

_RANKING = (
    (scope.preemptive_lateness, "preemptive_lateness:PreemptiveLateness"),
    (scope.preemptive_tardiness, "preemptive_tardiness:PreemptiveTardiness"),
    (scope.unit_flow, "unit_flow:UnitFlow"),
    (scope.tall_small, "tall_small_lp:TallSmallLp"),
    (scope.labels, "labels.solver:Labels"),
)


def choose(instance: Machine) -> Solver | None:
    """None where CP-SAT is the best of this package's methods, as for preemptive late jobs."""
    if scope.first_rule_is_optimal(instance):
        return resolve_name("solvers.machine.greedy:Greedy")()
    for declines, target in _RANKING:
        if not declines(instance):
            return resolve_name(f"solvers.machine.equal_length.{target}")()
    return resolve_name("solvers.machine.time_indexed:TimeIndexed")() if _suits_the_mip(instance) else None


def _suits_the_mip(instance: Machine) -> bool:
    """Sums of ends or of tardiness on parallel machines, for which CP-SAT has weak bounds."""
    return (
        instance.objective in ("weighted_completion", "weighted_tardiness")
        and instance.machines > 1
        and len(instance.jobs) > FEW_JOBS
        and instance.horizon * int(instance.columns.weight.max()) < 10**9
        and not scope.time_indexed(instance)
        and scope.time_indexed_variables(instance) <= SMALL_MODEL
    )
