"""A layer of the flow shop's beam search: its partial orders, and their children's bounds and guides.

A node has jobs fixed at the front and, for the makespan, at the back. Times are floats, which hold them
exactly, so that the loops over a node's children can use the processor's vectors. A node takes O(nm).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.arrays import Floats, Ints, as_int, at
from solvers.kernels.lean import inlined, lean, part
from solvers.search.shortlist import Shortlist, admit

FRONT, BACK = 0, 1
LEEWAY = 3
"""Mean durations that are added to each machine's slack. With fewer, the tightest machine alone counts."""
LEAST_SHARE = 0.05
"""Is added to each machine's share of idle time, so that its slack counts even while it has hardly waited."""


class Layer(NamedTuple):
    """Each array has an entry a node. Time at the back runs from the end of the schedule."""

    order: NDArray[np.int32]
    """The front's jobs, then the free ones, then the back's."""
    fronted: Ints
    """The number of jobs at the front."""
    busy: Floats
    """By side and machine: until when the fixed jobs keep it."""
    idle: Floats
    """By side and machine: how much of that time it waits."""
    completion: Floats
    """The sum of the front's ends."""
    waste: Floats
    """The front's weighted idle time, for the total completion time."""


class Scratch(NamedTuple):
    """The instance, by machine and job, and room for one node's children."""

    leeway: float
    durations: Floats
    tails: Floats
    """The job's work after the machine."""
    shortest_first: Ints
    is_free: Floats
    free: Floats
    """The durations of the node's free jobs."""
    load: Floats
    """Their sum on each machine."""
    end: Floats
    bound: Floats
    """By side and child, as is the next."""
    waste: Floats


def empty_layer(nodes: int, jobs: int, machines: int) -> Layer:
    sides = np.zeros((2, nodes, 2, machines))
    return Layer(np.zeros((nodes, jobs), np.int32), np.zeros(nodes, np.int64), *sides, *np.zeros((2, nodes)))


def scratch_for(by_job: Ints) -> Scratch:
    durations = np.ascontiguousarray(by_job.T, dtype=np.float64)
    machines, jobs = durations.shape
    tails, ranked = durations.sum(axis=0) - durations.cumsum(axis=0), durations.argsort(axis=1, kind="stable")
    room = np.zeros(jobs), np.zeros_like(durations), np.zeros(machines), np.zeros(jobs)
    return Scratch(LEEWAY * float(durations.mean()), durations, tails, ranked, *room, *np.zeros((2, 2, jobs)))


@lean
def branch_by_bound(
    scratch: Scratch, layer: Layer, first: int, last: int, free: int, cost: float, shortlist: Shortlist
) -> float:
    """For the makespan, shortlist these nodes' children that may beat `cost`. Return the least bound lost.

    A node grows at the side that leaves it fewer such children, or else higher bounds. The guide moves from
    the machines' mean share of idle time to the bound as the order fills.
    """
    (machines, jobs), lost = scratch.durations.shape, np.inf
    filled = 1 - (free - 1) / jobs
    for node in range(first, last):
        _gather(scratch, layer, node, free)
        at_front = _weigh_side(scratch, layer, node, free, cost, as_int(FRONT), np.inf)
        at_back = _weigh_side(scratch, layer, node, free, cost, as_int(BACK), np.inf)
        side = FRONT if at_front <= at_back else BACK
        for child in range(free):
            bound = scratch.bound[side, child]
            if bound < cost:
                guide = bound * (filled + (1 - filled) * scratch.waste[side, child] / machines)
                lost = min(lost, admit(shortlist, guide, bound, node, 2 * child + side))
    return lost


@lean
def branch_by_slack(
    scratch: Scratch, layer: Layer, first: int, last: int, free: int, cost: float, shortlist: Shortlist
) -> float:
    """The same from both sides in turn. A machine's idle time counts the more, the less slack it has left.

    That is the better guide where many jobs make a few machines the bottlenecks.
    """
    lost, side = np.inf, free % 2
    for node in range(first, last):
        _gather(scratch, layer, node, free)
        _weigh_side(scratch, layer, node, free, cost, side, cost + scratch.leeway)
        for child in range(free):
            bound = scratch.bound[side, child]
            if bound < cost:
                lost = min(lost, admit(shortlist, scratch.waste[side, child], bound, node, 2 * child + side))
    return lost


@part
def _gather(scratch: Scratch, layer: Layer, node: int, free: int) -> None:
    jobs = layer.order[node, layer.fronted[node] :]
    for machine in range(len(scratch.load)):
        source, target, load = scratch.durations[machine], scratch.free[machine], 0
        for child in range(free):
            target[child] = source[np.uint32(jobs[child])]
            load += as_int(target[child])
        scratch.load[machine] = load


@part
def _weigh_side(
    scratch: Scratch, layer: Layer, node: int, free: int, cost: float, side: int, ceiling: float
) -> tuple[int, float]:
    """Set each child's bound, and its waste: the machines' shares of idle time, at both sides.

    Under a finite `ceiling`, each share is divided by the distance from that machine's bound up to it.
    Return how many bounds are below `cost`, and their negated sum.
    """
    end, bound, waste, machines = scratch.end, scratch.bound[side], scratch.waste[side], len(scratch.load)
    end[:free] = bound[:free] = waste[:free] = 0
    for step in range(machines):
        machine = step if side == FRONT else machines - 1 - step
        busy, durations = layer.busy[node, side, machine], scratch.free[machine]
        opposite = layer.busy[node, 1 - side, machine]
        work, rest = busy - layer.idle[node, side, machine], scratch.load[machine] + opposite
        given = LEAST_SHARE + (layer.idle[node, 1 - side, machine] / opposite if opposite else 1.0)
        for child in range(free):
            start = _later(end[child], busy)
            end[child] = start + durations[child]
            bound[child] = _later(bound[child], start + rest)
            slack = _later(ceiling - start - rest, 1.0) if ceiling < np.inf else 1.0
            waste[child] += (start - work + given * end[child]) / (slack * _later(end[child], 1.0))
    count, total = 0, 0.0
    for child in range(free):
        if bound[child] < cost:
            count, total = count + 1, total + bound[child]
    return count, -total


@lean
def branch_forwards(
    scratch: Scratch, layer: Layer, first: int, last: int, free: int, cost: float, shortlist: Shortlist
) -> float:
    """The same for the total completion time. The guide moves from weighted idle time to the ends' sum."""
    (machines, jobs), lost = scratch.durations.shape, np.inf
    end, waste, filled = scratch.end, scratch.waste[FRONT], 1 - (free - 1) / jobs
    for node in range(first, last):
        bound = _completion_bound(scratch, layer, node, free)
        if bound >= cost:
            continue
        _gather(scratch, layer, node, free)
        end[:free], waste[:free] = 0, layer.waste[node]
        for machine in range(machines):
            busy, durations = layer.busy[node, FRONT, machine], scratch.free[machine]
            weight = _idle_weight(machine, machines, jobs - free, jobs)
            for child in range(free):
                start = _later(end[child], busy)
                end[child] = start + durations[child]
                waste[child] += weight * (start - busy)
        for child in range(free):
            own = _later(bound, layer.completion[node] + free * end[child])
            if own < cost:
                guide = filled * (layer.completion[node] + end[child]) + (1 - filled) * waste[child]
                lost = min(lost, admit(shortlist, guide, own, node, 2 * child + FRONT))
    return lost


@part
def _completion_bound(scratch: Scratch, layer: Layer, node: int, free: int) -> float:
    """The free jobs on one machine alone, the shortest first (Ignall and Schrage 1965)."""
    is_free, most = scratch.is_free, 0.0
    for place, job in enumerate(layer.order[node]):
        is_free[job] = place >= len(is_free) - free
    for machine in range(len(scratch.load)):
        time, total = layer.busy[node, FRONT, machine], 0.0
        durations, tails = scratch.durations[machine], scratch.tails[machine]
        for job in scratch.shortest_first[machine]:
            time += is_free[at(job)] * durations[at(job)]
            total += is_free[at(job)] * (time + tails[at(job)])
        most = max(most, total)
    return layer.completion[node] + most


@lean
def grow(durations: Floats, layer: Layer, free: int, children: Shortlist, grown: Layer) -> None:
    """Fill `grown` with these children of `layer`, whose nodes have `free` free jobs."""
    machines, jobs = durations.shape
    for node, child in enumerate(children):
        parent, side, order = child.parent, child.move % 2, grown.order[node]
        for place in range(jobs):
            order[place] = layer.order[parent, place]
        fronted = layer.fronted[parent]
        source, target = fronted + child.move // 2, fronted if side == FRONT else fronted + free - 1
        order[source], order[target] = order[target], order[source]
        end, waste = 0.0, layer.waste[parent]
        for step in range(machines):
            machine = step if side == FRONT else machines - 1 - step
            wait = max(0.0, end - layer.busy[parent, side, machine])
            end = layer.busy[parent, side, machine] + wait + durations[machine, order[target]]
            grown.busy[node, side, machine] = end
            grown.idle[node, side, machine] = layer.idle[parent, side, machine] + wait
            grown.busy[node, 1 - side, machine] = layer.busy[parent, 1 - side, machine]
            grown.idle[node, 1 - side, machine] = layer.idle[parent, 1 - side, machine]
            waste += wait * _idle_weight(machine, machines, fronted, jobs)
        grown.fronted[node] = fronted + (side == FRONT)
        grown.completion[node], grown.waste[node] = layer.completion[parent] + end, waste


@inlined
def _idle_weight(machine: int, machines: int, place: int, jobs: int) -> float:
    """Waiting costs more on an early machine, and late in the order."""
    return ((place / jobs + 1) * (machines - machine) + machines) / 2


@inlined
def _later(one: float, other: float) -> float:
    """`max` looks out for NaN, which keeps a loop from using vectors."""
    return one if one > other else other
