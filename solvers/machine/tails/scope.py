"""What each algorithm for tails covers: a function gives the reason to decline, or None.

This module is light, so that `auto` can choose before it imports numba or OR-Tools.
"""

import numpy as np

from problems.machine import NEVER, Machine

_MINIMAX = frozenset({"releases", "deadlines", "tails"})
_WORDS = {
    "preemptive": "preemption",
    "sizes": "jobs on several machines at once",
    "speeds": "machines with speeds",
    "unrelated": "unrelated machines",
}


def lawler(instance: Machine) -> str | None:
    return _one_machine(instance) or _released_together(instance)


def preemptive_one_machine(instance: Machine) -> str | None:
    """Unit jobs are never preempted, so they need no leave to be."""
    needs_leave = not instance.preemptive and instance.common_duration != 1
    return _one_machine(instance) or ("needs preemption, or unit jobs" if needs_leave else None)


def critical_path(instance: Machine) -> str | None:
    if not instance.identical:
        return "needs identical machines"
    needed = int(instance.columns.size.sum())
    return None if instance.machines >= needed else f"needs machines for all jobs at once: {needed}"


def unit_uniform(instance: Machine) -> str | None:
    return _beyond(instance, "speeds") or _equal_durations(instance) or _released_together(instance)


def unit_parallel(instance: Machine) -> str | None:
    if reason := _beyond(instance) or _equal_durations(instance):
        return reason
    release = instance.columns.release
    if ((release - release[0]) % instance.columns.duration).any():
        return "needs release dates that differ by multiples of the duration"
    if instance.horizon * min(instance.machines, len(instance.jobs)) >= NEVER // 2:
        return "has more time slots than 64-bit integers can number"
    return None


def preemptive_lp(instance: Machine) -> str | None:
    return _beyond(instance, "preemptive", "speeds", "unrelated") or (
        None if instance.preemptive else "needs preemption"
    )


def _beyond(instance: Machine, *covered: str) -> str | None:
    if instance.objective not in ("makespan", "max_lateness"):
        return "minimises only makespan and max_lateness"
    others = sorted(instance.traits() - _MINIMAX - set(covered))
    return f"does not cover {' or '.join(_WORDS.get(t, t) for t in others)}" if others else None


def _one_machine(instance: Machine) -> str | None:
    return (
        "needs a single machine" if instance.machines > 1 else _beyond(instance, "preemptive", "precedences")
    )


def _released_together(instance: Machine) -> str | None:
    return "needs equal release dates" if np.ptp(instance.columns.release) else None


def _equal_durations(instance: Machine) -> str | None:
    return None if instance.common_duration else "needs equal durations"
