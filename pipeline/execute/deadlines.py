"""Decides which tasks to give up. Ray itself waits minutes for a lost node, and for ever for a worker."""

from collections.abc import Collection

from pipeline.execute.flights import Flight
from pipeline.execute.lanes import Lane
from pipeline.execute.pulse import BEAT_SECONDS

SILENCE_SECONDS = 3.0 * BEAT_SECONDS
"""A task that is with a worker, and is not heard of for so long, is given up."""
_NOTABLE_SECONDS = 2.0 * BEAT_SECONDS
_MOST_SENT_AGAIN = 500
"""At a time, of those that do not begin: Ray walks through its queue for each."""
_WHOLE_CLUSTER = 1.000001


class Deadlines:
    """Its clock goes only as it is told, so that neither a suspension nor a silent head uses up any time."""

    def __init__(self) -> None:
        self.now = 0.0
        self._queue_patience = SILENCE_SECONDS
        self._nodes_heard_at: dict[str | None, float] = {}

    def heard(self, flight: Flight) -> None:
        flight.heard_at, lane = self.now, flight.lane
        self._nodes_heard_at[flight.node] = self.now
        if flight.number > lane.newest_begun:
            lane.newest_begun, lane.stuck_for = flight.number, 0.0
            self._queue_patience = SILENCE_SECONDS

    def nodes_changed(self) -> None:
        """A queue that was stuck may now be worth another try."""
        self._queue_patience = SILENCE_SECONDS

    def overdue(self, flights: Collection[Flight], seconds: float) -> tuple[list[Flight], list[Flight]]:
        """Move the clock on. Returns the tasks that have fallen silent, and those that fail to begin."""
        self.now += seconds
        silent, taken = [], 0.0
        queues: dict[Lane, list[Flight]] = {}
        for flight in flights:
            if flight.heard_at is None and flight.number > flight.lane.newest_begun:
                queues.setdefault(flight.lane, []).append(flight)
                continue
            if flight.heard_at is None:  # a later one has begun, so this one has a worker
                flight.heard_at = self.now
            taken += 1 / max(1, flight.lane.slots)
            unheard_for = self.now - flight.heard_at
            if unheard_for > SILENCE_SECONDS * flight.patience and not (flight.news and flight.news.done()):
                silent.append(flight)
        stuck = [
            flight for lane, queue in queues.items() for flight in self._stuck(lane, queue, taken, seconds)
        ]
        if stuck:
            # Others' work may fill the cluster, and then only waiting helps.
            self._queue_patience *= 2
        return silent, stuck

    def late(self, flights: Collection[Flight]) -> list[Flight]:
        """Those that have missed a beat."""
        since = self.now - _NOTABLE_SECONDS
        return [flight for flight in flights if flight.heard_at is not None and flight.heard_at < since]

    def quiet(self, node: str) -> bool:
        """Whether no worker there has been heard from lately: it has no work, or it has stalled."""
        return self.now - self._nodes_heard_at.get(node, 0.0) > _NOTABLE_SECONDS

    def slow_to_begin(self, lane: Lane) -> bool:
        return lane.stuck_for > _NOTABLE_SECONDS

    def _stuck(self, lane: Lane, queue: list[Flight], taken: float, seconds: float) -> list[Flight]:
        """A worker that freezes as it gets a task never says so, and no later task may show it."""
        room = int((_WHOLE_CLUSTER - taken) * lane.slots)
        lane.stuck_for = lane.stuck_for + seconds if room > 0 else 0.0
        if lane.stuck_for <= self._queue_patience:
            return []
        lane.stuck_for = 0.0
        return queue[:_MOST_SENT_AGAIN]
