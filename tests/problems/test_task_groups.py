import pytest

from problems.errors import ScheduleError
from problems.schedule import Schedule
from problems.task_groups import TaskGroups

ROBOT = {"type": "robot", "duration": 2}
RANGE = {"kind": "range", "lower": -1, "upper": 2, "lower_coefficient": 5, "upper_coefficient": 7}
FIELDS = {
    "machines": {"robot": 2, "imager": 1},
    "now": 3,
    "precedences": [(0, 2)],
    "rests": [{"start": 120, "duration": 5, "period": 100}],
    "groups": [
        {
            "preferred_start": 0,
            "fixed_start": 1,
            "windows": [(50, 60)],
            "tasks": [ROBOT | {"machine": 1}, {"type": "imager", "duration": 3, "gap": 4}],
            "penalty": {"kind": "linear", "coefficient": 3},
        },
        {"preferred_start": 8, "windows": [(0, 5), (11, 30)], "tasks": [ROBOT], "penalty": RANGE},
        {"preferred_start": 0, "windows": None, "tasks": [ROBOT]},
    ],
}
GOOD = [(0, 0, 1, 1, 3), (0, 1, 0, 7, 10), (1, 0, 0, 5, 7), (2, 0, 0, 13, 15)]


def check(index, *pieces):
    return TaskGroups(**FIELDS).check(Schedule.of([*pieces, *GOOD[:index], *GOOD[index + 1 :]]))


@pytest.mark.parametrize(("start", "penalty"), [(3, 20), (5, 10), (11, 7), (19, 63), (25, 105), (30, 140)])
def test_penalties_add_up_and_the_ends_of_windows_and_rests_hold(start, penalty):
    assert check(2, (1, 0, 0, start, start + 2)) == 3 + penalty


@pytest.mark.parametrize(
    ("index", "pieces", "message"),
    [
        (1, [], "job 0, operation 1 is not scheduled"),
        (1, [GOOD[1]] * 2, "more than once"),
        (1, [(0, 1, 0, 7, 11)], "wrong duration"),
        (1, [(0, 1, 0, 8, 11)], "exactly its gap"),
        (1, [(0, 1, 1, 7, 10)], "its type lacks"),
        (1, [(0, 1, None, 7, 10)], "on no machine"),
        (0, [(0, 0, 0, 1, 3)], "machine that it names"),
        (2, [(1, 0, 0, 2, 4)], "before now"),
        (2, [(1, 0, 0, 6, 8)], "outside its windows"),
        (2, [(1, 0, 0, 20, 22)], "during a rest"),
        (2, [(1, 0, 0, 24, 26)], "during a rest"),
        (2, [(1, 0, 0, 12, 14)], "overlaps"),
        (2, [(1, 0, 0, 4.5, 6.5)], "whole numbers"),
        (3, [(2, 0, 0, 9, 11)], "before its predecessor"),
    ],
)
def test_a_corrupt_schedule_is_refused(index, pieces, message):
    with pytest.raises(ScheduleError, match=message):
        check(index, *pieces)


def test_a_group_under_way_stays():
    with pytest.raises(ScheduleError, match="under way since 1"):
        TaskGroups(**FIELDS).check(Schedule.of([(0, 0, 1, 3, 5), (0, 1, 0, 9, 12), *GOOD[2:]]))


def test_lanes_and_the_json_form():
    instance = TaskGroups(**FIELDS)
    assert [instance.lane(*piece[:3]) for piece in GOOD[:2]] == ["robot 1", "imager 0"]
    assert TaskGroups(**instance.to_json()) == instance


@pytest.mark.parametrize(
    ("group", "fields", "message"),
    [
        ({"tasks": [ROBOT | {"type": "robto"}]}, {}, "did you mean 'robot'"),
        ({"tasks": [ROBOT | {"gap": 1}]}, {}, "first task must have gap 0"),
        ({"tasks": [ROBOT | {"machine": 0}]}, {}, "only a group with a fixed_start"),
        ({"tasks": [ROBOT | {"machine": 1}], "fixed_start": 0}, {}, "count from 0 to 0"),
        ({"tasks": []}, {}, "at least 1"),
        ({"windows": [(5, 4)]}, {}, "ends before it begins"),
        ({"penalty": {"kind": "square"}}, {}, "square"),
        ({"penalty": {"kind": "linear"}}, {}, "coefficient"),
        ({"penalty": RANGE | {"lower": 3}}, {}, "above upper"),
        ({"penalty": {"kind": "linear", "coefficient": 10**9}}, {"now": 10**9}, r"2\^53"),
        ({}, {"precedences": [(0, 1)]}, "names group 1"),
        ({}, {"precedences": [(0, 0)]}, "cycle"),
        ({}, {"rests": [{"start": 0, "duration": 5, "period": 5}]}, "shorter than its period"),
        (
            {},
            {"rests": [{"start": 0, "duration": 1, "period": p} for p in (10**6, 10**6 + 1)]},
            "repeat only",
        ),
    ],
)
def test_a_bad_instance_is_refused_with_its_cause(group, fields, message):
    with pytest.raises(ValueError, match=message):
        TaskGroups(machines={"robot": 1}, groups=[{"preferred_start": 0, "tasks": [ROBOT]} | group], **fields)
