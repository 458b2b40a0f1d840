"""The columns that a reader filters and groups by: names, parameters, features, the seed and the folder."""

import math
from typing import Any

import polars as pl

from pipeline.report.explorer.packs import Packs, packed_json
from pipeline.report.explorer.roster import Roster
from pipeline.report.spec import ReportSpec
from pipeline.report.sweeps import Sweeps
from pipeline.report.wording import printable, shown

_OWNERS = {"instance": "_place", "solver": "_solver"}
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
        self._columns = {
            "instance": sweeps.instance_columns,
            "solver": ["solver_key", *sweeps.solver_parameters],
        }
        firsts = dict(roster.frame.select("_solver", "_run").unique("_solver", keep="first").rows())
        self._first_runs = {
            "instance": roster.instances["_run"],
            "solver": pl.Series(
                [firsts.get(solver) for solver in range(len(sweeps.runs.solvers))], dtype=pl.UInt32
            ),
        }
        self.described: list[dict[str, Any]] = []

    def add(self, name: str, share: float | None) -> bool:
        """Its distinct values, numbers rising and text in the config's order, and a code for each owner."""
        level, owned = self._owned(name)
        numeric = owned.dtype.is_numeric()
        values = owned.unique(maintain_order=True)
        values = values if owned.dtype == pl.String else values.sort(nulls_last=True)
        places = pl.int_range(len(values), eager=True)
        codes = owned.replace_strict(values, places, return_dtype=pl.Int64)
        key = f"dimension {len(self.described)}"
        if not self._packs.add({key: codes}, {f"{key} values": packed_json(self._listed(values))}, share):
            return False
        label = printable(self._labels.get(name, name))
        self.described.append({"name": name, "label": label, "level": level, "numeric": numeric, "key": key})
        return True

    def _owned(self, name: str) -> tuple[str, pl.Series]:
        """A value for each instance, or each solver, unless it differs between their runs."""
        frame = self._roster.frame
        for level in ("instance", "solver"):
            if name in self._columns[level]:
                owned = frame[name].gather(self._first_runs[level])
                if owned.gather(frame[_OWNERS[level]]).eq_missing(frame[name]).all():
                    return level, owned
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
