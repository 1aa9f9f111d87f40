"""The trend, and the period that is named."""

from dataclasses import replace

import numpy as np
import pytest
from cases import white
from rhythms import heartbeats, pulse_wave, sine
from scipy.signal import lfilter

import skhff
from skhff.model.choice import mode_heights
from skhff.model.separation import separated, with_steady
from skhff.model.starts import smooth_part
from skhff.noise.flat import flattened
from skhff.noise.sharp import no_sharp
from skhff.signal.record import make_record


def test_the_smooth_part_follows_a_curve_at_uneven_times(rng):
    time = np.sort(rng.random(200))
    noise = white(rng, 200)
    y = 30 / (1 + np.exp(-20 * (time - 0.4))) + noise
    flat = flattened(make_record(y, "y", missing="raise", time=time), np.ones(200), (2, 100))
    assert ((flat.y - smooth_part(flat, flat.y)) * flat.scale - noise).std() < 0.4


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


def test_a_fit_that_slides_up_to_two_samples_a_cycle_is_no_taller_than_the_curve(rng):
    for _ in range(4):
        y = 8.0 * (np.arange(1200) % 24 == 3) + white(rng, 1200)
        flat = flattened(make_record(y, "y", missing="raise"), np.ones(1200), (2, 600))
        for found in (separated(flat, no_sharp(1200), 596.6), with_steady(flat, 596.6)):
            assert found.fit.envelope.max() < np.ptp(flat.y)


def test_a_mode_is_only_as_tall_as_the_samples_show_it(rng):
    y = sine(rng, 84, 21) + 0.1 * white(rng, 84)
    fit = with_steady(flattened(make_record(y, "y", missing="raise"), np.ones(84), (2, 42)), 21).fit
    poles = np.array([30.3, 41.999]) + 0j
    between = 5j * np.exp(-2j * np.pi * poles * fit.samples.clock[0])  # the first sample at a zero
    plain, hidden = mode_heights(replace(fit, poles=poles, weights=between))
    assert plain == pytest.approx(10, rel=0.02)
    assert hidden < 0.1


def test_a_wandering_pulse_wave_is_followed_at_its_own_period(rng):
    named = []
    for _ in range(10):
        wave = pulse_wave(rng)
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


def test_bouts_of_noise_do_not_swallow_a_slow_wave(rng):
    """No fit can err by less than 0.15, on average."""
    X = [sine(rng, 5760, 4) + lfilter([0.2], [1, -0.98], white(rng, 5760)) for _ in range(10)]
    found = skhff.RhythmFeatures(period=1440, n_simulations=19).fit_transform(X)[:, 1]
    assert np.abs(found - 1).mean() < 0.33


def test_a_fast_line_does_not_pull_the_period_to_a_multiple_of_its_own(rng):
    for _ in range(4):
        y = two_sines(rng, 100, 7.3, 0.6) + 0.3 * white(rng, 1008)
        rhythms = skhff.hff_test(y, n_simulations=39, random_state=0).rhythms
        assert [rhythm.period for rhythm in rhythms] == pytest.approx([100, 7.3], rel=0.005)
