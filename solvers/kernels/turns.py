"""Has one process compile a function while the others that share its cache wait, and then read it there.

Importing this wraps numba's `Dispatcher.compile`, at whose end a turn is over, also if compilation fails.
"""

import fcntl
import os
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from numba.core.dispatcher import Dispatcher

LONGEST_WAIT = 120.0
"""Seconds, after which a thread never waits again. Whoever has the turn may be suspended, or wait for us."""
_RETRY_SECONDS = 0.02


class _Compilations(threading.local):
    """Those under way in one thread: a function, and within it those that it calls."""

    def __init__(self) -> None:
        self.nested: list[ExitStack] = []
        self.held: set[str] = set()
        self.waited_in_vain = False


_own = _Compilations()


def take_turn(path: str) -> bool:
    """Lock the file until the present compilation ends. False if that cannot be, as in a read-only folder."""
    if not _own.nested or path in _own.held:
        return False
    turn = _own.nested[-1]
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        turn.callback(os.close, file)
        if not _wait_for(file):
            return False
    except OSError:
        return False
    # Closing alone would leave the lock with any fork of this process.
    turn.callback(fcntl.flock, file, fcntl.LOCK_UN)
    _own.held.add(path)
    turn.callback(_own.held.remove, path)
    return True


def _wait_for(file: int) -> bool:
    until = time.monotonic() + (0.0 if _own.waited_in_vain else LONGEST_WAIT)
    while True:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        except BlockingIOError:
            if time.monotonic() >= until:
                _own.waited_in_vain = True
                return False
            time.sleep(_RETRY_SECONDS)


def _compile_in_turn(dispatcher: Any, signature: Any) -> Any:
    with ExitStack() as turn:
        _own.nested.append(turn)
        turn.callback(_own.nested.pop)
        return _numba_compile(dispatcher, signature)


_numba_compile = Dispatcher.compile
Dispatcher.compile = _compile_in_turn  # type: ignore[method-assign, assignment]
