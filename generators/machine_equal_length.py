"""Random instances with jobs of equal length, for the classes of Baptiste (2002), chapters 1 to 4."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from generators.stream import Stream
from problems.jobs import JobTable, Objective
from problems.machine import Machine

Count = Annotated[int, Field(ge=1, le=10**6)]
Ratio = Annotated[float, Field(ge=0, le=1000)]


@dataclass(frozen=True)
class EqualLength:
    """Releases are uniform over `spread` times the least time that the work takes.

    A due date follows the job's earliest end by up to `slack` times that time. `sizes` is `one`, `any` for
    uniform from 1 to `machines`, or `tall`, where one job in four takes all machines.
    """

    jobs: Count = 20
    machines: Count = 1
    duration: Count = 10
    objective: Objective = "weighted_late"
    preemptive: bool = False
    sizes: Literal["one", "any", "tall"] = "one"
    spread: Ratio = 0.7
    slack: Ratio = 0.25
    max_weight: Count = 100

    def generate(self, seed: int) -> Machine:
        stream = Stream(seed)
        size = np.ones(self.jobs, np.int64)
        if self.sizes == "any":
            size = stream.integers(1, self.machines, self.jobs)
        elif self.sizes == "tall":
            size = np.where(stream.integers(0, 3, self.jobs) == 0, self.machines, 1)
        span = self.duration * int(size.sum()) / self.machines
        duration = np.full(self.jobs, self.duration)
        columns = dates_and_weights(stream, duration, span * self.spread, span * self.slack, self.max_weight)
        jobs = JobTable(size=size, **columns)
        return Machine(
            machines=self.machines, preemptive=self.preemptive, objective=self.objective, jobs=jobs
        )


def dates_and_weights(
    stream: Stream, duration: Any, last_release: float, most_slack: float, max_weight: int
) -> dict[str, Any]:
    """The columns of jobs with these durations, and uniform releases, slacks and weights."""
    count = len(duration)
    release = stream.integers(0, int(last_release), count)
    due = release + duration + stream.integers(0, int(most_slack), count)
    weight = stream.integers(1, max_weight, count)
    return {"duration": duration, "release": release, "due": due, "weight": weight}
