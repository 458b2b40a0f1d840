import pytest

from generators.machine import Tails
from tests.oracles import machine_tails as oracle


@pytest.mark.parametrize("kind", ["identical", "uniform", "unrelated"])
@pytest.mark.parametrize("machines", [1, 2])
def test_instances_repeat_and_are_feasible_even_without_slack(kind, machines):
    generator = Tails(
        jobs=5, machines=machines, kind=kind, preemptive=False, max_duration=9, window=0, arcs=1
    )
    instances = [generator.generate(seed) for seed in range(10)]
    assert len(set(instances)) == 10
    assert instances[3] == generator.generate(3)
    assert all(oracle.without_preemption(instance) is not None for instance in instances)


def test_parameters_switch_traits_off():
    assert Tails(releases=False, deadlines=0, tails=0, preemptive=False).generate(0).traits() == set()


@pytest.mark.parametrize("fields", [{"jobs": 0}, {"machines": 0}, {"window": -1}, {"deadlines": 2}])
def test_impossible_parameters_are_named(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        Tails(**fields)
