"""From a table's declaration to its cells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import polars as pl
from polars import col

from pipeline.report.grid import Grid
from pipeline.report.spec import ReportSpec, TableSpec
from pipeline.report.table import CHARGED, LEFT_OUT, SHOWN_ROWS, Cell, Table
from pipeline.report.wording import heading, number, printable, unused
from pipeline.stats.runs import Runs
from pipeline.stats.statistic import Statistic
from pipeline.stats.summaries import evaluate, summarise
from problems.errors import InputError

_INSTANCES = Statistic(of="instances")
_CHARGE = "100%, or the instance's worst gap if larger"


@dataclass(frozen=True)
class Column:
    place: list[tuple[int, str]]
    statistic: Statistic
    digits: int
    cells: pl.DataFrame
    """One for each row of the table, in order."""


def tabulate(
    name: str, spec: TableSpec, runs: Runs, report: ReportSpec, warn: Callable[[str], None]
) -> Table:
    """A statistic that cannot be computed is left out with a warning; if none can, that is an error."""
    grid = Grid(runs, spec, report.labels)
    rows = pl.concat(block.rows.with_columns(_block=index) for index, block in enumerate(grid.blocks))
    counts = _cells(grid, _INSTANCES, report.shift)
    sizes = counts.select("_block", "_spot", size="met")
    # Papers often call the number of jobs n.
    taken = "n" in report.labels.values() or "n" in runs.frame.columns
    names = ({"instances": "instances"} if taken else {}) | report.labels
    columns, faults = [], []
    for index, statistic in enumerate(_statistics(spec, sizes)):
        try:
            cells = counts if statistic == _INSTANCES else _cells(grid, statistic, report.shift)
        except InputError as error:
            faults.append(f"{statistic.of}: {error}")
            continue
        digits = _digits(statistic, cells["value"])
        cells = _with_bold(cells.join(sizes, on=["_block", "_spot"]), statistic, digits)
        for (run,), part in cells.partition_by("_column", as_dict=True).items():
            place = grid.place(run, index, heading(statistic, names), statistic.measure.shared)
            aligned = rows.join(part, on=["_block", "_row"], how="left", maintain_order="left")
            columns.append(Column(place, statistic, digits, aligned))
    if faults and all(column.statistic.name == "instances" for column in columns):
        raise InputError(faults[0])
    for fault in faults:
        warn(f"Table {name} lacks a statistic. {fault}")
    columns.sort(key=lambda column: column.place)

    stubs = [grid.text(stub) for stub in grid.stubs]
    labels = rows.drop("_row", "_block")
    visible = _visible(grid)
    body = [[_cell(c, cell) for cell in c.cells[visible].iter_rows(named=True)] for c in columns]
    named = [[Cell(text) for text in label.gather(visible)] for label in labels]
    block = rows["_block"].gather(visible).to_list()
    return Table(
        name=name,
        title=printable(spec.title or name.replace("_", " ")),
        header=[("",) * (len(grid.levels) - 1) + (stub,) for stub in stubs] + [_path(c) for c in columns],
        stubs=len(stubs),
        rows=[list(row) for row in zip(*named, *body, strict=True)],
        frame=_frame(stubs, labels, columns),
        rules=frozenset(row for row in range(1, len(block)) if block[row] != block[row - 1]),
        notes=list(dict.fromkeys(_notes(columns, grid, report))),
    )


def _statistics(spec: TableSpec, sizes: pl.DataFrame) -> list[Statistic]:
    """With the count of instances first, unless that is 1 throughout or is asked for elsewhere."""
    chosen = []
    for statistic in spec.statistics:
        # The share of proofs among the solved instances would say nothing.
        counts = statistic.measure.kind == "flag" and spec.over != "run_by_all"
        if not (statistic.over or statistic.measure.shared or counts):
            statistic = statistic.model_copy(update={"over": spec.over})
        chosen += statistic.moments()
    needed = spec.counts and sizes["size"].max() != 1 and all(s.name != "instances" for s in chosen)
    return [_INSTANCES] * needed + chosen


def _cells(grid: Grid, statistic: Statistic, shift: float) -> pl.DataFrame:
    shared, parts = statistic.measure.shared, []
    values = evaluate(grid.frame, statistic, col("_table"))
    for index, block in enumerate(grid.blocks):
        cells = summarise(values, statistic, block.shared if shared else block.own, shift)
        parts.append(cells.hstack(block.keys[cells["_cell"]]).with_columns(_block=index))
    cells = pl.concat(parts)
    if cells.is_empty():
        raise InputError("no finished run meets its filter")
    return cells.with_columns(_column="_side", undefined=col("met") - col("n")) if shared else cells


def _digits(statistic: Statistic, values: pl.Series) -> int:
    if statistic.digits is not None:
        return statistic.digits
    largest = values.abs().to_frame().max().item() or 0
    if statistic.summary == "percent":
        return 1
    if statistic.measure.kind == "gap" and not statistic.counts:
        return 2
    if statistic.measure.kind == "seconds" and not statistic.counts:
        return 3 if largest < 100 else 2
    if ((values - values.round()).abs() < 1e-9).all():
        return 0
    return 2 if statistic.counts else 1 if largest >= 1000 and not statistic.built_in else 3


def _with_bold(cells: pl.DataFrame, statistic: Statistic, digits: int) -> pl.DataFrame:
    """The best as printed, among cells over the same instances, unless all are equal.

    A cell with more runs charged or left out than another is never bold.
    """
    if statistic.direction == "none":
        return cells.with_columns(bold=False)
    rounded = col("value").round(digits)
    printed = pl.when(rounded == 0).then(col("value").sign() * 1e-300).otherwise(rounded)

    def least(value: pl.Expr) -> pl.Expr:
        return value.min().over("_block", "_contest")

    def constant(value: pl.Expr) -> pl.Expr:
        return least(value) == value.max().over("_block", "_contest")

    score, size = printed if statistic.direction == "lower" else -printed, -col("n").cast(pl.Int64)
    cells = cells.with_columns(fullest=size == least(size))
    cells = cells.with_columns(
        bold=(score == least(score))
        & col("fullest")
        & (col("undefined") == least(col("undefined")))
        & (col("charged") == least(col("charged")))
        & (constant(col("met_hash")) | statistic.over_common)
        & constant(pl.when("fullest").then("n_hash"))
    )
    cells = cells.with_columns(col("bold").fill_null(False))
    return cells.with_columns(bold=col("bold") & ~least(col("bold")))


def _visible(grid: Grid) -> list[int]:
    """The first rows of each block, so that a total is never cut off."""
    heights = [block.rows.height for block in grid.blocks]
    most = SHOWN_ROWS if sum(heights) <= SHOWN_ROWS else SHOWN_ROWS // len(heights)
    starts = accumulate(heights, initial=0)
    return [
        start + row
        for start, height in zip(starts, heights, strict=False)
        for row in range(min(height, most))
    ]


def _cell(column: Column, cell: dict[str, Any]) -> Cell:
    if cell["met"] is None:
        return Cell("")
    statistic, value = column.statistic, cell["value"]
    text = number(value, column.digits, statistic.summary == "percent")
    if value is not None and cell.get("low") is not None:
        text += f" [{number(cell['low'], column.digits)}, {number(cell['high'], column.digits)}]"
    marks = []
    if value is not None and cell["n"] != cell["size"] != cell["n"] + cell["undefined"]:
        marks.append(f"({cell['n']})")
    if cell["charged"]:
        marks.append(f"{CHARGED}{cell['charged']}")
    if cell["undefined"] and (value is not None or statistic.measure.kind == "gap"):
        marks.append(f"{LEFT_OUT}{cell['undefined']}")
    return Cell(text, value, cell["bold"], " ".join(marks))


def _path(column: Column) -> tuple[str, ...]:
    """Blank levels go on top."""
    texts = [text for place, text in column.place if place >= 0]
    if column.place[-1][0] >= 0:
        return tuple(text for _, text in column.place)
    return ("",) * (len(column.place) - len(texts)) + tuple(texts)


def _frame(stubs: list[str], labels: pl.DataFrame, columns: list[Column]) -> pl.DataFrame:
    """Each mark becomes a column of its own, if some cell has it."""
    series = list(zip(stubs, labels, strict=True))
    for column in columns:
        name, cells = " / ".join(filter(None, _path(column))), column.cells
        whole = column.statistic.summary == "count" and (cells["value"] == cells["value"].round()).all()
        series.append((name, cells["value"].cast(pl.Int64) if whole else cells["value"]))
        series += [(f"{name} / {end}", cells[end]) for end in ("low", "high") if end in cells.columns]
        if (cells["n"] != cells["size"]).any():
            series.append((f"{name} / n", cells["n"]))
        for source, suffix in (("charged", "charged"), ("undefined", "left out")):
            if cells[source].sum():
                series.append((f"{name} / {suffix}", cells[source]))
    named: dict[str, pl.Series] = {}
    for name, values in series:
        named[unused(name, named, " ") if name in named else name] = values
    return pl.DataFrame(named)


def _notes(columns: list[Column], grid: Grid, report: ReportSpec) -> Iterator[str]:
    for column in columns:
        statistic, cells = column.statistic, column.cells
        if statistic.summary == "sgm":
            yield f"sgm: geometric mean with a shift of {report.shift:g}."
        if statistic.built_in and statistic.name == "time":
            yield "A run without a proof is charged the time limit."
        if statistic.interval:
            yield "[a, b]: 95% bootstrap interval."
        valued = cells.filter(col("value").is_not_null())
        if ((valued["n"] != valued["size"]) & (valued["n"] + valued["undefined"] != valued["size"])).any():
            yield "(k): over k of the row's instances only."
        if cells["charged"].sum():
            lacked = "schedule" if statistic.name in ("gap", "lb_gap") else "schedule or no bound"
            yield f"{CHARGED}k: k runs with no {lacked} are charged {_CHARGE}."
        if statistic.measure.kind == "gap" and cells["undefined"].sum():
            yield f"{LEFT_OUT}k: k runs are left out: the base of their gap is 0, or there is none."
        elif valued["undefined"].sum():
            yield f"{LEFT_OUT}k: k runs are left out, as they have no such value."
    if any(block.pooled for block in grid.blocks):
        yield "Some cells hold several solvers, whose runs on an instance are averaged."
