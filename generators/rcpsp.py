"""Random projects. The defaults follow the recipe of the BL set (Baptiste, thesis, section 13.3)."""

from dataclasses import dataclass

from generators.shops import MOST_OPERATIONS, check_sizes
from generators.stream import Stream
from problems.rcpsp import Rcpsp


@dataclass(frozen=True)
class RandomRcpsp:
    """A job needs from 0 to `max_demand` times the capacity of each resource.

    There are `precedences` distinct arcs a job, or as many as there can be, each to a higher number. Raising
    either parameter raises the disjunction ratio.
    """

    jobs: int = 20
    resources: int = 3
    capacity: int = 10
    max_demand: float = 0.6
    precedences: float = 0.75
    min_duration: int = 1
    max_duration: int = 6

    def __post_init__(self) -> None:
        check_sizes(self.min_duration, self.max_duration, jobs=self.jobs, resources=self.resources)
        if self.capacity < 1:
            raise ValueError(f"capacity must be at least 1, not {self.capacity}")
        if not 0 <= self.max_demand <= 1:
            raise ValueError(f"max_demand is a share of the capacity, from 0 to 1, not {self.max_demand}")
        if not 0 <= self.precedences * self.jobs <= MOST_OPERATIONS:
            raise ValueError(f"precedences times jobs must be from 0 to {MOST_OPERATIONS}")

    def generate(self, seed: int) -> Rcpsp:
        stream = Stream(seed)
        durations = stream.integers(self.min_duration, self.max_duration, self.jobs).tolist()
        most = int(self.max_demand * self.capacity + 1e-9)
        demands = stream.integers(0, most, self.jobs * self.resources).reshape(self.jobs, -1).tolist()
        successors: list[set[int]] = [set() for _ in durations]
        missing = min(round(self.precedences * self.jobs), self.jobs * (self.jobs - 1) // 2)
        while missing:
            before, after = sorted(stream.integers(0, self.jobs - 1, 2).tolist())
            if before != after and after not in successors[before]:
                successors[before].add(after)
                missing -= 1
        jobs = [
            {"duration": duration, "demands": demand, "successors": sorted(later)}
            for duration, demand, later in zip(durations, demands, successors, strict=True)
        ]
        return Rcpsp.model_validate({"capacities": [self.capacity] * self.resources, "jobs": jobs})
