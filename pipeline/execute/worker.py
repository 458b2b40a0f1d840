"""Works through a batch of jobs, in a Ray worker or in the driver itself."""

import os
import tempfile
import time
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pipeline.core.bundle import Bundle
from pipeline.core.environment import host
from pipeline.core.outcome import Outcome
from pipeline.execute.job import Job
from pipeline.execute.policy import SWEEP, Policy
from pipeline.execute.process import SolverProcess
from pipeline.execute.supervisor import Supervisor
from pipeline.store.records import Record, encode

SLOW_SECONDS = 0.1
HEARTBEAT_SECONDS = 0.5
_NOTABLE_WAIT_SECONDS = 5.0
_LOADING_SECONDS = 0.002
"""A run with less setup than this has imported nothing."""


class Update(NamedTuple):
    """What a worker tells the driver: finished runs, runs that it hands back, and reasons for a delay."""

    records: list[Record]
    returned: list[str]
    """Runs of the batch that this worker will not do."""
    host: tuple[str, str] | None
    compiling: bool = False
    waiting_for_cores: bool = False
    place: tuple[str, str] | None = None
    """On Ray, the worker's node and process."""


@dataclass
class _Batch:
    waiting: list[Job]
    """The next is the last."""
    records: list[Record] = field(default_factory=list)
    """Those that are not handed in yet."""
    compiling_told: bool = False


class Worker:
    def __init__(self, bundle: Bundle, policy: Policy = SWEEP, root: SolverProcess | None = None) -> None:
        self._bundle = bundle
        self._supervisor = Supervisor(self._note_compilation, root, policy)
        self._copy: tempfile.TemporaryDirectory[str] | None = None
        self._stamps: list[tuple[int, int]] | None = None
        self._paths = [str(bundle.folder / name) for name in bundle.files]
        self._compiling = False

    def work(self, jobs: Sequence[Job], heartbeat: bool = False) -> Iterator[Update]:
        """As soon as a run proves slow, hand in what is done and hand back what waits behind it."""
        folder = self._folder()
        batch = _Batch(waiting=list(reversed(jobs)))
        self._compiling = False
        told_at = time.monotonic()
        while batch.waiting:
            job = batch.waiting.pop()
            outcome = self._start(job, folder) or self._supervisor.wait(SLOW_SECONDS)
            while outcome is None:
                if update := self._while_slow(batch, heartbeat):
                    yield update
                outcome = self._supervisor.wait(HEARTBEAT_SECONDS)
            # Templates load the user's files when they need them, which may have been just after an edit.
            loaded_from, folder = folder, self._folder()
            if folder != loaded_from and _may_have_loaded_files(outcome):
                batch.waiting.append(job)
                continue
            name, cpu = host()
            batch.records.append(encode(job.identity | {"host": name, "cpu": cpu}, outcome))
            if batch.waiting and time.monotonic() > told_at + HEARTBEAT_SECONDS:
                yield Update(batch.records, [], host())
                batch.records, told_at = [], time.monotonic()
        yield Update(batch.records, [], host())

    def close(self) -> None:
        self._supervisor.close()
        if self._copy:
            self._copy.cleanup()

    def _while_slow(self, batch: _Batch, heartbeat: bool) -> Update | None:
        """What there is to tell during a slow run. It takes all records and waiting runs out of `batch`."""
        compiling = self._compiling and not batch.compiling_told
        blocked = self._supervisor.waited_for_cores > _NOTABLE_WAIT_SECONDS
        if not (batch.records or batch.waiting or compiling or blocked or heartbeat):
            return None
        returned = [job.identity["run_id"] for job in batch.waiting]
        update = Update(batch.records, returned, host(), compiling, blocked)
        batch.records, batch.waiting = [], []
        batch.compiling_told |= compiling
        return update

    def _start(self, job: Job, folder: Path) -> Outcome | None:
        try:
            self._supervisor.start(job, folder)
        except ValueError as error:
            return Outcome(
                "error", message=f"loading the instance failed: {error}", log=traceback.format_exc()
            )
        return None

    def _note_compilation(self) -> None:
        self._compiling = True

    def _folder(self) -> Path:
        """The user's folder while it holds the files that the sweep began with, and else a copy of them."""
        if self._copy is None and (stamps := self._current_stamps()) != self._stamps:
            self._stamps = stamps
            if not self._bundle.in_place():
                self._copy = tempfile.TemporaryDirectory(prefix="schedlab-code-")
                self._bundle.unpack(Path(self._copy.name))
        return Path(self._copy.name) if self._copy else self._bundle.folder

    def _current_stamps(self) -> list[tuple[int, int]]:
        try:
            stats = [os.stat(path) for path in self._paths]
        except OSError:
            return []
        return [(stat.st_mtime_ns, stat.st_size) for stat in stats]


def _may_have_loaded_files(outcome: Outcome) -> bool:
    return outcome.status == "error" or (outcome.setup_time or 0) > _LOADING_SECONDS
