"""What each equal-length solver covers. Light on imports, so that `auto` can ask them all."""

import sys
from collections.abc import Collection
from typing import Protocol

import numpy as np

from problems.jobs import Columns, Objective
from problems.machine import Machine
from solvers.machine.equal_length.ordered import SUMS, priority_order
from solvers.machine.general.costs import MAXIMA, costs

MOST_RECURSIVE = 300
"""The most jobs for a memoised recursion, which goes a few calls deeper with each."""
MOST_LABELLED = 1000
MOST_VARIABLES = 5_000_000

_WORDS = {
    "preemptive": "preemption",
    "releases": "release dates",
    "unrelated": "unrelated machines",
    "sizes": "job sizes",
    "bounded": "a bounded capacity",
}


class Classified(Protocol):
    """A `machine` or `batching` instance."""

    @property
    def objective(self) -> Objective: ...
    @property
    def columns(self) -> Columns: ...
    @property
    def common_duration(self) -> int | None: ...
    def traits(self) -> frozenset[str]: ...


def outside(
    instance: Classified, objectives: Collection[str], traits: Collection[str], most: int, equal: bool = True
) -> str | None:
    """Why the instance is not among those with these objectives, at most these traits, and `most` jobs."""
    if instance.objective not in objectives:
        return f"the objective must be {' or '.join(objectives)}, not {instance.objective}"
    if extra := instance.traits() - set(traits):
        return f"does not cover {', '.join(_WORDS.get(trait, trait) for trait in sorted(extra))}"
    if equal and instance.common_duration is None:
        return "the jobs must have equal durations"
    return f"takes at most {most} jobs" if len(instance.columns.release) > most else None


def unordered(instance: Classified) -> str | None:
    if instance.objective in SUMS and priority_order(instance.objective, instance.columns) is None:
        return "the objective is not ordered: a job is both heavier and due later than another"
    return None


def late_with_deadlines(instance: Classified) -> str | None:
    both = instance.objective == "weighted_late" and "deadlines" in instance.traits()
    return "does not cover deadlines for late jobs" if both else None


def _one_machine(instance: Machine) -> str | None:
    return "there must be one machine" if instance.machines > 1 else None


def _preemptive(instance: Machine) -> str | None:
    return None if instance.preemptive else "the jobs must be preemptive"


def _off_grid(instance: Machine) -> str | None:
    jobs = instance.columns
    if ((jobs.release - jobs.release[0]) % jobs.duration).any():
        return "the release dates must differ by multiples of the duration"
    return None


def unit_flow(instance: Machine) -> str | None:
    traits = ["releases", "deadlines", "weights", *["preemptive"] * (instance.machines == 1)]
    if reason := outside(instance, SUMS, traits, 10**5) or _off_grid(instance):
        return reason
    dearest = int(costs(instance.objective, instance.columns, slice(None), instance.horizon).max())
    return (
        "the costs are too large for the flow solver" if dearest * len(instance.jobs) ** 2 > 2**58 else None
    )


def preemptive_one_machine(instance: Machine) -> str | None:
    reason = outside(instance, ["weighted_late"], ["preemptive", "releases", "weights"], MOST_RECURSIVE)
    return reason or _preemptive(instance) or _one_machine(instance)


def one_machine(instance: Machine) -> str | None:
    return parallel(instance) or _one_machine(instance)


def parallel(instance: Machine) -> str | None:
    return outside(instance, SUMS, ["releases", "weights"], MOST_RECURSIVE) or unordered(instance)


def preemptive_lateness(instance: Machine) -> str | None:
    return outside(instance, MAXIMA, ["preemptive", "tails"], 10**7, equal=False) or _preemptive(instance)


def preemptive_tardiness(instance: Machine) -> str | None:
    reason = outside(
        instance, SUMS[1:], ["preemptive", "weights"], 10**7 // min(instance.machines + 100, 3000)
    )
    return reason or _preemptive(instance) or unordered(instance)


def preemptive_late(instance: Machine) -> str | None:
    reason = outside(instance, ["weighted_late"], ["preemptive", "weights"], MOST_RECURSIVE, equal=False)
    return reason or _preemptive(instance)


def multiprocessor(instance: Machine) -> str | None:
    reason = outside(instance, ["weighted_completion", "makespan"], ["releases", "sizes"], MOST_RECURSIVE)
    return reason or _too_wide(instance)


def tall_small(instance: Machine) -> str | None:
    reason = outside(instance, MAXIMA, ["releases", "deadlines", "tails", "sizes"], 3000) or _off_grid(
        instance
    )
    if not reason and not np.isin(instance.columns.size, [1, instance.machines]).all():
        return "each job must need one machine or all"
    return reason


def labels(instance: Machine) -> str | None:
    traits = ["releases", "deadlines", "tails", "weights", "sizes"]
    reason = outside(instance, SUMS + MAXIMA, traits, MOST_LABELLED)
    return reason or late_with_deadlines(instance) or _too_wide(instance)


def busy_machines(instance: Machine) -> int:
    """The number of machines that can be of use."""
    return min(instance.machines, int(instance.columns.size.sum()))


def _too_wide(instance: Machine) -> str | None:
    return "takes at most 1000 busy machines" if busy_machines(instance) > 1000 else None


def time_indexed(instance: Machine) -> str | None:
    traits = ["releases", "deadlines", "tails", "weights", "sizes"]
    if reason := outside(instance, SUMS + MAXIMA, traits, 10**4, equal=False):
        return reason
    variables = time_indexed_variables(instance)
    return f"the model would have some {variables:.1e} variables" if variables > MOST_VARIABLES else None


def last_start(instance: Machine) -> int:
    """After the last release, no machine of an active schedule stays idle while a job of size 1 waits."""
    jobs = instance.columns
    sharing = 1 if "sizes" in instance.traits() else instance.machines
    return int(jobs.release.max()) + int(jobs.duration.sum()) // sharing + int(jobs.duration.max())


def time_unit(instance: Machine) -> int:
    jobs = instance.columns
    return int(np.gcd.reduce(np.concatenate([jobs.duration, jobs.release - jobs.release.min()])))


def time_indexed_variables(instance: Machine) -> int:
    """At most so many: the jobs times the time points."""
    jobs, count = instance.columns, len(instance.jobs)
    points = (last_start(instance) - int(jobs.release.min())) // time_unit(instance) + 1
    return count * (min(points, count * len(np.unique(jobs.release))) if instance.common_duration else points)


def first_rule_is_optimal(instance: Machine) -> bool:
    """Whether the first rule of `machine_greedy` is exact.

    It is for 1|pmtn,r_j|sum C_j, and for jobs that fill whole slots under sum w_j C_j or sum T_j.
    """
    objective, traits = instance.objective, instance.traits()
    if objective == "weighted_completion" and instance.machines == 1 and traits == {"preemptive", "releases"}:
        return True
    covered = ["releases", "weights"] if objective == "weighted_completion" else ["releases"]
    return not (outside(instance, SUMS[1:], covered, sys.maxsize) or _off_grid(instance))
