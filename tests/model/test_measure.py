"""The slow coordinates, the background, and the period that is named."""

import numpy as np
import pytest
from cases import white
from rhythms import sine
from scipy.signal import lfilter

import skhff
from skhff.model.background import fit_background, smooth_part
from skhff.model.basis import Basis
from skhff.model.fit import fit_wave
from skhff.signal.record import even_clock


def test_weighted_noise_is_white_in_the_slow_coordinates(rng):
    clock, sigma = np.sort(rng.random(300)), rng.uniform(0.2, 5, 300)
    coordinates = Basis(clock, sigma**-2).split(lambda part: np.diag(sigma)[part])[0]
    covariance = coordinates @ coordinates.T * (sigma**-2).sum()
    np.testing.assert_allclose(covariance, np.eye(len(covariance)), atol=1e-6)


def test_a_long_record_has_the_coordinates_of_exact_cosines(rng):
    clock, weights = np.sort(rng.random(9000)), rng.uniform(1, 4, 9000)
    basis, y = (
        Basis(clock, weights),
        np.cos(np.pi * np.outer(clock, np.arange(72))) @ white(rng, 72),
    )
    slow, rest = basis.split(lambda part: y[part, None])
    assert (slow**2).sum() == pytest.approx(np.average(y**2, weights=weights), rel=1e-5)
    assert 0 <= rest[0, 0] < 1e-5 * (slow**2).sum()
    np.testing.assert_allclose(basis.curve(slow[:, 0]), y, atol=0.02)


def test_the_background_whitens_a_walk_and_leaves_white_noise(rng):
    basis = Basis(even_clock(200), np.ones(200))
    metrics = [fit_background(basis, white(rng, 200), None) for _ in range(30)]
    assert sum(np.allclose(np.linalg.norm(m.whiten, axis=1), 1) for m in metrics) >= 24
    y = white(rng, 200).cumsum() * 10
    z = (fit_background(basis, y, None).whiten @ basis.split(lambda part: y[part, None])[0])[:, 0]
    assert 0.4 < np.mean(z[:35] ** 2) / np.mean(z[35:] ** 2) < 2.5


def test_the_smooth_part_follows_a_curve_at_uneven_times(rng):
    clock = np.sort(rng.random(200))
    curve = 30 / (1 + np.exp(-20 * (clock - 0.4)))
    smooth = smooth_part(Basis(clock, np.ones(200)), curve + white(rng, 200))
    assert (smooth - curve).std() < 0.4


def heartbeats(rng, beats):
    """Spikes that come a little early or late, on a swell of breathing; the period is 200."""
    t = np.arange(200 * beats)
    since = (t[:, None] - rng.normal(200, 6, beats + 1).cumsum()) / 200
    waves = [(1, 0, 0.012), (-0.3, 0.03, 0.012), (0.25, 0.3, 0.05)]
    y = sum(h * np.exp(-0.5 * np.minimum(((since - c) / w) ** 2, 99)) for h, c, w in waves)
    return y.sum(axis=1) + 0.15 * np.sin(t / 133) + 0.02 * white(rng, t.size)


def working_weeks(rng):
    hours = np.arange(28 * 24)
    return (1 + 0.5 * (hours % 168 < 120)) * (2 + sine(rng, 672, 28)) + 0.2 * white(rng, 672)


def two_sines(rng, period, other, height):
    return sine(rng, 1008, 1008 / period) + height * sine(rng, 1008, 1008 / other)


@pytest.mark.parametrize(
    ("make", "period"),
    [
        (lambda rng: heartbeats(rng, 16), 200),
        (lambda rng: heartbeats(rng, 80), 200),
        (lambda rng: working_weeks(rng), 24),
        (lambda rng: two_sines(rng, 40, 83, 0.15) + 0.1 * white(rng, 1008), 40),
        (lambda rng: two_sines(rng, 24, 168, 0.5) + 0.3 * white(rng, 1008), 24),
        (lambda rng: two_sines(rng, 100, 7.3, 0.6) + 0.3 * white(rng, 1008), 100),
        (lambda rng: 8.0 * (np.arange(1200) % 24 == 3) + white(rng, 1200), 24),
        (lambda rng: 8.0 * (np.arange(2400) % 24 == 3) + white(rng, 2400), 24),
    ],
    ids=[
        "heart",
        "long heart",
        "working weeks",
        "faint slow wave",
        "day and week",
        "tall slow wave",
        "50 spikes",
        "100 spikes",
    ],
)
def test_the_period_is_the_one_that_a_person_would_name(rng, make, period):
    for _ in range(3):
        result = skhff.hff_test(make(rng), n_simulations=39, random_state=0)
        assert (result.pvalue <= 0.05, result.period) == (True, pytest.approx(period, rel=0.05))


def test_a_wandering_pulse_wave_is_followed_at_its_own_period(rng):
    """Its second harmonic is the stronger, and the pace varies by 8% within a few beats."""
    named = []
    for _ in range(10):
        pace = 1 + 0.08 * np.interp(np.arange(1200), np.linspace(0, 1200, 8), white(rng, 8))
        angle = 2 * np.pi * (pace / pace.mean() / 60).cumsum()
        wave = np.cos(angle) + 1.6 * np.cos(2 * angle) + 0.3 * np.cos(3 * angle)
        result = skhff.hff_test(wave + 0.1 * white(rng, 1200), n_simulations=39, random_state=0)
        close = np.std(result.oscillation - wave) < 0.25 * np.std(wave)
        named.append(close and abs(result.period / 60 - 1) < 0.03)
    assert sum(named) >= 9


def test_spikes_that_come_early_or_late_stay_in_the_rhythm(rng):
    """Each rises at once and decays over 6 samples; their steps vary by 12%."""
    t, shares = np.arange(600)[:, None], []
    for _ in range(8):
        since = t - (rng.lognormal(np.log(50), 0.12, 14).cumsum() - 30)
        y = ((since > 0) * np.exp(-np.abs(since) / 6)).sum(axis=1) + 0.03 * white(rng, 600)
        rhythm = skhff.hff_test(y, n_simulations=39, random_state=0).rhythm
        shares.append(rhythm.amplitude / (2 * 6 / 50 / np.hypot(1, 2 * np.pi * 6 / 50)))
    assert np.median(shares) == pytest.approx(1, abs=0.15) and np.sort(shares)[1] > 0.7


def test_noise_that_falls_far_beyond_the_cosines_does_not_swallow_a_slow_wave(rng):
    clock = (np.arange(5760) + 0.5) / 5760
    for _ in range(10):
        bouts = lfilter([0.2], [1, -0.98], white(rng, 5760))
        y = np.sin(8 * np.pi * clock) + bouts
        metric = fit_background(Basis(clock, np.ones(5760)), y, 4.0)
        wave = fit_wave(metric, y, (4.0, 0.0), (3.5, 4.5), 2880)
        assert wave.amplitude == pytest.approx(1, abs=0.5)


def test_a_fast_line_does_not_pull_the_period_to_a_multiple_of_its_own(rng):
    for _ in range(4):
        y = two_sines(rng, 100, 7.3, 0.6) + 0.3 * white(rng, 1008)
        rhythms = skhff.hff_test(y, n_simulations=39, random_state=0).rhythms
        assert [rhythm.period for rhythm in rhythms] == pytest.approx([100, 7.3], rel=0.005)
