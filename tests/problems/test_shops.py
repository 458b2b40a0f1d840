"""Each checker takes a good schedule, and refuses it when spoilt in each way that its problem forbids."""

import pytest

from problems.errors import ScheduleError
from problems.flexible_job_shop import FlexibleJobShop
from problems.flow_shop import FlowShop
from problems.hybrid_flow_shop import HybridFlowShop
from problems.job_shop import JobShop
from problems.open_shop import OpenShop
from problems.rcpsp import Rcpsp
from problems.schedule import Schedule
from problems.setup_shop import SetupShop

ROUTES = [{"machines": [0, 1], "durations": [4, 2]}, {"machines": [1, 0, 1], "durations": [1, 2, 0]}]
SETUPS = {"between": [[0, 2], [3, 0]], "initial": [1, 0], "teardown": [0, 5]}
GOOD = {
    "job": (
        JobShop(jobs=ROUTES),
        [(0, 0, 0, 0, 4), (0, 1, 1, 5, 7), (1, 0, 1, 0, 1), (1, 1, 0, 4, 6), (1, 2, 1, 6, 6)],
        7,
    ),
    "preemptive": (
        JobShop(jobs=ROUTES, preemptive=True),
        [
            (0, 0, 0, 0, 1),
            (0, 0, 0, 3, 6),
            (0, 1, 1, 6, 8),
            (1, 0, 1, 0, 1),
            (1, 1, 0, 1, 3),
            (1, 2, 1, 7, 7),
        ],
        8,
    ),
    "open": (
        OpenShop(jobs=[{"durations": [2, 3]}, {"durations": [3, 0]}]),
        [(0, 0, 0, 3, 5), (0, 1, 1, 0, 3), (1, 0, 0, 0, 3), (1, 1, 1, 1, 1)],
        5,
    ),
    "hybrid": (
        HybridFlowShop(machines=[2, 1], jobs=[{"durations": [2, 3]}, {"durations": [4, 1]}]),
        [(0, 0, 0, 0, 2), (0, 1, 0, 2, 5), (1, 0, 1, 0, 4), (1, 1, 0, 5, 6)],
        6,
    ),
    "project": (
        Rcpsp(
            capacities=[3],
            jobs=[
                {"duration": 2, "demands": [2], "successors": [3]},
                {"duration": 3, "demands": [1]},
                {"duration": 2, "demands": [2]},
                {"duration": 0, "demands": [9]},
            ],
        ),
        [(0, 0, None, 0, 2), (1, 0, None, 0, 3), (2, 0, None, 2, 4), (3, 0, None, 2, 2)],
        4,
    ),
    "setup": (
        SetupShop(
            machines=2,
            setups=[SETUPS],
            jobs=[
                {"duration": 2, "machines": [0], "group": 4},
                {"duration": 3, "family": 1},
                {"duration": 1, "family": 1, "group": 4, "successors": [1]},
            ],
        ),
        [(0, 0, 0, 1, 3), (1, 0, 0, 5, 8), (2, 0, 1, 0, 1)],
        813,
    ),
}


@pytest.mark.parametrize("kind", GOOD)
def test_a_good_schedule_passes_in_any_order_and_after_json(kind):
    instance, pieces, objective = GOOD[kind]
    assert instance.check(Schedule.of(pieces)) == objective
    assert type(instance)(**instance.to_json()).check(Schedule.of(pieces[::-1])) == objective


@pytest.mark.parametrize("kind", GOOD)
def test_every_piece_is_needed_once_and_as_it_is(kind):
    instance, pieces, _ = GOOD[kind]
    for index, (job, operation, machine, start, end) in enumerate(pieces):
        replacements = [
            [],
            [(job, operation, machine, start, end + 1)],
            [(job, operation, machine, start - 20, end - 20)],
            [(job, operation, machine, start + 0.5, end + 0.5)],
            [(job, operation, 7, start, end)],
            [(job, operation, 0 if machine is None else None, start, end)],
            [pieces[index], (9, operation, machine, 50, 51)],
            [pieces[index], (job, 9, machine, 50, 51)],
            [pieces[index], (job, operation, machine, 50, 51)],
        ]
        for replacement in replacements:
            with pytest.raises(ScheduleError):
                instance.check(Schedule.of(pieces[:index] + replacement + pieces[index + 1 :]))


@pytest.mark.parametrize(
    ("kind", "index", "piece", "message"),
    [
        ("job", 1, (0, 1, 1, 3, 5), "before the previous piece"),
        ("job", 4, (1, 2, 1, 5, 5), "before the previous piece"),
        ("job", 3, (1, 1, 0, 3, 5), "on their machine"),
        ("job", 2, (1, 0, 0, 0, 1), "wrong machine"),
        ("preemptive", 0, (0, 0, 0, 1, 2), "on their machine"),
        ("preemptive", 0, (0, 0, 0, 4, 5), "before the previous piece"),
        ("preemptive", 0, (0, 0, 0, 9, 10), "before the previous piece"),
        ("open", 1, (0, 1, 1, 1, 4), "of the same job"),
        ("open", 2, (1, 0, 0, 1, 4), "on their machine"),
        ("hybrid", 2, (1, 0, 0, 0, 4), "on their machine"),
        ("hybrid", 3, (1, 1, 1, 5, 6), "no machine of its stage"),
        ("hybrid", 1, (0, 1, 0, 1, 4), "before the previous piece"),
        ("project", 2, (2, 0, None, 1, 3), "beyond its capacity of 3 at time 1"),
        ("project", 3, (3, 0, None, 1, 1), "before its predecessor 0"),
        ("setup", 0, (0, 0, 1, 4, 6), "none of its machines"),
        ("setup", 1, (1, 0, 0, 4, 7), "setup of 2 on machine 0"),
        ("setup", 2, (2, 0, 1, 2, 3), "of the same group"),
        ("setup", 2, (2, 0, 1, 5, 6), "before its predecessor 2"),
    ],
)
def test_a_broken_rule_is_named(kind, index, piece, message):
    instance, pieces, _ = GOOD[kind]
    with pytest.raises(ScheduleError, match=message):
        instance.check(Schedule.of([*pieces[:index], piece, *pieces[index + 1 :]]))


def test_the_first_job_waits_for_its_setup():
    with pytest.raises(ScheduleError, match="setup of 1"):
        SetupShop(machines=1, setups=[SETUPS], jobs=[{"duration": 2}]).check(Schedule.of([(0, 0, 0, 0, 2)]))


def test_setup_can_be_the_first_criterion():
    instance, pieces, _ = GOOD["setup"]
    assert instance.model_copy(update={"first": "setup"}).check(Schedule.of(pieces)) == 1308


@pytest.mark.parametrize(
    ("problem", "fields", "message"),
    [
        (JobShop, {"jobs": [{"machines": [0, 1], "durations": [1]}]}, "2 machines but 1 durations"),
        (JobShop, {"jobs": [{"machines": [0] * 1001, "durations": [10**12] * 1001}]}, "10\\^15"),
        (OpenShop, {"jobs": [{"durations": [1, 2]}, {"durations": [1]}]}, "job 1 has 1 durations"),
        (FlowShop, {"jobs": [{"durations": [1, 2]}, {"durations": [1]}]}, "job 1 has 1 durations"),
        (FlowShop, {"objective": "total_completion", "jobs": [{"durations": [10**12]}] * 32}, "10\\^15"),
        (FlexibleJobShop, {"jobs": [{"operations": [{"machines": [0, 0], "durations": [1, 2]}]}]}, "twice"),
        (FlexibleJobShop, {"jobs": [{"operations": [{"machines": [0], "durations": []}]}]}, "0 durations"),
        (HybridFlowShop, {"machines": [1, 2], "jobs": [{"durations": [1]}]}, "2 stages"),
        (Rcpsp, {"capacities": [1], "jobs": [{"duration": 1}]}, "0 demands"),
        (Rcpsp, {"capacities": [1], "jobs": [{"duration": 1, "demands": [2]}]}, "has only 1"),
        (Rcpsp, {"capacities": [], "jobs": [{"duration": 1, "successors": [1]}]}, "successor 1"),
        (
            Rcpsp,
            {"capacities": [], "jobs": [{"duration": 1, "successors": [j]} for j in (1, 2, 0)]},
            "0 -> 1",
        ),
        (SetupShop, {"machines": 3, "setups": [SETUPS] * 2, "jobs": [{"duration": 1}]}, "each of the 3"),
        (
            SetupShop,
            {"machines": 1, "setups": [{"between": [[0, 1]]}], "jobs": [{"duration": 1}]},
            "every row",
        ),
        (SetupShop, {"machines": 1, "setups": [SETUPS], "jobs": [{"duration": 1, "family": 2}]}, "family 2"),
        (
            SetupShop,
            {"machines": 1, "setups": [SETUPS], "jobs": [{"duration": 1, "machines": [1]}]},
            "machine 1",
        ),
        (SetupShop, {"machines": 1, "setups": [{"between": [[10**9]]}], "jobs": [{"duration": 1}]}, "2\\^53"),
    ],
)
def test_a_bad_instance_is_refused_with_its_cause(problem, fields, message):
    with pytest.raises(ValueError, match=message):
        problem(**fields)


def test_the_ratios_follow_chains_through_dummies():
    jobs = [(1, 1, [1]), (0, 0, [2]), (1, 1, []), (1, 3, []), (1, 2, [])]
    project = Rcpsp(
        capacities=[4], jobs=[{"duration": p, "demands": [c], "successors": s} for p, c, s in jobs]
    )
    assert project.features()["precedence_ratio"] == pytest.approx(1 / 6)
    assert project.features()["disjunction_ratio"] == pytest.approx((2 + 9) / (6 + 9))
