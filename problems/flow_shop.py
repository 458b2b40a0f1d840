"""The permutation flow shop, F|prmu|Cmax or F|prmu|sum C_j (Taillard 1993)."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from problems.checks import forbid
from problems.instance import Feature, Instance, NonNegative, Record
from problems.schedule import Schedule
from problems.shops import LARGEST_HORIZON, keep_job_order, limit_horizon, uninterrupted

Objective = Literal["makespan", "total_completion"]


class Job(Record):
    """Operation k runs on machine k for `durations[k]`."""

    durations: tuple[NonNegative, ...] = Field(min_length=1)
    name: str | None = None


class FlowShop(Instance):
    """All machines take the jobs in one order. An operation of duration 0 waits for its turn too."""

    problem: Literal["flow_shop"] = "flow_shop"
    objective: Objective = "makespan"
    jobs: tuple[Job, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _rectangular_and_within_limits(self) -> Self:
        for index, job in enumerate(self.jobs):
            if len(job.durations) != self.machines:
                raise ValueError(
                    f"job {index} has {len(job.durations)} durations, but job 0 has {self.machines}"
                )
        limit_horizon(total := sum(sum(job.durations) for job in self.jobs))
        if self.objective == "total_completion" and len(self.jobs) * total > LARGEST_HORIZON:
            raise ValueError("the number of jobs times the sum of all durations is above the limit of 10^15")
        return self

    @property
    def machines(self) -> int:
        return len(self.jobs[0].durations)

    def check(self, schedule: Schedule) -> int:
        counts = [self.machines] * len(self.jobs)
        schedule = uninterrupted(schedule, counts, [job.durations for job in self.jobs])
        forbid(schedule, schedule.machine != schedule.operation, "is not on the machine of its own number")
        keep_job_order(schedule)
        _keep_one_order(schedule, self.machines)
        ends = schedule.end[self.machines - 1 :: self.machines].tolist()
        return max(ends) if self.objective == "makespan" else sum(ends)

    def features(self) -> dict[str, Feature]:
        return {"size": len(self.jobs) * self.machines, "jobs": len(self.jobs), "machines": self.machines}

    def tolerance(self, objective: float) -> float:
        return 1e-6

    def notation(self) -> str:
        return f"F{self.machines}|prmu|{'Cmax' if self.objective == 'makespan' else 'sum C_j'}"


def _keep_one_order(ordered: Schedule, machines: int) -> None:
    """If any order suits all machines, no time falls along it, so sorting by the times finds it."""
    start, end = ordered.start.reshape(-1, machines), ordered.end.reshape(-1, machines)
    order = np.lexsort((start + end).T[::-1])
    early = np.zeros(start.shape, dtype=np.bool_)
    early[order[1:]] = start[order[1:]] < end[order[:-1]]
    if early.any():
        previous = order[np.flatnonzero(order == early.any(axis=1).argmax())[0] - 1]
        rule = f"starts before job {previous} has left that machine; all machines take the jobs in one order"
        forbid(ordered, early.ravel(), rule)
