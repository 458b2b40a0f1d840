"""Random instances with release and due dates (Baptiste, thesis, sections 14.1.3 and 14.2.5)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from generators.stream import Stream
from problems.machine import JobTable, Machine


@dataclass(frozen=True)
class LateJobs:
    """P|r_j|sum w_j U_j. Release dates are normal, with the deviation sigma at which

        load = jobs (duration_min + duration_max) / (2 machines (4 sigma + duration_max + margin_max)).

    Where the windows alone are too wide for that load, sigma is negative; `negative_sigma="absolute"`
    then draws with its absolute value. Durations are at least 1, and the first release is moved to 0.
    """

    jobs: int = 30
    machines: int = 1
    duration_min: int = 0
    duration_max: int = 100
    margin_max: int = 200
    load: float = 1.6
    weight_max: int = 10
    negative_sigma: Literal["refuse", "absolute"] = "refuse"

    def __post_init__(self) -> None:
        if min(self.jobs, self.machines, self.duration_max, self.weight_max) < 1:
            raise ValueError("jobs, machines, duration_max and weight_max must be at least 1")
        if not 0 <= self.duration_min <= self.duration_max:
            raise ValueError("duration_min must be from 0 to duration_max")
        if self.margin_max < 0 or not 0 < self.load < math.inf:
            raise ValueError("margin_max must not be negative, and load must be positive")
        if self.sigma <= 0 and self.negative_sigma == "refuse":
            raise ValueError(
                f"{self.jobs} jobs cannot load {self.machines} machines by {self.load} with these windows "
                f"(sigma is {self.sigma:.1f}); lower load or margin_max, or set negative_sigma=absolute"
            )

    @property
    def sigma(self) -> float:
        span = self.jobs * (self.duration_min + self.duration_max) / (2 * self.machines * self.load)
        return (span - self.duration_max - self.margin_max) / 4

    def generate(self, seed: int) -> Machine:
        stream = Stream(seed)
        duration = stream.integers(max(1, self.duration_min), self.duration_max, self.jobs)
        weight = stream.integers(1, self.weight_max, self.jobs)
        release = np.array([round(stream.normal(0, abs(self.sigma))) for _ in range(self.jobs)])
        release -= release.min()
        due = release + duration + stream.integers(0, self.margin_max, self.jobs)
        jobs = JobTable(duration=duration, release=release, due=due, weight=weight)
        return Machine(machines=self.machines, objective="weighted_late", jobs=jobs)


@dataclass(frozen=True)
class Tardiness:
    """1|r_j|sum T_j by the scheme of Chu (1992), or with weights if `weight_max` is above 1.

    With P the sum of the durations, releases are uniform on [0, alpha P], and margins on [0, beta P].
    """

    jobs: int = 30
    alpha: float = 0.5
    beta: float = 0.25
    duration_max: int = 10
    weight_max: int = 1

    def __post_init__(self) -> None:
        if min(self.jobs, self.duration_max, self.weight_max) < 1:
            raise ValueError("jobs, duration_max and weight_max must be at least 1")
        if not (0 <= self.alpha < math.inf and 0 <= self.beta < math.inf):
            raise ValueError("alpha and beta must be finite, and not negative")

    def generate(self, seed: int) -> Machine:
        stream = Stream(seed)
        duration = stream.integers(1, self.duration_max, self.jobs)
        total = int(duration.sum())
        release = stream.integers(0, int(self.alpha * total), self.jobs)
        due = release + duration + stream.integers(0, int(self.beta * total), self.jobs)
        weight = stream.integers(1, self.weight_max, self.jobs)
        jobs = JobTable(duration=duration, release=release, due=due, weight=weight)
        return Machine(objective="weighted_tardiness", jobs=jobs)
