"""A layer of the beam search for coupled tasks: its partial sequences, and their children.

Jobs are added in the order of their starts. A node fixes the order of all their tasks, but not their times,
since a later job may push earlier ones. All that matters for the rest is a chain of points: point 0 is the
end of the last first task, and the others are the starts of the second tasks that follow it. A node has each
point's earliest time, and the least distance between any two. Gap g lies behind point g. A child puts a job's
first task into one gap, and its second into that or a later one. With k points, it takes O(1) to weigh a
child and O(k^2) to build it.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import NEVER, Flags, Floats, Ints, at
from solvers.kernels.lean import inlined, lean, part
from solvers.search.shortlist import Shortlist, admit

GAPS = 2**20
"""A move is (job * GAPS + the first task's gap) * GAPS + the second task's gap."""
WORK_PRICE, DELAY_PRICE = 0.06, 0.03
"""Higher prices buy the hard jobs with more idle time. Lower ones leave them to the end."""


class Jobs(NamedTuple):
    first: Ints
    delay: Ints
    second: Ints
    twin: Ints
    """The last job before it with the same numbers, which is placed before it; or the job itself."""
    code: Ints
    """A random number, for the hash of a set of jobs."""
    price: Floats
    """The idle time that it is worth to have the job placed."""


def weighed_jobs(first: Ints, delay: Ints, second: Ints) -> Jobs:
    """Jobs with long tasks or a long delay are hard to place last, so they get the higher prices."""
    work, twin = first + second, np.arange(len(first))
    price = WORK_PRICE * work + DELAY_PRICE * work.mean() * delay / max(1.0, delay.mean())
    order = np.lexsort((first, delay, second))
    alike = (np.diff(np.stack([first, delay, second])[:, order]) == 0).all(axis=0)
    twin[order[1:][alike]] = order[:-1][alike]
    return Jobs(first, delay, second, twin, np.random.PCG64(0).random_raw(len(first)).view(np.int64), price)


class Layer(NamedTuple):
    """Each array has an entry a node."""

    placed: Flags
    points: Ints
    """Their number."""
    length: Ints
    """Of each point's task; 0 for point 0."""
    earliest: Ints
    distance: Ints
    """The least value of the second point's time minus the first's."""
    work: Ints
    """Of all tasks before point 0."""
    credit: Floats
    """The prices of the jobs that are placed."""
    code: Ints


class _Rest(NamedTuple):
    """What a node's children share."""

    total: int
    """The work of all jobs."""
    longest: int
    """The largest span of a free job."""
    next_longest: int
    free: Ints
    """The jobs that may come next."""


def empty_layer(nodes: int, jobs: int, points: int) -> Layer:
    counts, work, code = np.zeros((3, nodes), np.int64)
    length, earliest = np.zeros((2, nodes, points), np.int64)
    distance = np.zeros((nodes, points, points), np.int64)
    return Layer(
        np.zeros((nodes, jobs), np.bool_), counts, length, earliest, distance, work, np.zeros(nodes), code
    )


@lean
def branch(
    jobs: Jobs, layer: Layer, first: int, last: int, cost: int, shortlist: Shortlist, free: Ints
) -> float:
    """Shortlist the children of these nodes that may beat `cost`, and return the least bound that is lost."""
    lost = np.inf
    for node in range(first, last):
        count = left = longest = next_longest = 0
        for job in range(len(jobs.first)):
            if not layer.placed[node, job]:
                left += jobs.first[job] + jobs.second[job]
                span = jobs.first[job] + jobs.delay[job] + jobs.second[job]
                longest, next_longest = max(longest, span), max(next_longest, min(longest, span))
                free[count] = job
                count += jobs.twin[job] == job or layer.placed[node, jobs.twin[job]]
        points, length, work = layer.points[node], layer.length[node], layer.work[node]
        rest = _Rest(work + left + length[:points].sum(), longest, next_longest, free[:count])
        for gap in range(points):
            work += length[gap]
            for later in range(gap, points):
                lost = min(lost, _weigh(jobs, layer, node, gap, later, work, rest, cost, shortlist))
    return lost


@inlined
def _weigh(
    jobs: Jobs,
    layer: Layer,
    node: int,
    gap: int,
    later: int,
    work: int,
    rest: _Rest,
    cost: int,
    shortlist: Shortlist,
) -> float:
    """The children with their tasks in these two gaps. So much `work` lies before the first."""
    length, earliest, distance = layer.length[node], layer.earliest[node], layer.distance[node]
    final, lost = layer.points[node] - 1, np.inf
    opens, reopens = earliest[gap] + length[gap], earliest[later] + length[later]
    most_first = -distance[gap + 1, gap] - length[gap] if gap < final else NEVER
    most_second = -distance[later + 1, later] - length[later] if later < final else NEVER
    most_span = -distance[later + 1, gap] - length[gap] if later < final else NEVER
    least_delay = distance[gap + 1, later] + length[later] if gap < later else 0
    behind_first = distance[gap + 1, final] + length[final] if gap < final else 0
    behind_second = distance[later + 1, final] + length[final] if later < final else 0
    if most_first <= 0 or most_second <= 0:
        return lost
    for job in rest.free:
        first, delay, second = jobs.first[at(job)], jobs.delay[at(job)], jobs.second[at(job)]
        if (
            (first > most_first)
            | (second > most_second)
            | (delay < least_delay)
            | (first + delay + second > most_span)
        ):
            continue
        ready = max(opens + first, reopens - delay)
        end = max(earliest[final] + length[final], ready + max(behind_first, delay + second + behind_second))
        longest = rest.next_longest if first + delay + second == rest.longest else rest.longest
        bound = max(end, ready - first + rest.total - work, ready + longest)
        if bound < cost:
            guide = bound - rest.total - layer.credit[node] - jobs.price[at(job)]
            lost = min(lost, admit(shortlist, guide, float(bound), node, (job * GAPS + gap) * GAPS + later))
    return lost


@lean
def grow(jobs: Jobs, layer: Layer, children: Shortlist, grown: Layer, table: Ints, links: Ints) -> int:
    """Build the children that no earlier one dominates, and move them to the front. Return their number.

    `table` is filled with -1, and larger than their number. `links` has three rows with room for the points.
    """
    count = 0
    for index in range(len(children)):
        _build(jobs, layer, children[index].parent, children[index].move, grown, count, links)
        code = grown.code[count]
        for point in range(grown.points[count]):
            code = (code ^ grown.length[count, point]) * 6364136223846793005 + 1442695040888963407
        slot = (code >> 20) % len(table)
        while table[slot] >= 0 and not _dominates(grown, table[slot], count):
            slot = (slot + 1) % len(table)
        if table[slot] < 0:
            table[slot], children[count] = count, children[index]
            count += 1
    return count


@part
def _build(jobs: Jobs, layer: Layer, parent: int, move: int, grown: Layer, node: int, links: Ints) -> None:
    """A new longest path passes the new job once: it enters from one of two points, and leaves likewise."""
    job, gap, later = move // GAPS**2, move // GAPS % GAPS, move % GAPS
    first, delay, second = jobs.first[job], jobs.delay[job], jobs.second[job]
    length, earliest, distance = layer.length[parent], layer.earliest[parent], layer.distance[parent]
    final, own = layer.points[parent] - 1, later - gap + 1
    points = final - gap + 2
    ready = max(earliest[gap] + length[gap] + first, earliest[later] + length[later] - delay)
    # Each point's number in the parent, and its least distance to the end of the new first task, and from it.
    old, into, out = links[0], links[1], links[2]
    for point in range(points):
        if point == 0 or point == own:
            old[point], out[point] = -1, delay if point else 0
            into[point] = -out[point]
            grown.length[node, point] = second if point else 0
            grown.earliest[node, point] = ready + out[point]
            continue
        was = old[point] = gap + point - (point > own)
        into[point] = max(
            distance[was, gap] + length[gap] + first, distance[was, later] + length[later] - delay
        )
        out[point] = distance[gap + 1, was]
        if later < final:
            out[point] = max(out[point], delay + second + distance[later + 1, was])
        grown.length[node, point] = length[was]
        grown.earliest[node, point] = max(earliest[was], ready + out[point])
    for one in range(points):
        for other in range(points):
            known = distance[old[one], old[other]] if old[one] >= 0 and old[other] >= 0 else -NEVER
            grown.distance[node, one, other] = max(known, into[one] + out[other])
    for other in range(len(jobs.first)):
        grown.placed[node, other] = layer.placed[parent, other]
    grown.placed[node, job], grown.points[node] = True, points
    grown.work[node] = layer.work[parent] + length[: gap + 1].sum() + first
    grown.credit[node] = layer.credit[parent] + jobs.price[job]
    grown.code[node] = layer.code[parent] ^ jobs.code[job]


@part
def _dominates(layer: Layer, one: int, other: int) -> bool:
    """Whether the nodes have the same jobs and chain, and all times of the other are possible for the one."""
    points = layer.points[one]
    if layer.code[one] != layer.code[other] or points != layer.points[other]:
        return False
    for point in range(points):
        if (
            layer.length[one, point] != layer.length[other, point]
            or layer.earliest[one, point] > layer.earliest[other, point]
        ):
            return False
        for to in range(points):
            if layer.distance[one, point, to] > layer.distance[other, point, to]:
                return False
    differ = False
    for job in range(layer.placed.shape[1]):
        differ |= layer.placed[one, job] != layer.placed[other, job]
    return not differ
