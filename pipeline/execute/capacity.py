"""How much memory this machine offers, and how much of it a run must reserve."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from pipeline.core.limits import Limits, template_memory
from pipeline.execute.cores import usable_cores

OBJECT_STORE = 2**28
_WORKER = 2**27
"""What a Ray worker takes itself, with the events that wait to be checked."""
_DRIVER_AND_RAY = 2**30
_SAFE_SHARE = 0.9
"""Ray's memory monitor starts to kill at 95% of a node's memory, and the kernel needs some too."""


class Needs(NamedTuple):
    """The most that any run of a sweep asks for, by which a Ray node is sized."""

    threads: int
    memory: int
    hyperthreads: bool

    @classmethod
    def of(cls, demands: set[Limits], hyperthreads: bool) -> "Needs":
        return cls(max(each.threads for each in demands), max(each.memory for each in demands), hyperthreads)

    def cores(self) -> int:
        """Those of this machine that runs may take."""
        return len(usable_cores(self.threads, self.hyperthreads))


def total_memory(proc: Path = Path("/proc/self")) -> int:
    """The machine's memory, or the least limit of this process's cgroup and of those above it."""
    return min(psutil.virtual_memory().total, *_cgroup_limits(proc), 2**63)


def memory_for_runs(total: int) -> int:
    """What remains beside the driver and an embedded Ray."""
    return int(_SAFE_SHARE * total) - _DRIVER_AND_RAY


def most_for_one_run(total: int) -> int:
    """Beyond this the kernel might end a run before its supervisor does."""
    return int(_SAFE_SHARE * total) - _WORKER


def reserved_memory(limit: int) -> int:
    """A run's limit, with what its worker and that one's idle templates take."""
    return limit + template_memory(limit) + _WORKER


def _cgroup_limits(proc: Path) -> Iterator[int]:
    for folder, mount, name in _cgroups(proc):
        for each in (folder, *folder.parents):
            text = _text(each / name).strip()
            if each.is_relative_to(mount) and text.isdigit():
                yield int(text)


def _cgroups(proc: Path) -> Iterator[tuple[Path, Path, str]]:
    """For either version of cgroups: this process's folder, the mount that holds it, and the limit's file."""
    paths: dict[str, PurePosixPath] = {}
    for line in _text(proc / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        paths |= dict.fromkeys(controllers.split(","), PurePosixPath(path))
    for line in _text(proc / "mountinfo").splitlines():
        place, _, source = line.partition(" - ")
        (root, mount), (kind, *_, options) = place.split()[3:5], source.split()
        if kind == "cgroup2" or (kind == "cgroup" and "memory" in options.split(",")):
            controller, name = (
                ("", "memory.max") if kind == "cgroup2" else ("memory", "memory.limit_in_bytes")
            )
            own = paths.get(controller, PurePosixPath("/"))
            yield Path(mount, own.relative_to(root) if own.is_relative_to(root) else ""), Path(mount), name


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
