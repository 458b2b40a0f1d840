"""What the page computes equals what Polars makes of the `report` lines that the page gives for it."""

import csv
import io
from dataclasses import replace

import pytest

import schedlab
from pipeline.report import text
from pipeline.report.formulas import plain as plain_text
from pipeline.report.wording import number
from pipeline.stats.ranking import contests
from pipeline.stats.statistic import MEASURES
from tests.pipeline.report.folders import run, texts, write_folder
from tests.pipeline.report.page.reader import made_by

pytestmark = pytest.mark.long
OFFERED = "async () => Object.keys((await import('data')).study.statistics)"


def as_numbers(rows):
    def value(field):
        try:
            return float(field)
        except ValueError:
            return field

    return [[value(field) for field in row] for row in rows]


def assert_same_rows(found, expected):
    assert len(found) == len(expected)
    for own, other in zip(as_numbers(found), as_numbers(expected), strict=True):
        assert own == [v if isinstance(v, str) else pytest.approx(v, rel=1e-8, abs=1e-9) for v in other]


def assert_table_as_polars(reader, selector, place):
    """In its printed cells, with bold and marks, in its notes, and in its CSV file."""
    report, _ = made_by(reader.lines(selector), place)
    (table,) = report.main_tables
    assert_same_rows(reader.rows_of_csv(selector), list(csv.reader(io.StringIO(text.csv(table)))))
    assert reader.cells(selector) == texts(table.in_plain_text())
    notes = reader.around(selector).locator(".pages + .note").text_content()
    assert notes.endswith(" ".join(table.in_plain_text().notes))
    return report


def test_every_measure_summary_and_joining_of_seeds(read, awkward, tmp_path):
    reader = read(awkward)
    keys = [key.split(".") for key in reader.page.evaluate(OFFERED)]
    assert {measure for measure, _, _ in keys} == {*MEASURES, "column nodes"} - {"cpu_time", "peak_memory"}
    usual = [key for key in keys if key[1] in ("mean", "count") and not key[2] and key[0] != "instances"]
    summed = [key for key in keys if key[0] in ("gap", "time", "proven") and not key[2]]
    seeded = [
        key for key in keys if key[0] in ("objective", "rank", "best") and key[1] in ("mean", "percent")
    ]
    spread = [key for key in keys if key[0] == "objective" and key[1] in ("std", "median") and not key[2]]
    for rows, solvers, chosen in (
        (["instance_class"], "outer", usual),
        (["jobs", "kind"], "down", summed + seeded),
        (["instance"], "inner", summed[:7] + spread),
    ):
        statistics = list(dict.fromkeys(map(".".join, chosen)))
        reader.set(view="tables", table={"rows": rows, "solvers": solvers, "statistics": statistics})
        assert_table_as_polars(reader, "#live-table", tmp_path)


def test_tables_under_each_kind_of_filter(read, awkward, tmp_path):
    table = {"statistics": ["rank.mean.", "gap.max.", "objective.mean.best", "time.sgm."]}
    reader, seen = read(awkward, state={"view": "tables", "table": table}), []
    for solvers, filters in (
        (["b", "rule", "GA (unchecked)"], {}),
        (None, {"jobs": {"min": 1}, "kind": {"values": ["x"]}}),
        (None, {"instance": {"text": "1"}, "seed": {"values": [1, 2]}}),
        (None, {"folder": {"values": ["two"]}, "instance_class": {"values": ["c1", "c2"]}}),
    ):
        reader.set(solvers=solvers, filters=filters)
        assert_table_as_polars(reader, "#live-table", tmp_path)
        seen.append(str(reader.cells("#live-table")))
    assert len(set(seen)) == 4
    reader.set(view="instances", filters={})
    assert_table_as_polars(reader, "#live-instances", tmp_path)

    reader.set(instance=["4"])
    (table,) = made_by(reader.lines("#live-runs"), tmp_path)[0].main_tables
    numbers = table.frame.select(name for name in table.frame.columns[table.stubs :] if " / " not in name)
    expected = [["" if value is None else value for value in row] for row in numbers.rows()]
    assert_same_rows([row[table.stubs :] for row in reader.rows_of_csv("#live-runs")[1:]], expected)


def test_rankings_under_a_filter(read, awkward, tmp_path):
    reader = read(awkward, state={"filters": {"jobs": {"max": 0}}})
    for position in range(3):
        report = assert_table_as_polars(reader, f"#live-ranking_{position}", tmp_path)
    whole = report.contests[0]
    (part,) = contests(replace(whole.runs, frame=whole.runs.frame.filter(jobs=0)), shift=2)
    assert list(part.criteria) == list(whole.criteria)
    found = [row[0].replace("Alpha alpha", "a") for row in reader.cells("#live-ranking_0")]
    assert found == part.solvers != whole.solvers
    # No solver that is left has a time to a proof.
    reader.set(solvers=["rule"])
    assert_table_as_polars(reader, "#live-ranking_0", tmp_path)


def points(chart):
    """As the page's CSV file has them."""
    if chart.kind == "scatter":
        return [[x, y] for x, y in zip(chart.series[0].x, chart.series[0].y, strict=True)]
    if chart.kind == "box":
        return [[series.label, *series.x] for series in chart.series]
    names = dict(enumerate(chart.categories))
    return [[s.label, names.get(x, x), y] for s in chart.series for x, y in zip(s.x, s.y, strict=True)]


FIGURES = [
    {"kind": "box", "statistic": "gap.mean."},
    {"kind": "box", "statistic": "rank.mean.best"},
    {"kind": "solved", "statistic": "time.mean."},
    {"kind": "solved", "statistic": "column nodes.mean."},
    {"kind": "profile", "statistic": "time.mean.best"},
    {"kind": "profile", "statistic": "objective.mean."},
    {"kind": "gap"},
    {"kind": "time_to_target", "target": 6},
    {"kind": "scatter", "statistic": "gap.mean.worst", "pair": ["c", "a"]},
    {"kind": "scaling", "statistic": "elapsed.sgm.", "x": "jobs"},
    {"kind": "scaling", "statistic": "gap.max.", "x": "kind"},
    {"kind": "box", "statistic": "gap.mean.", "ranking": 2},
]


def assert_figure_as_polars(reader, place):
    (chart,) = made_by(reader.lines("#live-figure"), place)[1]
    _, *rows = reader.rows_of_csv("#live-figure")
    found = [row[1:] for row in rows] if chart.kind == "scatter" else sorted(rows, key=lambda row: row[0])
    expected = points(chart) if chart.kind == "scatter" else sorted(points(chart), key=lambda row: row[0])
    assert len(found) > 1, chart.kind
    assert_same_rows(found, expected)
    assert plain_text(chart.y_label if chart.kind != "box" else chart.x_label, chart.formulas) in (
        reader.page.get_attribute("#live-figure .plot", "aria-label")
    )


def test_every_kind_of_figure(read, awkward, tmp_path):
    filters = {"instance_class": {"values": ["c0", "c2", "c3"]}}
    reader = read(
        awkward,
        state={"view": "figures", "solvers": ["a", "c", "rule", "GA (unchecked)"], "filters": filters},
    )
    for figure in FIGURES:
        reader.set(figure=figure)
        assert reader.page.evaluate("document.querySelector('#live-figure .plot').data.length") > 1
        assert_figure_as_polars(reader, tmp_path)


def test_many_values_are_grouped_into_the_same_ranges(read, plain, tmp_path):
    figure = {"kind": "scaling", "statistic": "gap.mean.", "x": "load"}
    reader = read(plain, state={"view": "figures", "figure": figure, "solvers": ["exact", "sa[heat=1]"]})
    assert "30 ranges" in reader.text("#live-figure")
    assert_figure_as_polars(reader, tmp_path)


def test_a_crowded_scatter_plot_keeps_its_outliers(read, tmp_path):
    times = {"a": [1 + k / 900 for k in range(900)], "b": [2.0] * 451 + [9.0] + [1.5] * 448}
    rows = [run(name, k, "infeasible", time=time) for name in times for k, time in enumerate(times[name])]
    schedlab.report(write_folder(tmp_path, rows), config={"figures": False})
    figure = {"kind": "scatter", "statistic": "time.mean.", "pair": ["a", "b"]}
    reader = read(tmp_path, state={"view": "figures", "figure": figure})
    drawn = reader.page.locator("#live-figure .plot").evaluate(
        "area => area.data.flatMap(t => t.customdata ?? [])"
    )
    assert 451 in drawn
    assert len(drawn) <= 800
    assert "Of 900 points, 452 lie above and 448 below it" in reader.text("#live-figure")
    assert_figure_as_polars(reader, tmp_path)


def test_numbers_are_rounded_as_in_python(read, awkward):
    cases = [(k / 16, digits) for k in range(-40, 40) for digits in (0, 1, 2, 3)]
    cases += [(value, 2) for value in (1.005, 2.675, 1e-5, -1e-5, 1e-13, -1e-13, 99.999, 1e15, 123456.785)]
    script = "cases => import('wording').then(({number}) => cases.map(each => number(...each, true)))"
    assert read(awkward).page.evaluate(script, cases) == [number(*case, True) for case in cases]
