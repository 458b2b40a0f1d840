import gzip
import re

import pytest
import yaml

from problems.errors import InputError
from problems.formats.best_values import read_best_values
from problems.formats.documents import read_yaml
from problems.formats.instances import parse_instance
from problems.formats.schedules import read_schedule, write_schedule_csv
from problems.formats.text import LARGEST_FILE, read_text
from problems.schedule import Schedule
from tests.support import data_folder

LAUGHS = "a0: &a0 [1, 1]\n" + "".join(
    f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}, *a{i - 1}]\n" for i in range(1, 30)
)


def test_a_guessed_code_page_is_announced(write, caplog):
    assert read_text(write("é\n".encode() + "Fräsen\n".encode("cp1252"))) == "é\nFräsen\n"
    assert "Windows-1252, which reads line 2 as 'Fräsen'" in caplog.text


def test_a_comment_may_be_in_any_code_page(write):
    assert read_text(write("# Задача\n1 2\n".encode("cp1251"))).endswith("\n1 2\n")


def test_a_large_file_is_refused_unread(write):
    with open(path := write(""), "wb") as file:
        file.truncate(LARGEST_FILE + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_text(path)


def test_yaml_keeps_its_meaning(write):
    text = "# @package _global_\r\nbase: &b {x: 1}\t\r\nmore:\r\n\xa0\xa0<<: *b\r\n  name: '007'\r\n---\r\n"
    clean = read_yaml(write(text.encode("utf-16")))
    assert clean.startswith("# @package _global_\n")
    assert yaml.safe_load(clean) == {"base": {"x": 1}, "more": {"x": 1, "name": "007"}}


def test_a_schedule_survives_csv_and_names_stay_text(tmp_path):
    jobs = [{"name": "=1+1", "duration": 1}, {"name": 'ü, "b"', "duration": 1}, {"duration": 1}]
    schedule = Schedule.of([(0, 0, None, 0, 1.125), (1, 0, 2, 1.125, 1000), (2, 0, 1, 1 / 3, 1e22)])
    write_schedule_csv(schedule, parse_instance({"problem": "machine", "jobs": jobs}), tmp_path / "s.csv")
    assert read_schedule(tmp_path / "s.csv") == (schedule, None)
    assert ",'=1+1\n" in read_text(tmp_path / "s.csv")


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ('[{"job": 0, "start": 1, "end": 2.5}]', None),
        ('{"status": "optimal", "objective": 7, "schedule": [[0, 0, null, 1, 2.5]]}', 7),
        ("Job;Start;End\n0;1;2,5\n", None),
    ],
)
def test_forms_of_a_schedule(write, text, claim):
    assert read_schedule(write(text)) == (Schedule.of([(0, 0, None, 1, 2.5)]), claim)


def test_best_values(write):
    assert read_best_values(write("Best\nName;LB;UB\n007;1,5;2\nb;-;1.234,5\n")) == {
        "007": (1.5, 2),
        "b": (None, 1234.5),
    }
    assert read_best_values(write("instance,optimum\na,5\n")) == {"a": (5, 5)}


@pytest.mark.parametrize("name", ["rcpsp/j30opt.sm", "tardiness/wtopt40.txt"])
def test_published_tables_agree_with_their_csv(name):
    path = data_folder() / name
    listed = read_best_values(path.with_name("best_known.csv"))
    assert read_best_values(path).items() >= {
        item for item in listed.items() if not item[0].startswith("pat")
    }


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_text, " \n", "empty"),
        (read_text, gzip.compress(b"1 2", mtime=0), "gzip"),
        (read_text, b"PK\x03\x04", "save the sheet as CSV"),
        (read_text, b"a\n" + "Задача".encode("cp1251"), "line 2: the encoding"),
        (read_text, "abc".encode("utf-16")[:-1], "damaged UTF-16"),
        (read_yaml, "a: 1\nb: 2\na: 3\n", "line 3: the key 'a' appears twice"),
        (read_yaml, "a:\n\tb: 1\n", "line 2, column 1: YAML allows no tab"),
        (read_yaml, "seed: 010\n", "octal"),
        (read_yaml, "a: \u201cb\u201d\n", "typographic quotes"),
        (read_yaml, 'a: "C:\\data"\n', "backslash"),
        (read_yaml, "a: 1\n---\nb: 2\n", "second YAML document"),
        (read_yaml, "a: &a [*a]\n", "alias"),
        (read_yaml, "a: !!python/object/apply:os.getcwd []\n", "tag"),
        pytest.param(read_yaml, LAUGHS, "100,000 values", id="aliases"),
        pytest.param(read_yaml, "[" * 5000, "40 levels", id="deep"),
        (read_schedule, '{"status": "timeout", "schedule": null}', "its status is 'timeout'"),
        (read_schedule, '{"objectve": 3, "schedule": []}', "did you mean 'objective'"),
        (read_schedule, '{"objective": NaN, "schedule": []}', "finite"),
        (read_schedule, '[{"job": 0, "start": 2, "end": 1}]', "ends before it starts"),
        (read_schedule, "job,start\n0,1\n", "'end' is missing"),
        (read_best_values, "instance,lower,upper\na,5,4\n", "line 2: lower (5) is above upper (4)"),
        (read_best_values, "instance,upper\na,5\na,4\n", "line 3: 'a' is listed before"),
        (read_best_values, "instance;upper\na;1,231\nb;930\n", "ambiguous"),
        (read_best_values, "instance,uper\na,5\n", "did you mean 'upper'"),
    ],
)
def test_refusals(write, read, content, cause):
    with pytest.raises(InputError, match=rf"sample\.txt: .*{re.escape(cause)}"):
        read(write(content))
