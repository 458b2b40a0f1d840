"""A finished table, ready for any of the outputs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import polars as pl

from pipeline.report.wording import shown

SHOWN_ROWS = 1000
"""Only the CSV file has more."""
CHARGED, LEFT_OUT = "\N{DAGGER}", "\N{DOUBLE DAGGER}"


class Cell(NamedTuple):
    text: str
    value: float | None = None
    """What the page sorts by."""
    bold: bool = False
    mark: str = ""
    """What the value rests on, where that is not simply the row's instances."""

    def __str__(self) -> str:
        return f"{self.text} {self.mark}" if self.mark else self.text


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    header: list[tuple[str, ...]]
    """For each column its headings, outermost first; all equally long."""
    stubs: int
    """The number of leading columns that name the row."""
    rows: list[list[Cell]]
    frame: pl.DataFrame
    """Every row, unrounded."""
    rules: frozenset[int] = frozenset()
    """The rows that begin a block."""
    notes: list[str] = field(default_factory=list)

    @property
    def all_notes(self) -> list[str]:
        omitted = self.frame.height - len(self.rows)
        return self.notes + [f"{omitted:,} more rows are in tables/{self.name}.csv."] * (omitted > 0)

    def spans(self, level: int, columns: Sequence[int] | None = None) -> list[tuple[str, int]]:
        """The headings of one level, each with the number of columns under it."""
        paths = self.header if columns is None else [self.header[column] for column in columns]
        if level == len(paths[0]) - 1:
            return [(path[level], 1) for path in paths]
        return [(key[-1], len(list(same))) for key, same in groupby(path[: level + 1] for path in paths)]

    def stub(self, row: int, column: int) -> str:
        """A row's label, blank where it only repeats the row above."""
        here, above = self.rows[row][: column + 1], self.rows[row - 1][: column + 1]
        repeats = row > 0 and row not in self.rules and column < self.stubs - 1 and here == above
        return "" if repeats else here[-1].text

    def panels(self, widths: Sequence[int], room: int) -> list[list[int]]:
        """Split the columns after the stubs into runs that fit `room`, between outer headings if possible."""
        panels: list[list[int]] = [[]]
        for _, same in groupby(range(self.stubs, len(self.header)), lambda column: self.header[column][0]):
            group = list(same)
            whole = sum(widths[column] for column in group) <= room
            for part in [group] if whole else [[column] for column in group]:
                if panels[-1] and sum(widths[column] for column in [*panels[-1], *part]) > room:
                    panels.append([])
                panels[-1] += part
        return panels


def plain_table(
    name: str,
    title: str,
    frame: pl.DataFrame,
    stubs: int,
    formats: Mapping[str, Callable[[Any], str]] | None = None,
    notes: Sequence[str] = (),
) -> Table:
    """A frame as it is. `formats` turns the values of some columns into text."""
    forms = [(formats or {}).get(column, shown) for column in frame.columns]
    rows = [
        [Cell(form(v), v if isinstance(v, int | float) else None) for form, v in zip(forms, row, strict=True)]
        for row in frame.head(SHOWN_ROWS).rows()
    ]
    return Table(name, title, [(column,) for column in frame.columns], stubs, rows, frame, notes=list(notes))
