"""Size and speed of report.html for a large sweep, in a headless Chromium.

The sweep is the synthetic one of benchmarks/report.py, with a schedule for each run. The page is usable when
its first view is drawn, plot included. A filter takes from its click to the frame after the new view is
drawn. The baseline is the page of a sweep of 400 runs, which costs little but the browser and plotly.js.

    python -m benchmarks.page [--short] [--runs N]
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import Browser, Page

import schedlab
from benchmarks.browser import chromium, settle
from benchmarks.report import SOLVERS, finish, make_folder

BASELINE_RUNS = 400
VIEWS = {
    "Overview": {"view": "overview"},
    "Tables": {"view": "tables"},
    "Figures": {"view": "figures"},
    "gap over time": {"view": "figures", "figure": {"kind": "gap"}},
    "scatter plot": {"view": "figures", "figure": {"kind": "scatter"}},
    "Instances": {"view": "instances"},
}
DRAWN = """new Promise(function check(done) {
    const busy = !document.documentElement?.matches(".scripted:not([aria-busy])");
    if (busy) setTimeout(check, 2, done);
    else requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000)));
})"""
TICK = f"""async box => {{
    const began = performance.now() / 1000;
    box.click();
    return await {DRAWN} - began;
}}"""
NAMES_ON_EVERY_PAGE = """() => {
    const names = new Set(), next = () => document.querySelectorAll(".pages button")[2];
    for (let before = -1; names.size > before; next().click()) {
        before = names.size;
        for (const link of document.querySelectorAll("#live-instances a")) names.add(link.textContent);
    }
    return [...names];
}"""


def make_page(path: Path, runs: int) -> Path:
    make_folder(path, runs, schedules=True)
    finish(path)
    schedlab.report(path)
    return path / "report.html"


def opened(browser: Browser, file: Path, state: dict | None = None) -> tuple[Page, float]:
    """In a context of its own, so with no cache; and the seconds until it was usable."""
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    page.add_init_script(f"window.usable = {DRAWN}")
    page.goto(file.as_uri() + (f"#{quote(json.dumps(state))}" if state else ""), timeout=120_000)
    return page, page.evaluate("window.usable")


def seconds_to_open(browser: Browser, file: Path, repeats: int) -> float:
    found = []
    for _ in range(repeats):
        page, seconds = opened(browser, file)
        page.context.close()
        found.append(seconds)
    return statistics.median(found)


def seconds_to_filter(page: Page, state: dict, repeats: int) -> list[float]:
    """Each click drops one more class, which leaves nearly all the runs to be summed up."""
    page.evaluate(
        "async state => (await import('state')).change(state)", {"filters": {}, "figure": {}} | state
    )
    settle(page)
    page.click("#filter-instance_class")
    found = [page.locator(".choices input").nth(index).evaluate(TICK) for index in range(repeats)]
    if "Filter: instance_class" not in page.inner_text("#live .scope"):
        raise SystemExit("the filter did not take")
    return found


def reached(browser: Browser, file: Path) -> int:
    """The instances that the list has a link to. The last one must open."""
    page, _ = opened(browser, file, {"view": "instances"})
    names = page.evaluate(NAMES_ON_EVERY_PAGE)
    page.locator("#live-instances a").last.click()
    settle(page)
    if (
        page.inner_text("#instance-name") != names[-1]
        or page.locator("#live-runs tbody tr").count() != SOLVERS
    ):
        raise SystemExit("the last instance did not open")
    page.context.close()
    return len(names)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--runs", type=int, default=100_000, metavar="N", help="the size of the sweep")
    options = parser.parse_args()
    if options.runs < BASELINE_RUNS or options.runs % SOLVERS:
        parser.error(f"--runs must be a multiple of {SOLVERS}, and at least {BASELINE_RUNS}")
    sizes, repeats = ([BASELINE_RUNS], 1) if options.short else (sorted({BASELINE_RUNS, options.runs}), 5)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        files = {runs: make_page(Path(folder, str(runs)), runs) for runs in sizes}
        print(f"{'runs':>9}{'MB':>7}{'usable s':>10}{'/ baseline':>12}")
        opening = {runs: seconds_to_open(browser, file, repeats) for runs, file in files.items()}
        for runs, seconds in opening.items():
            size = files[runs].stat().st_size / 1e6
            print(f"{runs:9,}{size:7.2f}{seconds:10.2f}{seconds / opening[BASELINE_RUNS]:12.2f}")
        print(f"\n{'runs':>9}  {'a filter in':15}{'median s':>9}{'most s':>8}{'median / baseline':>19}")
        baseline: dict[str, float] = {}
        for runs, file in files.items():
            page, _ = opened(browser, file)
            for name, state in VIEWS.items():
                median = statistics.median(found := seconds_to_filter(page, state, repeats))
                ratio = median / baseline.setdefault(name, median)
                print(f"{runs:9,}  {name:15}{median:9.3f}{max(found):8.3f}{ratio:19.2f}", flush=True)
            page.context.close()
        count = reached(browser, files[sizes[-1]])
        print(f"\nThe list reached {count:,} of {sizes[-1] // SOLVERS:,} instances.")


if __name__ == "__main__":
    main()
