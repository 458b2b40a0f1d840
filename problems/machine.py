"""Jobs of one operation on one machine, or on identical, uniform or unrelated parallel machines."""

from itertools import chain
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from problems.checks import forbid, no_overlap, operation_index, require_integral
from problems.errors import ScheduleError
from problems.instance import Feature, Instance, NonNegative, Positive, Real
from problems.jobs import (
    DUE_DATE_OBJECTIVES,
    NEVER,
    Columns,
    Job,
    Jobs,
    JobTable,
    Objective,
    objective_notation,
    objective_value,
    require_measurable,
)
from problems.precedences import require_acyclic
from problems.schedule import NO_MACHINE, Schedule

__all__ = ["NEVER", "Columns", "Job", "JobTable", "Machine", "Objective"]

MOST_MACHINES = 10**7
TOLERANCE = 1e-8
"""By how much fractional times may be off, besides `ROUNDING`. Whole times are checked exactly."""
ROUNDING = 2e-15
"""The relative error that a few operations on floats leave."""


class Machine(Instance):
    """A job takes `duration / speed` on a uniform machine. Tails count in the makespan only."""

    problem: Literal["machine"] = "machine"
    machines: Positive = 1
    preemptive: bool = False
    objective: Objective = "makespan"
    jobs: Jobs
    precedences: tuple[tuple[NonNegative, NonNegative], ...] = ()
    speeds: tuple[Annotated[Real, Field(ge=1e-6, le=1e6)], ...] | None = None

    @model_validator(mode="before")
    @classmethod
    def _count_machines(cls, data: Any) -> Any:
        """Without `machines`, there is one for each speed, or for each of a job's durations."""
        if not isinstance(data, dict):
            return data
        if "durations" in data:
            raise ValueError('durations belong in each job, one for each machine: {"durations": [3, 5]}')
        each, jobs = data.get("speeds"), data.get("jobs")
        if each is None and isinstance(jobs, JobTable) and jobs.durations is not None:
            each = jobs.durations[0].tolist()
        elif each is None and isinstance(jobs, list | tuple) and jobs:
            first = jobs[0]
            each = first.get("durations") if isinstance(first, dict) else getattr(first, "durations", None)
        return {"machines": len(each)} | data if isinstance(each, list | tuple) and each else data

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.machines > MOST_MACHINES:
            raise ValueError(f"there may be at most {MOST_MACHINES} machines")
        if self.speeds is not None and self.durations is not None:
            raise ValueError("give speeds, or each job's durations, but not both")
        if self.speeds is not None and len(self.speeds) != self.machines:
            raise ValueError(f"there are {len(self.speeds)} speeds for {self.machines} machines")
        if self.durations is not None and self.durations.shape[1] != self.machines:
            raise ValueError(f"each job has {self.durations.shape[1]} durations for {self.machines} machines")
        if (wide := self.columns.size > self.machines).any():
            raise ValueError(f"the size of job {wide.argmax()} is more than the {self.machines} machines")
        if not self.identical and (wide := self.columns.size > 1).any():
            raise ValueError(f"job {wide.argmax()} has a size above 1, which needs identical machines")
        require_acyclic(self.precedences, len(self.jobs), "job")
        require_measurable(self.objective, self.columns, self.horizon)
        return self

    @property
    def columns(self) -> Columns:
        """The jobs as read-only arrays; `NEVER` stands for no deadline or due date."""
        return cast(JobTable, self.jobs).columns

    @property
    def durations(self) -> NDArray[np.int64] | None:
        """On unrelated machines, the duration by job and machine."""
        return cast(JobTable, self.jobs).durations

    def arcs(self) -> NDArray[np.int64]:
        """The precedences, one row (before, after) each."""
        return np.fromiter(chain.from_iterable(self.precedences), np.int64).reshape(-1, 2)

    @property
    def identical(self) -> bool:
        """Whether every job takes `columns.duration` on every machine."""
        if self.durations is not None:
            return bool((self.durations == self.durations[:, :1]).all())
        return self.speeds is None or set(self.speeds) == {1}

    @property
    def common_duration(self) -> int | None:
        """The duration, if all jobs have the same."""
        durations = self.columns.duration if self.durations is None else self.durations
        return int(durations.min()) if durations.min() == durations.max() else None

    @property
    def horizon(self) -> int:
        """No schedule without needless idle time ends later."""
        longest = self.columns.duration if self.durations is None else self.durations.max(axis=1)
        work = longest.sum(dtype=np.float64) / min(self.speeds or [1])
        return int(self.columns.release.max()) + int(np.ceil(work))

    def traits(self) -> frozenset[str]:
        """What sets the instance apart from P||objective, for a solver to compare with what it covers.

        Of: preemptive, releases, deadlines, tails, weights, sizes, precedences, speeds, unrelated.
        Tails and weights are traits only where the objective counts them; weights, if any is not 1.
        """
        jobs, identical = self.columns, self.identical
        present = {
            "preemptive": self.preemptive,
            "releases": jobs.release.any(),
            "deadlines": (jobs.deadline != NEVER).any(),
            "tails": self.objective == "makespan" and jobs.tail.any(),
            "weights": self.objective.startswith("weighted") and (jobs.weight != 1).any(),
            "sizes": (jobs.size > 1).any(),
            "precedences": self.precedences,
            "speeds": not identical and self.durations is None,
            "unrelated": not identical and self.durations is not None,
        }
        return frozenset(name for name, holds in present.items() if holds)

    def notation(self) -> str:
        """Such as `1|pmtn,r_j,d_j,q_j|Cmax`. Deadlines are `d_j`, or `dbar_j` beside due dates."""
        traits = self.traits()
        kind = "R" if "unrelated" in traits else "Q" if "speeds" in traits else "P"
        symbols = {
            "preemptive": "pmtn",
            "precedences": "prec",
            "releases": "r_j",
            "common": "p_j=1" if self.common_duration == 1 else "p_j=p",
            "sizes": "size_j",
            "deadlines": "dbar_j" if self.objective in DUE_DATE_OBJECTIVES else "d_j",
            "tails": "q_j",
        }
        shown = traits | {"common"} if self.common_duration else traits
        machines = "1" if self.machines == 1 else f"{kind}{self.machines}"
        constraints = ",".join(symbol for trait, symbol in symbols.items() if trait in shown)
        return f"{machines}|{constraints}|{objective_notation(self.objective, self.columns)}"

    def features(self) -> dict[str, Feature]:
        return {"size": len(self.jobs), "machines": self.machines, "notation": self.notation()}

    def check(self, schedule: Schedule) -> float:
        jobs, job = self.columns, schedule.job
        operation_index(schedule, np.ones(len(self.jobs), np.int64))
        if not (pieces := np.bincount(job, minlength=len(self.jobs))).all():
            raise ScheduleError(f"job {pieces.argmin()} is not scheduled")
        forbid(schedule, schedule.machine >= self.machines, "is on a machine that the instance does not have")
        forbid(schedule, (schedule.machine == NO_MACHINE) & (self.machines > 1), "is on no machine")
        machine = np.maximum(schedule.machine, 0)
        if not self.preemptive:
            forbid(schedule, pieces[job] > jobs.size[job], "has too many pieces: preemption is not allowed")
            if "speeds" not in self.traits():
                require_integral(schedule)

        completion = np.zeros(len(self.jobs), schedule.end.dtype)
        np.maximum.at(completion, job, schedule.end)
        slack: Any = np.zeros_like(completion) if schedule.integral else TOLERANCE + ROUNDING * completion
        forbid(schedule, jobs.release[job] - schedule.start > slack[job], "starts before its release date")
        forbid(schedule, schedule.end - jobs.deadline[job] > slack[job], "ends after its deadline")
        no_overlap(schedule, machine, "on one machine", slack[job])
        self._check_work(schedule, machine, TOLERANCE + ROUNDING * completion * pieces)
        if self.machines > 1 and len(schedule) > len(self.jobs):
            self._check_width(schedule, slack)
        self._check_precedences(schedule, completion, slack)
        return objective_value(self.objective, jobs, completion, slack)

    def _check_work(self, schedule: Schedule, machine: NDArray[np.int64], slack: NDArray[Any]) -> None:
        """Each job gets its duration, counted in the time of the fastest machine that it uses."""
        jobs, job = self.columns, schedule.job
        if self.durations is not None:
            needed = self.durations[job, machine].astype(np.float64)
        else:
            needed = jobs.duration[job] / (np.array(self.speeds)[machine] if self.speeds else 1.0)
        shortest = np.full(len(self.jobs), np.inf)
        np.minimum.at(shortest, job, needed)
        done = np.bincount(job, (schedule.end - schedule.start) * (shortest[job] / needed)) / jobs.size
        if schedule.integral and self.identical:
            slack = np.zeros(1)
        if (wrong := np.abs(done - shortest) > slack).any():
            first = wrong.argmax()
            raise ScheduleError(f"job {first} runs for {done[first]:.15g}, but needs {shortest[first]:.15g}")

    def _check_width(self, schedule: Schedule, slack: NDArray[Any]) -> None:
        """At any time a job is on no machine, or on as many as its size."""
        job, time = np.tile(schedule.job, 2), np.concatenate([schedule.start, schedule.end])
        order = np.lexsort((time, job))
        job, time = job[order], time[order]
        width = np.cumsum(np.where(order < len(schedule), 1, -1))[:-1]
        size = self.columns.size[job[:-1]]
        if (wrong := (width != 0) & (width != size) & (np.diff(time) > slack[job[:-1]])).any():
            at = wrong.argmax()
            raise ScheduleError(
                f"job {job[at]} has {width[at]} pieces at time {time[at]}, but size {size[at]}"
            )

    def _check_precedences(self, schedule: Schedule, completion: NDArray[Any], slack: NDArray[Any]) -> None:
        start = completion.copy()
        np.minimum.at(start, schedule.job, schedule.start)
        before, after = self.arcs().T
        if (wrong := completion[before] - start[after] > slack[after]).any():
            arc = wrong.argmax()
            raise ScheduleError(f"job {after[arc]} starts before its predecessor, job {before[arc]}, ends")
