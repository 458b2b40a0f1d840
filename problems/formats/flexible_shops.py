"""Flexible job shops in the format of Brandimarte (1993), and of Hurink, Jurisch and Thole (1994)."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from problems.errors import InputError
from problems.formats.rows import Line, Row, is_caption, require_rows, sizes

_HEAD = re.compile(r"(\d+(?:\.0+)?[\s;]+\d+(?:\.0+)?)[\s;]+\d+[.,]\d+[\s;]*|(\d+,\s*\d+),\s*\d+\.\d+[\s,]*")


def with_whole_flexibility(lines: Sequence[Line]) -> list[Line]:
    """The lines, with 1 in place of a fraction that is the third number of the first row.

    That is the mean count of an operation's machines, which plays no part. Among triples it is a slip.
    """
    first = next((index for index, (_, line) in enumerate(lines) if not is_caption(line)), len(lines))
    head = _HEAD.fullmatch(lines[first][1]) if first < len(lines) else None
    if not head or all(len(re.findall(r"[^\s,;]+", line)) == 3 for _, line in lines[first + 1 :]):
        return list(lines)
    if re.search(r"[.,]0+\W*$", head[0]):
        return list(lines)  # a whole number, which another format may need
    whole = f"{head[1]} 1" if head[1] else f"{head[2]},1"
    return [*lines[:first], (lines[first][0], whole), *lines[first + 1 :]]


def flexible_job_shop(rows: Sequence[Row]) -> dict[str, Any]:
    """`jobs machines [flexibility]`. Then each job's number of operations, and for each of those a count and
    that many `machine duration` pairs. Machines count from 1, unless one is 0."""
    head = [Row(row.line, row.values[:2] if len(row.values) == 3 else row.values) for row in rows[:1]]
    count, machines = sizes(head, "jobs and machines")
    remaining = iter(rows[1:])
    found = [(row, _operations(row, remaining)) for row in remaining]
    require_rows([row for row, _ in found], count, "operations")
    first = int(all(0 not in pairs[0::2] for _, job in found for pairs in job))
    jobs = [{"operations": [_operation(row, pairs, first, machines) for pairs in job]} for row, job in found]
    return {"problem": "flexible_job_shop", "jobs": jobs}


def _operations(row: Row, remaining: Iterator[Row]) -> list[list[int]]:
    """A job starts on a line of its own, and may go on over the next ones."""
    values, place = list(row.values), 1
    operations: list[list[int]] = []
    fault = f"line {row.line}: expected the number of operations, and for each a count and that many pairs"
    while not values or len(operations) < values[0]:
        if place < len(values) and place + 2 * values[place] < len(values):
            operations.append(values[place + 1 : place + 1 + 2 * values[place]])
            place += 1 + 2 * values[place]
        elif more := next(remaining, None):
            values += more.values
        else:
            raise InputError(fault)
    if place != len(values) or not operations or not all(operations):
        raise InputError(fault)
    return operations


def _operation(row: Row, pairs: list[int], first: int, machines: int) -> dict[str, list[int]]:
    if (highest := max(pairs[0::2])) >= first + machines:
        raise InputError(f"line {row.line}: machine {highest} is not among {first} to {first + machines - 1}")
    if len(set(pairs[0::2])) < len(pairs) // 2:
        raise InputError(f"line {row.line}: an operation names a machine twice")
    return {"machines": [machine - first for machine in pairs[0::2]], "durations": pairs[1::2]}
