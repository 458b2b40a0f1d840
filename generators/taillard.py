"""Taillard's (1993) 80 job shops, 60 open shops and 120 flow shops, rebuilt from his seeds."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files

from problems.flow_shop import FlowShop, Objective
from problems.job_shop import JobShop
from problems.open_shop import OpenShop

MODULUS = 2**31 - 1


class _Lehmer:
    def __init__(self, seed: int) -> None:
        self._state = seed

    def integer(self, low: int, high: int) -> int:
        self._state = 16807 * self._state % MODULUS
        return low + self._state * (high - low + 1) // MODULUS


def draw(jobs: int, machines: int, time_seed: int, machine_seed: int) -> list[dict[str, list[int]]]:
    """Each job's durations, and the machines that they are on."""
    times, routes = _Lehmer(time_seed), _Lehmer(machine_seed)
    drawn = []
    for _ in range(jobs):
        route = list(range(machines))
        for place in range(machines):
            other = routes.integer(place, machines - 1)
            route[place], route[other] = route[other], route[place]
        drawn.append({"machines": route, "durations": [times.integer(1, 99) for _ in route]})
    return drawn


@cache
def _seeds() -> dict[str, list[int]]:
    _, *rows = csv.reader(files("generators").joinpath("taillard.csv").read_text("ascii").splitlines())
    return {name: [int(number) for number in numbers if number] for name, *numbers in rows}


def _matching(patterns: tuple[str, ...], family: str) -> list[str]:
    names = [name for name in _seeds() if fnmatchcase(name, family)]
    for pattern in patterns or [""]:
        if not any(fnmatchcase(name, pattern.lower()) for name in names):
            raise ValueError(f"names: {pattern!r} matches none of {names[0]} to {names[-1]}")
    return [name for name in names if any(fnmatchcase(name, pattern.lower()) for pattern in patterns)]


@dataclass(frozen=True)
class TaillardJobShop:
    """`names` are patterns on ta01 to ta80. The experiment's seed plays no part."""

    names: tuple[str, ...] = ("ta0?", "ta10")
    preemptive: bool = False

    def __post_init__(self) -> None:
        _matching(self.names, "ta??")

    def generate(self, seed: int) -> Iterator[JobShop]:
        for name in _matching(self.names, "ta??"):
            jobs = draw(*_seeds()[name])
            yield JobShop.model_validate({"name": name, "preemptive": self.preemptive, "jobs": jobs})


@dataclass(frozen=True)
class TaillardOpenShop:
    """`names` are patterns on tai04_04_01 to tai20_20_10. The experiment's seed plays no part."""

    names: tuple[str, ...] = ("tai07_*",)

    def __post_init__(self) -> None:
        _matching(self.names, "tai*")

    def generate(self, seed: int) -> Iterator[OpenShop]:
        for name in _matching(self.names, "tai*"):
            rows = (
                sorted(zip(job["machines"], job["durations"], strict=True)) for job in draw(*_seeds()[name])
            )
            jobs = [{"durations": [duration for _, duration in row]} for row in rows]
            yield OpenShop.model_validate({"name": name, "jobs": jobs})


@dataclass(frozen=True)
class TaillardFlowShop:
    """`names` are patterns on ta001 to ta120. The experiment's seed plays no part."""

    names: tuple[str, ...] = ("ta00?", "ta010")
    objective: Objective = "makespan"

    def __post_init__(self) -> None:
        _matching(self.names, "ta???")

    def generate(self, seed: int) -> Iterator[FlowShop]:
        for name in _matching(self.names, "ta???"):
            count, machines, time_seed = _seeds()[name]
            times = _Lehmer(time_seed)
            by_machine = [[times.integer(1, 99) for _ in range(count)] for _ in range(machines)]
            jobs = [{"durations": row} for row in zip(*by_machine, strict=True)]
            yield FlowShop.model_validate({"name": name, "objective": self.objective, "jobs": jobs})
