"""How a worker lets the driver know that it is still at work: through Ray's head, from a thread apart.

A task's own messages would not do, since a worker may be busy with a check for a long time. Importing this
loads no library, so that the pulse is there before the slow imports begin.
"""

import json
import os
import threading
import time
from contextlib import suppress
from typing import Any, NamedTuple

from pipeline.execute.family import stat

NAMESPACE = b"schedlab"
"""In the key-value store of Ray's head. There each worker has a key, which starts with its sweep's name."""
BEAT_SECONDS = 5
"""Shorter would find a stall sooner, and load the head more."""
_TICK_SECONDS = 1


class Beat(NamedTuple):
    """What a worker is doing."""

    sweep: str
    task: int
    node: str
    process: str
    compiling: bool = False
    waiting_for_cores: bool = False

    def encoded(self, count: int) -> bytes:
        """`count` tells a new beat from the last one."""
        return json.dumps([count, *self]).encode()

    @classmethod
    def decoded(cls, data: bytes) -> "Beat":
        return cls(*json.loads(data.decode())[1:])


class Pulse:
    """Beats for the thread that made it, but only while that thread runs now and then.

    A supervisor polls many times a second, so one that uses no CPU time at all hangs.
    """

    def __init__(self, store: Any, node: str) -> None:
        self.place = node, process_name(os.getpid())
        self.doing: Beat | None = None
        self._store = store
        self._cpu_clock = time.pthread_getcpuclockid(threading.get_ident())
        threading.Thread(target=self._beat, daemon=True).start()

    def _beat(self) -> None:
        seen = told = None
        count, ticks, cpu_time = 0, 0, -1.0
        while True:
            time.sleep(_TICK_SECONDS)
            before, seen, ticks = seen, self.doing, ticks + 1
            # A task that ends within a tick needs no beat.
            if not seen or not before or seen[:2] != before[:2] or (seen == told and ticks < BEAT_SECONDS):
                continue
            if (used := time.clock_gettime(self._cpu_clock)) > cpu_time:
                told, count, ticks, cpu_time = seen, count + 1, 0, used
                key = f"{seen.sweep}/{seen.node[:12]}/{seen.process}".encode()
                with suppress(Exception):  # the driver notices a head that does not answer
                    self._store.internal_kv_put(key, seen.encoded(count), True, NAMESPACE, BEAT_SECONDS)


def process_name(pid: int) -> str:
    """Its number and the moment of its start, which no later process of that number shares."""
    return f"{pid}/{b''.join(stat(pid)[19:20]).decode()}"


_pulses: list[Pulse] = []


def own_pulse() -> Pulse:
    """That of this Ray worker, started on the first call."""
    if not _pulses:
        import ray

        _pulses.append(Pulse(head_client(), ray.get_runtime_context().get_node_id()))
    return _pulses[0]


def head_client() -> Any:
    """Unlike `ray.nodes` and its like, its calls take a timeout."""
    from ray.experimental.internal_kv import internal_kv_get_gcs_client

    return internal_kv_get_gcs_client()
