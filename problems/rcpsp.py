"""The resource-constrained project, PS|prec|Cmax (Baptiste, thesis, chapter 13)."""

from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from problems.checks import forbid
from problems.errors import ScheduleError
from problems.instance import Feature, Instance, NonNegative, Record
from problems.schedule import NO_MACHINE, Schedule
from problems.shops import keep_precedences, limit_horizon, topological_order, uninterrupted

MOST_JOBS_FOR_RATIOS = 5000
"""The ratios look at every pair of jobs, so larger projects go without them."""


class Job(Record):
    """An activity. While it runs it holds `demands[r]` units of resource r."""

    duration: NonNegative
    demands: tuple[NonNegative, ...] = ()
    successors: tuple[NonNegative, ...] = ()
    name: str | None = None


class Rcpsp(Instance):
    """Resources are renewable. A job of duration 0 keeps its precedences, but holds nothing."""

    problem: Literal["rcpsp"] = "rcpsp"
    capacities: tuple[NonNegative, ...]
    jobs: tuple[Job, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _has_a_schedule(self) -> Self:
        for index, job in enumerate(self.jobs):
            if len(job.demands) != len(self.capacities):
                raise ValueError(
                    f"job {index} has {len(job.demands)} demands, for {len(self.capacities)} capacities"
                )
            for resource, (demand, capacity) in enumerate(zip(job.demands, self.capacities, strict=True)):
                if job.duration and demand > capacity:
                    raise ValueError(
                        f"job {index} needs {demand} of resource {resource}, which has only {capacity}"
                    )
        topological_order([job.successors for job in self.jobs])
        limit_horizon(sum(job.duration for job in self.jobs))
        return self

    def check(self, schedule: Schedule) -> int:
        schedule = uninterrupted(schedule, [1] * len(self.jobs), [job.duration for job in self.jobs])
        forbid(schedule, schedule.machine != NO_MACHINE, "names a machine, but a project has none")
        keep_precedences(schedule, [job.successors for job in self.jobs])
        # Ends come first among equal times, so a level between two events is never above the true one.
        times = np.concatenate([schedule.end, schedule.start])
        order = np.argsort(times, kind="stable")
        for resource, (demand, capacity) in enumerate(zip(self._demands().T, self.capacities, strict=True)):
            level = np.cumsum(np.concatenate([-demand, demand])[order])
            if (over := level > capacity).any():
                time = times[order[over.argmax()]]
                raise ScheduleError(
                    f"resource {resource} is used beyond its capacity of {capacity} at time {time}"
                )
        return int(schedule.end.max())

    def features(self) -> dict[str, Feature]:
        """Both ratios are over the jobs that take time, whatever dummies the instance has.

        The disjunction ratio also counts one source and one sink, which reproduces the thesis's figures.
        """
        features: dict[str, Feature] = {"size": len(self.jobs), "resources": len(self.capacities)}
        real = np.flatnonzero([job.duration for job in self.jobs])
        if len(real) < 2 or len(self.jobs) > MOST_JOBS_FOR_RATIOS:
            return features
        ordered = self._chains()[np.ix_(real, real)]
        apart = ordered | ordered.T
        for demand, capacity in zip(self._demands()[real].T, self.capacities, strict=True):
            apart |= demand[:, None] > capacity - demand
        np.fill_diagonal(apart, False)
        pairs = len(real) * (len(real) - 1)
        return features | {
            "disjunction_ratio": (int(apart.sum()) + 4 * len(real) + 2) / (pairs + 4 * len(real) + 2),
            "precedence_ratio": 2 * int(ordered.sum()) / pairs,
        }

    def tolerance(self, objective: float) -> float:
        return 1e-6

    def notation(self) -> str:
        return "PS|prec|Cmax"

    def _demands(self) -> NDArray[np.int64]:
        return np.array([job.demands for job in self.jobs], dtype=np.int64)

    def _chains(self) -> NDArray[np.bool_]:
        """Entry (i, j) tells whether a chain of precedences leads from job i to job j."""
        chain = np.zeros((len(self.jobs), len(self.jobs)), dtype=bool)
        for job in reversed(topological_order([job.successors for job in self.jobs])):
            for successor in self.jobs[job].successors:
                chain[job] |= chain[successor]
                chain[job, successor] = True
        return chain
