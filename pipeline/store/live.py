"""What a sweep under way tells `schedlab status`. The file is no part of the results, and goes with it."""

import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

LIVE = ".status.json"
REFRESH_SECONDS = 2.0


class Host(NamedTuple):
    slots: int
    """The most runs that it can hold at a time."""
    state: str


class Activity(NamedTuple):
    """Of a cluster."""

    hosts: dict[str, Host]
    waiting: str | None = None
    """What holds the sweep up, other than runs that take their time. It continues "waiting for ..."."""


class Live(NamedTuple):
    driver: str
    stage: str
    """One line on how far it is."""
    activity: Activity
    age: float = 0.0
    """The seconds since the driver said so."""


def read_live(folder: Path) -> Live | None:
    """None if no driver has left word. One that was killed leaves its last."""
    try:
        written, driver, stage, (hosts, waiting) = json.loads((folder / LIVE).read_bytes())
        activity = Activity({name: Host(*host) for name, host in hosts.items()}, waiting)
        return Live(driver, stage, activity, max(0.0, time.time() - written))
    except (OSError, ValueError, TypeError, AttributeError):
        return None


@contextmanager
def publishing(folder: Path, current: Callable[[], Live]) -> Iterator[None]:
    """From a thread, since planning and reporting can keep the driver busy for minutes."""
    ended = threading.Event()
    draft = folder / f"{LIVE}.tmp"

    def publish() -> None:
        with suppress(OSError):  # a full disk is for the record to report
            draft.write_text(json.dumps([time.time(), *current()[:3]]))
            draft.replace(folder / LIVE)

    def repeat() -> None:
        while not ended.wait(REFRESH_SECONDS):
            publish()

    publish()
    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        for path in (draft, folder / LIVE):
            with suppress(OSError):
                path.unlink()
