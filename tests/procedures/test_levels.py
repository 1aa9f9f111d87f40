"""Frequency, baseline, relative amplitude, Q, phase errors, and what a null result rules out."""

import math

import numpy as np
import pytest
from levels import resonator

import skhff

HOURS = np.arange(240.0)
pytestmark = pytest.mark.filterwarnings("ignore::skhff.AssumptionWarning")


def run(y, **options):
    return skhff.hff_test(y, n_simulations=99, random_state=0, **options)


def test_the_levels_are_the_users_and_their_intervals_cover(rng):
    trend, angle = 8 + 25 * np.exp(-HOURS / 90), 2 * np.pi * HOURS / 23.3
    truths = {"frequency": 2 / 23.3, "baseline": 1e3 * trend.mean(), "relative_amplitude": 0.2}
    X = 1e3 * (trend * (1 + 0.2 * np.cos(angle)) + rng.normal(size=(40, 240)))
    test = skhff.HFFeatureTest(fs=2, n_simulations=99, random_state=0).fit(X)
    table = test.to_frame()
    for name, truth in truths.items():
        assert table[name].mean() == pytest.approx(truth, rel=0.02)
        assert ((table[f"{name}_low"] <= truth) & (truth <= table[f"{name}_high"])).mean() >= 0.8
    tracks = [result.rhythm.track for result in test.results_]
    errors = [np.angle(np.exp(1j * (track.phase - angle))) / track.phase_error for track in tracks]
    assert 0.6 <= np.std(errors) <= 1.3 and "% of the trend" in test.results_[0].summary()


def test_the_baseline_is_that_under_the_rhythm_and_must_be_positive_for_a_ratio(rng):
    time = np.arange(600.0)
    y = time / 10 + 4 * np.cos(time / 2) * (time > 300) + rng.normal(0, 0.3, 600)
    assert run(y).rhythm.baseline == pytest.approx(45, abs=1.5)
    assert math.isnan(run(y - 45).rhythm.relative_amplitude)


def test_quality_is_that_of_a_resonator_or_a_ring_down(rng):
    found = [run(resonator(rng, 8) + rng.normal(0, 0.2, 1600)).rhythm.quality for _ in range(19)]
    assert 6 <= np.median(found) <= 11
    noise = rng.normal(0, 0.01, 240)
    assert run(np.exp(-HOURS / 60) * np.cos(HOURS) + noise).rhythm.quality == pytest.approx(
        30, rel=0.1
    )
    assert run(np.cos(HOURS) + noise).rhythm.quality > 1000


def test_a_null_result_says_what_it_rules_out(rng):
    blanks = [run(3 * y) for y in rng.normal(size=(20, 240))]
    assert 0.2 <= np.median([result.amplitude_limit(24) for result in blanks]) / 3 <= 0.35
    assert any("is ruled out at 95%" in result.summary() for result in blanks)
    faint = [run(0.3 * np.cos(HOURS / 4) + y) for y in rng.normal(size=(20, 240))]
    assert np.mean([result.amplitude_limit(8 * np.pi) >= 0.3 for result in faint]) >= 0.8
    assert blanks[0].amplitude_limit(1000) == blanks[0].amplitude_limit(1.5) == math.inf
