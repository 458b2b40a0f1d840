"""What each figure shows, as plain data. Drawing it is `draw`'s job."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
from polars import col

from pipeline.identity import digest, identify
from pipeline.report.grid import select
from pipeline.report.lanes import Layout
from pipeline.report.spec import FigureSpec, ReportSpec
from pipeline.report.wording import counted, file_name, heading, printable, shown
from pipeline.stats import curves
from pipeline.stats.filters import require
from pipeline.stats.ranking import Contest, contests
from pipeline.stats.runs import Runs, numbered
from pipeline.stats.statistic import Statistic
from pipeline.stats.summaries import Grouping, evaluate, summarise
from problems.errors import InputError

MOST_SERIES = 12
MOST_FIGURES = 24
"""Of one declaration."""
DEFAULT_CONTESTS = 6
MOST_STEPS = 30
MOST_DOTS = 2000
_DRAWING = ("canvas.py", "draw.py", "gantt.py", "palette.py")


class Series(NamedTuple):
    label: str
    style: int
    """The same for a solver in all figures of its problem."""
    x: list[float]
    y: list[float]
    hollow: list[bool] | None = None


@dataclass(frozen=True)
class Chart:
    kind: str
    x_label: str
    y_label: str
    series: list[Series]
    caption: str
    log_x: bool = True
    log_y: bool = False
    limit: float | None = None
    """The time limit, where an axis shows time."""
    top: float | None = None
    """The most that a curve can reach."""
    categories: list[str] = field(default_factory=list)
    layout: Layout | None = None
    """Of a Gantt chart, which has no series."""
    name: str = ""
    title: str = ""

    def identity(self) -> str:
        return identify(repr(self), _drawing_code())


@cache
def _drawing_code() -> str:
    return digest(b"".join(Path(__file__).with_name(name).read_bytes() for name in _DRAWING))


def charts(runs: Runs, ranked: list[Contest], report: ReportSpec, warn: Callable[[str], None]) -> list[Chart]:
    made = []

    def add(name: str, spec: FigureSpec, contest: Contest, parts: list[str]) -> None:
        chart = _Maker(spec, contest, report).chart()
        subject = ", ".join(parts or [contest.problem])
        title = ": ".join(filter(None, [spec.title, subject if parts or not spec.title else ""]))
        name = file_name(name, *parts)
        scales = {axis: value for axis in ("log_x", "log_y") if (value := getattr(spec, axis)) is not None}
        dots = {axis: [v for series in chart.series for v in getattr(series, axis[-1])] for axis in scales}
        if chart.kind in ("scaling", "scatter") and any(
            scales[a] and min(dots[a], default=0) <= 0 for a in dots
        ):
            warn(f"Figure {name} has values that a logarithmic axis cannot show, so it keeps its own scales.")
            scales = {}
        made.append(replace(chart, name=name, title=printable(title), **scales))

    for contest in ranked[:DEFAULT_CONTESTS] if report.figures is None else ():
        for spec in _defaults(contest):
            add(spec.kind, spec, contest, [contest.problem] * (len(ranked) > 1))
    for name, spec in (report.figures or {}).items() if ranked else ():
        try:
            for contest, parts in _parts(runs, spec, report) if spec.kind != "gantt" else ():
                add(name, spec, contest, parts)
        except InputError as error:
            warn(f"Figure {name} is left out: {error}")
    return made


def _defaults(contest: Contest) -> Iterator[FigureSpec]:
    """Those that have something to show."""
    frame, scores = contest.runs.frame, [contest.scores[solver] for solver in contest.solvers]
    proofs = any(score["proven"] for score in scores)
    if len(scores) > 1 and scores[0]["answered"]:
        yield FigureSpec(kind="profile", y=Statistic(of="time" if proofs else "objective"))
    if proofs:
        yield FigureSpec(kind="solved")
    if any(score["answered"] for score in scores):
        yield FigureSpec(kind="gap")
    if "size" in frame.columns and frame["size"].drop_nulls().n_unique() > 1:
        yield FigureSpec(kind="scaling")
    if len(scores) > 1 and scores[1]["answered"]:
        both = scores[0]["proven"] and scores[1]["proven"]
        if both or scores[1]["primal_gap"]:
            yield FigureSpec(kind="scatter", y=Statistic(of="time" if both else "primal_gap"))


def _parts(runs: Runs, spec: FigureSpec, report: ReportSpec) -> Iterator[tuple[Contest, list[str]]]:
    """The figure's runs, split so that the solvers of each part met the same instances."""
    frame, _ = select(runs, spec.where, spec.solvers)
    frame = frame.filter("_table")
    if frame.is_empty():
        raise InputError("no finished run meets its filter")
    keys = [require(frame, column).name for column in spec.split]
    if keys and frame.select(keys).n_unique() > MOST_FIGURES:
        raise InputError(f"`split` would make over {MOST_FIGURES} figures")
    several = frame["problem"].n_unique() > 1 and "problem" not in keys
    for values, part in (frame.partition_by(keys, as_dict=True) if keys else {(): frame}).items():
        named = [
            shown(value) if isinstance(value, str) else f"{report.labels.get(key, key)} = {shown(value)}"
            for key, value in zip(keys, values, strict=True)
        ]
        for contest in contests(replace(runs, frame=part), report.shift, MOST_FIGURES):
            yield contest, [contest.problem] * several + named


class _Maker:
    def __init__(self, spec: FigureSpec, contest: Contest, report: ReportSpec) -> None:
        self.spec, self.contest, self.report, self.runs = spec, contest, report, contest.runs
        self.limit: Any = self.runs.frame["time_limit"].max()
        self.shown = sorted(self.runs.solvers.index(name) for name in contest.solvers[:MOST_SERIES])

    def chart(self) -> Chart:
        chart: Chart = getattr(self, self.spec.kind)()
        if len(self.contest.solvers) > MOST_SERIES and self.spec.kind != "scatter":
            return replace(chart, caption=f"{chart.caption} Only the {MOST_SERIES} solvers that rank first.")
        return chart

    def profile(self) -> Chart:
        statistic = self.spec.y or Statistic(of="time")
        name = self._heading(statistic).split(" (")[0]
        caption = (
            f"Performance profile: the share of the {counted(self.contest.instances, 'instance')} on which "
            f"a solver's {name} is within a factor of the best solver's. Higher is better."
        )
        series = self._curves(curves.profile(self.runs, statistic))
        wide = any(x > 4 for line in series for x in line.x)
        return Chart("profile", f"factor of the best {name}", "instances (%)", series, caption, wide, top=100)

    def solved(self) -> Chart:
        statistic, count = Statistic(of=self.spec.x or "time"), self.contest.instances
        caption = f"Instances proven optimal or infeasible, of {count:,}. Higher is better."
        series = self._curves(curves.solved(self.runs, statistic))
        limit = self.limit if statistic.name == "time" else None
        return Chart(
            "solved", self._heading(statistic), "instances proven", series, caption, True, False, limit, count
        )

    def gap(self) -> Chart:
        caption = (
            "The mean primal gap over time; a run counts as 100% until it has a schedule. Lower is better."
        )
        series = self._curves(curves.gap_over_time(self.runs))
        return Chart("gap", "time (s)", "mean primal gap (%)", series, caption, True, True, self.limit, 100)

    def scaling(self) -> Chart:
        column, statistic = self.spec.x or "size", self.spec.y or Statistic(of="elapsed.sgm")
        values, x = require(self.runs.frame, column), col(column)
        categories: list[Any] = []
        label, seconds = (
            printable(self.report.labels.get(column, column)),
            statistic.measure.kind == "seconds",
        )
        caption = f"The {self._heading(statistic)} against {label}. A hollow mark has runs that are "
        caption += "not proven; a dotted line is the limit." if seconds else "charged or left out."
        if not values.dtype.is_numeric():
            categories = values.drop_nulls().cast(pl.String).unique(maintain_order=True).to_list()
            if len(categories) > MOST_STEPS:
                raise InputError(f"column {column!r} has over {MOST_STEPS} values that are not numbers")
            x = x.cast(pl.String).cast(pl.Enum(categories)).to_physical()
        elif values.n_unique() > MOST_STEPS:
            x = x.median().over((x.rank("min") - 1).cast(pl.Int64) * MOST_STEPS // pl.len())
            caption += f" Instances are grouped into {MOST_STEPS} ranges at most, each drawn at its median."
        frame = self.runs.frame.with_columns(_x=x.cast(pl.Float64))
        grouping = Grouping(numbered(frame, "_solver", "_x"), frame["_x"], self.runs.repeated)
        each = evaluate(frame, statistic, col("_x").is_not_null())
        cells = summarise(each, statistic, grouping, self.report.shift)
        points = frame.select("_solver", "_x", col("_proven").all().over("_solver", "_x"))
        cells = cells.hstack(points[cells["_cell"]])
        hollow = ~col("_proven") if seconds else col("charged") + col("undefined") > 0
        cells = (
            cells.drop_nulls("value")
            .sort("_x")
            .select("_solver", "_x", col("value").round_sig_figs(9), hollow)
        )
        series = [
            self._series(solver, *(c.to_list() for c in cells.filter(_solver=solver).drop("_solver")))
            for solver in self.shown
        ]
        wide = not categories and _spans(cells["_x"], 30)
        limit = self.limit if statistic.name in ("time", "elapsed") and not statistic.counts else None
        names = [printable(name) for name in categories]
        return Chart(
            "scaling",
            label,
            self._heading(statistic),
            series,
            caption,
            wide,
            _spans(cells["value"], 30),
            limit,
            None,
            names,
        )

    def scatter(self) -> Chart:
        statistic = self.spec.y or Statistic(of="time")
        pair = select(self.runs, {}, self.spec.solvers)[1] if self.spec.solvers else self.contest.solvers[:2]
        if len(pair) != 2 or not set(pair) <= set(self.contest.solvers):
            raise InputError("it needs exactly two solvers that met the same instances")
        values = curves.by_instance(self.runs, statistic)
        first, second = (values.filter(_solver=self.runs.solvers.index(name)) for name in pair)
        points = first.join(second, on="_unit").sort("_unit").drop_nulls()
        names = [printable(self.report.labels.get(name, name)) for name in pair]
        measure = self._heading(statistic)
        caption = f"A point for each instance; above the diagonal, {names[0]} has the lower {measure}. "
        caption += "A hollow point has an unsolved run."
        if lacking := first.height - points.height:
            caption += f" Left out for want of a value: {counted(lacking, 'instance')}."
        if points.height > MOST_DOTS:
            points = points.sample(MOST_DOTS, seed=0)
            caption += f" A random {MOST_DOTS:,} are drawn."
        x, y = points["_value"].round_sig_figs(9), points["_value_right"].round_sig_figs(9)
        dots = Series(
            "", 0, x.to_list(), y.to_list(), (~(points["_success"] & points["_success_right"])).to_list()
        )
        log, limit = (
            _spans(pl.concat([x, y]), 10),
            self.limit if statistic.name in ("time", "elapsed") else None,
        )
        return Chart(
            "scatter", f"{names[0]}: {measure}", f"{names[1]}: {measure}", [dots], caption, log, log, limit
        )

    def _heading(self, statistic: Statistic) -> str:
        return heading(statistic, self.report.labels)

    def _curves(self, found: dict[int, curves.Curve]) -> list[Series]:
        return [
            self._series(solver, found[solver].x.tolist(), found[solver].y.tolist()) for solver in self.shown
        ]

    def _series(
        self, solver: int, x: list[float], y: list[float], hollow: list[bool] | None = None
    ) -> Series:
        name = self.runs.solvers[solver]
        return Series(printable(self.report.labels.get(name, name)), self.shown.index(solver), x, y, hollow)


def _spans(values: pl.Series, factor: float) -> bool:
    """Whether the values are positive and far enough apart for a logarithmic axis."""
    return len(values) > 0 and bool(0 < values.to_numpy().min() * factor <= values.to_numpy().max())
