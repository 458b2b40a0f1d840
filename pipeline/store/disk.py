"""Writes that a crash or a full disk cannot corrupt."""

import fcntl
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from problems.errors import InputError

_BLOCK = 2**16
_LOCK = ".lock"
_GLANCE_SECONDS = 0.1


class Journal:
    """An append-only file of lines. A last line without its line end was never recorded, and is cut off."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        self.size = self._whole_lines()
        if self.size < os.fstat(self._file).st_size:
            os.ftruncate(self._file, self.size)

    def append(self, lines: bytes) -> int:
        """Add whole lines, or else none of them, and return where they begin."""
        start, written = self.size, 0
        try:
            while written < len(lines):
                written += os.pwrite(self._file, memoryview(lines)[written:], start + written)
        except OSError as error:
            with suppress(OSError):
                os.ftruncate(self._file, start)
            raise OSError(error.errno, error.strerror, str(self._path)) from None
        self.size += written
        return start

    def read(self, start: int, length: int) -> bytes:
        return os.pread(self._file, length, start)

    def sync(self) -> None:
        """Wait until all that was appended is on the disk."""
        os.fsync(self._file)

    def close(self) -> None:
        os.close(self._file)

    def _whole_lines(self) -> int:
        end = os.fstat(self._file).st_size
        while end > 0:
            start = max(0, end - _BLOCK)
            if (line_end := self.read(start, end - start).rfind(b"\n")) >= 0:
                return start + line_end + 1
            end = start
        return 0


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write a file so that readers see the old content or the new, never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def replace(path: Path, text: str) -> None:
    """A reader sees the old file or the new one, never a part of either."""
    with replacing(path) as file:
        file.write(text.encode())


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Hold the folder's lock. The kernel, or the NFS server, frees it when the process ends in any way."""
    file = os.open(folder / _LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        try:
            _lock(file)
        except BlockingIOError:
            holder = os.read(file, 200).decode(errors="replace").strip() or "another process"
            raise InputError(f"{folder} is in use by {holder}; wait for it, or set output_dir") from None
        except OSError as error:
            raise InputError(f"{folder}: its file system cannot lock files ({error.strerror})") from None
        with suppress(OSError):
            os.pwrite(file, this_process().ljust(200).encode(), 0)
        yield
    finally:
        os.close(file)


def has_writer(folder: Path) -> bool:
    """Whether some process holds the folder's lock."""
    try:
        with (folder / _LOCK).open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def this_process() -> str:
    return f"process {os.getpid()} on {socket.gethostname()}"


def _lock(file: int) -> None:
    """Tries twice, since `has_writer` holds the lock for an instant."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        time.sleep(_GLANCE_SECONDS)
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
