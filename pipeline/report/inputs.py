"""The files that a `report` key names: `best_values`, `published`, and each table's `beside`.

A file is read when a command names it, and copied into the folder. Every later report reads that copy.
"""

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pipeline.report.spec import ReportSpec, TableSpec, parse_report
from pipeline.stats.runs import UNCHECKED
from pipeline.store.copies import Copies
from pipeline.store.folder import ResultFolder
from problems.errors import InputError
from problems.formats.beside import Beside, read_beside
from problems.formats.best_values import Bounds, read_best_values
from problems.formats.published import PublishedResult, read_published

T = TypeVar("T")
_Source = tuple[Path, int]
"""A file, and which folder's copy of it."""
_READERS: dict[str, Callable[[Path], Any]] = {"best_values": read_best_values, "published": read_published}
_LOSSES = {
    "best_values": "The gaps lack published values, so they may differ from this folder's earlier reports",
    "published": "Published results are left out",
    "beside": "A table lacks the columns beside it",
}
logger = logging.getLogger("schedlab")


@dataclass
class Inputs:
    """A `report` key, with the content of the files that it names."""

    spec: ReportSpec
    """Its `best_values` and `published` are the files that could be read."""
    best_values: dict[str, Bounds] = field(default_factory=dict)
    published: list[PublishedResult] = field(default_factory=list)
    beside: dict[str, Beside] = field(default_factory=dict)
    """By the name of the table."""
    warnings: list[str] = field(default_factory=list)


def read_inputs(
    folders: Sequence[ResultFolder],
    out: Path | None,
    config: Mapping[str, Any] | None = None,
    best_values: Path | None = None,
) -> Inputs:
    """The folders' own files, unless `config` or `best_values` names others. New ones are copied to `out`.

    If `out` is the only folder, the best values and published results named here become its own.
    """
    spec = _stored_spec(folders[0]) if config is None else parse_report(config)
    named = {key: getattr(spec, key) for key in _READERS if config is not None}
    named |= {"best_values": (best_values,)} if best_values else {}
    files = _InputFiles([folder.path for folder in folders], out)
    values, results = (files.under(key, named.get(key), folders) for key in ("best_values", "published"))
    beside = _beside(spec, files, folders[0] if config is None else None)
    published = _distinct(results.values())
    if named.get("best_values") == () and _own_paths(folders[0], "best_values"):
        files.warnings.append("The given `report` key names no `best_values`, so the folder's are not used.")
    _adopt(files, spec, named)
    read = {"best_values": tuple(path for path, _ in values), "published": tuple(path for path, _ in results)}
    spec = spec.model_copy(update=read | {"labels": _marked(spec, published)})
    return Inputs(spec, _tightest(values.values()), published, beside, files.warnings)


def keep_inputs(config: Mapping[str, Any], folder: Path, original: ResultFolder | None = None) -> None:
    """Copy the files into a sweep's folder before it runs. A rerun takes the copies of its `original`."""
    spec = parse_report(config)
    files = _InputFiles([folder], folder)
    if original:
        files.inherit(original, spec)
    for key, path, read in _files(spec):
        if not (original and files.holds(path)):
            _take(files, key, path, read)
    if not original:
        files.adopt({key: None for key in _READERS if getattr(spec, key)})
    for warning in files.warnings:
        logger.warning(warning)


def _take(files: "_InputFiles", key: str, path: Path, read: Callable[[Path], Any]) -> None:
    """A sweep is worth running without its best values, which `report` can be given later."""
    try:
        files.named(path, read)
    except InputError as error:
        if key != "best_values":
            raise InputError(f"report: {key}: {error}") from None
        logger.warning(f"report: best_values: {error}")


def _adopt(files: "_InputFiles", spec: ReportSpec, named: Mapping[str, Sequence[Path]]) -> None:
    if files.in_place:
        files.adopt({key: paths for key, paths in named.items() if paths or key in spec.model_fields_set})


def _beside(spec: ReportSpec, files: "_InputFiles", owner: ResultFolder | None) -> dict[str, Beside]:
    """`owner` is the folder whose own `report` key `spec` is, if any."""
    tables = {
        name: files.stored(owner, path, read, "beside") if owner else files.named(path, read)
        for name, path, read in _beside_files(spec)
    }
    return {name: table for name, table in tables.items() if table}


class _InputFiles:
    """Finds each file, among the copies or in its place."""

    def __init__(self, folders: Sequence[Path], out: Path | None) -> None:
        self._folders, self._out = folders, out
        self.warnings: list[str] = []

    @property
    def in_place(self) -> bool:
        """Whether the report is of one folder, and goes into it."""
        return [folder.resolve() for folder in self._folders] == [self._out and self._out.resolve()]

    def named(self, path: Path, read: Callable[[Path], T]) -> T:
        """A file that the command at hand names: as it is now, or else its copy."""
        source = path = _whole(path)
        if not os.path.exists(path):
            stores = [Copies(place) for place in (*self._folders, self._out) if place]
            copies = [store.of(path) for store in stores] + [store.namesake(path) for store in stores]
            source = next(filter(None, copies), path)
        content = read(source)
        if source != path:
            self.warnings.append(f"{path} is gone, so its copy is used: {source}")
        self._keep(path, source)
        return content

    def under(
        self, key: str, named: Sequence[Path] | None, folders: Sequence[ResultFolder]
    ) -> dict[_Source, Any]:
        """The content of the `named` files; without any, of those that the folders have under `key`."""
        if named is not None:
            return {(path, 0): self.named(path, _READERS[key]) for path in named}
        found = {
            (path, index): self.stored(folder, path, _READERS[key], key)
            for index, folder in enumerate(folders)
            for path in _own_paths(folder, key)
        }
        return {source: content for source, content in found.items() if content is not None}

    def stored(self, folder: ResultFolder, path: Path, read: Callable[[Path], T], key: str) -> T | None:
        """A file that `folder` names. One that is lost does not lose the report."""
        copy = Copies(folder.path).of(path := _whole(path))
        try:
            content = read(copy or path)
        except InputError as error:
            self.warnings.append(f"{_LOSSES[key]}: {error}")
            return None
        if copy is None:
            self.warnings.append(f"The folder held no copy of {path}, so that is taken as it is now.")
            self._keep(path, path)
        elif os.access(path, os.R_OK) and path.is_file() and path.read_bytes() != copy.read_bytes():
            self.warnings.append(
                f"{path} has changed. This report uses the folder's copy; "
                "`run`, `--config` or `--best-values` takes the new file."
            )
        return content

    def holds(self, path: Path) -> bool:
        return Copies(self._folders[0]).of(_whole(path)) is not None

    def inherit(self, original: ResultFolder, spec: ReportSpec) -> None:
        """Take the original's copies, and what it adopted where `spec` names the same files as its config."""
        copies, before = Copies(original.path), _stored_spec(original)
        adopted = {key: copies.adopted(key) for key in _READERS if getattr(spec, key) == getattr(before, key)}
        paths = [path for _, path, _ in _files(spec)]
        for path in [*paths, *(path for others in adopted.values() for path in others or ())]:
            if copy := copies.of(_whole(path)):
                self._keep(_whole(path), copy)
        self.adopt(adopted)

    def adopt(self, files: Mapping[str, Sequence[Path] | None]) -> None:
        """A pipe leaves no copy, and so is not adopted."""
        copies = Copies(self._folders[0])
        for key, paths in files.items():
            if all(map(self.holds, paths or ())):
                copies.adopt(key, None if paths is None else [_whole(path) for path in paths])

    def _keep(self, origin: Path, source: Path) -> None:
        if self._out and source.is_file():
            try:
                Copies(self._out).keep(origin, source.read_bytes())
            except OSError as error:
                raise InputError(
                    f"cannot write a copy of {origin} in {self._out}: {error.strerror}"
                ) from None


def _whole(path: Path) -> Path:
    return Path(os.path.abspath(path))


def _stored_spec(folder: ResultFolder) -> ReportSpec:
    return parse_report(folder.config.get("report") or {})


def _own_paths(folder: ResultFolder, key: str) -> list[Path]:
    """The files that the folder has adopted under `key`, or else its config's."""
    adopted = Copies(folder.path).adopted(key)
    if adopted is not None:
        return adopted
    return list(getattr(parse_report({key: (folder.config.get("report") or {}).get(key)}), key))


def _files(spec: ReportSpec) -> list[tuple[str, Path, Callable[[Path], Any]]]:
    """Each file with its key and its reader."""
    files = [(key, path, read) for key, read in _READERS.items() for path in getattr(spec, key)]
    return [*files, *(("beside", path, read) for _, path, read in _beside_files(spec))]


def _beside_files(spec: ReportSpec) -> list[tuple[str, Path, Callable[[Path], Beside]]]:
    return [
        (name, table.beside, partial(read_beside, keys=_row_names(table, spec.labels)))
        for name, table in spec.tables.items()
        if table.beside
    ]


def _row_names(table: TableSpec, labels: Mapping[str, str]) -> dict[str, str]:
    """A file may head a column with its name or its label."""
    columns = [*["selection"] * bool(table.blocks), *table.subtotals, *table.rows]
    return {labels.get(column, column): column for column in columns} | {column: column for column in columns}


def _tightest(files: Iterable[Mapping[str, Bounds]]) -> dict[str, Bounds]:
    values: dict[str, Bounds] = {}
    for given in files:
        for name, bounds in given.items():
            sides = zip(bounds, values.get(name, bounds), strict=True)
            lower, upper = ([value for value in side if value is not None] for side in sides)
            values[name] = max(lower, default=None), min(upper, default=None)
    return values


def _distinct(files: Iterable[Sequence[PublishedResult]]) -> list[PublishedResult]:
    """A result that two files have counts once."""
    results: dict[tuple[str, str, int], PublishedResult] = {}
    for result in (result for file in files for result in file):
        if results.setdefault((result.instance, result.solver, result.seed), result) != result:
            raise InputError(f"two files of published results differ on {result.solver} on {result.instance}")
    return list(results.values())


def _marked(spec: ReportSpec, published: Sequence[PublishedResult]) -> dict[str, str]:
    """The labels. That of a published solver keeps its mark."""
    labels = dict(spec.labels)
    for name in {result.solver for result in published}:
        if label := labels.get(name + UNCHECKED) or labels.get(name):
            labels[name + UNCHECKED] = label.removesuffix(UNCHECKED) + UNCHECKED
    return labels
