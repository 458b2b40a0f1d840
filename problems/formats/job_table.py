"""Instances from a table with one row a job."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.formats.job_columns import LINKS, JobColumns
from problems.formats.numbers import number
from problems.formats.table import NO_VALUE, Table, find_header, read_table, simplify
from problems.formats.text import about, warn
from problems.registry import problem_class, problem_names

_ADVICE = " (to leave a column out, pass --set ignore_columns=NAME)"
_UNLIMITED = NO_VALUE | {"inf", "infinity", "\u221e"}

Located = tuple[dict[str, Any], list[int]]
"""An instance's JSON form, and the line of each of its jobs."""


def table_problem(
    text: str, problem: str | None, settings: Collection[str], ignored: list[str]
) -> str | None:
    """The problem that the header and the settings point to, or None if no line is a header of jobs."""
    scores = {}
    for name in [problem] if problem else problem_names():
        columns = JobColumns.of(problem_class(name))
        if columns and (found := find_header(text, names := columns.names(text))):
            keys = {simplify(title) for title in found[1][1] if title} - set(map(simplify, ignored))
            known = {names[key] for key in keys if key in names}
            if any(column.partition("[")[0] in columns.job.model_fields for column in known - {"name"}):
                scores[name] = len(known), columns.covers(known, settings)
            if "problem" in known and not problem:
                others = [title for title in found[1][1] if simplify(title) != "problem"]
                named = read_table(text, names, "", ignored=others).columns["problem"]
                return next(filter(None, named), name)
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(f"the columns do not tell the problem; pass --problem with one of {', '.join(best)}")
    return best[0] if best else None


def read_job_table(
    text: str, path: Path, problem: str, settings: Mapping[str, Any], ignored: list[str]
) -> list[Located]:
    """One instance, or one for each value of a column `instance`."""
    columns = JobColumns.of(problem_class(problem))
    if columns is None:
        raise InputError(f"{problem} is not a plain list of jobs, so it needs JSON")
    names = columns.names(text)
    wordy = [name for name in names.values() if "[" not in name and not columns.is_numeric(name)]
    table = read_table(text, names, path, wordy, ignored, _ADVICE)
    if not table.lines:
        raise InputError("the table has a header but no jobs")
    _refuse_settings_in_title(table, [name for name in columns.shared if name not in settings])
    if "name" in table.columns:
        table.refuse_totals("name")
    values = _values(table, columns, path)
    groups: dict[str | None, list[int]] = defaultdict(list)
    for row, name in enumerate(values.pop("instance", [None] * len(table.lines))):
        if name is None and "instance" in table.columns:
            raise InputError(f"{table.place(row, 'instance')}: the cell is empty")
        groups[name].append(row)
    objective = columns.model.model_fields.get("objective")
    unset = objective and not objective.is_required() and "objective" not in {*settings, *values}
    if objective and unset and values.keys() & {"due", "weight"}:
        warn(f"{path}: the objective is {objective.default}; to change it, pass --set objective=NAME")
    return [
        (
            {"problem": problem, "name": name} | _instance(table, values, rows, columns),
            [table.lines[r] for r in rows],
        )
        for name, rows in groups.items()
    ]


def _refuse_settings_in_title(table: Table, fields: list[str]) -> None:
    for line, cells in table.titles:
        words = simplify(" ".join(cells)).split("_", 1)
        if len(words) == 2 and words[0] in fields and words[0] != "problem":
            raise InputError(
                f"line {line} seems to set {words[0]}, which a title cannot; pass --set {words[0]}=VALUE"
            )


def _values(table: Table, columns: JobColumns, path: Path) -> dict[str, list[Any]]:
    """Each field's value in each row; None where the row has none."""
    values: dict[str, list[Any]] = {}
    numbered: dict[str, dict[int, str]] = defaultdict(dict)
    for name, cells in table.columns.items():
        field = columns.job.model_fields.get(name)
        if "[" in name:
            numbered[name.partition("[")[0]][int(name[:-1].partition("[")[2])] = name
        elif name in LINKS:
            values[name] = [[] if cell.lower() in NO_VALUE else _items(cell) for cell in cells]
        elif columns.is_list(name):
            values[name] = [_numbers(table, row, name) for row in range(len(cells))]
        elif columns.is_numeric(name):
            values[name] = table.numbers(name, _UNLIMITED if field and field.default is None else ())
            if field and field.default is not None and not field.is_required() and "" in cells:
                warn(f"{path}: {table.place(cells.index(''), name)}: empty cells count as {field.default}")
        else:
            values[name] = [cell or None for cell in cells]
    for name, parts in numbered.items():
        if name in values:
            raise InputError(f"{name} are given both in one column and in numbered ones")
        values[name] = _gathered(table, name, parts)
    return values


def _items(cell: str) -> list[str]:
    """The items of a list in one cell. Spaces separate them only if nothing else does."""
    inner = cell.strip("[]{}() ")
    parts = re.split(r"[,;|]" if re.search(r"[,;|]", inner) else r"\s+", inner)
    return [part.strip().strip("'\"") for part in parts if part.strip()]


def _numbers(table: Table, row: int, name: str) -> list[Any] | None:
    with about(table.place(row, name)):
        cell = table.columns[name][row]
        if re.search(r"\d,\d", cell) and re.search(r"\d[;|\s]+\d", cell):
            raise InputError(f"commas in {cell!r:.40} may be decimal or separate items; use decimal points")
        return [number(item, ".") for item in _items(cell)] or None


def _gathered(table: Table, name: str, parts: dict[int, str]) -> list[Any]:
    """Lists from numbered columns; a row may stop early."""
    order = sorted(parts)
    if order[0] > 1 or order[-1] - order[0] >= len(order):
        raise InputError(
            f"the columns of {name} must be numbered from 0 or 1 without gaps, not {order!s:.80}"
        )
    lists = []
    for row, items in enumerate(map(list, zip(*(table.numbers(parts[k]) for k in order), strict=True))):
        while items and items[-1] is None:
            items.pop()
        if None in items:
            raise InputError(f"{table.place(row, parts[order[items.index(None)]])}: the cell is empty")
        lists.append(items or None)
    return lists


def _instance(
    table: Table, values: dict[str, list[Any]], rows: list[int], columns: JobColumns
) -> dict[str, Any]:
    own = {
        name: column
        for name, column in values.items()
        if name in columns.job.model_fields and name not in LINKS
    }
    jobs = [{name: column[row] for name, column in own.items() if column[row] is not None} for row in rows]
    data: dict[str, Any] = {"jobs": jobs}
    for name in (name for name in values if name not in own and name not in LINKS):
        given = [row for row in rows if values[name][row] is not None]
        for row in given:
            if data.setdefault(name, values[name][row]) != values[name][row]:
                raise InputError(
                    f"{table.place(row, name)}: not as on line {table.lines[given[0]]}; all jobs share it"
                )
    if values.keys() & LINKS:
        arcs = _arcs(table, values, rows)
        if "successors" in columns.job.model_fields:
            for before, after in arcs:
                jobs[before].setdefault("successors", []).append(after)
        else:
            data["precedences"] = [*data.get("precedences", ()), *arcs]
    return data


def _arcs(table: Table, values: dict[str, list[Any]], rows: list[int]) -> list[tuple[int, int]]:
    """Jobs are referred to by name where they have names, and else by their row, counted from 0."""
    labels = [values["name"][row] for row in rows] if "name" in values else list(map(str, range(len(rows))))
    index, uses = {label: job for job, label in enumerate(labels)}, Counter(labels)
    arcs = {}
    for column in (column for column in LINKS if column in values):
        for job, row in enumerate(rows):
            whole = table.columns[column][row]
            for item in [whole] if whole in index else values[column][row]:
                label = item if item in index else item.removesuffix(".0")
                if uses[label] != 1:
                    how = "jobs go by their names" if "name" in values else "rows count from 0"
                    raise InputError(
                        f"{table.place(row, column)}: {uses[label]} jobs are {item!r:.40} ({how})"
                    )
                arcs[(job, index[label]) if column == "successors" else (index[label], job)] = True
    return list(arcs)
