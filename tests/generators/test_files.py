import pytest

from generators.files import Files
from problems.errors import InputError


@pytest.fixture
def folder(tmp_path):
    root = tmp_path / "my data [v2]"
    (root / "more").mkdir(parents=True)
    for name in ("la10", "la2", "b[1]", "more/ft1"):
        (root / name).write_text("1 2\n0 3 1 4\n")
    for name in ("best_known.csv", "README.md", ".DS_Store"):
        (root / name).write_text("no instance")
    return root


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        (["."], ["b[1]", "la2", "la10", "ft1"]),
        (["la*"], ["la2", "la10"]),
        (["**/f*"], ["ft1"]),
        (["b[1]"], ["b[1]"]),
        (["la10", "more/../la*"], ["la10", "la2"]),
    ],
)
def test_matches_come_once_and_in_order(folder, paths, expected):
    assert [one.name for one in Files([folder / path for path in paths]).generate(0)] == expected


def test_what_a_folder_leaves_out_is_said(folder, caplog):
    Files([folder]).generate(0)
    assert "README.md, best_known.csv" in caplog.text


def test_names_and_settings(folder):
    instances = Files([folder], "job_shop", {"preemptive": True}, ["la?", "ft1"]).generate(0)
    assert [(one.name, one.preemptive) for one in instances] == [("la2", True), ("ft1", True)]


@pytest.mark.parametrize(
    ("paths", "names", "cause"),
    [
        ([], [], "at least one"),
        (["la*", "orb*"], [], r"orb\*: no file matches"),
        (["la*"], ["la2", "la1"], "no instance matches 'la1'; the nearest are la10"),
    ],
)
def test_nothing_is_missed_in_silence(folder, paths, names, cause):
    with pytest.raises(InputError, match=cause):
        Files([folder / path for path in paths], names=names).generate(0)
