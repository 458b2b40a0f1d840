"""The best place for a job in a partial order, on which NEH and iterated greedy rest.

For the makespan, Taillard's (1990) acceleration weighs all places in O(nm), from heads and tails. For the
total completion time, each place needs the jobs behind it scheduled again, which makes O(n^2 m).
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import NEVER, Ints, at
from solvers.kernels.edits import shift
from solvers.kernels.lean import inlined, lean, part


class Workspace(NamedTuple):
    durations: Ints
    summed: bool
    heads: Ints
    """Row k: when each machine has done the first k jobs."""
    tails: Ints
    """Row k: how long the jobs from the k-th on take, from the time at which each machine begins them."""


def workspace(durations: Ints, summed: bool) -> Workspace:
    jobs, machines = durations.shape
    return Workspace(durations, summed, *np.zeros((2, jobs + 1, machines), np.int64))


@lean
def insert(space: Workspace, order: Ints, count: int) -> int:
    """Move `order[count]` to the first of the best places among the jobs before it. Return their cost."""
    for place in range(count):
        _append(space.durations[order[place]], space.heads[place], space.heads[place + 1])
    cost, place = _for_completion(space, order, count) if space.summed else _for_makespan(space, order, count)
    shift(order, count, place)
    return cost


@inlined
def _append(durations: Ints, before: Ints, after: Ints) -> int:
    """Schedule a job on machines that are free from `before` on, and return its end."""
    end = 0
    for machine in range(len(durations)):
        end = after[at(machine)] = max(end, before[at(machine)]) + durations[at(machine)]
    return end


@part
def _for_makespan(space: Workspace, order: Ints, count: int) -> tuple[int, int]:
    durations, _, heads, tails = space
    machines, job = durations.shape[1], at(order[count])
    tails[count] = 0
    for place in range(count - 1, -1, -1):
        tail, other = 0, at(order[place])
        for machine in range(machines - 1, -1, -1):
            tail = max(tail, tails[at(place + 1), at(machine)]) + durations[other, at(machine)]
            tails[at(place), at(machine)] = tail
    least, best = NEVER, 0
    for place in range(count + 1):
        end = makespan = 0
        for machine in range(machines):
            end = max(end, heads[at(place), at(machine)]) + durations[job, at(machine)]
            makespan = max(makespan, end + tails[at(place), at(machine)])
        if makespan < least:
            least, best = makespan, place
    return least, best


@part
def _for_completion(space: Workspace, order: Ints, count: int) -> tuple[int, int]:
    """A job that is put in makes no other end sooner, so the old ends bound those yet to be found."""
    durations, _, heads, tails = space
    without, free = heads[1 : count + 1, -1].sum(), tails[0]
    least, best = NEVER, 0
    for place in range(count, -1, -1):
        total = without + _append(durations[order[count]], heads[place], free)
        for later in range(place, count):
            if total > least:
                break
            total += _append(durations[order[later]], free, free) - heads[later + 1, -1]
        if total <= least:
            least, best = total, place
    return least, best
