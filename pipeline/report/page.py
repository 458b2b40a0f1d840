"""report.html: one file that needs nothing from the network.

Its HTML is the whole report, for readers without scripts and for print. Its scripts, in templates/scripts,
arrange that by problem, and add filters and further views from the data that `explorer` packs.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl

from pipeline.report import wording
from pipeline.report.contents import Report
from pipeline.report.explorer.details import LOG_LENGTH
from pipeline.report.explorer.payload import payload
from pipeline.report.explorer.scripts import modules, plotly
from pipeline.report.figure import Chart
from pipeline.report.markup import MOST_ITEMS, render
from pipeline.report.outline import outline
from pipeline.report.recipes import Recipes
from pipeline.report.showcase import exhibits
from pipeline.report.spec import ReportSpec
from pipeline.report.sweeps import Sweeps

MOST_BYTES = 11_500_000
"""The data that a page can do without must fit into this, beside all the rest."""


def page(
    report: Report,
    sweeps: Sweeps,
    figures: Sequence[tuple[Chart, bytes]],
    spec: ReportSpec,
    out: Path | None = None,
) -> str:
    """The HTML text. `figures` pairs each chart with its picture, and `out` has the files to offer."""
    with ThreadPoolExecutor(1) as pool:
        library = pool.submit(plotly)
        frame, failures = sweeps.runs.everything, report.failures[:MOST_ITEMS]
        parts, recipes = outline(report, sweeps, figures, spec), Recipes(sweeps, spec, report.contests)
        body = render(
            "body.html",
            report=report,
            outline=parts,
            recipes=recipes,
            declared=spec.tables,
            label=lambda name: wording.shown(spec.labels.get(name, name)),
            folders=sweeps.folders,
            logs=[sweeps.folder(each.folder).log(each.run_id)[-LOG_LENGTH:] for each in failures],
            exhibits=exhibits(sweeps),
            runs=frame.height,
            instances=frame["_unit"].n_unique(),
            solvers=frame["_solver"].n_unique(),
            limits=_limits(frame),
        )
    shell = {"folders": sweeps.folders, "body": body, "modules": modules()}
    if frame.is_empty():
        return render("report.html", packs={}, **shell)
    packs = {"plotly": library.result()}
    room = MOST_BYTES - len(render("report.html", packs=packs, **shell).encode())
    return render("report.html", packs=packs | payload(sweeps, parts, spec, recipes, out, room), **shell)


def _limits(frame: pl.DataFrame) -> list[tuple[str, int, int]]:
    """The distinct limits. A solver's times that differ by instance are given as their range."""
    time, others = pl.col("time_limit"), ["memory_limit", "threads"]
    ranges = frame.group_by("_solver", *others, maintain_order=True).agg(least=time.min(), most=time.max())
    return [
        (f"{wording.span(least, most)} s{' by instance' * (least < most)}", memory, threads)
        for memory, threads, least, most in ranges.drop("_solver").unique(maintain_order=True).rows()
    ]
