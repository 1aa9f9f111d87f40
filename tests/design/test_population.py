"""A rhythm that many signals share, and their synchrony."""

import pickle

import numpy as np
import pandas as pd
import plates
import pytest
import sklearn
from scipy.fft import dct
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import skhff
from skhff.design.population.bands import Bands, bands_within
from skhff.design.population.panel import on_one_grid
from skhff.design.population.pooled import Powers, pool
from skhff.design.population.spectra import LAGS, Spectra, spectra_of, without_common
from skhff.design.population.synchrony import order_over_time
from skhff.design.rows import record_of

pytestmark = pytest.mark.filterwarnings("ignore::skhff.AssumptionWarning")
N = 140


def plate(rng, amplitude, wells=24, in_phase=False):
    waves = plates.waves(rng, wells, N, 7, in_phase)
    return plates.sigmoids(rng, wells, N) + plates.white(rng, wells, N) + amplitude * waves


def pooled_pvalue(X):
    panel = on_one_grid([record_of(y, np.arange(y.size, dtype=float)) for y in X])
    bands = bands_within(2.25, panel.time.size / 2, panel.time.size)
    return pool(without_common(spectra_of(panel)), bands).min()


def test_a_line_holds_most_of_a_sinusoid_in_any_phase(rng):
    centre = rng.uniform(15, 40)
    terms = dct(np.cos(np.pi * centre * np.arange(N) / N + rng.uniform(0, 7, (9, 1))), norm="ortho")
    read = Powers(Spectra(terms, np.ones((9, N)), np.zeros((9, LAGS))))
    power, freedom = read(Bands(np.array([centre]), np.zeros(1), np.ones(1), N))
    np.testing.assert_allclose(freedom[:, 1], 2)
    assert (2 * power[:, 1, 0] / (terms**2).sum(axis=1) > 0.75).all()  # 8 / pi^2 at worst


def test_pooled_spectra_hold_their_level_and_find_a_faint_rhythm(rng):
    false = [pooled_pvalue(null(rng, 60, N)) <= 0.01 for null in [*plates.NULLS.values()] * 5]
    assert sum(false) <= 6
    assert sum(pooled_pvalue(plate(rng, 0.42)) <= 0.01 for _ in range(20)) >= 17


def test_which_wells_have_it(rng):
    X = pd.DataFrame(plate(rng, 0.9 * (np.arange(24)[:, None] < 12)), [f"w{k}" for k in range(24)])
    X.iloc[-1] = np.nan
    result = skhff.population_test(X, fs=2, random_state=0)
    assert result.pvalue <= 0.01 and result.period == pytest.approx(10, rel=0.05)
    assert result.share == pytest.approx(0.52, abs=0.2)
    chances = result.to_frame()["probability"]
    assert chances[:12].mean() > 0.85 and chances[12:].mean() < 0.3 and np.isnan(chances["w23"])
    assert any("Left out w23" in note for note in result.notes)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.summary() == result.summary() and copy.synchrony.equals(result.synchrony)
    assert len(result.plot().axes) == 4


def test_one_strong_signal_is_no_population(rng):
    found = [skhff.population_test(plates.one_strong(rng, 5, N), random_state=0) for _ in range(8)]
    flat = [result for result in found if result.pvalue > 0.05]
    assert len(flat) >= 5 and flat[0].share == 0
    assert flat[0].summary().startswith("No shared rhythm was detected")


def test_irregular_pulses_in_a_third_of_the_cells(rng):
    X = plates.white(rng, 36, N)
    X[:12] += 10 * plates.pulses(rng, 12, N)
    result = skhff.population_test(X, random_state=0)
    assert result.routes["singly"] <= 0.05 and result.period == pytest.approx(14, rel=0.12)


def test_own_uneven_times_and_lengths(rng):
    time = np.sort(rng.uniform(0, 140, (16, N)))
    X = np.cos(2 * np.pi * (time / 17 + rng.random((16, 1)))) + plates.white(rng, 16, N) + time / 9
    X[np.arange(N) > rng.uniform(90, 150, (16, 1))] = np.nan
    result = skhff.population_test(X, time=time, random_state=0)
    assert result.pvalue <= 0.05 and result.period == pytest.approx(17, rel=0.05)


def test_synchrony_is_within_each_subject(rng):
    X = np.vstack([plate(rng, 4, 8, True), plate(rng, 4, 8, True), plate(rng, 4, 16)])
    frame = skhff.population_test(X, subjects=[*"a" * 8, *"b" * 8, *"c" * 16]).synchrony
    assert list(frame) == ["time", "subject", "order", "low", "high", "chance", "n"]
    means = frame.groupby("subject").mean()
    assert means["order"][:2].min() > 0.75 > means["order"]["c"] and list(means["n"]) == [8, 8, 16]


@pytest.mark.parametrize("count", [4, 30])
def test_random_phases_exceed_chance_one_time_in_twenty(rng, count):
    found = order_over_time(np.exp(2j * np.pi * rng.random((count, 8000))), np.ones((count, 8000)))
    assert np.mean(found["order"] > found["chance"]) == pytest.approx(0.05, abs=0.015)


def test_groups_differ_in_synchrony(rng):
    X = np.vstack([plate(rng, 4, 8, in_phase=dish < 5) for dish in range(10)])
    groups, asked = np.repeat(["control", "TTX"], 40), {"quantities": ["synchrony"]}
    (row,) = skhff.compare_groups(X, groups, subjects=np.arange(80) // 8, **asked).differences
    assert row.difference < -0.4 and row.pvalue <= 0.05
    with pytest.raises(ValueError, match="Give subjects"):
        skhff.compare_groups(X, groups, **asked)


def test_the_estimator_judges_new_rows_by_what_it_has_learnt(rng):
    y, time = np.arange(40) % 2, np.arange(N) / 2
    X = plate(rng, 1.2 * y[:, None], 40)
    with sklearn.config_context(enable_metadata_routing=True):
        model = make_pipeline(skhff.PopulationTest(random_state=0), LogisticRegression())
        model.fit(X[:24], y[:24], time=time)
        assert np.mean(model.predict(X[24:], time=time) == y[24:]) > 0.8
    test = model[0]
    assert test.pvalue_ == skhff.population_test(X[:24], time=time, random_state=0).pvalue
    np.testing.assert_allclose(test.transform(X[3:6])[:, 0], test.probability_[3:6])
    panel = clone(test).fit(np.stack([X[1:12:2], X[13:24:2]], axis=1))
    assert panel.pvalue_.shape == (2,) and panel.predict(X[:6].reshape(3, 2, N)).shape == (3, 2)


def test_bad_input():
    with pytest.raises(ValueError, match="needs two signals"):
        skhff.population_test(np.arange(50.0)[None] % 7)
    with pytest.raises(ValueError, match="subjects must have"):
        skhff.population_test(np.ones((3, 50)), subjects=[1, 2])
    assert skhff.population_test(np.ones((3, 50))).pvalue == 1
