"""The open shop, O||Cmax (Baptiste, thesis, section 12.2)."""

from typing import Literal, Self

from pydantic import Field, model_validator

from problems.checks import forbid, no_overlap
from problems.instance import Feature, Instance, NonNegative, Record
from problems.schedule import Schedule
from problems.shops import limit_horizon, uninterrupted


class Job(Record):
    """Operation k runs on machine k for `durations[k]`."""

    durations: tuple[NonNegative, ...] = Field(min_length=1)
    name: str | None = None


class OpenShop(Instance):
    """A job's operations run in any order, never two at once. One of duration 0 takes no room."""

    problem: Literal["open_shop"] = "open_shop"
    jobs: tuple[Job, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        for index, job in enumerate(self.jobs):
            if len(job.durations) != self.machines:
                raise ValueError(
                    f"job {index} has {len(job.durations)} durations, but job 0 has {self.machines}"
                )
        limit_horizon(sum(sum(job.durations) for job in self.jobs))
        return self

    @property
    def machines(self) -> int:
        return len(self.jobs[0].durations)

    def check(self, schedule: Schedule) -> int:
        schedule = uninterrupted(
            schedule, [self.machines] * len(self.jobs), [job.durations for job in self.jobs]
        )
        forbid(schedule, schedule.machine != schedule.operation, "is not on the machine of its own number")
        no_overlap(schedule, schedule.machine, "on their machine")
        no_overlap(schedule, schedule.job, "of the same job")
        return int(schedule.end.max())

    def features(self) -> dict[str, Feature]:
        return {"size": len(self.jobs) * self.machines, "jobs": len(self.jobs), "machines": self.machines}

    def tolerance(self, objective: float) -> float:
        return 1e-6

    def notation(self) -> str:
        return f"O{self.machines}||Cmax"
