"""`machine_orders`: a row for each machine, with its jobs in order. Each starts as early as that allows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

from problems.errors import ScheduleError
from problems.schedule import Piece
from problems.solutions.counting import once_each, require_listed

Rows = Sequence[Sequence[int]]
Key = tuple[int, int]
"""A job and one of its operations."""


class _Operation(NamedTuple):
    key: Key
    machine: int
    duration: float
    release: float = 0


def _job_shop(shop: Any, rows: Rows) -> list[Piece]:
    """A job that visits a machine twice is listed there twice."""
    visits: list[dict[int, list[int]]] = [defaultdict(list) for _ in range(shop.machines)]
    for index, job in enumerate(shop.jobs):
        for operation, machine in enumerate(job.machines):
            visits[machine][index].append(operation)
    sequences = []
    for machine, (row, own) in enumerate(zip(_padded(rows, shop.machines), visits, strict=True)):
        require_listed(row, {job: len(operations) for job, operations in own.items()}, f"machine {machine}")
        keys = [(job, own[job].pop(0)) for job in row]
        sequences.append([_Operation(key, machine, shop.jobs[key[0]].durations[key[1]]) for key in keys])
    return _earliest(sequences, _job_arcs(shop))


def _flow_shop(shop: Any, rows: Rows) -> list[Piece]:
    """The checker sees to it that the orders agree."""
    sequences = []
    for machine, row in enumerate(_padded(rows, shop.machines)):
        require_listed(row, once_each(len(shop.jobs)), f"machine {machine}")
        sequences.append(
            [_Operation((job, machine), machine, shop.jobs[job].durations[machine]) for job in row]
        )
    return _earliest(sequences, _job_arcs(shop))


def _hybrid_flow_shop(shop: Any, rows: Rows) -> list[Piece]:
    """The machines come stage by stage."""
    rows, sequences = _padded(rows, sum(shop.machines)), []
    for stage, (first, end) in enumerate(pairwise(accumulate(shop.machines, initial=0))):
        require_listed(chain(*rows[first:end]), once_each(len(shop.jobs)), f"stage {stage}")
        for machine, row in enumerate(rows[first:end]):
            sequences.append(
                [_Operation((job, stage), machine, shop.jobs[job].durations[stage]) for job in row]
            )
    return _earliest(sequences, _job_arcs(shop))


def _machine(instance: Any, rows: Rows) -> list[Piece]:
    _require_at_most(rows, instance.machines)
    require_listed(chain(*rows), once_each(len(instance.jobs)), "the solution")
    release = instance.columns.release.tolist()
    sequences = [
        [_Operation((job, 0), machine, duration_on(instance, job, machine), release[job]) for job in row]
        for machine, row in enumerate(rows)
    ]
    return _earliest(sequences, [((before, 0), (after, 0)) for before, after in instance.precedences])


def duration_on(instance: Any, job: int, machine: int) -> float:
    """For a `machine` instance, whether its machines are identical, uniform or unrelated."""
    if instance.durations is not None:
        return int(instance.durations[job, machine])
    duration = int(instance.columns.duration[job])
    return duration / instance.speeds[machine] if instance.speeds else duration


def _require_at_most(rows: Rows, machines: int) -> None:
    if len(rows) > machines:
        raise ScheduleError(
            f"there are {len(rows)} lines, one for each machine, but only {machines} machines"
        )


def _padded(rows: Rows, machines: int) -> Rows:
    _require_at_most(rows, machines)
    return [*rows, *[()] * (machines - len(rows))]


def _job_arcs(shop: Any) -> list[tuple[Key, Key]]:
    return [((j, k - 1), (j, k)) for j, job in enumerate(shop.jobs) for k in range(1, len(job.durations))]


def _earliest(sequences: list[list[_Operation]], arcs: Iterable[tuple[Key, Key]]) -> list[Piece]:
    """The semi-active schedule of the machines' sequences, under the arcs of the instance."""
    operations = {operation.key: operation for operation in chain(*sequences)}
    before: dict[Key, list[Key]] = {key: [] for key in operations}
    on_machines = (pairwise(operation.key for operation in sequence) for sequence in sequences)
    for earlier, later in chain(arcs, *on_machines):
        before[later].append(earlier)
    pieces: dict[Key, Piece] = {}
    for key in _in_order(before):
        _, machine, duration, release = operations[key]
        start = max([release, *(pieces[earlier].end for earlier in before[key])])
        pieces[key] = Piece(*key, machine, start, start + duration)
    return list(pieces.values())


def _in_order(before: dict[Key, list[Key]]) -> list[Key]:
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError as error:
        jobs = ", ".join(map(str, dict.fromkeys(job for job, _ in error.args[1])))
        raise ScheduleError(
            f"in these orders, the jobs {jobs:.200} wait for each other in a circle"
        ) from None


DECODERS = {
    "job_shop": _job_shop,
    "flow_shop": _flow_shop,
    "hybrid_flow_shop": _hybrid_flow_shop,
    "machine": _machine,
}
