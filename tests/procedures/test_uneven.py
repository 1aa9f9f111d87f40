"""Any time axis, and error bars."""

import numpy as np
import pandas as pd
import pytest
from cases import white
from scipy.stats import binom
from uneven import NOISES, SAMPLINGS, nights, random_times

import skhff
from skhff import AssumptionWarning
from skhff.detect.fast.periodogram import make_periodogram
from skhff.noise.markov import Markov, whitener
from skhff.signal.waves import fourier_sums

QUICK = {"n_simulations": 99, "random_state": 0}


def run(y, time, **options):
    return skhff.hff_test(y, time=time, **QUICK | options)


def pvalues(X, time, **options):
    return skhff.HFFeatureTest(time=time, **QUICK | options).fit(X).pvalue_


def test_the_periodogram_is_literal_least_squares(rng):
    clock, y = np.sort(rng.random(40)), white(rng, 40)
    covariance = 1e9 * np.exp(-np.abs(clock[:, None] - clock) / 0.05) + np.eye(40)
    periodogram = make_periodogram(clock, whitener(Markov(1e9, 0.05), clock, np.ones(40)), 30, 90)
    root = np.linalg.inv(np.linalg.cholesky(covariance))

    def left(*columns):
        return np.linalg.lstsq(root @ np.column_stack([clock**0, *columns]), root @ y)[1][0]

    angles = 2 * np.pi * np.outer(periodogram.cycles, clock)
    literal = [left() - left(np.cos(angle), np.sin(angle)) for angle in angles]
    np.testing.assert_allclose(periodogram.explained(periodogram.white(y)), literal, rtol=0.01)


def test_fourier_sums_are_right_on_the_largest_grid(rng):
    clock, values, count = rng.random(50), rng.standard_normal(50), 4_000_001
    picked = np.array([0, 12_345, count - 1])
    literal = np.exp(2j * np.pi * np.outer(28 + picked / 4, clock)) @ values
    assert fourier_sums(clock, values, 28, 0.25, count)[picked] == pytest.approx(literal, abs=1e-5)


def test_even_time_is_fs(wavy):
    by_rate, by_time = skhff.hff_test(wavy, fs=4, **QUICK), run(wavy, 100 + np.arange(500) / 4)
    assert (by_time.statistic, by_time.G, by_time.period) == (
        by_rate.statistic,
        by_rate.G,
        by_rate.period,
    )
    assert by_time.rhythm.peak_time == pytest.approx(100 + by_rate.rhythm.peak_time)
    assert run(wavy, np.arange(500) / 4, y_err=np.full(500, 3.0)).statistic == by_rate.statistic


@pytest.mark.parametrize("period", [1.7, 21])
def test_order_units_and_ties_change_nothing(rng, period):
    t = np.repeat(random_times(rng)[::2], 2)
    wave = 2 * np.cos(2 * np.pi * (t - t[0] - 0.4 * period) / period)
    y, order = wave + t / 10 + 0.5 * white(rng, 150), rng.permutation(150)
    base, other = run(y, t, band=(0, 1)), run(1e6 * y[order] + 9, 60 * t[order], band=(0, 1 / 60))
    assert other.statistic == pytest.approx(base.statistic, rel=1e-4)
    np.testing.assert_allclose(other.oscillation, 1e6 * base.oscillation[order], atol=1e3)
    found = base.period, base.rhythm.amplitude, base.rhythm.peak_time - t[0]
    assert found == pytest.approx((period, 2, 0.4 * period), rel=0.12)
    assert (base.oscillation - wave).std() < 0.25
    assert (base.trend - t / 10).std() < 0.25
    assert run(y, t, period=period).pvalue == 0.01


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_level(rng, sampling):
    t = SAMPLINGS[sampling](rng)
    p = pvalues([noise(rng, t) for noise in NOISES.values() for _ in range(25)], t)
    assert (p <= 0.05).sum() <= binom.ppf(0.99, p.size, 0.05)


def test_error_bars_are_relative_weights(rng):
    t, sigma = random_times(rng), np.exp(0.9 * white(rng, 150))
    X = sigma * rng.standard_normal((30, 150))
    small = pvalues(X, t, y_err=sigma / 3)
    np.testing.assert_array_equal(small[:4], pvalues(X[:4], t, y_err=sigma))
    assert (small <= 0.05).sum() <= 4
    X += 0.7 * np.sin(2.7 * t)
    assert (pvalues(X, t, y_err=sigma) <= 0.05).sum() >= 24 > (pvalues(X, t) <= 0.05).sum() + 8


def test_a_star_and_its_alias(rng):
    t = nights(rng)
    phase = 2 * np.pi * t / 0.5731
    y = np.sin(phase) + 0.5 * np.sin(2 * phase) + 0.3 * np.sin(3 * phase) + 0.05 * white(rng, 55)
    result = run(y, t, band=(1 / 1.2, 5), n_simulations=19)
    assert (result.pvalue, result.period, result.warnings) == (
        0.05,
        pytest.approx(0.5731, rel=1e-4),
        (),
    )
    days = np.round(t)
    with pytest.warns(AssumptionWarning, match="fits almost as well.*alias"):
        run(
            np.sin(2 * np.pi * days / 0.5731) + 0.1 * white(rng, 55),
            days,
            band=(1, 3),
            n_simulations=19,
        )


def test_each_row_may_have_its_own_times(rng):
    T = np.array([random_times(rng) for _ in range(3)])
    X = 2 * np.sin(T) + rng.standard_normal(T.shape)
    X[2, 100:] = T[2, 100:] = np.nan
    test = skhff.HFFeatureTest(time=T, missing="interpolate", **QUICK).fit(X)
    assert test.results_[2].statistic == run(X[2, :100], T[2, :100]).statistic
    assert np.isnan(test.results_[2].trend[100:]).all()
    search = skhff.HFFeatureSearch(test, {"band": [(0.3, 0.5), (0.1, 0.2)]}).fit(X)
    assert (search.best_params_, search.pvalue_.max()) == ({"band": (0.1, 0.2)}, 0.01)


DATES = pd.date_range("2021-03-20", periods=400, freq="h", tz="Europe/Paris")


@pytest.mark.parametrize(
    ("time", "period", "unit"),
    [
        (DATES, 86_400, "s"),
        (DATES.tz_convert(None).to_numpy().astype("M8[m]"), 86_400, "s"),
        (DATES.to_pydatetime().tolist(), 86_400, "s"),
        (pd.Series(DATES - DATES[0]), 86_400, "s"),
        (pd.date_range("2000", periods=400, freq="D"), 24, "day"),
        (pd.period_range("2000", periods=400, freq="M"), 730.5, "day"),
    ],
)
def test_dates_and_durations(rng, time, period, unit):
    result = run(np.sin(2 * np.pi * np.arange(400) / 24) + 0.3 * white(rng, 400), time)
    assert (result.period, result.time_unit) == (pytest.approx(period, rel=0.005), unit)


def test_an_index_with_holes_is_named(rng):
    series = pd.Series(white(rng, 400), DATES)
    for function in (skhff.hff_test, skhff.find_bursts):
        with pytest.warns(AssumptionWarning, match="time=y.index"):
            function(series.drop(DATES[50:60]), **QUICK)
    with pytest.warns(AssumptionWarning, match="time=X.columns"):
        skhff.HFFeatureTest(**QUICK).fit(series.drop(DATES[50:60]).to_frame().T)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fs": 2}, "place of fs"),
        ({"time": np.arange(9.0)}, "one value a sample"),
        ({"time": np.zeros(150)}, "two different times"),
        ({"time": np.r_[np.nan, 1:150]}, "time is missing"),
        ({"time": ["a"] * 150}, "text"),
        ({"y_err": np.r_[0:150]}, "y_err must be finite and above 0"),
        ({"method": "paper"}, "evenly spaced.*calibrated"),
        ({"lam": 3.0}, "evenly spaced"),
        ({"band": (0, 1e9)}, r"too many.*band=\(0.02\d*, 99\d\d\)"),
    ],
)
def test_a_bad_axis_is_named(rng, options, words):
    t = np.r_[0, random_times(rng)[1:-1], 100]
    with pytest.raises(ValueError, match=words):
        skhff.hff_test(white(rng, 150), **{"time": t} | options)


def test_bursts_in_a_jittered_record_with_a_gap(rng):
    t = 500 + np.r_[0:1500, 2600:4000] + rng.uniform(-0.2, 0.2, 2900)
    y = np.exp(-t / 2000) + np.sin(0.5 * t) * ((t > 1500) & (t < 3600)) + 0.4 * white(rng, 2900)
    result = skhff.find_bursts(y, time=t, alpha=0.01, **QUICK)
    found = [end for burst in result.bursts for end in (burst.start, burst.stop)]
    assert found == pytest.approx([1500, 2000, 3100, 3600], abs=60)
    assert not any(2000 < end < 3099 for end in found)
    assert result.noise.std() == pytest.approx(0.4, rel=0.15)
    result.plot().canvas.draw()
    with pytest.raises(ValueError, match="too sparse.*hff_test"):
        skhff.find_bursts(white(rng, 150), time=random_times(rng))
