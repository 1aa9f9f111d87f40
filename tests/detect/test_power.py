"""What the default test finds, and what it leaves alone."""

from functools import partial

import numpy as np
import pytest
from cases import jumps, white
from rhythms import RHYTHMS, clock, sine
from scipy.signal import savgol_filter
from sklearn.preprocessing import FunctionTransformer

import skhff


def run(y, **options):
    return skhff.hff_test(y, **{"n_simulations": 199, "random_state": 0} | options)


def test_three_cycles_on_a_tall_sigmoid(rng):
    cases = [RHYTHMS["3 to 4 cycles of 5 sigma on a sigmoid, n = 200"](rng) for _ in range(60)]
    test = skhff.HFFeatureTest(n_simulations=199, random_state=0).fit([y for y, _ in cases])
    assert np.mean(test.pvalue_ <= 0.05) >= 0.85


@pytest.mark.parametrize("name", RHYTHMS)
def test_power(name):
    """The benchmark finds 96% or more of each, and 85% of the pulses; all pass 98 times in 100."""
    count, least = (20, 13) if "unequal" in name else (6, 5)
    count, least = (3, 2) if "minute" in name or "burst" in name else (count, least)  # long ones
    hits = 0
    for seed in range(count):
        y, cycles = RHYTHMS[name](np.random.default_rng([11, seed]))
        result = run(y, n_simulations=199)
        hits += result.pvalue <= 0.05 and abs(result.frequency * y.size / cycles - 1) < 0.15
    assert hits >= least


@pytest.mark.parametrize("cycles", [3.2, 7, 15, 22, 28, 31, 33, 37, 60, 149.5, 150])
def test_no_dip_where_the_ranges_meet(rng, cycles):
    wave = np.cos(2 * np.pi * cycles * np.arange(300) / 300)
    result = run(np.linspace(0, 9, 300) + wave + white(rng, 300))
    assert result.pvalue <= 0.05
    assert result.frequency * 300 == pytest.approx(cycles, abs=0.3)


@pytest.mark.parametrize("function", [skhff.hff_test, skhff.find_bursts])
@pytest.mark.parametrize("cycles", [4, 12, 70])
def test_the_trend_follows_jumps_and_leaves_the_rhythm(rng, function, cycles):
    trend = jumps(rng, 1000) + 40 * (np.arange(1000) >= 333)
    result = function(trend + 4 * sine(rng, 1000, cycles) + white(rng, 1000), n_simulations=19)
    assert np.quantile(np.abs(result.trend - trend), 0.95) < 1.5


def test_rounding_errors_change_nothing(rng):
    """An outlier at an end is a jump too, and rounding must not choose between them."""
    signals = [clock(rng)[0] for _ in range(10)]
    signals += [white(rng, 40) + 25 * (np.arange(40) == end) for end in (0, 39) * 4]
    test = skhff.HFFeatureTest(n_simulations=19, random_state=0)
    for y in signals:
        first, *others = (r.statistic for r in test.fit([y, 3.7 * y + 2, 1e-3 * y - 1]).results_)
        assert others == pytest.approx([first] * 2, abs=1e-4)


def test_a_rhythm_outside_the_band_is_no_evidence_inside_it(rng):
    X = [8 * sine(rng, 400, 20) + white(rng, 400) for _ in range(12)]
    for band in [(22, 30), (8, 18), (40, 90)]:
        test = skhff.HFFeatureTest(fs=400, band=band, n_simulations=199, random_state=0).fit(X)
        assert (test.pvalue_ <= 0.05).sum() <= 2


@pytest.mark.parametrize(
    ("strong", "weak", "asked"),
    [
        (20, 9, {"band": (5, 15)}),
        (12, 17, {"band": (15, 20)}),
        (70, 90, {"band": (80, 100)}),
        (70.5, 50, {"band": (40, 65)}),
        (28, 4, {"period": 1 / 4}),
    ],
)
def test_a_strong_line_outside_neither_hides_a_rhythm_nor_fakes_one(rng, strong, weak, asked):
    X = np.array([8 * sine(rng, 400, strong) + white(rng, 400) for _ in range(10)])
    test = skhff.HFFeatureTest(fs=400, n_simulations=199, random_state=0, **asked)
    assert (test.fit(X).pvalue_ <= 0.05).sum() <= 2
    X += sine(rng, 400, weak)
    for y, result in zip(X, test.fit(X).results_, strict=True):
        assert result.pvalue <= 0.02 and result.frequency == pytest.approx(weak, abs=0.3)
        assert result.rhythm.amplitude == pytest.approx(1, abs=0.3)
        np.testing.assert_array_equal(result.signal, y)


@pytest.mark.parametrize("digits", [1, 3, 15])
def test_a_line_without_noise_leaves_no_rhythm_in_the_band(digits):
    y = np.round(np.cos(2 * np.pi * 35 * np.arange(200) / 200 + 0.4), digits)
    assert all(run(y, fs=200, band=band).pvalue > 0.05 for band in [(8, 20), (50, 65), (72, 95)])


def test_the_flank_of_a_broad_peak_above_the_band_is_no_peak(rng):
    turns = 120 * np.arange(400) / 400 + rng.normal(0, 0.05, (20, 400)).cumsum(axis=1)
    X = 5 * np.sin(2 * np.pi * turns) + rng.standard_normal(turns.shape)
    for asked, least, most in [({"period": 1 / 100}, 0, 2), ({"band": (115, 125)}, 20, 20)]:
        test = skhff.HFFeatureTest(fs=400, n_simulations=199, random_state=0, **asked)
        assert least <= (test.fit(X).pvalue_ <= 0.05).sum() <= most


def test_overtones_outside_the_band_stay_in_the_waveform(rng):
    wave = 5 * (np.arange(600) / 50 % 1 - 0.5)
    result = run(wave + 0.2 * white(rng, 600), period_range=(40, 70))
    assert np.std(result.oscillation - wave) < 0.3 * np.std(wave)


def test_what_the_users_trend_holds_is_not_reported(rng):
    known = 5 * sine(rng, 400, 6)
    assert run(known + white(rng, 400), trend=known).pvalue > 0.05


@pytest.mark.parametrize("function", [skhff.hff_test, skhff.find_bursts])
@pytest.mark.parametrize("order", [0, 2])
def test_a_smoother_as_the_trend_makes_no_rhythm(rng, function, order):
    trend = FunctionTransformer(lambda X: savgol_filter(X, 21, order))
    test = partial(function, trend=trend, n_simulations=39)
    assert sum(test(white(rng, 1024), random_state=k).pvalue <= 0.05 for k in range(30)) <= 5


def test_the_side_lobes_of_a_smoother_add_no_evidence_of_bursts(rng):
    """What a moving mean leaves has half as much power again there, which would add 1.3."""
    smoother = FunctionTransformer(lambda X: savgol_filter(X, 21, 0))
    test = partial(skhff.find_bursts, n_simulations=19, random_state=0, period_range=(10, 18))
    noises = [white(rng, 1024) for _ in range(20)]
    gains = [test(y, trend=smoother).statistic - test(y, trend=0 * y).statistic for y in noises]
    assert np.mean(gains) < 0.4


def test_a_strong_fast_line_leaves_no_slow_alias(rng):
    """Averaging onto 128 cells turns a trace of 92 cycles into 36."""
    X = [2000 * sine(rng, 600, 92.3) + white(rng, 600) for _ in range(8)]
    test = skhff.HFFeatureTest(fs=600, band=(20, 45), n_simulations=199, random_state=0).fit(X)
    assert (test.pvalue_ <= 0.05).sum() <= 1


def test_a_short_moving_mean_hides_no_broad_rhythm_below_its_notch(rng):
    X = [RHYTHMS["waves on a tide, n = 2,048"](rng)[0] for _ in range(10)]
    results = [run(np.convolve(y, np.ones(3), "valid")) for y in X]
    assert np.mean([result.pvalue <= 0.05 for result in results]) >= 0.8
