"""What needs no browser: the page's size, the `report` lines of its stored parts, and notebooks."""

import base64
import html
import json
import random
import re
import zlib

import pytest

import schedlab
from pipeline.report import page
from pipeline.report.explorer.payload import STUDY_BYTES
from pipeline.sweep.driver import Sweep
from tests.pipeline.report.folders import run, texts, write_folder
from tests.pipeline.report.page.reader import made_by
from tests.pipeline.report.page.studies import NAMES


def study_of(out):
    packs = json.loads(re.search(r'id="packs">(.*?)</script>', (out / "report.html").read_text())[1])
    return json.loads(zlib.decompress(base64.b64decode(packs["study"])))


@pytest.mark.long
def test_the_lines_under_each_stored_table_and_figure_make_it_again(tmp_path):
    rows = [
        run(solver, f"i{size}", "optimal", 9 + size, (1 + size) / (1 + rank), size=size, problem=problem)
        | {"instance_id": f"{problem}{size}", "solver_key": solver}
        for problem, solvers in (("toy", NAMES[1:3]), ("1e3", ["a"]))
        for size in range(3)
        for rank, solver in enumerate(solvers)
    ]
    declared = {
        "blocks": ["all", "size"],
        "statistics": [{"of": "gap", "label": "${x}", "at": 2}],
        "title": "on",
    }
    config = {"tables": {"mine": declared}, "labels": {"a": "null"}, "shift": 0.5}
    made = schedlab.report(write_folder(tmp_path / "a b", rows), config=config)
    tables = {table.name: texts(table) for table in made.main_tables + made.detail_tables}
    figures = {chart.name: chart.series for chart, _ in made.figures if chart.kind != "gantt"}
    text = (tmp_path / "a b/report.html").read_text()
    found = dict(re.findall(r'data-file="\w+/([\w.]+)\.(?:csv|pdf)".*?<pre>(.*?)</pre>', text, re.DOTALL))
    assert found.keys() > {*tables, *figures} > {"mine", "ranking_toy", "solved_toy", "scatter_toy"}
    for name in (*tables, *figures):
        report, charts = made_by(html.unescape(found[name]), tmp_path)
        again = {table.name: texts(table) for table in report.main_tables + report.detail_tables}
        again |= {chart.name: chart.series for chart in charts}
        assert again[name] == (tables | figures)[name], name


def test_what_does_not_fit_is_thinned_or_left_out_and_named(tmp_path, monkeypatch):
    draw, counters = random.Random(0), [f"counter{number}" for number in range(30)]
    rows = [
        run("a", instance, "feasible", 1, trace=[(step + draw.random(), 101 - step) for step in range(101)])
        | {name: draw.random() for name in counters}
        for instance in range(150)
    ]
    folder = write_folder(tmp_path, rows, {"figures": False}, counters)
    schedlab.report(folder)
    assert (study_of(folder)["lacking"], study_of(folder)["held"]["tracePoints"]) == ([], None)
    monkeypatch.setattr(
        page, "MOST_BYTES", most := (folder / "report.html").stat().st_size + STUDY_BYTES - 120_000
    )
    schedlab.report(folder)
    study = study_of(folder)
    assert (folder / "report.html").stat().st_size <= most - STUDY_BYTES + 20_000
    assert study["columns"]["trace_time"]["length"] == 150 * study["held"]["tracePoints"] > 0
    lacking = [name for name in counters if f"column {name}" not in study["measures"]]
    assert set() < set(lacking) <= set(study["lacking"])


def test_a_report_and_a_sweep_show_themselves_in_a_notebook(tmp_path):
    rows = [run(NAMES[0], i, "optimal", 5, 1 + i) for i in range(2)] + [
        run("b", i, "error") for i in range(2)
    ]
    folder = write_folder(tmp_path, rows, {"tables": {"t": {"statistics": "gap", "title": "Mine"}}})
    shown = Sweep(folder, 0, None)._repr_html_()
    assert not (folder / "tables").exists()
    parts = ["b: error in 2 runs", "ranks first", f">{html.escape(NAMES[0])}</td>", "<img", "<h4>Mine</h4>"]
    assert sorted(parts, key=shown.index) == parts
    assert "<script" not in shown
    report = schedlab.report(folder)
    assert report._repr_html_() == Sweep(folder, 0, None)._repr_html_() != shown
    assert f"{folder}/report.html" in report._repr_html_()
