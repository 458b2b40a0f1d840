"""Instances from files, folders and glob patterns."""

import glob
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.formats.instances import read_instances
from problems.formats.text import warn
from problems.instance import Instance

_COMPANIONS = re.compile(
    r"(readme|licen[cs]e|best_known|bks)(\.\w+)?|.*\.md|j\d+(opt|lb|hrs)\.[sm]m|wt(opt|best)\d+[a-z]?\.txt",
    re.IGNORECASE,
)
_LITTER = re.compile(r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini|__macosx|__pycache__", re.IGNORECASE)


@dataclass(frozen=True)
class Files:
    """Reads `paths` in the order given, and the matches of each in natural order (`la2` before `la10`)."""

    paths: list[Path] = field(default_factory=list)
    problem: str | None = None
    set: dict[str, Any] = field(default_factory=dict)
    """Instance-wide values, which replace those of the files."""
    names: list[str] = field(default_factory=list)
    """Glob patterns; if there are any, only instances with a matching name are kept."""

    def generate(self, seed: int) -> list[Instance]:
        if not self.paths:
            raise InputError("paths: name at least one file, folder or pattern")
        files: dict[Path, Path] = {}
        for path in self.paths:
            for file in _expand(Path(path)):
                files.setdefault(file.resolve(), file)
        instances = [one for file in files.values() for one in read_instances(file, self.problem, self.set)]
        return self._chosen(instances) if self.names else instances

    def _chosen(self, instances: list[Instance]) -> list[Instance]:
        present = [instance.name or "" for instance in instances]
        for pattern in self.names:
            if not any(_fits(name, pattern) for name in present):
                nearest = get_close_matches(pattern, present, cutoff=0)
                raise InputError(
                    f"names: no instance matches {pattern!r}; the nearest are {', '.join(nearest)}"
                )
        return [one for one in instances if any(_fits(one.name or "", pattern) for pattern in self.names)]


def _fits(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)


def _expand(path: Path) -> list[Path]:
    """The instance files that a file, folder or pattern stands for."""
    try:
        if path.exists() and not path.is_dir():
            return [path]
        found = _matching_files(path)
    except OSError as error:
        raise InputError(f"{error.filename or path}: cannot be read: {error.strerror}") from None
    return _without_companions(found, path)


def _matching_files(pattern: Path) -> list[Path]:
    # The part that exists is taken literally, so that a folder may have brackets in its name.
    root = next(folder for folder in (pattern, *pattern.parents) if folder.is_dir())
    matches = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)
    return sorted({file for match in matches for file in _files(root / match)}, key=_natural)


def _without_companions(found: list[Path], path: Path) -> list[Path]:
    """Leave out what comes with a benchmark, such as its licence and its optimal values."""
    files = [file for file in found if not _COMPANIONS.fullmatch(file.name)]
    if not files:
        cause = "the folder holds no instance file" if path.is_dir() else "no file matches"
        raise InputError(f"{path}: {cause}")
    if left_out := [file.name for file in found if _COMPANIONS.fullmatch(file.name)]:
        warn(f"{path}: left out, as holding no instances: {', '.join(left_out)}")
    return files


def _files(path: Path) -> Iterator[Path]:
    """The file itself, or all files below the folder, without following links to folders within it."""
    if not path.is_dir():
        yield from [] if _LITTER.fullmatch(path.name) else [path]
        return
    for child in path.iterdir():
        if not _LITTER.fullmatch(child.name) and not (child.is_symlink() and child.is_dir()):
            yield from _files(child)


def _natural(path: Path) -> tuple[list[int | str], Path]:
    parts = re.split(r"([0-9]+)", str(path))
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path
