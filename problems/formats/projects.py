"""Project benchmarks: PSPLIB, Patterson and MiniZinc data. Activities count from 1 there, and from 0 here.

Every count that a file states is compared with what follows it, so that a lost number cannot shift the rest.
"""

import re
from collections.abc import Sequence
from typing import Any

from problems.errors import InputError
from problems.formats.minizinc import Assignments
from problems.formats.rows import Line, Row, flat, matrix, number_rows, sizes

_SECTIONS = ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCE AVAILABILITIES")
_MINIZINC = ("n_res", "rc", "n_tasks", "d", "rr", "suc")
_MULTI_MODE = "a multi-mode project"
_TIME_LAGS = "a project with minimal and maximal time lags (RCPSP/max)"
_UNCOVERED_MINIZINC = {"modes": _MULTI_MODE, "n_opt": _MULTI_MODE, "dcons": _TIME_LAGS, "n_dc": _TIME_LAGS}


def patterson(rows: Sequence[Row]) -> dict[str, Any]:
    """`activities resources`, the capacities, then each one's duration, demands and counted successors."""
    count, resources = sizes(rows, "activities and resources")
    capacities = matrix(rows[1:2], 1, resources, "capacities")[0] if resources else []
    jobs, remaining = [], iter(rows[1 + bool(resources) :])
    for row in remaining:
        values, head = list(row.values), resources + 2
        while (len(values) < head or len(values) < head + values[head - 1]) and (
            more := next(remaining, None)
        ):
            values += more.values
        if len(values) < head or len(values) != head + values[head - 1]:
            raise InputError(
                f"line {row.line}: expected a duration, {resources} demands, a count and as many successors"
            )
        jobs.append(_activity(row.line, values[0], values[1 : head - 1], values[head:], count))
    if len(jobs) != count:
        raise InputError(f"there are {len(jobs)} activities, but line {rows[0].line} promises {count}")
    return {"problem": "rcpsp", "capacities": capacities, "jobs": jobs}


def is_psplib(lines: Sequence[Line]) -> bool:
    return any(_section(line) for _, line in lines)


def psplib(text: str) -> dict[str, Any]:
    """A single-mode `.sm` file. Its horizon, due date and costs play no part in the makespan."""
    _refuse_other_projects(text)
    arcs, requests, available = _psplib_sections(text)
    if len(available) != 1:
        raise InputError(f"{_SECTIONS[2]} must have one row of capacities, but has {len(available)}")
    capacities = available[0].values
    for index, row in enumerate(arcs, 1):
        _check_precedence_row(row, index)
    matrix(requests, len(arcs), 3 + len(capacities), "job, mode, duration and demands")
    stated = re.search(r"supersource/sink[ \t]*\):[ \t]*(\d{1,9})", text)
    if stated and int(stated[1]) != len(arcs):
        raise InputError(f"there are {len(arcs)} jobs, but the file's head promises {stated[1]}")
    jobs = []
    for arc, request in zip(arcs, requests, strict=True):
        if request.values[:2] != arc.values[:2]:
            raise InputError(f"line {request.line}: expected job {arc.values[0]} in mode 1")
        duration, demands, successors = request.values[2], request.values[3:], arc.values[3:]
        jobs.append(_activity(arc.line, duration, demands, successors, len(arcs)))
    return {"problem": "rcpsp", "capacities": capacities, "jobs": jobs}


def refuse_time_lags(lines: Sequence[Line]) -> None:
    """ProGen/max puts each arc's lag in brackets, behind the activity's successors."""
    if len(lines) > 1 and re.fullmatch(r"0(\s+\d+){3,}(\s*\[[-\d\s]+\])+", lines[1][1]):
        raise InputError(f"this is {_TIME_LAGS}, which is not covered")


def _refuse_other_projects(text: str) -> None:
    arcs = re.search(r"#modes.*((?:\n[\d \t]*)+)", text)
    if several := arcs and re.search(r"^[ \t]*(\d{1,9})[ \t]+([2-9]|[1-9]\d{1,8})\s", arcs[1], re.MULTILINE):
        raise InputError(
            f"this is {_MULTI_MODE}, which is not covered: job {several[1]} has {several[2]} modes"
        )
    if re.search(r"(nonrenewable|doubly constrained)[ \t]*:[ \t]*[1-9]", text, re.IGNORECASE):
        raise InputError("the project has resources that are not renewable, which rcpsp does not cover")
    if re.search(r"rel\.date.*\n\s*\d+\s+\d+\s+[1-9]", text):
        raise InputError("the project has a release date, which rcpsp does not cover")


def _check_precedence_row(row: Row, job: int) -> None:
    if len(row.values) < 3 or row.values[0] != job or len(row.values) != 3 + row.values[2]:
        raise InputError(f"line {row.line}: expected job {job}, its modes, a count and that many successors")
    if row.values[1] != 1:
        raise InputError(f"line {row.line}: job {job} has {row.values[1]} modes, but rcpsp has one")


def is_minizinc(text: str) -> bool:
    return re.search(r"^[ \t]*(n_res|n_tasks|rc|rr|suc)\s*=", text, re.MULTILINE) is not None


def minizinc(text: str) -> dict[str, Any]:
    """The data of MiniZinc's `rcpsp.mzn`, in which `rr` has a row for each resource."""
    given = Assignments(text)
    for name in given.names & _UNCOVERED_MINIZINC.keys():
        raise InputError(f"this is {_UNCOVERED_MINIZINC[name]}, which is not covered")
    given.require(_MINIZINC)
    numbers = given.numbers
    [resources], [count] = (numbers(name, given[name][1], 1) for name in ("n_res", "n_tasks"))
    capacities, durations = numbers("rc", given["rc"][1], resources), numbers("d", given["d"][1], count)
    rows = [part for part in given["rr"][1].strip("[] \t\n").split("|") if part.strip()]
    demands = flat(Row(0, numbers("rr", row, count)) for row in rows)
    if len(rows) != resources:
        raise InputError(f"line {given['rr'][0]}: rr has {len(rows)} rows, but n_res is {resources}")
    line, listed = given["suc"]
    sets = re.findall(r"\{([^{}]*)\}", listed)
    if len(sets) != count or re.sub(r"\{[^{}]*\}|[\[\],\s]", "", listed):
        raise InputError(f"line {line}: suc must list {count} sets in braces, and has {len(sets)}")
    jobs = [
        _activity(line, durations[j], demands[j::count], numbers("suc", sets[j]), count) for j in range(count)
    ]
    return {"problem": "rcpsp", "capacities": capacities, "jobs": jobs}


def _activity(
    line: int, duration: int, demands: list[int], successors: list[int], count: int
) -> dict[str, Any]:
    for successor in successors:
        if not 1 <= successor <= count:
            raise InputError(
                f"line {line}: the successor {successor} is not among the activities 1 to {count}"
            )
    return {"duration": duration, "demands": demands, "successors": [job - 1 for job in successors]}


def _section(line: str) -> str | None:
    squeezed = "".join(line.upper().split()).rstrip(":")
    return next((name for name in _SECTIONS if squeezed == name.replace(" ", "")), None)


def _psplib_sections(text: str) -> list[list[Row]]:
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for index, line in enumerate(map(str.strip, text.split("\n")), 1):
        if name := _section(line):
            if name in sections:
                raise InputError(f"line {index}: a second section {name}; a PSPLIB file holds one project")
            current = sections[name] = []
        elif not _is_decoration(line):
            current.append((index, line))
    for name in _SECTIONS:
        if name not in sections:
            raise InputError(f"the section {name} is missing")
    return [number_rows(sections[name]) for name in _SECTIONS]


def _is_decoration(line: str) -> bool:
    """Whether it is blank, a rule, a comment, or the headings of a section's columns."""
    is_heading = "jobnr" in line.lower() or re.fullmatch(r"(?i)(R\s*\d+\s*)+", line) is not None
    return not line.strip("*-") or line.startswith("#") or is_heading
