"""Random shops with setups, multiplied into alternative machines as in Baptiste's thesis, section 14.3.3."""

from dataclasses import dataclass
from itertools import combinations, pairwise, product
from typing import Literal

import numpy as np

from generators.shops import check_sizes
from generators.stream import Stream
from problems.setup_shop import SetupShop

MOST_FAMILIES = 500
GENERAL_DENSITY = 0.25
"""The chance that two operations of a general shop's job have a fixed order."""


@dataclass(frozen=True)
class RandomSetupShop:
    """A shop of `jobs` by `machines` operations, in which every job and machine has `alternatives` copies.

    Each operation becomes one of the instance's jobs, and those of one shop job form a group. Their order
    is fixed in a `job` shop, free in an `open` one, and partly fixed in a `general` one. Setups between
    different families are drawn from 1 to `max_setup`, then cut to keep the triangle inequality.
    """

    kind: Literal["open", "general", "job"] = "open"
    jobs: int = 4
    machines: int = 4
    alternatives: int = 1
    families: int = 5
    min_duration: int = 1
    max_duration: int = 99
    max_setup: int = 50
    priority: Literal["makespan", "setup", "both"] = "makespan"
    """The first criterion; `both` gives the same shop twice, once with each."""

    def __post_init__(self) -> None:
        counts = {"jobs": self.jobs, "machines": self.machines, "alternatives": self.alternatives}
        check_sizes(self.min_duration, self.max_duration, **counts)
        if self.min_duration < 1 or self.max_setup < 1:
            raise ValueError("min_duration and max_setup must be at least 1")
        if not 1 <= self.families <= MOST_FAMILIES:
            raise ValueError(f"families must be from 1 to {MOST_FAMILIES}, not {self.families}")

    def generate(self, seed: int) -> list[SetupShop]:
        stream, copies, size = Stream(seed), self.alternatives, self.machines
        setups = self._setups(stream)
        jobs: list[dict[str, object]] = []
        for _ in range(self.jobs):
            route = stream.shuffled(range(size))
            durations = stream.integers(self.min_duration, self.max_duration, size).tolist()
            families = stream.integers(0, self.families - 1, size).tolist()
            arcs = self._arcs(stream)
            for _, place in product(range(copies), range(size)):
                jobs.append(
                    {
                        "duration": durations[place],
                        "machines": range(route[place] * copies, (route[place] + 1) * copies),
                        "family": families[place],
                        "group": len(jobs) // size,
                        "successors": [
                            len(jobs) + after - place for before, after in arcs if before == place
                        ],
                    }
                )
        shop = {"machines": size * copies, "setups": [setups], "jobs": jobs}
        firsts = ["makespan", "setup"] if self.priority == "both" else [self.priority]
        return [SetupShop.model_validate(shop | {"first": first}) for first in firsts]

    def _arcs(self, stream: Stream) -> list[tuple[int, int]]:
        if self.kind == "general":
            return [
                arc for arc in combinations(range(self.machines), 2) if stream.uniform() < GENERAL_DENSITY
            ]
        return list(pairwise(range(self.machines))) if self.kind == "job" else []

    def _setups(self, stream: Stream) -> dict[str, object]:
        """The last row and column stand for the machine's initial state."""
        times = stream.integers(1, self.max_setup, (self.families + 1) ** 2).reshape(self.families + 1, -1)
        np.fill_diagonal(times, 0)
        for via in range(self.families):
            times = np.minimum(times, times[:, [via]] + times[via])
        return {"between": times[:-1, :-1].tolist(), "initial": times[-1, :-1].tolist()}
