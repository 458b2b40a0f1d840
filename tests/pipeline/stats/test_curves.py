import numpy as np
import pytest

from pipeline.stats import curves
from pipeline.stats.statistic import Statistic
from tests.pipeline.report.folders import judged, run
from tests.pipeline.stats import oracle

TIME = Statistic(of="time")
ROWS = [
    *(run("a", 1, "optimal", 5, 1), run("a", 2, "optimal", 5, 6), run("a", 3, "feasible", 6, 0.1)),
    *(run("b", 1, "optimal", 5, 4), run("b", 2, "optimal", 5, 2), run("b", 3, "optimal", 5, 8)),
    *(run("a", 4, "timeout"), run("b", 4, "unsupported", time=0)),
]


def points(found):
    return {solver: list(zip(*curve, strict=True)) for solver, curve in found.items()}


def test_a_profile_counts_unsolved_instances_against_everyone():
    assert points(curves.profile(judged(ROWS), TIME)) == {0: [(1, 25), (3, 50)], 1: [(1, 50), (4, 75)]}


def test_a_profile_of_objectives_takes_zero_and_negative_values():
    pairs = enumerate([(0, 0), (0, 3), (-10, -5)])
    rows = [run(s, i, "feasible", z) for i, pair in pairs for s, z in zip("ab", pair, strict=True)]
    found = curves.profile(judged(rows), Statistic(of="objective"))
    assert (list(found[0].y), list(found[1].x)) == ([100], [1, 1.5])


def test_solved_over_time():
    assert points(curves.solved(judged(ROWS), TIME)) == {0: [(1, 1), (6, 2)], 1: [(2, 1), (4, 2), (8, 3)]}


def test_each_repeat_is_a_share_of_its_instance():
    rows = [run("a", 1, "optimal", 5, 1), run("a", 1, "timeout", seed=1)]
    assert points(curves.solved(judged(rows), TIME)) == {0: [(1, 0.5)]}


@pytest.mark.parametrize("seed", range(2))
def test_gap_over_time(seed):
    rows = oracle.random_sweep(seed)
    own = [row for row in rows if row["solver"] == "a"]
    best = [oracle.best_of([other for other in rows if other["instance"] == row["instance"]]) for row in own]
    curve = curves.gap_over_time(judged(rows))[0]
    expected = [
        np.mean([100 * oracle.primal_gap(*pair, x) for pair in zip(own, best, strict=True)]) for x in curve.x
    ]
    assert len(expected) > 3
    assert curve.y == pytest.approx(expected)
    assert curve.y[-1] == pytest.approx(np.mean(list(oracle.by_instance("primal_gap", rows, "a").values())))


def test_a_long_curve_is_thinned_to_true_points():
    rows = [run("a", instance, "optimal", 5, instance / 1000) for instance in range(1, 2001)]
    x, y = curves.solved(judged(rows), TIME)[0]
    assert len(x) <= curves.POINTS
    assert (y[0], y[-1]) == (1, 2000)
    assert y == pytest.approx(1000 * x)
