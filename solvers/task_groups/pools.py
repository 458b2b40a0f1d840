"""Machines in pools, so that solvers choose only starts; and the way back to machines, by first fit.

Each task *claims* a place in the pool of its type. As long as no more claims overlap than the pool has
machines, first fit finds each task a machine. That fails only where a task could still be running when one
under way needs its machine by name. Such a machine is then also a pool of its own, the type's other machines
are one more, and a task that starts before the last named one has a second claim, on any one of these. A task
of duration 0 claims nothing.
"""

import heapq
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from problems.schedule import NO_MACHINE, Schedule
from problems.task_groups import TaskGroups
from solvers.kernels.arrays import NEVER, Ints


class Claims(NamedTuple):
    """A claim takes a place in one of the pools `pool` to `pool_end`, if its task starts before `until`."""

    group: Ints
    offset: Ints
    duration: Ints
    pool: Ints
    pool_end: Ints
    until: Ints


class Tasks(NamedTuple):
    """`machine` is the one that the task names, if any, and `claim` the claim that decides its machine."""

    group: Ints
    operation: Ints
    offset: Ints
    duration: Ints
    machine: Ints
    claim: Ints


class Pools(NamedTuple):
    tasks: Tasks
    claims: Claims
    first_claim: Ints
    """Group g has the claims `first_claim[g]` to `first_claim[g + 1]`."""
    machines: list[list[int]]
    capacity: Ints

    def schedule(self, starts: Ints, uses: Ints) -> Schedule:
        """Give each task, in the order of time, the first free machine. `uses` has each claim's pool."""
        tasks, claims = self.tasks, self.claims
        start = starts[tasks.group] + tasks.offset
        end = start + tasks.duration
        machine = np.where(tasks.duration > 0, tasks.machine, tasks.machine.clip(min=0)).tolist()
        bound = start < claims.until[tasks.claim]
        low = np.where(bound, uses[tasks.claim], claims.pool[tasks.claim])
        high = np.where(bound, low + 1, claims.pool_end[tasks.claim])
        free, busy = [list(own) for own in self.machines], [(NEVER, 0, 0)]
        order = np.lexsort((tasks.machine == NO_MACHINE, start))
        order = order[tasks.duration[order] > 0]
        rows = np.column_stack([order, start[order], end[order], low[order], high[order]]).tolist()
        for task, begins, ends, pool, pool_end in rows:
            while busy[0][0] <= begins:
                _, home, number = heapq.heappop(busy)
                heapq.heappush(free[home], number)
            if pool + 1 < pool_end:
                pool = min((free[other][0], other) for other in range(pool, pool_end) if free[other])[1]
            if machine[task] == NO_MACHINE:
                machine[task] = heapq.heappop(free[pool])
            else:
                free[pool].remove(machine[task])
                heapq.heapify(free[pool])
            heapq.heappush(busy, (ends, pool, machine[task]))
        return Schedule(job=tasks.group, operation=tasks.operation, machine=machine, start=start, end=end)


class _Task(NamedTuple):
    group: int
    operation: int
    offset: int
    duration: int
    machine: int
    kind: str
    earliest: int
    latest: int


class _Kind(NamedTuple):
    """A type's whole pool, the pools that it is split into, and the last start of a named task."""

    whole: int
    parts: range
    until: int


def pools_of(instance: TaskGroups, earliest: Ints, latest: Ints) -> Pools:
    """The pools and the claims on them, given each group's earliest and latest start."""
    tasks = _tasks(instance, earliest.tolist(), latest.tolist())
    machines, kinds = _pool_machines(instance, [task for task in tasks if task.duration])
    empty = {task.group for task in tasks} - {task.group for task in tasks if task.duration}
    claim_rows: list[tuple[int, ...]] = []
    task_rows = []
    for task in tasks:
        if task.duration:
            claim_rows += _claims_of(task, kinds[task.kind], machines)
        elif task.group in empty and task.operation == 0:
            # The searches move groups by their claims, so this one gets a pool that no other wants.
            claim_rows.append((task.group, 0, 1, len(machines), len(machines) + 1, NEVER))
            machines.append([0])
        deciding = len(claim_rows) - 1
        task_rows.append((task.group, task.operation, task.offset, task.duration, task.machine, deciding))
    claims = Claims(*np.array(claim_rows).T.copy())
    first_claim = np.searchsorted(claims.group, np.arange(len(instance.groups) + 1))
    capacity = np.array([len(own) for own in machines])
    return Pools(Tasks(*np.array(task_rows).T.copy()), claims, first_claim, machines, capacity)


def _pool_machines(instance: TaskGroups, tasks: list[_Task]) -> tuple[list[list[int]], dict[str, _Kind]]:
    """Each pool's machines, and each type's pools."""
    of_kind = defaultdict(list)
    for task in tasks:
        of_kind[task.kind].append(task)
    machines: list[list[int]] = []
    kinds = {}
    for name, own in sorted(of_kind.items()):
        whole = len(machines)
        machines += _split(own, instance.machines[name])
        until = max((task.earliest for task in own if task.machine != NO_MACHINE), default=NEVER)
        kinds[name] = _Kind(whole, range(whole + 1, len(machines)), until)
    return machines, kinds


def _claims_of(task: _Task, kind: _Kind, machines: list[list[int]]) -> list[tuple[int, ...]]:
    """Rows of `Claims`: one on the whole pool, and one on its parts if it is split."""
    span = task.group, task.offset, task.duration
    on_whole = (*span, kind.whole, kind.whole + 1, NEVER)
    if not kind.parts:
        return [on_whole]
    if task.machine == NO_MACHINE:
        return [on_whole, (*span, kind.parts.start, kind.parts.stop, kind.until)]
    home = next(pool for pool in kind.parts if task.machine in machines[pool])
    return [on_whole, (*span, home, home + 1, NEVER)]


def _tasks(instance: TaskGroups, earliest: list[int], latest: list[int]) -> list[_Task]:
    tasks = []
    for index, group in enumerate(instance.groups):
        offset = 0
        for operation, task in enumerate(group.tasks):
            offset += task.gap
            machine = NO_MACHINE if task.machine is None else task.machine
            starts = earliest[index] + offset, latest[index] + offset
            tasks.append(_Task(index, operation, offset, task.duration, machine, task.type, *starts))
            offset += task.duration
    return tasks


def _split(tasks: list[_Task], count: int) -> list[list[int]]:
    """All machines of a type that its tasks could need; then, if some are pools of their own, the parts."""
    named = [task for task in tasks if task.machine != NO_MACHINE]
    whole = sorted({*range(min(count, len(tasks))), *(task.machine for task in named)})
    apart = _contested(named, tasks)
    if not apart or len(whole) == 1:
        return [whole]
    parts = [[machine] for machine in sorted(apart)]
    shared = sorted(set(whole) - apart)
    return [whole, shared, *parts] if shared else [whole, *parts]


def _contested(named: list[_Task], tasks: list[_Task]) -> set[int]:
    """The machines on which some task could still be running when one of `named` needs them."""
    spans = [(task.earliest, task.latest + task.duration) for task in tasks if task.machine == NO_MACHINE]
    begins, ends = np.array(spans, np.int64).reshape(-1, 2).T
    contested = {task.machine for task in named if ((begins < task.earliest) & (task.earliest < ends)).any()}
    for one, other in pairwise(sorted(named, key=lambda task: (task.machine, task.earliest))):
        if one.machine == other.machine and one.earliest + one.duration > other.earliest:
            contested.add(one.machine)
    return contested
