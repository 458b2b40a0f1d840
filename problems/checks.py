"""Rules that many checkers share. Each raises `ScheduleError`, and takes O(n log n) for n pieces."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from problems.errors import ScheduleError
from problems.schedule import Schedule


def forbid(schedule: Schedule, broken: NDArray[np.bool_], rule: str) -> None:
    """Refuse the first piece for which `broken` holds; `rule` goes on from "job 3, operation 0"."""
    if broken.any():
        raise ScheduleError(f"{_describe(schedule, int(broken.argmax()))} {rule}")


def require_integral(schedule: Schedule) -> None:
    if not schedule.integral:
        raise ScheduleError("times must be whole numbers, of at most 2^53")


def operation_index(schedule: Schedule, counts: ArrayLike) -> NDArray[np.int64]:
    """Number the operations job after job, job j having `counts[j]`, and return each piece's number."""
    sizes = np.asarray(counts, dtype=np.int64)
    forbid(schedule, schedule.job >= len(sizes), "is of a job that the instance does not have")
    forbid(schedule, schedule.operation >= sizes[schedule.job], "is no operation of that job")
    return (np.cumsum(sizes) - sizes)[schedule.job] + schedule.operation


def one_piece_each(schedule: Schedule, counts: ArrayLike) -> Schedule:
    """Require one piece for every operation, and return the schedule sorted by job and operation."""
    sizes = np.asarray(counts, dtype=np.int64)
    index = operation_index(schedule, sizes)
    pieces = np.bincount(index, minlength=sizes.sum())
    forbid(schedule, pieces[index] > 1, "is scheduled more than once")
    if not pieces.all():
        missing, ends = pieces.argmin(), np.cumsum(sizes)
        job = np.searchsorted(ends, missing, side="right")
        raise ScheduleError(f"job {job}, operation {missing - ends[job] + sizes[job]} is not scheduled")
    order = np.argsort(index)
    return Schedule.from_columns([column[order] for column in schedule.columns()])


def no_overlap(
    schedule: Schedule, resource: ArrayLike, where: str, tolerance: float | NDArray[Any] = 0
) -> None:
    """Pieces with equal `resource` do not overlap by more than `tolerance`; empty pieces take no room."""
    resources = np.broadcast_to(resource, len(schedule))
    slack = np.broadcast_to(tolerance, len(schedule))
    order = np.lexsort((schedule.end, schedule.start, resources))
    order = order[schedule.end[order] - schedule.start[order] > slack[order]]
    first, second = order[:-1], order[1:]
    clash = (resources[first] == resources[second]) & (
        schedule.end[first] - schedule.start[second] > slack[second]
    )
    if clash.any():
        one, other = int(first[clash.argmax()]), int(second[clash.argmax()])
        raise ScheduleError(f"{_describe(schedule, one)} overlaps {_describe(schedule, other)} {where}")


def _describe(schedule: Schedule, piece: int) -> str:
    job, operation, _, start, end = (column[piece].item() for column in schedule.columns())
    return f"job {job}, operation {operation} at [{start}, {end})"
