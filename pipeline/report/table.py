"""A finished table, ready for any of the outputs."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import polars as pl

from pipeline.report.formulas import plain
from pipeline.report.spec import TableSpec
from pipeline.report.wording import shown

SHOWN_ROWS = 1000
"""Only the CSV file has more."""
CHARGED, LEFT_OUT = "\N{DAGGER}", "\N{DOUBLE DAGGER}"
RUNNING_TIME, RUNS, UNCHECKED, DISPUTED = "\N{SECTION SIGN}", "\N{MULTIPLICATION SIGN}", "?", "!"
_DECIMAL = re.compile(r"-?\d+\.(\d+)")


class Cell(NamedTuple):
    text: str
    value: float | None = None
    """What the page sorts by."""
    bold: bool = False
    mark: str = ""
    """What the value rests on, where that is not simply the row's instances."""

    @property
    def is_bare_whole(self) -> bool:
        """Whether it is a whole number without a mark."""
        return not self.mark and self.text.removeprefix("-").isdigit()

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
    shared: int = 0
    """The number of columns after the stubs that describe the instances, and so go into every panel."""
    formulas: frozenset[str] = frozenset()
    """The parts of its texts that are LaTeX mathematics."""
    declaration: TableSpec | None = None
    """What it was made from, if a `report` key could declare it."""
    problem: str | None = None
    """That of all its runs, if they have only one."""
    contest: int | None = None
    """For a default table of one ranking, the position of that among the report's."""

    @property
    def all_notes(self) -> list[str]:
        """With a last one on the rows that only the CSV file has, if there are any."""
        omitted = self.frame.height - len(self.rows)
        return self.notes + [f"{omitted:,} more rows are in tables/{self.name}.csv."] * (omitted > 0)

    def in_plain_text(self) -> "Table":
        """The table for where LaTeX is not set."""
        if not self.formulas:
            return self
        return replace(
            self,
            title=plain(self.title, self.formulas),
            header=[tuple(plain(text, self.formulas) for text in path) for path in self.header],
            rows=[[cell._replace(text=plain(cell.text, self.formulas)) for cell in row] for row in self.rows],
            notes=[plain(note, self.formulas) for note in self.notes],
        )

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

    @property
    def characters(self) -> int:
        """About how many a line has, if headings are wrapped."""
        words = (path[-1].split() for path in self.header)
        cells = ([str(row[column])[:30] for row in self.rows] for column in range(len(self.header)))
        return sum(
            2 + max(map(len, [*own, *texts]), default=0) for own, texts in zip(words, cells, strict=True)
        )

    @cached_property
    def decimals(self) -> list[int]:
        """For each column, the most that a number has. Whole numbers are padded to line up with those."""
        most = [0] * len(self.header)
        for column in range(self.stubs, len(self.header)):
            numbers = filter(None, (_DECIMAL.fullmatch(row[column].text) for row in self.rows))
            most[column] = max((len(number[1]) for number in numbers), default=0)
        return most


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
