"""One call's way through a sweep: its cluster, its stage, and what ends it early."""

import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass

from rich.console import Console

from pipeline.core.config import Cluster
from pipeline.execute.site import Site
from pipeline.execute.slurm.requeue import requeue, stopping_before_the_limit
from pipeline.store.disk import this_process
from pipeline.store.live import Live
from pipeline.sweep.display import say
from pipeline.sweep.signals import Stopped, stopping_signals


@dataclass
class Course:
    site: Site
    signals: list[int]
    """Those that have asked the sweep to stop."""
    stage: Callable[[], str] = lambda: "planning"
    executed: int = 0
    """The runs recorded so far."""
    generated: Callable[[], int] = lambda: 0
    """The generator calls kept so far."""

    @property
    def stopped_by(self) -> int | None:
        return self.signals[0] if self.signals else None

    def live(self) -> Live:
        """What `schedlab status` is told. Any thread may ask."""
        return Live(this_process(), self.stage(), self.site.activity())


@contextmanager
def following(cluster: Cluster, console: Console) -> Iterator[Course]:
    """SIGTERM or SIGHUP ends the block quietly. A job that asked for it is requeued once all is tidied up."""
    site = Site(cluster, lambda text: say(console, text))
    with stopping_signals() as signals:
        course = Course(site, signals)
        with suppress(Stopped), ExitStack() as stack:
            if cluster.requeue:
                stack.enter_context(stopping_before_the_limit())
            stack.enter_context(closing(site))
            yield course
        if cluster.requeue and course.stopped_by == signal.SIGTERM:
            requeue(progressed=bool(course.executed or course.generated()))
