"""Instances shown one by one: with their runs and best schedule on a page without scripts, and as figures."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl
from polars import col

from pipeline.core.outcome import FAILED
from pipeline.report.charts import DEFAULT_CONTESTS, MOST_FIGURES
from pipeline.report.figure import Chart, Origin
from pipeline.report.grid import select
from pipeline.report.lanes import Layout, lay_out
from pipeline.report.spec import FigureSpec, ReportSpec
from pipeline.report.sweeps import Sweeps
from pipeline.report.wording import file_name, printable
from pipeline.stats.measures import measured
from pipeline.stats.statistic import Statistic
from problems.errors import InputError

MOST_INSTANCES = 200
MOST_RUNS = 3000
MOST_BARS = 4000
"""In all Gantt charts that a page shows without scripts."""
BARS_A_CHART, BARS_A_FIGURE = 1000, 5000
MOST_BYTES = 3_000_000
"""Of the instances that are read to draw them."""


class Exhibit(NamedTuple):
    """One instance on the page: its runs, and the chart of its best schedule."""

    runs: list[dict[str, Any]]
    more_runs: int
    best: dict[str, Any] | None
    layout: Layout | None
    ticks: list[float]


def sample_of_instances(frame: pl.DataFrame, room: int) -> list[int]:
    """Instances with a contradiction or a failure go first. The others are spread evenly over the sweep."""
    trouble = 2 * col("_refuted").any().cast(pl.Int8) + col("status").is_in(FAILED).any().cast(pl.Int8)
    units = frame.group_by("_unit").agg(trouble=trouble).sort("_unit")
    troubled = units.filter(col("trouble") > 0).sort("trouble", descending=True, maintain_order=True)
    chosen = troubled["_unit"].head(room if units.height <= room else room // 2).to_list()
    others = units.filter(~col("_unit").is_in(chosen))["_unit"]
    count = min(len(others), room - len(chosen))
    return chosen + others.gather([index * len(others) // count for index in range(count)]).to_list()


def exhibits(sweeps: Sweeps) -> list[Exhibit]:
    """Those of a sample of the instances."""
    frame = sweeps.runs.everything
    if frame.is_empty():
        return []
    room = max(min(MOST_INSTANCES, MOST_RUNS * frame["_unit"].n_unique() // frame.height), 10)
    chosen = sample_of_instances(frame, room)
    frame = measured(frame[frame["_unit"].is_in(chosen).arg_true()], Statistic(of="gap"), pl.lit(True))
    frame = (
        frame.drop("^trace_.*$")
        .sort("_solver", "seed")
        .with_columns(gap=pl.when(~col("_charged")).then("_value"))
    )
    sweeps.look_up(frame)
    groups, painter = frame.partition_by("_unit", as_dict=True), Painter(sweeps, MOST_BARS)
    shown = []
    for group in (groups[unit,] for unit in chosen):
        best = _best_run(group)
        layout = painter.layout(best) if best else None
        runs = group.head(MOST_RUNS // 10).to_dicts()
        shown.append(Exhibit(runs, group.height - len(runs), best, layout, _ticks(layout) if layout else []))
    return shown


def gantt_charts(sweeps: Sweeps, report: ReportSpec, warn: Callable[[str], None]) -> Iterator[Chart]:
    """The declared ones; by default, the best schedule of each problem's first instance."""
    if report.figures is None:
        frame = sweeps.runs.frame.filter(~col("_unchecked"))
        firsts = frame.select("problem", "_unit", "objective").drop_nulls().unique("problem", keep="first")
        for problem, unit, _ in firsts.sort("_unit").head(DEFAULT_CONTESTS).rows():
            name = file_name("gantt", problem if firsts.height > 1 else "")
            runs = frame.filter(_unit=unit)
            spec = FigureSpec(kind="gantt", where={"problem": problem, "instance": runs["instance"][0]})
            yield from _gantt(name, spec, runs, Painter(sweeps), report)
    for name, spec in (report.figures or {}).items():
        try:
            groups = _asked_for(sweeps, spec) if spec.kind == "gantt" else []
        except InputError as error:
            warn(f"Figure {name} is left out: {error}")
            continue
        for group in groups:
            own = file_name(name, group["instance"][0] if len(groups) > 1 else "")
            made = _gantt(own, spec, group, Painter(sweeps, math.inf, math.inf, BARS_A_FIGURE), report)
            if not made:
                warn(f"Figure {own} is left out: its schedule cannot be read")
            yield from made


def _asked_for(sweeps: Sweeps, spec: FigureSpec) -> list[pl.DataFrame]:
    frame = select(sweeps.runs, spec.where, spec.solvers)[0].filter("_table", ~col("_unchecked"))
    frame = frame.drop_nulls("objective")
    if not 0 < (count := frame["_unit"].n_unique()) <= MOST_FIGURES:
        raise InputError(f"`where` must leave 1 to {MOST_FIGURES} instances with a schedule, not {count:,}")
    return frame.partition_by("_unit")


def _gantt(
    name: str, spec: FigureSpec, runs: pl.DataFrame, painter: "Painter", report: ReportSpec
) -> list[Chart]:
    best = _best_run(runs)
    if best is None or (layout := painter.layout(best)) is None:
        return []
    solver = report.labels.get(best["solver"], best["solver"])
    caption = printable(f"A schedule of {best['objective']:.12g} by {solver}; numbers are jobs.")
    title, origin = printable(spec.title or best["instance"]), Origin(best["problem"], spec)
    chart = Chart("gantt", "time", "lanes", [], caption, layout=layout, name=name, title=title)
    return [replace(chart, origin=origin, units=[best["_unit"]])]


def best_first(runs: pl.DataFrame) -> pl.DataFrame:
    """The runs that have a checked schedule: of equally good ones first a proven, and then the quickest."""
    checked = runs.filter(col("objective").is_not_null(), ~col("_unchecked"))
    return checked.sort("objective", ~col("_proven"), "time", maintain_order=True)


def _best_run(runs: pl.DataFrame) -> dict[str, Any] | None:
    ranked = best_first(runs)
    return ranked.row(0, named=True) if ranked.height else None


class Painter:
    """Lays out schedules until its budget is spent."""

    def __init__(
        self,
        sweeps: Sweeps,
        most_bars: float = math.inf,
        most_bytes: float = MOST_BYTES,
        bars_each: int = BARS_A_CHART,
    ) -> None:
        self._sweeps, self._bars, self._bytes, self._bars_each = sweeps, most_bars, most_bytes, bars_each

    def layout(self, run: dict[str, Any]) -> Layout | None:
        """None if the run's schedule is beyond the budget, or cannot be read."""
        folder, size = (
            self._sweeps.folder(run.get("_folder")),
            self._sweeps.instance_bytes[run["instance_id"]],
        )
        if self._bars <= 0 or size > self._bytes:
            return None
        self._bytes -= size
        try:
            schedule, instance = folder.schedule(run["run_id"]), folder.instance(run["instance_id"])
        except (OSError, ValueError):
            return None
        layout = None if schedule is None else lay_out(instance, schedule, self._bars_each)
        self._bars -= len(layout.bars) if layout else 0
        return layout


def _ticks(layout: Layout) -> list[float]:
    span = layout.end - layout.start
    power = 10 ** math.floor(math.log10(span / 8))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if span / (factor * power) <= 8)
    return [
        index * step for index in range(math.ceil(layout.start / step), math.floor(layout.end / step) + 1)
    ]
