"""Laboratory task groups: chains of tasks with exact waits, each chain to start near a preferred time."""

from math import lcm
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from problems.checks import forbid, no_overlap, one_piece_each, require_integral
from problems.errors import ScheduleError, unknown
from problems.instance import Feature, Instance, Integer, NonNegative, Positive, Record
from problems.precedences import require_acyclic
from problems.schedule import LARGEST_INTEGER, NO_MACHINE, Schedule

MOST_RESTS = 100_000
"""The limit on rests within the cycle after which they all repeat."""


class Task(Record):
    """`gap` is the exact wait before the task. Only a task of a group under way may name its `machine`.

    A task of duration 0 marks a point in its group's time, and takes no room on its machine.
    """

    type: str
    duration: NonNegative
    gap: NonNegative = 0
    machine: NonNegative | None = None
    name: str | None = None


class NoPenalty(Record):
    kind: Literal["none"] = "none"

    def cost(self, delay: int) -> int:
        return 0


class LinearPenalty(Record):
    """Each unit of time between the start and the preferred one, early or late, costs `coefficient`."""

    kind: Literal["linear"] = "linear"
    coefficient: NonNegative

    def cost(self, delay: int) -> int:
        return self.coefficient * abs(delay)


class RangePenalty(Record):
    """A start from `lower` to `upper` after the preferred one is free."""

    kind: Literal["range"] = "range"
    lower: Integer
    upper: Integer
    lower_coefficient: NonNegative
    upper_coefficient: NonNegative

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.lower > self.upper:
            raise ValueError(f"lower, {self.lower}, is above upper, {self.upper}")
        return self

    def cost(self, delay: int) -> int:
        early, late = max(self.lower - delay, 0), max(delay - self.upper, 0)
        return self.lower_coefficient * early + self.upper_coefficient * late


class Group(Record):
    """It starts in one of its `windows`, if it has any. With `fixed_start` it is under way, and stays."""

    name: str | None = None
    preferred_start: NonNegative
    tasks: Annotated[tuple[Task, ...], Field(min_length=1)]
    penalty: Annotated[NoPenalty | LinearPenalty | RangePenalty, Field(discriminator="kind")] = NoPenalty()
    windows: tuple[tuple[Integer, Integer], ...] = ()
    fixed_start: Integer | None = None

    @field_validator("windows", mode="before")
    @classmethod
    def _null_is_no_window(cls, windows: Any) -> Any:
        return () if windows is None else windows

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.tasks[0].gap:
            raise ValueError("the first task must have gap 0: a group starts with its first task")
        for opens, closes in self.windows:
            if opens > closes:
                raise ValueError(f"the window [{opens}, {closes}] ends before it begins")
        if self.fixed_start is None and any(task.machine is not None for task in self.tasks):
            raise ValueError("only a group with a fixed_start may name the machines of its tasks")
        return self

    @property
    def length(self) -> int:
        """From the start of its first task to the end of its last."""
        return sum(task.gap + task.duration for task in self.tasks)


class Rest(Record):
    """No group starts in [start, start + duration), nor any whole number of periods before or after."""

    name: str | None = None
    start: Integer
    duration: Positive
    period: Positive

    @model_validator(mode="after")
    def _ends(self) -> Self:
        if self.duration >= self.period:
            raise ValueError("a rest must be shorter than its period")
        return self


class TaskGroups(Instance):
    """In a piece, `job` is the group, `operation` the task, and `machine` counts within the task's type."""

    problem: Literal["task_groups"] = "task_groups"
    machines: dict[str, Positive]
    now: NonNegative = 0
    groups: Annotated[tuple[Group, ...], Field(min_length=1)]
    precedences: tuple[tuple[NonNegative, NonNegative], ...] = ()
    rests: tuple[Rest, ...] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._require_known_machines()
        require_acyclic(self.precedences, len(self.groups), "group")
        if sum(self.cycle // rest.period for rest in self.rests) > MOST_RESTS or self.cycle > LARGEST_INTEGER:
            raise ValueError(
                f"the rests repeat only after {self.cycle}: give them periods with common factors"
            )
        horizon = self.horizon
        worst = sum(_worst_penalty(group, horizon) for group in self.groups)
        if max(worst, horizon) > LARGEST_INTEGER:
            raise ValueError(
                "times or the objective could pass 2^53, and would be rounded: use coarser units"
            )
        return self

    def _require_known_machines(self) -> None:
        for index, group in enumerate(self.groups):
            for number, task in enumerate(group.tasks):
                where = f"group {index}, task {number}"
                if task.type not in self.machines:
                    raise ValueError(f"{where}: {unknown('machine type', task.type, self.machines)}")
                if (task.machine or 0) >= (count := self.machines[task.type]):
                    raise ValueError(f"{where}: machines of type {task.type!r} count from 0 to {count - 1}")

    @property
    def cycle(self) -> int:
        """The time after which all rests repeat."""
        return lcm(*(rest.period for rest in self.rests))

    @property
    def horizon(self) -> int:
        """If there is a schedule, an optimal one ends by then.

        After `settled`, a group gains nothing by waiting. Were all machines idle after that for longer than
        the next group lasts plus a cycle of rests, that group could move up; without rests, all could.
        """
        settled, work = self.now, 0
        for group in self.groups:
            if group.fixed_start is not None:
                settled = max(settled, group.fixed_start + group.length)
                continue
            lower = group.penalty.lower if isinstance(group.penalty, RangePenalty) else 0
            settled = max(settled, group.preferred_start + lower, *(opens for opens, _ in group.windows))
            work += 2 * group.length + self.cycle if self.rests else group.length
        return settled + work

    def jobs_and_machines(self) -> dict[str, int]:
        return {"jobs": len(self.groups), "machines": sum(self.machines.values())}

    def features(self) -> dict[str, Feature]:
        return {"size": len(self.groups), "tasks": sum(len(group.tasks) for group in self.groups)}

    def lane(self, job: int, operation: int, machine: int | None) -> str:
        return f"{self.groups[job].tasks[operation].type} {machine}"

    def check(self, schedule: Schedule) -> float:
        schedule = one_piece_each(schedule, [len(group.tasks) for group in self.groups])
        require_integral(schedule)
        tasks = [task for group in self.groups for task in group.tasks]
        first = schedule.operation == 0
        forbid(
            schedule, schedule.end - schedule.start != [t.duration for t in tasks], "has the wrong duration"
        )
        wait = schedule.start - np.roll(schedule.end, 1)
        forbid(schedule, ~first & (wait != [t.gap for t in tasks]), "does not wait exactly its gap")
        self._check_machines(schedule, tasks)

        starts, ends = schedule.start[first].tolist(), schedule.end[np.roll(first, -1)].tolist()
        for index, (group, start) in enumerate(zip(self.groups, starts, strict=True)):
            if fault := self._start_fault(group, start):
                raise ScheduleError(f"group {index} starts at {start}, {fault}")
        for before, after in self.precedences:
            if starts[after] < ends[before]:
                raise ScheduleError(f"group {after} starts before its predecessor, group {before}, ends")
        return sum(g.penalty.cost(s - g.preferred_start) for g, s in zip(self.groups, starts, strict=True))

    def _check_machines(self, schedule: Schedule, tasks: list[Task]) -> None:
        machine = schedule.machine
        forbid(schedule, machine == NO_MACHINE, "is on no machine")
        forbid(
            schedule, machine >= [self.machines[t.type] for t in tasks], "is on a machine that its type lacks"
        )
        named = np.array([NO_MACHINE if task.machine is None else task.machine for task in tasks])
        forbid(schedule, (named != NO_MACHINE) & (machine != named), "is not on the machine that it names")
        no_overlap(
            schedule, _numbered([t.type for t in tasks]) * len(tasks) + _numbered(machine), "on one machine"
        )

    def _start_fault(self, group: Group, start: int) -> str | None:
        if group.fixed_start is not None:
            return None if start == group.fixed_start else f"but is under way since {group.fixed_start}"
        if start < self.now:
            return f"before now, which is {self.now}"
        if group.windows and not any(opens <= start <= closes for opens, closes in group.windows):
            return "outside its windows"
        if any((start - rest.start) % rest.period < rest.duration for rest in self.rests):
            return "during a rest"
        return None


def _worst_penalty(group: Group, horizon: int) -> int:
    """Penalties are convex, so the worst start is the earliest or the latest."""
    starts = (0, horizon) if group.fixed_start is None else (group.fixed_start,)
    return max(group.penalty.cost(start - group.preferred_start) for start in starts)


def _numbered(labels: list[str] | NDArray[np.int64]) -> NDArray[np.int64]:
    """Equal labels get equal numbers, all below the count of labels."""
    return np.unique(labels, return_inverse=True)[1]
