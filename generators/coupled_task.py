"""Random coupled tasks (Khatami and Salehipour, section 4), optionally in groups of equal rates."""

import math
from dataclasses import dataclass

from generators.stream import Stream
from problems.coupled_task import CoupledJob, CoupledTask


@dataclass(frozen=True)
class CoupledTaskRandom:
    """Rates are uniform on (beta_min, beta_max). With `groups`, so many rates are dealt out in turn."""

    jobs: int = 20
    beta_min: float = 0.0
    beta_max: float = 0.1
    groups: int | None = None
    p: float = 1.0

    def __post_init__(self) -> None:
        if self.jobs < 1:
            raise ValueError(f"jobs must be at least 1, not {self.jobs}")
        if not (0 <= self.beta_min <= self.beta_max < math.inf and self.beta_max > 0):
            raise ValueError("rates need 0 <= beta_min <= beta_max, with beta_max positive and finite")
        if self.groups is not None and not 1 <= self.groups <= self.jobs:
            raise ValueError(f"groups must be from 1 to jobs, {self.jobs}, not {self.groups}")
        if not 0 < self.p < math.inf:
            raise ValueError(f"p must be positive, not {self.p}")

    def generate(self, seed: int) -> CoupledTask:
        stream = Stream(seed)
        rates = [stream.uniform(self.beta_min, self.beta_max) for _ in range(self.groups or self.jobs)]
        jobs = tuple(CoupledJob(beta=rates[job % len(rates)]) for job in range(self.jobs))
        return CoupledTask(p=self.p, jobs=jobs)
