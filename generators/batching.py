"""Random instances of one batching machine, for the classes of Baptiste (2002), chapter 5."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from generators.machine_equal_length import Count, Ratio, dates_and_weights
from generators.stream import Stream
from problems.batching import Batching
from problems.jobs import JobTable, Objective

NOMINAL_BATCH = 4
"""The number of jobs in a batch that is assumed where there is no capacity."""


@dataclass(frozen=True)
class RandomBatching:
    """Dates are drawn as for `machine_equal_length`, over the time that the jobs take in full batches.

    Unless `equal`, durations are uniform from 1 to `duration`. `setup` is by default half of `duration` for
    serial batches, and 0 for parallel ones.
    """

    jobs: Count = 20
    mode: Literal["serial", "parallel"] = "serial"
    capacity: Count | None = None
    setup: Annotated[int, Field(ge=0, le=10**6)] | None = None
    duration: Count = 10
    equal: bool = True
    objective: Objective = "weighted_late"
    spread: Ratio = 0.7
    slack: Ratio = 0.25
    max_weight: Count = 100

    def generate(self, seed: int) -> Batching:
        stream, serial = Stream(seed), self.mode == "serial"
        setup = serial * (self.duration // 2) if self.setup is None else self.setup
        duration = stream.integers(self.duration if self.equal else 1, self.duration, self.jobs)
        batches = np.ceil(self.jobs / (self.capacity or NOMINAL_BATCH))
        span = batches * setup + (duration.sum() if serial else batches * self.duration)
        columns = dates_and_weights(stream, duration, span * self.spread, span * self.slack, self.max_weight)
        return Batching(
            mode=self.mode,
            capacity=self.capacity,
            setup=setup,
            objective=self.objective,
            jobs=JobTable(**columns),
        )
