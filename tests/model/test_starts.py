"""Sweeps, close modes and faint stretches; the noise's level, and the trend that is reported."""

import itertools

import numpy as np
import pandas as pd
import pytest
from rhythms import cliff, uneven_saw
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

import skhff

pytestmark = pytest.mark.filterwarnings("ignore::skhff.AssumptionWarning")
SHARE = np.linspace(0, 1, 2000)


def run(y, **options):
    return skhff.hff_test(y, n_simulations=99, random_state=0, **options)


def test_a_sweep_that_is_detected_is_followed(rng):
    shares = []
    for fold, path in itertools.product([2, 5], [SHARE, 1 - SHARE, np.sin(np.pi * SHARE)]):
        frequency = 0.05 * (1 + (fold - 1) * path) / np.mean(1 + (fold - 1) * path)
        y = 2.5 * np.cos(2 * np.pi * frequency.cumsum()) + 20 * np.exp(-2 * SHARE)
        for rhythm in run(y + rng.normal(size=2000)).rhythms:
            shares.append(np.mean(np.abs(rhythm.track.period * frequency - 1) < 0.05))
    assert 5 <= len(shares) <= 6 and min(shares) >= 0.9


def test_a_short_sweep_is_followed_to_its_ends(rng):
    share, ends = np.linspace(0, 1, 600), []
    for path in [share, 1 - share] * 3:
        frequency = (1 + 4 * path) / 60
        y = 2.5 * np.cos(2 * np.pi * (frequency.cumsum() + rng.random())) + rng.normal(size=600)
        ends += list(np.abs(run(y).rhythm.track.period * frequency - 1)[[15, -15]])
    assert np.mean(np.less(ends, 0.08)) >= 0.75


def test_a_hum_is_listed_beside_a_sweep(rng):
    t = np.arange(1200)
    y = np.cos(2 * np.pi * np.cumsum(0.08 * np.exp(-t / 900))) + 0.5 * np.cos(2 * np.pi * t / 7.3)
    periods = [rhythm.period for rhythm in run(y + rng.normal(0, 0.3, t.size)).rhythms]
    assert periods == pytest.approx([22.6, 7.3], rel=0.05)


def test_the_bats_call_rises_holds_and_falls(real_data):
    call = skhff.read_signals(real_data / "designs" / "horseshoe_bat.csv")
    track = run(call.values[0], time=call.time).rhythm.track_at([2e-3, 10e-3, 30e-3, 31e-3])
    assert 1e-3 / track.period == pytest.approx([96.2, 104, 101.7, 90.9], rel=0.02)


def test_a_tall_cliff_is_not_taken_for_the_slow_end_of_a_sweep(rng):
    time = np.linspace(0, 1, 1000)
    for cycles in range(30, 60, 4):
        y = cliff(rng, 1000) + 1.5 * np.cos(2 * np.pi * cycles * time) + rng.normal(size=1000)
        assert run(y, time=time).frequency == pytest.approx(cycles, rel=0.1)


@pytest.mark.parametrize(
    ("frequencies", "dampings"),
    [
        ((100, 106), (0, 0)),
        ((100.3, 105.3), (2, 4)),
        ((38, 92.3, 166, 279, 422, 694), (2, 5, 3, 6, 1, 4)),
    ],
)
def test_modes_are_all_listed(rng, frequencies, dampings):
    def listed():
        angles = np.outer(frequencies, 2 * np.pi * SHARE) + rng.uniform(0, 6, (len(dampings), 1))
        y = (np.exp(-np.outer(dampings, SHARE)) * np.cos(angles)).sum(axis=0) + rng.normal(
            0, 0.1, 2000
        )
        found = sorted(rhythm.frequency for rhythm in run(y, time=SHARE).rhythms)
        return len(found) == len(frequencies) and np.allclose(found, frequencies, rtol=0.005)

    assert sum(listed() for _ in range(4)) >= 3


def test_modes_do_not_blur_each_others_numbers(rng):
    cycles, dampings = np.c_[[60.2, 87.5, 141.1]], np.c_[[2, 5, 15]]
    y = (np.exp(-dampings * SHARE) * np.cos(2 * np.pi * cycles * SHARE)).sum(axis=0)
    result = run(y + rng.normal(0, 0.05, 2000), time=SHARE)
    found = sorted((rhythm.frequency, rhythm.damping) for rhythm in result.rhythms)
    np.testing.assert_allclose(found, np.hstack([cycles, dampings]), rtol=0.1)
    assert result.sigma == pytest.approx(0.05, rel=0.1)


def test_the_sidebands_of_a_swell_are_no_modes(rng):
    def listed():
        height = 4 + 2.4 * np.sin(2 * np.pi * rng.uniform(3, 5) * SHARE)
        return len(run(height * np.cos(2 * np.pi * 43 * SHARE) + rng.normal(size=2000)).rhythms)

    assert sum(listed() == 1 for _ in range(5)) >= 4


def test_a_smooth_rhythm_is_not_decided_by_a_fall_at_its_end(rng):
    t = np.linspace(0, 1, 200)
    for phase in rng.random(6):
        wave = np.cos(2 * np.pi * (7.7 * t + phase) + 0.3 * np.sin(7 * t))
        noise = gaussian_filter1d(rng.normal(0, 0.1, 200), 2)
        fit = run(wave - 2.5 * np.exp(60 * (t - 1)) + noise).oscillation
        assert wave @ fit / (fit @ fit) == pytest.approx(1, abs=0.25)


def test_a_ring_down_of_a_few_cycles_has_its_amplitude(rng):
    t, envelope = np.arange(600), 20 * np.exp(-np.arange(600) / 60)
    waves = envelope * np.cos(2 * np.pi * (t / 60 + rng.random((8, 1))))
    found = [run(y).rhythm.amplitude for y in waves + rng.normal(size=waves.shape)]
    assert np.isclose(found, np.mean(envelope**2) ** 0.5, rtol=0.1).sum() >= 7


@pytest.mark.parametrize(("noise", "noted"), [(0.02, False), (1.5, True)])
def test_across_a_long_gap_the_period_is_right_or_its_alias_is_named(rng, noise, noted):
    days = np.r_[np.arange(0, 27, 0.1), 730 + np.arange(0, 27, 0.1)]
    for period in rng.uniform(2, 4, 4):
        y = np.sin(2 * np.pi * days / period + 1) + noise * rng.normal(size=days.size)
        result = run(y, time=days, band=(0.2, 0.6))
        assert any("alias" in note for note in result.warnings) == noted
        assert noted or result.period == pytest.approx(period, rel=2e-4)


def test_a_faint_stretch_keeps_its_phase_and_an_empty_one_gets_none(rng):
    hours = np.arange(480.0)
    inside, angle = (hours > 120) & (hours < 300), 2 * np.pi * hours / 24
    size = np.where(inside, 0.07, 1)
    noise = 0.15 * size * rng.normal(size=480)
    track = run(size * np.cos(angle) + noise).rhythm.track
    assert np.mean(np.cos(track.phase - angle)[inside] > 0.7) > 0.8
    assert (
        np.isfinite(run(~inside * np.cos(angle) + noise).rhythm.track.phase[160:260]).mean() < 0.3
    )


@pytest.mark.parametrize(
    "curve",
    [
        300 * np.exp(-12 * SHARE),
        100 * np.exp(-(((SHARE - 0.4) / 0.04) ** 2)),
        10 * np.sin(60 * SHARE),
    ],
)
def test_sigma_is_the_noise_whatever_else_is_there(rng, curve):
    result = run(curve + rng.normal(size=2000))
    assert result.sigma == pytest.approx(1, rel=0.12)
    assert np.abs(result.trend + result.oscillation - curve).mean() < 0.6


def test_the_trend_of_a_featureless_curve_does_not_cancel_a_made_up_wave(rng):
    t = np.linspace(0, 1, 100)
    for middle, width in rng.uniform([0.2, 0.03], [0.8, 0.1], (12, 2)):
        curve = 100 * np.exp(-0.5 * ((t - middle) / width) ** 2)
        assert np.abs(run(curve + rng.normal(size=100)).trend - curve).mean() < 1


def test_a_ring_down_that_falls_by_e_in_a_cycle_has_its_damping(rng):
    t = np.arange(400)
    X = 30 * np.exp(-t / 40) * np.cos(2 * np.pi * (t / 40 + rng.random((6, 1))))
    dampings = [run(y).rhythm.damping for y in X + rng.normal(0, 0.5, X.shape)]
    assert np.isclose(dampings, 1 / 40, rtol=0.1).sum() >= 5


def test_sigma_of_correlated_noise_is_its_whole_spread(rng):
    assert run(lfilter([0.8], [1, -0.6], rng.normal(size=2000))).sigma == pytest.approx(1, rel=0.12)


def test_the_cells_under_ttx_and_the_beam(real_data):
    cells = pd.read_csv(real_data / "designs" / "scn1.csv", index_col=0).to_numpy().T[:16]
    faint = [y for y in cells if run(y[114:234]).pvalue <= 0.05]
    assert (
        np.mean([np.isfinite(run(y).rhythm.track.phase[114:234]).mean() > 0.8 for y in faint])
        >= 0.8
    )
    beam = skhff.read_signals(real_data / "designs" / "beam.csv")
    found = sorted(rhythm.frequency for rhythm in run(beam.values[0], time=beam.time).rhythms)
    assert found == pytest.approx([34.05, 212.1, 579], rel=0.002)


def test_the_teeth_of_an_uneven_saw_are_no_jumps(rng):
    def is_named():
        y, cycles = uneven_saw(rng)
        return run(y).frequency * y.size == pytest.approx(cycles, rel=0.15)

    assert sum(is_named() for _ in range(10)) >= 9


@pytest.mark.parametrize("cycles", [(13.8, 17.5), (123.9, 116.3)])
def test_a_faint_rhythm_close_by_is_no_wandering(rng, cycles):
    def is_listed():
        angles = 2 * np.pi * (np.outer(np.arange(600) / 600, cycles) + rng.random(2))
        found = run(np.sin(angles) @ [3, 1] + rng.normal(size=600)).rhythms
        return [600 * rhythm.frequency for rhythm in found] == pytest.approx(cycles, rel=0.02)

    assert sum(is_listed() for _ in range(4)) >= 3
