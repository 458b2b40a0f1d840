"""The best method for a `machine` instance, by its class."""

from pkgutil import resolve_name

from problems.machine import Machine
from solvers.machine.tails import scope
from solvers.protocol import Solver

_POLYNOMIAL = (
    (scope.lawler, "lawler:LawlerHeap"),
    (scope.preemptive_one_machine, "sn:Sn"),
    (scope.critical_path, "critical_path:CriticalPath"),
    (scope.unit_parallel, "unit_parallel:UnitSn"),
    (scope.unit_uniform, "unit_uniform:UnitUniform"),
    (scope.preemptive_lp, "preemptive_lp:PreemptiveLp"),
)


def choose(instance: Machine) -> Solver:
    for declines, target in _POLYNOMIAL:
        if not declines(instance):
            return resolve_name(f"solvers.machine.tails.{target}")()
    return resolve_name("solvers.machine.cpsat:CpSat")()
