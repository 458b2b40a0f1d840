"""The open shop with unit execution times, O|p_ij = 1, r_j|sum w_j U_j (Baptiste's thesis, section 3.3).

Each job needs one time unit on each machine, in any order and never two at once. An operation has the
number of its machine. The objective is the weight of the jobs that end after their due date.
"""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from problems.checks import forbid, no_overlap, one_piece_each, require_integral
from problems.instance import Feature, Instance, Integer, NonNegative, Positive, Record
from problems.schedule import LARGEST_INTEGER, Schedule

MOST_OPERATIONS = 10**8


class UetJob(Record):
    release: NonNegative = 0
    due: Integer
    weight: NonNegative = 1
    name: str | None = None


class UetOpenShop(Instance):
    problem: Literal["uet_open_shop"] = "uet_open_shop"
    machines: Positive
    jobs: Annotated[tuple[UetJob, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if (operations := self.machines * len(self.jobs)) > MOST_OPERATIONS:
            raise ValueError(
                f"machines * jobs is {operations:,}; a schedule holds {MOST_OPERATIONS:,} at most"
            )
        if sum(job.weight for job in self.jobs) > LARGEST_INTEGER:
            raise ValueError("the weights add up to more than 2^53, which a float cannot hold exactly")
        return self

    def check(self, schedule: Schedule) -> float:
        require_integral(schedule)
        pieces = one_piece_each(schedule, np.full(len(self.jobs), self.machines))
        release, due, weight = np.array([(job.release, job.due, job.weight) for job in self.jobs]).T
        forbid(pieces, pieces.machine != pieces.operation, "is not on the machine of the same number")
        forbid(pieces, pieces.end - pieces.start != 1, "does not last one time unit")
        forbid(pieces, pieces.start < release[pieces.job], "starts before the job's release")
        no_overlap(pieces, pieces.machine, "on their machine")
        no_overlap(pieces, pieces.job, "of the same job")
        return int(weight[pieces.end.reshape(-1, self.machines).max(axis=1) > due].sum())

    def tolerance(self, objective: float) -> float:
        return 1e-6

    def features(self) -> dict[str, Feature]:
        return {"size": len(self.jobs), "machines": self.machines}

    def notation(self) -> str:
        return f"O{self.machines}|p_ij=1,r_j|sum w_jU_j"
