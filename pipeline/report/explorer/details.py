"""What the page shows of single runs: their ids, messages, logs, progress and schedules."""

from itertools import islice
from typing import Any

import polars as pl
from polars import col

from pipeline.core.outcome import FAILED
from pipeline.report.explorer.packs import Packs, packed_json
from pipeline.report.explorer.roster import Roster
from pipeline.report.lanes import Layout
from pipeline.report.showcase import BARS_A_FIGURE, Painter, best_first, sample_of_instances
from pipeline.report.sweeps import Sweeps

ID_DIGITS = 12
"""`schedlab debug` takes the start of a run's id."""
MESSAGE_LENGTHS = (2000, 200, 40)
LOG_LENGTH, MOST_LOGS = 4000, 2000
TRACE_POINTS = (None, 32, 16, 8, 4, 2)
"""The most points of one run, tried in turn."""
MOST_SCHEDULES, MOST_BARS, MOST_INSTANCE_BYTES = 1000, 150_000, 10_000_000
"""They bound the time that it takes to read and lay out the schedules."""
PACK_SIZE = 25
"""Logs or schedules in one pack, which the page opens only when it shows one of them."""


def add_ids(roster: Roster, packs: Packs) -> bool:
    return packs.add({"id": roster.frame["run_id"].str.head(ID_DIGITS).str.to_integer(base=16)})


def add_messages(roster: Roster, packs: Packs) -> int:
    """Each run's message, and the method that `auto` chose. The length that messages were cut to, or 0."""
    for length in MESSAGE_LENGTHS:
        said = roster.frame.select(col("message").str.head(length), "method").fill_null("")
        distinct = said.unique(maintain_order=True).with_row_index("code")
        codes = said.join(distinct, on=said.columns, maintain_order="left")["code"]
        if packs.add({"message": codes}, {"messages": packed_json(distinct.drop("code").rows())}, 0.2):
            return length
    return 0


def add_logs(roster: Roster, sweeps: Sweeps, packs: Packs) -> dict[int, int | None]:
    """For each failed run whose log was read, the pack that has it; None if it printed nothing."""
    failed = roster.frame.filter(col("status").is_in([*FAILED, "memory", "timeout"]))
    # Every solver's first failures go before any solver's later ones, and all before the timeouts.
    turn = pl.int_range(pl.len()).over("_solver", "status")
    failed = failed.sort(col("status") == "timeout", turn, maintain_order=True).head(MOST_LOGS)
    found: dict[int, int | None] = {}
    floor = 0.75 * packs.room
    for number, chunk in enumerate(_identified(failed).iter_slices(PACK_SIZE)):
        logs = {run["_run"]: _log(run, sweeps) for run in chunk.iter_rows(named=True)}
        texts = {f"logs {number}": packed_json(logs)} if any(logs.values()) else {}
        if packs.room < floor or not packs.add(texts=texts):
            break
        found |= {run: number if log else None for run, log in logs.items()}
    return found


def add_traces(roster: Roster, packs: Packs) -> int | None:
    """The most points that a run keeps: None if all have all theirs, and 0 if there is no room for any."""
    traces = roster.frame.select("_run", "trace_time", "trace_objective", "trace_bound")
    points = traces.filter(col("trace_time").list.len() > 0).explode("^trace_.*$")
    longest = traces["trace_time"].list.len().to_numpy(allow_copy=True)
    for most in TRACE_POINTS:
        if most is not None and not (longest > most).any():
            continue
        kept = points if most is None else points.filter(_among(most))
        # No pack holds a point in less than a byte, so these need not be tried.
        if kept.height > packs.room:
            continue
        counts = kept.group_by("_run").len()
        lengths = (
            traces.select("_run").join(counts, "_run", "left", maintain_order="left")["len"].fill_null(0)
        )
        if packs.add({"trace_length": lengths} | kept.drop("_run").to_dict(), share=0.7):
            return most
    return 0


def add_schedules(roster: Roster, sweeps: Sweeps, packs: Packs) -> dict[int, int]:
    """By instance, the pack that has its best schedule."""
    best = _identified(best_first(roster.frame).unique("_unit", keep="first"))
    chosen = sample_of_instances(
        roster.frame.filter(col("_unit").is_in(best["_unit"].implode())), MOST_SCHEDULES
    )
    runs = {run["_unit"]: run for run in best.filter(col("_unit").is_in(chosen)).iter_rows(named=True)}
    painter = Painter(sweeps, MOST_BARS, MOST_INSTANCE_BYTES, BARS_A_FIGURE)
    # The budget may end at any point, so the order strides through the sample.
    order = [unit for start in range(PACK_SIZE) for unit in chosen[start::PACK_SIZE]]
    drawn = ((runs[unit], layout) for unit in order if (layout := painter.layout(runs[unit])))
    found: dict[int, int] = {}
    while chunk := list(islice(drawn, PACK_SIZE)):
        number = len(found) // PACK_SIZE
        charts = {run["_place"]: described_layout(layout) | {"run": run["_run"]} for run, layout in chunk}
        if not packs.add(texts={f"schedules {number}": packed_json(charts)}):
            break
        found |= dict.fromkeys(charts, number)
    return found


def described_layout(layout: Layout) -> dict[str, Any]:
    """With a list for each field of the bars."""
    tops, heights, starts, ends, jobs, operations = (
        zip(*layout.bars, strict=True) if layout.bars else [()] * 6
    )
    bars = {"start": starts, "end": ends, "job": jobs, "operation": operations}
    bars |= {"top": tuple(round(top, 4) for top in tops), "height": tuple(round(h, 4) for h in heights)}
    return vars(layout) | {"bars": bars}


def _among(most: int) -> pl.Expr:
    """Whether a point is one of `most` that are spread evenly over its trace, the first and last included."""
    place, last = pl.int_range(pl.len()).over("_run"), pl.len().over("_run").cast(pl.Int64) - 1
    return (last < most) | (place * (most - 1) % last.clip(lower_bound=1) < most - 1)


def _identified(runs: pl.DataFrame) -> pl.DataFrame:
    return runs.select("_run", "_unit", "_place", "run_id", "instance_id", "^_folder$")


def _log(run: dict[str, Any], sweeps: Sweeps) -> str:
    return sweeps.folder(run.get("_folder")).log(run["run_id"])[-LOG_LENGTH:]
