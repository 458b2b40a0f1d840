import pytest

from generators.batching import RandomBatching
from generators.machine_equal_length import EqualLength


@pytest.mark.parametrize(
    ("generator", "notation"),
    [
        (EqualLength(), "1|r_j,p_j=p|sum w_j U_j"),
        (EqualLength(machines=3, preemptive=True, spread=0, max_weight=1), "P3|pmtn,p_j=p|sum U_j"),
        (EqualLength(machines=3, duration=1, sizes="tall", objective="makespan"), "P3|r_j,p_j=1,size_j|Cmax"),
        (RandomBatching(objective="weighted_completion"), "1|s-batch,r_j,p_j=p|sum w_j C_j"),
        (RandomBatching(mode="parallel", capacity=3, equal=False), "1|p-batch,b<n,r_j|sum w_j U_j"),
    ],
)
def test_instances_are_of_the_class_asked_for_and_depend_on_the_seed_alone(generator, notation):
    assert generator.generate(1).notation() == notation
    assert generator.generate(1) == generator.generate(1) != generator.generate(2)


def test_dates_follow_the_amount_of_work():
    jobs = EqualLength(jobs=1000, machines=2, duration=4, spread=0.5, slack=0.1).generate(0).columns
    slack = jobs.due - jobs.release - 4
    assert 950 < jobs.release.max() <= 1000 and slack.min() >= 0 and 190 < slack.max() <= 200


def test_sizes():
    assert set(EqualLength(jobs=99, machines=4, sizes="tall").generate(0).columns.size) == {1, 4}
    assert set(EqualLength(jobs=99, machines=4, sizes="any").generate(0).columns.size) == {1, 2, 3, 4}
