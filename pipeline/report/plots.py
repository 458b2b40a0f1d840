"""Each kind of figure, from the runs of one ranking."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import polars as pl
from polars import col

from pipeline.report.figure import Chart, Series
from pipeline.report.grid import select
from pipeline.report.legend import in_common, legend
from pipeline.report.spec import FigureSpec, ReportSpec
from pipeline.report.table import CHARGED, LEFT_OUT
from pipeline.report.wording import counted, heading, listed, printable
from pipeline.stats import curves, inference, significance
from pipeline.stats.filters import require
from pipeline.stats.measures import measured
from pipeline.stats.ranking import STANDARD, Contest, sample
from pipeline.stats.runs import numbered
from pipeline.stats.statistic import Statistic
from pipeline.stats.summaries import Grouping, evaluate, summarise
from problems.errors import InputError

MOST_SERIES = 12
MOST_ROWS = 40
"""Solvers in a figure that gives each a line of text."""
MOST_STEPS = 30
MOST_DOTS = 2000


def leaders(contest: Contest, most: int, among: Sequence[str] = ()) -> list[str]:
    """Those that rank first, but each key of the config before a second point of any grid."""
    solvers = [solver for solver in contest.solvers if solver in (among or contest.solvers)]
    if len(solvers) <= most:
        return solvers
    keys = dict(contest.runs.frame.select("solver", "solver_key").unique("solver").rows())
    firsts = {keys[solver]: solver for solver in reversed(solvers)}.values()
    chosen = sorted(solvers, key=lambda solver: solver not in (*solvers[:2], *firsts))[:most]
    return [solver for solver in solvers if solver in chosen]


class Plotter:
    """`solvers` are those to draw, best first; all the contest's still count for ranks and factors."""

    def __init__(
        self, spec: FigureSpec, contest: Contest, report: ReportSpec, solvers: Sequence[str]
    ) -> None:
        self.spec, self.contest, self.report, self.runs = spec, contest, report, contest.runs
        self.limit: Any = self.runs.frame["time_limit"].max()
        self.solvers = solvers
        self.shown = sorted(self.runs.solvers.index(name) for name in solvers)
        self.legend = legend([self.runs.solvers[index] for index in self.shown], report.labels)

    def chart(self) -> Chart:
        """The figure of the spec's kind, from the method of that name."""
        chart: Chart = getattr(self, self.spec.kind)()
        if self.spec.kind == "scatter":
            return chart
        if common := in_common(self.solvers):
            chart = replace(chart, caption=f"{chart.caption} Throughout, {listed(common, 99)}.")
        if len(self.solvers) < len(self.contest.solvers):
            share = f"{len(self.solvers)} of {len(self.contest.solvers)} solvers"
            return replace(chart, legend=f"{self.legend.title} ({share})" if self.legend.title else share)
        return replace(chart, legend=self.legend.title)

    def profile(self) -> Chart:
        """For each factor, the share of instances on which a solver is within it of the best."""
        statistic = self._y("time")
        name = self._heading(statistic).split(" (")[0]
        caption = (
            f"Performance profile: the share of the {counted(self.contest.instances, 'instance')} on which "
            f"a solver's {name} is within a factor of the best solver's. Higher is better."
        )
        series = self._curves(curves.profile(self.runs, statistic))
        wide = any(x > 4 for line in series for x in line.x)
        return Chart("profile", f"factor of the best {name}", "instances (%)", series, caption, wide, top=100)

    def solved(self) -> Chart:
        """The number of instances proven optimal or infeasible, against time or another measure."""
        statistic = Statistic(of=self.spec.x or "time").among_columns(self.runs.frame.columns)
        count = self.contest.instances
        caption = f"Instances proven optimal or infeasible, of {count:,}. Higher is better."
        series = self._curves(curves.solved(self.runs, statistic))
        limit = self.limit if statistic.name == "time" else None
        return Chart(
            "solved", self._heading(statistic), "instances proven", series, caption, limit=limit, top=count
        )

    def gap(self) -> Chart:
        """The mean primal gap against time."""
        caption = (
            "The mean primal gap over time; a run counts as 100% until it has a schedule. Lower is better."
        )
        series = self._curves(curves.gap_over_time(self.runs))
        return Chart("gap", "time (s)", "mean primal gap (%)", series, caption, True, True, self.limit, 100)

    def time_to_target(self) -> Chart:
        """How soon the solvers come within a target gap of the best known value."""
        if self.runs.frame["_best"].is_null().all():
            raise InputError("no instance has a best known value to aim at")
        target = self._usual_gap() if self.spec.target is None else self.spec.target
        goal = f"within {target:g}% of the best known value" if target else "at the best known value"
        caption = (
            f"Time to target: the share of all runs, failed ones too, that are {goal}. Higher is better."
        )
        series = self._curves(curves.time_to_target(self.runs, target))
        return Chart(
            "time_to_target", "time (s)", f"runs {goal} (%)", series, caption, limit=self.limit, top=100
        )

    def box(self) -> Chart:
        """The quartiles of a measure for each solver, by default of the gap."""
        statistic = self._y("gap")
        boxes = {row["_solver"]: row for row in curves.quartiles(self.runs, statistic).iter_rows(named=True)}
        series, marked = [], False
        for index in map(self.runs.solvers.index, self.solvers):
            box = boxes[index]
            counts = ((CHARGED, box["charged"]), (LEFT_OUT, box["undefined"]))
            marks = "".join(f" {mark}{count}" for mark, count in counts if count)
            line = self._series(index, [round(value, 9) for value in box["five"] if value is not None], [])
            series.append(line._replace(label=line.label + marks))
            marked |= bool(marks)
        caption = (
            f"The least value, quartiles and largest value over {'instances' if statistic.seeds else 'runs'}."
        )
        caption += f" {CHARGED}k: k runs are charged; {LEFT_OUT}k: k runs have no value." * marked
        wide = statistic.measure.kind == "seconds" and _spans(pl.Series([x for s in series for x in s.x]), 30)
        return Chart("box", self._heading(statistic), "solver", series, caption, wide)

    def critical_difference(self) -> Chart:
        """The solvers' mean ranks, and which of them do not differ significantly."""
        statistic = self._y("rank") if self.spec.y else STANDARD["rank"]
        table = significance.complete(sample(self.contest, statistic))
        (instances, count), least = table.shape, significance.FEWEST_FOR_RANKS
        if count < 2 or instances < least:
            raise InputError(f"it needs 2 solvers with values on {least} distinct instances")
        ranks = dict(
            zip(self.contest.solvers, inference.ranked(table).mean(axis=0).round(9).tolist(), strict=True)
        )
        order = sorted(self.solvers, key=ranks.__getitem__)
        critical = inference.critical_difference(self.report.alpha, instances, count)
        differ = inference.friedman(table).p < self.report.alpha
        caption = (
            f"Mean ranks on {counted(instances, 'instance')}. A bar joins solvers that Friedman's "
            f"and Nemenyi's tests cannot tell apart at the {100 * self.report.alpha:g}% level. "
            "CD is the critical difference."
        )
        name = "objective" if statistic.built_in and statistic.name == "rank" else self._heading(statistic)
        return Chart(
            "critical_difference",
            f"mean rank by {name}",
            "solver",
            [self._series(self.runs.solvers.index(solver), [ranks[solver]], []) for solver in order],
            caption,
            log_x=False,
            limit=round(critical, 6),
            top=count,
            groups=_alike([ranks[solver] for solver in order], critical if differ else math.inf),
        )

    def scaling(self) -> Chart:
        """A statistic against a column, by default the running time against the size."""
        column, statistic = self.spec.x or "size", self._y("elapsed.sgm")
        label, seconds = (
            printable(self.report.labels.get(column, column)),
            statistic.measure.kind == "seconds",
        )
        x, categories, grouped = _axis(require(self.runs.frame, column))
        caption = f"The {self._heading(statistic)} against {label}. A hollow mark has runs that are "
        longest = "longest " * (self.runs.frame["time_limit"].drop_nulls().n_unique() > 1)
        caption += f"not proven; a dotted line is the {longest}limit." if seconds else "charged or left out."
        caption += (
            f" Instances are grouped into {MOST_STEPS} ranges at most, each drawn at its median." * grouped
        )
        cells = self._cells(statistic, x)
        series = [
            self._series(solver, *(c.to_list() for c in cells.filter(_solver=solver).drop("_solver")))
            for solver in self.shown
        ]
        return Chart(
            "scaling",
            label,
            self._heading(statistic),
            series,
            caption,
            log_x=not categories and _spans(cells["_x"], 30),
            log_y=_spans(cells["value"], 30),
            limit=self.limit if statistic.name in ("time", "elapsed") and not statistic.counts else None,
            categories=[printable(name) for name in categories],
        )

    def scatter(self) -> Chart:
        """Two solvers against each other, with a point for each instance."""
        statistic = self._y("time")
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
        log = _spans(pl.concat([x, y]), 10)
        limit = self.limit if statistic.name in ("time", "elapsed") else None
        axes, units = (f"{names[0]}: {measure}", f"{names[1]}: {measure}"), points["_unit"].to_list()
        return Chart("scatter", *axes, [dots], caption, log, log, limit, units=units)

    def _cells(self, statistic: Statistic, x: pl.Expr) -> pl.DataFrame:
        """For each `_solver` and `_x`, the `value` and whether its mark is hollow."""
        frame = self.runs.frame.with_columns(_x=x.cast(pl.Float64))
        grouping = Grouping(numbered(frame, "_solver", "_x"), frame["_x"], self.runs.repeated)
        each = evaluate(frame, statistic, col("_x").is_not_null())
        cells = summarise(each, statistic, grouping, self.report.shift)
        points = frame.select("_solver", "_x", col("_proven").all().over("_solver", "_x"))
        cells = cells.hstack(points[cells["_cell"]]).drop_nulls("value").sort("_x")
        hollow = (
            ~col("_proven") if statistic.measure.kind == "seconds" else col("charged") + col("undefined") > 0
        )
        return cells.select("_solver", "_x", col("value").round_sig_figs(9), hollow)

    def _usual_gap(self) -> float:
        """The median gap of the first two solvers, rounded up to one digit: half their runs reach it."""
        frame = measured(self.runs.frame, Statistic(of="gap"), pl.lit(True))
        gaps = (
            frame.filter(col("solver").is_in(self.solvers[:2]), ~col("_charged"))["_value"]
            .drop_nulls()
            .to_list()
        )
        median = sorted(gaps)[len(gaps) // 2] if gaps else 0
        step = 10.0 ** math.floor(math.log10(median)) if median > 0 else 1.0
        return round(math.ceil(median / step) * step, 12)

    def _y(self, default: str) -> Statistic:
        return (self.spec.y or Statistic(of=default)).among_columns(self.runs.frame.columns)

    def _heading(self, statistic: Statistic) -> str:
        return heading(statistic, self.report.labels)

    def _curves(self, found: dict[int, curves.Curve]) -> list[Series]:
        return [
            self._series(solver, found[solver].x.tolist(), found[solver].y.tolist()) for solver in self.shown
        ]

    def _series(
        self, solver: int, x: list[float], y: list[float], hollow: list[bool] | None = None
    ) -> Series:
        place = self.shown.index(solver)
        # A figure of only some of a few solvers leaves each its colour.
        everyone = sorted(map(self.runs.solvers.index, self.contest.solvers))
        style = everyone.index(solver) if len(everyone) <= MOST_SERIES else place
        return Series(self.legend.entries[place], style, x, y, hollow)


def _axis(values: pl.Series) -> tuple[pl.Expr, list[str], bool]:
    """Where each run goes along the axis, the names of those places, and whether values were grouped."""
    x = col(values.name)
    if not values.dtype.is_numeric():
        categories = values.drop_nulls().cast(pl.String).unique(maintain_order=True).to_list()
        if len(categories) > MOST_STEPS:
            raise InputError(f"column {values.name!r} has over {MOST_STEPS} values that are not numbers")
        return x.cast(pl.String).cast(pl.Enum(categories)).to_physical(), categories, False
    if values.n_unique() > MOST_STEPS:
        return x.median().over((x.rank("min") - 1).cast(pl.Int64) * MOST_STEPS // pl.len()), [], True
    return x, [], False


def _alike(ranks: Sequence[float], critical: float) -> list[tuple[int, int]]:
    """The longest runs of the rising `ranks` that span no more than `critical`."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = sum(other - rank <= critical for other in ranks) - 1
        if last > max(first, groups[-1][1] if groups else 0):
            groups.append((first, last))
    return groups


def _spans(values: pl.Series, factor: float) -> bool:
    """Whether the values are positive and far enough apart for a logarithmic axis."""
    return len(values) > 0 and bool(0 < values.to_numpy().min() * factor <= values.to_numpy().max())
