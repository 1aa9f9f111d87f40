"""Sweeps, close modes and faint stretches; the noise's level, and the trend that is reported."""

import itertools

import numpy as np
import pandas as pd
import pytest
from rhythms import cliff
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
    assert 3 <= len(shares) <= 6 and min(shares) >= 0.9


def test_a_tall_cliff_is_not_taken_for_the_slow_end_of_a_sweep(rng):
    time = np.linspace(0, 1, 1000)
    for cycles in range(30, 60, 4):
        y = cliff(rng, 1000) + 1.5 * np.cos(2 * np.pi * cycles * time) + rng.normal(size=1000)
        assert run(y, time=time).frequency == pytest.approx(cycles, rel=0.1)


@pytest.mark.parametrize(
    ("frequencies", "dampings"),
    [((100, 106), (0, 0)), ((100.3, 105.3), (2, 4)), ((60, 142, 226, 380), (2, 4, 6, 8))],
)
def test_modes_are_all_listed(rng, frequencies, dampings):
    def listed():
        angles = np.outer(frequencies, 2 * np.pi * SHARE) + rng.uniform(0, 6, (len(dampings), 1))
        y = (np.exp(-np.outer(dampings, SHARE)) * np.cos(angles)).sum(axis=0) + rng.normal(
            0, 0.1, 2000
        )
        found = sorted(rhythm.frequency for rhythm in run(y, time=SHARE).rhythms)
        return len(found) == len(frequencies) and np.allclose(found, frequencies, rtol=0.005)

    assert sum(listed() for _ in range(5)) >= 3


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
