"""Public measurements with known answers; see `real_data` in conftest.py."""

import json

import numpy as np
import pandas as pd
import pytest
import pywt.data
import real

import skhff

OPTIONS = {"missing": "interpolate", "n_simulations": 499, "random_state": 0}
OSCILLATING = ["nist_beam_deflection", "mauna_loa_co2", "sunspots_yearly", "eeg_sleep_spindles"]
FEATURELESS = ["sp500_log_price", "well_log_jumps", "enzyme_progress_curve", "nist_normal_random"]


def load(folder, name):
    entry = json.loads((folder / "MANIFEST.json").read_text())["series"][name]
    signals = skhff.read_signals(folder / entry["file"])
    assert np.isnan(signals.values).sum() == entry["missing"]
    return signals.values[0], signals.fs, entry["expected"]


@pytest.mark.parametrize("name", [*OSCILLATING, "nist_load_cell_ringing"])
def test_oscillations(real_data, name):
    y, fs, expected = load(real_data, name)
    result = skhff.hff_test(y, fs=fs, **OPTIONS)
    assert result.pvalue <= 0.05
    assert result.period == pytest.approx(expected["period"], rel=0.05)


def test_four_damped_cycles(real_data):
    y, fs, expected = load(real_data, "gold_film_phonons")
    result = skhff.hff_test(y, fs=fs, **OPTIONS)
    assert result.pvalue <= 0.05
    assert result.period == pytest.approx(expected["period"], rel=0.15)  # the source's own accuracy


@pytest.mark.parametrize("name", FEATURELESS)
def test_featureless(real_data, name):
    y = load(real_data, name)[0]
    assert skhff.hff_test(y, **OPTIONS).pvalue > 0.05
    assert skhff.find_bursts(y, **OPTIONS).bursts == ()


@pytest.mark.parametrize("name", ["eeg_sleep_spindles", "nist_load_cell_ringing"])
def test_two_bursts(real_data, name):
    y, fs, expected = load(real_data, name)
    found = skhff.find_bursts(y, fs=fs, **OPTIONS).bursts
    assert len(found) == 2
    for burst, interval in zip(found, expected["interval"], strict=True):
        assert burst.start < np.mean(interval) < burst.stop
        assert burst.period == pytest.approx(expected["period"], rel=0.1)


def test_the_trend_that_cvxpy_publishes(real_data):
    y = load(real_data, "sp500_log_price")[0][1:]
    x = skhff.l1_trend(y, 50)
    objective = 0.5 * ((y - x) ** 2).sum() + 50 * np.abs(np.diff(x, 2)).sum()
    assert objective == pytest.approx(1.4014301, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "times", "fs"),
    [
        ("biotek_gen5_growth.txt", [22, 4582], 1 / 240),
        ("hitachi_u5100_timescan.txt", [0, 276], 0.5),
        ("rigol_ds2072a_scope.csv", [-0.0035, 0.003495], 2e5),
        ("spectramax190_plate_blocks.txt", [0, 14_400], 0.05),
    ],
)
def test_instrument_exports(real_data, name, times, fs):
    entry = json.loads((real_data / "MANIFEST.json").read_text())["exports"][name]
    signals = skhff.read_signals(real_data / entry["file"])
    assert signals.values.shape == (entry["signal_columns"], entry["data_rows"])
    assert (signals.fs, signals.time_unit) == (pytest.approx(fs), "s")
    np.testing.assert_allclose(signals.time[[0, -1]], times)
    for column in entry["first"].keys() - {"time", "index"}:
        ends = signals.values[signals.names.index(column), [0, -1]]
        assert ends.tolist() == [entry["first"][column], entry["last"][column]]


def test_series_that_pywavelets_ships():
    assert skhff.hff_test(pywt.data.nino()[1], fs=4, **OPTIONS).period == pytest.approx(1, rel=0.01)
    hum = skhff.hff_test(pywt.data.ecg(), band=(0.15, 0.18), **OPTIONS)
    assert (hum.pvalue <= 0.05, hum.period) == (True, pytest.approx(6, rel=0.01))


@pytest.mark.parametrize(
    ("name", "share"),
    [
        ("neurons_short", 0.95),
        ("neurons_long", 0.97),
        ("dishes", 1.0),
        ("seasonal", 17 / 19),
        ("her1", 0.75),
        ("heart", 7 / 8),
        ("metrics", 3 / 4),
        ("qubits", 5 / 6),
        ("liver", 3 / 4),  # the fourth is two lone peaks, at p = 0.05
        ("stars", 0.95),
    ],
)
def test_collections_of_rhythms(real_data, name, share):
    fewer = {"n_simulations": 19} if name == "stars" else {}
    in_view = [s for s in real.load(real_data, name) if not s.aside]  # the rest is only reported
    assert np.mean([s.is_called(s.test(**fewer)) for s in in_view]) >= share


def test_of_two_periods_with_like_evidence_the_taller_is_named(real_data):
    """Rotifers boom about weekly. A faint line at half a week has slightly more evidence."""
    rotifers = real.load(real_data, "chemostats")[0]
    assert rotifers.is_called(rotifers.test())


def test_collections_of_featureless_curves(real_data):
    names = "growth", "aggregation", "hes1_controls", "loops_quiet", "metrics_quiet"
    curves = real.load(real_data, *names)
    assert np.mean([s.test(n_simulations=499).pvalue <= 0.05 for s in curves]) <= 0.05


def test_real_rhythms_are_seldom_put_down_to_smoothing(real_data):
    results = [s.test() for s in real.load(real_data, "her1", "neurons_short", "qubits")]
    assert np.mean(["smoothed" in " ".join(result.warnings) for result in results]) < 0.1


def test_the_peaks_of_single_cells_come_as_the_authors_marked_them(real_data):
    cells = [s for s in real.load(real_data, "her1") if not s.aside]
    found = [(s, r) for s in cells if s.is_called(r := s.test(n_simulations=199))]
    assert np.mean([real.has_right_steps(*each) for each in found]) >= 0.8


@pytest.mark.parametrize(
    ("name", "period"),
    [("her1", 75), ("neurons_short", 25), ("mesp", 31), ("aggregation", 0), ("hes1_controls", 0)],
)
def test_populations(real_data, name, period):
    signals = skhff.read_signals(real_data / "collections" / f"{name}.csv")
    result = skhff.population_test(signals.values, time=signals.time, random_state=0)
    assert result.period * (result.pvalue <= 0.05) == pytest.approx(period, rel=0.1)


def test_synchrony_through_ttx_and_a_wash(real_data):
    signals = skhff.read_signals(real_data / "designs" / "scn2.csv")
    frame = skhff.population_test(signals.values[::2], time=signals.time, random_state=0).synchrony
    stages = (109 - 48, 109), (252 - 48, 252), (signals.time[-1] - 72, signals.time[-1])
    orders = [frame["order"][frame["time"].between(*stage)].mean() for stage in stages]
    assert orders == pytest.approx([0.94, 0.17, 0.81], abs=0.15)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("reporters", 8.7, 11), ("chemostat", 1.25, 1.9), ("pulse", 0.07, 0.09)],
)
def test_lags(real_data, name, low, high):
    table = pd.read_csv(real_data / "designs" / f"{name}.csv", index_col=0)
    X, Y = np.split(table.to_numpy().T, 2)
    assert low < skhff.phase_lag(X, Y, time=table.index.to_numpy(), random_state=0).lag < high
