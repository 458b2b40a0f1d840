"""Coupled tasks with exact delays on one machine, 1|(a_j,L_j,b_j)|Cmax (Shapiro 1980)."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from problems.checks import forbid, no_overlap
from problems.instance import Feature, Instance, NonNegative, Positive, Record
from problems.schedule import Schedule
from problems.shops import limit_horizon, uninterrupted


class Job(Record):
    """Operation 0 lasts `first`. Exactly `delay` after its end, operation 1 starts, and lasts `second`."""

    first: Positive
    delay: NonNegative
    second: Positive
    name: str | None = None


class CoupledTaskGeneral(Instance):
    """Other jobs' tasks may run during a delay."""

    problem: Literal["coupled_task_general"] = "coupled_task_general"
    jobs: tuple[Job, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        limit_horizon(sum(job.first + job.delay + job.second for job in self.jobs))
        return self

    def check(self, schedule: Schedule) -> int:
        schedule = uninterrupted(schedule, [2] * len(self.jobs), [(j.first, j.second) for j in self.jobs])
        forbid(schedule, schedule.machine != 0, "is not on machine 0")
        off_time = np.zeros(len(schedule), dtype=np.bool_)
        off_time[1::2] = schedule.start[1::2] - schedule.end[::2] != [job.delay for job in self.jobs]
        forbid(schedule, off_time, "does not start exactly its job's delay after operation 0 has ended")
        no_overlap(schedule, 0, "on the machine")
        return int(schedule.end.max())

    def jobs_and_machines(self) -> dict[str, int]:
        return {"jobs": len(self.jobs), "machines": 1}

    def features(self) -> dict[str, Feature]:
        return {"size": len(self.jobs), "jobs": len(self.jobs)}

    def tolerance(self, objective: float) -> float:
        return 1e-6

    def notation(self) -> str:
        return "1|(a_j,L_j,b_j)|Cmax"
