"""The estimators as someone who lives in scikit-learn uses them."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from matplotlib.figure import Figure
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import skhff
from skhff import (
    AssumptionWarning,
    BurstTest,
    HFFeatureSearch,
    HFFeatureTest,
    L1TrendFilter,
    PeakFeatures,
    RhythmFeatures,
    RhythmScreen,
    SpectralSmoother,
    WaveletNoiseEstimator,
    datasets,
)

QUICK = {"n_simulations": 199, "random_state": 0}
GAPS = {"missing": "interpolate"}
X, LABELS = datasets.make_batch(6, 256, random_state=0)
pytestmark = pytest.mark.filterwarnings("ignore::skhff.AssumptionWarning")


def uneven(seed, count=8):
    rng = np.random.default_rng(seed)
    time, labels = np.sort(rng.uniform(0, 96, (count, 96))), np.arange(count) % 2
    return labels[:, None] * np.sin(time) + rng.normal(0, 0.3, time.shape), time, labels


@pytest.mark.parametrize(
    "test", [HFFeatureTest(**QUICK), BurstTest(**QUICK), RhythmScreen(period=8)]
)
@pytest.mark.parametrize("pandas", [False, True])
@pytest.mark.parametrize(
    "steps",
    [
        [L1TrendFilter()],
        [WaveletNoiseEstimator(output="denoised")],
        [WaveletNoiseEstimator(output="denoised"), L1TrendFilter(output="residual")],
        [SpectralSmoother()],
        [L1TrendFilter(), WaveletNoiseEstimator(), SpectralSmoother()],
    ],
)
def test_a_chain_that_cannot_hold_its_level_names_one_that_does(steps, pandas, test):
    chain = clone(make_pipeline(*steps, test)).set_output(transform="pandas" if pandas else None)
    with pytest.raises(
        ValueError, match=r"cannot take these rows.*(HFFeatureTest\(trend=|raw rows)"
    ):
        chain.fit(X)


def test_a_copy_of_denoised_rows_is_still_refused_and_smooth_signals_are_not():
    with pytest.raises(ValueError, match="denoised"):
        skhff.hff_test(2 * skhff.visushrink(X[0]) + 1, **QUICK)
    for period in (9, 30, 90):
        assert skhff.hff_test(np.sin(2 * np.pi * np.arange(512) / period), **QUICK).pvalue < 0.05


def test_an_output_that_is_overwritten_is_a_signal_again():
    rows = L1TrendFilter().fit_transform(X)
    rows += X - rows
    assert HFFeatureTest(**QUICK).fit(rows).pvalue_.shape == (6,)


def test_an_overruled_lam_is_named():
    with pytest.warns(AssumptionWarning, match="lam=1000 has no effect"):
        HFFeatureTest(trend=L1TrendFilter(10), lam=1000, **QUICK).fit(X[:1])


def test_the_papers_verdict_is_the_same_everywhere_and_is_not_corrected():
    own = datasets.make_lennard_jones(random_state=0).y
    rows = np.vstack([datasets.make_batch(12, own.size, amplitude=0, random_state=1)[0], own])
    test = HFFeatureTest(method="paper", m=3, **QUICK).fit(rows)
    verdicts = [r.pvalue <= r.alpha_star for r in test.results_]
    assert test.predict(rows).tolist() == verdicts and sum(verdicts[:12]) <= 4 and verdicts[-1]
    assert (test.decision_function(rows) >= 0).tolist() == verdicts
    assert [" has a high" in r.summary() for r in test.results_] == verdicts
    assert [len(r.to_frame()) for r in test.results_] == verdicts
    assert skhff.BatchDisplay.from_results(test.results_).verdicts.tolist() == verdicts
    assert np.isnan(test.qvalue_).all() and "depends on m" in repr(test.results_[0])
    row, result = test.to_frame().iloc[-1], test.results_[-1]
    assert (row.m, row.sigma, row.G_frequency) == (3, result.sigma, result.G / own.size)


def test_times_and_error_bars_follow_their_rows_through_cross_validation():
    rows, time, labels = uneven(0, 12)
    model = make_pipeline(HFFeatureTest(evidence=True, **QUICK), LogisticRegression(C=100))
    metadata = {"time": time, "y_err": np.linspace(1, 1.2, 96) * np.ones((12, 1))}
    with sklearn.config_context(enable_metadata_routing=True):
        if tuple(map(int, sklearn.__version__.split(".")[:2])) >= (1, 8):
            assert cross_val_score(model, rows, labels, cv=2, params=metadata).mean() > 0.8
        else:  # its scorer hands a Pipeline no metadata, and we must not score without them
            with pytest.raises(ValueError, match="Pass time="):
                cross_val_score(model, rows, labels, cv=2, params=metadata, error_score="raise")
        last = make_pipeline(HFFeatureTest(**QUICK)).fit(rows[:2], time=time[:2])
        assert last.predict(rows[3::2], time=time[3::2]).all()
        assert last.score(rows[3:4], time=time[3:4]) > 2


def test_new_rows_do_not_borrow_times_in_silence():
    (old, time, _), (new, own, _) = uneven(0, 2), uneven(1, 2)
    with pytest.warns(AssumptionWarning, match="fit did not see"):
        HFFeatureTest(time=time, **QUICK).fit(old).predict(new)
    test = HFFeatureTest(**QUICK).fit(old, time=time)
    assert test.transform(old[::-1])[:, 2].tolist() == test.pvalue_[::-1].tolist()
    with pytest.raises(ValueError, match="Pass time="):
        test.predict(new)
    assert test.transform(new, time=own)[1, 1] == skhff.hff_test(new[1], time=own[1], **QUICK).D
    assert test.transform(old, time=own)[1, 1] != test.D_[1]


def test_routed_dates_give_each_row_its_own_start():
    days = np.datetime64("2020-01-01") + np.arange(64) + np.array([[0], [400]])
    rows = np.cos(2 * np.pi * (np.arange(64) - 2) / 7) + 0.05 * uneven(0)[0][:3:2, :64]
    features = RhythmFeatures(**QUICK).fit_transform(rows, time=days)
    np.testing.assert_allclose(features[:, [0, 2]], [[7, 2]] * 2, atol=0.1)


@pytest.mark.parametrize("kept", [slice(0, 150), slice(20, 240)])
@pytest.mark.parametrize(
    "estimator",
    [
        HFFeatureTest(**GAPS, **QUICK),
        HFFeatureTest(method="paper", m=1, **GAPS, **QUICK),
        BurstTest(**GAPS, **QUICK),
        HFFeatureSearch(HFFeatureTest(**GAPS, **QUICK), {"m": [1]}),
        L1TrendFilter(**GAPS),
        WaveletNoiseEstimator(**GAPS),
        WaveletNoiseEstimator(output="denoised", **GAPS),
        make_pipeline(SpectralSmoother(**GAPS), PeakFeatures(**GAPS)),
    ],
)
def test_a_padded_row_gives_what_it_gives_alone(estimator, kept):
    row, padded = X[LABELS.argmax()], np.vstack([X[0], np.full(256, np.nan)])
    padded[1, kept] = row[kept]
    found = clone(estimator).fit_transform(padded)[1]
    alone = clone(estimator).fit_transform(row[None, kept])[0]
    np.testing.assert_allclose(found[~np.isnan(found)], alone)


def test_a_padded_result_keeps_the_users_time_and_length():
    y = np.cos(2 * np.pi * (np.arange(200) - 43) / 20) + 0.05 * uneven(0)[0][::2].ravel()[:200]
    y[:40] = y[170:] = np.nan
    result = skhff.hff_test(y, fs=2, **GAPS, **QUICK)
    assert result.rhythm.peak_time == pytest.approx(21.5, abs=0.3) and result.n_missing == 0
    assert np.isfinite(result.trend).sum() == 200 and not result.oscillation[:40].any()
    assert result.plot(figure=Figure()).axes and len(result.rhythms) == 1


def test_a_panel_has_named_features_for_each_channel():
    panel, flat = X.reshape(3, 2, 256), HFFeatureTest(**QUICK).fit(X)
    test = HFFeatureTest(**QUICK).set_output(transform="pandas")
    frame = test.fit_transform(panel)
    assert list(frame)[2:4] == ["channel0__pvalue", "channel1__G"]
    assert frame["channel1__D"].tolist() == flat.D_[1::2].tolist()
    assert test.predict(panel).shape == test.qvalue_.shape == (3, 2)
    assert test.to_frame().loc[(2, 0), "D"] == flat.D_[4]
    steps = L1TrendFilter(output="residual"), SpectralSmoother(), PeakFeatures()
    features = make_pipeline(*steps).fit_transform(panel)
    np.testing.assert_array_equal(features.reshape(6, 2), make_pipeline(*steps).fit_transform(X))
    with pytest.raises(ValueError, match="1 channel"):
        test.transform(X)


def test_evidence_orders_rows_whose_pvalues_tie():
    rows = X[0] + np.outer([2, 4], np.sin(np.arange(256))) * X[0].std()
    frame = HFFeatureTest(evidence=True, **QUICK).set_output(transform="pandas").fit_transform(rows)
    assert frame.pvalue[0] == frame.pvalue[1] and frame.evidence[0] < frame.evidence[1]


def test_the_search_reads_as_a_grid_search_and_its_winner_stays_corrected():
    test = HFFeatureTest(trend=L1TrendFilter(), **QUICK)
    search = HFFeatureSearch(test, {"m": [1, 6], "trend__lam": [10, 100]}).fit(X[:3])
    table = pd.DataFrame(search.cv_results_)
    assert table.rank_test_score[search.best_index_] == 1
    assert search.best_score_ == table.mean_test_score.max()
    best = search.best_estimator_
    assert best.trend.lam == search.best_params_["trend__lam"] and test.trend.lam == "auto"
    assert best.transform(X[:3])[:, 2].tolist() == search.pvalue_.tolist()
    assert best.transform(X[3:4]).tolist() == clone(best).fit_transform(X[3:4]).tolist()


def test_a_long_record_shows_its_burst_in_a_zoom():
    data = datasets.make_lennard_jones(random_state=0)
    (inset,) = skhff.SignalDisplay.from_result(
        skhff.hff_test(data.y, fs=data.fs, **QUICK)
    ).ax_.child_axes
    start, stop = inset.get_xlim()
    assert start < data.time[np.abs(data.oscillation).argmax()] < stop < start + 2
