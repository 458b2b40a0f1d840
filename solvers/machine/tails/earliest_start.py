"""A bound on the start of an operation, from the machine of its predecessors.

Sourd and Nuijten (1999), sections 1.3 and 2.4. The lags become tails, the machine's other jobs get the tail
minus infinity but keep their deadlines, and the preemptive optimum is the bound. O(n log n).
"""

from collections.abc import Mapping

import numpy as np

from problems.machine import NEVER, Machine
from solvers.machine.tails.minimax import minimax
from solvers.machine.tails.sn import sn


def earliest_start(instance: Machine, lags: Mapping[int, int]) -> int | None:
    """A lower bound on the start of an operation that waits `lags[j]` after the end of each job j in `lags`.

    The release dates, deadlines and precedences of the one-machine `instance` count; its tails and objective
    do not. None means that the deadlines cannot be met, even with preemption.
    """
    if instance.machines > 1 or not instance.identical:
        raise ValueError("the earliest-start bound needs a single machine of speed 1")
    if not lags or not all(0 <= job < len(instance.jobs) for job in lags):
        raise ValueError(f"lags must name at least one job, and only jobs 0 to {len(instance.jobs) - 1}")
    tail = np.full(len(instance.jobs), -NEVER)
    tail[list(lags)] = list(lags.values())
    jobs = minimax(instance, tail)
    pieces = sn(jobs)
    return int((pieces.end + jobs.tail[pieces.job]).max()) if len(pieces.job) else None
