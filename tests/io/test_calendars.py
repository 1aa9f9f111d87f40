"""Time as people write it."""

import warnings

import numpy as np
import pandas as pd
import pytest

from skhff import read_signals

Y = np.round(np.random.default_rng(2).uniform(10, 99, 48), 1)
MONTHS = pd.date_range("1991-01-01", periods=48, freq="MS")
QUARTERS = pd.date_range("1991-01-01", periods=48, freq="QS")
HOURS = pd.date_range("2021-03-01 20:00", periods=48, freq="90min")
AUTUMN = pd.date_range("2021-10-30 12:00", periods=48, freq="h", tz="Europe/Paris")
SPRING = pd.date_range("2021-03-13 12:00", periods=48, freq="h", tz="America/New_York")
WEEKS = pd.date_range("2020-08-03", periods=48, freq="7D")
DECADES = np.array([f"{year}-07-01" for year in range(1530, 2010, 10)], "M8[D]")
SEASONS = ["DJFMAMJJASONDJ"[k : k + 3] for k in range(12)]
DESIGN = np.r_[0:50:10, 50:2200:50]
GERMAN = "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez".split()  # noqa: SIM905


def days(dates):
    return (dates - dates[0]).days.to_numpy()


@pytest.fixture(params=[(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16")], ids=lambda p: p[1])
def read(request, tmp_path):
    sep, encoding = request.param

    def write_and_read(columns, header=True, **options):
        decimal = "," if sep == ";" else "."
        saving = {"sep": sep, "decimal": decimal, "encoding": encoding, "header": header}
        pd.DataFrame(columns).to_csv(tmp_path / "data", index=False, **saving)
        return read_signals(tmp_path / "data", **options)

    return write_and_read


CLOCKS = {
    "month names": ({"year": MONTHS.year, "month": MONTHS.month_name()}, days(MONTHS), "day"),
    "German months": ({"Jahr": MONTHS.year, "Monat": GERMAN * 4}, days(MONTHS), "day"),
    "month codes": ({"Year": MONTHS.year, "Period": MONTHS.strftime("M%m")}, days(MONTHS), "day"),
    "2020M01": ({"TIME": MONTHS.strftime("%YM%m")}, days(MONTHS), "day"),
    "2020 Jan": ({"date": MONTHS.strftime("%Y %b")}, days(MONTHS), "day"),
    "quarters": (
        {"id": range(48), "year": QUARTERS.year, "qtr": QUARTERS.quarter},
        days(QUARTERS),
        "day",
    ),
    "Q1": ({"year": QUARTERS.year, "part": ["Q1", "Q2", "Q3", "Q4"] * 12}, days(QUARTERS), "day"),
    "2020-Q1": ({"period": QUARTERS.to_period("Q").strftime("%Y-Q%q")}, days(QUARTERS), "day"),
    "weeks": (dict(WEEKS.isocalendar()[["year", "week"]]), days(WEEKS), "day"),
    "day and hhmm": (
        {"day": HOURS.day_of_year, "time": 100 * HOURS.hour + HOURS.minute},
        72_000 + 5400 * np.arange(48),
        "s",
    ),
    "date and hhmm": (
        {"date": HOURS.strftime("%Y%m%d"), "hhmm": HOURS.strftime("%H%M")},
        5400 * np.arange(48),
        "s",
    ),
    "parts and a clock": (
        {"year": 2021, "month": 3, "day": HOURS.day, "time": HOURS.strftime("%H:%M")},
        5400 * np.arange(48),
        "s",
    ),
    "day first, by midnight": ({"t": HOURS.strftime("%d/%m/%Y %H:%M")}, 5400 * np.arange(48), "s"),
    "month first": ({"t": HOURS.strftime("%m/%d/%y %I:%M %p")}, 5400 * np.arange(48), "s"),
    "zone names": ({"time": AUTUMN.strftime("%Y-%m-%d %H:%M %Z")}, 3600 * np.arange(48), "s"),
    "EST and EDT": ({"time": SPRING.strftime("%b %d %Y %H:%M:%S %Z")}, 3600 * np.arange(48), "s"),
    "a place": (
        {"time": SPRING.strftime("%Y-%m-%d %H:%M:%S America/New_York")},
        3600 * np.arange(48),
        "s",
    ),
    "an offset and a place": (
        {"time": AUTUMN.strftime("%Y-%m-%dT%H:%M:%S%z[Europe/Paris]")},
        3600 * np.arange(48),
        "s",
    ),
    "days in words": ({"since": pd.to_timedelta(range(48), "D")}, np.arange(48), "day"),
    "minutes in words": ({"time": [f"{5 * k} min" for k in range(48)]}, 5 * np.arange(48), "min"),
    "weeks in words": ({"age": [f"{k - 3} weeks" for k in range(48)]}, np.arange(-3, 45), "week"),
    "Day 1": ({"visit": [f"Day {k}" for k in range(48)]}, np.arange(48), "day"),
    "seasons": ({"SEAS": SEASONS * 4, "YR": MONTHS.year}, days(MONTHS), "day"),
    "weekdays": ({"at": HOURS.strftime("%a %b %d %Y %H:%M GMT+0200")}, 5400 * np.arange(48), "s"),
    "a design, not hhmm": ({"time": DESIGN}, DESIGN, ""),
    "negative, from pandas": (
        {"time": pd.to_timedelta(range(-8, 40), "min")},
        60 * np.arange(-8, 40),
        "s",
    ),
    "negative clock": (
        {"time": [f"{'-' * (m < 0)}0:{abs(m):02}:00" for m in range(-8, 40)]},
        60 * np.arange(-8, 40),
        "s",
    ),
    "five centuries": ({"date": DECADES.astype(str)}, (DECADES - DECADES[0]).astype(int), "day"),
    "after a row number": ({"": range(48), "x": np.arange(48) / 4}, np.arange(48) / 4, ""),
    "a compound name": (
        {"ID": range(48), "runtime": np.arange(48) ** 1.1},
        np.arange(48) ** 1.1,
        "",
    ),
}


@pytest.mark.parametrize("name", CLOCKS)
def test_a_clock_gives_one_signal_at_its_times(read, name):
    columns, time, unit = CLOCKS[name]
    signals = read({k: getattr(v, "values", v) for k, v in columns.items()} | {"y": Y})
    assert (signals.names, signals.time_unit) == (["y"], unit)
    np.testing.assert_allclose(signals.time, time, atol=1e-6)
    np.testing.assert_array_equal(signals.values[0], Y)


def test_a_calendar_without_a_header(read):
    signals = read([*zip(MONTHS.year, MONTHS.month, Y, strict=True)], header=False)
    assert (signals.values.tolist(), signals.time.tolist()) == ([Y.tolist()], days(MONTHS).tolist())


@pytest.mark.parametrize("heads", [MONTHS[:12].strftime("%b"), GERMAN, range(1, 13)])
def test_a_row_a_year_is_one_signal(read, heads):
    table = pd.DataFrame(Y.reshape(4, 12), columns=heads).assign(Total=1.5)
    table.insert(0, "Year", range(1991, 1995))
    signals = read(table)
    assert (signals.values.tolist(), signals.time.tolist()) == ([Y.tolist()], days(MONTHS).tolist())
    assert "left out Total" in signals.description


def test_the_years_may_be_decimals_and_the_columns_in_any_order(read):
    table = pd.DataFrame(Y.reshape(4, 12), columns=GERMAN).assign(Jahr=np.arange(1991.0, 1995))
    assert read(table.sort_index(axis=1)).values.tolist() == [Y.tolist()]


def test_a_column_a_year_or_no_header_at_all(read):
    table = pd.DataFrame(Y.reshape(4, 12), range(1991, 1995), MONTHS[:12].month_name())
    for signals in (read(table.T.reset_index()), read(table.reset_index(), header=False)):
        assert signals.values.tolist() == [Y.tolist()]
        assert signals.time.tolist() == days(MONTHS).tolist()


def test_a_row_a_year_for_each_station(read):
    table = pd.DataFrame(Y.reshape(12, 4), columns=["Q1", "Q2", "Q3", "Q4"])
    table.insert(0, "year", [*range(1991, 1997)] * 2)
    table.insert(0, "station", np.repeat(["north", "south"], 6))
    signals = read(table)
    assert (signals.names, signals.values.ravel().tolist()) == (["north", "south"], Y.tolist())


def test_the_newest_may_come_first_across_midnight(read):
    signals = read({"time": HOURS.strftime("%H:%M:%S")[::-1], "y": Y[::-1]})
    assert (signals.values[0].tolist(), signals.step) == (Y.tolist(), 5400)


@pytest.mark.parametrize("step", [50, 60])
def test_each_well_may_start_again(read, step):
    """At 60 minutes, the next well begins just where a clock would pass midnight."""
    clock = [f"{m // 60}:{m % 60:02}:00" for m in range(0, 24 * step, step)]
    signals = read({"well": np.repeat(["A1", "A2"], 24), "time": clock * 2, "OD": Y})
    assert (signals.names, signals.values.ravel().tolist()) == (["A1", "A2"], Y.tolist())


def test_weekdays_are_not_wells(read):
    clock = [f"{hour}:00:00" for hour in range(24)]
    signals = read({"weekday": np.repeat(["Mon", "Tue"], 24), "time": clock * 2, "y": Y})
    assert signals.values.tolist() == [Y.tolist()]


def test_ages_slightly_out_of_order_are_sorted(read):
    ages, order = np.arange(48) ** 1.3, np.r_[:20, 21, 20, 22:48]
    assert read({"age": ages[order], "y": Y[order]}).values[0].tolist() == Y.tolist()


def test_zones_that_cannot_be_placed_are_refused(read):
    stamps = [f"{when} {'EST' if i < 20 else 'PST'}" for i, when in enumerate(HOURS)]
    with pytest.raises(ValueError, match="time zones.*EST.*offsets"):
        read({"time": stamps, "y": Y})


def test_the_rate_of_uneven_time_warns_and_its_step_does_not(read):
    signals = read({"time": np.arange(48) ** 1.5, "y": Y})
    with pytest.warns(UserWarning, match="uneven.*time=signals.time"):
        assert signals.fs == pytest.approx(1 / signals.step)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert signals.step > 0 and "Signals(" in repr(signals)
