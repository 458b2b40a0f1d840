"""Random open shops with unit execution times."""

import math
from dataclasses import dataclass

from generators.stream import Stream
from problems.instance import LARGEST_VALUE
from problems.uet_open_shop import MOST_OPERATIONS, UetJob, UetOpenShop


@dataclass(frozen=True)
class UetOpenShopRandom:
    """The shop ends one job a time unit on average, so `load` is the work offered over the capacity.

    Releases are uniform on 0..jobs / load, and weights on 1..weights. A job is due `machines` time units
    after its release, plus a slack that is uniform on 0..slack.
    """

    jobs: int = 50
    machines: int = 5
    load: float = 1.5
    slack: int = 10
    weights: int = 100

    def __post_init__(self) -> None:
        for name, least in (("jobs", 1), ("machines", 1), ("slack", 0), ("weights", 1)):
            if not least <= getattr(self, name) <= LARGEST_VALUE:
                raise ValueError(f"{name} must be from {least} to 10^12, not {getattr(self, name)}")
        if not 0 < self.load < math.inf:
            raise ValueError(f"load must be positive, not {self.load}")
        if self.jobs * self.machines > MOST_OPERATIONS:
            raise ValueError(f"jobs * machines must be at most {MOST_OPERATIONS:,}")
        if self.jobs / self.load + self.machines + self.slack > LARGEST_VALUE:
            raise ValueError("due dates would pass 10^12; raise load or lower slack")

    def generate(self, seed: int) -> UetOpenShop:
        stream = Stream(seed)
        release = stream.integers(0, int(self.jobs / self.load), self.jobs)
        due = release + self.machines + stream.integers(0, self.slack, self.jobs)
        weight = stream.integers(1, self.weights, self.jobs)
        rows = zip(release.tolist(), due.tolist(), weight.tolist(), strict=True)
        jobs = tuple(UetJob(release=r, due=d, weight=w) for r, d, w in rows)
        return UetOpenShop(machines=self.machines, jobs=jobs)
