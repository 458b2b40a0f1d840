"""F|prmu|Cmax by the iterated greedy algorithm of Ruiz and Stützle (2007), with its local search.

An iteration takes a few random jobs out, puts each back at its best place, and then reinserts every job until
none gains. A worse order is accepted as in annealing, at a constant temperature. A round of reinsertions
takes O(n^2 m). For F|prmu|sum C_j it takes O(n^3 m), and the temperature is n times as high.
"""

from dataclasses import dataclass
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from problems.flow_shop import FlowShop
from solvers.flow_shop.incumbent import FlowShopIncumbent
from solvers.flow_shop.insertion import Workspace, insert, workspace
from solvers.flow_shop.neh import neh_incumbent
from solvers.kernels.arrays import Floats, Ints
from solvers.kernels.edits import shift
from solvers.kernels.jit import expired
from solvers.kernels.lean import inlined, lean, part
from solvers.kernels.random_numbers import Random, below, seeded
from solvers.protocol import Context
from solvers.search.budget import Budget, Iterations
from solvers.search.cooling import tolerated
from solvers.search.local_search import SLICE, Search, search_until_stalled


@dataclass(frozen=True)
class FlowShopIteratedGreedy:
    name: ClassVar[str] = "flow_shop_iterated_greedy"
    problems: ClassVar[tuple[str, ...]] = ("flow_shop",)

    removed: Annotated[int, Field(ge=1)] = 4
    """The jobs that an iteration takes out: the paper's d."""
    temperature: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0.4
    """In tenths of an operation's mean duration: the paper's T."""
    iterations: Iterations = None

    def declines(self, instance: FlowShop) -> str | None:
        return None

    def solve(self, instance: FlowShop, context: Context) -> None:
        incumbent = neh_incumbent(instance, context, Budget(context, self.iterations))
        search_until_stalled(incumbent, self.search(incumbent, incumbent.budget), most_in_vain(incumbent))

    def search(self, incumbent: FlowShopIncumbent, budget: Budget) -> Search:
        """From the incumbent's order."""
        context, durations, jobs = incumbent.context, incumbent.durations, len(incumbent.order)
        space, random = workspace(durations, incumbent.summed), seeded(context.seed)
        heat = float(self.temperature * durations.mean() / 10 * (jobs if incumbent.summed else 1))
        current, best, trial, turns = np.tile(incumbent.order, (4, 1))
        walk = _Walk(current, best, trial, turns, np.full(2, incumbent.cost))
        effort, removed = jobs * durations.size, min(self.removed, jobs)
        while True:
            steps = budget.allow(1 + SLICE // effort)
            done = _iterate(space, walk, steps, removed, heat, context.timer, random)
            if walk.costs[_BEST] < incumbent.cost:
                incumbent.offer(walk.best)
            budget.spend(done)
            yield done


def most_in_vain(incumbent: FlowShopIncumbent) -> float:
    """A shop with so few jobs that its orders have long been seen need not take all the time."""
    jobs = len(incumbent.order)
    return np.inf if incumbent.budget.limited or jobs > 8 else 2 * 4**jobs


class _Walk(NamedTuple):
    current: Ints
    best: Ints
    trial: Ints
    turns: Ints
    """The order in which the local search takes the jobs."""
    costs: Ints
    """Of the first two."""


_CURRENT, _BEST = 0, 1


@lean
def _iterate(
    space: Workspace, walk: _Walk, steps: int, removed: int, temperature: float, timer: Floats, random: Random
) -> int:
    """Return the number of iterations that ended before the deadline."""
    current, best, trial, turns, costs = walk
    jobs = len(current)
    for step in range(steps):
        _copy(current, trial)
        for taken in range(removed):
            shift(trial, below(random, jobs - taken), jobs - 1)
        for count in range(jobs - removed, jobs):
            cost = insert(space, trial, count)
        cost = _descend(space, trial, cost, turns, timer, random)
        if cost < costs[_BEST]:
            costs[_BEST] = cost
            _copy(trial, best)
        if cost <= costs[_CURRENT] + tolerated(random, temperature):
            costs[_CURRENT] = cost
            _copy(trial, current)
        if expired(timer):
            return step
    return steps


@part
def _descend(space: Workspace, order: Ints, cost: int, turns: Ints, timer: Floats, random: Random) -> int:
    """Reinsert the jobs in random order, until a whole round gains nothing or the time is up."""
    jobs, before = len(order), cost + 1
    while cost < before:
        before = cost
        for turn in range(jobs):
            drawn = turn + below(random, jobs - turn)
            turns[turn], turns[drawn] = turns[drawn], turns[turn]
            place = 0
            while order[place] != turns[turn]:
                place += 1
            shift(order, place, jobs - 1)
            cost = insert(space, order, jobs - 1)
            if turn % 16 == 15 and expired(timer):
                return cost
    return cost


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]
