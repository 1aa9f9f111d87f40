"""Findings that the seed, the entry point or a fault of the instrument must not change."""

import cases
import numpy as np
import pytest

import skhff


def wave(rng, time, period):
    return np.cos(2 * np.pi * (time / period + rng.random()))


@pytest.mark.parametrize(("n", "spread"), [(40, 0), (300, 0.012)])
def test_a_borderline_pvalue_hardly_moves_with_the_seed(rng, n, spread):
    noise, rhythm = rng.standard_normal(n), wave(rng, np.arange(n), 5.3)
    low, high = 0.0, 5.0
    for _ in range(12):  # to the amplitude at which p is 0.05
        y = noise + (size := (low + high) / 2) * rhythm
        low, high = (size, high) if skhff.hff_test(y, random_state=0).pvalue > 0.05 else (low, size)
    found = [skhff.hff_test(y, random_state=seed) for seed in range(6)]
    assert np.ptp([result.pvalue for result in found]) <= spread
    assert found[0].n_simulations == found[0].null_G.size == 1999
    assert found[0].pvalue == found[0].null.pvalue(found[0].statistic)


@pytest.mark.parametrize("asked", [{}, {"period": 7}, {"period_range": (5, 9)}])
def test_every_entry_point_has_the_same_evidence(rng, asked):
    time = np.arange(200)
    X = np.array([size * wave(rng, time, 7) + 10 * wave(rng, time, 19) for size in (0, 0.3, 1)])
    X += rng.standard_normal(X.shape)
    test = skhff.HFFeatureTest(random_state=0, **asked)
    alone = [skhff.hff_test(y, random_state=0, **asked) for y in X]
    assert alone[-1].pvalue <= 0.01
    for other in (test.fit(X), skhff.HFFeatureSearch(test, {"m": ["auto"]}).fit(X)):
        assert list(other.pvalue_) == [result.pvalue for result in alone]
        assert [r.statistic for r in other.results_] == [result.statistic for result in alone]


def test_a_known_period_beside_a_larger_wave_of_twice_that(rng):
    hours = np.arange(96)
    y = 2 * wave(rng, hours, 12) + rng.standard_normal(96)
    alone, beside = (skhff.hff_test(y + k * wave(rng, hours, 24), period=12) for k in (0, 8))
    assert beside.pvalue <= 0.01 and beside.rhythm.amplitude == pytest.approx(2, abs=0.7)
    assert "harmonic" in " ".join(beside.warnings) and "harmonic" not in " ".join(alone.warnings)


def test_dropouts_of_one_width_are_no_fast_rhythm(rng):
    X = 100 + np.array([cases.decay(rng, 600) for _ in range(15)]) + rng.standard_normal((15, 600))
    for y in X:
        y[rng.integers(0, 597, (8, 1)) + np.arange(3)] = 0
    assert skhff.HFFeatureTest(random_state=0).fit(X).predict(X).sum() <= 4


def shaken(rng, y):
    for middle in rng.uniform(0.05, 0.95, 4) * y.size:
        swings = np.convolve(rng.standard_normal(y.size), np.hanning(7), "same")
        y = y + 25 * swings * np.exp(-0.5 * ((np.arange(y.size) - middle) / 10) ** 2)
    return y


def test_violent_movements_neither_make_a_rhythm_nor_hide_one(rng):
    X = np.array([shaken(rng, rng.standard_normal(1000)) for _ in range(18)])
    X[:4] += 2 * wave(rng, np.arange(1000), 11)
    called = skhff.HFFeatureTest(random_state=0).fit(X).predict(X)
    assert called[:4].sum() >= 3 and called[4:].sum() <= 4


def test_noise_that_fades_with_its_curve_makes_no_line_in_the_quiet_part(rng):
    """What is left beside the loud start is uneven too, and so has few independent bins."""
    X = (np.exp(-12 * np.linspace(0, 1, 4000)) + 0.01) * rng.standard_normal((40, 4000))
    assert (skhff.HFFeatureTest(random_state=0).fit(X).pvalue_ <= 0.01).sum() <= 3


def test_a_second_season_hides_nothing(rng):
    days = np.sort(rng.uniform(0, 27, 500) + np.repeat([0, 600], 250))
    result = skhff.hff_test(wave(rng, days, 2.35) + rng.normal(0, 0.08, 500), time=days)
    assert result.pvalue <= 0.01 and result.period == pytest.approx(2.35, rel=0.01)


def test_the_same_hours_each_day_give_a_day_or_name_an_alias(rng):
    hours = np.arange(0, 240, 0.5)
    hours = hours[hours % 24 >= 14]
    for _ in range(6):
        y = 8 * np.cos(2 * np.pi * (hours - 15) / 24) + rng.normal(0, 2, hours.size)
        result = skhff.hff_test(y, time=hours, n_simulations=99)
        assert result.period == pytest.approx(24, rel=0.03) or "alias" in " ".join(result.warnings)
