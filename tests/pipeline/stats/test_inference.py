"""The tests and intervals, against scipy.stats and enumeration."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from pipeline.stats.inference import bootstrap, friedman, holm, mcnemar, wilcoxon


@pytest.mark.parametrize("size", [1, 2, 6, 25, 60, 100])
def test_wilcoxon_is_exact_without_ties(size):
    differences = np.random.default_rng(size).normal(0.3, size=size)
    assert wilcoxon(differences).p == pytest.approx(stats.wilcoxon(differences, method="exact").pvalue)


@pytest.mark.parametrize("seed", range(12))
def test_wilcoxon_is_exact_with_ties_and_zeros(seed):
    differences = np.random.default_rng(seed).integers(-2, 5, size=10).astype(float)
    signed = np.sign(differences[differences != 0])
    ranks = stats.rankdata(np.abs(differences[differences != 0]))
    sums = np.abs(np.array(list(product([-1, 1], repeat=len(ranks)))) @ ranks)
    result = wilcoxon(differences)
    assert result.p == pytest.approx((sums >= abs(signed @ ranks)).mean())
    assert result.effect == pytest.approx(signed @ ranks / ranks.sum())


def test_wilcoxon_of_a_large_sample_corrects_for_ties():
    differences = np.random.default_rng(0).integers(-9, 12, size=400).astype(float)
    assert wilcoxon(differences).p == pytest.approx(stats.wilcoxon(differences, method="approx").pvalue)


def test_rounding_noise_breaks_no_tie():
    assert wilcoxon(np.array([0.1 + 0.2, -0.3])).effect == 0


@pytest.mark.parametrize(("wins", "losses"), [(1, 0), (6, 0), (9, 2), (4, 4), (3, 12), (90, 60), (900, 1000)])
def test_mcnemar(wins, losses):
    result = mcnemar(np.array([1.0] * wins + [-1.0] * losses + [0.0] * 7))
    assert result.p == pytest.approx(stats.binomtest(wins, wins + losses).pvalue)
    assert result.effect == pytest.approx((wins - losses) / (wins + losses + 7))


@pytest.mark.parametrize("solvers", [3, 5])
def test_friedman_with_ties(solvers):
    table = np.random.default_rng(solvers).integers(4, size=(15, solvers)) + np.arange(solvers) // 2.0
    expected = stats.friedmanchisquare(*table.T)
    assert friedman(table) == pytest.approx((expected.pvalue, expected.statistic / (15 * (solvers - 1))))


def test_ties_everywhere_are_no_evidence():
    assert wilcoxon(np.zeros(9)) == mcnemar(np.zeros(9)) == friedman(np.ones((9, 3))) == (1, 0)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.01, 0.3], family=6) == pytest.approx([0.06, 1])


@pytest.mark.parametrize("size", [12, 200, 1500])
def test_bootstrap(size):
    sample = np.random.default_rng(size).exponential(size=size)
    oracle = stats.bootstrap([sample], np.mean, method="percentile", n_resamples=3000, rng=1)
    low, high = oracle.confidence_interval
    assert bootstrap(sample) == pytest.approx((low, high), abs=0.06 * (high - low))
    assert bootstrap(sample) == bootstrap(sample.copy())


def test_one_value_has_no_interval():
    assert np.isnan(bootstrap(np.array([3.0]))).all()
