"""A process's descendants and their memory, found cheaply enough to ask after every run."""

import os

_PAGE = os.sysconf("SC_PAGE_SIZE")


class Family:
    """Reads /proc itself: psutil's search for children rereads every process, at milliseconds a call."""

    def __init__(self, root: int) -> None:
        self._root = root
        self._members: set[int] = set()
        self._seen: set[str] = set()
        self._newest = b""

    def descendants(self) -> set[int]:
        """Complete if the root adopts orphans. Those that have just ended may still be among them."""
        newest = _read("/proc/loadavg").rpartition(b" ")[2]
        if newest and newest == self._newest and len(self._members) <= 2:
            return self._members
        self._newest = newest
        present = {name for name in os.listdir("/proc") if name.isdigit()}
        parents = {int(name): _parent(name) for name in present - self._seen}
        self._seen = present
        self._members = {pid for pid in self._members if str(pid) in present}
        while born := {
            pid for pid, parent in parents.items() if parent in self._members or parent == self._root
        }:
            self._members |= born
            parents = {pid: parent for pid, parent in parents.items() if pid not in born}
        return self._members


def resident(pid: int) -> int:
    fields = _read(f"/proc/{pid}/statm").split()
    return int(fields[1]) * _PAGE if fields else 0


def cpu_time(pid: int) -> float:
    """User and system seconds, with those of the children that it has waited for."""
    return sum(map(int, _status(pid)[11:15])) / os.sysconf("SC_CLK_TCK")


def own_peak() -> int:
    """This process's greatest resident size since `reset_own_peak`."""
    fields = _read("/proc/self/status").partition(b"VmHWM:")[2].split(None, 1)
    return int(fields[0]) * 1024 if fields else 0


def reset_own_peak() -> bool:
    try:
        with open("/proc/self/clear_refs", "wb", buffering=0) as file:
            file.write(b"5")
    except OSError:
        return False
    return True


def _parent(pid: str) -> int:
    fields = _status(pid)
    return int(fields[1]) if fields else 0


def _status(pid: int | str) -> list[bytes]:
    """The fields of /proc/PID/stat after the name, which may itself hold spaces and brackets."""
    return _read(f"/proc/{pid}/stat").rpartition(b")")[2].split(None, 15)


def _read(path: str) -> bytes:
    try:
        file = os.open(path, os.O_RDONLY)
        try:
            return os.read(file, 4096)
        finally:
            os.close(file)
    except OSError:
        return b""
