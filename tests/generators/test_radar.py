from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.stats import chisquare

from generators.radar import RadarBib, RadarRandom, _draw
from generators.stream import Stream

CLASSES = [
    (h, d, o, n)
    for h, d, o, n in product([250, 500], [0.5, 0.75, 1.0], [30, 60, 100, 150], [3, 6, 15, 30])
    if 3 * o < d * h and 3 * n < o
]


@pytest.mark.parametrize("parameters", [*CLASSES, (399, 1.0, 200, 101), (8, 1.0, 8, 8), (20, 0.5, 5, 1)])
def test_random_instances_follow_the_scheme(parameters):
    horizon, density, operations, jobs = parameters
    instance = RadarRandom(*parameters).generate(1)
    work = int(density * horizon)
    assert (len(instance.jobs), instance.operations, instance.work) == (jobs, operations, work)
    for job in instance.jobs:
        assert job.count <= 2 * (operations // jobs) and job.duration <= 2 * (work // operations)
        assert job.period == horizon // job.count
    assert instance.previous_starts() == list(-np.cumsum([job.duration for job in instance.jobs]))


def test_the_seed_decides():
    generator = RadarRandom(jobs=6)
    assert generator.generate(1) == generator.generate(1) != generator.generate(2)


def test_the_work_is_rounded_down_exactly():
    assert RadarRandom(100, 0.29, 6, 3).generate(0).work == 29


@pytest.mark.parametrize("total", [13, 23])
def test_draws_are_uniform_given_their_sum(total):
    weights, stream = np.array([2, 1, 3]), Stream(5)
    valid = {x for x in product(range(1, 6), repeat=3) if weights @ x == total}
    seen = Counter(tuple(_draw(stream, weights, 5, total)) for _ in range(400))
    assert seen.keys() == valid
    assert chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"jobs": 31}, "jobs must be"),
        ({"operations": 200}, "do not fit"),
        ({"density": 1.5}, "density"),
        ({"horizon": 0}, "horizon"),
        ({"jobs": 1}, "one job cannot"),
        ({"late_cost": -1}, "negative"),
    ],
)
def test_impossible_parameters_are_refused(parameters, cause):
    with pytest.raises(ValueError, match=cause):
        RadarRandom(**parameters)


def test_bib_instances_are_chosen_by_name():
    assert [(i.name, i.horizon, i.work) for i in RadarBib().generate(0)] == [
        ("bib2", 150, 148),
        ("bib3", 208, 206),
        ("bib5", 200, 195),
    ]
    assert [i.name for i in RadarBib("bib3").generate(0)] == ["bib3"]
    with pytest.raises(ValueError, match="unknown bib instance 'bib4'"):
        RadarBib(("bib4",))
