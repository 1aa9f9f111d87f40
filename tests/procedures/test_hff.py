"""What `hff_test` finds and reports."""

import dataclasses

import numpy as np
import pytest
from scipy.signal import butter, lfilter, sosfiltfilt

import skhff
from skhff import AssumptionWarning, L1TrendFilter, WaveletNoiseEstimator, datasets
from skhff.detect.options import check_options
from skhff.detect.parts import split
from skhff.procedures.assumptions import assumptions


def run(y, **options):
    return skhff.hff_test(y, **{"n_simulations": 199, "random_state": 0} | options)


def tone(n, frequency):
    return np.sin(2 * np.pi * frequency * np.arange(n) + 1)


def test_result(wavy):
    result = run(wavy, fs=10)
    assert result.pvalue == result.pvalue_floor == 1 / 200
    assert result.period == pytest.approx(1.25, rel=0.01)
    assert result.G_frequency == pytest.approx(result.G / 50)
    assert result.sigma == pytest.approx(0.1, rel=0.25)
    assert result.slowest_period == pytest.approx(50 / 2.25)
    assert result.null_G.shape == result.null_D.shape == (199,)
    assert np.median(result.null_D) < result.D
    assert result.warnings == ()
    assert "pvalue=0.005" in repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0


@pytest.mark.parametrize("sequential", [False, True])
def test_thresholds_agree_with_the_pvalue(rng, sequential):
    for y in rng.standard_normal((15, 128)):
        result = run(y, sequential=sequential)
        for alpha in (0.001, 0.05, 0.3, 0.6, min(result.pvalue, 0.99)):
            assert (result.statistic > result.thresholds(alpha).statistic) == (
                result.pvalue <= alpha
            )


@pytest.mark.parametrize(("ratio", "least"), [(0.1, 7), (1, 7), (2, 6)])
def test_power_on_the_papers_signal(ratio, least):
    hits = 0
    for seed in range(7):
        data = datasets.make_lennard_jones(sigma=0.05 * ratio, random_state=seed)
        result = run(data.y, fs=data.fs, n_simulations=99, random_state=seed)
        hits += result.pvalue <= 0.05 and abs(result.frequency - 10) < 0.5
    assert hits >= least


@pytest.mark.parametrize("sigma", [0, 1e-4, 0.2])
@pytest.mark.parametrize("cycles", [7.5, 10.3, 16.4, 40, 200.2, 505.5])
def test_a_clean_tone_is_found_at_any_frequency(rng, cycles, sigma):
    y = 5 * np.exp(-np.arange(1024) / 340) + tone(1024, cycles / 1024)
    result = run(y + sigma * rng.standard_normal(1024))
    assert result.pvalue <= 0.05
    assert result.frequency * 1024 == pytest.approx(cycles, rel=0.02)


def test_a_weak_line_above_a_random_walk(rng):
    result = run(rng.standard_normal(4096).cumsum() + 0.2 * tone(4096, 0.2))
    assert result.pvalue <= 0.01
    assert result.frequency == pytest.approx(0.2, rel=0.005)


def test_the_fundamental_is_reported_before_its_harmonic(rng):
    y = 0.05 * rng.standard_normal(4096).cumsum() + tone(4096, 0.02) + 0.4 * tone(4096, 0.06)
    assert run(y).frequency == pytest.approx(0.02, rel=0.01)


def test_min_frequency_widens_and_narrows_the_search(rng):
    y = tone(400, 4 / 400) + 0.2 * rng.standard_normal(400)
    assert (run(y).pvalue, run(y).period) == (0.005, pytest.approx(100, rel=0.02))
    assert run(y, min_frequency=6 / 400).pvalue > 0.05
    slower = run(tone(400, 2.1 / 400) + 0.2 * rng.standard_normal(400), min_frequency=2 / 400)
    assert (slower.pvalue <= 0.05, slower.period) == (True, pytest.approx(400 / 2.1, rel=0.03))


@pytest.mark.parametrize("method", ["calibrated", "paper"])
@pytest.mark.parametrize("kind", ["plain", "rounded", "spiky"])
def test_scale_and_offset_change_nothing(rng, method, kind):
    y = np.exp(-np.arange(600) / 200) + 0.02 * tone(600, 0.1) + 0.1 * rng.standard_normal(600)
    y = {"plain": y, "rounded": np.round(y, 1), "spiky": y + 5 * (np.arange(600) == 77)}[kind]
    base = run(y, method=method)
    for scale, offset in [(1e-9, 0), (1e9, 0), (1, 1e6), (1e-200, 0), (1e200, 0)]:
        other = run(scale * y + offset, method=method)
        assert (other.G, other.pvalue, other.m) == (base.G, base.pvalue, base.m)
        np.testing.assert_allclose(other.D, scale * base.D, rtol=1e-5)


def test_band(rng):
    y = tone(2000, 0.3) + 0.25 * tone(2000, 0.05) + rng.standard_normal(2000)
    assert run(y, fs=100).frequency == pytest.approx(30, rel=0.01)
    assert run(y, fs=100, band=(None, 25)).frequency == pytest.approx(5, rel=0.01)
    quiet = run(y, fs=100, band=(15, 20))
    assert quiet.pvalue > quiet.pvalue_floor and 15 <= quiet.frequency <= 20
    assert quiet.thresholds().statistic < run(y).thresholds().statistic


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_gaps(wavy, rng, method):
    wavy[1 + rng.choice(498, 50, replace=False)] = np.nan  # at an end it would be padding
    result = run(wavy, missing="interpolate", method=method, m=1)
    assert (result.n_missing, result.pvalue <= 0.05) == (50, True)
    assert result.period == pytest.approx(12.5, rel=0.03)
    wavy[100:220] = np.nan
    with pytest.raises(ValueError, match="at most 25%"):
        run(wavy, missing="interpolate")


def test_trend_and_noise_can_be_given(wavy):
    trend = skhff.l1_trend(wavy, 20)
    by_lam = run(wavy, lam=20)
    for given in (trend, list(trend), L1TrendFilter(20)):
        result = run(wavy, trend=given)
        assert (result.lam, result.statistic) == (None, pytest.approx(by_lam.statistic))
    assert run(wavy, noise=WaveletNoiseEstimator()).sigma == pytest.approx(skhff.noise_level(wavy))
    assert run(wavy, noise="white").pvalue <= 0.05
    assert run(wavy, noise=50.0).pvalue > 0.3  # a factor of 1 is near the null's median


def test_sequential_stopping(wavy, rng):
    noise = rng.standard_normal(300)
    early, whole = (run(noise, n_simulations=1999, sequential=s) for s in (True, False))
    assert early.n_simulations < 400
    assert early.pvalue == 20 / early.n_simulations
    np.testing.assert_array_equal(early.null_D, whole.null_D[: early.n_simulations])
    assert run(wavy, sequential=True).pvalue == run(wavy).pvalue


def test_an_unseeded_run_can_be_repeated(wavy):
    for state in (None, np.random.default_rng(1), np.random.RandomState(1)):
        first = run(wavy, random_state=state)
        np.testing.assert_array_equal(run(wavy, random_state=first.seed).null_D, first.null_D)


def test_broken_assumptions_are_named(rng):
    white = rng.standard_normal(2000)
    red = lfilter([1], [1, -0.9], white)
    for y, options, words in [
        (red - skhff.l1_trend(red, "auto"), {}, "high-passed"),
        (red - skhff.l1_trend(red, 10), {}, "high-passed"),
        (sosfiltfilt(butter(4, 0.05, "high", output="sos"), white), {}, "high-passed"),
        (np.diff(white), {}, "high-passed"),
        (red, {"noise": "white"}, "not white"),
        (np.round(np.linspace(0, 40, 2000) + 0.1 * white), {}, "rounded to steps of 1,"),
    ]:
        with pytest.warns(AssumptionWarning, match=words):
            run(y, **options)
    assert run(red).warnings == run(white - skhff.l1_trend(white, "auto")).warnings == ()


def test_band_passed_noise_is_mostly_named_as_broad(rng):
    """In 35 of 40 records. The rest hold a stretch that is steady by chance."""
    white = rng.standard_normal((12, 2000))
    X = sosfiltfilt(butter(2, [0.05, 0.08], "band", output="sos"), white) + 0.1 * white
    assert sum("broad" in " ".join(run(y).warnings) for y in X) >= 6


@pytest.mark.parametrize("width", [3, 12, 40])
def test_a_moving_average_makes_no_rhythm_and_is_named_beside_a_weak_one(rng, width):
    X = [np.convolve(rng.standard_normal(8000), np.ones(width), "valid") for _ in range(8)]
    assert sum(run(y).pvalue <= 0.05 for y in X) <= 2
    y = X[0]
    wavy, options = y + 0.15 * width * tone(y.size, 0.2 / width), check_options()
    assert (strong := run(wavy)).pvalue <= 0.05
    assert "smoothed" not in " ".join(strong.warnings)
    model = split(options.records(wavy[None], str)[0], options).model()
    assert f"moving average of about {width} " in assumptions(model, 2.0).faking[0]


@pytest.mark.parametrize("period", [2.5, 4, 6, 25])
def test_a_tone_is_not_taken_for_smoothing(rng, period):
    y = rng.standard_normal(1000) + 5 * np.sin(2 * np.pi * np.arange(1000) / period)
    result = run(y)
    assert (result.pvalue <= 0.05, result.warnings) == (True, ())


def test_false_discovery_rate():
    np.testing.assert_allclose(skhff.adjust_pvalues([0.01, 0.5, 0.02]), [0.03, 0.5, 0.03])
    with pytest.raises(ValueError, match="from 0 to 1"):
        skhff.adjust_pvalues([0.1, np.nan])


def test_a_period_range_is_a_band(rng):
    y = tone(600, 0.3) + 0.5 * tone(600, 0.05) + rng.standard_normal(600)
    by_period, by_band = run(y, period_range=(10, None)), run(y, band=(None, 0.1))
    assert (by_period.statistic, by_period.pvalue) == (by_band.statistic, by_band.pvalue)
    assert by_period.period == pytest.approx(20, rel=0.02)
    with pytest.raises(ValueError, match="period_range must be"):
        run(y, period_range=(28, 20))
    with pytest.raises(ValueError, match="place of band"):
        run(y, period_range=(20, 28), band=(0, 1))
