"""The Ray of one sweep: started or joined when it is first needed, and kept for all its stages."""

import logging
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from typing import Any

from pipeline.core.bundle import Bundle
from pipeline.core.config import Cluster
from pipeline.core.limits import Limits
from pipeline.execute.backlog import Backlog
from pipeline.execute.capacity import Needs, memory_for_runs, total_memory
from pipeline.execute.dispatch import Dispatcher
from pipeline.execute.embedded import connected
from pipeline.execute.policy import Policy
from pipeline.execute.remote import Hire
from pipeline.execute.slurm.allocation import Allocation
from pipeline.execute.slurm.steps import NodeSteps
from pipeline.execute.worker import Update, Worker
from pipeline.store.live import Activity

logger = logging.getLogger("schedlab")


class Site:
    """`say` tells the user what a start is waiting for."""

    def __init__(self, cluster: Cluster, say: Callable[[str], None] = lambda text: None) -> None:
        self.cluster, self._say = cluster, say
        self._allocation = Allocation.of_this_job() if cluster.slurm else None
        self._stack = ExitStack()
        self._ray: Any = None
        self._steps: NodeSteps | None = None
        self._dispatcher: Dispatcher | None = None

    @property
    def elsewhere(self) -> bool:
        """Whether runs may go to other machines."""
        return bool(self.cluster.address or (self._allocation and not self._allocation.only_here))

    def open(self, demands: set[Limits]) -> None:
        """A Ray that is started here is sized for these demands. Later calls do nothing."""
        if self._ray:
            return
        needs, allocation = Needs.of(demands, self.cluster.hyperthreads), self._allocation
        if self.cluster.address:
            self._ray = self._stack.enter_context(connected(self.cluster.address, None))
        elif allocation and self.elsewhere:
            self._ray = self._stack.enter_context(connected(None, 0, reachable_at=allocation.own_address()))
            head = self._ray.get_runtime_context().gcs_address
            self._steps = self._stack.enter_context(closing(NodeSteps(allocation, head, needs)))
            self._steps.await_nodes(self._say)
        else:
            cores, memory = needs.cores(), max(memory_for_runs(total_memory()), needs.memory)
            if allocation:
                cores, memory = allocation.nodes[0].offer(needs)
            cores = min(cores, (self.cluster.workers or cores) * needs.threads)
            self._ray = self._stack.enter_context(connected(None, cores, memory))

    def employ(
        self,
        bundle: Bundle,
        packages: frozenset[str],
        demands: set[Limits],
        policy: Policy,
        hire: Hire = Worker,
        noun: str = "runs",
    ) -> None:
        """Say what the next `updates` are for. The arguments are the `Dispatcher`'s."""
        self.open(demands)
        workers = self.cluster.workers
        self._dispatcher = Dispatcher(
            self._ray, bundle, packages, demands, workers, self.elsewhere, policy, hire, noun
        )
        used, cores = self._dispatcher.roster.cores()
        if self._allocation and hire is Worker and used < cores:
            logger.warning(
                f"the job's memory leaves {cores - used} of its {cores} cores idle; "
                "ask Slurm for more, or lower limits.memory"
            )

    def updates(self, backlog: Backlog) -> Generator[Update | None, None, None]:
        """Work off the backlog, yielding at least every second."""
        assert self._dispatcher
        with closing(self._dispatcher.updates(backlog)) as updates:
            for update in updates:
                if self._steps and not update:
                    self._steps.require_hope()
                yield update

    def activity(self) -> Activity:
        """Any thread may ask."""
        dispatcher, steps = self._dispatcher, self._steps
        hosts, waiting = dispatcher.activity() if dispatcher else Activity({})
        return Activity(hosts | steps.absent() if steps else hosts, waiting)

    def let_go(self) -> None:
        """The work is over. Nodes may now go unremarked, as all do when a job is cancelled."""
        if self._steps:
            self._steps.let_go()

    def close(self) -> None:
        self._dispatcher = self._steps = self._ray = None
        self._stack.close()
