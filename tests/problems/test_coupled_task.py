import pytest
from pydantic import ValidationError

from problems.coupled_task import CoupledTask
from problems.errors import ScheduleError
from problems.schedule import Schedule
from tests.oracles.coupled_task import coupled


def timed(instance, starts):
    pieces, p = [], instance.p
    for job, start in enumerate(starts):
        second = start + 2 * p
        pieces += [[job, 0, 0, start, start + p], [job, 1, 0, second, second * (1 + instance.jobs[job].beta)]]
    return pieces


def check(instance, starts):
    return instance.check(Schedule.of(timed(instance, starts)))


THREE = coupled([0.1, 0.1, 0.1])


@pytest.mark.parametrize(
    ("starts", "makespan"), [([0, 2.2, 3.2], 5.72), ([0, 1, 3.3], 5.83), ([20, 1, 5], 24.2)]
)
def test_the_objective_is_the_makespan(starts, makespan):
    assert check(THREE, starts) == pytest.approx(makespan)


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        ([0, 0, 5], "overlaps"),
        ([0, 0.9, 5], "overlaps"),
        ([0, 1.1, 5], "overlaps"),
        ([0, 1.9, 5], "overlaps"),
        ([0, 2.1999, 9], "overlaps"),
        ([0, 1, 2], "overlaps"),
        ([0, 1, 3.29], "overlaps"),
        ([0, 9, 10], "overlaps"),
        ([-0.5, 3, 6], "before time 0"),
        ([0, 3, 1e15], "too late for a float"),
    ],
)
def test_bad_starts_are_refused(starts, message):
    with pytest.raises(ScheduleError, match=message):
        check(THREE, starts)


@pytest.mark.parametrize(
    ("piece", "field", "value", "message"),
    [
        (0, 3, 0.1, "does not last p"),
        (1, 3, 2.1, "exactly p after"),
        (1, 4, 2.19, r"beta \* s"),
        (1, 4, 2.21, r"beta \* s"),
        (2, 2, 1, "only machine"),
        (2, 0, 0, "more than once"),
        (2, 0, 3, "does not have"),
    ],
)
def test_bad_pieces_are_refused(piece, field, value, message):
    pieces = timed(THREE, [0, 3, 6])
    pieces[piece][field] = value
    with pytest.raises(ScheduleError, match=message):
        THREE.check(Schedule.of(pieces))


def test_a_pair_fits_on_the_boundary_and_not_just_past_it():
    assert check(coupled([0.5, 1]), [0, 1]) == 6
    with pytest.raises(ScheduleError, match="exceeds p"):
        check(coupled([0.5 + 1e-10, 1]), [0, 1])


def test_vanishing_second_tasks_allow_no_chain():
    with pytest.raises(ScheduleError, match="overlaps"):
        check(coupled([1e-20] * 3), [0, 1, 2])


def test_rounding_is_forgiven_but_gains_nothing():
    assert check(THREE, [0, 2.2 - 1e-9, 3.2 - 2e-9]) == pytest.approx(5.72, rel=1e-14)


@pytest.mark.parametrize("p", [1e-6, 1, 7, 1e9])
def test_an_overlap_of_p_is_seen_at_the_largest_times(p):
    instance = coupled([1e13, 1e-3], p)
    end = 2 * p * (1 + 1e13)
    assert check(instance, [0, end]) > end
    with pytest.raises(ScheduleError, match="overlaps"):
        check(instance, [0, end - p])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"jobs": []}, "at least 1"),
        ({"jobs": [{"beta": 0}]}, "greater than 0"),
        ({"jobs": [{"beta": float("nan")}]}, "finite"),
        ({"p": -1, "jobs": [{"beta": 1}]}, "greater than"),
        ({"jobs": [{"beta": 1}] * 50}, "float cannot"),
        ({"jobs": [{"beta": 1e308}] * 5}, "float cannot"),
    ],
)
def test_bad_instances_are_refused(fields, message):
    with pytest.raises(ValidationError, match=message):
        CoupledTask(**fields)
