"""What the local searches share: they work in slices, and count their effort rather than time it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from solvers.protocol import Context
from solvers.shops.dispatch import first_incumbent
from solvers.shops.incumbent import Incumbent
from solvers.shops.network import Shop

Column = NDArray[np.int64]

SLICE = 500_000
"""The effort between two reports. Scheduling n operations once is an effort of about n."""

Search = Iterator[int]
"""Offers its schedules to an incumbent, and yields the effort of each slice. It never ends by itself."""


def local_search(incumbent: Incumbent) -> Search:
    """The search for the incumbent's problem. numba is imported with the first slice."""
    if incumbent.network.problem == "job_shop":
        from solvers.job_shop.tabu import tabu_search as search
    elif incumbent.network.problem == "hybrid_flow_shop":
        from solvers.hybrid_flow_shop.annealing import annealing as search
    elif incumbent.network.problem == "open_shop":
        from solvers.open_shop.annealing import annealing as search
    else:
        from solvers.rcpsp.genetic import genetic_search as search
    yield from search(incumbent)


def improve(incumbent: Incumbent, search: Search, patience: float = np.inf, share: float = 1) -> None:
    """Search for at most `share` of the time left, until `patience` n^2 schedules have brought nothing."""
    stalled, most = 0, patience * len(incumbent.network) ** 3
    stop = incumbent.context.remaining() * (1 - share)
    while not incumbent.settled and stalled < most and incumbent.context.remaining() > stop:
        before = incumbent.makespan
        effort = next(search)
        stalled = stalled + effort if incumbent.makespan == before else 0


@dataclass(frozen=True)
class _LocalSearch:
    patience: Annotated[float, Field(gt=0)] = 200

    def declines(self, instance: Shop) -> str | None:
        return None

    def solve(self, instance: Shop, context: Context) -> None:
        incumbent = first_incumbent(instance, context)
        improve(incumbent, local_search(incumbent), self.patience)


class JobShopTabu(_LocalSearch):
    name: ClassVar[str] = "job_shop_tabu"
    problems: ClassVar[tuple[str, ...]] = ("job_shop",)


class OpenShopAnnealing(_LocalSearch):
    name: ClassVar[str] = "open_shop_annealing"
    problems: ClassVar[tuple[str, ...]] = ("open_shop",)


class HybridFlowShopAnnealing(_LocalSearch):
    name: ClassVar[str] = "hybrid_flow_shop_annealing"
    problems: ClassVar[tuple[str, ...]] = ("hybrid_flow_shop",)


class RcpspGenetic(_LocalSearch):
    name: ClassVar[str] = "rcpsp_genetic"
    problems: ClassVar[tuple[str, ...]] = ("rcpsp",)
