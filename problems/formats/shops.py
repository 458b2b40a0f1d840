"""Shop benchmarks: job shops of the OR-Library and of Taillard, open shops and hybrid flow shops."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from problems.errors import InputError
from problems.formats.rows import Line, Row, is_caption, matrix, number_rows, require_rows, sizes
from problems.formats.text import about

_NAMED = re.compile(r"instance\s+(\S+)", re.IGNORECASE)
_TIMES = re.compile(r"(processing\s+)?times[\s:,;]*", re.IGNORECASE)
_MACHINES = re.compile(r"machines[\s:,;]*", re.IGNORECASE)
LOOK_ALIKE = "Taillard's open shops and job shops look alike: pass --problem open_shop or job_shop"
_FLOW_SHOP_HEAD = 5
"""The numbers above a flow shop of Taillard's. His other shops have a second seed."""


def job_shop(rows: Sequence[Row]) -> dict[str, Any]:
    """`jobs machines`, then a row of `machine duration` pairs for each job."""
    jobs, machines = sizes(rows, "jobs and machines")
    pairs = matrix(rows[1:], jobs, 2 * machines, "machine and duration pairs")
    return routed(rows[1:], [row[0::2] for row in pairs], [row[1::2] for row in pairs], machines)


def unequal_routes(rows: Sequence[Row]) -> dict[str, Any]:
    """The same, with any number of pairs in a row."""
    jobs, machines = sizes(rows, "jobs and machines")
    body = rows[1:]
    for row in body[:jobs]:
        if len(row.values) % 2 or not row.values:
            raise InputError(
                f"line {row.line} has {len(row.values)} numbers, which make no machine and duration pairs"
            )
    require_rows(body, jobs, "machine and duration pairs")
    return routed(body, [row.values[0::2] for row in body], [row.values[1::2] for row in body], machines)


def two_matrices(rows: Sequence[Row]) -> dict[str, Any]:
    """Taillard's without its captions: the sizes, then matrices of times and of machines, in either order."""
    jobs, machines = sizes(without_seeds(rows), "jobs and machines")
    numbers = matrix(rows[1:], 2 * jobs, machines, "times and machines")
    times, routes, lines = numbers[:jobs], numbers[jobs:], rows[1 + jobs :]
    if _are_routes(times) and not _are_routes(routes):
        times, routes, lines = routes, times, rows[1 : 1 + jobs]
    return _permuted(lines, routes, times, machines)


def _are_routes(rows: list[list[int]]) -> bool:
    return all(sorted(row) in ([*range(len(row))], [*range(1, len(row) + 1)]) for row in rows)


def without_seeds(rows: Sequence[Row]) -> list[Row]:
    """The first row, less the seeds and the two bounds that follow Taillard's sizes."""
    return [Row(row.line, row.values[:2] if len(row.values) in (5, 6) else row.values) for row in rows[:1]]


def open_shop(rows: Sequence[Row]) -> dict[str, Any]:
    """`jobs machines`, then durations with a row for each job, or else for each machine."""
    jobs, machines = sizes(rows, "jobs and machines")
    durations = durations_by_job(rows[1:], jobs, machines)
    return {"problem": "open_shop", "jobs": [{"durations": row} for row in durations]}


def durations_by_job(rows: Sequence[Row], jobs: int, machines: int) -> list[list[int]]:
    """From a matrix with a row for each job, or else for each machine."""
    if jobs != machines and len(rows) == machines and rows and len(rows[-1].values) == jobs:
        return transposed(matrix(rows, machines, jobs, "durations"))
    return matrix(rows, jobs, machines, "durations")


def hybrid_flow_shop(rows: Sequence[Row]) -> dict[str, Any]:
    """`jobs stages`, the machines at each stage, then a row of durations for each stage."""
    jobs, stages = sizes(rows, "jobs and stages")
    [machines] = matrix(rows[1:2], 1, stages, "machine counts")
    return _staged(machines, matrix(rows[2:], stages, jobs, "durations"))


def is_collection(lines: Sequence[Line], ruled: bool) -> bool:
    """Whether instances are named as in the OR-Library. One name without its rules is only a title."""
    return sum(bool(_NAMED.fullmatch(line)) for _, line in lines) + ruled > 1


def collection(lines: Sequence[Line]) -> list[dict[str, Any]]:
    """Job shops, each below a line `instance NAME` and a description."""
    starts = [index for index, (_, line) in enumerate(lines) if _NAMED.fullmatch(line)]
    instances = []
    if starts[0] and not is_caption(lines[starts[0] - 1][1]):
        raise InputError(f"line {lines[starts[0] - 1][0]}: these numbers follow no line 'instance NAME'")
    for start, end in pairwise([*starts, len(lines)]):
        name = lines[start][1].split()[1]
        with about(f"instance {name:.60}"):
            instances.append(job_shop(number_rows(lines[start + 1 : end])) | {"name": name})
    return instances


def is_taillard(lines: Sequence[Line]) -> bool:
    """Whether a caption for the times follows a row of sizes, seeds and bounds."""
    return any(_TIMES.fullmatch(line) and len(above.split()) > 2 for (_, above), (_, line) in pairwise(lines))


def taillard(lines: Sequence[Line], problem: str | None) -> list[dict[str, Any]]:
    """Each instance has a row that starts with its sizes, a matrix of times, and one of machines from 1."""
    starts = [index - 1 for index, (_, line) in enumerate(lines) if index and _TIMES.fullmatch(line)]
    instances = []
    for start, end in pairwise([*starts, len(lines)]):
        while end < len(lines) and end > start + 2 and is_caption(lines[end - 1][1]):
            end -= 1
        instances.append(_taillard_instance(lines[start:end], problem))
    return instances


def _taillard_instance(lines: Sequence[Line], problem: str | None) -> dict[str, Any]:
    head = [Row(row.line, row.values[:2]) for row in number_rows(lines[:1])]
    jobs, machines = sizes(head, "jobs and machines")
    caption_line, caption = lines[1]
    split = _machines_caption(lines)
    times, routes = number_rows(lines[2:split]), number_rows(lines[split + 1 :])
    if split == len(lines):
        if problem == "hybrid_flow_shop":
            return _staged([1] * len(times), matrix(times, machines, jobs, "times"))
        if problem == "flow_shop" or (problem is None and len(lines[0][1].split()) == _FLOW_SHOP_HEAD):
            by_job = transposed(matrix(times, machines, jobs, "times"))
            return {"problem": "flow_shop", "jobs": [{"durations": row} for row in by_job]}
        raise InputError(
            f"line {caption_line}: no 'Machines' follow these times; for a flow shop, pass "
            "--problem flow_shop, or --problem hybrid_flow_shop if jobs may overtake each other"
        )
    if problem is None and caption.lower().startswith("processing"):
        raise InputError(LOOK_ALIKE)
    shop = _permuted(
        routes, matrix(routes, jobs, machines, "machines"), matrix(times, jobs, machines, "times"), machines
    )
    return without_routes(shop) if problem == "open_shop" else shop


def _permuted(
    rows: Sequence[Row], routes: list[list[int]], times: list[list[int]], count: int
) -> dict[str, Any]:
    """A job shop in which each job visits each machine once."""
    shop = routed(rows, routes, times, count)
    for row in rows:
        if len(set(row.values)) < count:
            raise InputError(f"line {row.line} names a machine twice")
    return shop


def _machines_caption(lines: Sequence[Line]) -> int:
    """Its position, or the number of lines if there is none."""
    return next((index for index, (_, line) in enumerate(lines) if _MACHINES.fullmatch(line)), len(lines))


def without_routes(shop: dict[str, Any]) -> dict[str, Any]:
    """The open shop with a job shop's durations, in the order of the machines."""
    by_machine = (sorted(zip(job["machines"], job["durations"], strict=True)) for job in shop["jobs"])
    return {"problem": "open_shop", "jobs": [{"durations": [time for _, time in job]} for job in by_machine]}


def routed(
    rows: Sequence[Row], routes: list[list[int]], durations: list[list[int]], count: int
) -> dict[str, Any]:
    """Machines count from 1 if none is 0 and the last is `count`."""
    used = {machine for route in routes for machine in route}
    first = int(0 not in used and count in used)
    for row, route in zip(rows, routes, strict=True):
        if route and max(route) - first >= count:
            raise InputError(
                f"line {row.line}: machine {max(route)} is not among {first} to {first + count - 1}"
            )
    jobs = [
        {"machines": [machine - first for machine in route], "durations": times}
        for route, times in zip(routes, durations, strict=True)
    ]
    return {"problem": "job_shop", "jobs": jobs}


def _staged(machines: list[int], by_stage: list[list[int]]) -> dict[str, Any]:
    jobs = [{"durations": row} for row in transposed(by_stage)]
    return {"problem": "hybrid_flow_shop", "machines": machines, "jobs": jobs}


def transposed(rows: list[list[int]]) -> list[list[int]]:
    return [list(column) for column in zip(*rows, strict=True)]
