import pytest

from generators.task_groups import Laboratory
from solvers.task_groups.greedy import Greedy
from tests.support import solve


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"groups": 1},
        {"under_way": 20},
        {"under_way": 0, "nights": True},
        {"windows": 1, "precedences": 1, "load": 5},
    ],
)
def test_instances_repeat_and_have_a_schedule(fields):
    generator = Laboratory(**fields)
    assert generator.generate(1) == generator.generate(1) != generator.generate(2)
    assert all(solve(Greedy(), generator.generate(seed)).objective is not None for seed in range(5))


def test_the_busiest_machines_have_the_load():
    instance = Laboratory(groups=500, load=0.5, under_way=0).generate(0)
    span = max(group.preferred_start for group in instance.groups) - instance.now
    work = sum(task.duration for group in instance.groups for task in group.tasks if task.type == "incubator")
    assert work / instance.machines["incubator"] / span == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize("fields", [{"groups": 0}, {"load": 0}, {"windows": 2}, {"under_way": 21}])
def test_impossible_parameters_are_named(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        Laboratory(**fields)
