import pytest
from pydantic import ValidationError

from problems.errors import ScheduleError
from problems.radar import Radar
from problems.schedule import Schedule
from tests.oracles.radar import radar

INSTANCE = radar(12, (2, 2, 5, 3, 7), (1, 3, 4, 1, 2))
GOOD = [(0, 0, 0, 0, 2), (0, 1, 0, 6, 8), (1, 0, 0, 2, 5)]


def test_the_cost_counts_early_and_late_gaps_from_the_previous_starts():
    assert INSTANCE.check(Schedule.of(GOOD[::-1])) == 3 * 3 + 7 * 1 + 2 * 3


def test_a_missing_previous_start_lies_directly_before_the_last():
    instance = radar(20, (1, 2, 5, 1, 1), (1, 3, 5, 1, 1, -10), (1, 4, 5, 1, 1))
    assert instance.previous_starts() == [-2, -10, -14]


@pytest.mark.parametrize(
    ("pieces", "rule"),
    [
        (GOOD[:2], "not scheduled"),
        ([*GOOD, (1, 0, 0, 9, 12)], "more than once"),
        ([*GOOD, (1, 1, 0, 9, 12)], "no operation"),
        ([*GOOD[:2], (1, 0, 0, 1, 4)], "overlaps"),
        ([*GOOD[:2], (1, 0, None, 1, 4)], "overlaps"),
        ([*GOOD[:2], (1, 0, 1, 1, 4)], "machine other than 0"),
        ([*GOOD[:2], (1, 0, 0, 2, 4)], "duration"),
        ([*GOOD[:2], (1, 0, 0, -3, 0)], "before time 0"),
        ([*GOOD[:2], (1, 0, 0, 10, 13)], "after the horizon"),
        ([*GOOD[:2], (1, 0, 0, 2.5, 5.5)], "whole numbers"),
        ([(0, 1, 0, 0, 2), (0, 0, 0, 6, 8), GOOD[2]], "preceding operation"),
    ],
)
def test_each_broken_rule_is_named(pieces, rule):
    with pytest.raises(ScheduleError, match=rule):
        INSTANCE.check(Schedule.of(pieces))


def test_a_huge_instance_is_checked_without_listing_its_operations():
    with pytest.raises(ScheduleError, match="too few"):
        radar(10**12, (10**11, 1, 1, 1, 1)).check(Schedule.of(GOOD[:1]))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "at least 1"),
        ([(1, -2, 5, 1, 1)], "duration"),
        ([(0, 2, 5, 1, 1)], "count"),
        ([(1, 2, 5, -1, 1)], "early_cost"),
        ([(1, 2, 5, 1, 1, 0)], "must be negative"),
        ([(1, 2, 10**6, 10**12, 1)], "2\\^53"),
    ],
)
def test_bad_instances_are_refused(rows, cause):
    with pytest.raises(ValidationError, match=cause):
        radar(10, *rows)


def test_json_round_trip():
    assert Radar(**INSTANCE.to_json()) == INSTANCE
