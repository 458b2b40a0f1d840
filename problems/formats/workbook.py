"""An .xlsx workbook's first sheet as CSV, a line a row, so that every reader of tables takes it."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from problems.errors import InputError

MOST_CELLS = 20_000_000
"""Empty ones before a filled one included, since a single far cell would otherwise fill the memory."""

Rows = list[list[Any]]


def first_sheet(data: bytes, limit: int) -> tuple[str, str | None]:
    """The text of the first visible sheet that is not empty, and a remark if there are further ones."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit:
                raise InputError(f"the workbook unpacks to more than the limit of {limit / 2**20:g} MiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            title, rows, others = _read(data)
    except InputError:
        raise
    except Exception as error:  # the library passes on whatever its zip and XML parsers raise
        raise InputError(f"the workbook is damaged: {error!s:.100}") from None
    width, text = max(map(len, rows), default=0), io.StringIO()
    if width * len(rows) > MOST_CELLS:
        raise InputError(f"the sheet {title!r} spans more than {MOST_CELLS:,} cells")
    csv.writer(text, lineterminator="\n").writerows(
        [*map(_text, row), *[""] * (width - len(row))] for row in rows
    )
    return (
        text.getvalue(),
        f"only the sheet {title!r} is read, and not {', '.join(map(repr, others))}" if others else None,
    )


def _read(data: bytes) -> tuple[str, Rows, list[str]]:
    """The sheet's title and values, and the titles of the other sheets that hold any."""
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as written:
        shown = [sheet for sheet in written.worksheets if sheet.sheet_state == "visible"]
        titles = [
            sheet.title
            for sheet in shown
            if any(any(c.value is not None for c in row) for row in _cells(sheet))
        ]
        if not titles:
            return "", [], []
        formulas = {
            (c.row, c.column) for row in _cells(written[titles[0]]) for c in row if c.data_type == "f"
        }
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as computed:
        rows = [_values(row, line, formulas) for line, row in enumerate(_cells(computed[titles[0]]), 1)]
    return titles[0], rows, titles[1:]


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
    count = 0
    for row in sheet.iter_rows():
        if (count := count + len(row) + 1) > MOST_CELLS:
            raise InputError(f"the sheet {sheet.title!r} spans more than {MOST_CELLS:,} cells")
        yield row


def _values(row: tuple[Any, ...], line: int, formulas: set[tuple[int, int]]) -> list[Any]:
    """A formula that was never computed would pass for an empty cell, and take the default."""
    for column, cell in enumerate(row, 1):
        if cell.value is None and cell.data_type == "n" and (line, column) in formulas:
            raise InputError(
                f"the formula in cell {get_column_letter(column)}{line} has no stored value; "
                "open the workbook in a spreadsheet program, and save it"
            )
    values = [cell.value for cell in row]
    while values and values[-1] is None:
        values.pop()
    return values


def _text(value: Any) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits, and a fourth decimal keeps the point from passing for thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", f"{value:.15g}") if value % 1 else str(int(value))
    return "" if value is None else re.sub(r"[\r\n]+", " ", str(value))
