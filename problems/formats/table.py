"""CSV and TSV as they come: separator, header line and decimal mark are found from the content."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, takewhile

from problems.errors import InputError, unknown
from problems.formats.numbers import Number, decimal_mark, is_number, number
from problems.formats.text import warn

NO_VALUE = frozenset({"-", "\u2013", "\u2014", "n/a", "na", "#n/a", "nan", "none", "null"})
_SEPARATORS = ",;\t| "
HEAD_LENGTH = 2**16
"""The characters at the start of a file among which its header is sought."""
_HEADER_WITHIN = 50
_MARKDOWN_RULE = re.compile(r"(:?---+:?)+")
_COMMENT_MARK = re.compile(r"#(?![A-Z/0]+[!?]$)")
"""A `#` that does not begin a spreadsheet's error, such as `#DIV/0!`."""
_TOTALS = frozenset({"total", "totals", "sum", "grand_total", "subtotal", "average", "mean"})

Row = tuple[int, list[str]]
"""A line number and that line's cells."""


@dataclass
class Table:
    """The cells under a header, by column. `lines` has each row's line in the file."""

    columns: dict[str, list[str]]
    lines: list[int]
    separator: str
    text_columns: Collection[str]
    titles: list[Row]
    """The rows above the header."""
    others: list[str] = field(default_factory=list)
    """The headers that are none of the expected names. Their cells are in `columns`, under those headers."""

    def place(self, row: int, column: str) -> str:
        """Where a cell is, for a message."""
        return f"line {self.lines[row]}, column {column!r}"

    def numbers(self, column: str, absent: Collection[str] = ()) -> list[Number | None]:
        """A column's values; None for an empty cell, and for one whose lower case is in `absent`."""
        cells, decimal = self.columns[column], self._decimal(column)
        values: list[Number | None] = []
        try:
            for cell in cells:
                values.append(None if not cell or cell.lower() in absent else number(cell, decimal))
        except InputError as error:
            raise InputError(f"{self.place(len(values), column)}: {error}") from None
        return values

    def refuse_totals(self, column: str) -> None:
        """A spreadsheet's last row, labelled `total` or the like in `column`, would pass for data."""
        if self.lines and simplify(label := self.columns[column][-1]) in _TOTALS:
            raise InputError(
                f"line {self.lines[-1]}: {label!r} looks like a row of totals; remove or rename it"
            )

    @cached_property
    def _shown_decimal(self) -> str | None:
        numeric = (cells for name, cells in self.columns.items() if name not in self.text_columns)
        return decimal_mark({cell for cells in numeric for cell in cells})

    def _decimal(self, column: str) -> str | None:
        """What settles `1.234`: the other numbers, or else the custom of the separator where that is safe."""
        if self._shown_decimal:
            return self._shown_decimal
        cells = [cell for cell in self.columns[column] if cell]
        return "." if _points_are_decimal(cells, self.separator) else None


def simplify(header: str) -> str:
    """`Due Date`, `dueDate` and `due-date` all give `due_date`."""
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())) or header


def header_titles(text: str, names: Collection[str]) -> list[str]:
    """Those of the line that `find_header` finds; none if no line is a header."""
    found = find_header(text, names)
    return found[1][1] if found else []


def find_header(text: str, names: Collection[str]) -> tuple[str, Row] | None:
    """The separator and the early line that give most of the column `names`."""
    best, found = (0, 0), None
    for separator in _SEPARATORS:
        for line, cells in _early_rows(text, separator):
            known = len({simplify(cell) for cell in cells} & set(names))
            filled = sum(map(bool, cells))
            may_be_prose = separator == " " and known < filled
            if known and not may_be_prose and (known, filled) > best:
                best, found = (known, filled), (separator, (line, cells))
    return found


def _early_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that may be the header, up to the first that cannot be read with this separator."""
    with suppress(InputError):
        for line, cells in islice(_rows(text[:HEAD_LENGTH], separator), _HEADER_WITHIN):
            commented_out = separator == " " and cells[0] == "#"
            yield line, cells[1:] if commented_out else cells


def read_table(
    text: str,
    names: Mapping[str, str],
    source: object,
    text_columns: Collection[str] = (),
    ignored: Collection[str] = (),
    advice: str = "",
    others: bool = False,
    resembled: Callable[[str, list[str]], str | None] | None = None,
) -> Table:
    """`names` maps each simplified header to its column.

    Any other header is refused with `advice`, or with `others` kept as it is. `resembled` says from a
    header and its cells what may have been meant. If nothing was, the column is left out with a warning.
    """
    separator, (start, header) = _require_header(text, names)
    titles = list(takewhile(lambda row: row[0] < start, _rows(text, separator)))
    rows = _body(text, separator, start, header)
    table = Table({}, [line for line, _ in rows], separator, text_columns, titles)
    left_out = []
    for index, title, cells in _columns(header, rows, ignored):
        key = simplify(title)
        if index == 0 and key in ("", "unnamed_0") and _counts_rows(cells):
            warn(f"{source}: the first column has no header and only counts the rows; it is left out")
        elif not title:
            raise InputError(f"line {start}: column {index + 1} has values but no header")
        elif key in names:
            _keep_expected(table, names[key], title, cells, start, advice)
        elif others:
            _keep_other(table, title, cells, start)
        elif resembled is None:
            raise InputError(f"line {start}: {unknown('column', title[:60], set(names.values()))}{advice}")
        elif meant := resembled(key, cells):
            raise InputError(f"line {start}: unknown column {title[:60]!r}; did you mean {meant}?{advice}")
        else:
            left_out.append(repr(title[:60]))
    if left_out:
        listed = f"column {left_out[0]} is" if len(left_out) == 1 else f"columns {', '.join(left_out)} are"
        warn(f"{source}: the {listed} left out")
    return table


def _require_header(text: str, names: Mapping[str, str]) -> tuple[str, Row]:
    found = find_header(text, names)
    if found is None:
        first = text.strip().partition("\n")[0]
        valid = ", ".join(dict.fromkeys(names.values()))
        raise InputError(f"no header line names any of the columns {valid}; the first line is {first!r:.80}")
    separator, (line, header) = found
    # Under a single header, a comma between digits separates no cells: it is a decimal mark.
    if len(header) == 1 and re.search(r"^\d+,\d+ *$", text, re.MULTILINE):
        separator = ";"
    return separator, (line, header)


def _columns(
    header: list[str], rows: list[Row], ignored: Collection[str]
) -> Iterator[tuple[int, str, list[str]]]:
    """The position, header and cells of each column that is neither ignored nor wholly empty."""
    left_out = set(map(simplify, ignored))
    for index, title in enumerate(header):
        cells = [row[index] if index < len(row) else "" for _, row in rows]
        if simplify(title) not in left_out and (title or any(cells)):
            yield index, title, cells


def _keep_expected(table: Table, column: str, title: str, cells: list[str], line: int, advice: str) -> None:
    if column in table.columns:
        raise InputError(f"line {line}: two columns give {column!r}, the second as {title!r}{advice}")
    table.columns[column] = cells


def _keep_other(table: Table, title: str, cells: list[str], line: int) -> None:
    if title in table.columns:
        raise InputError(f"line {line}: two columns are headed {title!r}")
    table.columns[title] = cells
    table.others.append(title)


def _body(text: str, separator: str, start: int, header: list[str]) -> list[Row]:
    """The rows of data, each known to have a cell for every title."""
    width = max(index for index, title in enumerate(header) if title) + 1
    rows = []
    for line, cells in _rows(text, separator):
        if line == start or _is_remark(cells):
            continue
        if line < start:
            _refuse_data_above_header(line, cells, start, width)
        elif cells != header and not _MARKDOWN_RULE.fullmatch("".join(cells)):
            _require_width(line, cells, header, width, separator)
            rows.append((line, cells))
    _refuse_doubtful_comments(rows)
    return rows


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "```")) and not any(map(is_number, cells[1:]))


def _refuse_data_above_header(line: int, cells: list[str], start: int, width: int) -> None:
    if len(cells) >= width and sum(map(is_number, cells)) >= max(1, width - 1):
        raise InputError(f"line {line} looks like data, but stands above the header on line {start}")


def _require_width(line: int, cells: list[str], header: list[str], width: int, separator: str) -> None:
    """`width` counts the header's cells up to its last title."""
    if len(cells) < width or any(cells[len(header) :]):
        hint = "; put a number with a comma in quotes" if separator == "," and len(cells) > width else ""
        raise InputError(f"line {line} has {len(cells)} cells, but the header has {width}{hint}")


def _refuse_doubtful_comments(rows: list[Row]) -> None:
    """If all rows begin with `#`, it is part of their names. If only some do, nobody can tell."""
    marked = [line for line, cells in rows if _COMMENT_MARK.match(cells[0])]
    if 0 < len(marked) < len(rows):
        raise InputError(f"line {marked[0]} may be data or a comment; delete it, or its '#'")


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are not empty, with their cells trimmed."""
    lines = (line.strip(" \n") + "\n" for line in io.StringIO(text))
    reader = csv.reader(
        _tidy_quotes(lines, separator), delimiter=separator, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for row in reader:
            cells = [cell.strip().strip("\u200b") for cell in row]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: a quote is not closed, or a cell is malformed ({error})") from None


def _tidy_quotes(lines: Iterator[str], separator: str) -> Iterator[str]:
    """Drop the spaces after a closing quote, which the strict reader would refuse."""
    padding = re.compile(rf'(?<=[^"]") +(?={re.escape(separator)})')
    return (padding.sub("", line) if '" ' in line else line for line in lines)


def _points_are_decimal(cells: list[str], separator: str) -> bool:
    """Whether a column's points cannot well be marks of thousands, as they are by custom beside `;`."""
    if separator == ";":
        return False
    if all("." in cell for cell in cells):
        return True
    return separator == "," and not any("," in cell or cell.endswith(".000") for cell in cells)


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))
