"""Each checker agrees with a naive exact judge on schedules that random small changes have spoilt, or not."""

import math
import random
from fractions import Fraction

import pytest

from problems.errors import ScheduleError
from problems.registry import problem_class, problem_names
from problems.schedule import Schedule
from tests.oracles.judges import judge, time_on
from tests.problems import planted

INSTANCES, CHANGES = 40, 25
SHOP = "pieces whole release duration machine"
MACHINE = "pieces release deadline duration machine overlap precedence"
BATCHING = "pieces whole release deadline duration machine overlap setup capacity"
VARIANTS = [
    ("machine", ("identical", False), f"{MACHINE} whole preemption"),
    ("machine", ("identical", True), f"{MACHINE} size"),
    ("machine", ("sizes", False), f"{MACHINE} whole preemption size"),
    ("machine", ("sizes", True), f"{MACHINE} size"),
    ("machine", ("speeds", False), f"{MACHINE} preemption"),
    ("machine", ("speeds", True), f"{MACHINE} size"),
    ("machine", ("unrelated", False), f"{MACHINE} whole preemption"),
    ("machine", ("unrelated", True), f"{MACHINE} size"),
    ("batching", ("serial",), BATCHING),
    ("batching", ("parallel",), BATCHING),
    ("coupled_task", (), "pieces release duration machine overlap gap"),
    ("radar", (), f"{SHOP} deadline overlap order"),
    ("uet_open_shop", (), f"{SHOP} overlap job_overlap"),
    ("job_shop", (False,), f"{SHOP} overlap order"),
    ("job_shop", (True,), f"{SHOP} overlap order"),
    ("open_shop", (), f"{SHOP} overlap job_overlap"),
    ("hybrid_flow_shop", (), f"{SHOP} overlap order"),
    ("flow_shop", ("makespan",), f"{SHOP} order one_order"),
    ("flow_shop", ("total_completion",), f"{SHOP} order one_order"),
    ("flexible_job_shop", (), f"{SHOP} overlap order"),
    ("coupled_task_general", (), f"{SHOP} overlap gap"),
    ("rcpsp", (), f"{SHOP} precedence capacity"),
    ("setup_shop", ("makespan",), f"{SHOP} overlap precedence group setup"),
    ("setup_shop", ("setup",), f"{SHOP} overlap precedence group setup"),
    ("task_groups", (), f"{SHOP} overlap precedence gap named_machine fixed window rest"),
]
"""A problem, its options, and the rules that some changed schedule must break while it keeps all others."""


def moved(piece, shift):
    return piece._replace(start=piece.start + shift, end=piece.end + shift)


def changed(rng, document, pieces):
    """The pieces, with one of them or one job altered."""
    piece, other = rng.choice(pieces), rng.choice(pieces)
    rest = pieces.copy()
    rest.remove(piece)
    unit = Fraction(str(document.get("p", 1)))
    step = unit * rng.choice([-2, -1, -1, 1, 1, 2, Fraction(1, 2), Fraction(-1, 3)])
    towards = rng.choice([other.start, other.end]) - rng.choice([piece.start, piece.start, piece.end])
    shift = rng.choice([step, towards, towards, towards + step])
    cut = min(piece.start + abs(step), piece.end)
    elsewhere = piece._replace(machine=rng.choice([None, 0, 1, 2, other.machine, (piece.machine or 0) + 1]))
    match rng.choice(["piece", "job", "job", "together", "machine", "length", "split", "list", "own"]):
        case "piece":
            return [*rest, moved(rng.choice([piece, elsewhere]), shift)]
        case "job":
            return [moved(p, shift) if p.job == piece.job else p for p in pieces]
        case "together":
            return [moved(p, shift) if p.start == piece.start else p for p in pieces]
        case "machine":
            return [*rest, elsewhere]
        case "length":
            return [*rest, piece._replace(end=max(piece.start, piece.end + rng.choice([step, -(10**13)])))]
        case "split":
            later = moved(rng.choice([piece, elsewhere])._replace(start=cut), rng.choice([0, step]))
            return [*rest, piece._replace(end=cut), later]
        case "list":
            strangers = [piece._replace(job=piece.job + 1), piece._replace(operation=piece.operation + 1)]
            empty = other._replace(job=piece.job, operation=piece.operation, start=other.end)
            return rest + rng.choice([[], [piece, piece], [piece, empty], *([one] for one in strangers)])
    return changed_in_its_own_way(rng, document, pieces, piece, other, shift)


def changed_in_its_own_way(rng, document, pieces, piece, other, shift):
    """Changes that keep the durations right where those depend on the place."""
    rest = [p for p in pieces if p.job != piece.job]
    if document["problem"] == "machine":
        on = rng.randrange(document["machines"])
        length = time_on(document, piece.job, on) * document["jobs"][piece.job]["size"]
        return [*rest, moved(piece._replace(machine=on, end=piece.start + length), rng.choice([0, shift]))]
    if document["problem"] == "coupled_task":
        first, second = sorted(p for p in pieces if p.job == piece.job)
        start = second.start + shift
        end = max(start, start * (1 + Fraction(str(document["jobs"][piece.job]["beta"]))))
        return [*rest, moved(first, rng.choice([0, shift, shift])), second._replace(start=start, end=end)]
    if document["problem"] == "batching":
        other = rng.choice([other, max(pieces, key=lambda p: p.end)])
        batch = [piece, *(p for p in rest if p.start == other.start)]
        durations = [document["jobs"][p.job]["duration"] for p in batch]
        end = other.start + (sum if document["mode"] == "serial" else max)(durations)
        return [p._replace(start=other.start, end=end) if p in batch else p for p in pieces]
    swap = {piece: moved(piece, other.start - piece.start), other: moved(other, piece.start - other.start)}
    return [swap.get(p, p) for p in pieces]


def loadable(rng, problem, options):
    while True:
        document, pieces = getattr(planted, problem)(rng, *options)
        try:
            return problem_class(problem)(**document), document | {"problem": problem}, pieces
        except ValueError as error:
            assert "2^53" in str(error)


def rounding(document, schedule):
    """How far the objective can move when exact times become floats."""
    if document.get("objective") == "weighted_late":
        return 0
    weighted = document.get("objective", "").startswith("weighted")
    return (
        4 * math.ulp(schedule.end.max()) * (sum(job["weight"] for job in document["jobs"]) if weighted else 1)
    )


def assert_agrees(instance, document, pieces):
    """Return the rules that the pieces break."""
    broken, objective = judge(document, pieces)
    schedule = Schedule.of([(*piece[:3], float(piece.start), float(piece.end)) for piece in pieces])
    rounded = any(float(time) != time for piece in pieces for time in piece[3:])
    case = f"{broken or objective}\n{document}\n{schedule}"
    try:
        value = instance.check(schedule)
    except ScheduleError as error:
        magnified = rounded and len(pieces) > len(document.get("jobs", ())) and "magnify" in str(error)
        assert broken or magnified, f"{error}\n{case}"
        return broken
    assert not broken, case
    if instance.problem == "setup_shop":
        assert instance.criteria(schedule) == objective, case
        first, second = objective if instance.first == "makespan" else objective[::-1]
        objective = first * instance.scale() + second
    assert abs(Fraction(value) - objective) <= rounded * (rounding(document, schedule) + math.ulp(value)), (
        case
    )
    return broken


@pytest.mark.parametrize(("problem", "options", "rules"), VARIANTS, ids=[str(v[:2]) for v in VARIANTS])
def test_the_checker_agrees_with_an_exact_judge(problem, options, rules):
    rng, broken_alone = random.Random(1), set()
    for _ in range(INSTANCES):
        instance, document, pieces = loadable(rng, problem, options)
        assert not assert_agrees(instance, document, pieces)
        for _ in range(CHANGES):
            candidate = changed(rng, document, pieces)
            rng.shuffle(candidate)
            if not (broken := assert_agrees(instance, document, candidate)):
                pieces = candidate
            elif len(broken) == 1:
                broken_alone |= broken
    assert broken_alone == set(rules.split())


def test_every_shipped_problem_has_a_judge():
    shipped = {name for name in problem_names() if problem_class(name).__module__.startswith("problems.")}
    assert {problem for problem, _, _ in VARIANTS} == shipped
