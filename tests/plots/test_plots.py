import matplotlib.pyplot as plt
import numpy as np
import pytest

import skhff
from skhff.plots.style import thin, tick_names

QUICK = {"n_simulations": 99, "random_state": 0}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_the_spectral_figure_marks_the_result(wavy, method):
    result = skhff.hff_test(wavy, fs=10, m=1, method=method, **QUICK)
    figure = result.plot(name="$\\bad{ $ cost", unit="mV", time_unit="s")
    figure.canvas.draw()
    signal, spectrum, null = figure.axes[:3]
    assert (signal.get_xlabel(), spectrum.get_xlabel()) == ("time (s)", "frequency (Hz)")
    marks = {text.get_text(): text.xy for text in spectrum.texts}
    assert marks["b"][0] - marks["a"][0] == pytest.approx(result.G_frequency)
    assert marks["b"][1] - marks["D"][1] == pytest.approx(result.D)
    observed = result.G_frequency, result.statistic
    assert null.collections[0].get_paths()[0].contains_point(observed)


def test_bursts_are_shaded_and_bright():
    data = skhff.datasets.make_lennard_jones(4000, sigma=0.02, random_state=0)
    result = skhff.find_bursts(data.y, fs=data.fs, **QUICK)
    _, ax = plt.subplots()
    display = skhff.SignalDisplay.from_result(result, ax=ax, start=100)
    assert display.ax_ is ax
    shade = ax.patches[0].get_window_extent().transformed(ax.transData.inverted())
    assert shade.x0 == pytest.approx(100 + result.bursts[0].start)
    picture = skhff.TimeFrequencyDisplay.from_result(result)
    fast = picture.ratio * (picture.frequency_edges[:-1, None] > 6)  # above the trend's kink
    row, column = np.unravel_index(fast.argmax(), fast.shape)
    assert picture.frequency_edges[row] == pytest.approx(10, rel=0.1)
    assert 1.43 < picture.time_edges[column] < 3.3


@pytest.mark.parametrize("y", [[1.0, 2.0, 4.0], np.ones(40), np.arange(17) % 3])
def test_poor_signals_still_draw(y):
    for function in (skhff.hff_test, skhff.find_bursts):
        figure = function(y, **QUICK).plot()
        figure.canvas.draw()
        assert len(figure.axes) >= 3


def test_search_and_batch():
    X, labels = skhff.datasets.make_batch(6, amplitude=0.2, random_state=0)
    search = skhff.HFFeatureSearch(skhff.HFFeatureTest(**QUICK), {"m": [0, 2, 8], "lam": [1, 99]})
    grid = skhff.SearchDisplay.from_estimator(search.fit(X))
    row, column = np.unravel_index(grid.evidence.argmax(), (3, 2))
    assert {"m": int(grid.y_values[row]), "lam": int(grid.x_values[column])} == search.best_params_
    batch = skhff.BatchDisplay.from_results(search.results_, names=list("abcde") + ["$x_$"])
    batch.figure_.canvas.draw()
    np.testing.assert_array_equal(batch.ax_.lines[1].get_xdata(), np.flatnonzero(labels))


def test_thinning_keeps_the_extremes(rng):
    y = rng.standard_normal(10**6)
    for log in (False, True):
        kept = thin(np.arange(y.size), y, log=log)[1]
        assert (kept.size <= 4000, kept.min(), kept.max()) == (True, y.min(), y.max())


def test_the_rhythm_is_drawn_over_time_and_folded(wavy):
    result = skhff.hff_test(wavy, **QUICK)
    signal, spectrum, _, fold, _ = result.plot(name="swim", unit="m").axes
    np.testing.assert_allclose(signal.lines[2].get_ydata(), result.trend + result.oscillation)
    assert (signal.get_ylabel(), spectrum.child_axes[0].get_xlabel()) == (
        "swim (m)",
        "period (sample)",
    )
    phase, cycle = fold.lines[1].get_data()
    assert (phase[cycle.argmax()], cycle.max()) == pytest.approx((12.5 / 4, 0.1), rel=0.2)


def test_a_screens_displays(rng):
    delays = np.array([18, 3, 9])
    X = rng.standard_normal((4, 72))
    X[:3] += 5 * np.cos(2 * np.pi * (np.arange(72) - delays[:, None]) / 24)
    results, names = (
        skhff.HFFeatureTest(period=24, **QUICK).fit(X).results_,
        ["A1", "B02", "H12", "C3"],
    )
    assert skhff.PhaseMapDisplay.from_results(results, names=names).names == ["B02", "H12", "A1"]
    plate = skhff.PlateDisplay.from_results(results, names)
    assert [text.get_position() for text in plate.ax_.texts] == [(0, 0), (1, 1), (11, 7)]
    with pytest.raises(ValueError, match="wells"):
        skhff.PlateDisplay.from_results(results, list("abcd"))


@pytest.mark.parametrize("period", [5.0, 40.0])
def test_the_evidence_peaks_at_the_period(rng, period):
    y = np.sin(2 * np.pi * np.arange(400) / period) + rng.standard_normal(400)
    result = skhff.hff_test(y, fs=2, **QUICK)
    ax = result.plot(time_unit="h").axes[-1]
    (periods, evidence), (_, threshold) = (line.get_data() for line in ax.lines[:2])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("period (h)", "evidence")
    assert periods[evidence.argmax()] == pytest.approx(period / 2, rel=0.2)
    assert evidence.max() == pytest.approx(result.statistic, abs=0.3)
    assert threshold[0] == result.thresholds().statistic < evidence.max()
    with pytest.raises(ValueError, match="no evidence by period"):
        skhff.EvidenceDisplay.from_result(skhff.hff_test(y, method="paper", **QUICK))


@pytest.mark.parametrize(
    "pattern", ["{} fibroblasts, with forskolin", "fibroblasts, with forskolin, {}", "{1}{0}{1}"]
)
def test_long_names_stay_apart(pattern):
    labels = tick_names([pattern.format(line, "x" * 40) for line in ("WT", "Cry1 KO", "Bmal1 KO")])
    assert len(set(labels)) == 3 and max(map(len, labels)) < 30


def test_a_daily_rhythm_that_stops_gets_its_track_and_an_actogram(rng):
    hours = np.arange(20 * 48) / 2
    y = 4 * np.cos(2 * np.pi * (hours - 6) / 24) * (hours < 300) + rng.normal(0, 0.5, hours.size)
    result = skhff.hff_test(y, fs=2, **QUICK)
    figure = result.plot(time_unit="h")
    figure.canvas.draw()
    assert {"period (h)", "amplitude", "day or cycle"} <= {ax.get_ylabel() for ax in figure.axes}
    (shaded,) = skhff.SignalDisplay.from_result(result).intervals
    assert shaded == pytest.approx([0, 300], abs=36)
    track = skhff.TrackDisplay.from_result(result, start=10)
    np.testing.assert_allclose(track.ax_.lines[0].get_xdata(), 10 + hours)
    np.testing.assert_allclose(track.amplitude_ax_.lines[0].get_ydata()[100:400], 4, rtol=0.15)
    days = skhff.ActogramDisplay.from_result(result, time_unit="h")
    np.testing.assert_allclose(days.values, y.reshape(20, 48))
    np.testing.assert_allclose(days.peaks[:12] % 24, 6, atol=0.7)
    with pytest.raises(ValueError, match="at most 400 rows.*Set length"):
        skhff.ActogramDisplay.from_result(result, length=0.5)
