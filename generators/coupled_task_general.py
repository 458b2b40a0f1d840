"""Random general coupled tasks, with the ranges of the benchmark of Khatami, Salehipour and Cheng (2020)."""

from dataclasses import dataclass
from typing import Literal

from generators.shops import MOST_OPERATIONS
from generators.stream import Stream
from problems.coupled_task_general import CoupledTaskGeneral
from problems.instance import LARGEST_VALUE

LONGEST_TASK = {"small": 20, "medium": 50, "large": 100}


@dataclass(frozen=True)
class RandomCoupledTaskGeneral:
    """Tasks are uniform from 1 to the category's longest, and delays from half of that to four times it."""

    jobs: int = 20
    category: Literal["small", "medium", "large"] = "small"
    min_delay: int | None = None
    max_delay: int | None = None
    """These two replace the category's own."""

    def __post_init__(self) -> None:
        if not 1 <= self.jobs <= MOST_OPERATIONS // 2:
            raise ValueError(f"jobs must be from 1 to {MOST_OPERATIONS // 2}, not {self.jobs}")
        low, high = self._delays()
        if not 0 <= low <= high <= LARGEST_VALUE:
            raise ValueError(f"delays need 0 <= min_delay <= max_delay <= 10^12, not {low} to {high}")

    def generate(self, seed: int) -> CoupledTaskGeneral:
        stream, tasks = Stream(seed), (1, LONGEST_TASK[self.category])
        columns = [stream.integers(*limits, self.jobs).tolist() for limits in (tasks, self._delays(), tasks)]
        jobs = [{"first": a, "delay": delay, "second": b} for a, delay, b in zip(*columns, strict=True)]
        return CoupledTaskGeneral.model_validate({"jobs": jobs})

    def _delays(self) -> tuple[int, int]:
        longest = LONGEST_TASK[self.category]
        low = longest // 2 if self.min_delay is None else self.min_delay
        return low, 4 * longest if self.max_delay is None else self.max_delay
