from collections import Counter

import pytest

from generators.coupled_task import CoupledTaskRandom


def test_rates_fill_their_range_and_follow_the_seed():
    generator = CoupledTaskRandom(jobs=100, beta_min=0.05, beta_max=0.2)
    rates = [job.beta for job in generator.generate(1).jobs]
    assert 0.05 < min(rates) < 0.06 and 0.19 < max(rates) < 0.2
    assert generator.generate(1) == generator.generate(1) != generator.generate(2)


def test_groups_are_as_even_as_they_can_be():
    jobs = CoupledTaskRandom(jobs=11, groups=3).generate(1).jobs
    assert sorted(Counter(job.beta for job in jobs).values()) == [3, 4, 4]


@pytest.mark.parametrize(
    "parameters", [{"jobs": 0}, {"beta_max": 0}, {"beta_min": 1}, {"groups": 21}, {"p": 0}]
)
def test_impossible_parameters_are_named(parameters):
    with pytest.raises(ValueError, match=next(iter(parameters))):
        CoupledTaskRandom(**parameters)
