"""Random job shops, open shops and flow shops, plain or flexible, with uniform durations."""

from dataclasses import dataclass

from generators.stream import Stream
from problems.flexible_job_shop import FlexibleJobShop
from problems.flow_shop import FlowShop, Objective
from problems.hybrid_flow_shop import HybridFlowShop
from problems.instance import LARGEST_VALUE
from problems.job_shop import JobShop
from problems.open_shop import OpenShop

MOST_OPERATIONS = 10**6


def check_sizes(min_duration: int, max_duration: int, **counts: int) -> None:
    """Raise `ValueError` for impossible durations, or counts whose product is too many operations."""
    if not 0 <= min_duration <= max_duration <= LARGEST_VALUE:
        raise ValueError("durations need 0 <= min_duration <= max_duration <= 10^12")
    operations = 1
    for name, count in counts.items():
        if count < 1:
            raise ValueError(f"{name} must be at least 1, not {count}")
        operations *= count
    if operations > MOST_OPERATIONS:
        raise ValueError(
            f"{' times '.join(counts)} is {operations}, more than the limit of {MOST_OPERATIONS}"
        )


@dataclass(frozen=True)
class RandomJobShop:
    """Each job visits every machine once, in random order.

    With `groups` above 1, it visits all machines of one group before any of the next, which is harder.
    """

    jobs: int = 10
    machines: int = 10
    min_duration: int = 1
    max_duration: int = 99
    groups: int = 1
    preemptive: bool = False

    def __post_init__(self) -> None:
        check_sizes(self.min_duration, self.max_duration, jobs=self.jobs, machines=self.machines)
        if not 1 <= self.groups <= self.machines:
            raise ValueError(f"groups must be from 1 to the number of machines, {self.machines}")

    def generate(self, seed: int) -> JobShop:
        stream = Stream(seed)
        jobs = [
            {
                "machines": sorted(stream.shuffled(range(self.machines)), key=self._group),
                "durations": stream.integers(self.min_duration, self.max_duration, self.machines).tolist(),
            }
            for _ in range(self.jobs)
        ]
        return JobShop.model_validate({"jobs": jobs, "preemptive": self.preemptive})

    def _group(self, machine: int) -> int:
        return machine * self.groups // self.machines


@dataclass(frozen=True)
class RandomOpenShop:
    jobs: int = 7
    machines: int = 7
    min_duration: int = 1
    max_duration: int = 99

    def __post_init__(self) -> None:
        check_sizes(self.min_duration, self.max_duration, jobs=self.jobs, machines=self.machines)

    def generate(self, seed: int) -> OpenShop:
        durations = Stream(seed).integers(self.min_duration, self.max_duration, self.jobs * self.machines)
        rows = durations.reshape(self.jobs, -1).tolist()
        return OpenShop.model_validate({"jobs": [{"durations": row} for row in rows]})


@dataclass(frozen=True)
class RandomHybridFlowShop:
    """Every stage has `machines` machines, but the middle one has `bottleneck` (thesis, section 13.2)."""

    jobs: int = 10
    stages: int = 5
    machines: int = 3
    bottleneck: int | None = None
    min_duration: int = 3
    max_duration: int = 20

    def __post_init__(self) -> None:
        check_sizes(self.min_duration, self.max_duration, jobs=self.jobs, stages=self.stages)
        if self.machines < 1 or (self.bottleneck is not None and self.bottleneck < 1):
            raise ValueError("machines and bottleneck must be at least 1")

    def generate(self, seed: int) -> HybridFlowShop:
        machines = [self.machines] * self.stages
        machines[(self.stages - 1) // 2] = self.bottleneck or self.machines
        durations = Stream(seed).integers(self.min_duration, self.max_duration, self.jobs * self.stages)
        jobs = [{"durations": row} for row in durations.reshape(self.jobs, -1).tolist()]
        return HybridFlowShop.model_validate({"machines": machines, "jobs": jobs})


@dataclass(frozen=True)
class RandomFlowShop:
    """The defaults are the scheme of Taillard (1993)."""

    jobs: int = 20
    machines: int = 5
    min_duration: int = 1
    max_duration: int = 99
    objective: Objective = "makespan"

    def __post_init__(self) -> None:
        check_sizes(self.min_duration, self.max_duration, jobs=self.jobs, machines=self.machines)

    def generate(self, seed: int) -> FlowShop:
        durations = Stream(seed).integers(self.min_duration, self.max_duration, self.jobs * self.machines)
        jobs = [{"durations": row} for row in durations.reshape(self.jobs, -1).tolist()]
        return FlowShop.model_validate({"objective": self.objective, "jobs": jobs})


@dataclass(frozen=True)
class RandomFlexibleJobShop:
    """Each operation can take 1 to `max_choices` random machines, with a duration of its own on each."""

    jobs: int = 10
    machines: int = 6
    operations: int = 6
    """Of each job."""
    max_choices: int = 3
    min_duration: int = 1
    max_duration: int = 20

    def __post_init__(self) -> None:
        counts = {"jobs": self.jobs, "operations": self.operations, "machines": self.machines}
        check_sizes(self.min_duration, self.max_duration, **counts)
        if self.max_choices < 1:
            raise ValueError(f"max_choices must be at least 1, not {self.max_choices}")

    def generate(self, seed: int) -> FlexibleJobShop:
        stream = Stream(seed)
        jobs = [
            {"operations": [self._operation(stream) for _ in range(self.operations)]}
            for _ in range(self.jobs)
        ]
        return FlexibleJobShop.model_validate({"jobs": jobs})

    def _operation(self, stream: Stream) -> dict[str, list[int]]:
        count = stream.integer(1, min(self.max_choices, self.machines))
        machines = sorted(stream.shuffled(range(self.machines))[:count])
        durations = stream.integers(self.min_duration, self.max_duration, count).tolist()
        return {"machines": machines, "durations": durations}
