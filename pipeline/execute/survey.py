"""Asks Ray's head for the nodes and the workers' beats, in a thread, since the head may never answer."""

import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any, NamedTuple

from pipeline.execute.pulse import NAMESPACE, Beat, head_client

HEAD_SECONDS = 15.0
"""A head that is silent for so long is taken for dead."""
_FIRST_TIMEOUT = 3.0
"""Short, since leaving waits for the call under way. An overloaded head gets longer on the next."""
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 3.0
_SHARE = 0.02
"""Of a core. With many workers, the surveys come more rarely."""


class ClusterLost(ConnectionError):
    """The sweep cannot go on here. What it has recorded stands."""


class Node(NamedTuple):
    id: str
    host: str
    cores: float
    memory: float
    labels: dict[str, str]


class Findings(NamedTuple):
    nodes: list[Node]
    """Those that Ray takes to be alive."""
    beats: list[Beat]
    """Those that are new."""
    seconds: float
    """Since the last findings, without time in which the head was silent or this process suspended."""


def live_nodes(timeout: float = HEAD_SECONDS) -> list[Node]:
    """Raises `ClusterLost` if the head does not answer."""
    from ray.exceptions import RayError

    try:
        nodes = head_client().get_all_node_info(timeout=timeout)
    except RayError as error:
        raise ClusterLost(f"Ray's head does not answer ({error})") from None
    return [
        Node(
            identity.hex(),
            node.node_manager_hostname,
            node.resources_total.get("CPU", 0.0),
            node.resources_total.get("memory", 0.0),
            dict(node.labels),
        )
        for identity, node in nodes.items()
        if node.state == node.ALIVE
    ]


class Survey:
    def __init__(self, ray: Any, sweep: str) -> None:
        self._errors = ray.exceptions.RayError, OSError
        self._store, self._prefix = head_client(), f"{sweep}/".encode()
        self._address = ray.get_runtime_context().gcs_address
        self._found: deque[Findings] = deque()
        self._beats: dict[bytes, bytes] = {}
        self._answered_at = time.monotonic()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._repeat, daemon=True)
        self._thread.start()

    @property
    def unanswered(self) -> bool:
        """Whether the head is overdue."""
        return time.monotonic() - self._answered_at > 2 * _LONGEST_PAUSE

    def take(self) -> Findings | None:
        """The next findings, if there are any. Raises `ClusterLost` once the head is given up."""
        if self._found:
            return self._found.popleft()
        if not self._thread.is_alive():
            raise ClusterLost(f"Ray's head at {self._address} has not answered for {HEAD_SECONDS:g} s")
        return None

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        if not self.unanswered:
            with suppress(*self._errors):
                self._store.internal_kv_del(self._prefix, True, NAMESPACE, _SHORTEST_PAUSE)

    def _repeat(self) -> None:
        pause, silence = 0.0, 0.0
        while silence < HEAD_SECONDS and not self._closed.wait(pause):
            began, spent = time.monotonic(), time.thread_time()
            timeout = min(_FIRST_TIMEOUT + silence, max(_SHORTEST_PAUSE, HEAD_SECONDS - silence))
            try:
                nodes, beats = live_nodes(timeout), self._new_beats(timeout)
            except self._errors:
                pause = _SHORTEST_PAUSE
                silence += pause + min(time.monotonic() - began, timeout)
                continue
            seconds = min(time.monotonic() - self._answered_at, pause + _SHORTEST_PAUSE)
            self._found.append(Findings(nodes, beats, seconds))
            self._answered_at, silence = time.monotonic(), 0.0
            pause = min(max(_SHORTEST_PAUSE, (time.thread_time() - spent) / _SHARE), _LONGEST_PAUSE)

    def _new_beats(self, timeout: float) -> list[Beat]:
        keys = self._store.internal_kv_keys(self._prefix, NAMESPACE, timeout)
        known, self._beats = self._beats, self._store.internal_kv_multi_get(keys, NAMESPACE, timeout)
        return [Beat.decoded(data) for key, data in self._beats.items() if known.get(key) != data]
