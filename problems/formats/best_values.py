"""Published values: tables of instances with bounds or optima, and the benchmark libraries' own files."""

import re
import reprlib
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.formats.json_text import looks_like_json, parse_json
from problems.formats.numbers import number
from problems.formats.psplib_values import psplib_columns, psplib_rows
from problems.formats.rows import content_lines, flat, number_rows
from problems.formats.table import NO_VALUE, Table, header_titles, read_table, simplify
from problems.formats.tardiness import VALUES_NAME
from problems.formats.text import about, read_text, warn

VALUES_NOT_INSTANCE = "this is a table of best or optimal values, not an instance"

_HEADERS = {
    "instance": ("instance", "instance_name", "name", "inst", "file", "filename", "file_name", "problem"),
    "lower": ("lower", "lower_bound", "lb", "best_lb", "best_lower_bound", "lowerbound"),
    "upper": (
        *("upper", "upper_bound", "ub", "best_ub", "best_upper_bound", "upperbound"),
        *("best_known", "bks", "best_known_solution", "best_known_value", "best", "makespan"),
    ),
    "optimum": ("optimum", "optimal", "opt", "optimal_value", "optimal_makespan"),
}
"""Where a table has several headers of one column, the first of them counts."""
_NAMES = {header: column for column, headers in _HEADERS.items() for header in headers}
_FLAGS = {"true", "false", "yes", "no", "y", "n", "x", "*", ""}
_SUFFIX = re.compile(r"\.(sm|mm|rcp|txt|fjs|jss|dzn|json)$|(?<=^ta\d\d)js$", re.IGNORECASE)
"""A name also counts without a file's extension, and ScheduleOpt's `ta01js` as `ta01`."""

Bounds = tuple[float | None, float | None]
_Row = tuple[str, str, dict[str, float]]
"""A place in the file, an instance, and its values by column."""


def read_best_values(path: Path) -> dict[str, Bounds]:
    """Each instance's lower and upper bound; None where the file has none."""
    text, stem = read_text(path), Path(path).stem
    with about(path):
        if looks_like_json(text):
            values = _by_instance(_json_rows(text), path, strict=False)
        elif psplib_columns(content_lines(text)):
            values = _by_instance(psplib_rows(text, stem), path)
        elif VALUES_NAME.fullmatch(stem) and not re.search(r"[a-zA-Z]", text):
            values = _by_instance(_tardiness_rows(text, stem), path)
        else:
            values = _read_table(text, path)
        if not values:
            raise InputError("the table has a header but no values")
    return {_SUFFIX.sub("", name): bounds for name, bounds in values.items()} | values


def is_values_record(record: dict[str, Any]) -> bool:
    """Whether a JSON object names an instance and gives a value for it."""
    return _has_values(_chosen(map(simplify, record)).values())


def has_values_header(text: str) -> bool:
    return _has_values(_chosen(map(simplify, header_titles(text, _NAMES))).values())


def _has_values(columns: Collection[str]) -> bool:
    return "instance" in columns and len(columns) > 1


def _chosen(headers: Iterable[str]) -> dict[str, str]:
    """For each column, the header that gives it."""
    present = set(headers)
    firsts = {
        next((name for name in names if name in present), ""): column for column, names in _HEADERS.items()
    }
    return {header: column for header, column in firsts.items() if header}


def _by_instance(rows: Iterable[_Row], path: Path, strict: bool = True) -> dict[str, Bounds]:
    """A table that is not `strict` has further columns, by which its sets may use one name for several."""
    values: dict[str, Bounds] = {}
    ambiguous: dict[str, None] = {}
    for place, name, row in rows:
        with about(place):
            if not name:
                raise InputError("the instance has no name")
            if values.setdefault(name, bounds := _bounds(row)) != bounds:
                if strict:
                    raise InputError(f"{name!r:.60} is listed before, with other values")
                ambiguous[name] = None
    if ambiguous:
        warn(f"{path}: listed with different values, and so left out: {', '.join(ambiguous):.300}")
    return values | dict.fromkeys(ambiguous, (None, None))


def _bounds(row: dict[str, float]) -> Bounds:
    rising = [(column, row[column]) for column in ("lower", "optimum", "upper") if column in row]
    for (first, low), (second, high) in pairwise(rising):
        if low > high:
            raise InputError(f"{first} ({low:.15g}) is above {second} ({high:.15g})")
    return row.get("optimum", row.get("lower")), row.get("optimum", row.get("upper"))


def _read_table(text: str, path: Path) -> dict[str, Bounds]:
    titles = [title for title in header_titles(text, _NAMES) if title]
    names = _chosen(map(simplify, titles)) or _NAMES
    lacking = [header for header, column in _NAMES.items() if column not in names.values()]

    def resembled(header: str, cells: list[str]) -> str | None:
        close = get_close_matches(header, lacking, n=1, cutoff=0.85)
        return repr(_NAMES[close[0]]) if close else None

    table = read_table(text, names, path, text_columns=["instance"], resembled=resembled)
    if _is_flag(table, digits="optimal" in names):
        del table.columns["optimum"]
        warn(f"{path}: the column of optima only says yes or no, and is left out")
    if not _has_values(table.columns):
        raise InputError("the columns must be instance, and lower and upper or optimum")
    table.refuse_totals("instance")
    return _by_instance(_table_rows(table), path, strict=len(titles) == len(table.columns))


def _is_flag(table: Table, digits: bool) -> bool:
    """Whether a column such as `optimal` says if the upper bound is proven, in words or `digits`."""
    cells, upper = table.columns.get("optimum"), table.columns.get("upper")
    if cells is None or upper is None or not any(cells):
        return False
    marks = {cell.lower() for cell in cells} - NO_VALUE
    differs = any(cell in ("0", "1") and own and own != cell for cell, own in zip(cells, upper, strict=True))
    return bool(marks - {""}) and (marks <= _FLAGS or (digits and marks <= {"0", "1", ""} and differs))


def _table_rows(table: Table) -> Iterator[_Row]:
    """An optimum that is not known may be a range, such as `104..112`."""
    ranges = {}
    for row, cell in enumerate(table.columns.get("optimum", ())):
        if ends := re.fullmatch(r"(\d{0,15})\.\.(\d{0,15})", cell):
            ranges[row] = {
                column: float(end)
                for column, end in zip(("lower", "upper"), ends.groups(), strict=True)
                if end
            }
            table.columns["optimum"][row] = ""
    given = {column: table.numbers(column, NO_VALUE) for column in table.columns if column != "instance"}
    for row, name in enumerate(table.columns["instance"]):
        cells = {
            column: float(value) for column, numbers in given.items() if (value := numbers[row]) is not None
        }
        yield f"line {table.lines[row]}", name, ranges.get(row, {}) | cells


def _json_rows(text: str) -> Iterator[_Row]:
    """Records as in ScheduleOpt's `bks.json` or JSPLIB's `instances.json`, or an object keyed by name."""
    for index, record in enumerate(_records(text), 1):
        if not isinstance(record, dict):
            raise InputError(f"item {index} must be an object with named fields")
        nested = record["bounds"] if isinstance(record.get("bounds"), dict) else {}
        fields = {
            simplify(key): value for key, value in (nested | record).items() if not isinstance(value, bool)
        }
        given = {column: fields[header] for header, column in _chosen(fields).items()}
        if not _has_values(given):
            raise InputError(f"item {index}: the fields must be instance, and lower and upper or optimum")
        name = str(given.pop("instance") or "")
        with about(f"item {index}"):
            values = {column: _json_number(value) for column, value in given.items() if value is not None}
        yield f"item {index}", name, values


def _records(text: str) -> Iterator[Any]:
    for _, value in parse_json(text):
        if isinstance(value, dict) and not _chosen(map(simplify, value)):
            for name, own in value.items():
                yield (own if isinstance(own, dict) else {"upper": own}) | {"instance": name}
        else:
            yield from value if isinstance(value, list) else [value]


def _json_number(value: Any) -> float:
    if not isinstance(value, int | float | str):
        raise InputError(f"{reprlib.repr(value)} is not a number")
    return float(number(str(value), None if isinstance(value, str) else "."))


def _tardiness_rows(text: str, stem: str) -> Iterator[_Row]:
    """`wtopt40.txt` has the optima of `wt40.txt` in order, and `wtbest100b.txt` upper bounds."""
    column = "optimum" if "opt" in stem.lower() else "upper"
    size = re.sub(r"\D", "", stem)
    for index, value in enumerate(flat(number_rows(content_lines(text))), 1):
        yield f"value {index}", f"wt{size}_{index}", {column: float(value)}
