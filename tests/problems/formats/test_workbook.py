import datetime
import re
import zipfile

import openpyxl
import pytest

from problems.errors import InputError
from problems.formats.best_values import read_best_values
from problems.formats.instances import parse_instance, read_instances
from tests.problems.formats.samples import JOBS, PERMUTATION

ROWS = [["name", "duration", "release", "due"], ["Fräsen", 3, 0, "10"], ["drill, small", 1200.0, 4, 2500]]


@pytest.fixture
def save(tmp_path):
    def saved(*sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for index, rows in enumerate(sheets):
            sheet = book.create_sheet(f"sheet {index}")
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "jobs.xlsx")
        return tmp_path / "jobs.xlsx"

    return saved


def patched(path, old, new):
    """The workbook with a piece of its XML replaced, for what the library does not write."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(re.search(old, part) for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(old, new, part))
    return path


@pytest.mark.parametrize("sheets", [[ROWS], [[], ROWS], [[["Week 12"], [], *([None, *row] for row in ROWS)]]])
def test_a_sheet_is_read_as_its_table(save, caplog, sheets):
    assert read_instances(save(*sheets)) == [parse_instance(JOBS | {"name": "jobs"})]
    assert "only the sheet" not in caplog.text


def test_further_sheets_are_named(save, caplog):
    assert len(read_instances(save(ROWS, ROWS[:2]))[0].jobs) == 2
    assert "only the sheet 'sheet 0' is read, and not 'sheet 1'" in caplog.text


def test_a_benchmark_s_numbers_and_best_values(save):
    [shop] = read_instances(save([[3, 2], [3, 4, 5], [6, 7, 8]]), "flow_shop")
    assert shop == parse_instance(PERMUTATION | {"name": "jobs"})
    rows = [["instance", "lower", "upper"], ["a", 1.234, "1,5"], [7, None, 0.1 + 0.2]]
    assert read_best_values(save(rows)) == {"a": (1.234, 1.5), "7": (None, 0.3)}


def test_a_formula_counts_by_its_stored_value(save):
    path = save([["duration", "release"], [3, "=A2*2"]])
    with pytest.raises(InputError, match="cell B2 has no stored value"):
        read_instances(path)
    assert read_instances(patched(path, rb"<v ?/>|<v></v>", b"<v>6</v>"))[0].jobs[0].release == 6


def test_a_wrongly_stated_size_loses_no_row(save):
    assert len(read_instances(patched(save(ROWS), rb'ref="A1:D3"', b'ref="A1:B2"'))[0].jobs) == 2


def test_refusals(save):
    with pytest.raises(InputError, match=r"line 3, column 'due': '2026-01-02.*is not a number"):
        read_instances(save([["duration", "due"], [1, 2], [1, datetime.date(2026, 1, 2)]]))
    with pytest.raises(InputError, match="the file is empty"):
        read_instances(save([]))
    with pytest.raises(InputError, match=r"jobs\.xlsx: the workbook is damaged"):
        read_instances(patched(save(ROWS), rb"</sheetData>", b""))
