import pytest
from pydantic import ValidationError

from problems.errors import ScheduleError
from problems.schedule import Schedule
from tests.oracles.uet_open_shop import shop

SHOP = shop(2, [(0, 2, 3), (1, 3, 5)])


def pieces(*starts):
    return [[i // 2, i % 2, i % 2, start, start + 1] for i, start in enumerate(starts)]


@pytest.mark.parametrize(("starts", "late"), [((0, 1, 1, 2), 0), ((0, 1, 3, 2), 5), ((2, 0, 1, 2), 3)])
def test_the_objective_is_the_late_weight(starts, late):
    assert SHOP.check(Schedule.of(pieces(*starts))) == late


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (pieces(0, 1, 2, 1), "on their machine"),
        (pieces(0, 0, 1, 2), "of the same job"),
        (pieces(1, 2, 0, 1), "release"),
        (pieces(0, 1, 1.5, 2.5), "whole numbers"),
        (pieces(0, 1, 1), "not scheduled"),
        (pieces(0, 1, 1, 2) + pieces(5), "more than once"),
        ([*pieces(0, 1, 1), [1, 1, 0, 2, 3]], "same number"),
        ([*pieces(0, 1, 1), [1, 1, 1, 2, 2]], "one time unit"),
    ],
)
def test_bad_schedules_are_refused(schedule, message):
    with pytest.raises(ScheduleError, match=message):
        SHOP.check(Schedule.of(schedule))


@pytest.mark.parametrize(
    ("machines", "jobs", "message"),
    [
        (0, [(0, 1, 1)], "machines"),
        (1, [], "at least 1"),
        (1, [(-1, 1, 1)], "release"),
        (1, [(0, 1, -1)], "weight"),
        (10**9, [(0, 1, 1)], "a schedule holds"),
        (1, [(0, 1, 10**12)] * 10_000, "2\\^53"),
    ],
)
def test_bad_instances_are_refused(machines, jobs, message):
    with pytest.raises(ValidationError, match=message):
        shop(machines, jobs)
