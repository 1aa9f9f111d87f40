"""The published procedure against literal transcriptions of its formulas."""

import itertools
import math

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ks_2samp

from skhff import datasets, hf_features, hff_test, smoothed_spectrum
from skhff.paper import null as paper
from skhff.paper.features import highest_rise, peak_features, rise_near

sequences = st.lists(st.integers(0, 7), min_size=1, max_size=25)
points = st.tuples(st.integers(0, 5), st.integers(0, 5))


def assert_definition_1(values):
    found = peak_features(np.array(values, float))
    assert (found.G, found.D, found.crossing, found.peak) == naive.definition_1(values)
    if found.D:
        assert values[found.peak] - values[found.trough] == found.D


@settings(max_examples=1000)
@given(sequences, st.integers(0, 3))
def test_definition_1_with_ties(values, slope):
    assert_definition_1([value + slope * (25 - k) for k, value in enumerate(values)])


def test_definition_1_on_every_short_sequence():
    for values in itertools.product(range(7), repeat=5):
        assert_definition_1([0, *values])


def test_a_peak_counts_after_a_ripple_that_does_not():
    found = peak_features(np.array([9.0, 5, 7, 6, 0, 4]))
    assert (found.peak, found.G, found.D) == (5, 1, 4)


@given(sequences)
def test_the_kernels_variants_find_the_same_peak(values):
    values = np.array(values, float)
    found = highest_rise(values, False)
    assert highest_rise(values**2, True) == found
    if found[1]:
        assert rise_near(values, found[1], 0) == found


@given(st.lists(st.integers(-9, 9), min_size=4, max_size=40), st.data())
def test_smoothed_spectrum(y, data):
    m = data.draw(st.integers(0, len(y) // 4))
    np.testing.assert_allclose(smoothed_spectrum(y, m), naive.smoothed_spectrum(y, m), atol=1e-9)


def test_a_huge_peak_cancels_no_digits_elsewhere(rng):
    noise, t = rng.standard_normal(512), np.arange(512)
    loud = noise + 1e9 * (np.cos(2 * np.pi * 5 * t / 512) + np.cos(2 * np.pi * 250 * t / 512))
    quiet = slice(20, 200)
    expected = smoothed_spectrum(noise, 3)[quiet]
    np.testing.assert_allclose(smoothed_spectrum(loud, 3)[quiet], expected, rtol=1e-3)


def test_features_are_in_the_signals_units_and_ignore_a_constant():
    y = 3 * np.sin(2 * np.pi * 40 * np.arange(512) / 512)
    for offset in (0, -1e4):
        found = hf_features(y + offset, 0)
        assert (found.peak, found.crossing, found.G) == (40, 1, 39)
        assert math.isclose(found.D, 3)


@given(st.lists(st.integers(0, 4), min_size=2, max_size=12))
def test_rule_for_m_with_ties(G):
    assert paper.m_at_largest_jump(G) == naive.m_hat(dict(enumerate(G, 1)))


@pytest.mark.parametrize("seed", range(6))
def test_whole_procedure(seed):
    y = datasets.make_sine_on_decay(70 + seed, sigma=0.3, random_state=seed).y
    features = {m: naive.definition_1(naive.smoothed_spectrum(y, m)) for m in range(1, 9)}
    result = hff_test(y, method="paper", n_simulations=60, random_state=seed)
    cloud = list(zip(result.null_G, result.null_D, strict=True))
    assert result.m == naive.m_hat({m: found[0] for m, found in features.items()})
    np.testing.assert_allclose((result.G, result.D), features[result.m][:2])
    assert result.pvalue == naive.proxy(result.G, result.D, cloud)
    assert result.alpha_star == min(naive.P(*point, cloud) for point in cloud)
    assert result.exceedance(3, 0.01) == naive.P(3, 0.01, cloud)


@settings(max_examples=300)
@given(st.lists(points, min_size=1, max_size=20), points, st.sampled_from([0.1, 0.3, 0.7]))
def test_proxy_and_thresholds_with_ties(cloud, observed, alpha):
    G, D = np.array(cloud, float).T
    proxy = naive.proxy(*observed, cloud)
    assert paper.pvalue_proxy(*observed, G, D) == proxy
    corners = zip(*paper.rejection_corners(G, D, alpha), strict=True)
    assert any(observed[0] >= g and observed[1] >= d for g, d in corners) == (proxy <= alpha)


def test_the_papers_three_points():
    G, D = np.array([0.5, 1.5, 4.7]), np.array([4.5, 1, 1.5])
    np.testing.assert_allclose(paper.cloud_levels(G, D), [1 / 3, 2 / 3, 1 / 3])
    assert paper.pvalue_proxy(3, 3, G, D) == 2 / 3


@pytest.mark.parametrize("n", [64, 65])
def test_the_null_drawn_as_spectra_is_trend_plus_white_noise(rng, n):
    trend = 2 * np.exp(-np.arange(n) / 20)
    options = {"trend": trend, "noise": 0.5, "m": 1, "n_simulations": 3000, "random_state": 0}
    result = hff_test(trend + rng.standard_normal(n), method="paper", **options)
    direct = [hf_features(trend + 0.5 * rng.standard_normal(n), 1) for _ in range(3000)]
    assert ks_2samp(result.null_D, [found.D for found in direct]).pvalue > 1e-3
    assert ks_2samp(result.null_G, [found.G for found in direct], method="asymp").pvalue > 1e-3


def test_G_is_that_of_the_papers_tables_once_the_ends_are_joined():
    data = datasets.make_lennard_jones(sigma=0.005, random_state=0)
    ends = np.linspace(data.trend[0], data.trend[-1], data.time.size)
    options = {"m": 3, "trend": data.trend - ends, "fs": data.fs / 3600, "n_simulations": 200}
    result = hff_test(data.y - ends, method="paper", random_state=0, **options)
    assert result.G_frequency == pytest.approx(2.1e-3, rel=0.1)
    assert result.frequency == pytest.approx(10 / 3600, rel=0.01)


def test_datasets_have_their_stated_parts():
    data = datasets.make_lennard_jones(random_state=0)
    assert np.abs(data.oscillation).max() == pytest.approx(0.05, rel=0.01)
    np.testing.assert_allclose(data.time[data.oscillation != 0][[0, -1]], data.interval, atol=0.002)
    assert data.noise.std() == pytest.approx(0.05, rel=0.05)
    assert np.diff(datasets.make_jump().y).max() > 0.7
    X, labels = datasets.make_batch(10, 300, random_state=0)
    assert X.shape == (10, 300)
    assert labels.sum() == 5


def test_the_rule_for_m_runs_over_a_given_sequence(wavy):
    sequence = [2, 5, 9, 20]
    place = naive.m_hat({i: hf_features(wavy, m).G for i, m in enumerate(sequence, 1)})
    assert hff_test(wavy, method="paper", m=sequence, n_simulations=19).m == sequence[place - 1]
    with pytest.raises(ValueError, match="must rise"):
        hff_test(wavy, method="paper", m=[5, 2])
