"""From a table's declaration to the finished table: its header, rows, rules and notes."""

from collections.abc import Callable
from itertools import takewhile

import polars as pl

from pipeline.report.cells import Column, cell_of
from pipeline.report.columns import headings, table_columns
from pipeline.report.grid import Grid
from pipeline.report.notes import notes_on
from pipeline.report.spec import ReportSpec, TableSpec
from pipeline.report.table import SHOWN_ROWS, Cell, Table
from pipeline.report.unrounded import unrounded_frame
from pipeline.report.wording import printable
from pipeline.stats.runs import Runs
from pipeline.stats.statistic import Statistic
from problems.errors import InputError

_POOLED = "Some cells hold several solvers, whose runs on an instance are taken together."


class Unprinted(Statistic):
    """A statistic for the CSV file alone."""


def tabulate(
    name: str, spec: TableSpec, runs: Runs, report: ReportSpec, warn: Callable[[str], None]
) -> Table:
    """A statistic that cannot be computed is left out with a warning; if none can, that is an error."""
    grid = Grid(runs, spec, report.labels)
    columns, faults = table_columns(grid, spec, report)
    if faults and all(column.statistic.name == "instances" for column in columns):
        raise InputError(faults[0])
    for fault in faults:
        warn(f"Table {name} lacks a statistic. {fault}")
    printed = [column for column in columns if not isinstance(column.statistic, Unprinted)]
    stubs = [grid.text(stub) for stub in grid.stubs]
    labels = grid.rows.drop("_row", "_block", "_section")
    visible = _visible(grid)
    problems = grid.frame["problem"].filter(grid.frame["_table"]).unique()
    return Table(
        name=name,
        title=printable(spec.title or name.replace("_", " ")),
        header=_header(len(grid.levels), stubs, printed),
        stubs=len(stubs),
        rows=_rows(labels[visible], printed, visible, grid.names_solvers),
        frame=unrounded_frame(stubs, labels, columns),
        rules=_rules(grid, visible),
        notes=_notes(printed, grid, spec, report),
        shared=len(list(takewhile(_is_shared, printed))),
        formulas=report.formulas,
        declaration=spec,
        problem=problems.item() if len(problems) == 1 else None,
    )


def _header(levels: int, stubs: list[str], columns: list[Column]) -> list[tuple[str, ...]]:
    """Each column's headings. The stubs, which are the columns that label the rows, have only the lowest."""
    blanks = ("",) * (levels - 1)
    return [(*blanks, stub) for stub in stubs] + [headings(column.place) for column in columns]


def _rules(grid: Grid, visible: list[int]) -> frozenset[int]:
    """The visible rows that begin a new section, and so have a line above them."""
    section = grid.rows["_section"].gather(visible)
    return frozenset((section != section.shift()).arg_true())


def _notes(columns: list[Column], grid: Grid, spec: TableSpec, report: ReportSpec) -> list[str]:
    notes = [_POOLED] if any(block.pooled for block in grid.blocks) else []
    notes += [note for column in columns for note in notes_on(column, report, grid.names_solvers)]
    if spec.subtotals and all(column.statistic.summary == "mean" for column in columns):
        notes.append("A subtotal or total holds the means over its instances.")
    return list(dict.fromkeys(notes))


def _is_shared(column: Column) -> bool:
    """Whether it describes all the row's instances."""
    return column.statistic.measure.shared and not any(headings(column.place)[:-1])


def _visible(grid: Grid) -> list[int]:
    """The first rows of each block, so that a total is never cut off."""
    most = SHOWN_ROWS if grid.rows.height <= SHOWN_ROWS else SHOWN_ROWS // len(grid.blocks)
    place_in_block = pl.int_range(pl.len()).over("_block")
    return grid.rows.select(pl.arg_where(place_in_block < most)).to_series().to_list()


def _rows(
    labels: pl.DataFrame, columns: list[Column], visible: list[int], names_solvers: bool
) -> list[list[Cell]]:
    by_column = [[Cell(text) for text in stub] for stub in labels]
    for column in columns:
        cells = column.cells[visible].iter_rows(named=True)
        by_column.append([cell_of(column, cell, names_solvers) for cell in cells])
    return [list(row) for row in zip(*by_column, strict=True)]
