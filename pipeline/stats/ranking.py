"""Who wins, among solvers that met the same instances, and whether the difference is significant."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
import polars as pl
from polars import col

from pipeline.stats import inference
from pipeline.stats.inference import Sample
from pipeline.stats.measures import measured
from pipeline.stats.runs import Runs
from pipeline.stats.statistic import Statistic

CRITERIA = ("best", "answered", "proven", "primal_gap", "objective_rank", "time", "elapsed")
MORE_IS_BETTER = ("best", "answered", "proven")
ALL_PAIRS = 8
"""With more solvers than this, only the first is tested against each of the others."""


class Test(NamedTuple):
    first: str
    second: str
    measure: str
    test: str
    pairs: int
    wins: int
    losses: int
    effect: float
    """From -1 to 1, positive in favour of `first`."""
    p: float
    adjusted: float = 1.0


@dataclass(frozen=True)
class Contest:
    """The instances of one problem that exactly these solvers met."""

    problem: str
    runs: Runs
    instances: int
    solvers: list[str]
    """Best first."""
    ranks: list[int]
    scores: dict[str, dict[str, float]]
    """By solver, the mean of each criterion; for times, the shifted geometric mean."""
    tests: list[Test]
    friedman: dict[str, inference.Result]

    def decider(self, first: str, second: str) -> str | None:
        """The first criterion in which two solvers differ."""
        return next((c for c in CRITERIA if self.scores[first][c] != self.scores[second][c]), None)


def contests(runs: Runs, shift: float = 1.0, most: int | None = None) -> list[Contest]:
    return [_contest(replace(runs, frame=frame), shift) for frame in islice(fields(runs.frame), most)]


def fields(frame: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Split the runs by problem, and by the set of solvers that met the instance."""
    if frame.is_empty():
        return
    pairs = frame.select("problem", "_unit", "_solver").unique(["_unit", "_solver"])
    units = pairs.group_by("_unit").agg(col("problem").first(), field=(col("_solver").hash() // 2**24).sum())
    groups = units.sort("_unit").partition_by("problem", "field", maintain_order=True)
    for group in sorted(groups, key=lambda group: (group["problem"][0], -group.height)):
        yield frame if len(groups) == 1 else frame.filter(col("_unit").is_in(group["_unit"].implode()))


def _contest(runs: Runs, shift: float) -> Contest:
    table = _criteria(runs)
    names = [runs.solvers[index] for index in table["_solver"].unique().sort()]
    values = {c: table[c].to_numpy().reshape(len(names), -1) for c in CRITERIA}
    scores = {name: {c: _score(c, values[c][i], shift) for c in CRITERIA} for i, name in enumerate(names)}
    standing = {
        name: [-score[c] if c in MORE_IS_BETTER else score[c] for c in CRITERIA]
        for name, score in scores.items()
    }
    order = sorted(names, key=standing.__getitem__)
    places = [standing[name] for name in order]

    # Copies of one instance are not independent evidence.
    _, distinct = np.unique(table["_content"].to_numpy()[: values["best"].shape[1]], return_index=True)
    clock = "time" if values["proven"].any() else "elapsed"
    rows = np.array([names.index(name) for name in order])
    samples = {c: values[c][rows][:, distinct] for c in ("proven", "primal_gap", clock)}
    several = len(names) > 2 and len(distinct) > 1
    return Contest(
        problem=runs.frame["problem"][0],
        runs=runs,
        instances=values["best"].shape[1],
        solvers=order,
        ranks=[places.index(place) + 1 for place in places],
        scores=scores,
        tests=_tests(order, samples),
        friedman={c: inference.friedman(samples[c].T.round(9)) for c in ("primal_gap", clock) if several},
    )


def _criteria(runs: Runs) -> pl.DataFrame:
    """A row for each solver and instance, in that order."""
    frame = runs.frame.with_columns(_best=col("objective").min().over("_content"))
    columns = frame.select("_solver", "_unit", "_content", objective_rank=_objective_rank(frame))
    for name in CRITERIA:
        if name != "objective_rank":
            value = measured(frame, Statistic(of=name), pl.lit(True))["_value"]
            columns = columns.with_columns(value.alias(name))
    if runs.repeated:
        columns = columns.group_by("_solver", "_unit", "_content").mean()
    return columns.sort("_solver", "_unit")


def _objective_rank(frame: pl.DataFrame) -> pl.Expr:
    """It separates what the primal gap cannot: that is 1 for every worse schedule when the optimum is 0."""
    if not frame.select((col("_best") <= col("_tolerance")).any()).item():
        return pl.lit(0.0)
    excess = (col("objective") - col("_best")).fill_null(float("inf"))
    excess = pl.when(excess <= col("_tolerance")).then(0.0).otherwise(excess)
    return excess.round_sig_figs(9).rank().over("_unit")


def _score(criterion: str, values: Sample, shift: float) -> float:
    if criterion in ("time", "elapsed"):
        with np.errstate(divide="ignore"):
            return round(float(np.exp(np.log(values + shift).mean()) - shift), 9)
    return round(float(values.mean()), 9)


def _tests(solvers: list[str], samples: dict[str, Sample]) -> list[Test]:
    """Holm's family is every pair in every measure in which the solvers differ at all."""
    pairs = list(combinations(range(len(solvers)), 2))
    tested = pairs if len(solvers) <= ALL_PAIRS else pairs[: len(solvers) - 1]
    varying = {name: rows for name, rows in samples.items() if (rows - rows[0]).round(9).any()}
    tests = []
    for first, second in tested:
        for measure, rows in varying.items():
            counts = measure in MORE_IS_BETTER
            lead = ((rows[first] - rows[second]) * (1 if counts else -1)).round(9)
            name, test = ("McNemar", inference.mcnemar) if counts else ("Wilcoxon", inference.wilcoxon)
            result, wins, losses = test(lead), int((lead > 0).sum()), int((lead < 0).sum())
            sides = solvers[first], solvers[second]
            tests.append(Test(*sides, measure, name, len(lead), wins, losses, result.effect, result.p))
    adjusted = inference.holm([test.p for test in tests], len(pairs) * len(varying))
    return [test._replace(adjusted=p) for test, p in zip(tests, adjusted, strict=True)]
