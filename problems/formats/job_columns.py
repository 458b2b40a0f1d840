"""Which headers a problem's table of jobs may have, worked out from the problem's own fields."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Annotated, Any, Self, TypeGuard, Union, get_args, get_origin

from pydantic import BaseModel

from problems.formats.numbers import is_number
from problems.formats.table import HEAD_LENGTH, simplify
from problems.instance import Instance

LINKS = ("predecessors", "successors")

_SYNONYMS = {
    "name": ("job", "id", "job_id", "job_name", "task", "activity", "j", "#"),
    "duration": ("processing_time", "p"),
    "release": ("release_date", "release_time", "r"),
    "due": ("due_date", "due_time"),
    "weight": ("w",),
    "tail": ("q", "delivery_time"),
    "first": ("a",),
    "delay": ("l",),
    "second": ("b",),
}
_NUMBERED = {"durations": ("p", "m", "machine", "stage"), "demands": ("r", "resource")}
_NUMBERED_HEADER = re.compile(r"\b([A-Za-z]+)[ _-]?([0-9]{1,6})\b")
_SYMBOLS = "prwqalb"
"""Those that papers also write with a job's index, as in `p_j`."""


@dataclass(frozen=True)
class JobColumns:
    """The columns that a problem's instance, `model`, and its `job` allow."""

    model: type[Instance]
    job: type[BaseModel]

    @classmethod
    def of(cls, model: type[Instance]) -> Self | None:
        """None unless the problem is a list of jobs, each of plain values or lists of them."""
        jobs = model.model_fields.get("jobs")
        job = _item(jobs.annotation) if jobs else None
        if not _is_record(job):
            return None
        lists = (_item(field.annotation) for field in job.model_fields.values() if field.is_required())
        return None if any(map(_is_record, lists)) else cls(model, job)

    @property
    def shared(self) -> list[str]:
        """The instance-wide fields."""
        return [name for name in self.model.model_fields if name not in ("name", "jobs")]

    def is_list(self, field: str) -> bool:
        return _item(self._annotation(field)) is not None

    def is_numeric(self, field: str) -> bool:
        """Whether the field holds a single number."""
        return _bare(self._annotation(field)) in (int, float)

    def names(self, text: str) -> dict[str, str]:
        """Each header's column. The numbered headers that `text` suggests give `field[number]`."""
        return self._plain_names() | self._numbered_names(text)

    def covers(self, columns: Collection[str], settings: Collection[str]) -> bool:
        """Whether every setting is known, and every field without a default is given."""
        given = {"jobs", *settings, *(column.partition("[")[0] for column in columns)}
        fields = (*self.model.model_fields.items(), *self.job.model_fields.items())
        known = all(name in self.model.model_fields for name in settings)
        return known and all(name in given for name, field in fields if field.is_required())

    def _plain_names(self) -> dict[str, str]:
        fields = self.job.model_fields
        columns = [*self.shared, *fields, "instance"]
        if "successors" in fields or "precedences" in self.shared:
            columns += LINKS
        names = _synonyms(fields) | {column: column for column in columns}
        run_together = {name.replace("_", ""): column for name, column in names.items() if len(name) > 3}
        return names | run_together

    def _numbered_names(self, text: str) -> dict[str, str]:
        """Such as `machine_2`, which gives `durations[2]`."""
        stems = self._stems()
        if not stems:
            return {}
        names = {}
        for header in _NUMBERED_HEADER.finditer(text[:HEAD_LENGTH]):
            stem, number = header[1].lower(), int(header[2])
            if stem in stems:
                names[simplify(header[0])] = f"{stems[stem]}[{number}]"
        return names

    def _stems(self) -> dict[str, str]:
        """The words that may stand before a header's number, each with the list that it fills."""
        lists = [field for field in self.job.model_fields if self.is_list(field) and field not in LINKS]
        customary = {stem: field for field in lists for stem in _NUMBERED.get(field, ())}
        own = {stem: field for field in lists for stem in (field, field.removesuffix("s"))}
        return customary | own

    def _annotation(self, field: str) -> Any:
        fields = self.model.model_fields | self.job.model_fields
        return fields[field].annotation if field in fields else str


def resembled(names: Mapping[str, str], given: Collection[str], header: str, cells: list[str]) -> str | None:
    """The columns that an unknown header may have been meant for, in quotes; None if it is like no other.

    Numbers are likelier to matter than words, so less likeness to a column that is not `given` is enough.
    """
    if close := get_close_matches(header, [name for name in names if len(name) > 2], n=1, cutoff=0.8):
        return repr(names[close[0]])
    if not any(map(is_number, cells)):
        return None
    lacking = {name: column for name, column in names.items() if column not in {*given, "name"}}
    symbol = re.fullmatch(r"(\w)(_[ij])?", header)
    meant = {column for column in lacking.values() if symbol and column.startswith(symbol[1])}
    meant |= {column for name, column in lacking.items() if f"_{name}_" in f"_{header}_"}
    meant = meant or {lacking[name] for name in get_close_matches(header, lacking, n=1, cutoff=0.65)}
    return " or ".join(map(repr, sorted(meant))) or None


def _is_record(kind: Any) -> TypeGuard[type[BaseModel]]:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def _synonyms(fields: Collection[str]) -> dict[str, str]:
    names = {synonym: field for field in fields for synonym in _SYNONYMS.get(field, ())}
    for symbol in _SYMBOLS:
        if symbol in names:
            names[f"{symbol}_i"] = names[f"{symbol}_j"] = names[symbol]
    return names


def _bare(annotation: Any) -> Any:
    """The type without its constraints and its `| None`."""
    inner = [argument for argument in get_args(annotation) if argument is not NoneType]
    origin = get_origin(annotation)
    return _bare(inner[0]) if origin is Annotated or origin in (Union, UnionType) else annotation


def _item(annotation: Any) -> Any:
    """The type of a list's items, or None if the type is no list."""
    bare = _bare(annotation)
    return _bare(get_args(bare)[0]) if get_origin(bare) in (tuple, list, Sequence) else None
