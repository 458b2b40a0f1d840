"""Instances from a table with one row a job."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.formats.job_columns import LINKS, JobColumns, resembled
from problems.formats.job_links import read_arcs
from problems.formats.job_values import Values, field_values
from problems.formats.table import Table, header_titles, read_table, simplify
from problems.formats.text import warn
from problems.registry import YIELDING, is_shipped, problem_class, problem_names

_ADVICE = " (to leave a column out, pass --set ignore_columns=NAME)"

Located = tuple[dict[str, Any], list[int]]
"""An instance's JSON form, and the line of each of its jobs."""


def table_problem(
    text: str,
    problem: str | None,
    settings: Collection[str],
    ignored: list[str],
    source: object = "the table",
) -> str | None:
    """The problem that the header and the settings point to, or None if no line is a header of jobs."""
    scores = {}
    for name in [problem] if problem else problem_names():
        columns = JobColumns.of(problem_class(name))
        if columns is None:
            continue
        names = columns.names(text)
        header = header_titles(text, names)
        known = _known_columns(header, names, ignored)
        if "problem" in known and not problem:
            return _stated_problem(text, names, header) or name
        if _describes_jobs(known, columns):
            scores[name] = len(known), columns.covers(known, settings)
    return _best_fitting(scores, source)


def _known_columns(header: list[str], names: Mapping[str, str], ignored: list[str]) -> set[str]:
    keys = {simplify(title) for title in header if title} - set(map(simplify, ignored))
    return {names[key] for key in keys if key in names}


def _stated_problem(text: str, names: Mapping[str, str], header: list[str]) -> str | None:
    """The first entry in the column `problem`."""
    others = [title for title in header if simplify(title) != "problem"]
    cells = read_table(text, names, "", ignored=others).columns["problem"]
    return next(filter(None, cells), None)


def _describes_jobs(known: set[str], columns: JobColumns) -> bool:
    """Names alone could be those of anything."""
    return any(column.partition("[")[0] in columns.job.model_fields for column in known - {"name"})


def _best_fitting(scores: Mapping[str, tuple[int, bool]], source: object) -> str | None:
    """The problem that knows the most columns, and then one that lacks none."""
    best = [name for name, score in scores.items() if score == max(scores.values())]
    released = [name for name in best if not (name in YIELDING and is_shipped(name))]
    if len(best) > 1 and len(released) == 1:
        others = " or ".join(f"--problem {name}" for name in best if name not in released)
        warn(f"{source}: this is read as {released[0]}, but its columns also suit {others}")
        return released[0]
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
    table = _read_cells(text, path, columns, ignored)
    _refuse_settings_in_title(table, [name for name in columns.shared if name not in settings])
    if "name" in table.columns:
        table.refuse_totals("name")
    values = field_values(table, columns, path)
    groups = _rows_by_instance(table, values.pop("instance", None))
    if "objective" not in {*settings, *values}:
        _warn_of_default_objective(values, columns, path)
    instances = []
    for name, rows in groups.items():
        data = {"problem": problem, "name": name} | _instance(table, values, rows, columns)
        instances.append((data, [table.lines[row] for row in rows]))
    return instances


def _read_cells(text: str, path: Path, columns: JobColumns, ignored: list[str]) -> Table:
    names = columns.names(text)
    text_columns = [name for name in names.values() if "[" not in name and not columns.is_numeric(name)]
    given = _known_columns(header_titles(text, names), names, ignored)
    table = read_table(
        text, names, path, text_columns, ignored, _ADVICE, resembled=partial(resembled, names, given)
    )
    if not table.lines:
        raise InputError("the table has a header but no jobs")
    return table


def _rows_by_instance(table: Table, names: list[str | None] | None) -> dict[str | None, list[int]]:
    """`names` is the column `instance`, without which all rows are of one unnamed instance."""
    if names is None:
        return {None: list(range(len(table.lines)))}
    groups: dict[str | None, list[int]] = defaultdict(list)
    for row, name in enumerate(names):
        if name is None:
            raise InputError(f"{table.place(row, 'instance')}: the cell is empty")
        groups[name].append(row)
    return groups


def _warn_of_default_objective(values: Values, columns: JobColumns, path: Path) -> None:
    """Whoever gives due dates or weights may have another objective in mind."""
    objective = columns.model.model_fields.get("objective")
    if objective and not objective.is_required() and values.keys() & {"due", "weight"}:
        warn(f"{path}: the objective is {objective.default}; to change it, pass --set objective=NAME")


def _refuse_settings_in_title(table: Table, fields: list[str]) -> None:
    for line, cells in table.titles:
        words = simplify(" ".join(cells)).split("_", 1)
        if len(words) == 2 and words[0] in fields and words[0] != "problem":
            raise InputError(
                f"line {line} seems to set {words[0]}, which a title cannot; pass --set {words[0]}=VALUE"
            )


def _instance(table: Table, values: Values, rows: list[int], columns: JobColumns) -> dict[str, Any]:
    jobs: list[dict[str, Any]] = [{} for _ in rows]
    data: dict[str, Any] = {"jobs": jobs}
    for name, column in values.items():
        if name in LINKS:
            continue
        if name in columns.job.model_fields:
            _give_to_jobs(jobs, name, [column[row] for row in rows])
        elif (value := _shared_value(table, name, column, rows)) is not None:
            data[name] = value
    if values.keys() & LINKS:
        _add_arcs(data, read_arcs(table, values, rows), columns)
    return data


def _give_to_jobs(jobs: list[dict[str, Any]], name: str, values: list[Any]) -> None:
    for job, value in zip(jobs, values, strict=True):
        if value is not None:
            job[name] = value


def _shared_value(table: Table, name: str, column: list[Any], rows: list[int]) -> Any:
    """An instance-wide field's value, on which all rows that give one must agree."""
    given = [row for row in rows if column[row] is not None]
    for row in given:
        if column[row] != column[given[0]]:
            raise InputError(
                f"{table.place(row, name)}: not as on line {table.lines[given[0]]}; all jobs share it"
            )
    return column[given[0]] if given else None


def _add_arcs(data: dict[str, Any], arcs: list[tuple[int, int]], columns: JobColumns) -> None:
    if "successors" in columns.job.model_fields:
        for before, after in arcs:
            data["jobs"][before].setdefault("successors", []).append(after)
    else:
        data["precedences"] = [*data.get("precedences", ()), *arcs]
