from itertools import product

import pytest

from generators.machine_due_dates import LateJobs, Tardiness


def test_738_of_the_thesis_classes_have_no_positive_sigma():
    grid = product(range(10, 51, 10), (1, 3, 6), (0, 25), range(50, 651, 150), (1.0, 1.6, 2.2), (1, 10, 100))
    classes = [LateJobs(n, m, low, 100 - low, *rest, "absolute") for n, m, low, *rest in grid]
    assert (len(classes), sum(one.sigma <= 0 for one in classes)) == (1350, 738)
    with pytest.raises(ValueError, match="negative_sigma"):
        LateJobs(jobs=10, machines=6)


def test_late_jobs_follow_their_distributions():
    generator = LateJobs(jobs=4000, machines=3, margin_max=50)
    jobs = generator.generate(1).columns
    margin = jobs.due - jobs.release - jobs.duration
    assert [(column.min(), column.max()) for column in (jobs.duration, jobs.weight, margin)] == [
        (1, 100),
        (1, 10),
        (0, 50),
    ]
    assert (jobs.release.min(), jobs.release.std()) == (0, pytest.approx(generator.sigma, rel=0.05))
    assert generator.generate(1) == generator.generate(1) != generator.generate(2)


def test_tardiness_follows_its_distributions():
    jobs = Tardiness(jobs=2000, alpha=1.5, beta=0.25).generate(1).columns
    total, margin = jobs.duration.sum(), jobs.due - jobs.release - jobs.duration
    assert 1.49 < jobs.release.max() / total <= 1.5 and 0.24 < margin.max() / total <= 0.25
    assert (jobs.duration.min(), jobs.duration.max(), jobs.weight.max()) == (1, 10, 1)
