"""The page as a reader uses it: with the mouse, the keyboard, a phone, a printer, or without scripts."""

import csv
import shlex
import shutil
import subprocess

import pytest

import schedlab
from benchmarks.browser import settle
from pipeline.report.explorer import roster
from pipeline.sweep.debug import find_run
from tests.pipeline.report.folders import run, texts, write_folder
from tests.pipeline.report.page.reader import made_by
from tests.pipeline.report.page.studies import NAMES
from tests.support import require

pytestmark = pytest.mark.long
TRACES = "area => area.data.filter(trace => 'meta' in trace).map(trace => trace.visible)"


def stored(out, name):
    with (out / f"tables/{name}.csv").open() as file:
        return list(csv.DictReader(file))


def number(cell):
    return float(cell.strip("*").split()[0])


def test_the_first_screen_answers_for_one_problem(read, plain):
    reader = read(plain)
    for part in ("#notices .bad", ".verdict", "#table-ranking_toy", ".plot .main-svg"):
        box = reader.page.locator(part).locator("visible=true").first.bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] < 900, part
    seen = [(row[0], number(row[1])) for row in reader.cells("#table-ranking_toy")]
    rows = stored(plain, "ranking_toy")
    assert seen == [(row["solver"], round(float(row["mean gap (%)"]), 2)) for row in rows]
    assert "exact ranks first" in reader.text()
    assert "1 second instance" not in reader.text()
    reader.choose("#problem", "second")
    assert "1 second instance" in reader.text()
    assert "toy instances" not in reader.text()


def test_filtering_and_sorting_give_the_rows_of_the_csv_files(read, plain):
    reader = read(plain)
    reader.click("#view-tables")
    assert reader.text(".scope") == "No filter. 360 runs of 3 solvers on 60 toy instances."
    reader.click("#filter-solver")
    reader.click("label:has-text('exact') input")
    reader.click("#filter-instance_class")
    reader.click("label:has-text('g[jobs=10]') input")
    assert reader.text("#live .scope") == (
        "Filter: solver: sa[heat=1] and sa[heat=5]; instance_class: g[jobs=20] and g[jobs=30]. "
        "160 runs of 2 solvers on 40 toy instances."
    )
    assert "the filter does not apply" in reader.text("[data-problem] .scope")
    reader.page.keyboard.press("Escape")
    reader.choose("#table-0-summary", "max")
    gaps = {(row["instance_class"], row["solver"]): row["max gap (%)"] for row in stored(plain, "summary")}
    assert [[row[0], number(row[2]), number(row[3])] for row in reader.cells("#live-table")[:-1]] == [
        [name, *(round(float(gaps[name, f"sa[heat={heat}]"]), 2) for heat in (1, 5))]
        for name in ("g[jobs=20]", "g[jobs=30]")
    ]

    reader.click("#filter-clear")
    reader.choose("#filter-more", "load")
    reader.type("input[name=min]", "0.1")
    reader.click("#view-instances")
    reader.choose("#cell-measure", "gap (%)")
    for _ in range(2):
        reader.click("#live-instances th:has-text('sa[heat=1]') button")
    first = reader.cells("#live-instances")
    reader.click(".pages :text('Next')")
    rows = stored(plain, "mine")[6:]
    rows.sort(key=lambda row: -float(row["sa[heat=1] / gap (%)"]))
    assert [row[0] for row in first + reader.cells("#live-instances")] == [row["instance"] for row in rows]

    # The address holds all that.
    reader.page.reload()
    settle(reader.page)
    assert reader.text(".scope").startswith("Filter: 0.1 \u2264 load. 324 runs")


def test_from_a_notice_or_a_row_to_an_instance(read, plain, tmp_path):
    reader = read(plain)
    reader.click("#notices :text('Open the instance')")
    assert reader.text("#instance-name") == "i1"
    runs = schedlab.ResultFolder(plain).results().filter(instance="i1")
    assert [[row[0], row[2], row[3], row[6]] for row in reader.cells("#live-runs")] == [
        [solver, status, "\u2013" if objective is None else f"{objective:g}", f"{time:.3f}"]
        for solver, status, objective, time in runs["solver", "status", "objective", "time"].rows()
    ]
    message, log, command = reader.page.locator(".run pre").all_inner_texts()
    assert (message, log) == ("it broke", "Traceback: the log")
    program, verb, folder, prefix = shlex.split(command)
    assert (program, verb, folder) == ("schedlab", "debug", str(plain))
    assert runs.filter(status="error")["run_id"].item().startswith(prefix)
    assert find_run(plain, prefix).outcome.message == "it broke"

    last = runs.row(-1, named=True)
    curve = [
        row[1:] for row in reader.rows_of_csv("#live-progress") if row[0] == "sa[heat=5], seed 1: objective"
    ]
    ends = [*zip(last["trace_time"], last["trace_objective"], strict=True), (last["time"], last["objective"])]
    assert [tuple(map(float, point)) for point in curve] == ends
    assert reader.page.locator("#live-schedule .bars .point").count() == 3
    assert reader.rows_of_csv("#live-schedule")[-1] == ["machine 1", "1", "1", "5", "6"]
    (gantt,) = made_by(reader.lines("#live-schedule"), tmp_path)[1]
    assert (gantt.title, len(gantt.layout.bars)) == ("i1", 3)

    reader.click("#view-tables")
    reader.click("#live-table a:text('[jobs=30]')")
    assert "20 toy instances" in reader.text(".scope")
    reader.click("#live-instances a:text-is('i5')")
    reader.click("#step-Next")
    assert reader.text("#instance-name") == "i8"
    reader.page.go_back()
    settle(reader.page)
    assert reader.text("#instance-name") == "i5"


def test_a_plot_has_hover_zoom_a_legend_and_points_that_lead_on(read, plain):
    reader = read(plain, state={"view": "figures", "figure": {"kind": "gap"}})
    page, area = reader.page, reader.page.locator("#live-figure .plot")
    reader.click("#live-figure .legend :text('sa[heat=1]')")
    assert area.evaluate(TRACES) == [True, True, False]
    before, box = area.evaluate("area => [...area.layout.xaxis.range]"), area.bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 500, box["y"] + 250, steps=3)
    page.mouse.up()
    page.wait_for_function(
        f"document.querySelector('#live-figure .plot').layout.xaxis.range[0] > {before[0]}"
    )
    assert b"exact" in reader.download("#live-figure", "SVG")

    page.locator("[data-chart=duel]").scroll_into_view_if_needed()
    page.locator("[data-chart=duel] .point").last.hover(force=True)
    name = page.locator("[data-chart=duel] .hovertext tspan").first.text_content()
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector("#instance-name")
    assert reader.text("#instance-name") == name == "i1"


def test_a_page_on_its_own_offers_the_reports_files(read, plain, tmp_path):
    shutil.copy(plain / "report.html", tmp_path)
    reader = read(tmp_path, state={"view": "tables"})
    for label, suffix in (("LaTeX", "tex"), ("CSV", "csv")):
        assert reader.download("#table-mine", label) == (plain / f"tables/mine.{suffix}").read_bytes()
    reader.click("#table-mine button:text-is('instance')")
    reader.page.locator("#table-mine th button").first.press("Enter")
    assert [row[0] for row in reader.cells("#table-mine")[:2]] == ["i59", "i58"]
    reader.click("#view-figures")
    assert reader.download("[data-chart=duel]", "PDF") == (plain / "figures/duel.pdf").read_bytes()


def test_names_stay_text(read, odd, tmp_path):
    reader = read(odd)
    assert reader.page.locator(".answer .legend button[aria-pressed]").all_text_contents() == NAMES[::-1]
    reader.set(
        view="figures", figure={"kind": "box", "statistic": "time.mean."}, solvers=NAMES[:3] + NAMES[5:]
    )
    assert set(reader.page.locator("#live-figure .ytick text").all_text_contents()) == {
        *NAMES[:3],
        *NAMES[5:],
    }
    reader.set(view="instances", solvers=None, instance=[NAMES[0]])
    assert "<script>alert(1)</script>" in reader.text(".run")
    assert (
        reader.page.locator("body :is(img[src=x], a[href*=example], .plot a:not(.modebar-btn))").count() == 0
    )

    filters = {"instance_class": {"values": NAMES[1:]}, NAMES[0]: {"min": 1}}
    filters |= {
        "weight": {"values": ["Infinity", 1e-7, None]},
        "star": {"values": ["a*"]},
        "on": {"values": [True]},
    }
    reader.set(view="tables", instance=None, filters=filters)
    (table,) = made_by(reader.lines("#live-table"), tmp_path)[0].main_tables
    assert reader.cells("#live-table") == texts(table)
    assert [row[0] for row in reader.rows_of_csv("#live-table")[1:-1]] == ["'=1+1", *NAMES[2:4]]

    require("pdflatex", "pdftotext")
    reader.set(solvers=NAMES[:1])
    body = reader.download("#live-table", "LaTeX").decode("ascii")
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode", "paper.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    printed = subprocess.check_output(["pdftotext", "-layout", "paper.pdf", "-"], cwd=tmp_path, text=True)
    assert all(part in printed for part in ("=1+1", "[x]$x", "</script>", "Filter: solver: <b>a"))


def test_on_a_phone_numbers_are_in_sight_and_only_tables_scroll(read, odd):
    reader = read(odd, width=360)
    for state in (
        {},
        {"view": "tables"},
        {"view": "figures"},
        {"view": "instances"},
        {"instance": NAMES[3:4]},
    ):
        reader.set(**state)
        assert reader.page.evaluate("document.documentElement.scrollWidth") == 360, state
        if state.get("view") != "figures":
            box = reader.page.locator("td:not(.name)").locator("visible=true").first.bounding_box()
            assert box["x"] + box["width"] <= 360, state


def test_by_keyboard_alone(read, plain):
    reader = read(plain)
    page = reader.page

    def press_on(selector, key="Enter"):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                page.keyboard.press(key)
                return settle(page)
        raise AssertionError(f"Tab does not reach {selector}")

    press_on("#view-instances")
    press_on("#filter-solver")
    press_on(".choices input", "Space")
    page.keyboard.press("Escape")
    assert "2 solvers" in reader.text(".scope")
    press_on("#live-instances a")
    assert reader.text("#instance-name") == "i0"
    press_on(".legend button")
    assert page.locator("#live-progress .plot").evaluate(TRACES)[0] is False


def test_without_scripts_and_in_print_the_whole_report_is_there(read, plain, odd, tmp_path):
    reader = read(plain, scripts=False)
    parts = ["it broke", "exact ranks first", "1 second instance", "Significance on", "i59", "Runs by status"]
    assert [part for part in parts if part not in reader.text()] == []
    assert reader.page.locator("img").locator("visible=true").count() == 1

    require("pdftotext")

    def printed(reader):
        reader.page.pdf(path=tmp_path / "page.pdf")
        return subprocess.check_output(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], text=True)

    text = printed(read(plain))
    assert [part for part in parts if part not in " ".join(text.split())] == []
    reader = read(
        odd, state={"view": "tables", "table": {"statistics": ["time.mean.", "par10.max.", "gap.mean."]}}
    )
    words = printed(reader).split()
    numbers = [cell.strip("*").split()[0] for row in reader.cells("#live-table") for cell in row[1:]]
    assert all(words.count(own) >= numbers.count(own) for own in numbers)


def test_an_unfinished_sweep_reaches_the_instances_that_tables_leave_out(read, tmp_path):
    rows = [
        run("a", 1, "optimal", 5),
        run("b", 1, "feasible", 6),
        run("a", 2, "optimal", 7),
        run("b", 2, "pending"),
    ]
    criterion = {"of": "lb_gap", "bound": {"solver": "b"}}
    schedlab.report(
        write_folder(tmp_path, rows), config={"figures": False, "summary": False, "criterion": criterion}
    )
    reader = read(tmp_path, state={"view": "no such view"})
    assert "unfinished" in reader.text("#notices")
    reader.click("#view-instances")
    assert [row[0] for row in reader.cells("#live-instances")] == ["1"]
    reader.click("#waiting a")
    assert reader.cells("#live-runs") == [["a", "0", "optimal", "7", "7", "0.00", "1.000"]]
    assert "still to come" in reader.text()
    reader.set(view="overview", solvers=["b"])
    assert "The page cannot compute" in reader.text("#live")


def test_beyond_its_size_the_page_sums_up_and_says_so(read, plain, tmp_path, monkeypatch):
    monkeypatch.setattr(roster, "MOST_RUNS", 300)
    monkeypatch.setattr(roster, "SAMPLED_RUNS", 60)
    schedlab.report(plain, out=tmp_path, config={"figures": False})
    reader = read(tmp_path)
    assert "filters sweeps of up to 300 runs, and this one has 364" in reader.text()
    assert "On 60 toy instances" in reader.text()
    assert reader.text("#filters") == ""
    reader.click("#view-instances")
    names = [row[0] for row in reader.cells("#live-instances")]
    assert "i1" in names
    assert len(names) <= 10
