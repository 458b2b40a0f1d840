"""Lets a sweep outlive its terminal, for long enough to put its folder in order or, under nohup, to end."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO


class _Forgiving:
    """A stream that turns into /dev/null once writing to it fails with one of these `errors`."""

    def __init__(self, stream: TextIO, errors: tuple[int, ...]) -> None:
        self._stream, self._errors = stream, errors

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[[], Any]) -> None:
        try:
            action()
        except OSError as error:
            if error.errno not in self._errors:
                raise
            with open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def outliving_the_terminal() -> Iterator[None]:
    """A closed pipe for the tables still ends the command, as `| head` expects. They come last."""
    out, err = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = _Forgiving(out, (errno.EIO,)), _Forgiving(err, (errno.EIO, errno.EPIPE))
    try:
        yield
    finally:
        sys.stdout, sys.stderr = out, err
