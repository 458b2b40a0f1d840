"""`starts`: a row for each job, with the start of each of its operations."""

import heapq
from collections.abc import Sequence
from typing import Any

from problems.errors import ScheduleError
from problems.schedule import Piece

Rows = Sequence[Sequence[float]]


def _job_shop(shop: Any, rows: Rows) -> list[Piece]:
    return _pieces(rows, [job.durations for job in shop.jobs], [job.machines for job in shop.jobs])


def _open_shop(shop: Any, rows: Rows) -> list[Piece]:
    return _pieces(rows, [job.durations for job in shop.jobs], [range(shop.machines)] * len(shop.jobs))


def _unit_open_shop(shop: Any, rows: Rows) -> list[Piece]:
    return _pieces(rows, [[1] * shop.machines] * len(shop.jobs), [range(shop.machines)] * len(shop.jobs))


def _hybrid_flow_shop(shop: Any, rows: Rows) -> list[Piece]:
    pieces, stages = _pieces(rows, [job.durations for job in shop.jobs]), len(shop.machines)
    return [
        p for stage, count in enumerate(shop.machines) for p in _on_machines(pieces[stage::stages], count)
    ]


def _project(project: Any, rows: Rows) -> list[Piece]:
    return _pieces(rows, [[job.duration] for job in project.jobs])


def _machine(instance: Any, rows: Rows) -> list[Piece]:
    return _on_machines(_pieces(rows, instance.columns.duration[:, None].tolist()), instance.machines)


def _radar(radar: Any, rows: Rows) -> list[Piece]:
    return _on_machines(_pieces(rows, [[job.duration] * job.count for job in radar.jobs]), 1)


def _coupled_task(instance: Any, rows: Rows) -> list[Piece]:
    """A row has the start of the first task alone, which settles the second."""
    pieces = []
    for first in _on_machines(_pieces(rows, [[instance.p]] * len(instance.jobs)), 1):
        start = first.end + instance.p
        pieces += [first, Piece(first.job, 1, 0, start, start + instance.jobs[first.job].beta * start)]
    return pieces


def _coupled_task_general(instance: Any, rows: Rows) -> list[Piece]:
    """Likewise."""
    firsts = _pieces(rows, [[job.first] for job in instance.jobs], [[0]] * len(instance.jobs))
    seconds = (
        Piece(first.job, 1, 0, first.end + job.delay, first.end + job.delay + job.second)
        for first, job in zip(firsts, instance.jobs, strict=True)
    )
    return [*firsts, *seconds]


def _pieces(rows: Rows, durations: Rows, machines: Sequence[Sequence[int]] | None = None) -> list[Piece]:
    rows = _shaped(rows, [len(own) for own in durations])
    return [
        Piece(job, operation, machines[job][operation] if machines else None, start, start + duration)
        for job, (row, own) in enumerate(zip(rows, durations, strict=True))
        for operation, (start, duration) in enumerate(zip(row, own, strict=True))
    ]


def _shaped(rows: Rows, counts: list[int]) -> Rows:
    """Jobs of one operation may all stand on one line."""
    if len(rows) == 1 and set(counts) == {1}:
        rows = [[start] for start in rows[0]]
    if len(rows) != len(counts):
        raise ScheduleError(f"there are starts for {len(rows)} jobs, but the instance has {len(counts)}")
    for job, (row, count) in enumerate(zip(rows, counts, strict=True)):
        if len(row) != count:
            raise ScheduleError(f"job {job} (counted from 0) has {len(row)} starts for {count} operations")
    return rows


def _on_machines(pieces: list[Piece], count: int) -> list[Piece]:
    """Each piece on the machine that has been free for longest. They overlap only if they must."""
    free: list[tuple[float, int]] = [(0, machine) for machine in range(min(count, len(pieces)))]
    placed = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        placed.append(piece._replace(machine=free[0][1]))
        if piece.end > piece.start:
            heapq.heapreplace(free, (piece.end, free[0][1]))
    return placed


DECODERS = {
    "job_shop": _job_shop,
    "open_shop": _open_shop,
    "flow_shop": _open_shop,
    "hybrid_flow_shop": _hybrid_flow_shop,
    "rcpsp": _project,
    "machine": _machine,
    "radar": _radar,
    "coupled_task": _coupled_task,
    "coupled_task_general": _coupled_task_general,
    "uet_open_shop": _unit_open_shop,
}
