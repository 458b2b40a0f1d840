"""The runs that the page holds, in the order of its columns."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl
from polars import col

from pipeline.report.showcase import sample_of_instances
from pipeline.report.sweeps import Sweeps
from pipeline.stats.measures import measured, remarks
from pipeline.stats.statistic import Statistic

MOST_RUNS = 200_000
"""A larger sweep is summed up: the page has its tables and figures, and a sample of its instances."""
SAMPLED_RUNS = 20_000
FLAGS = ("_proven", "_refuted", "_unchecked", "_disputed", "_prover", "_disturbed")
"""The bits of a run's flags, the lowest first."""
CHARGED = 32
"""Added to a run's `Remark` where a charge stands in for its value."""


@dataclass(frozen=True)
class Roster:
    parts: list[pl.DataFrame]
    """The runs that tables use, and then those on instances that other runs still wait for."""
    whole: bool
    """Whether it has every run, and not only those of a sample of the instances."""
    most_runs: int

    @classmethod
    def of(cls, sweeps: Sweeps) -> "Roster":
        frame, everything = sweeps.runs.frame, sweeps.runs.everything
        parts = [frame]
        if not sweeps.pending.is_empty():
            parts.append(everything.filter(~col("_unit").is_in(frame["_unit"].implode())))
        whole = everything.height <= MOST_RUNS
        if not whole:
            room = max(SAMPLED_RUNS * everything["_unit"].n_unique() // everything.height, 1)
            chosen = sample_of_instances(everything, room)
            # Copies of an instance share their charges, so they stay together.
            contents = everything["_content"].filter(everything["_unit"].is_in(chosen)).implode()
            parts = [part.filter(col("_content").is_in(contents)) for part in parts]
        return cls([part for part in parts if part.height], whole, MOST_RUNS)

    @cached_property
    def frame(self) -> pl.DataFrame:
        """By instance, solver and seed. `_place` numbers the instances from 0, and `_run` the runs."""
        frame = self._unsorted[self._order].with_row_index("_run")
        return frame.with_columns(_place=col("_unit").rle_id())

    @cached_property
    def instances(self) -> pl.DataFrame:
        """The first run of each."""
        return self.frame.filter(col("_place").is_first_distinct())

    def places(self, units: list[int]) -> list[int | None]:
        """Where the page has those instances; None for one that it lacks."""
        own = self.instances
        return (
            pl.Series(units, dtype=pl.UInt32)
            .replace_strict(own["_unit"], own["_place"], default=None)
            .to_list()
        )

    def measure(self, statistic: Statistic) -> tuple[pl.Series, pl.Series]:
        """Each run's value as a table takes it, and its `Remark` with `CHARGED`."""
        marks = remarks(statistic).fill_null(0) + CHARGED * col("_charged").fill_null(False).cast(pl.UInt8)
        found = pl.concat(
            measured(part, statistic, pl.lit(True)).select("_value", _marks=marks) for part in self.parts
        )[self._order]
        return found["_value"], found["_marks"]

    @cached_property
    def _unsorted(self) -> pl.DataFrame:
        return pl.concat(self.parts, how="diagonal_relaxed")

    @cached_property
    def _order(self) -> pl.Series:
        return self._unsorted.select(
            pl.arg_sort_by("_unit", "_solver", "seed", maintain_order=True)
        ).to_series()
