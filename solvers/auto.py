"""The strongest shipped method for an instance, as `solvers/<problem>/auto.py` chooses it."""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, ClassVar, cast

from problems.instance import Instance
from problems.registry import is_shipped
from solvers.protocol import Context, Solver, Unsupported
from solvers.search.budget import Iterations


@dataclass(frozen=True)
class Auto:
    name: ClassVar[str] = "auto"
    problems: ClassVar[None] = None

    iterations: Iterations = None
    """A budget in the unit of the chosen method. One that is no search ignores it."""

    def declines(self, instance: Instance) -> str | None:
        return None if is_shipped(instance.problem) else f"no shipped method solves {instance.problem}"

    def solve(self, instance: Instance, context: Context) -> None:
        solver: Solver = import_module(f"solvers.{instance.problem}.auto").choose(instance)
        if hasattr(solver, "iterations"):
            solver = replace(cast(Any, solver), iterations=self.iterations)
        context.report_method(solver.name)
        if reason := solver.declines(instance):
            raise Unsupported(reason)
        solver.solve(instance, context)
