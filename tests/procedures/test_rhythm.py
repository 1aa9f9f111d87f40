"""What is measured of an oscillation, a known period, and screens."""

import pickle

import numpy as np
import pandas as pd
import pytest
from cases import ar1, ramp, random_walk, white
from rhythms import sine, wandering
from scipy.signal import sawtooth, square
from scipy.stats import binom

import skhff
from skhff import AssumptionWarning, HFFeatureTest

QUANTITIES = ("period", "amplitude", "peak_time", "damping")


def run(y, **options):
    return skhff.hff_test(y, **{"n_simulations": 99, "random_state": 0} | options)


def fit(X, **options):
    return HFFeatureTest(**{"n_simulations": 999, "random_state": 0} | options).fit(X)


@pytest.mark.parametrize("damping", [0, 0.02, -0.01])
@pytest.mark.parametrize("period", [1.3, 24])
def test_the_rhythm_is_in_the_users_units(rng, period, damping):
    t = np.arange(600) / 5
    envelope = 7 * np.exp(-damping * t)
    wave = envelope * np.cos(2 * np.pi * (t / period - 0.3))
    result = run(50 + t / 10 + wave + 0.05 * white(rng, 600), fs=5)
    found = [getattr(result.rhythm, name) for name in QUANTITIES]
    truth = [period, np.sqrt(np.mean(envelope**2)), 0.3 * period, damping]
    assert found == pytest.approx(truth, rel=0.01, abs=1e-4)
    assert (result.period, result.rhythm.steadiness) == (result.rhythm.period, 1)
    assert np.abs(result.oscillation - wave).max() < 0.1
    assert np.abs(result.trend - 50 - t / 10).max() < 0.1


@pytest.mark.parametrize(("noise", "cycles", "height"), [(white, 20.3, 1.5), (ar1, 45.2, 2.5)])
def test_intervals_cover_the_truth(rng, noise, cycles, height):
    period = 160 / cycles
    wave = height * np.cos(2 * np.pi * (np.arange(160) / period - 0.5))
    rhythms = [r.rhythm for r in fit([wave + noise(rng, 160) for _ in range(100)]).results_]
    truth = [period, height, period / 2, 0]
    for level, least, most in [(0.95, 0.91, 0.985), (0.5, 0.42, 0.62)]:
        ends = np.array([[r.confidence_interval(q, level) for q in QUANTITIES] for r in rhythms])
        assert least <= np.mean((ends[..., 0] <= truth) & (truth <= ends[..., 1])) <= most
    if noise is white:
        bound = np.sqrt(24 / height**2 / 160**3) * period**2 / (2 * np.pi)
        assert np.sqrt(np.mean([(r.period - period) ** 2 for r in rhythms])) < 1.4 * bound


def test_a_wandering_phase_is_followed_and_said(rng):
    phase = 2 * np.pi * np.arange(800) / 40 + 2.5 * np.sin(2 * np.pi * np.arange(800) / 700)
    result = run(3 * np.sin(phase) + 0.5 * white(rng, 800))
    assert (result.oscillation - 3 * np.sin(phase)).std() < 0.4
    assert result.rhythm.amplitude == pytest.approx(3, rel=0.1)
    assert result.rhythm.steadiness < 0.8 < run(wandering(rng)[0], m=0).rhythm.amplitude


def heartbeat(phase):
    turn = (phase / (2 * np.pi)) % 1
    return 8 * np.exp(-(((turn - 0.3) / 0.02) ** 2)) + np.exp(-(((turn - 0.6) / 0.07) ** 2))


def overtone(phase):
    return 0.4 * np.sin(phase) + np.sin(2 * phase)


def test_five_days_with_two_unlike_peaks_have_the_period_of_a_day(rng):
    phase = 2 * np.pi * np.arange(120) / 24
    X = [overtone(phase + rng.uniform(0, 7)) + 0.25 * white(rng, 120) for _ in range(20)]
    assert np.mean([abs(run(y).period - 24) < 1 for y in X]) >= 0.75


@pytest.mark.parametrize("cycles", [5.3, 12.4, 41.7])
@pytest.mark.parametrize("shape", [np.sin, square, sawtooth, heartbeat, overtone])
def test_the_period_is_the_fundamental(rng, shape, cycles):
    phase = 2 * np.pi * cycles * np.arange(2000) / 2000
    result = run(shape(phase + 1) + phase / 100 + 0.15 * white(rng, 2000))
    assert (result.pvalue <= 0.05, result.period) == (True, pytest.approx(2000 / cycles, rel=0.02))


def test_no_rhythm_without_a_test(wavy):
    assert run(np.ones(50)).rhythm is run(wavy, method="paper").rhythm is None
    for arguments, words in [(["phase"], "name must be"), (["period", 95], "between 0 and 1")]:
        with pytest.raises(ValueError, match=words):
            run(wavy).rhythm.confidence_interval(*arguments)


@pytest.mark.parametrize(("n", "period"), [(12, 6), (48, 24), (96, 24)])
@pytest.mark.parametrize("noise", [white, ar1, random_walk])
def test_a_known_period_holds_its_level(rng, noise, n, period):
    p = fit([ramp(rng, n) + noise(rng, n) for _ in range(150)], period=period).pvalue_
    assert (p <= 0.05).sum() <= binom.ppf(0.99, 150, 0.05)


@pytest.mark.parametrize(
    ("n", "period", "height"), [(48, 24, 1), (400, 40, 0.35), (400, 7.3, 0.35)]
)
def test_a_known_period_has_power(rng, n, period, height):
    count = 200 if n == 48 else 30
    test = fit(
        [height * sine(rng, n, n / period) + white(rng, n) for _ in range(count)], period=period
    )
    assert np.mean(test.pvalue_ <= 0.05) >= 0.75
    assert test.results_[0].rhythm.confidence_interval("period") == (period, period)


@pytest.mark.parametrize("n", [96, 600])
def test_a_known_period_ignores_another(rng, n):
    assert run(3 * sine(rng, n, n / 7) + white(rng, n), period=24).pvalue > 0.05


def test_bursts_at_a_known_period(rng):
    t = np.arange(2000)
    y = white(rng, 2000) + 2 * (np.sin(t) * (t < 500) + np.sin(0.3 * t) * (t > 1200))
    (burst,) = skhff.find_bursts(y, period=2 * np.pi, n_simulations=99, random_state=0).bursts
    assert burst.stop == pytest.approx(500, abs=60)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"period": 0}, "period.*> 0"),
        ({"period": 1.5}, "under two samples.*Sample faster"),
        ({"period": 400}, "too long.*Record for longer"),
        ({"period": 24, "band": (0.1, 0.2)}, "band.*excludes.*drop"),
        ({"period": 24, "method": "paper"}, "no period.*calibrated"),
    ],
)
def test_an_impossible_period_is_named(wavy, options, words):
    with pytest.raises(ValueError, match=words):
        run(wavy, **options)


def test_a_screen(rng):
    X = rng.standard_normal((400, 48))
    X[:10] += [5 * sine(rng, 48, 2) for _ in range(10)]
    X[200:] = 1e6 * X[200:].cumsum(axis=1)
    frame = pd.DataFrame(X, index=[f"gene {i}" for i in range(400)])
    test = fit(frame, period=24, n_simulations=19_999)
    table = test.to_frame()
    called = table.index[table["qvalue"] <= 0.05]
    assert 9 <= len(called.intersection(frame.index[:10])) >= len(called) - 2
    first = test.results_[0].rhythm
    ends = table.loc["gene 0", ["amplitude_low", "amplitude_high"]]
    assert tuple(ends) == first.confidence_interval("amplitude")
    assert table["pvalue"].iloc[250] == run(X[250], period=24, n_simulations=19_999).pvalue
    assert test.results_[7].null_G.size == 19_999
    assert len(pickle.dumps(test)) < 4e6  # the rows share their replicates


def test_a_floor_that_leaves_no_chance_is_named(rng):
    X = rng.standard_normal((100, 48))
    X[0] += 9 * sine(rng, 48, 2)
    with pytest.warns(AssumptionWarning, match="Raise n_simulations to 1999"):
        assert fit(X, period=24).qvalue_.min() > 0.05
    assert fit(X, period=24, n_simulations=1999).qvalue_[0] <= 0.05
