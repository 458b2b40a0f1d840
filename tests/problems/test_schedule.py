import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problems.errors import ScheduleError
from problems.schedule import Piece, Schedule

NUMBERS = st.integers(-2, 3) | st.sampled_from(
    [2**53, 2**53 + 1, -(2**63), 2**70, 0.5, 2.0, math.nan, math.inf]
)


def built(build):
    try:
        return list(build())
    except ScheduleError:
        return None


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.tuples(*[st.integers(-1, 2)] * 3, NUMBERS, NUMBERS), min_size=1, max_size=2))
def test_lists_and_arrays_are_held_to_the_same_rules(rows):
    columns = dict(zip(Piece._fields, zip(*rows, strict=True), strict=True))
    assert built(lambda: Schedule.from_columns(list(columns.values()))) == built(lambda: Schedule(**columns))


def test_the_json_form_goes_there_and_back():
    schedule = Schedule.of([Piece(0, 1, None, 0.5, 2), (1, 0, np.int64(3), 2, 4)])
    assert schedule.to_json()[0] == {"job": 0, "operation": 1, "machine": None, "start": 0.5, "end": 2}
    assert Schedule.of(schedule.to_json()) == schedule


@pytest.mark.parametrize(
    "pieces",
    [
        {"job": 0},
        [(0, 0, None, 2, 1)],
        [(0, 0, -1, 0, 1)],
        [(-1, 0, None, 0, 1)],
        [(0.5, 0, None, 0, 1)],
        [(True, 0, None, 0, 1)],
        [(0, 0, None, "0", 1)],
        [(0, 0, None, 0, math.inf)],
        [(0, 0, None, 0, 10**400)],
        [(0, 0, 1)],
        [{"job": 0, "start": 0}],
        [{"job": 0, "start": 0, "end": 1, "mashine": 0}],
    ],
)
def test_a_malformed_schedule_is_refused(pieces):
    with pytest.raises(ScheduleError):
        Schedule.of(pieces)


def test_the_least_int64_is_not_taken_for_a_small_time():
    assert not Schedule(job=[0], start=np.array([-(2**63)]), end=[0]).integral
