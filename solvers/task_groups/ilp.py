"""Task groups by the integer linear program of the GEMS appendix.

A binary x assigns a task to a machine of its type, and a binary y orders two tasks on a machine, through
big-M rows. Each task starts a constant offset after its group, so only the groups have start variables. A
binary w picks the window. Times count from the earliest start that can be of use, which keeps M small.
"""

from collections import Counter
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from problems.errors import ScheduleError
from problems.schedule import NO_MACHINE, Schedule
from problems.task_groups import Group, RangePenalty, TaskGroups
from solvers.backends import mip
from solvers.kernels.arrays import Floats, Ints
from solvers.protocol import Context, Unsupported
from solvers.search.budget import Budget, Iterations
from solvers.task_groups.lab import Lab, build, costs

LARGEST_M = 10**6
"""With a larger M, a binary within the back ends' tolerance of 1e-6 would hide an overlap of a time unit.

Proofs end sooner, where `solvers.backends.precision` says."""


@dataclass(frozen=True)
class Ilp:
    name: ClassVar[str] = "task_groups_ilp"
    problems: ClassVar[tuple[str, ...]] = ("task_groups",)

    backend: mip.Backend = "highs"
    iterations: Iterations = None
    """A budget of the back end's nodes."""

    def declines(self, instance: TaskGroups) -> str | None:
        if _big_m(instance) > LARGEST_M:
            return f"its big M would be {_big_m(instance)}; above {LARGEST_M} the back ends' tolerances fail"
        return None

    def solve(self, instance: TaskGroups, context: Context) -> None:
        counts = Counter(task.type for group in instance.groups for task in group.tasks)
        if not mip.fits(
            sum(5 * n * n * min(n, instance.machines[kind]) for kind, n in counts.items()), context
        ):
            raise Unsupported("the ILP would not fit into the memory limit")
        if (lab := build(instance)) is None:
            context.report_infeasible()
            return
        program = _Program(instance, lab)
        mip.solve_and_report(
            program.model,
            context,
            program.schedule,
            integral=True,
            whole=True,
            backend=self.backend,
            budget=Budget(context, self.iterations),
        )


def _origin(instance: TaskGroups) -> int:
    """If there is a schedule, an optimal one starts no earlier: the mirror image of `TaskGroups.horizon`.

    Before `unsettled`, a group loses nothing by starting later, not even its window.
    """
    fixed = [group.fixed_start for group in instance.groups if group.fixed_start is not None]
    free = [group for group in instance.groups if group.fixed_start is None]
    closings = [closes for group in free for _, closes in group.windows if closes >= instance.now]
    unsettled = min(*fixed, *closings, *map(_first_ideal_start, free), instance.horizon)
    work = sum(2 * group.length + instance.cycle if instance.rests else group.length for group in free)
    return min([max(instance.now, unsettled - work), *fixed])


def _first_ideal_start(group: Group) -> int:
    return group.preferred_start + (group.penalty.lower if isinstance(group.penalty, RangePenalty) else 0)


def _big_m(instance: TaskGroups) -> int:
    """Every task lies between the origin and the horizon, so that this M switches any row off."""
    return instance.horizon - _origin(instance)


class _Program:
    def __init__(self, instance: TaskGroups, lab: Lab) -> None:
        self._instance, self._lab, self._origin = instance, lab, _origin(instance)
        self._group = lab.pools.tasks.group
        self.model = model = mip.Model()
        groups = lab.groups
        low, high = (groups.earliest - self._origin).clip(min=0), groups.latest - self._origin
        self._start = model.variables(len(low), low, high, integer=True)
        self._add_penalties()
        self._add_calendar()
        before, after = np.array(instance.precedences, np.int64).reshape(-1, 2).T
        follows = model.rows(len(before), lower=groups.length[before])
        model.terms(follows, self._start[after])
        model.terms(follows, self._start[before], -1)
        kinds = [task.type if task.duration else None for group in instance.groups for task in group.tasks]
        self._assignments = [
            self._add_machines(np.flatnonzero([own == kind for own in kinds]), instance.machines[kind])
            for kind in sorted({kind for kind in kinds if kind is not None})
        ]

    def schedule(self, values: Floats) -> Schedule | None:
        """None for a solution that holds only within the back end's tolerances."""
        tasks, group = self._lab.pools.tasks, self._group
        machine = tasks.machine.clip(min=0)  # a task of duration 0 keeps this one
        for own, numbers, x in self._assignments:
            machine[own] = numbers[values[x].argmax(axis=1)]
        start = values[self._start].astype(np.int64)[group] + self._origin + tasks.offset
        schedule = Schedule(
            job=group, operation=tasks.operation, machine=machine, start=start, end=start + tasks.duration
        )
        try:
            self._instance.check(schedule)
        except ScheduleError:
            return None
        return schedule

    def _add_penalties(self) -> None:
        """The appendix's e- and e+ for a linear penalty, and its hinges for a range."""
        model, groups = self.model, self._lab.groups
        # What every start pays goes to the offset, so that a far-off ideal brings no large number into a row.
        first, last = np.maximum(groups.earliest, self._origin), groups.latest
        ideal_from, ideal_to = groups.ideal_from.clip(first, last), groups.ideal_to.clip(first, last)
        model.offset = int(costs(groups, ideal_from).sum())
        ideal_from, ideal_to = ideal_from - self._origin, ideal_to - self._origin
        early = model.variables(len(ideal_from), cost=groups.early_cost)
        late = model.variables(len(ideal_from), cost=groups.late_cost)
        deviation = model.rows(len(ideal_from), ideal_from, ideal_to)
        model.terms(deviation[:, None], np.column_stack([self._start, early, late]), [1, 1, -1])

    def _add_calendar(self) -> None:
        """A start lies in a window, and its place in the cycle of rests in an open span."""
        model, groups, calendar = self.model, self._lab.groups, self._lab.calendar
        for group, start in enumerate(self._start):
            own = slice(calendar.first_window[group], calendar.first_window[group + 1])
            if own.stop - own.start > 1:
                opens, closes = calendar.opens[own] - self._origin, calendar.closes[own] - self._origin
                self._choose_span([start], [1], opens.clip(min=0), closes)
            if calendar.resting[group]:
                skipped, phase = divmod(self._origin, calendar.cycle)
                turns = model.variable(0, groups.latest[group] // calendar.cycle - skipped, integer=True)
                self._choose_span(
                    [start, turns], [1, -calendar.cycle], calendar.wakes - phase, calendar.sleeps - phase
                )

    def _choose_span(self, variables: list[int], coefficients: list[int], opens: Ints, closes: Ints) -> None:
        w = self.model.binaries(len(opens))
        self.model.row(w, lower=1, upper=1)
        self.model.row([*variables, *w], [*coefficients, *-opens], lower=0)
        self.model.row([*variables, *w], [*coefficients, *-closes], upper=0)

    def _add_machines(self, own: Ints, count: int) -> tuple[Ints, Ints, Ints]:
        """Assign and order the tasks of one type. Return them, the machines' numbers, and x."""
        model, tasks, big = self.model, self._lab.pools.tasks, _big_m(self._instance)
        named = tasks.machine[own]
        numbers = np.union1d(np.arange(min(count, len(own))), named[named != NO_MACHINE])
        x = model.variables((len(own), len(numbers)), named[:, None] == numbers, 1, integer=True)
        model.terms(model.rows(len(own), 1, 1)[:, None], x)
        one, other = np.nonzero(self._group[own, None] < self._group[own])
        y = model.binaries((len(one), len(numbers)))
        for first, second, sign in ((own[one], own[other], 1), (own[other], own[one], -1)):
            distance = tasks.offset[second] - tasks.offset[first] - tasks.duration[first]
            rows = model.rows(y.shape, upper=(distance + big * (3 if sign > 0 else 2))[:, None])
            model.terms(rows, self._start[self._group[first], None])
            model.terms(rows, self._start[self._group[second], None], -1)
            model.terms(rows, y, sign * big)
            model.terms(rows, x[one], big)
            model.terms(rows, x[other], big)
        return own, numbers, x
