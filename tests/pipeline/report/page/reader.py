"""Someone who reads a report's page in a browser."""

import csv
import io
import json
import shlex
from urllib.parse import quote

from benchmarks.browser import settle
from pipeline.plan.compose import load_report_section
from pipeline.report.charts import charts
from pipeline.report.contents import report_of
from pipeline.report.inputs import read_inputs
from pipeline.report.showcase import gantt_charts
from pipeline.report.sweeps import open_folders, read_sweeps

CELLS = """table => [...table.tBodies].flatMap(body => [...body.rows]).map(row =>
    [...row.cells].map(cell => cell.querySelector("b") ? `*${cell.textContent}*` : cell.textContent))"""


class Reader:
    def __init__(self, browser, out, state=None, width=1400, scripts=True):
        self.out, self.complaints = out, []
        address = (out / "report.html").as_uri()
        self.page = page = browser.new_page(
            viewport={"width": width, "height": 900}, java_script_enabled=scripts
        )
        page.on("console", lambda message: self.complaints.append(message.text))
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.on("dialog", lambda dialog: self.complaints.append(dialog.message))
        own = (address, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or self.complaints.append(request.url))
        page.goto(address + (f"#{quote(json.dumps(state))}" if state else ""))
        if scripts:
            settle(page)

    def click(self, selector):
        self.page.locator(selector).locator("visible=true").first.click()
        settle(self.page)

    def choose(self, selector, label):
        self.page.select_option(selector, label=label)
        settle(self.page)

    def type(self, selector, text):
        self.page.fill(selector, text)
        settle(self.page)

    def set(self, **state):
        """What would take many clicks."""
        self.page.evaluate("async state => (await import('state')).change(state)", state)
        settle(self.page)

    def text(self, selector="main"):
        """What is in sight of it."""
        return "\n".join(self.page.locator(selector).locator("visible=true").all_inner_texts())

    def cells(self, selector):
        """As printed, with bold as stars."""
        return self.page.eval_on_selector(selector, CELLS)

    def around(self, selector):
        """The table's or the figure's own box."""
        return self.page.locator(
            f"figure{selector}, :is(.live-table, .standings, .table):has(table{selector})"
        )

    def download(self, selector, label):
        self.page.wait_for_timeout(110)  # Chromium drops downloads beyond ten a second
        with self.page.expect_download() as download:
            self.around(selector).locator("visible=true").get_by_text(label, exact=True).dispatch_event(
                "click"
            )
        return download.value.path().read_bytes()

    def rows_of_csv(self, selector):
        return list(csv.reader(io.StringIO(self.download(selector, "CSV").decode())))

    def lines(self, selector):
        box = self.around(selector).locator("visible=true")
        box.get_by_text("report lines").dispatch_event("click")
        return box.locator(".lines pre").text_content()


def made_by(lines, place):
    """The report and the charts that `report` lines give, on the folders that their comment names."""
    (file := place / "lines.yaml").write_text(lines)
    words = shlex.split(lines.splitlines()[0].removeprefix("# "))
    assert words[:2] + words[-4:] == ["schedlab", "report", "--config", "lines.yaml", "--out", "paper"]
    folders = open_folders(words[2:-4])
    inputs = read_inputs(list(folders.values()), None, load_report_section(file))
    sweeps = read_sweeps(folders, inputs.best_values, inputs.published)
    report = report_of(sweeps, inputs)
    warn = report.warnings.append
    return report, [
        *charts(sweeps.runs, report.contests, inputs.spec, warn),
        *gantt_charts(sweeps, inputs.spec, warn),
    ]
