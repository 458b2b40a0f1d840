"""The OR-Library's weighted tardiness sets: for each instance, n durations, n weights and n due dates."""

import re
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import accumulate
from typing import Any

from problems.errors import InputError
from problems.formats.rows import Row, flat
from problems.formats.text import about, warn

VALUES_NAME = re.compile(r"wt(opt|best)\d+[a-z]?", re.IGNORECASE)
"""The stem of a file with the values of a set."""
IF_COUPLED = (
    "if each row is a coupled task's first task, delay and second task, pass --problem coupled_task_general"
)
_SIZES = (40, 50, 100)
_LONGEST, _HEAVIEST = 100, 10


def read_sets(rows: Sequence[Row], stem: str, jobs: Any, source: object) -> list[dict[str, Any]]:
    """`jobs` is the size of an instance, if the user gave it."""
    values = flat(rows)
    size = jobs if jobs is not None else recognised_size(values) or named_size(stem)
    with about(f"{IF_COUPLED}. Otherwise") if size is None and are_triples(rows) else nullcontext():
        instances = weighted_tardiness(values, size)
    if are_triples(rows) and len(rows) > 1:
        warn(f"{source}: read as {size} durations, then {size} weights, then {size} due dates; {IF_COUPLED}")
    return instances


def are_triples(rows: Sequence[Row]) -> bool:
    return all(len(row.values) == 3 for row in rows)


def suggested_size(rows: Sequence[Row]) -> int | None:
    """The least n for which each list starts a line, and the weights are the smallest numbers."""
    values, size = flat(rows), 0
    starts = set(accumulate((len(row.values) for row in rows), initial=0))
    for row in rows[: len(rows) // 3]:
        size += len(row.values)
        if size > 3 and len(values) % (3 * size) == 0 and starts.issuperset(range(0, len(values), size)):
            durations, weights, dues = (sum(values[part * size : (part + 1) * size]) for part in range(3))
            if 2 * weights <= min(durations, dues) or (weights <= durations and 2 * durations <= dues):
                return size
    return None


def recognised_size(values: list[int]) -> int | None:
    """The file does not state n. Only the true one puts every duration and weight within the sets' ranges."""
    fitting = [
        size for size in _SIZES if values and len(values) % (3 * size) == 0 and _in_range(values, size)
    ]
    return fitting[0] if len(fitting) == 1 else None


def named_size(stem: str) -> int | None:
    """The number of jobs that a file name such as `wt40` tells."""
    match = re.fullmatch(r"wt([1-9]\d*)", stem, re.IGNORECASE)
    return int(match[1]) if match else None


def weighted_tardiness(values: list[int], size: Any) -> list[dict[str, Any]]:
    """Instances of `size` jobs, each given as durations, weights and due dates (OR-Library)."""
    if size is None:
        raise InputError(
            "the file does not say how many jobs an instance has; for durations, weights and due dates "
            "as in the OR-Library, pass --set jobs=N"
        )
    if not re.fullmatch(r"[1-9][0-9]{0,8}", str(size)):
        raise InputError(f"jobs: must be the number of jobs of an instance, not {size!r:.40}")
    size = int(size)
    if len(values) % (3 * size):
        raise InputError(
            f"{len(values)} numbers do not make instances of {size} durations, weights and due dates"
        )
    parts = [values[start : start + size] for start in range(0, len(values), size)]
    return [
        {
            "problem": "machine",
            "objective": "weighted_tardiness",
            "jobs": [
                {"duration": duration, "weight": weight, "due": due}
                for duration, weight, due in zip(*parts[first : first + 3], strict=True)
            ],
        }
        for first in range(0, len(parts), 3)
    ]


def _in_range(values: list[int], size: int) -> bool:
    largest = (_LONGEST, _HEAVIEST)
    return all(1 <= value <= largest[part] for at, value in enumerate(values) if (part := at // size % 3) < 2)
