"""A rhythm over time, further rhythms, and the ways to read them."""

import pickle
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import tracking
from cases import ar1, white
from rhythms import cliff
from scipy.signal import square
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from tracking import run

import skhff

T = np.arange(600.0)


def tone(period, t=T):
    return np.sin(2 * np.pi * t / period)


def says(result, words):
    return any(words in note for note in result.warnings)


@pytest.mark.parametrize("noise", [white, ar1])
def test_a_steady_tone_has_a_flat_track_and_no_note(rng, noise):
    results = [run(4 * tone(24) + noise(rng, 600)) for _ in range(20)]
    flat = [np.ptp([r.rhythm.track.period, r.rhythm.track.amplitude], axis=1) for r in results]
    assert np.mean(np.equal(flat, 0)) >= 0.85
    assert sum(bool(r.warnings) for r in results) <= 1
    rhythm = run(4 * tone(24) + 0.01 * white(rng, 600), fs=2).rhythm
    assert (rhythm.start, rhythm.stop, rhythm.cycles) == pytest.approx((0, 299.5, 599 / 24), 1e-3)
    np.testing.assert_allclose(rhythm.peak_times, 3 + 12 * np.arange(25), atol=0.05)
    track = rhythm.track
    np.testing.assert_allclose(track.time, T / 2)
    np.testing.assert_allclose(track.amplitude * np.cos(track.phase), 4 * tone(24), atol=0.02)


@pytest.mark.parametrize("uneven", [False, True])
def test_a_drifting_rhythm_is_followed(rng, uneven):
    errors = [tracking.track_errors(tracking.drifting(rng, uneven=uneven)) for _ in range(50)]
    period, _, period_covered, amplitude, _, amplitude_covered = np.mean(errors, axis=0)
    assert period < 0.02 and amplitude < 0.07
    assert min(period_covered, amplitude_covered) >= 0.85  # 92%, less three errors of 50


def test_the_papers_burst_is_measured():
    assert (np.mean([tracking.burst_measured(0.015, seed) for seed in range(8)], 0) >= 0.75).all()


def test_a_rhythm_that_comes_and_goes(rng):
    t = np.arange(1000.0)
    present = (np.abs(t - 200) < 100) | (np.abs(t - 750) < 120)
    result = run(4 * tone(20, t) * present + 0.5 * white(rng, 1000))
    rhythm, track = result.rhythm, result.rhythm.track
    np.testing.assert_allclose(rhythm.stretches, [[100, 300], [630, 870]], atol=30)
    assert rhythm.cycles == pytest.approx(22, abs=4)
    assert rhythm.amplitude == pytest.approx(4 * present.mean() ** 0.5, rel=0.05)
    assert np.isnan([track.period[450], track.phase[450]]).all() and track.amplitude[450] < 0.4
    assert np.abs(rhythm.peak_times - 465).min() > 120
    assert "in 2 stretches" in result.summary()


@pytest.mark.parametrize(
    ("make", "amplitude"),
    [
        (lambda rng: (T % 60 < 35) * rng.gamma(2, 100, 600), 123),
        (lambda rng: square(T / 5.9) + 0.1 * white(rng, 600), 4 / np.pi),
        (lambda rng: 1.0 * (T % 50 < 5) + 0.05 * white(rng, 600), 0.197),
        (lambda rng: (-1) ** T + 0.5 * white(rng, 600), 1),
        (lambda rng: tone(3) + 0.5 * white(rng, 600), 1),
    ],
    ids=["counts", "square", "pulses", "two samples", "three samples"],
)
def test_the_amplitude_is_the_fundamentals(rng, make, amplitude):
    assert run(make(rng)).rhythm.amplitude == pytest.approx(amplitude, rel=0.15)


def test_a_transient_at_the_start_is_not_damping(rng):
    start = 30 * np.exp(-T / 4) + 8 * np.exp(-(((T - 18) / 9) ** 2))
    rhythm = run(start + 2 * tone(90) + 0.1 * white(rng, 600)).rhythm
    assert rhythm.stop > 550 and rhythm.period == pytest.approx(90, rel=0.03)


def test_a_tall_cliff_is_not_a_damped_rhythm(rng):
    t = np.arange(1000)
    found = [run(cliff(rng, 1000) + 1.5 * tone(140, t) + white(rng, 1000)).rhythm for _ in range(9)]
    ratios = [(rhythm.period / 140, rhythm.amplitude / 1.5) for rhythm in found]
    assert np.isclose(ratios, 1, rtol=0.25).all(axis=1).sum() >= 6  # about 7 in 8 are right


def test_two_rhythms_are_listed_and_overtones_are_not(rng):
    two, *others = tracking.LISTED.values()
    listed = np.array([tracking.listed_rightly(two(rng)) for _ in range(12)])
    single = np.array([tracking.listed_rightly(make(rng)) for make in others * 4])
    assert listed[:, 0].sum() >= 10
    assert listed[:, 1].sum() + single[:, 1].sum() <= 3


def test_beats_are_two_rhythms_at_uneven_times_too(rng):
    t = np.sort(rng.uniform(0, 1000, 500))
    result = run(tone(25, t) + 0.7 * tone(28, t) + 0.3 * white(rng, 500), time=t, y_err=1 + t / 999)
    stored = pickle.loads(pickle.dumps(result))
    assert "rhythms" not in vars(result) and "track" not in vars(result.rhythm)
    table = stored.to_frame()
    np.testing.assert_allclose(table[["period", "amplitude"]], [[25, 1], [28, 0.7]], rtol=0.1)
    assert stored.rhythms[0] is stored.rhythm and (table["pvalue"] <= 0.05).all()
    assert "Another rhythm" in stored.summary() and "peak_amplitude" in stored._repr_html_()


def test_no_rhythm_is_listed_without_a_finding(rng):
    for result in run(white(rng, 100)), run(np.ones(50)), run(tone(9), method="paper"):
        rows = result.method == "paper" and result.is_significant()
        assert result.rhythms == () and result.to_frame().shape == (rows, 33)
        assert "oscillated" not in result._repr_html_()


def test_numbers_that_are_not_to_be_trusted_get_a_note(rng):
    noise = 0.2 * white(rng, 600)
    assert says(run(np.sin(2 * np.pi * np.linspace(1 / 20, 1 / 30, 600).cumsum()) + noise), "track")
    assert says(run(tone(61) + noise, period_range=(40, 58)), "long end of the range")
    assert says(run(tone(39) + noise, period_range=(40, 58)), "short end of the range")
    assert not run(tone(50) + noise, period_range=(40, 58)).warnings
    t = np.sort(rng.uniform(0, 200, 600))
    assert says(run(tone(0.31, t) + noise, time=t), "period of 0.31")
    assert not run(tone(3.1, t) + noise, time=t).warnings


def test_a_stored_rhythm_says_what_it_lacks():
    old = skhff.Rhythm(**asdict(run(tone(24) + tone(2.1) / 9).rhythm))
    for name in ("track", "start", "stop", "cycles", "peak_amplitude", "peak_times", "pvalue"):
        with pytest.raises(AttributeError, match="earlier release.*again"):
            getattr(old, name)


def test_the_features_feed_a_pipeline(rng):
    periods = np.tile([20, 30], 8)
    X = pd.DataFrame([2 * tone(period, T[:200]) + white(rng, 200) for period in periods])
    features = skhff.RhythmFeatures(n_simulations=19, random_state=0).set_output(transform="pandas")
    pipeline = make_pipeline(features, LogisticRegression()).fit(X[:10], periods[:10])
    assert pipeline.score(X[10:], periods[10:]) == 1
    table = features.transform(X)
    assert list(table) == ["period", "amplitude", "peak_time", "damping"]
    np.testing.assert_allclose(table["period"], periods, rtol=0.03)


def test_a_long_record_is_followed_as_well_when_its_samples_are_pooled(rng):
    t = np.arange(80_000) / 80_000
    height = 1 + 0.5 * np.sin(2 * np.pi * t)
    y = height * np.sin(2 * np.pi * 40 * (t + 0.1 * t**2)) + 2 * white(rng, t.size)
    track = skhff.hff_test(y, fs=t.size, n_simulations=19, random_state=0).rhythm.track
    np.testing.assert_allclose(track.period, 1 / (40 + 8 * t), rtol=0.02)
    assert np.mean((track.amplitude_low <= height) & (height <= track.amplitude_high)) > 0.7
    assert np.median(track.amplitude_high - track.amplitude_low) < 0.15


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("fade", [90, np.inf])
def test_the_baseline_before_a_step_response_is_no_slow_cycle(rng, fade, backwards):
    for start in np.linspace(45, 75, 6):
        since = np.maximum(np.arange(300) - start, 0)
        y = 1 - np.exp(-since / fade) * np.cos(2 * np.pi * since / 25)
        y = (y + 0.08 * rng.standard_normal(300))[:: -1 if backwards else 1]
        rhythm = skhff.hff_test(y, n_simulations=99, random_state=0).rhythm
        assert rhythm.period == pytest.approx(25, rel=0.07)
        assert rhythm.track.amplitude[-10 if backwards else 10] < 0.4
