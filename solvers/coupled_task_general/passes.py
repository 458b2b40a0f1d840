"""One pass of the beam search for coupled tasks, and the way from its moves to a schedule."""

import numpy as np

from solvers.coupled_task_general.branching import GAPS, Jobs, Layer, branch, empty_layer, grow
from solvers.coupled_task_general.incumbent import CoupledIncumbent
from solvers.kernels.arrays import Ints
from solvers.search.local_search import SLICE
from solvers.search.memory import memory_allowance
from solvers.search.shortlist import CHILD, Shortlist, best_first, empty_shortlist


def make_pass(incumbent: CoupledIncumbent, jobs: Jobs, width: int) -> None:
    """Leave in the incumbent what a pass finds and proves. Its layers are narrower where memory demands."""
    size, lost = len(jobs.first), float(incumbent.cost)
    layer, nodes = empty_layer(1, size, 1), 1
    layer.points[0] = 1
    history: list[Shortlist] = []
    for depth in range(size):
        points = int(layer.points[:nodes].max())
        fitting = memory_allowance(incumbent.context) // bytes_a_width(size, points + 1)
        shortlist = empty_shortlist(max(1, min(width, fitting, nodes * (size - depth) * points**2)))
        lost = min(lost, _branch_all(incumbent, jobs, layer, nodes, shortlist))
        children = best_first(shortlist)
        if incumbent.settled:
            return
        if not len(children):
            break
        grown = empty_layer(len(children), size, points + 1)
        table, links = np.full(3 * len(children), -1), np.zeros((3, points + 1), np.int64)
        layer, nodes = grown, grow(jobs, layer, children, grown, table, links)
        history.append(children[:nodes])
    else:
        incumbent.offer(_earliest_starts(jobs, _best_moves(history)))
    incumbent.prove(int(lost))


def bytes_a_width(jobs: int, points: int) -> int:
    """For a node in each of two layers, and a child in every layer's history."""
    return 2 * (jobs + 8 * (4 + 2 * points + points**2)) + CHILD.itemsize * (jobs + 4)


def _best_moves(history: list[Shortlist]) -> list[int]:
    """With no job free, a node's bound is its makespan."""
    node, moves = history[-1]["bound"].argmin(), []
    for children in reversed(history):
        moves.append(int(children["move"][node]))
        node = children["parent"][node]
    return moves[::-1]


def _branch_all(
    incumbent: CoupledIncumbent, jobs: Jobs, layer: Layer, nodes: int, shortlist: Shortlist
) -> float:
    free, lost = np.zeros(len(jobs.first), np.int64), np.inf
    stride = 1 + 10 * SLICE // (len(free) * layer.distance[0].size)
    for first in range(0, nodes, stride):
        if incumbent.settled:
            break
        last = min(nodes, first + stride)
        lost = min(lost, branch(jobs, layer, first, last, incumbent.cost, shortlist, free))
        incumbent.budget.count(last - first)
    return lost


def _earliest_starts(jobs: Jobs, moves: list[int]) -> Ints:
    """The earliest starts that keep the order of tasks which these moves give."""
    first, second, offset = jobs.first.tolist(), jobs.second.tolist(), (jobs.first + jobs.delay).tolist()
    tasks: list[tuple[int, int, int]] = []
    passed = 0
    for move in moves:
        job, gap, later = move // GAPS**2, move // GAPS % GAPS, move % GAPS
        tasks.insert(passed + later, (job, offset[job], second[job]))
        tasks.insert(passed + gap, (job, 0, first[job]))
        passed += gap + 1
    starts, pushed = [0] * len(moves), True
    while pushed:
        time, pushed = 0, False
        for job, since_start, length in tasks:
            if starts[job] + since_start < time:
                starts[job], pushed = time - since_start, True
            time = starts[job] + since_start + length
    return np.array(starts, dtype=np.int64)
