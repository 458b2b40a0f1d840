"""Files that are numbers only. The shape of their rows tells the format, or the user must."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from problems.errors import InputError
from problems.formats import projects, shops
from problems.formats.coupled_tasks import coupled_tasks
from problems.formats.flexible_shops import flexible_job_shop
from problems.formats.flow_shops import flow_shop_matrix
from problems.formats.rows import Row
from problems.formats.text import warn

Form = dict[str, Any]


class _Format(NamedTuple):
    problem: str
    read: Callable[[Sequence[Row]], Form]


def _open_shop_with_routes(rows: Sequence[Row]) -> Form:
    return shops.without_routes(shops.two_matrices(rows))


_PAIRS, _UNEQUAL = _Format("job_shop", shops.job_shop), _Format("job_shop", shops.unequal_routes)
_TWO_MATRICES, _OPEN = _Format("job_shop", shops.two_matrices), _Format("open_shop", shops.open_shop)
_STAGES, _PROJECT = _Format("hybrid_flow_shop", shops.hybrid_flow_shop), _Format("rcpsp", projects.patterson)
_FLOW, _FLEXIBLE = _Format("flow_shop", flow_shop_matrix), _Format("flexible_job_shop", flexible_job_shop)
_TRIPLES = _Format("coupled_task_general", coupled_tasks)

_SILENT = (_FLOW, _OPEN, _TRIPLES)
"""A plain table of numbers fits these whatever it means, so they are read only when asked for."""
_TELLING = ((_PAIRS, _STAGES, _PROJECT), (_TWO_MATRICES, _FLEXIBLE, _UNEQUAL))
"""Where formats of both groups fit, the first group's reading is kept, as the released version has it."""
_ASKED = {
    "job_shop": (_PAIRS, _TWO_MATRICES, _UNEQUAL),
    "flow_shop": (_FLOW, _PAIRS, _TWO_MATRICES),
    "open_shop": (_OPEN, _Format("open_shop", _open_shop_with_routes)),
} | {one.problem: (one,) for one in (_STAGES, _FLEXIBLE, _PROJECT, _TRIPLES)}
PROBLEMS = tuple(_ASKED)


def read_as(rows: Sequence[Row], problem: str, source: object) -> Form:
    """By the first of the problem's formats that fits. If none does, the fault is that of the nearest."""
    for candidate, form in _fitting(rows, _ASKED[problem]).items():
        _warn_of_doubts(rows, candidate, form, source)
        return form
    likely = _likely(rows)
    return (likely if likely and likely in _ASKED[problem] else _ASKED[problem][0]).read(rows)


def recognise(rows: Sequence[Row], source: object) -> Form:
    """By the format that fits. Advice names only the problems whose formats do."""
    silent = _fitting(rows, _SILENT)
    released, later = (_fitting(rows, group) for group in _TELLING)
    named = list(dict.fromkeys(one.problem for one in (*silent, *released, *later)))
    if _TRIPLES in silent and len(named) == 1:
        raise InputError(
            f"line {rows[0].line}: rows of three numbers do not tell their problem. For coupled tasks (first "
            "task, delay, second task), pass --problem coupled_task_general; any other table of jobs needs a "
            "header that names its columns"
        )
    if not named:
        raise InputError(_why_none_fits(rows))
    if silent or len(released or later) > 1:
        what = "a bare matrix does not tell its problem" if silent else "these numbers fit several formats"
        raise InputError(f"{what}; pass {_options(named)}")
    [(chosen, form)] = (released or later).items()
    if others := [problem for problem in named if problem != chosen.problem]:
        warn(f"{source}: this is read as {chosen.problem}, but the numbers also fit {_options(others)}")
    _warn_of_doubts(rows, chosen, form, source)
    return form


def fits(rows: Sequence[Row], problem: str) -> bool:
    return bool(_fitting(rows, _ASKED[problem]))


def _fitting(rows: Sequence[Row], formats: Sequence[_Format]) -> dict[_Format, Form]:
    forms = {}
    for candidate in formats:
        try:
            forms[candidate] = candidate.read(rows)
        except InputError:
            continue
    return forms


def _options(problems: Sequence[str]) -> str:
    return " or ".join(f"--problem {problem}" for problem in problems)


def _warn_of_doubts(rows: Sequence[Row], chosen: _Format, form: Form, source: object) -> None:
    jobs, machines = [*rows[0].values, 0, 0][:2]
    if chosen is _FLOW and jobs == machines > 1 and len(rows[0].values) == 2:
        warn(f"{source}: the matrix is square; its rows are read as machines, as in Taillard's files")
    elif chosen is _TWO_MATRICES and machines > 1:
        if all(sorted(job["durations"]) == [*range(1, machines + 1)] for job in form["jobs"]):
            warn(f"{source}: either matrix could be that of the machines; the second is read so")
    elif chosen is _UNEQUAL:
        odd = [row for row in rows[1:] if len(row.values) != 2 * machines]
        if len(odd) == 1 < jobs:
            warn(
                f"{source}: line {odd[0].line} has {len(odd[0].values) // 2} operations, and every other job "
                f"{machines}; is the file damaged?"
            )


def _why_none_fits(rows: Sequence[Row]) -> str:
    likely = _likely(rows)
    if likely is None:
        return (
            f"line {rows[0].line}: bare numbers do not tell their problem. A table of jobs needs a "
            "header that names its columns, and a shop or project starts with its sizes"
        )
    try:
        likely.read(rows)
    except InputError as error:
        return (
            f"these numbers fit no format (as {'a matrix' if likely is _FLOW else likely.problem}: {error})"
        )
    raise AssertionError("a format fits")


def _likely(rows: Sequence[Row]) -> _Format | None:
    """The format that the first rows and the usual width point to, in a file that may be damaged."""
    head, widths = rows[0].values, sorted(len(row.values) for row in rows[1:] or rows)
    typical = widths[len(widths) // 2]
    if len(head) != 2:
        return {3: _TRIPLES if typical == 3 else _FLEXIBLE}.get(len(head))
    jobs, machines = head
    if typical == machines:
        return _TWO_MATRICES if len(rows) > 1 + 1.5 * jobs else _FLOW
    if len(rows) > 1 and len(rows[1].values) == machines:
        return _STAGES if typical == jobs else _PROJECT
    if typical == jobs and len(rows) == 1 + machines:
        return _FLOW
    return _PAIRS if typical == 2 * machines else _UNEQUAL
