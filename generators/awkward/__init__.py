"""Instances on which solvers go wrong, for `schedlab audit`: a module for each problem, under its name."""

from importlib import import_module
from typing import Any, Protocol, cast

from generators.awkward.draw import Draw
from generators.awkward.form import Form
from problems.registry import is_shipped

__all__ = ["Draw", "Form", "Supplier", "supplier"]


class Supplier(Protocol):
    """What such a module holds."""

    FORM: Form

    def instance(self, draw: Draw) -> dict[str, Any]:
        """A JSON form without `problem`. It may be beyond the problem's limits, and is then drawn again."""


def supplier(problem: str) -> Supplier | None:
    """The module of a shipped problem."""
    return cast(Supplier, import_module(f"{__name__}.{problem}")) if is_shipped(problem) else None
