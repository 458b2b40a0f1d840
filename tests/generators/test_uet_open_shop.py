import pytest

from generators.uet_open_shop import UetOpenShopRandom


def test_the_defaults_give_the_baseline_class():
    generator = UetOpenShopRandom(jobs=3000)
    instance = generator.generate(1)
    assert instance.machines == 5
    assert {job.due - job.release - 5 for job in instance.jobs} == set(range(11))
    assert {job.weight for job in instance.jobs} == set(range(1, 101))
    assert 1990 <= max(job.release for job in instance.jobs) <= 2000
    assert instance == generator.generate(1) != generator.generate(2)


@pytest.mark.parametrize(
    "parameters", [{"jobs": 0}, {"machines": 0}, {"load": 0}, {"load": 1e-15}, {"slack": -1}]
)
def test_impossible_parameters_are_named(parameters):
    with pytest.raises(ValueError, match=next(iter(parameters))):
        UetOpenShopRandom(**parameters)
