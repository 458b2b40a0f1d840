"""The short forms of a solution, and the text formats, against the checkers and the readers."""

import random
from collections import defaultdict
from itertools import permutations

import pytest

import schedlab
from pipeline.cli.main import main
from problems.errors import InputError, ScheduleError
from problems.formats.writers import as_text
from problems.machine import Machine
from problems.solutions.forms import decode, undecodable
from tests.oracles import (
    coupled_task_general,
    flow_shop,
    hybrid_flow_shop,
    job_shop,
    machine_due_dates,
    open_shop,
    rcpsp,
)
from tests.solvers.shipped import build
from tests.support import known_cases, solve

ORACLES = {"job_shop": job_shop, "open_shop": open_shop, "hybrid_flow_shop": hybrid_flow_shop, "rcpsp": rcpsp}


def text_of(rows):
    return "\n".join(" ".join(map(repr, row)) for row in rows)


def plain_cases(problem):
    return [case for case in ORACLES[problem].small_cases() if not getattr(case[0], "preemptive", False)]


def dispatched(problem):
    solver = build(f"{problem}_dispatch")
    return [(instance, solve(solver, instance)) for instance, _ in plain_cases(problem)]


def starts_of(schedule):
    rows = defaultdict(list)
    for piece in sorted(schedule):
        rows[piece.job].append(piece.start)
    return list(rows.values())


@pytest.mark.parametrize("problem", ORACLES)
def test_starts_give_the_schedule_back(problem):
    for instance, outcome in dispatched(problem):
        decoded = decode(instance, "starts", text_of(starts_of(outcome.schedule)))
        assert instance.check(decoded) == outcome.objective


@pytest.mark.parametrize(
    ("cases", "solver"),
    [
        ("radar", "radar_greedy"),
        ("uet_open_shop", "uet_open_shop_cpsat"),
        ("coupled_task", "coupled_task_dp"),
    ],
)
def test_so_they_do_on_the_other_problems(cases, solver):
    instance, _ = next(case for case in known_cases(cases) if case[1] is not None)
    outcome = solve(build(solver), instance)
    rows = [row[: 1 if cases == "coupled_task" else None] for row in starts_of(outcome.schedule)]
    assert instance.check(decode(instance, "starts", text_of(rows))) == pytest.approx(outcome.objective)


@pytest.mark.parametrize("problem", ["job_shop", "hybrid_flow_shop"])
def test_machine_orders_lose_nothing(problem):
    tried = 0
    for instance, outcome in dispatched(problem):
        if all(all(job.durations) for job in instance.jobs):
            counts = instance.machines if problem == "hybrid_flow_shop" else None
            rows = [[] for _ in range(sum(counts) if counts else instance.machines)]
            for piece in sorted(outcome.schedule, key=lambda piece: piece.start):
                rows[piece.machine + (sum(counts[: piece.operation]) if counts else 0)].append(piece.job + 1)
            assert instance.check(decode(instance, "machine_orders", text_of(rows), 1)) <= outcome.objective
            tried += 1
    assert tried >= 3


@pytest.mark.parametrize("problem", ORACLES)
def test_any_permutation_gives_a_valid_schedule(problem):
    draw = random.Random(0)
    for instance, optimum in plain_cases(problem):
        order = list(range(len(instance.jobs) * (instance.machines if problem == "open_shop" else 1)))
        if problem == "job_shop" and draw.random() < 0.7:
            order = [index for index, job in enumerate(instance.jobs) for _ in job.machines]
        for _ in range(200):
            draw.shuffle(order)
            try:
                schedule = decode(instance, "permutation", text_of([order]))
            except ScheduleError as error:
                assert problem == "rcpsp" and "before its predecessor" in str(error)
            else:
                assert instance.check(schedule) >= optimum
                break


def test_a_flow_shop_takes_every_form_but_no_orders_that_differ():
    shop = flow_shop.FlowShop(jobs=[{"durations": [5, 1]}, {"durations": [2, 4]}])
    texts = {"permutation": "1 0", "machine_orders": "1 0\n1 0", "starts": "2 7\n0 2"}
    assert [shop.check(decode(shop, form, text)) for form, text in texts.items()] == [8, 8, 8]
    with pytest.raises(ScheduleError, match="in one order"):
        shop.check(decode(shop, "machine_orders", "1 0\n0 1"))


def test_general_coupled_tasks_take_the_starts_of_their_first_tasks():
    instance = coupled_task_general.instance_of([(2, 7, 3), (4, 5, 1)])
    assert instance.check(decode(instance, "starts", "0 3")) == 13


def best_permutation(instance):
    objectives = []
    for order in permutations(range(len(instance.jobs))):
        try:
            objectives.append(instance.check(decode(instance, "permutation", text_of([order]))))
        except ScheduleError as error:
            assert "before its predecessor" in str(error)
    return min(objectives)


@pytest.mark.parametrize("oracle", [rcpsp, machine_due_dates, flow_shop])
def test_some_permutation_is_optimal(oracle):
    cases = [case for case in oracle.small_cases() if len(case[0].jobs) <= 5]
    assert len(cases) >= 3
    for instance, optimum in cases:
        assert best_permutation(instance) == optimum, instance


@pytest.mark.parametrize(
    ("shape", "objective"),
    [
        ({"machines": 2, "jobs": [{"duration": 4}, {"duration": 2, "release": 5}, {"duration": 3}]}, 10),
        ({"speeds": [1, 4], "jobs": [{"duration": 4}, {"duration": 2, "release": 5}, {"duration": 3}]}, 7.75),
        ({"jobs": [{"durations": [4, 9]}, {"durations": [2, 9]}, {"durations": [9, 1]}]}, 7),
    ],
)
def test_machine_orders_keep_releases_precedences_and_speeds(shape, objective):
    instance = Machine(**shape, precedences=[(1, 2)])
    assert instance.check(decode(instance, "machine_orders", "0 1\n2")) == objective
    assert (undecodable(instance, "starts") is None) == instance.identical


def test_starts_that_overlap_on_too_few_machines_fail_the_checker():
    instance = Machine(machines=2, jobs=[{"duration": 2}] * 3)
    assert instance.check(decode(instance, "starts", "0 0 2")) == 4
    with pytest.raises(ScheduleError, match="overlap"):
        instance.check(decode(instance, "starts", "0 0 1"))
    with pytest.raises(ScheduleError, match="starts for 2 jobs, but the instance has 3"):
        decode(instance, "starts", "0\n0")


@pytest.mark.parametrize("problem", ORACLES)
def test_generate_writes_text_that_reads_back(problem, tmp_path):
    assert main(["generate", f"{problem}_random", "jobs=6", "--format", "text", "--out", str(tmp_path)]) == 0
    [file], [made] = tmp_path.iterdir(), schedlab.generate(f"{problem}_random", "jobs=6")
    [read] = schedlab.read(file, problem=problem)
    assert read.to_json() | {"name": ""} == made.to_json() | {"name": ""}


def test_weighted_tardiness_is_written_as_in_the_or_library():
    jobs = [{"duration": 3, "weight": 2, "due": 4}, {"duration": 5, "due": 0}]
    assert as_text(Machine(objective="weighted_tardiness", jobs=jobs)) == "3 5\n2 1\n4 0\n"
    with pytest.raises(InputError, match="only for"):
        as_text(Machine(objective="weighted_tardiness", jobs=[jobs[0] | {"release": 1}]))
