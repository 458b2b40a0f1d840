"""Which figures a report has: the declared ones, or those that suit what the sweep holds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import polars as pl
from polars import col

from pipeline.report.figure import Chart, Origin
from pipeline.report.grid import select
from pipeline.report.parameters import effect_chart
from pipeline.report.plots import MOST_ROWS, MOST_SERIES, Plotter, leaders
from pipeline.report.spec import FigureSpec, ReportSpec
from pipeline.report.wording import file_name, printable, shown
from pipeline.stats.effects import effects
from pipeline.stats.filters import require
from pipeline.stats.measures import is_published
from pipeline.stats.ranking import STANDARD, Contest, contests
from pipeline.stats.runs import Runs
from pipeline.stats.statistic import Statistic
from problems.errors import InputError, unknown

MOST_FIGURES = 24
"""Of one declaration."""
DEFAULT_CONTESTS = 6
CROWDED_SERIES = 7
"""The curves of a default figure that cannot show all solvers anyway: one of each colour."""
BOX_RUNS = 5
"""The fewest runs of a solver whose quartiles mean anything."""
_ROW_A_SOLVER = ("box", "critical_difference")
Warn = Callable[[str], None]


def charts(
    runs: Runs, ranked: list[Contest], report: ReportSpec, warn: Warn, parameters: Sequence[str] = ()
) -> list[Chart]:
    """`parameters` are the columns that describe solvers."""
    made = list(_all_defaults(ranked, report, parameters)) if report.figures is None else []
    for name, spec in (report.figures or {}).items() if ranked else ():
        try:
            made += _declared(name, spec, runs, report, parameters, warn) if spec.kind != "gantt" else ()
        except InputError as error:
            warn(f"Figure {name} is left out: {error}")
    return [replace(chart, formulas=tuple(sorted(report.formulas))) for chart in made]


def _all_defaults(ranked: list[Contest], report: ReportSpec, parameters: Sequence[str]) -> Iterator[Chart]:
    several = sum(not contest.unchecked for contest in ranked) > 1
    for index, contest in enumerate(ranked[:DEFAULT_CONTESTS]):
        parts = [contest.problem] * several + ["published"] * bool(contest.unchecked)
        for chart in _defaults(contest, report, parameters):
            yield replace(
                chart,
                name=file_name(chart.name or chart.kind, *parts),
                title=printable(contest.problem),
                origin=Origin(contest.problem, chart.origin.declaration, index),
            )


def _defaults(contest: Contest, report: ReportSpec, parameters: Sequence[str]) -> list[Chart]:
    """Those that have something to show."""
    if not any(score["answered"].value for score in contest.scores.values()):
        return []
    made = [
        replace(effect_chart(contest, effect, report), name=file_name("effect", effect.key, effect.parameter))
        for effect in effects(contest, parameters)[:MOST_FIGURES]
        if len(effect.values) > 2
    ]
    for spec, among in _suited(contest):
        most = MOST_SERIES if len(contest.solvers) <= MOST_SERIES else CROWDED_SERIES
        solvers = leaders(contest, MOST_ROWS if spec.kind in _ROW_A_SOLVER else most, among)
        chart = Plotter(spec, contest, report, solvers).chart()
        # A declaration that names only some solvers would take its factors and ranks among those alone.
        declarable = len(solvers) == len(contest.solvers) or spec.kind == "scatter"
        made.append(replace(chart, origin=Origin(declaration=spec if declarable else None)))
    return [chart for chart in made if not chart.flat]


def _suited(contest: Contest) -> Iterator[tuple[FigureSpec, Sequence[str]]]:
    """Each figure, with its solvers if not all. One of proofs has no place for a solver that makes none."""
    evidence = contest.evidence
    if evidence.by_ranks and evidence.instances >= evidence.needed:
        measure = evidence.tests[0].measure
        yield FigureSpec(kind="critical_difference", y=(STANDARD | contest.criteria)[measure]), ()
    if contest.unchecked:
        yield from [(FigureSpec(kind="box"), ())] * (contest.quality == "gap")
        return
    if contest.provers:
        yield from [(FigureSpec(kind="profile"), [*contest.provers])] * (len(contest.provers) > 1)
        yield FigureSpec(kind="solved"), [*contest.provers]
    yield from ((spec, ()) for spec in _of_all_solvers(contest))


def _of_all_solvers(contest: Contest) -> Iterator[FigureSpec]:
    frame = contest.runs.frame
    yield FigureSpec(kind="gap")
    if "size" in frame.columns and frame["size"].drop_nulls().n_unique() > 1:
        yield FigureSpec(kind="scaling", y=Statistic(of="elapsed.sgm" if contest.provers else "gap.mean"))
    if not contest.exact and frame["objective"].is_not_null().any():
        yield from _of_quality(contest)
    if len(contest.solvers) > 1:
        proving = contest.provers.issuperset(contest.solvers[:2])
        yield FigureSpec(kind="scatter", y=Statistic(of="time" if proving else "gap"))


def _of_quality(contest: Contest) -> Iterator[FigureSpec]:
    if contest.runs.frame.height >= BOX_RUNS * len(contest.solvers):
        yield FigureSpec(kind="box", y=Statistic(of=contest.quality, counter=False))
    if len(contest.provers) < 2 <= len(contest.solvers):
        yield FigureSpec(kind="profile", y=Statistic(of="objective"))
    if contest.runs.repeated:
        yield FigureSpec(kind="time_to_target")


def _declared(
    name: str, spec: FigureSpec, runs: Runs, report: ReportSpec, parameters: Sequence[str], warn: Warn
) -> list[Chart]:
    made = []
    for contest, parts in _parts(runs, spec, report):
        subject = ", ".join([contest.problem] * (parts in ([], ["published"])) + parts)
        title = printable(": ".join(filter(None, [spec.title, subject if parts or not spec.title else ""])))
        for chart in _of_kind(spec, contest, report, parameters):
            origin = Origin(contest.problem, spec)
            chart = replace(chart, name=file_name(name, *parts, chart.name), title=title, origin=origin)
            made.append(_scaled(chart, spec, warn))
    return made


def _of_kind(
    spec: FigureSpec, contest: Contest, report: ReportSpec, parameters: Sequence[str]
) -> list[Chart]:
    if spec.kind != "effect":
        solvers = leaders(contest, MOST_ROWS if spec.kind in _ROW_A_SOLVER else MOST_SERIES)
        return [Plotter(spec, contest, report, solvers).chart()]
    found = effects(contest, parameters)
    wanted = [effect for effect in found if spec.x in (None, effect.parameter)]
    if not wanted:
        varied = [effect.parameter for effect in found]
        raise InputError(unknown("parameter", spec.x, varied) if found else "no solver has a grid to show")
    return [
        replace(effect_chart(contest, effect, report), name=effect.parameter * (len(wanted) > 1))
        for effect in wanted
    ]


def _scaled(chart: Chart, spec: FigureSpec, warn: Warn) -> Chart:
    """With the scales that were asked for, unless points would be lost."""
    scales = {axis: value for axis in ("log_x", "log_y") if (value := getattr(spec, axis)) is not None}
    dots = [
        v for axis, log in scales.items() if log for series in chart.series for v in getattr(series, axis[-1])
    ]
    if chart.kind in ("scaling", "scatter", "box", "effect") and min(dots, default=1) <= 0:
        warn(
            f"Figure {chart.name} has values that a logarithmic axis cannot show, so it keeps its own scales."
        )
        return chart
    return replace(chart, **scales)


def _parts(runs: Runs, spec: FigureSpec, report: ReportSpec) -> Iterator[tuple[Contest, list[str]]]:
    """The figure's runs, split so that the solvers of each part met the same instances."""
    frame = _selected(runs, spec)
    keys = [require(frame, column).name for column in spec.split]
    if keys and frame.select(keys).n_unique() > MOST_FIGURES:
        raise InputError(f"`split` would make over {MOST_FIGURES} figures")
    several = frame["problem"].n_unique() > 1 and "problem" not in keys
    for values, part in (frame.partition_by(keys, as_dict=True) if keys else {(): frame}).items():
        named = [
            shown(value) if isinstance(value, str) else f"{report.labels.get(key, key)} = {shown(value)}"
            for key, value in zip(keys, values, strict=True)
        ]
        for contest, suffix in _contests(replace(runs, frame=part), spec, report):
            yield contest, [contest.problem] * several + named + suffix


def _selected(runs: Runs, spec: FigureSpec) -> pl.DataFrame:
    """Published results have no place in a figure of times, which were taken under other conditions."""
    frame, _ = select(runs, spec.where, spec.solvers)
    statistic = spec.y or Statistic(of="gap" if spec.kind in _ROW_A_SOLVER else "time")
    of_quality = statistic.measure.kind != "seconds" and is_published(frame, statistic)
    frame = frame.filter("_table", ~col("_unchecked") | of_quality)
    if frame.is_empty():
        raise InputError("no finished run meets its filter")
    return frame


def _contests(runs: Runs, spec: FigureSpec, report: ReportSpec) -> list[tuple[Contest, list[str]]]:
    """Published solvers that were asked for by name share the figure; others get a further one."""
    try:
        found = contests(runs, report.shift, MOST_FIGURES, report.criterion, report.alpha)
    except InputError:
        # The rankings have warned of the criterion already.
        found = contests(runs, report.shift, MOST_FIGURES, (), report.alpha)
    if spec.solvers and any(contest.unchecked for contest in found):
        return [(contest, []) for contest in found if contest.unchecked]
    return [(contest, ["published"] * bool(contest.unchecked)) for contest in found]
