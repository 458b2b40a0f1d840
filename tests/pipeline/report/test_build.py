"""Whole reports of real result folders."""

import io
import json

import polars as pl
import pytest
from rich.console import Console

import schedlab
from pipeline.report.build import write_report
from pipeline.report.wording import DASH
from problems.errors import InputError
from tests.pipeline.report.folders import run, write_folder
from tests.pipeline.stats.oracle import best_of, random_sweep, value

QUICK = {"figures": False, "html": False}
PAGED = {"figures": False}
PAIR = [run("a", 1, "optimal", 100, 2), run("b", 1, "feasible", 110, 4)]


def report_of(*folders, config=QUICK, width=80):
    printed = io.StringIO()
    made = write_report(folders, folders[0], Console(file=printed, width=width), config)
    return made, printed.getvalue()


def test_the_default_summary(tmp_path):
    rows = [*PAIR, *(run(s, 2, "optimal", 50, 7, instance_class="h") for s in "ab")]
    made, printed = report_of(write_folder(tmp_path, rows))
    expected = [
        ("g", "a", 1, 100, 0, 0, 2, 2, 2),
        ("g", "b", 1, 0, 10, 10, 10, 10, 4),
        ("h", "a", 1, 100, 0, 0, 7, 7, 7),
        ("h", "b", 1, 100, 0, 0, 7, 7, 7),
        ("all", "a", 2, 100, 0, 0, 4.5, 24**0.5 - 1, 4.5),
        ("all", "b", 2, 50, 5, 10, 8.5, 88**0.5 - 1, 5.5),
    ]
    assert made.tables["summary"].rows() == [pytest.approx(row) for row in expected]
    assert pl.read_csv(tmp_path / "tables/summary.csv").equals(made.tables["summary"])
    assert "a ranks first" in printed
    assert "\x1b" not in printed
    assert not made.warnings


def test_150_failures_before_the_first_success(tmp_path):
    rows = [run("a", instance, "error", message=f"boom {instance}", log="the log") for instance in range(150)]
    rows.append(run("a", 150, "optimal", 2.5, 4, nodes=7))
    config = PAGED | {"tables": {"t": {"statistics": ["proven", "failed", "gap", "nodes", "par2"]}}}
    made, printed = report_of(write_folder(tmp_path, rows), config=config)
    assert made.tables["t"].row(0, named=True) == {
        "n": 151,
        "a / proven": 1,
        "a / failed": 150,
        "a / gap (%)": pytest.approx(15000 / 151),
        "a / gap (%) / charged": 150,
        "a / nodes": 7,
        "a / nodes / n": 1,
        "a / nodes / left out": 150,
        "a / PAR2 (s)": pytest.approx(3004 / 151),
    }
    assert printed.startswith("Failures\n- a: error in 150 runs, first on 0, seed 0: boom 0\n")
    assert "the log" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    "rows",
    [
        [run("a", 1, "optimal", 0, 0.0)],
        [run(s, i, "unsupported", time=0.0, size=i) for s in "ab" for i in range(2)],
        [run(s, i, "infeasible", size=i) for s in "ab" for i in range(2)],
        [run(s, i, "bound", bound=-3) for s in "ab" for i in range(2)],
        [run("a", 1, "pending")],
        [
            run("a", 1, "optimal", 1),
            run("a", 2, "pending"),
            run("b", 1, "pending"),
            run("b", 2, "feasible", -1),
        ],
    ],
    ids=["one run", "all declined", "all infeasible", "only bounds", "no result", "no complete instance"],
)
def test_a_degenerate_sweep_gets_a_whole_report(tmp_path, rows):
    made, printed = report_of(write_folder(tmp_path, rows), config={})
    assert tmp_path / "report.html" in made.files
    assert all(path.stat().st_size for path in made.files)
    assert "nan" not in printed.lower().split()
    assert ("summary" in made.tables) == any(row["status"] != "pending" for row in rows)


def test_contradictions_come_first(tmp_path):
    rows = [*PAIR, run("bound", 1, "bound", bound=101), run("none", 1, "infeasible"), run("bug", 1, "error")]
    made, printed = report_of(write_folder(tmp_path, rows), config=PAGED)
    assert [each.kind for each in made.contradictions] == ["bound", "infeasible"]
    assert printed.startswith("Contradictions\n")
    page = (tmp_path / "report.html").read_text()
    parts = ["claims the bound 101", "claims infeasibility", "bug: error", "ranks first", 'id="tables"']
    assert sorted(parts, key=page.index) == parts


def test_an_unfinished_sweep_says_so(tmp_path):
    made, _ = report_of(write_folder(tmp_path, [*PAIR, run("a", 2, "optimal", 1), run("b", 2, "pending")]))
    assert "3 of 4 runs have a result. The tables leave out 1 run" in made.warnings[0]
    assert made.tables["summary"]["n"].to_list() == [1, 1]


@pytest.mark.parametrize("width", [40, 80])
def test_no_line_is_wider_than_the_terminal_and_no_number_is_lost(tmp_path, width):
    rows = random_sweep(1, ["a", "long[" + "parameter=1," * 9 + "]", "third one"])
    rows = [row | {"instance_class": f"{'class,' * 20}{row['jobs']}"} for row in rows]
    config = QUICK | {"tables": {"t": {"rows": "jobs", "statistics": ["gap", "time", "par10", "nodes"]}}}
    made, printed = report_of(write_folder(tmp_path, rows), config=config, width=width)
    # A command stays on one line, so that it can be copied.
    assert max(len(line) for line in printed.splitlines() if "schedlab debug" not in line) <= width
    for table in made.main_tables:
        assert all(str(cell) in printed for row in table.rows for cell in row[table.stubs :])


def test_an_ascii_terminal(tmp_path):
    file = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    write_report(
        [write_folder(tmp_path, [*PAIR, run("é", 1, "timeout")])], tmp_path, Console(file=file), QUICK
    )
    file.seek(0)
    assert "- +1" in file.read()


def test_a_table_or_figure_that_cannot_be_made_loses_nothing_else(tmp_path):
    tables = {"bad": {"statistics": "backtracks"}, "empty": {"statistics": "gap", "where": {"instance": "x"}}}
    tables |= {"who": {"statistics": "gap", "solvers": "c"}, "good": {"statistics": "gap"}}
    config = {"tables": tables, "figures": {"f": {"kind": "scaling", "x": "horizon"}}}
    made, _ = report_of(write_folder(tmp_path, PAIR), config=config)
    assert [warning.split()[1] for warning in made.warnings] == ["bad", "empty", "who", "f"]
    assert {"summary", "good"} <= made.tables.keys()


def test_published_values(tmp_path):
    (best := tmp_path / "best.csv").write_text("instance,lower,upper\n1,70,80\n")
    folder = write_folder(tmp_path / "a", PAIR, report=QUICK | {"best_values": str(best)})
    made, _ = report_of(folder, config=None)
    assert made.tables["summary"]["mean gap (%)"].to_list() == [25, 37.5]
    assert made.contradictions[0].kind == "published"
    best.write_text("instance,lower,upper\nother,70,80\n")
    assert "No instance has its name" in report_of(folder, config={"best_values": best})[0].warnings[0]
    with pytest.raises(InputError, match=r"typo\.csv"):
        report_of(folder, config={"best_values": [str(tmp_path / "typo.csv")]})


def test_merged_folders_share_instances_and_warn_of_unequal_terms(tmp_path):
    first = write_folder(tmp_path / "one", [run("a", 1, "optimal", 100)])
    other = run("b", 1, "feasible", 90, time_limit=60.0, cpu="other", instance_class="renamed")
    made, _ = report_of(first, write_folder(tmp_path / "two", [other]), first)
    assert made.contradictions[0].solver == "a"
    assert made.tables["summary"]["instance_class"].to_list() == ["g", "g"]
    assert [warning.split(". ")[0] for warning in made.warnings] == [
        "The time limits differ: 10 s (one) and 60 s (two)",
        "The CPUs differ: cpu (one) and other (two)",
    ]


def test_a_run_in_two_folders_counts_once(tmp_path):
    made, _ = report_of(*(write_folder(tmp_path / name, PAIR) for name in "xy"))
    assert made.tables["summary"]["solver", "n"].rows() == [("a", 1), ("b", 1)]
    assert "2 runs in common" in made.warnings[0]


@pytest.mark.parametrize(
    ("change", "parameters"), [({"code": "new"}, {}), ({"time_limit": 5.0}, {}), ({}, {"a": {"width": 2}})]
)
def test_one_name_for_two_solvers_is_never_pooled(tmp_path, change, parameters):
    changed = write_folder(tmp_path / "y", [PAIR[0] | change, PAIR[1]], parameters=parameters)
    made, _ = report_of(write_folder(tmp_path / "x", PAIR), changed)
    assert made.tables["summary"]["solver"].to_list() == ["a @x", "a @y", "b"]


def test_runs_from_two_versions_of_the_code(tmp_path):
    made, _ = report_of(write_folder(tmp_path, [run("a", 1, "timeout"), run("a", 2, "timeout", code="new")]))
    assert made.warnings == ["The runs of a came from more than one version of the code."]


def test_copies_of_an_instance_check_each_other(tmp_path):
    rows = [run("a", 1, "feasible", 5), run("a", 2, "optimal", 6, content="id-1")]
    made, _ = report_of(write_folder(tmp_path, rows))
    assert (len(made.contradictions), made.tables["summary"]["n"].item()) == (1, 2)


def test_a_figure_is_drawn_again_only_when_its_data_change(tmp_path, monkeypatch):
    from pipeline.report import draw

    drawn, real = [], draw.draw
    monkeypatch.setattr(draw, "draw", lambda chart, formats: drawn.append(chart.name) or real(chart, formats))
    config = {"figures": {"f": {"kind": "solved"}}}
    report_of(write_folder(tmp_path, PAIR), config=config)
    report_of(tmp_path, config=config)
    assert drawn == ["f"]
    report_of(write_folder(tmp_path, [PAIR[0] | {"time": 3.0}, PAIR[1]]), config=config)
    assert drawn == ["f", "f"]
    (tmp_path / "figures/f.svg").write_text("from another report")
    report_of(tmp_path, config=config)
    assert drawn == ["f", "f", "f"]


def test_a_gantt_figure_of_any_stored_schedule(tmp_path):
    figures = {"mine": {"kind": "gantt", "solvers": "b"}, "none": {"kind": "gantt", "where": {"instance": 9}}}
    made, _ = report_of(write_folder(tmp_path, PAIR), config={"figures": figures})
    assert "machine 1" in (tmp_path / "figures/mine.svg").read_text()
    assert "A schedule of 110 by b" in (tmp_path / "report.html").read_text()
    assert made.warnings[0].startswith("Figure none is left out")


def test_declined_instances_are_named(tmp_path):
    made, _ = report_of(write_folder(tmp_path, [*PAIR, run("c", 1, "unsupported", message="too many jobs")]))
    assert made.warnings == ["c declined 1 instance, counted as unsolved. The first reason: too many jobs"]


def test_outdated_files_go_and_the_users_own_stay(tmp_path):
    report_of(write_folder(tmp_path, PAIR), config=PAGED | {"tables": {"old": {"statistics": "gap"}}})
    (tmp_path / "tables/mine.tex").write_text("mine")
    manifest = json.loads((tmp_path / ".report.json").read_text())
    (tmp_path / ".report.json").write_text(
        json.dumps(manifest | {"runs.jsonl": "", "tables/../plan.jsonl": ""})
    )
    report_of(tmp_path, config={"summary": False, "html": False, "figures": False})
    assert [path.name for path in (tmp_path / "tables").iterdir()] == ["mine.tex"]
    assert not (tmp_path / "report.html").exists()
    assert report_of(tmp_path)[0].tables["summary"].height == 2


def test_a_place_that_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        write_report([write_folder(tmp_path, PAIR)], tmp_path / "runs.jsonl")


def test_default_tables_share_one_best_value_and_keep_their_columns(tmp_path):
    (best := tmp_path / "best.csv").write_text("instance,upper\n1,80\n")
    made, printed = report_of(write_folder(tmp_path / "a", PAIR), config=QUICK | {"best_values": best})
    ranking = made.tables["ranking"]
    assert ranking["best"].to_list() == [0, 0]
    assert ranking["primal gap (%)"].to_list() == pytest.approx([20, 300 / 11])
    assert ranking["mean gap (%)"].equals(made.tables["summary"]["mean gap (%)"])
    assert {"answered", "proven", "sgm time (s)", "PAR2 (s)", "primal integral (s)", "rank", "n"} < {
        *ranking.columns
    }
    assert made.tables["summary"]["mean time (s)"].to_list() == [2, 4]
    assert "10.000" not in printed


@pytest.mark.parametrize("merged", [False, True])
def test_a_parameter_does_not_hide_a_counter(tmp_path, merged):
    folders = [
        write_folder(tmp_path / "a", [run("a", 1, "optimal", 5, nodes=7)], parameters={"a": {"nodes": 99}})
    ]
    folders += [write_folder(tmp_path / "b", [run("b", 1, "optimal", 5, nodes=8)])] * merged
    statistics = [
        "nodes",
        {"of": "nodes", "counter": True},
        {"of": "nodes", "counter": False},
        "counter_nodes",
    ]
    config = QUICK | {"tables": {"t": {"rows": ["solver", "nodes"], "statistics": statistics}}}
    made, _ = report_of(*folders, config=config)
    found = [[cell.text for cell in row] for row in made.main_tables[-1].rows]
    assert found == [["a", "99", "7", "7", "99", "7"], ["b", DASH, "8", "8", DASH, "8"]][: 1 + merged]
    assert "nodes is both a parameter and a counter" in made.warnings[-1]


def test_unequal_numbers_of_seeds_are_named(tmp_path):
    many = write_folder(tmp_path / "many", [run("a", 1, "feasible", 5, seed=seed) for seed in range(3)])
    made, _ = report_of(many, write_folder(tmp_path / "one", [run("b", 1, "feasible", 6)]))
    assert "from 1 to 3 seeds" in made.warnings[0]


def test_an_unknown_criterion_loses_no_ranking(tmp_path):
    made, _ = report_of(
        write_folder(tmp_path, PAIR), config=QUICK | {"criterion": {"of": "x", "better": "lower"}}
    )
    assert "not by `criterion`" in made.warnings[0]
    assert made.tables["ranking"]["solver"].to_list() == ["a", "b"]


def test_measures_for_a_notebook(tmp_path):
    rows = random_sweep(1)
    found = schedlab.ResultFolder(write_folder(tmp_path, rows)).measures()
    assert found.height == len(rows)
    for row, expected in zip(found.iter_rows(named=True), rows, strict=True):
        rivals = [other for other in rows if other["instance"] == expected["instance"]]
        assert (row["time"], row["best_known"]) == (expected["time"], best_of(rivals))
        for name in ("gap", "lb_gap", "primal_integral", "par2", "best", "time_to_best"):
            assert row[name] == pytest.approx(value(name, expected, rivals)), name


@pytest.mark.parametrize("criterion", [[], "proven"])
def test_a_grid_gets_the_effect_of_each_parameter(tmp_path, criterion):
    grid = {f"s[a={a},b={b}]": {"a": a, "b": b} for a in (0, 1) for b in (0, 1)}
    rows = [run(name, 1, "feasible", 100 + 10 * point["a"] + point["b"]) for name, point in grid.items()]
    made, printed = report_of(
        write_folder(tmp_path, rows, parameters=grid), config=QUICK | {"criterion": criterion}
    )
    assert made.tables["effects"]["mean gap (%)"].to_list() == [0.5, 10.5, 5, 6]
    assert "Effect of each parameter" in printed
