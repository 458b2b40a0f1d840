"""The disjunctive graph of a flexible job shop, kept in topological order from move to move.

It has a node for each operation, then one for each machine, which closes that machine's ring of operations,
and a last one that stands for "none". Those that are no operation have duration, end and tail 0. An operation
of duration 0 is on no machine.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.flexible_job_shop.incumbent import FlexibleIncumbent, Options, Solution
from solvers.kernels.arrays import Ints, at
from solvers.kernels.lean import inlined, part

_LINKS = ("job_before", "job_after", "before", "after")
NODE = np.dtype(
    [(link, np.uint32) for link in _LINKS]  # numba tests a signed index for wrapping around
    + [
        ("duration", np.int64),
        ("end", np.int64),  # the longest path up to and including the operation
        ("tail", np.int64),  # the longest path from it on, itself included
        ("option", np.int64),
        ("rank", np.int64),  # its place in the order
        ("marked", np.int64),
    ],
    align=True,
)


class Graph(NamedTuple):
    nodes: NDArray[Any]
    order: NDArray[np.uint32]
    """The operations, each before its successors."""
    spare: NDArray[np.uint32]
    last: Ints
    """Each job's last operation."""


def build_graph(shop: FlexibleIncumbent, solution: Solution) -> Graph:
    """Machines are ordered by the solution's ends, which need only keep the order of each job."""
    size, machines = len(shop.job), len(shop.machines)
    nodes, order = np.zeros(size + machines + 1, NODE), np.argsort(solution.end, kind="stable")
    for link in _LINKS:
        nodes[link] = size + machines
    nodes["option"][:size], nodes["duration"][:size] = solution.option, shop.options.duration[solution.option]
    nodes["rank"][order] = np.arange(size)
    chained = np.flatnonzero(np.diff(shop.job) == 0)
    nodes["job_after"][chained], nodes["job_before"][chained + 1] = chained + 1, chained
    machine = np.where(nodes["duration"][order] > 0, shop.options.machine[solution.option[order]], -1)
    for own in range(machines):
        ring = np.append(order[machine == own], size + own)
        nodes["after"][ring], nodes["before"][ring] = np.roll(ring, -1), np.roll(ring, 1)
    last = np.flatnonzero(nodes["job_after"][:size] >= size)
    return Graph(nodes, order.astype(np.uint32), np.zeros(size, np.uint32), last)


@part
def measure(graph: Graph, low: int, high: int) -> int:
    """Set the ends from rank `low` on, and the tails from rank `high` back. Return the makespan."""
    nodes, order = graph.nodes, graph.order
    for operation in order[low:]:
        node = nodes[operation]
        node.end = max(nodes[node.job_before].end, nodes[node.before].end) + node.duration
    for rank in range(high, -1, -1):
        node = nodes[order[at(rank)]]
        node.tail = max(nodes[node.job_after].tail, nodes[node.after].tail) + node.duration
    makespan = 0
    for last in graph.last:
        makespan = max(makespan, nodes[last].end)
    return makespan


@part
def move(graph: Graph, options: Options, operation: int, option: int, behind: int) -> int:
    """Put an operation directly behind a node of its option's machine. Return the new makespan."""
    nodes, size = graph.nodes, len(graph.order)
    node = nodes[operation]
    low = high = node.rank
    nodes[node.before].after, nodes[node.after].before = node.after, node.before
    node.before, node.after = behind, nodes[behind].after
    nodes[node.before].after = nodes[node.after].before = operation
    node.option, node.duration = option, options.duration[option]
    if node.before < size and nodes[node.before].rank > high:
        high = nodes[node.before].rank
        _reorder(graph, low, high)
    elif node.after < size and nodes[node.after].rank < low:
        low = nodes[node.after].rank
        _reorder(graph, high, low)
    return measure(graph, low, high)


@inlined
def _reorder(graph: Graph, source: int, target: int) -> None:
    """Take the operation at rank `source` beyond that at `target`, with all that must stay beyond it."""
    nodes, order, taken = graph.nodes, graph.order, graph.spare
    step, count = 1 if source < target else -1, 0
    for rank in range(source, target + step, step):
        node = nodes[order[rank]]
        in_job, on_machine = (node.job_before, node.before) if step > 0 else (node.job_after, node.after)
        if rank == source or nodes[in_job].marked | nodes[on_machine].marked:
            node.marked, taken[count] = 1, order[rank]
            count += 1
        else:
            node.rank = rank - step * count
            order[node.rank] = order[rank]
    for index in range(count):
        node = nodes[taken[index]]
        node.marked, node.rank = 0, target - step * (count - 1 - index)
        order[node.rank] = taken[index]
