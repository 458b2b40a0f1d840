"""The flexible job shop, FJ||Cmax (Brandimarte 1993)."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from problems.checks import forbid, no_overlap, one_piece_each
from problems.instance import Feature, Instance, NonNegative, Record
from problems.schedule import Schedule
from problems.shops import MachineIndex, keep_job_order, limit_horizon, uninterrupted


class Operation(Record):
    """It runs on any one of `machines`, and on `machines[k]` for `durations[k]`."""

    machines: tuple[MachineIndex, ...] = Field(min_length=1)
    durations: tuple[NonNegative, ...]

    @model_validator(mode="after")
    def _one_duration_a_machine(self) -> Self:
        if len(self.machines) != len(self.durations):
            raise ValueError(
                f"the operation has {len(self.machines)} machines but {len(self.durations)} durations"
            )
        if len(set(self.machines)) < len(self.machines):
            raise ValueError("the operation names a machine twice")
        return self


class Job(Record):
    operations: tuple[Operation, ...] = Field(min_length=1)
    name: str | None = None


class FlexibleJobShop(Instance):
    """An operation of duration 0 keeps its place in its job, but takes no room on its machine."""

    problem: Literal["flexible_job_shop"] = "flexible_job_shop"
    jobs: tuple[Job, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        limit_horizon(sum(max(operation.durations) for operation in self.operations))
        return self

    @property
    def operations(self) -> list[Operation]:
        """Job after job."""
        return [operation for job in self.jobs for operation in job.operations]

    @property
    def machines(self) -> int:
        """Their number: one more than the highest that an operation can take."""
        return 1 + max(max(operation.machines) for operation in self.operations)

    def check(self, schedule: Schedule) -> int:
        counts = [len(job.operations) for job in self.jobs]
        schedule = one_piece_each(schedule, counts)
        durations = [
            operation.durations[operation.machines.index(machine)] if machine in operation.machines else -1
            for operation, machine in zip(self.operations, schedule.machine.tolist(), strict=True)
        ]
        forbid(schedule, np.array(durations) < 0, "is on none of its machines")
        schedule = uninterrupted(schedule, counts, durations)
        keep_job_order(schedule)
        no_overlap(schedule, schedule.machine, "on their machine")
        return int(schedule.end.max())

    def features(self) -> dict[str, Feature]:
        choices = [len(operation.machines) for operation in self.operations]
        return {
            "size": len(choices),
            "jobs": len(self.jobs),
            "machines": self.machines,
            "flexibility": round(sum(choices) / len(choices), 2),
        }

    def tolerance(self, objective: float) -> float:
        return 1e-6

    def notation(self) -> str:
        return f"FJ{self.machines}||Cmax"
