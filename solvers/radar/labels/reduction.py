"""The same problem in the smallest numbers, since the label search needs tables as large as its times."""

import math
from typing import NamedTuple

import numpy as np

from solvers.radar.chains import Chains


class Reduction(NamedTuple):
    """A start is `time_unit` times that in `chains`; a cost `cost_unit` times that in `chains`, plus `fixed`.

    In `chains` no period is longer than the horizon, and each job is first due within the horizon.
    """

    chains: Chains
    time_unit: int
    cost_unit: int
    fixed: int


def reduce(chains: Chains) -> Reduction:
    horizon, due = chains.horizon, chains.previous + chains.period
    fixed = chains.late @ (-due).clip(min=0) + chains.early @ (due - horizon).clip(min=0)
    fixed += (chains.early * (chains.size - 1)) @ (chains.period - horizon).clip(min=0)
    period, due = chains.period.clip(max=horizon), due.clip(0, horizon)
    # For a given order the starts solve a network flow problem, so they too are multiples of the unit.
    tick = math.gcd(horizon, *np.concatenate([chains.duration, period, due]).tolist())
    weight = math.gcd(*chains.early.tolist(), *chains.late.tolist()) or 1
    reduced = chains._replace(
        horizon=horizon // tick,
        duration=chains.duration // tick,
        period=period // tick,
        early=chains.early // weight,
        late=chains.late // weight,
        previous=(due - period) // tick,
    )
    return Reduction(reduced, tick, tick * weight, int(fixed))
