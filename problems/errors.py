"""The two ways in which what a user or a solver hands over can be wrong."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the field and the cause, and is shown without a traceback."""


class ScheduleError(ValueError):
    """A schedule is malformed, or breaks a rule of its problem."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is no valid `kind`, with the nearest valid name or else all of them."""
    names = sorted(valid)
    nearest = get_close_matches(str(name).lower(), names, n=1)
    if nearest:
        return f"unknown {kind} {name!r}; did you mean {nearest[0]!r}?"
    return f"unknown {kind} {name!r}; " + (f"valid: {', '.join(names)}" if names else "there are none")
