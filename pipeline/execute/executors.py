"""Where a sweep can run: in this process, or on the Ray of a `Site`."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, nullcontext
from typing import Protocol

from pipeline.core.bundle import Bundle
from pipeline.core.config import Cluster
from pipeline.core.limits import Limits
from pipeline.execute.backlog import Backlog
from pipeline.execute.embedded import local_capacity
from pipeline.execute.policy import SWEEP, Policy
from pipeline.execute.process import SolverProcess
from pipeline.execute.roster import require_room
from pipeline.execute.site import Site
from pipeline.execute.worker import Update, Worker


class Executor(Protocol):
    def updates(self, backlog: Backlog) -> Generator[Update | None, None, None]:
        """Work off the backlog, yielding at least every second."""


class Serial:
    """One run at a time, under the same limits, without Ray."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def updates(self, backlog: Backlog) -> Generator[Update | None, None, None]:
        while backlog:
            [job] = backlog.take(workers=len(backlog))  # one at a time, so that each is recorded at once
            for update in self._worker.work([job], heartbeat=True):
                for record in update.records:
                    backlog.learn(job, record.time)
                yield update


@contextmanager
def executor(
    cluster: Cluster,
    bundle: Bundle,
    packages: frozenset[str],
    demands: set[Limits],
    policy: Policy = SWEEP,
    root: SolverProcess | None = None,
    site: Site | None = None,
) -> Iterator[Executor]:
    """`root` is a process that has been started already, and that serial runs can fork from.

    `site` is the cluster's, from a caller that closes it itself.
    """
    with nullcontext(site) if site else closing(Site(cluster)) as site:
        if not site.elsewhere:
            require_room(demands, [local_capacity()])
        if not cluster.ray:
            with closing(Worker(bundle, policy, root)) as worker:
                yield Serial(worker)
            return
        if root:
            root.close()
        site.employ(bundle, packages, demands, policy)
        yield site
