"""The columns that a reader filters and groups by: names, parameters, features, the seed and the folder."""

import math
from typing import Any

import polars as pl
from polars import col

from pipeline.report.explorer.packs import Packs, packed_json
from pipeline.report.explorer.roster import Roster
from pipeline.report.spec import ReportSpec
from pipeline.report.sweeps import Sweeps
from pipeline.report.wording import printable, shown

_OWNERS = {"instance": "_place", "solver": "_solver", "run": "_run"}
_EXACT = 2**53


def naming_columns(roster: Roster) -> list[str]:
    """The fewest columns that tell the instances of a problem apart. Names alone mostly do."""
    instances = roster.instances
    for columns in (["instance"], ["generator", "instance"]):
        if instances.select("problem", *columns).n_unique() == instances.height:
            return columns
    return ["instance", "instance_id"]


def needed_columns(roster: Roster, sweeps: Sweeps) -> list[str]:
    """Those that the page cannot do without."""
    names = ["instance_class", "generator", *naming_columns(roster), "seed"]
    return [*dict.fromkeys(names), *["folder"] * (len(sweeps.folders) > 1)]


def further_columns(roster: Roster, sweeps: Sweeps) -> list[str]:
    """The parameters and features, and the key of a solver's grid."""
    described = [*sweeps.instance_columns, "solver_key", *sweeps.solver_parameters]
    others = {"problem", "instance_id", *needed_columns(roster, sweeps)}
    return [name for name in dict.fromkeys(described) if name not in others and roster.frame[name].count()]


class Dimensions:
    """`described` has the columns that the page holds, and whether each is of an instance, solver or run."""

    def __init__(self, roster: Roster, sweeps: Sweeps, spec: ReportSpec, packs: Packs) -> None:
        self._roster, self._labels, self._packs = roster, spec.labels, packs
        self._of_instances, self._of_solvers = (
            sweeps.instance_columns,
            ["solver_key", *sweeps.solver_parameters],
        )
        self._solvers = len(sweeps.runs.solvers)
        self.described: list[dict[str, Any]] = []

    def add(self, name: str, share: float | None) -> bool:
        """Its distinct values, numbers rising and text in the config's order, and a code for each owner."""
        level, owned = self._owned(name)
        numeric = owned.dtype.is_numeric()
        values = owned.unique(maintain_order=True)
        values = values if owned.dtype == pl.String else values.sort(nulls_last=True)
        numbered = values.to_frame("value").with_row_index("code")
        codes = owned.to_frame("value").join(numbered, "value", nulls_equal=True, maintain_order="left")[
            "code"
        ]
        key = f"dimension {len(self.described)}"
        if not self._packs.add({key: codes}, {f"{key} values": packed_json(self._listed(values))}, share):
            return False
        label = printable(self._labels.get(name, name))
        self.described.append({"name": name, "label": label, "level": level, "numeric": numeric, "key": key})
        return True

    def _owned(self, name: str) -> tuple[str, pl.Series]:
        """A value for each instance, or each solver, unless it differs between their runs."""
        frame = self._roster.frame
        levels = ["instance"] * (name in self._of_instances) + ["solver"] * (name in self._of_solvers)
        for level in levels:
            owners = frame.select(_OWNERS[level], name).unique(maintain_order=True)
            if owners[_OWNERS[level]].is_unique().all():
                count = self._solvers if level == "solver" else owners.height
                everyone = pl.select(pl.int_range(count, dtype=pl.UInt32).alias(_OWNERS[level]))
                joined = everyone.join(owners, _OWNERS[level], "left", maintain_order="left")
                return level, joined.select(col(name)).to_series()
        return "run", frame[name]

    def _listed(self, distinct: pl.Series) -> dict[str, Any]:
        """The `values`, and by position the `texts` of those that are not printed as they are."""
        values, texts = distinct.to_list(), {}
        for index, value in enumerate(values):
            if isinstance(value, str):
                if (text := printable(self._labels.get(value, value))) != value:
                    texts[index] = text
            elif not (type(value) is int and abs(value) < _EXACT):
                texts[index] = shown(value)
                if isinstance(value, float) and not math.isfinite(value):
                    values[index] = str(value).replace("inf", "Infinity")
        return {"values": values, "texts": texts}
