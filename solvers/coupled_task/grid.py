"""The Lagrangian relaxation of 1|(p, p, beta_j s_j)|Cmax, and the grid in log time on which it is solved.

Jobs are numbered by falling rate, and each has a price. A relaxed schedule may use a job any number of
times, and earns its price each time; it pays a convex function of its makespan. Two things of a real
schedule are kept. Openers come by falling rate, so a state has the first job that may still open a pair.
And in the tail, once no pair can form, the jobs are sorted and distinct.
"""

import math
from typing import NamedTuple

import numpy as np

from problems.coupled_task import FIT
from solvers.coupled_task.blocks import Floats, Ints

LAGS = 3
"""A state's first opener is told apart up to so many jobs after the first one that fits in time."""
STEEPNESS = 4.0
"""A makespan C costs ((C / target)^STEEPNESS - 1) / STEEPNESS, which is near log(C / target)."""


class Grid(NamedTuple):
    """Node i is the time 2 exp(i * step), and any time has a real position on that scale."""

    step: float
    end_cost: Floats
    """By node: the cost of that makespan. The last node lies beyond the target."""
    fitting: Ints
    """By node: the first job that can open a pair then."""
    plus_two: Floats
    """By node: the position two time units later."""
    plus_three: Floats
    growth: Floats
    """By job: how far its second task moves the position."""
    tail: int
    """The first node of the tail. It starts early if a step of the grid outgrows a first task and a delay."""
    tail_order: Ints
    """The jobs that can still open a pair in the tail, which are then taken to need no first task and no
    delay, followed by the others."""
    tail_openers: int


def make_grid(beta: Floats, target: float, step: float, headroom: float = 1.0) -> Grid:
    position = np.arange(math.ceil(math.log(headroom * target / 2) / step) + 3)
    time = 2 * np.exp(step * position)
    fitting = np.searchsorted(-beta, -FIT * (1 + 1e-13) / (time + 2))
    plus_two, plus_three = (np.log((time + units) / 2) / step for units in (2, 3))
    in_tail = (fitting == len(beta)) | (plus_two < position + 1.01)
    tail = int(in_tail.argmax()) if in_tail.any() else len(time) - 1
    openers = len(beta) - int(fitting[tail]) if in_tail.any() else 0
    order = np.roll(np.arange(len(beta)), openers)
    growth = np.log1p(beta) / step
    return Grid(step, cost_of(time, target), fitting, plus_two, plus_three, growth, tail, order, openers)


def cost_of(makespan: Floats | float, target: float) -> Floats:
    return np.expm1(STEEPNESS * np.log(makespan / target)) / STEEPNESS


def makespan_of(cost: float, target: float) -> float:
    return target * max(0.0, 1 + STEEPNESS * cost) ** (1 / STEEPNESS)


def dearest_from(price: Floats) -> Ints:
    """For each job, the one with the highest price among it and those after it: the best opener left."""
    highest = np.maximum.accumulate(price[::-1])[::-1]
    return np.minimum.accumulate(np.where(price == highest, np.arange(len(price)), len(price))[::-1])[
        ::-1
    ].copy()
