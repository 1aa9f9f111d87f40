"""The answer follows the samples, and not the way in which they are given."""

import numpy as np
import pytest
from cases import CASES, decay, white
from rhythms import clock, pulse_train, sine

import skhff
from skhff import AssumptionWarning
from skhff.noise.timing import at_even_times
from skhff.paper.trend import remove_line
from skhff.signal.record import make_record


def run(y, **options):
    return skhff.hff_test(y, **{"n_simulations": 199, "random_state": 0} | options)


@pytest.fixture(params=[9, 100], ids=["slow", "fast"])
def faint(rng, request):
    return decay(rng, 300) + 0.6 * sine(rng, 300, request.param) + white(rng, 300)


def test_gaps_are_the_same_as_skipped_times(faint):
    lost = np.isin(np.arange(300), [7, 8, 90, 200, 201, 202, 250])
    holed = run(np.where(lost, np.nan, faint), fs=4, missing="interpolate")
    skipped = run(faint[~lost], time=np.flatnonzero(~lost) / 4)
    for name in ("pvalue", "statistic", "period", "G", "D", "sigma", "fs"):
        assert getattr(skipped, name) == pytest.approx(getattr(holed, name))
    np.testing.assert_array_equal(skipped.signal, faint[~lost])
    np.testing.assert_allclose(skipped.trend, holed.trend[~lost])


def test_a_little_jitter_or_nearly_equal_error_bars_change_almost_nothing(rng, faint):
    plain = run(faint)
    for options in [
        {"time": np.arange(300) + rng.uniform(-0.1, 0.1, 300)},
        {"time": np.round(np.arange(300) / 30, 2) * 30},
        {"y_err": rng.uniform(0.97, 1.03, 300)},
    ]:
        other = run(faint, **options)
        assert other.statistic == pytest.approx(plain.statistic, abs=0.5, rel=0.1)
        assert other.period == pytest.approx(plain.period, rel=0.005)


@pytest.mark.parametrize("truly", [True, False])
def test_a_clock_that_slips_at_even_steps_makes_no_rhythm(rng, truly):
    """Whether the samples follow the slips, or only their written times do."""
    written = np.arange(600) + (np.arange(600) % 7) * 0.04
    X = [20 * (written if truly else np.arange(600)) + white(rng, 600) for _ in range(10)]
    test = skhff.HFFeatureTest(time=written, n_simulations=199, random_state=0).fit(X)
    assert (test.pvalue_ <= 0.05).sum() <= 2


def test_undoing_a_clocks_slips_leaves_no_more_than_noise_at_their_period(rng):
    time = np.arange(600) + (np.arange(600) % 7) * 0.04
    records = [
        make_record(20 * time + white(rng, 600), "y", missing="raise", time=time)
        for _ in range(600)
    ]
    left = remove_line(np.array([at_even_times(record).y for record in records]))
    assert np.max(np.abs(np.fft.rfft(left, norm="ortho")[:, 86]) ** 2) < 15


def test_a_harmless_change_flips_no_verdict(rng):
    for y, _ in [make(rng) for make in (clock, pulse_train) for _ in range(10)]:
        changed = y[2:], y[:-2], y[::-1], -y, y + 0.01 * y.std() * white(rng, y.size)
        p = [run(each).pvalue for each in (y, *changed)]
        assert min(p) > 0.02 or max(p) < 0.2


@pytest.mark.parametrize("sampling", ["even", "jitter", "error bars"])
def test_each_warning_comes_at_each_sampling(rng, sampling):
    options = {
        "even": {},
        "jitter": {"time": np.arange(400) + rng.uniform(-0.4, 0.4, 400)},
        "error bars": {"y_err": rng.uniform(0.9, 1.1, 400)},
    }[sampling]
    with pytest.warns(AssumptionWarning, match="high-passed"):
        run(np.diff(white(rng, 401)), **options)
    with pytest.warns(AssumptionWarning, match="not white"):
        run(white(rng, 400).cumsum(), noise=0.1, **options)


def test_one_tiny_error_bar_hides_nothing(rng):
    errors = np.where(np.arange(200) == 77, 1e-6, 0.3)
    result = run(sine(rng, 200, 8) + 0.3 * white(rng, 200), y_err=errors)
    assert (result.pvalue, result.period) == (0.005, pytest.approx(25, rel=0.02))


@pytest.mark.parametrize(("case", "every"), [("coarse rounding", 160), ("random walk", 384)])
def test_rounding_and_drift_make_no_lines_at_uneven_times(rng, case, every):
    t = np.sort(rng.permutation(every)[:96])
    X = [CASES[case](rng, every)[t] for _ in range(150)]
    p = skhff.HFFeatureTest(time=t, n_simulations=399, random_state=0).fit(X).pvalue_
    assert (p <= 0.05).sum() <= 11 and (p <= 0.01).sum() <= 4
