import pytest

from problems.batching import Batching
from problems.errors import ScheduleError
from problems.schedule import Schedule

JOBS = [
    {"duration": 2, "release": 1, "due": 4, "weight": 2, "tail": 9},
    {"duration": 3, "due": 9, "size": 2},
    {"duration": 1, "release": 9, "due": 9, "deadline": 20, "weight": 5},
]
SERIAL = [(0, 0, 0, 2, 7), (1, 0, 0, 2, 7), (2, 0, None, 9, 10)]


def batching(**fields):
    return Batching(**{"mode": "serial", "setup": 2, "capacity": 3, "jobs": JOBS} | fields)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", 16),
        ("max_lateness", 3),
        ("weighted_late", 7),
        ("weighted_tardiness", 11),
        ("weighted_completion", 71),
    ],
)
def test_objectives(objective, value):
    assert batching(objective=objective).check(Schedule.of(SERIAL)) == value


def test_a_parallel_batch_lasts_as_long_as_its_longest_job():
    instance = batching(mode="parallel")
    assert instance.check(Schedule.of([(0, 0, 0, 2, 5), (1, 0, 0, 2, 5), SERIAL[2]])) == 14
    for wrong in (SERIAL, [(0, 0, 0, 2, 4), (1, 0, 0, 2, 5), SERIAL[2]]):
        with pytest.raises(ScheduleError, match="does not span its batch"):
            instance.check(Schedule.of(wrong))


@pytest.mark.parametrize(
    ("pieces", "rule"),
    [
        (SERIAL[:2], "not scheduled"),
        ([*SERIAL, SERIAL[0]], "more than once"),
        ([*SERIAL[:2], (2, 0, 1, 9, 10)], "machine"),
        ([*SERIAL[:2], (2, 0, 0, 9.5, 10.5)], "whole numbers"),
        ([*SERIAL[:2], (2, 0, 0, 8, 9)], "release"),
        ([*SERIAL[:2], (2, 0, 0, 20, 21)], "deadline"),
        ([(0, 0, 0, 2, 5), (1, 0, 0, 2, 5), SERIAL[2]], "does not span"),
        ([(0, 0, 0, 1, 6), (1, 0, 0, 1, 6), SERIAL[2]], "setup"),
        ([(0, 0, 0, 3, 8), (1, 0, 0, 3, 8), SERIAL[2]], "setup"),
        ([(0, 0, 0, 5, 10), (1, 0, 0, 5, 10), SERIAL[2]], "overlaps"),
        ([(job, 0, 0, 9, 15) for job in range(3)], "capacity"),
    ],
)
def test_each_broken_rule_is_named(pieces, rule):
    with pytest.raises(ScheduleError, match=rule):
        batching().check(Schedule.of(pieces))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"capacity": 1}, "size of job 1"),
        ({"jobs": [{"durations": [1, 2]}]}, "one machine"),
        ({"jobs": [{"duration": 1}], "objective": "weighted_late"}, "no due date"),
        (
            {"jobs": [{"duration": 1, "weight": 10**6}], "setup": 10**12, "objective": "weighted_completion"},
            "2\\^53",
        ),
    ],
)
def test_impossible_instances_are_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        batching(**fields)


def test_notation_and_json():
    instance = batching(mode="parallel", capacity=2, objective="weighted_late", jobs=[JOBS[0]] * 3)
    assert instance.notation() == "1|p-batch,b<n,r_j,p_j=p|sum w_j U_j"
    assert Batching(**instance.to_json()) == instance
