"""`permutation`: one order, in which jobs or operations are placed as early as they can go."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from problems.errors import ScheduleError
from problems.schedule import Piece
from problems.solutions.counting import once_each, require_listed
from problems.solutions.machine_orders import duration_on

_WHERE = "the permutation"


def _job_shop(shop: Any, order: Sequence[int]) -> list[Piece]:
    """Each job once, for the same order on all machines; or else once for each of its operations."""
    counts = {index: len(job.machines) for index, job in enumerate(shop.jobs)}
    if len(order) <= len(counts):
        require_listed(order, once_each(len(counts)), _WHERE)
        order = [job for job in order for _ in range(counts[job])]
    require_listed(order, counts, _WHERE)
    remaining = [enumerate(zip(job.machines, job.durations, strict=True)) for job in shop.jobs]
    steps = ((job, *next(remaining[job])) for job in order)
    return _appended([(job, operation, machine, time) for job, operation, (machine, time) in steps])


def _flow_shop(shop: Any, order: Sequence[int]) -> list[Piece]:
    require_listed(order, once_each(len(shop.jobs)), _WHERE)
    return _appended([(job, k, k, time) for job in order for k, time in enumerate(shop.jobs[job].durations)])


def _open_shop(shop: Any, order: Sequence[int]) -> list[Piece]:
    """Of the operations, numbered job by job."""
    require_listed(order, once_each(len(shop.jobs) * shop.machines), _WHERE, "operation")
    cells = (divmod(index, shop.machines) for index in order)
    return _appended([(job, machine, machine, shop.jobs[job].durations[machine]) for job, machine in cells])


def _appended(operations: list[tuple[int, int, int, int]]) -> list[Piece]:
    """Each (job, operation, machine, duration) follows all earlier ones of its job and of its machine."""
    job_free: dict[int, int] = defaultdict(int)
    machine_free: dict[int, int] = defaultdict(int)
    pieces = []
    for job, operation, machine, duration in operations:
        start = max(job_free[job], machine_free[machine])
        job_free[job] = machine_free[machine] = start + duration
        pieces.append(Piece(job, operation, machine, start, start + duration))
    return pieces


def _hybrid_flow_shop(shop: Any, order: Sequence[int]) -> list[Piece]:
    """Of the jobs at the first stage. Later stages serve them as they arrive, on the machine first free."""
    require_listed(order, once_each(len(shop.jobs)), _WHERE)
    arrival, pieces = dict.fromkeys(order, 0), []
    for stage, count in enumerate(shop.machines):
        free = [0] * min(count, len(order))
        order = sorted(order, key=arrival.__getitem__)
        for job in order:
            machine = free.index(min(free))
            start = max(arrival[job], free[machine])
            arrival[job] = free[machine] = start + shop.jobs[job].durations[stage]
            pieces.append(Piece(job, stage, machine, start, arrival[job]))
    return pieces


def _machine(instance: Any, order: Sequence[int]) -> list[Piece]:
    """Each job goes last on the machine where it ends first; of several, on the one free for longest."""
    require_listed(order, once_each(len(instance.jobs)), _WHERE)
    before = _predecessors(order, instance.precedences)
    free: list[float] = [0] * (
        min(instance.machines, len(order)) if instance.identical else instance.machines
    )
    release = instance.columns.release.tolist()
    pieces: dict[int, Piece] = {}
    for job in order:
        ready = max([release[job], *(pieces[other].end for other in before[job])])
        end, since, machine = min(
            (max(ready, since) + duration_on(instance, job, machine), since, machine)
            for machine, since in enumerate(free)
        )
        pieces[job], free[machine] = Piece(job, 0, machine, max(ready, since), end), end
    return list(pieces.values())


def _project(project: Any, order: Sequence[int]) -> list[Piece]:
    """An activity list, decoded by the serial generation scheme."""
    require_listed(order, once_each(len(project.jobs)), _WHERE)
    arcs = [(index, later) for index, job in enumerate(project.jobs) for later in job.successors]
    before, profile = _predecessors(order, arcs), _Profile(project.capacities)
    pieces: dict[int, Piece] = {}
    for index in order:
        job, start = project.jobs[index], max((pieces[other].end for other in before[index]), default=0)
        if job.duration:
            start = profile.take(int(start), job.duration, job.demands)
        pieces[index] = Piece(index, 0, None, start, start + job.duration)
    return list(pieces.values())


def _predecessors(order: Sequence[int], arcs: Sequence[tuple[int, int]]) -> dict[int, list[int]]:
    place, before = {job: place for place, job in enumerate(order)}, defaultdict(list)
    for earlier, later in arcs:
        if place[later] < place[earlier]:
            raise ScheduleError(
                f"{_WHERE} lists job {later} before its predecessor {earlier} (counted from 0)"
            )
        before[later].append(earlier)
    return before


class _Profile:
    """What is `free` of each resource from each of the `times` on."""

    def __init__(self, capacities: Sequence[int]) -> None:
        self.times, self.free = [0], [list(capacities)]

    def take(self, start: int, duration: int, demands: Sequence[int]) -> int:
        """Take the demands at the first time from `start` on with room for them, and return that time."""
        step = bisect_right(self.times, start) - 1
        while step < len(self.times) and self.times[step] < start + duration:
            if any(demand > free for demand, free in zip(demands, self.free[step], strict=True)):
                start = self.times[step + 1]
            step += 1
        for step in range(self._split(start), self._split(start + duration)):
            self.free[step] = [free - demand for demand, free in zip(demands, self.free[step], strict=True)]
        return start

    def _split(self, time: int) -> int:
        """The step that begins at `time`."""
        step = bisect_right(self.times, time) - 1
        if self.times[step] < time:
            step += 1
            self.times.insert(step, time)
            self.free.insert(step, self.free[step - 1])
        return step


DECODERS = {
    "job_shop": _job_shop,
    "flow_shop": _flow_shop,
    "open_shop": _open_shop,
    "hybrid_flow_shop": _hybrid_flow_shop,
    "rcpsp": _project,
    "machine": _machine,
}
