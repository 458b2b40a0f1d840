"""The measures and statistics that the page offers. Polars gives each run's value, and each heading."""

from collections.abc import Iterator
from typing import Any, get_args

import polars as pl

from pipeline.report import notes
from pipeline.report.columns import heading_names
from pipeline.report.explorer.packs import Packs
from pipeline.report.explorer.roster import CHARGED, Roster
from pipeline.report.recipes import as_written
from pipeline.report.spec import ReportSpec
from pipeline.report.sweeps import Sweeps
from pipeline.report.wording import heading
from pipeline.stats.curves import needs_proof
from pipeline.stats.measures import LEAST_CHARGE, is_published
from pipeline.stats.statistic import MEASURES, Seeds, Statistic
from pipeline.store.results import SCHEMA
from problems.errors import InputError

NEEDED = (
    *("gap", "objective", "bound", "rank", "time", "elapsed", "proven", "answered", "best", "failed"),
    *("instances", "best_known", "best_bound"),
)
_OF_A_RUN = {"counter", "at", "bound", "missing"}
"""The options of a statistic that change a run's value, and not how values are summed up."""
_SUMMARIES = {True: ("count", "percent"), False: ("mean", "sgm", "median", "min", "max", "std", "sum")}
"""For a flag, and for any other measure."""


def further_measures(roster: Roster, sweeps: Sweeps) -> list[Statistic]:
    """The counters, and then the built-in measures that a page can do without."""
    frame = roster.frame
    described = {*SCHEMA, *sweeps.instance_columns, *sweeps.solver_parameters}
    counters = [
        Statistic(of=name, counter=True if name in MEASURES else None)
        for name, kind in frame.schema.items()
        if name not in described and name[:1] != "_" and kind.is_numeric() and frame[name].count()
    ]
    # A counter whose name ends like a summary, as `depth.max` does, cannot be told from one.
    counters = [
        each if each.name == each.of else each.model_copy(update={"of": f"{each.of}.mean"})
        for each in counters
    ]
    return [*counters, *(built_in(name, frame) for name in MEASURES if name not in NEEDED)]


def built_in(name: str, frame: pl.DataFrame) -> Statistic:
    """The measure, also where a user's column would take its name."""
    statistic = Statistic(of=name)
    return statistic if statistic.among_columns(frame.columns).built_in else Statistic(of=name, counter=False)


class Catalogue:
    """`measures` and `statistics` are by key. A built-in measure's is its name."""

    def __init__(self, roster: Roster, spec: ReportSpec, repeated: bool, packs: Packs) -> None:
        self._roster, self._spec, self._repeated, self._packs = roster, spec, repeated, packs
        self._names = heading_names(roster.frame.columns, spec)
        self.measures: dict[str, dict[str, Any]] = {}
        self.statistics: dict[str, dict[str, Any]] = {}

    def offer(self, statistic: Statistic, share: float | None) -> bool:
        """The measure with each of its summaries, unless no run has a value. False if it does not fit."""
        key = _key_of(statistic)
        if key not in self.measures and not self._pack(statistic, key, share):
            return False
        if key in self.measures:
            for own in self._variants(statistic):
                self.statistics[f"{key}.{own.summary}.{own.seeds or ''}"] = self._described(own)
        return True

    def include(self, statistic: Statistic) -> dict[str, Any] | None:
        """One of a ranking. None if it has an option that the page cannot follow under a filter."""
        if statistic.per or statistic.among != "all" or set(statistic.where) - {"_prover"}:
            return None
        key = _key_of(statistic)
        if key not in self.measures:
            try:
                self._pack(statistic, key, None, even_if_empty=True)
            except InputError:
                # It takes a bound from a solver that has no run yet on the instances left out of the tables.
                return None
        return self._described(statistic)

    def _pack(self, statistic: Statistic, key: str, share: float | None, even_if_empty: bool = False) -> bool:
        own = {name: getattr(statistic, name) for name in _OF_A_RUN}
        summary = "count" if statistic.measure.kind == "flag" or _is_presence(statistic) else "mean"
        bare = Statistic.model_validate(own | {"of": f"{statistic.name}.{summary}"})
        values, marks = self._roster.measure(bare)
        if not values.count() and key not in NEEDED and not even_if_empty:
            return True
        # The page ranks for itself, among the solvers that a filter leaves.
        columns = {f"marks of {key}": marks} | ({} if key == "rank" else {f"measure {key}": values})
        if not self._packs.add(columns, share=share):
            return False
        raised = ((marks >= CHARGED) & (values > LEAST_CHARGE)).any()
        self.measures[key] = {
            "name": statistic.name,
            "label": heading(bare.model_copy(update={"of": statistic.name}), self._names),
            "kind": statistic.measure.kind,
            "shared": statistic.measure.shared,
            "builtIn": statistic.built_in,
            "needsProof": needs_proof(statistic),
            "published": statistic.measure.kind != "seconds" and is_published(self._roster.frame, statistic),
            # A figure takes such a charge from its own solvers alone.
            "drawable": not statistic.measure.shared and (key == "gap" or not raised),
            "notes": notes.measure_notes(statistic, self._spec),
            "chargedNote": notes.charged_note(statistic),
            "leftOutNote": notes.left_out_note(statistic),
        }
        return True

    def _variants(self, statistic: Statistic) -> Iterator[Statistic]:
        """The default summary goes first, under the measure's bare name."""
        flag, shared = statistic.measure.kind == "flag", statistic.measure.shared
        joins = [seeds for seeds in get_args(Seeds) if self._repeated and not shared and seeds != "mean"]
        if flag or _key_of(statistic) == "rank":
            joins = [seeds for seeds in joins if seeds != "std"]
        for position, summary in enumerate(_SUMMARIES[flag][: 1 if shared else None]):
            name = f"{statistic.name}.{summary}" if position else statistic.of
            yield from (statistic.model_copy(update={"of": name, "seeds": seeds}) for seeds in (None, *joins))

    def _described(self, statistic: Statistic) -> dict[str, Any]:
        return {
            "measure": _key_of(statistic),
            "summary": statistic.summary,
            "seeds": statistic.seeds,
            "join": statistic.join,
            "direction": statistic.direction,
            "digits": statistic.digits,
            "provers": bool(statistic.where),
            "heading": heading(statistic, self._names),
            "csvHeading": heading(statistic, self._names, printed=False),
            "declaration": as_written(statistic),
        }


def _is_presence(statistic: Statistic) -> bool:
    """Whether it counts the runs that have a number."""
    return statistic.counts and statistic.measure.kind != "flag"


def _key_of(statistic: Statistic) -> str:
    options = statistic.model_dump(include=_OF_A_RUN - {"counter"}, exclude_defaults=True)
    words = ["column"] * (not statistic.built_in) + ["with"] * _is_presence(statistic) + [statistic.name]
    return " ".join([*words, *(f"{name}={value}" for name, value in options.items())])
