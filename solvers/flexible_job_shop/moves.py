"""The tabu search's step: an operation of a critical path goes to another place, on any of its machines.

Places that surely leave no cycle are those of Mastrolilli and Gambardella (2000): behind no operation that
may follow it, and before none that may precede it. The makespan is estimated from the heads and tails around
the place, and on the same machine from those of the operations passed (Balas and Vazacopoulos 1998).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.flexible_job_shop.graph import Graph, measure, move
from solvers.flexible_job_shop.incumbent import Options, Solution
from solvers.kernels.arrays import NEVER, Ints, as_int
from solvers.kernels.lean import inlined, lean, part
from solvers.kernels.random_numbers import Random, below

SHORTEST_TENURE, TENURES = 2, 6
"""The steps for which a move is tabu are drawn from these. More prevent cycles, and bar good moves."""
PAIR_SLOTS = 2**14
_ALLOWED, _BARRED = 0, 1
_MOVE = np.dtype([(name, np.int64) for name in ("operation", "option", "behind", "value", "ties")])


class Memory(NamedTuple):
    """What a walk keeps beside its graph."""

    option_tabu: Ints
    """The step until which an operation may not return to this option."""
    pair_tabu: Ints
    """The same for the order of two operations on a machine, by a hash of the pair."""
    path: Ints
    cursor: Ints
    """For each machine, its last node that ends before the operation in hand is ready."""
    choice: NDArray[Any]
    """The best move that is allowed, and a random one that is not."""
    random: Random


def fresh_memory(graph: Graph, options: Options, random: Random) -> Memory:
    size = len(graph.order)
    lengths = len(options.machine), PAIR_SLOTS, size, len(graph.nodes) - size - 1
    option_tabu, pair_tabu, path, cursor = (np.zeros(length, np.int64) for length in lengths)
    return Memory(option_tabu, pair_tabu, path, cursor, np.zeros(2, _MOVE), random)


@lean
def walk(graph: Graph, options: Options, memory: Memory, best: Solution, clock: int, steps: int) -> int:
    """Take `steps` steps, keeping the best schedule in `best`. Return the last step that improved, or -1."""
    nodes, size = graph.nodes, len(graph.order)
    makespan, record, improved = measure(graph, as_int(0), size - 1), 0, -1
    for end in best.end:
        record = max(record, end)
    for step in range(clock, clock + steps):
        if makespan < record:
            record, improved = makespan, step
            for operation in range(size):
                best.option[operation], best.end[operation] = nodes[operation].option, nodes[operation].end
        length = _critical_path(graph, makespan, memory)
        _choose(graph, options, memory, length, step, record)
        chosen = memory.choice[_ALLOWED if memory.choice[_ALLOWED].ties else _BARRED]
        if chosen.ties:
            until = step + SHORTEST_TENURE + below(memory.random, TENURES)
            _forbid_return(graph, memory, chosen.operation, chosen.option, chosen.behind, until)
            makespan = move(graph, options, chosen.operation, chosen.option, chosen.behind)
    return improved


@part
def _critical_path(graph: Graph, makespan: int, memory: Memory) -> int:
    """Draw a longest path, from its end backwards, and return its length."""
    nodes, operation, ties, length = graph.nodes, 0, 0, 0
    for last in graph.last:
        if nodes[last].end == makespan:
            ties += 1
            if below(memory.random, ties) == 0:
                operation = last
    while operation < len(graph.order):
        memory.path[length] = operation
        length += 1
        node = nodes[operation]
        lead = nodes[node.before].end - nodes[node.job_before].end
        on_machine = lead > 0 or (lead == 0 and below(memory.random, 2) == 0)
        operation = as_int(node.before if on_machine else node.job_before)
    return length


@part
def _choose(graph: Graph, options: Options, memory: Memory, length: int, step: int, record: int) -> None:
    nodes, path = graph.nodes, memory.path
    for choice in memory.choice:
        choice.value, choice.ties = NEVER, 0
    for machine in range(len(memory.cursor)):
        memory.cursor[machine] = len(graph.order) + machine
    first = last = length
    for place in range(length - 1, -1, -1):
        operation = path[place]
        if place < last:
            first = last = place
            while last > 0 and nodes[path[last]].after == path[last - 1]:
                last -= 1
        for option in range(options.first[operation], options.first[operation + 1]):
            if option != nodes[operation].option:
                _weigh_other_machine(graph, options, memory, operation, option, step, record)
        if first != last:
            # Only a new first or last operation can shorten a block, and none at the path's own ends.
            opens, closes = first < length - 1, last > 0
            if closes or (opens and place == first):
                _weigh_later(graph, memory, operation, place - last, opens and place == first, step, record)
            if opens or (closes and place == last):
                _weigh_earlier(
                    graph, memory, operation, first - place, closes and place == last, step, record
                )


@inlined
def _weigh_other_machine(
    graph: Graph, options: Options, memory: Memory, operation: int, option: int, step: int, record: int
) -> None:
    nodes, machine = graph.nodes, options.machine[option]
    ready, rest = nodes[nodes[operation].job_before].end, nodes[nodes[operation].job_after].tail
    if ready + options.duration[option] + rest > memory.choice[_ALLOWED].value:
        return
    behind = np.uint32(memory.cursor[machine])
    while nodes[behind].after < len(graph.order) and nodes[nodes[behind].after].end <= ready:
        behind = nodes[behind].after
    memory.cursor[machine], is_tabu = behind, memory.option_tabu[option] > step
    while True:
        tail = nodes[nodes[behind].after].tail
        value = max(ready, nodes[behind].end) + options.duration[option] + max(rest, tail)
        _weigh(memory, operation, option, behind, value, is_tabu and value >= record)
        if tail <= rest:
            return
        behind = nodes[behind].after


@inlined
def _weigh_later(
    graph: Graph, memory: Memory, operation: int, places: int, inside: bool, step: int, record: int
) -> None:
    """Behind the block's last operation, `places` further on, and with `inside` behind each on the way."""
    nodes = graph.nodes
    node, passed = nodes[operation], np.uint32(operation)
    ready, rest = nodes[node.job_before].end, nodes[node.job_after].tail
    end, longest, is_tabu = nodes[node.before].end, 0, False
    for distance in range(1, places + 1):
        passed = nodes[passed].after
        other = nodes[passed]
        if other.tail <= rest:
            return
        end = max(end, nodes[other.job_before].end) + other.duration
        longest = max(longest, end + nodes[other.job_after].tail)
        is_tabu |= memory.pair_tabu[_slot(passed, operation)] > step
        if inside or distance == places:
            value = max(longest, max(end, ready) + node.duration + max(rest, nodes[other.after].tail))
            _weigh(memory, operation, node.option, passed, value, is_tabu and value >= record)


@inlined
def _weigh_earlier(
    graph: Graph, memory: Memory, operation: int, places: int, inside: bool, step: int, record: int
) -> None:
    """Its mirror image."""
    nodes = graph.nodes
    node, passed = nodes[operation], np.uint32(operation)
    ready, rest = nodes[node.job_before].end, nodes[node.job_after].tail
    tail, longest, is_tabu = nodes[node.after].tail, 0, False
    for distance in range(1, places + 1):
        passed = nodes[passed].before
        other = nodes[passed]
        if other.end <= ready:
            return
        tail = max(tail, nodes[other.job_after].tail) + other.duration
        longest = max(longest, tail + nodes[other.job_before].end)
        is_tabu |= memory.pair_tabu[_slot(operation, passed)] > step
        if inside or distance == places:
            value = max(longest, max(tail, rest) + node.duration + max(ready, nodes[other.before].end))
            _weigh(memory, operation, node.option, other.before, value, is_tabu and value >= record)


@inlined
def _weigh(memory: Memory, operation: int, option: int, behind: Any, value: int, barred: bool) -> None:
    """Make this move the choice if it is the best so far, drawn evenly from those that are as good."""
    if value > memory.choice[_ALLOWED].value or (barred and memory.choice[_ALLOWED].ties):
        return
    choice = memory.choice[_BARRED if barred else _ALLOWED]
    choice.ties = choice.ties + 1 if barred or value == choice.value else 1
    if choice.ties == 1 or below(memory.random, choice.ties) == 0:
        choice.operation, choice.option, choice.behind, choice.value = operation, option, behind, value


@part
def _forbid_return(
    graph: Graph, memory: Memory, operation: int, option: int, behind: int, until: int
) -> None:
    """Before a move: the option that it leaves, or the pairs that it reverses, are not to be restored."""
    nodes, passed = graph.nodes, np.uint32(operation)
    if option != nodes[operation].option:
        memory.option_tabu[nodes[operation].option] = until
    elif nodes[behind].end > nodes[operation].end:
        while passed != behind:
            passed = nodes[passed].after
            memory.pair_tabu[_slot(operation, passed)] = until
    else:
        while nodes[passed].before != behind:
            passed = nodes[passed].before
            memory.pair_tabu[_slot(passed, operation)] = until


@inlined
def _slot(earlier: int, later: int) -> int:
    return (earlier * 2654435761 + later * 40503) >> 3 & (PAIR_SLOTS - 1)
