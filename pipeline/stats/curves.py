"""The points behind the figures. Each function takes runs whose solvers all met the same instances."""

from typing import NamedTuple

import numpy as np
import polars as pl
from polars import col

from pipeline.stats import traces
from pipeline.stats.inference import Sample
from pipeline.stats.measures import ANSWERED, measured
from pipeline.stats.runs import Runs
from pipeline.stats.statistic import Statistic

POINTS = 400
"""The most points of one curve."""
CLOCK_FLOOR = 1e-3
"""Seconds. A ratio of shorter times is noise."""
_SHARE = 1 / pl.len().over("_solver", "_unit")
_NEEDS_PROOF = ("time", "par2", "par10", "cpu_time", "peak_memory")


class Curve(NamedTuple):
    x: Sample
    y: Sample


def needs_proof(statistic: Statistic) -> bool:
    """The cost of a search counts only with a proof; any other measure needs just an answer."""
    return statistic.name in _NEEDS_PROOF or not statistic.built_in


def by_instance(runs: Runs, statistic: Statistic) -> pl.DataFrame:
    """For each solver and instance, the joined `_value`, and `_success`: whether every repeat ended well."""
    frame = measured(runs.frame, statistic, pl.lit(True))
    success = (col("_proven") if needs_proof(statistic) else ANSWERED) & col("_value").is_not_null()
    frame = frame.select("_solver", "_unit", "_value", _success=success)
    if runs.repeated:
        frame = frame.group_by("_solver", "_unit").agg(
            getattr(col("_value"), statistic.join)(),
            col("_success").any() if statistic.seeds == "best" else col("_success").all(),
        )
    return frame


def profile(runs: Runs, statistic: Statistic) -> dict[int, Curve]:
    """Dolan and Moré's profile: the percentage of instances within each factor of the best solver."""
    floor = CLOCK_FLOOR if statistic.measure.kind == "seconds" else None
    counted = pl.when("_success").then(col("_value").clip(lower_bound=floor) if floor else col("_value"))
    frame = by_instance(runs, statistic).with_columns(_value=counted)
    value, least = col("_value"), col("_value").min().over("_unit")
    factor = pl.when(value == least).then(1.0).otherwise(1 + (value - least) / least.abs())
    return _cumulative(frame.select("_solver", x=factor, weight=pl.lit(100 / frame["_unit"].n_unique())))


def solved(runs: Runs, statistic: Statistic) -> dict[int, Curve]:
    """The number of instances proven within each time, or within each value of a counter."""
    frame = measured(runs.frame, statistic, pl.lit(True))
    return _cumulative(frame.select("_solver", x=pl.when("_proven").then("_value"), weight=_SHARE))


def time_to_target(runs: Runs, gap: float) -> dict[int, Curve]:
    """The percentage of runs within `gap` % of the best known value over time. Instances weigh alike."""
    frame = runs.frame.filter(col("_best").is_not_null())
    moments = traces.time_to_target(frame, gap).clip(lower_bound=1e-5)
    return _cumulative(frame.select("_solver", x=moments, weight=100 * _SHARE / col("_unit").n_unique()))


def quartiles(runs: Runs, statistic: Statistic) -> pl.DataFrame:
    """For each `_solver` the `five` numbers of a box, and how many runs are `charged` and `undefined`.

    They are those of the runs, or with `seeds` of the instances.
    """
    frame = measured(runs.frame, statistic, pl.lit(True))
    counts = frame.group_by("_solver").agg(
        charged=col("_charged").sum(), undefined=col("_value").null_count()
    )
    values = by_instance(runs, statistic) if statistic.seeds else frame
    five = pl.concat_list(col("_value").quantile(share / 4, "linear") for share in range(5))
    return values.group_by("_solver").agg(five=five.explode()).join(counts, on="_solver").sort("_solver")


def gap_over_time(runs: Runs) -> dict[int, Curve]:
    """The mean primal gap, in %, after each time."""
    frame = runs.frame
    weights = frame.select("_solver", weight=100 * _SHARE / col("_unit").n_unique())
    drops = []
    for chunk in traces.gap_drops(frame):
        chunk = chunk.hstack(weights[chunk["run"]])
        each = chunk.group_by("_solver", x=_rounded_up(col("moment").clip(lower_bound=1e-5)))
        drops.append(each.agg(weight=(col("drop") * col("weight")).sum()))
    idle = weights.select(col("_solver").unique(), x=pl.lit(None, pl.Float64), weight=0.0)
    fallen = _cumulative(pl.concat([*drops, idle]))
    return {solver: Curve(x, (100 - y).round(9).clip(min=0)) for solver, (x, y) in fallen.items()}


def _rounded_up(moment: pl.Expr) -> pl.Expr:
    """To the next of 100 steps a decade."""
    return 10 ** ((100 * moment.log10()).round(9).ceil() / 100)


def _cumulative(points: pl.DataFrame) -> dict[int, Curve]:
    """By solver, the weight up to each finite `x`. A long curve is thinned evenly along both axes."""
    curves = {}
    for (solver,), group in points.partition_by("_solver", as_dict=True).items():
        steps = group.filter(col("x").is_finite()).group_by("x").agg(col("weight").sum()).sort("x")
        x, y = steps["x"].to_numpy(), steps["weight"].cum_sum().round(9).to_numpy()
        if len(x) > POINTS:
            upwards = np.linspace(0, len(x) - 1, POINTS // 2).round().astype(int)
            across = np.searchsorted(x, np.geomspace(max(x[0], 1e-9), max(x[-1], 1e-9), POINTS // 2))
            kept = np.union1d(upwards, across.clip(max=len(x) - 1))
            x, y = x[kept], y[kept]
        curves[solver] = Curve(x, y)
    return curves
