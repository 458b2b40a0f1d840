"""Which problem takes which form, and the way from a file's text to a schedule."""

import math
from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any, Literal

from problems.errors import ScheduleError
from problems.instance import Instance
from problems.registry import is_shipped
from problems.schedule import Pieces, Schedule
from problems.solutions import machine_orders, permutations, starts

Form = Literal["starts", "machine_orders", "permutation"]
Decoder = Callable[[Any, Any], Pieces]

_DECODERS: dict[Form, Mapping[str, Decoder]] = {
    "starts": starts.DECODERS,
    "machine_orders": machine_orders.DECODERS,
    "permutation": permutations.DECODERS,
}


def undecodable(instance: Instance, form: Form) -> str | None:
    """Why this form does not give a schedule of the instance, or None if it does."""
    if _decoder(instance, form) is None:
        others = [other for other in _DECODERS if _decoder(instance, other)]
        return f"{instance.problem} takes a solution as {' or '.join([*others, 'pieces'])}, not as {form}"
    if instance.problem == "machine":
        traits = instance.traits()  # type: ignore[attr-defined]
        if "sizes" in traits:
            return f"{form} does not tell the machines of a job that needs several: use pieces"
        if form == "starts" and not instance.identical:  # type: ignore[attr-defined]
            return (
                "starts do not tell a job's machine where the machines differ: use machine_orders or pieces"
            )
    return None


def decode(instance: Instance, form: Form, text: str, first_index: int = 0) -> Schedule:
    """Raises `ScheduleError` if the text is not of that form. The schedule is yet to be checked."""
    decoder = _decoder(instance, form)
    assert decoder
    rows = _rows(text)
    if form == "starts":
        return Schedule.of(decoder(instance, [row for row in rows if row]))
    rows = [[_index(value) - first_index for value in row] for row in rows]
    return Schedule.of(decoder(instance, list(chain(*rows)) if form == "permutation" else rows))


def _index(value: float) -> int:
    if not isinstance(value, int):
        raise ScheduleError(f"{value} is not a whole number")
    return value


def _decoder(instance: Instance, form: Form) -> Decoder | None:
    """A user's own problem may have a method for each form, such as `from_starts`."""
    shipped = _DECODERS[form].get(instance.problem) if is_shipped(instance.problem) else None
    return getattr(type(instance), f"from_{form}", None) or shipped


def _rows(text: str) -> list[list[Any]]:
    """An empty line is an empty row, since a machine may have no job. Comments are no rows."""
    lines = enumerate(text.rstrip().splitlines(), 1)
    return [
        [_number(word, number) for word in line.replace(",", " ").split()]
        for number, line in lines
        if not line.lstrip().startswith("#")
    ]


def _number(word: str, line: int) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ScheduleError(f"line {line}: {word!r:.40} is not a number")
    return int(value) if value.is_integer() else value
