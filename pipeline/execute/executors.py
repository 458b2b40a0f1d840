"""The three places where a sweep can run: this process, an embedded Ray, or an existing cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Protocol

from pipeline.bundle import Bundle
from pipeline.execute.backlog import Backlog
from pipeline.execute.dispatch import Dispatcher, require_room
from pipeline.execute.embedded import connected, local_capacity
from pipeline.execute.worker import Update, Worker
from pipeline.limits import Limits
from pipeline.plan.config import Cluster


class Executor(Protocol):
    def updates(self, backlog: Backlog) -> Iterator[Update | None]:
        """Work off the backlog, yielding at least every second."""


class Serial:
    """One run at a time, under the same limits, without Ray."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def updates(self, backlog: Backlog) -> Iterator[Update | None]:
        while backlog:
            yield from self._worker.work(backlog.take(1), heartbeat=True)


@contextmanager
def executor(
    cluster: Cluster, bundle: Bundle, packages: frozenset[str], demands: set[Limits]
) -> Iterator[Executor]:
    if cluster.address is None:
        require_room(demands, [local_capacity()])
    if not cluster.ray:
        with closing(Worker(bundle)) as worker:
            yield Serial(worker)
        return
    cores = cluster.workers and cluster.workers * max(limits.threads for limits in demands)
    with connected(cluster.address, cores) as ray:
        yield Dispatcher(ray, bundle, packages, demands, cluster.workers, foreign=cluster.address is not None)
