"""Published values: a table with the columns `instance`, `lower` and `upper`, or `instance` and `optimum`."""

from itertools import pairwise
from pathlib import Path

from problems.errors import InputError
from problems.formats.table import NO_VALUE, read_table
from problems.formats.text import about, read_text

_HEADERS = {
    "instance": ("instance", "instance_name", "name"),
    "lower": ("lower", "lower_bound", "lb"),
    "upper": ("upper", "upper_bound", "ub", "best", "best_known", "bks"),
    "optimum": ("optimum", "optimal", "opt"),
}
_NAMES = {header: column for column, headers in _HEADERS.items() for header in headers}

Bounds = tuple[float | None, float | None]


def read_best_values(path: Path) -> dict[str, Bounds]:
    """Each instance's lower and upper bound; None where the file has none."""
    text = read_text(path)
    with about(path):
        table = read_table(text, _NAMES, path, text_columns=["instance"])
        if "instance" not in table.columns or len(table.columns) < 2:
            raise InputError("the columns must be instance, and lower and upper or optimum")
        given = {column: table.numbers(column, NO_VALUE) for column in table.columns if column != "instance"}
        values: dict[str, Bounds] = {}
        for row, name in enumerate(table.columns["instance"]):
            with about(f"line {table.lines[row]}"):
                if not name:
                    raise InputError("the instance has no name")
                bounds = _bounds(
                    {column: float(v) for column in given if (v := given[column][row]) is not None}
                )
                if values.setdefault(name, bounds) != bounds:
                    raise InputError(f"{name!r} is listed before, with other values")
        return values


def _bounds(row: dict[str, float]) -> Bounds:
    rising = [(column, row[column]) for column in ("lower", "optimum", "upper") if column in row]
    for (first, low), (second, high) in pairwise(rising):
        if low > high:
            raise InputError(f"{first} ({low:.15g}) is above {second} ({high:.15g})")
    return row.get("optimum", row.get("lower")), row.get("optimum", row.get("upper"))
