"""Asks nodes that have fallen silent whether they are there, and has them end their stalled workers.

Ray goes on sending requests to such a node until it takes it for dead. And if the node comes back, Ray may
keep a worker's cores reserved for ever.
"""

import os
import signal
from collections import defaultdict
from collections.abc import Collection
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from pipeline.execute.family import read, stat
from pipeline.execute.flights import Flight
from pipeline.execute.pulse import process_name
from pipeline.execute.roster import Roster


class RollCall:
    """Keeps the roster's `silent` up to date."""

    def __init__(self, ray: Any, roster: Roster) -> None:
        self.workers: defaultdict[str, set[str]] = defaultdict(set)
        """By node, the `process_name` of each that has been heard from."""
        self._roster = roster
        self._question = ray.remote(num_cpus=0, max_retries=0)(_clear_up)
        self._asked: dict[str, tuple[Any, Future[None]]] = {}

    def take(self, stalled: Collection[Flight], quiet: set[str]) -> bool:
        """Ask the `quiet` nodes, and those of the `stalled` tasks. Returns whether `silent` has changed."""
        silent = set(self._roster.silent)
        for node in [node for node, (_, answer) in self._asked.items() if answer.done()]:
            if not self._asked.pop(node)[1].exception():
                silent.discard(node)
        named = {flight.node for flight in stalled}
        suspects = (silent | quiet) - self._asked.keys()
        for node in (node.id for node in self._roster.alive.values() if node.cores):
            if node in named or node in suspects:
                self._ask(node, {flight.process or "" for flight in stalled if flight.node == node})
                silent.add(node)
        if changed := silent != self._roster.silent:
            self._roster.note_silence(frozenset(silent))
        return changed

    def _ask(self, node: str, stalled: set[str]) -> None:
        there = self._question.options(label_selector={"ray.io/node-id": node})
        task = there.remote(stalled, self.workers[node] - stalled)
        self._asked[node] = task, task.future()


def _clear_up(stalled: set[str], others: set[str]) -> None:
    """The others are spared while they are at work."""
    for name in (*stalled, *others):
        pid = int(name.partition("/")[0])
        if pid != os.getpid() and process_name(pid) == name and (name in stalled or _unused(pid)):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)


def _unused(pid: int) -> bool:
    return stat(pid)[:1] == [b"T"] or read(f"/proc/{pid}/cmdline").startswith(b"ray::IDLE")
