"""The columns of a declared table: each statistic, computed for each cell of the grid."""

from collections.abc import Iterator, Mapping

import polars as pl
from polars import col

from pipeline.report.cells import Column, digits_of, with_bold
from pipeline.report.grid import Grid
from pipeline.report.spec import ReportSpec, TableSpec
from pipeline.report.wording import heading
from pipeline.stats.statistic import Statistic
from pipeline.stats.summaries import evaluate, summarise
from problems.errors import InputError

_INSTANCES = Statistic(of="instances")


def table_columns(grid: Grid, spec: TableSpec, report: ReportSpec) -> tuple[list[Column], list[str]]:
    """The columns in order, and why some statistics have none."""
    counts, _ = _cells(grid, _INSTANCES, report.shift)
    sizes = counts.select("_block", "_spot", size="met")
    names = heading_names(grid.frame.columns, report)
    columns: list[Column] = []
    faults = []
    for index, statistic in enumerate(_statistics(spec, sizes, grid.frame.columns)):
        if statistic == _INSTANCES:
            cells, whole = counts, True
        else:
            try:
                cells, whole = _cells(grid, statistic, report.shift)
            except InputError as error:
                faults.append(f"{statistic.of}: {error}")
                continue
        digits = digits_of(statistic, cells["value"], whole)
        cells = with_bold(cells.join(sizes, on=["_block", "_spot"]), statistic, digits)
        columns += _across(grid, cells, statistic, index, digits, names)
    return sorted(columns, key=lambda column: column.place), faults


def headings(place: list[tuple[int, str]]) -> tuple[str, ...]:
    """The texts above a column, from the top down.

    A level that does not apply to the column has a negative position, and is blank. If the lowest is such a
    level, the blanks move to the top, so that a text stands directly above the numbers.
    """
    lowest_position, _ = place[-1]
    if lowest_position >= 0:
        return tuple(text for _, text in place)
    texts = tuple(text for position, text in place if position >= 0)
    return ("",) * (len(place) - len(texts)) + texts


def heading_names(columns: list[str], report: ReportSpec) -> dict[str, str]:
    """The count of instances is headed n, unless that is taken: papers often call the number of jobs so."""
    labels = report.labels.values()
    n_is_taken = "n" in labels or "$n$" in labels or "n" in columns
    return ({"instances": "instances"} if n_is_taken else {}) | report.labels


def _statistics(spec: TableSpec, sizes: pl.DataFrame, columns: list[str]) -> list[Statistic]:
    """With the count of instances first, unless that is 1 throughout or is asked for elsewhere."""
    chosen = []
    for statistic in spec.statistics:
        if _takes_tables_over(statistic, spec):
            statistic = statistic.model_copy(update={"over": spec.over})
        chosen += statistic.among_columns(columns).moments()
    has_count = any(statistic.name == "instances" for statistic in chosen)
    if spec.counts and sizes["size"].max() != 1 and not has_count:
        return [_INSTANCES, *chosen]
    return chosen


def _takes_tables_over(statistic: Statistic, spec: TableSpec) -> bool:
    """Whether the table's key `over` says which instances the statistic covers."""
    if statistic.over or statistic.measure.shared:
        return False
    # The share of proofs among the solved instances would say nothing.
    return statistic.measure.kind != "flag" or spec.over == "run_by_all"


def _cells(grid: Grid, statistic: Statistic, shift: float) -> tuple[pl.DataFrame, bool]:
    """The statistic in each cell of each block, and whether all runs' values are whole numbers."""
    shared = statistic.measure.shared
    values = evaluate(grid.frame, statistic, col("_table"))
    parts = []
    for index, block in enumerate(grid.blocks):
        summaries = summarise(values, statistic, block.shared if shared else block.own, shift)
        parts.append(summaries.hstack(block.keys[summaries["_cell"]]).with_columns(_block=index))
    cells = pl.concat(parts)
    if cells.is_empty():
        raise InputError("no finished run meets its filter")
    if shared:
        # What describes the instances has one column for all solvers.
        cells = cells.with_columns(_column="_side", undefined=col("met") - col("n"))
    is_whole = col("_value") == col("_value").round()
    return cells, values.select((~col("_kept") | is_whole).all()).item()


def _across(
    grid: Grid, cells: pl.DataFrame, statistic: Statistic, index: int, digits: int, names: Mapping[str, str]
) -> Iterator[Column]:
    """The columns of the `index`th statistic, such as one for each solver."""
    shared = statistic.measure.shared
    printed_title, stored_title = heading(statistic, names, True), heading(statistic, names, False)
    for (run,), part in cells.partition_by("_column", as_dict=True).items():
        stored_headings = headings(grid.place(run, index, stored_title, shared))
        yield Column(
            place=grid.place(run, index, printed_title, shared),
            statistic=statistic,
            digits=digits,
            cells=grid.rows.join(part, on=["_block", "_row"], how="left", maintain_order="left"),
            name=" / ".join(filter(None, stored_headings)),
        )
