"""From runs to the cells of a table: repeats are averaged, and then the instances are summed up."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl
from polars import col

from pipeline.stats.filters import matching, require
from pipeline.stats.inference import bootstrap
from pipeline.stats.measures import ANSWERED, FINISHED, measured
from pipeline.stats.runs import Runs
from pipeline.stats.statistic import Statistic
from problems.errors import InputError

EVERY_RUN = col("_unit").is_not_null()


@dataclass(frozen=True)
class Grouping:
    """Integer columns of the runs' frame. `cell` names a cell; cells equal in `contest` are compared."""

    cell: Sequence[str]
    contest: Sequence[str] = ()
    pooled: bool = False
    """A cell may hold several solvers' runs on one instance."""


def per_instance(runs: Runs, statistic: Statistic, scope: pl.Expr, grouping: Grouping) -> pl.DataFrame:
    """One row for each instance of each cell, with its `_value` and counts of runs.

    `_counted` is false for an instance that `over` leaves out.
    """
    for column in statistic.per:
        require(runs.frame, column)
    frame = runs.frame.with_columns(_scope=scope, _kept=scope & matching(runs.frame, statistic.where))
    frame = measured(frame, statistic, col("_scope"))
    keys = list(dict.fromkeys([*grouping.cell, *grouping.contest, *statistic.per, "_unit", "_content"]))
    counted = _counted(statistic, grouping)
    frame = frame.select(*keys, "_kept", "_value", "_charged", _counted=counted).filter("_kept")
    frame = frame.select(
        *keys,
        "_counted",
        _value=pl.when("_counted").then("_value"),
        _runs=col("_counted").cast(pl.UInt32),
        _charged=(col("_charged") & col("_counted")).cast(pl.UInt32),
        _undefined=(col("_value").is_null() & col("_counted")).cast(pl.UInt32),
    )
    if not (runs.repeated or grouping.pooled):
        return frame
    return frame.group_by(keys, maintain_order=True).agg(
        col("_counted").any(), col("_value").mean(), col("_runs", "_charged", "_undefined").sum()
    )


def summarise(
    runs: Runs, statistic: Statistic, scope: pl.Expr, grouping: Grouping, shift: float = 1.0
) -> pl.DataFrame:
    """One row a cell.

    `value` rests on `n` of the cell's `met` instances; `charged` and `undefined` count runs. `met_hash` and
    `n_hash` are equal for two cells when those sets of instances are. `low` and `high` are the interval.
    """
    instances = per_instance(runs, statistic, scope, grouping)
    keys = list(dict.fromkeys([*grouping.cell, *grouping.contest]))
    value, mark = col("_value"), col("_unit").hash() // 2**24
    if statistic.summary == "sgm" and instances.select((value + shift <= 0).any()).item():
        raise InputError(f"{statistic.of}: a shifted geometric mean needs values above {-shift:g}")
    cells = instances.with_columns(_mark=mark, _valued=mark * value.is_not_null()).group_by(keys)
    summary = cells.agg(
        value=_summary(value, statistic.summary, shift),
        n=value.count(),
        met=pl.len(),
        runs=col("_runs").sum(),
        charged=col("_charged").sum(),
        undefined=col("_undefined").sum(),
        met_hash=col("_mark").sum(),
        n_hash=col("_valued").sum(),
    )
    if statistic.per:
        classes = instances.group_by(*dict.fromkeys([*keys, *statistic.per])).agg(value.mean())
        values = classes.group_by(keys).agg(value=_summary(value, statistic.summary, shift))
        summary = summary.drop("value").join(values, on=keys)
    real = col("runs") > col("charged") + col("undefined")
    summary = summary.with_columns(value=pl.when(real).then("value"))
    if statistic.interval:
        summary = summary.join(_intervals(instances, keys, statistic.summary, shift), on=keys, how="left")
    return summary


def _counted(statistic: Statistic, grouping: Grouping) -> pl.Expr:
    over = statistic.over or "all"
    own = FINISHED if over.startswith("solved") else ANSWERED if over.startswith("answered") else EVERY_RUN
    if not over.endswith("_by_all"):
        return own
    instance, solver = [*grouping.contest, "_unit"], col("_solver").filter("_kept").n_unique()
    everyone = solver.over(grouping.contest) if grouping.contest else solver
    return (own | ~col("_kept")).all().over(instance) & (solver.over(instance) == everyone)


def _summary(value: pl.Expr, summary: str, shift: float) -> pl.Expr:
    if summary == "sgm":
        # Equal values must give that very value, which exp and log do not.
        mean = shift * ((value / shift).log1p().mean().exp() - 1) if shift else value.log().mean().exp()
        return mean.clip(value.min(), value.max())
    if summary == "percent":
        return 100 * value.mean()
    return value.sum() if summary == "count" else getattr(value, summary)()


def _intervals(instances: pl.DataFrame, keys: list[str], summary: str, shift: float) -> pl.DataFrame:
    value = (col("_value") + shift).log() if summary == "sgm" else col("_value")
    # Sorted, so that the interval does not depend on the order in which runs finished.
    samples = instances.drop_nulls("_value").group_by(keys).agg(sample=value.sort())
    ends = [bootstrap(sample.to_numpy()) for sample in samples["sample"]]
    frame = pl.DataFrame(ends, schema={"low": pl.Float64, "high": pl.Float64}, orient="row").fill_nan(None)
    scaled = pl.all().exp() - shift if summary == "sgm" else pl.all() * (100 if summary == "percent" else 1)
    return samples.drop("sample").hstack(frame.select(scaled))
