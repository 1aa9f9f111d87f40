"""A small, seeded version of the level benchmark."""

import numpy as np
import pytest
from calibration import p_best_of_grid, p_bursts, p_detrended, p_search, p_spectral
from cases import CASES, any_trend, plus, white
from scipy.stats import binom


def pvalues(make, test, n, count):
    return np.array([test(make(np.random.default_rng([99, n, i]), n), i) for i in range(count)])


def assert_level(p):
    """Fails for a valid test once in a thousand seeds."""
    for alpha in (0.05, 0.01):
        assert (p <= alpha).sum() <= binom.ppf(0.9995, p.size, alpha)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("test", "count"), [(p_spectral, 100), (p_bursts, 40)])
def test_level(case, test, count):
    make = CASES[case]
    assert_level(np.append(pvalues(make, test, 256, count), pvalues(make, test, 2048, count // 2)))


@pytest.mark.parametrize("test", [p_spectral, p_bursts])
def test_not_timid_on_white_noise(test):
    assert 0.02 <= np.mean(pvalues(white, test, 256, 1000) <= 0.05) <= 0.065


@pytest.mark.parametrize(("n", "growth", "error"), [(128, 6, 0.01), (256, -8, 0.05)])
def test_steep_growth_with_proportional_noise_has_no_bursts(n, growth, error):
    def make(rng, n):
        return np.exp(np.linspace(0, growth, n)) * (1 + error * white(rng, n))

    assert_level(pvalues(make, p_bursts, n, 600))


def test_detrending_first():
    assert_level(pvalues(plus(any_trend, white), p_detrended, 512, 200))
    assert_level(pvalues(white, lambda y, seed: p_detrended(y, seed, 3.0), 512, 100))


def test_a_search_holds_the_level_that_its_best_pvalue_breaks():
    corrected = pvalues(white, p_search, 512, 120)
    assert_level(corrected)
    assert (pvalues(white, p_best_of_grid, 512, 120) <= 0.1).sum() > 1.5 * (corrected <= 0.1).sum()


@pytest.mark.parametrize("test", [p_spectral, p_bursts])
@pytest.mark.parametrize("n", [256, 2048])
def test_no_noise_at_all(test, n):
    p = pvalues(any_trend, test, n, 40)
    assert_level(p)
    assert np.median(p) > 0.5
