"""What becomes of the runs of a worker that is lost."""

import logging
from collections import Counter
from collections.abc import Sequence

from pipeline.core.outcome import Outcome
from pipeline.execute.backlog import Backlog
from pipeline.execute.job import Job
from pipeline.execute.worker import Update
from pipeline.store.records import encode

LOSSES = 5
"""A run whose worker dies or stalls this often is recorded as an error."""
logger = logging.getLogger("schedlab")


class Losses:
    """`noun` is what messages call the jobs, in the plural."""

    def __init__(self, backlog: Backlog, noun: str) -> None:
        self._backlog, self._noun = backlog, noun
        self._counts: Counter[str] = Counter()

    def patience(self, job: Job) -> int:
        """A worker that seemed to have stalled may have been busy, so each attempt gets twice the time."""
        return 2 ** self._counts[job.identity["run_id"]]

    def settle(
        self, batches: Sequence[dict[str, Job]], host: str | None, cause: str, blame: bool, log: str = ""
    ) -> Update:
        """Repeat these workers' unrecorded runs. With `blame`, one that was alone may be the cause."""
        hopeless, repeated = [], 0
        for jobs in batches:
            if blame and len(jobs) == 1:
                self._counts.update(jobs.keys())
            hopeless += [jobs.pop(run) for run in list(jobs) if self._counts[run] >= LOSSES]
            self._backlog.give_back(jobs.values(), alone=len(jobs) == 1)
            repeated += len(jobs)
        if repeated:
            who = "a worker was" if len(batches) == 1 else f"{len(batches)} workers were"
            where = f" on {host}" if host else ""
            logger.warning(f"{who} lost{where} ({cause}); {self._counted(repeated, 'unrecorded ')} repeated")
        outcome = Outcome("error", message=f"its worker was lost {LOSSES} times ({cause})", log=log)
        return Update([encode(job.identity, outcome) for job in hopeless], [], None)

    def put_back(self, jobs: Sequence[Job]) -> None:
        """For runs that never began. One that is being repeated still goes first."""
        for job in jobs:
            self._backlog.give_back([job], alone=job.identity["run_id"] in self._counts)

    def send_again(self, jobs: Sequence[Job]) -> None:
        """For runs that should have begun."""
        self.put_back(jobs)
        logger.warning(
            f"{self._counted(len(jobs))} sent again, for none has begun although there should be room: "
            "a worker or node has stalled, or other work fills the cluster"
        )

    def _counted(self, count: int, kind: str = "") -> str:
        return (
            f"1 {kind}{self._noun.removesuffix('s')} is"
            if count == 1
            else f"{count:,} {kind}{self._noun} are"
        )
