"""The notes under a table: what its numbers refer to, what was charged, and what each mark means."""

import math
from collections.abc import Iterator

from polars import col

from pipeline.report.cells import Column
from pipeline.report.spec import ReportSpec
from pipeline.report.table import CHARGED, DISPUTED, LEFT_OUT, RUNNING_TIME, RUNS, UNCHECKED
from pipeline.report.wording import listed, printable
from pipeline.stats.measures import Remark
from pipeline.stats.statistic import Statistic
from pipeline.stats.summaries import spans_runs

_CHARGE = "100%, or the instance's worst gap if larger"
_TO_THE_BEST = ("gap", "primal_gap", "primal_integral", "bound_gap", "best", "best_known")
_MEANINGS = {
    "par2": "PAR2: the time to a proof, or twice the limit without one.",
    "par10": "PAR10: the time to a proof, or ten times the limit without one.",
    "primal_integral": "Primal integral: of the primal gap, over the time limit.",
    "rank": "Ranks are by objective, among this table's solvers.",
}
REMARKS = {
    Remark.RUNNING_TIME: f"{RUNNING_TIME}: running time, as this solver usually stops without a proof.",
    Remark.DISPUTED: f"{DISPUTED}: holds a published result that contradicts a proof.",
    Remark.LIMIT: "A run without an answer is charged the time limit.",
}
NOTES = {
    "time": "Time is that to a proof: a run without one is charged the time limit.",
    "provers": "Time to proof is only for solvers that prove; a run without a proof is charged the limit.",
    "stopped": "Runs that stopped early without a proof are charged the limit too.",
    "counts": "Counts are of instances, averaged over their runs.",
    "single": "of a single run.",
    "spread": "of the runs in a row of one instance, else of the instances' means.",
    "some": "(k): over k of the row's instances only.",
    "fewer": f"{RUNS}k: of only k runs an instance, so not on equal terms with a best or worst of more.",
    "unchecked": "someone's word, with no schedule to check; if published, under their own conditions.",
}
"""The page sets these under its own tables too."""


def notes_on(column: Column, report: ReportSpec, names_solvers: bool) -> Iterator[str]:
    yield from _reference(column.statistic, report)
    yield from _definitions(column, report)
    yield from _seeds(column)
    yield from _losses(column)
    yield from (note for remark, note in REMARKS.items() if column.has(remark))
    if column.has(Remark.UNCHECKED):
        mark = "Unchecked" if names_solvers else UNCHECKED
        yield f"{mark}: {NOTES['unchecked']}"


def measure_notes(statistic: Statistic, report: ReportSpec) -> list[str]:
    """What a measure refers to and what it means, whatever the cells hold."""
    meaning = _MEANINGS.get(statistic.name) if statistic.built_in else None
    return [*_reference(statistic, report), *filter(None, [meaning])]


def sgm_note(report: ReportSpec) -> str:
    return f"sgm: geometric mean with a shift of {report.shift:g}."


def charged_note(statistic: Statistic) -> str:
    lacked = "schedule" if statistic.name in ("gap", "lb_gap") else "schedule or no bound"
    return f"{CHARGED}k: k runs with no {lacked} are charged {_CHARGE}."


def left_out_note(statistic: Statistic) -> str:
    return f"{LEFT_OUT}k: k runs are left out{_why_left_out(statistic)}."


def _reference(statistic: Statistic, report: ReportSpec) -> Iterator[str]:
    if not statistic.built_in or statistic.name not in _TO_THE_BEST:
        return
    if statistic.among == "table":
        yield f"{printable(statistic.label or 'Within table')}: against the best of this table's solvers."
        return
    files = list(dict.fromkeys(printable(path.name) for path in report.best_values))
    yield f"Best known value: the least objective of {listed(['all runs', *files])}."
    if statistic.name == "gap":
        yield "Gaps are relative to the best known value."
    if statistic.name == "best":
        yield "best: how often the best known value was reached."


def _definitions(column: Column, report: ReportSpec) -> Iterator[str]:
    statistic = column.statistic
    name = statistic.name if statistic.built_in else ""
    proving = (col("remarks") & int(Remark.RUNNING_TIME | Remark.UNCHECKED)) == 0
    if name == "time" and "_prover" in statistic.where:
        yield NOTES["provers"]
    elif name == "time" and column.cells.select(proving.any()).item():
        yield NOTES["time"]
    if column.has(Remark.STOPPED):
        yield NOTES["stopped"]
    if name in _MEANINGS:
        yield _MEANINGS[name]
    if statistic.summary == "sgm":
        yield sgm_note(report)
    if statistic.interval:
        yield "[a, b]: 95% bootstrap interval."


def _seeds(column: Column) -> Iterator[str]:
    statistic, cells = column.statistic, column.cells.filter(col("value").is_not_null())
    if statistic.measure.shared or not (cells["runs"] > cells["met"]).any():
        return
    depths = (cells["runs"] / cells["met"]).unique().sort()
    if statistic.join != "mean" or spans_runs(statistic):
        yield f"A cell has {'up to ' * (len(depths) > 1)}{math.ceil(depths[-1])} runs an instance."
    if statistic.seeds is None and statistic.join != "mean":
        yield f"{statistic.summary}: {NOTES['single']}"
    if statistic.summary == "count" and statistic.join == "mean":
        yield NOTES["counts"]
    if spans_runs(statistic) and (cells["met"] > 1).any():
        yield f"{statistic.summary}: {NOTES['spread']}"


def _losses(column: Column) -> Iterator[str]:
    statistic, cells = column.statistic, column.cells
    valued = cells.filter(col("value").is_not_null())
    if ((valued["n"] != valued["size"]) & (valued["n"] + valued["undefined"] != valued["size"])).any():
        yield NOTES["some"]
    if cells["charged"].sum():
        yield charged_note(statistic)
    if (cells if statistic.measure.kind == "gap" else valued)["undefined"].sum():
        yield left_out_note(statistic)
    if valued["fewer"].any():
        yield NOTES["fewer"]


def _why_left_out(statistic: Statistic) -> str:
    if statistic.over in ("solved", "answered"):
        return f", as they are not {statistic.over} or have no such value"
    if statistic.measure.kind == "gap":
        return ": the base of their gap is 0, or there is none"
    if statistic.built_in and statistic.name == "objective":
        return ", as they have no schedule; the value is that of the successful runs alone"
    return ", as they have no such value"
