"""Messages between a supervisor and its solver process: pickles, each behind its length."""

import pickle
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

_LENGTH = struct.Struct("Q")


class Event(NamedTuple):
    kind: str
    time: float
    """Seconds on the run's clock."""
    value: Any


def pack(message: Any) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return _LENGTH.pack(len(data)) + data


def receive(stream: BinaryIO) -> Iterator[Any]:
    """Wait for one message after another, until the stream ends."""
    while header := stream.read(_LENGTH.size):
        yield pickle.loads(stream.read(*_LENGTH.unpack(header)))


class Decoder:
    """For a reader that must not wait: takes bytes as they come, and gives back the whole messages."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> Iterator[tuple[Any, int]]:
        """Each completed message, with its size."""
        self._buffer += data
        while len(self._buffer) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._buffer)[0]
            if len(self._buffer) < end:
                return
            message = pickle.loads(self._buffer[_LENGTH.size : end])
            del self._buffer[:end]
            yield message, end
