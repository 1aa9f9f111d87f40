"""Dates, periods with a unit, astropy's types, and the limits of a search."""

import datetime

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.time import Time
from astropy.utils.masked import Masked
from cases import white

import skhff
from skhff import AssumptionWarning

MONTHS = pd.date_range("2005", periods=120, freq="MS")


def run(y, **options):
    return skhff.hff_test(y, **{"n_simulations": 39, "random_state": 0} | options)


@pytest.fixture
def yearly(rng):
    return np.sin(2 * np.pi * np.arange(120) / 12) + 0.3 * white(rng, 120)


@pytest.mark.parametrize(
    "period",
    ["1y", "12 months", datetime.timedelta(365.25), np.timedelta64(1, "Y"), 1 * u.yr, 365.25],
)
def test_a_period_may_have_a_unit(yearly, period):
    result = run(yearly, time=MONTHS, period=period)
    assert (result.pvalue, result.period, result.warnings) == (0.025, pytest.approx(365.25), ())


def test_a_range_may_have_units(yearly):
    result = run(yearly, time=MONTHS, period_range=("6mo", "2 years"))
    assert (result.fastest_period, result.slowest_period) == pytest.approx((365.25 / 2, 730.5))


def test_a_bare_period_with_dates_is_never_silently_in_days(yearly):
    with pytest.raises(ValueError, match="period=12 is under two samples"):
        run(yearly, time=MONTHS, period=12)
    for function in (skhff.hff_test, skhff.find_bursts):
        with pytest.warns(AssumptionWarning, match="period=12 is taken as 12 days"):
            function(yearly, time=pd.date_range("2005", periods=120), period=12, n_simulations=19)
    with pytest.raises(ValueError, match="whose unit is unknown"):
        run(yearly, period="12 months")


def test_daily_readings_count_in_days_at_any_length(rng, yearly):
    dates = pd.date_range("2024", periods=120) + pd.to_timedelta(rng.normal(0, 900, 120), "s")
    assert {run(yearly[:n], time=dates[:n]).time_unit for n in range(40, 121, 10)} == {"day"}


def test_an_ignored_index_is_named_unless_fs_stands_for_it(yearly, recwarn):
    with pytest.warns(AssumptionWarning, match="ignored.*time=y.index"):
        run(pd.Series(yearly, MONTHS.to_period("M")))
    assert run(pd.Series(yearly, MONTHS), fs=12).period == pytest.approx(1, rel=0.02)
    assert not recwarn.list


@pytest.mark.parametrize(
    ("time", "period", "unit"),
    [
        (Time(59_000 + 2.0 * np.arange(120), format="mjd"), 24, "day"),
        (Time("2020-01-01") + np.arange(120) * u.min, 720, "s"),
        (Time("2020-01-01") + np.arange(120) * u.min - Time("2020-01-01"), 720, "s"),
        (np.arange(120) * u.hour, 12, "h"),
    ],
)
def test_astropys_times(yearly, time, period, unit):
    result = run(yearly * u.mag, time=time)
    assert (result.period, result.time_unit) == (pytest.approx(period, rel=0.02), unit)


def test_astropys_masks(yearly):
    mask = np.arange(120) % 7 == 3
    theirs, ours = (
        run(kind(np.where(mask, 99, yearly), mask=mask), missing="interpolate")
        for kind in (Masked, np.ma.array)
    )
    assert (theirs.statistic, theirs.n_missing) == (ours.statistic, mask.sum())


@pytest.mark.parametrize("options", [{"period": 1e-6}, {"band": (1e6, 1e6 + 1)}])
def test_too_many_cycles_are_refused(rng, yearly, options):
    with pytest.raises(ValueError, match="asks for .* cycles.*the limit is"):
        run(yearly, time=np.sort(rng.uniform(0, 100, 120)), **options)


def test_bursts_are_refused_where_the_rate_changes(rng):
    with pytest.raises(ValueError, match="too irregular"):
        skhff.find_bursts(white(rng, 600), time=np.r_[0:300, 300:450:0.5])


@pytest.mark.parametrize("n", [48, 101, 256])
def test_an_alternation_has_its_true_amplitude(rng, n):
    rhythm = run((-1.0) ** np.arange(n) + 0.3 * white(rng, n)).rhythm
    low, high = rhythm.confidence_interval("amplitude", 0.999)
    assert 0.7 < low < 1 < high < 1.3
