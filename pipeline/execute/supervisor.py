"""Holds runs to their limits, one at a time, in a long-lived solver process."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path

from pipeline.execute.channel import Event
from pipeline.execute.job import Job, PackedInstance
from pipeline.execute.process import SolverProcess
from pipeline.execute.referee import Referee
from pipeline.limits import SETUP_LIMIT, TOLERANCE, format_memory
from pipeline.outcome import Outcome
from problems.instance import Instance
from solvers.protocol import now

POLL_SECONDS = 0.02
BACKLOG_BYTES = 2**26
_EVENT_OVERHEAD = 1000
_KEEP_LOG = ("error", "invalid", "memory", "timeout")
_SHUTDOWN_SECONDS = 1.0


class Supervisor:
    """`start` a job, then `wait` until its outcome is there."""

    def __init__(
        self, on_compile: Callable[[], None] = lambda: None, process: SolverProcess | None = None
    ) -> None:
        self._on_compile = on_compile
        self._process = process
        self._run: _Run | None = None
        self._unpacked: tuple[PackedInstance, Instance] | None = None

    def _prepare(self, folder: Path, threads: int) -> SolverProcess:
        """Have a process ready. Thread pools keep their first size, so another count needs another."""
        if self._run or (
            self._process and (self._process.folder, self._process.threads) != (folder, threads)
        ):
            self.close()
        self._process = self._process or SolverProcess(folder, threads)
        return self._process

    def start(self, job: Job, folder: Path, instance: Instance | None = None) -> None:
        """`instance` saves unpacking the job's, for a caller that has it."""
        if self._process and (list(self._process.events(0)) or self._process.ended):
            self.close()
        process = self._prepare(folder, job.limits.threads)
        if self._unpacked is None or self._unpacked[0] != job.instance:
            self._unpacked = job.instance, instance or job.instance.unpack(folder)
        self._run = _Run(process, job, self._unpacked[1], self._on_compile)

    def wait(self, timeout: float = math.inf) -> Outcome | None:
        """None if the run is still going after `timeout`. Limits are enforced only while this waits."""
        run, until = self._run, now() + timeout
        assert run is not None
        while not run.over:
            if now() >= until:
                return None
            run.step(until)
        self._run = None
        if not run.reusable:
            self._process = None
        return run.outcome()

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._process = self._run = None


class _Run:
    """Schedules are checked after the run, so that checking takes no core from the solver."""

    def __init__(
        self, process: SolverProcess, job: Job, instance: Instance, on_compile: Callable[[], None]
    ) -> None:
        self._process, self._limits, self._on_compile = process, job.limits, on_compile
        self._referee = Referee(instance, job.limits.time)
        self._backlog: deque[tuple[Event, int]] = deque()
        self._backlog_bytes = self._peak = 0
        self._deadline: float | None = None
        """None while the clock stands still, at `_paused_on`."""
        self._paused_on = self._cpu_zero = 0.0
        self._latest_end = now() + SETUP_LIMIT + job.limits.time
        self._next_poll = now() + POLL_SECONDS
        self._finished = self._idle = self._worn = self.over = self.reusable = False
        process.submit(job)

    def step(self, until: float) -> None:
        if self._backlog_bytes > BACKLOG_BYTES:
            self._hear_next()
        else:
            kill_time = math.inf if self._deadline is None else self._deadline + TOLERANCE
            self._take(self._process.events(min(until, self._next_poll, kill_time) - now()))
        self._enforce()

    def outcome(self) -> Outcome:
        while self._backlog:
            self._hear_next()
        outcome = self._referee.verdict()
        outcome.peak_memory = self._peak or None
        log = self._process.log()
        outcome.log = log if outcome.status in _KEEP_LOG else ""
        if outcome.status == "error" and "SIGTERM" in outcome.message:
            # Batch systems signal all processes at once. If this one is next, the run is repeated.
            time.sleep(_SHUTDOWN_SECONDS)
        return outcome

    def _take(self, events: Iterable[tuple[Event, int]]) -> None:
        for event, size in events:
            if event.kind == "resume":
                self._deadline, self._cpu_zero = event.value
            elif event.kind == "pause":
                self._deadline, self._paused_on = None, event.time
            elif event.kind == "compiling":
                self._on_compile()
            elif event.kind == "idle":
                peak, self._worn = event.value
                self._peak, self._idle = max(self._peak, peak), True
            else:
                self._add(event, size)

    def _release(self) -> None:
        if self._peak > self._limits.memory:
            self._end("memory", self._memory_message())
        elif self._worn or self._process.has_strays():
            self._end()
        else:
            self.over = self.reusable = True

    def _enforce(self) -> None:
        moment = now()
        if self._idle:
            self._release()
        elif self._process.ended:
            self._end("error")
        elif self._deadline is not None and moment > self._deadline + TOLERANCE:
            # A pause may be waiting in the pipe, if this process was kept from running.
            self._take(self._process.events(0))
            if self._deadline is not None and moment > self._deadline + TOLERANCE:
                self._end()
        elif moment > self._latest_end:
            self._end("error", f"loading, importing and compiling took more than {SETUP_LIMIT:g} s")
        elif moment >= self._next_poll:
            self._next_poll = moment + POLL_SECONDS
            self._peak = max(self._peak, self._process.memory())
            if self._peak > self._limits.memory:
                self._end("memory", self._memory_message())

    def _end(self, status: str | None = None, message: str | None = None) -> None:
        """Get rid of the process. Without a `message`, the cause is how it ended."""
        self.over = True
        elapsed = self._paused_on if self._deadline is None else now() - self._deadline + self._limits.time
        cpu_time = None
        if not self._process.ended:
            cpu_time = max(0.0, self._process.cpu_time() - self._cpu_zero)
            self._take(self._process.kill())
        ending = self._process.close()
        if status:
            self._add(Event(status, min(elapsed, self._limits.time), message or ending), 0)
        if not self._finished:
            self._add(Event("killed", elapsed, cpu_time), 0)

    def _memory_message(self) -> str:
        return f"{format_memory(self._peak)} resident, over the limit of {format_memory(self._limits.memory)}"

    def _add(self, event: Event, size: int) -> None:
        if event.kind == "finished":
            self._finished, self._deadline, self._paused_on = True, None, event.time
        self._backlog.append((event, size + _EVENT_OVERHEAD))
        self._backlog_bytes += size + _EVENT_OVERHEAD

    def _hear_next(self) -> None:
        event, size = self._backlog.popleft()
        self._backlog_bytes -= size
        self._referee.hear(event)
