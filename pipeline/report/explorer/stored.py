"""The report's own figures and files, so that the page can draw the former and offer the latter."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from pipeline.report.explorer.details import described_layout
from pipeline.report.explorer.packs import Packs, packed, packed_json
from pipeline.report.explorer.roster import Roster
from pipeline.report.figure import Chart
from pipeline.report.outline import Outline

LARGEST_FILE = 4_000_000
"""A larger one would hardly fit, and is not even read."""


def add_charts(parts: Outline, roster: Roster, packs: Packs) -> None:
    """One that does not fit stays a picture."""
    for chapter in parts.chapters:
        for chart, _ in chapter.figures:
            packs.add(texts={f"chart {chart.name}": packed_json(_described(chart, roster))}, share=0.1)


def add_files(parts: Outline, out: Path, packs: Packs) -> None:
    """The smallest first. One that does not fit stays a link into the report's folder."""
    tables = [*parts.common, *(ranking.table for ranking in parts.rankings if ranking.table.name)]
    tables += [table for chapter in parts.chapters for table in chapter.tables]
    names = [f"tables/{table.name}.{suffix}" for table in tables for suffix in ("tex", "csv")]
    names += [f"figures/{chart.name}.pdf" for chapter in parts.chapters for chart, _ in chapter.figures]
    floor = 0.75 * packs.room
    with suppress(OSError):
        for size, name in sorted(((out / name).stat().st_size, name) for name in names):
            if size <= LARGEST_FILE and packs.room > floor:
                packs.add(texts={name: packed((out / name).read_bytes())}, share=0.15)


def _described(chart: Chart, roster: Roster) -> dict[str, Any]:
    """In the form that scripts/charts.js gives its own."""
    return {
        "kind": chart.kind,
        "title": chart.title,
        "xLabel": chart.x_label,
        "yLabel": chart.y_label,
        "legend": chart.legend,
        "series": [series._asdict() for series in chart.series],
        "logX": chart.log_x,
        "logY": chart.log_y,
        "limit": chart.limit,
        "top": chart.top,
        "categories": chart.categories,
        "groups": chart.groups,
        "instances": roster.places(chart.units),
        "layout": chart.layout and described_layout(chart.layout),
    }
