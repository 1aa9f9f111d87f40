"""Recognising the noise of a smoothed derivative."""

import numpy as np
import pytest
from rhythms import RHYTHMS
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter, savgol_filter

from skhff.noise.slope_filters import slope_filters
from skhff.noise.spectrum import power_of, transform

FILTERS = {
    "line": lambda y: savgol_filter(y, 21, 2, deriv=1),
    "cubic": lambda y: savgol_filter(y, 11, 3, deriv=1),
    "second": lambda y: savgol_filter(y, 15, 3, deriv=2),
    "even mean": lambda y: np.gradient(uniform_filter1d(y, 4), axis=-1),
    "lag": lambda y: y - np.roll(y, 12, axis=-1),
    "Gaussian": lambda y: np.gradient(gaussian_filter1d(y, 2), axis=-1),
}


@pytest.mark.parametrize("name", FILTERS)
def test_a_filter_is_known_and_gives_the_top_of_its_noise(rng, name):
    X = FILTERS[name](rng.standard_normal((40, 2000)))
    pairs = [(one, y) for one, y in zip(slope_filters(X), X, strict=True) if one]
    assert len(pairs) >= 36
    impulse = FILTERS[name](1.0 * (np.arange(2000) == 1000))
    tops = [one.tops(power_of(transform(y)), 2000)[0] for one, y in pairs]
    assert np.median(tops) == pytest.approx(2000 * power_of(transform(impulse)).max(), rel=0.3)


@pytest.mark.parametrize("n", [97, 128, 301, 5000])
def test_other_noise_shows_no_filter(rng, n):
    white = rng.standard_normal((30, n))
    X = np.vstack([white, lfilter([1], [1, -0.8], white), uniform_filter1d(white, 5)])
    assert sum(map(bool, slope_filters(X - X.mean(axis=1, keepdims=True)))) <= 9


def test_a_resonance_is_no_filter(rng):
    X = np.array([RHYTHMS["resonance, Q = 4, 40 cycles, n = 500"](rng)[0] for _ in range(40)])
    assert sum(map(bool, slope_filters(X - X.mean(axis=1, keepdims=True)))) <= 3


@pytest.mark.parametrize("height", [1.5, 2.5, 5])
def test_a_wide_sweep_in_white_noise_is_no_filter(rng, height):
    pace = 5 ** np.linspace(0, 1, 2000)
    turns = 70 * pace.cumsum() / pace.sum() + rng.random((40, 1))
    X = height * np.cos(2 * np.pi * turns) + rng.standard_normal(turns.shape)
    assert sum(map(bool, slope_filters(X))) <= 4


@pytest.mark.parametrize("name", ["even mean", "Gaussian"])
def test_a_filter_is_known_under_the_white_noise_of_later_rounding(rng, name):
    X = FILTERS[name](rng.standard_normal((40, 2000)))
    assert sum(map(bool, slope_filters(np.rint(X / X.std() / 0.6), 1.0))) >= 34


def test_irregular_breaths_are_no_filter(rng):
    X = np.array([RHYTHMS["75 irregular breaths"](rng)[0] for _ in range(40)])
    assert sum(map(bool, slope_filters(X - X.mean(axis=1, keepdims=True)))) <= 4
