"""A sweep from its experiment to its folder: plan, execute what is lacking, record, report."""

import logging
import sys
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property, partial
from pathlib import Path

import polars as pl
from rich.console import Console

from pipeline import PACKAGE_ROOT
from pipeline.core.bundle import Bundle, Sources
from pipeline.core.config import Experiment
from pipeline.core.environment import git_commit, host, versions
from pipeline.core.outcome import FAILED
from pipeline.execute.inspector import Inspector
from pipeline.execute.process import SolverProcess
from pipeline.plan.catalogue import Catalogue
from pipeline.plan.origins import within
from pipeline.plan.planning import Draft
from pipeline.plan.solver_grid import SolverGrid
from pipeline.report.build import write_report
from pipeline.report.inputs import keep_inputs
from pipeline.report.notebook import folder_html
from pipeline.report.reproduction import Reproduction
from pipeline.report.spec import parse_report
from pipeline.store.folder import CODE, FORMAT, ResultFolder
from pipeline.store.generated import generating
from pipeline.store.live import publishing
from pipeline.store.plan import InstanceEntry, Plan
from pipeline.store.results import labels
from pipeline.store.sources import copy_sources, keep_source
from pipeline.store.writer import Writer, write_results, writing
from pipeline.sweep.course import Course, following
from pipeline.sweep.display import say
from pipeline.sweep.execution import execute
from pipeline.sweep.generation import Generation, own_sources
from pipeline.sweep.resume import Remainder
from pipeline.sweep.signals import deferred_signals

logger = logging.getLogger("schedlab")


@dataclass(frozen=True)
class Sweep:
    """What `run` leaves behind."""

    folder: Path
    executed: int
    """The number of runs that this call added or repeated."""
    stopped_by: int | None
    """The signal that ended the sweep early."""
    failed: int = 0
    """The number of the config's runs, old and new, that ended in `error` or `invalid`."""
    contradictions: int = 0
    reproduction: Reproduction | None = field(default=None, repr=False, compare=False)
    """After `rerun`, how its runs compare with the original's."""

    @cached_property
    def results(self) -> pl.DataFrame:
        return ResultFolder(self.folder).results()

    def _repr_html_(self) -> str:
        return folder_html(self.folder)


@dataclass(frozen=True)
class Options:
    """What one call asks for beyond the config: which recorded runs to repeat, and what to reuse."""

    retry_failed: bool = False
    redo_changed: bool = False
    instances_from: ResultFolder | None = None
    """Take the instances of this folder, wherever it has them, in place of generating them."""
    retry_disturbed: bool = False
    head_start: SolverProcess | None = None
    """A process that was started ahead, for what was taken to be the config's folder."""


def dry_run(experiment: Experiment, options: Options) -> Remainder:
    """Plan without writing anything."""
    with closing(_root(experiment, options)) as root, closing(Inspector(root)) as inspector:
        draft = _draft(experiment, inspector)
        folder = ResultFolder(experiment.output) if (experiment.output / FORMAT).exists() else None
        stored, read = (folder.plan.instances, folder.instance_text) if folder else ([], None)
        plan, solver_grid = _plan(draft, Catalogue(lambda text: 0, stored, read))
    return _remainder(
        plan, solver_grid, experiment.output, folder.provenance["code"] if folder else {}, options
    )


def run_sweep(experiment: Experiment, options: Options, out: Console, err: Console) -> Sweep:
    """Tables go to `out`, and progress to `err`."""
    folder, failed, contradictions = experiment.output, 0, 0
    with following(experiment.config.cluster, err) as course, ExitStack() as stack:
        root = stack.enter_context(closing(_root(experiment, options)))
        with closing(Inspector(root)) as inspector:
            draft = _draft(experiment, inspector)
            writer = stack.enter_context(writing(folder))
            stack.enter_context(publishing(folder, course.live))
            solver_grid, left = _begin(draft, options, writer, course, err)
        say(err, _opening(left))
        try:
            if left.count:
                execute(experiment, solver_grid, left, writer, err, root, course)
        finally:
            del left
            _settle(writer, course)
        failed = int(ResultFolder(folder).results()["status"].is_in(FAILED).sum())
        if not course.stopped_by:
            contradictions = len(write_report([folder], folder, out).contradictions)
    return Sweep(folder, course.executed, course.stopped_by, failed, contradictions)


def _begin(
    draft: Draft, options: Options, writer: Writer, course: Course, err: Console
) -> tuple[SolverGrid, Remainder]:
    """Generate the instances that the folder lacks, and store the plan."""
    experiment, earlier = draft.experiment, writer.earlier
    generation = Generation(draft, course.site if experiment.config.cluster.ray else None, err)
    course.stage, course.generated = generation.summary, lambda: generation.kept
    copied = _copy_instances(options.instances_from, writer)
    keep = partial(keep_source, writer.path) if draft.reads_sources else None
    stored = copied or earlier.plan.instances
    with generating(writer.path, writer.instance_text) as journal:
        catalogue = Catalogue(writer.add_instance, stored, writer.instance_text, keep, generation, journal)
        plan, solver_grid = _plan(draft, catalogue, trust_stored=bool(copied))
        left = _remainder(plan, solver_grid, writer.path, earlier.provenance["code"], options)
        keep_inputs(experiment.config.report, writer.path, options.instances_from)
        writer.begin(experiment.resolved, plan.after(earlier.plan), _invocation(experiment), solver_grid.code)
    _keep_code(experiment, solver_grid.sources, writer.path / CODE)
    course.stage = lambda: "starting the runs"
    return solver_grid, left


def _settle(writer: Writer, course: Course) -> None:
    """However the runs have ended. The results come first: a broken Ray may take this process with it."""
    course.stage = lambda: "writing the results and the report"
    with deferred_signals() as late:
        course.site.let_go()
        writer.sync()
        write_results(writer.path)
        course.site.close()
    course.signals += late


def _draft(experiment: Experiment, inspector: Inspector) -> Draft:
    """A mistake under `report` is refused now, and not once all the runs are done."""
    draft = Draft.of(experiment, inspector)
    with within(experiment):
        parse_report(experiment.config.report)
    return draft


def _plan(draft: Draft, catalogue: Catalogue, trust_stored: bool = False) -> tuple[Plan, SolverGrid]:
    """Only the plan tells which parameters and features the report may name."""
    plan, solver_grid = draft.plan(catalogue, trust_stored)
    with within(draft.experiment):
        columns = [name for frame in labels(plan) for name in frame.columns]
        parse_report(draft.experiment.config.report, columns)
    return plan, solver_grid


def _root(experiment: Experiment, options: Options) -> SolverProcess:
    ahead = options.head_start
    return ahead if ahead and ahead.folder == experiment.base else SolverProcess(experiment.base, threads=1)


def _remainder(
    plan: Plan,
    solver_grid: SolverGrid,
    folder: Path,
    stored_code: dict[str, dict[str, str]],
    options: Options,
) -> Remainder:
    left = Remainder.of(plan, folder, options.retry_failed, options.redo_changed, options.retry_disturbed)
    for warning in left.warnings(stored_code | solver_grid.code):
        logger.warning(warning)
    return left


def _copy_instances(source: ResultFolder | None, writer: Writer) -> list[InstanceEntry]:
    if source is None:
        return []
    copy_sources(source.path, writer.path)
    entries = [entry for entry in source.plan.instances if entry.current]
    return [entry._replace(start=writer.add_instance(source.instance_text(entry))) for entry in entries]


def _keep_code(experiment: Experiment, needed: Sources, folder: Path) -> None:
    """A copy of the user's own files, with which `rerun` works once the originals are gone."""
    bundle = Bundle.of(experiment.base, (needed | own_sources(experiment)).files)
    if bundle.files and folder != experiment.base:
        bundle.unpack(folder)


def _invocation(experiment: Experiment) -> dict[str, object]:
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": sys.argv,
        "host": host()[0],
        "versions": versions(everything=True),
        "git_commit": git_commit(experiment.base),
        "schedlab_commit": git_commit(PACKAGE_ROOT) if (PACKAGE_ROOT / ".git").exists() else None,
    }


def _opening(left: Remainder) -> str:
    total = left.count + len(left.done)
    if not left.done:
        return f"{total:,} runs to do."
    return f"{len(left.done):,} of {total:,} runs are done already; {left.count:,} to do."
