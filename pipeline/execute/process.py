"""A supervisor's handle on its solver process. Importing this loads no library."""

import fcntl
import os
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pipeline import PACKAGE_ROOT
from pipeline.execute.channel import Decoder, Event, pack
from pipeline.execute.family import Family, cpu_time, resident

LOG_LIMIT = 2**16
_START = (
    f"import sys; sys.path.append({str(PACKAGE_ROOT)!r}); from pipeline.execute.warden import main; main()"
)
_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_READ = 2**16
_EVENT_BUFFER = 2**20
_QUICK_MILLISECONDS = 2


class SolverProcess:
    """Started by exec, never by a bare fork. No method but `close` waits for the process."""

    def __init__(self, folder: Path, threads: int) -> None:
        self.folder, self.threads = folder, threads
        self.ended = False
        lifeline, self._lifeline = os.pipe()
        requests, self._requests = os.pipe()
        self._events, events = os.pipe()
        self._output, output = os.pipe()
        self._bell, bell = os.pipe()
        with suppress(OSError):
            fcntl.fcntl(events, fcntl.F_SETPIPE_SZ, _EVENT_BUFFER)
        theirs = lifeline, requests, events, bell
        scratch = tempfile.mkdtemp(prefix="schedlab-")
        settings = dict.fromkeys(_THREAD_POOLS, str(threads)) | {"SCHEDLAB_SCRATCH": scratch}
        self._process = subprocess.Popen(
            [sys.executable, "-Pu", "-c", _START, *map(str, (*theirs, folder, scratch))],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=theirs,
            cwd=scratch,
            env=os.environ | settings,
            process_group=0,
        )
        for descriptor in (*theirs, output):
            os.close(descriptor)
        os.set_blocking(self._requests, False)
        os.set_blocking(self._output, False)
        self._poll = select.poll()
        self._poll.register(self._events, select.POLLIN)
        self._poll.register(self._output, select.POLLIN)
        self._poll.register(self._bell, select.POLLIN)
        self._bell_only = select.poll()
        self._bell_only.register(self._bell, select.POLLIN)
        self._family = Family(self._process.pid)
        self._decoder = Decoder()
        self._unsent = memoryview(b"")
        self._head, self._tail, self._cut = bytearray(), bytearray(), 0

    def submit(self, job: object) -> None:
        self._head, self._tail, self._cut = bytearray(), bytearray(), 0
        self._unsent = memoryview(pack(job))
        self._poll.register(self._requests, select.POLLOUT)
        self._send()
        # A quick run rings when it is done, which spares a switch of processes for each of its events.
        if not self._unsent:
            self._bell_only.poll(_QUICK_MILLISECONDS)

    def events(self, timeout: float) -> Iterator[tuple[Event, int]]:
        """What has arrived within `timeout`, with its size. Sets `ended` once the process is gone."""
        for descriptor, _ in self._poll.poll(max(0.0, timeout) * 1000):
            if descriptor == self._requests:
                self._send()
            elif descriptor == self._output:
                self._read_output()
            elif descriptor == self._bell:
                os.read(self._bell, _READ)
            elif data := os.read(self._events, _READ):
                yield from ((Event(*fields), size) for fields, size in self._decoder.feed(data))
            else:
                self.ended = True

    def memory(self) -> int:
        """Resident bytes of the solver and its descendants."""
        return sum(map(resident, self._solvers()))

    def cpu_time(self) -> float:
        return sum(map(cpu_time, self._solvers()))

    def has_strays(self) -> bool:
        return len(self._solvers()) > 1

    def log(self) -> str:
        """The beginning and the end of what the current job has printed."""
        if self._output >= 0:
            self._read_output()
        gap = f"\n[{self._cut} bytes left out]\n".encode() if self._cut else b""
        return (self._head + gap + self._tail).decode(errors="replace")

    def kill(self) -> Iterator[tuple[Event, int]]:
        """End the solver and all that it started, and yield the events still on their way."""
        if self._lifeline >= 0:
            os.close(self._lifeline)
            self._lifeline = -1
        for _ in range(100):
            if self.ended:
                return
            yield from self.events(0.01)

    def close(self) -> str:
        """Release everything, and say how the process ended."""
        if self._output < 0:
            return ""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1 if self.ended else 0)
        list(self.kill())
        try:
            status = self._process.wait(2)
        except subprocess.TimeoutExpired:
            for pid in (*self._family.descendants(), self._process.pid):
                with suppress(OSError):
                    os.kill(pid, signal.SIGKILL)
            status = self._process.wait()
        self._read_output()
        for descriptor in (self._requests, self._events, self._output, self._bell):
            os.close(descriptor)
        self._output = -1
        number = -status if status < 0 else status - 128
        if number in set(signal.Signals):
            return f"the solver's process was ended by {signal.Signals(number).name}"
        return f"the solver's process exited with code {status}"

    def _solvers(self) -> set[int]:
        """The descendants without the inner warden, which alone shares the outer one's group."""
        found = set()
        for pid in self._family.descendants():
            with suppress(OSError):
                if os.getpgid(pid) != self._process.pid:
                    found.add(pid)
        return found

    def _send(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._requests, self._unsent[:_READ]) :]
        except BlockingIOError:
            return
        except BrokenPipeError:
            self._unsent = memoryview(b"")
        if not self._unsent:
            self._poll.unregister(self._requests)

    def _read_output(self) -> None:
        with suppress(BlockingIOError):
            data = os.read(self._output, _READ)
            room = LOG_LIMIT // 2 - len(self._head)
            self._head += data[:room]
            self._tail += data[room:]
            excess = max(0, len(self._tail) - LOG_LIMIT // 2)
            del self._tail[:excess]
            self._cut += excess
