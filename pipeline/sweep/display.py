"""How far a stage has come: a bar on a terminal, and a few plain lines in a log."""

import time
from collections.abc import Callable
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.text import Text

from pipeline.core.terminal import printable

_LONGEST_SILENCE = 900.0
_REDRAW_SECONDS = 0.1
_REMINDER_SECONDS = 60.0


def progress_bar(console: Console) -> Progress:
    columns = BarColumn(16), TextColumn("{task.description}", markup=False)
    return Progress(*columns, console=console, auto_refresh=False, transient=True)


def say(console: Console, message: str, style: str = "") -> None:
    console.print(Text(printable(message), style), soft_wrap=True)


def duration(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e12))))


class Display:
    """A log gets its first line after `first_line` seconds. The caller starts and stops `bar`."""

    def __init__(self, console: Console, bar: Progress, total: int, first_line: float) -> None:
        self._console, self._bar = console, bar
        self._task = bar.add_task("", total=total)
        self._started = self._drawn = time.monotonic()
        self._next_line = self._started + first_line
        self._told: dict[str, float] = {}

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def show(self, done: int, summary: Callable[[], str], awaited: Callable[[], str | None]) -> None:
        """In a log the lines come ever more rarely, so that days of them stay readable. A wait gets one."""
        moment = time.monotonic()
        if moment - self._drawn < _REDRAW_SECONDS:
            return
        self._drawn = moment
        if self._console.is_terminal:
            self._bar.update(self._task, completed=done, description=printable(summary()))
            self._bar.refresh()
            return
        waiting = awaited()
        if waiting and moment > self._told.get(waiting, moment - 1):
            self._told[waiting] = moment + max(_REMINDER_SECONDS, min(_LONGEST_SILENCE, self.elapsed))
        elif moment > self._next_line:
            self._next_line = moment + min(_LONGEST_SILENCE, self.elapsed)
        else:
            return
        say(self._console, f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {summary()}")
