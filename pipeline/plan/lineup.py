"""The solvers of a sweep: every point of every solver's grid, under every point of the limits' grid."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.bundle import Sources, sources
from pipeline.environment import versions
from pipeline.identity import identify
from pipeline.limits import Limits
from pipeline.parameters import construct, defaults, distinctive, normalised
from pipeline.plan import grid
from pipeline.plan.compose import naming
from pipeline.plan.config import Experiment, LimitsSection, SolverSection, validated
from pipeline.plugins import load
from pipeline.store.plan import SolverEntry
from problems.errors import InputError, unknown
from problems.registry import problem_names

MOST_SOLVERS = 10**5


@dataclass
class Lineup:
    entries: list[SolverEntry] = field(default_factory=list)
    code: dict[str, dict[str, str]] = field(default_factory=dict)
    """The versions and file hashes behind each entry's `code`."""
    sources: Sources = field(default_factory=Sources)


def line_up(experiment: Experiment, shared: Sources) -> Lineup:
    """Every solver is built once here, so that a bad parameter is refused before anything runs.

    `shared` is code that all results depend on: the checkers of the user's own problems.
    """
    config, lineup = experiment.config, Lineup(sources=shared)
    if not config.solvers:
        raise InputError("solvers: the experiment has none")
    count = sum(grid.size(section.grid) for section in config.solvers.values()) * grid.size(
        config.limits.grid
    )
    if count > MOST_SOLVERS:
        raise InputError(f"solvers: the grids have {count:,} points, and the limit is {MOST_SOLVERS:,}")
    with naming("limits"):
        limits = list(_limits(config.limits))
    for key, section in config.solvers.items():
        with naming(f"solvers.{key}"):
            for name in set(section.generators or []) - config.generators.keys():
                raise InputError(f"generators: {unknown('key', name, config.generators)}")
            _add(lineup, key, section, limits, experiment.base, shared)
    lineup.entries = _numbered(lineup.entries)
    return lineup


def _limits(section: LimitsSection) -> Iterator[tuple[dict[str, Any], Limits]]:
    for point in grid.points(section.model_dump(exclude={"grid"}), section.grid):
        one = validated(LimitsSection, point.parameters)
        yield point.values, Limits(one.time, one.memory, one.threads)


def _add(
    lineup: Lineup,
    key: str,
    section: SolverSection,
    limits: list[tuple[dict[str, Any], Limits]],
    base: Path,
    shared: Sources,
) -> None:
    factory = load(section.target, base)
    own = shared | sources(section.target, base)
    codes: dict[Sources, str] = {}
    for point in grid.points(section.parameters, section.grid):
        given = normalised(factory, point.parameters, ("grid", "generators"))
        solver = construct(factory, given)
        needs = own | Sources(frozenset(_required_files(solver)))
        if needs not in codes:
            fingerprint = versions() | needs.fingerprint(base)
            codes[needs] = identify(fingerprint)[:12]
            lineup.code[codes[needs]] = fingerprint
            lineup.sources |= needs
        for values, one in limits:
            entry = SolverEntry(
                id=identify(section.target, distinctive(factory, given), vars(one)),
                key=key,
                label=grid.label(key, point.values | {_limit_name(n, point): v for n, v in values.items()}),
                target=section.target,
                parameters=defaults(factory) | given,
                limits=one,
                problems=_problems(solver),
                generators=section.generators,
                code=codes[needs],
            )
            lineup.entries.append(entry)


def _limit_name(name: str, point: grid.Point) -> str:
    return f"limits.{name}" if name in point.values else name


def _required_files(solver: Any) -> list[str]:
    if not callable(getattr(solver, "solve", None)):
        raise InputError(f"{type(solver).__name__} is no solver: it has no method solve(instance, context)")
    try:
        names = [str(Path(name)) for name in solver.requires()] if hasattr(solver, "requires") else []
    except ValueError as error:
        raise InputError(str(error)) from None
    for name in names:
        if not Path(name).is_file():
            raise InputError(f"there is no file {Path(name).absolute()}")
    return names


def _problems(solver: Any) -> list[str] | None:
    declared = getattr(solver, "problems", None)
    if declared is None:
        return None
    names = [declared] if isinstance(declared, str) else list(declared)
    for name in set(names) - set(problem_names()):
        raise InputError(f"problems: {unknown('problem', name, problem_names())}")
    return names


def _numbered(entries: list[SolverEntry]) -> list[SolverEntry]:
    """Equal solvers under different labels each get runs of their own, whatever their order."""
    copies: Counter[str] = Counter()
    ids = {}
    for entry in sorted(entries, key=lambda entry: entry.label):
        ids[entry.label] = identify(entry.id, copies[entry.id]) if copies[entry.id] else entry.id
        copies[entry.id] += 1
    if len(ids) < len(entries):
        label = Counter(entry.label for entry in entries).most_common(1)[0][0]
        raise InputError(f"solvers: two points of a grid are both called {label}")
    return [entry._replace(id=ids[entry.label]) for entry in entries]
