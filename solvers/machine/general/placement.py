"""From times to schedules: machines for jobs whose times are known, and preemptive rules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush

import numpy as np
from numpy.typing import ArrayLike

from problems.schedule import Piece, Schedule


def on_machines(job: ArrayLike, start: ArrayLike, end: ArrayLike, size: ArrayLike = 1) -> Schedule:
    """Give each run of a job the lowest `size` free machines, which uses no more than the peak load."""
    runs = np.broadcast_arrays(start, end, job, size)
    free: list[int] = []
    busy: list[tuple[float, int]] = []
    pieces = []
    for begin, finish, index, width in sorted(zip(*(column.tolist() for column in runs), strict=True)):
        while busy and busy[0][0] <= begin:
            heappush(free, heappop(busy)[1])
        for _ in range(width):
            machine = heappop(free) if free else len(busy)
            heappush(busy, (finish, machine))
            pieces.append((index, 0, machine, begin, finish))
    return Schedule.from_columns(list(zip(*pieces, strict=True)))


def wrap_around(start: int, end: int, work: Iterable[tuple[int, int]]) -> Iterator[Piece]:
    """McNaughton's rule: lay (job, amount) pairs end to end, and cut them into machines at `end`."""
    machine, time = 0, start
    for job, amount in work:
        while amount:
            run = min(amount, end - time)
            yield Piece(job, 0, machine, time, time + run)
            amount -= run
            machine, time = (machine + 1, start) if time + run == end else (machine, time + run)


def by_priority(
    jobs: Iterable[int], release: Sequence[int], duration: Sequence[int], key: Callable[[int, int], object]
) -> list[Piece]:
    """On one machine, always run the released job with the least `key(job, remaining work)`."""
    coming = sorted(jobs, key=release.__getitem__, reverse=True)
    ready: list[tuple[object, int, int]] = []
    pieces: list[Piece] = []
    time = 0
    while coming or ready:
        if not ready:
            time = max(time, release[coming[-1]])
        while coming and release[coming[-1]] <= time:
            job = coming.pop()
            heappush(ready, (key(job, duration[job]), job, duration[job]))
        _, job, left = heappop(ready)
        run = min(left, release[coming[-1]] - time) if coming else left
        start = pieces.pop().start if pieces and pieces[-1].job == job else time
        time += run
        pieces.append(Piece(job, 0, 0, start, time))
        if run < left:
            heappush(ready, (key(job, left - run), job, left - run))
    return pieces


def with_the_rest_last(
    pieces: Iterable[Piece], release: Sequence[int], duration: Sequence[int]
) -> list[Piece]:
    """Add the jobs that `pieces` leaves out, one after another on machine 0, after all the others."""
    result = list(pieces)
    time = max((piece.end for piece in result), default=0)
    for job in sorted(set(range(len(release))) - {piece.job for piece in result}, key=release.__getitem__):
        start = max(time, release[job])
        time = start + duration[job]
        result.append(Piece(job, 0, 0, start, time))
    return result
