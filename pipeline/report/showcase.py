"""The instances that the page shows one by one, each with its runs and its best schedule."""

import math
from typing import Any, NamedTuple

import polars as pl
from polars import col

from pipeline.outcome import FAILED
from pipeline.report.lanes import Layout, lay_out
from pipeline.report.sweeps import Sweeps
from pipeline.stats.measures import measured
from pipeline.stats.statistic import Statistic

MOST_INSTANCES = 200
MOST_RUNS = 3000
MOST_BARS = 20_000
"""In all Gantt charts of a page."""
BARS_A_CHART = 1000
MOST_BYTES = 3_000_000
"""Of the instances that are read to draw them."""


class Exhibit(NamedTuple):
    runs: list[dict[str, Any]]
    more_runs: int
    best: dict[str, Any] | None
    layout: Layout | None
    ticks: list[float]


def exhibits(sweeps: Sweeps) -> list[Exhibit]:
    """Instances with a contradiction or a failure go first. The others are spread evenly over the sweep."""
    frame = sweeps.runs.everything
    if frame.is_empty():
        return []
    trouble = 2 * col("_refuted").any().cast(pl.Int8) + col("status").is_in(FAILED).any().cast(pl.Int8)
    units = frame.group_by("_unit").agg(trouble=trouble, runs=pl.len()).sort("_unit")
    room = max(min(MOST_INSTANCES, MOST_RUNS * units.height // frame.height), 10)
    troubled = units.filter(col("trouble") > 0).sort("trouble", descending=True, maintain_order=True)
    chosen = troubled["_unit"].head(room if units.height <= room else room // 2).to_list()
    others = units.filter(~col("_unit").is_in(chosen))["_unit"]
    count = min(len(others), room - len(chosen))
    chosen += others.gather([index * len(others) // count for index in range(count)]).to_list()

    frame = measured(frame.filter(col("_unit").is_in(chosen)), Statistic(of="gap"), pl.lit(True))
    frame = (
        frame.drop("^trace_.*$")
        .sort("_solver", "seed")
        .with_columns(gap=pl.when(~col("_charged")).then("_value"))
    )
    groups, painter = frame.partition_by("_unit", as_dict=True), _Painter(sweeps)
    shown = []
    for group in (groups[unit,] for unit in chosen):
        ranked = group.drop_nulls("objective").sort("objective", ~col("_proven"), "time")
        best = ranked.row(0, named=True) if ranked.height else None
        layout = painter.layout(best) if best else None
        runs = group.head(MOST_RUNS // 10).to_dicts()
        shown.append(Exhibit(runs, group.height - len(runs), best, layout, _ticks(layout) if layout else []))
    return shown


class _Painter:
    """Lays out schedules until the page's budget is spent."""

    def __init__(self, sweeps: Sweeps) -> None:
        self._sweeps, self._bars, self._bytes = sweeps, MOST_BARS, MOST_BYTES
        self._sizes = {e.id: e.length for folder in sweeps.folders.values() for e in folder.plan.instances}

    def layout(self, run: dict[str, Any]) -> Layout | None:
        folder, size = self._sweeps.folder(run.get("_folder")), self._sizes[run["instance_id"]]
        if self._bars <= 0 or size > self._bytes:
            return None
        self._bytes -= size
        try:
            schedule, instance = folder.schedule(run["run_id"]), folder.instance(run["instance_id"])
        except (OSError, ValueError):
            return None
        layout = None if schedule is None else lay_out(instance, schedule, BARS_A_CHART)
        self._bars -= len(layout.bars) if layout else 0
        return layout


def _ticks(layout: Layout) -> list[float]:
    span = layout.end - layout.start
    power = 10 ** math.floor(math.log10(span / 8))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if span / (factor * power) <= 8)
    return [
        index * step for index in range(math.ceil(layout.start / step), math.floor(layout.end / step) + 1)
    ]
