"""The `report` key of an experiment, as docs/reports.md describes it."""

import re
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, ValidationError, ValidationInfo, field_validator, model_validator

from pipeline.stats.filters import Filter
from pipeline.stats.statistic import MEASURES, Names, OneOrMore, Options, Over, Statistic
from pipeline.store.results import SCHEMA
from problems.errors import InputError, unknown

STATISTIC = "statistic"
"""In `columns`, the place of the statistics."""
Kind = Literal["profile", "solved", "gap", "scaling", "scatter", "gantt"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_AXES = {"profile": "y", "solved": "x", "gap": "", "scaling": "xy", "scatter": "y", "gantt": ""}


class TableSpec(Options):
    statistics: Annotated[tuple[Statistic, ...], OneOrMore, Field(min_length=1)]
    rows: Names = ()
    blocks: Annotated[tuple[Names, ...], OneOrMore] = ()
    columns: Names | None = None
    solvers: Names = ()
    where: Filter = Field(default_factory=dict)
    total: bool = False
    counts: bool = True
    over: Over = "all"
    title: str | None = None

    @field_validator("blocks")
    @classmethod
    def _all_is_no_column(cls, blocks: tuple[tuple[str, ...], ...]) -> tuple[tuple[str, ...], ...]:
        return tuple(() if block == ("all",) else block for block in blocks)

    @model_validator(mode="after")
    def _each_column_once(self) -> Self:
        for block in self.blocks or [()]:
            names = [*block, *self.rows, *(self.columns or ())]
            for name in (name for name in names if names.count(name) > 1):
                raise ValueError(f"{name!r} is named twice among rows, blocks and columns")
        return self


class FigureSpec(Options):
    kind: Kind
    x: str | None = None
    y: Statistic | None = None
    title: str | None = None
    where: Filter = Field(default_factory=dict)
    solvers: Names = ()
    split: Names = ()
    log_x: bool | None = None
    log_y: bool | None = None

    @field_validator("kind", mode="before")
    @classmethod
    def _known_kind(cls, kind: Any) -> Any:
        if kind not in KINDS:
            raise ValueError(unknown("kind", kind, KINDS))
        return kind

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        for axis in "xy":
            if getattr(self, axis) is not None and axis not in _AXES[self.kind]:
                raise ValueError(f"a figure of kind {self.kind} has no option `{axis}`")
        if self.kind == "gantt" and (self.split or self.log_x or self.log_y):
            raise ValueError("a figure of kind gantt takes only `title`, `where` and `solvers`")
        if self.kind == "scatter" and len(self.solvers) not in (0, 2):
            raise ValueError("a figure of kind scatter needs two solvers")
        if self.y is not None and len(self.y.at) > 1:
            raise ValueError("a figure takes one time in `at`")
        if self.y is not None and self.kind != "scaling":
            for option in sorted(self.y.model_fields_set & {"where", "over", "per"}):
                raise ValueError(f"`y` takes `{option}` only in a figure of kind scaling")
        return self


class ReportSpec(Options):
    tables: dict[str, TableSpec] = Field(default_factory=dict)
    summary: bool = True
    figures: dict[str, FigureSpec] | None = None
    """None stands for the default figures."""
    html: bool = True
    best_values: Annotated[tuple[Path, ...], OneOrMore] = ()
    labels: dict[str, str] = Field(default_factory=dict)
    shift: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 1.0
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05

    @field_validator("tables", "figures", mode="before")
    @classmethod
    def _named(cls, given: Any, info: ValidationInfo) -> Any:
        """A null entry is left out, so that an override can switch one off."""
        if given is False or (given is True and info.field_name == "figures"):
            return None if given else {}
        if not isinstance(given, Mapping):
            raise ValueError(f"must map names to their options, not be {given!r:.60}")
        for name in given:
            if not re.fullmatch(r"\w[\w.-]{0,99}", str(name)):
                raise ValueError(
                    f"{name!r} names a file, so use letters, digits and _.- (and `title` for text)"
                )
        return {name: options for name, options in given.items() if options is not None}


def parse_report(config: Mapping[str, Any] | None, columns: Collection[str] | None = None) -> ReportSpec:
    """Check the `report` key. With `columns`, the parameters and features, check the names in it too."""
    try:
        spec = ReportSpec.model_validate({} if config is None else config)
    except ValidationError as error:
        fault = error.errors(include_url=False)[0]
        place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
        raise InputError(f"report{place}: {fault['msg'].removeprefix('Value error, ')}") from None
    known = {*SCHEMA, "folder", *(columns or ())}
    for place, role, name in _names(spec):
        if role == "group" and columns is not None and name not in known:
            raise InputError(f"report.{place}: {unknown('column', name, known)}")
        valid = {*known, *MEASURES} if role == "statistic" else known
        if role != "group" and name not in valid and (meant := _misspelling_of(name, valid)):
            hint = " (for a counter of that name, add `counter: true`)" if role == "statistic" else ""
            if role == "statistic" or columns is not None:
                raise InputError(f"report.{place}: unknown {role} {name!r}; did you mean {meant!r}?{hint}")
    return spec


def _names(spec: ReportSpec) -> Iterator[tuple[str, str, str]]:
    """Each name in use, with its place and role. All but a `group` may be a counter, as yet unknown."""
    for name, table in spec.tables.items():
        across = [column for column in table.columns or () if column != STATISTIC]
        blocks = [column for block in table.blocks for column in block]
        for key, names in (("rows", table.rows), ("blocks", blocks), ("columns", across)):
            yield from ((f"tables.{name}.{key}", "group", column) for column in names)
        yield from ((f"tables.{name}.where", "column", column) for column in table.where)
        for statistic in table.statistics:
            yield from _names_in(f"tables.{name}.statistics", statistic)
    for name, figure in (spec.figures or {}).items():
        yield from ((f"figures.{name}.split", "group", column) for column in figure.split)
        yield from ((f"figures.{name}.where", "column", column) for column in figure.where)
        if figure.x is not None:
            yield f"figures.{name}.x", "statistic" if figure.kind == "solved" else "column", figure.x
        if figure.y is not None:
            yield from _names_in(f"figures.{name}.y", figure.y)


def _names_in(place: str, statistic: Statistic) -> Iterator[tuple[str, str, str]]:
    if not statistic.counter:
        yield place, "statistic", statistic.name
    yield from ((place, "group", column) for column in statistic.per)
    yield from ((place, "column", column) for column in statistic.where)


def _misspelling_of(name: str, valid: Collection[str]) -> str | None:
    """Only a very near miss is refused, since any other name may turn out to be a counter."""
    swapped = [other for other in sorted(valid) if sorted(other) == sorted(name.lower())]
    return next(iter(swapped or get_close_matches(name.lower(), valid, n=1, cutoff=0.85)), None)
