import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import skhff
from skhff import BurstTest, HFFeatureSearch, HFFeatureTest, L1TrendFilter
from skhff.datasets import make_batch
from skhff.significance.runner import Runner

X, LABELS = make_batch(24, 256, amplitude=0.15, random_state=0)
QUICK = {"n_simulations": 39, "random_state": 0}
ESTIMATORS = [
    L1TrendFilter(),
    L1TrendFilter(2.0, "residual"),
    skhff.WaveletNoiseEstimator(),
    skhff.WaveletNoiseEstimator(output="denoised"),
    skhff.SpectralSmoother(),
    skhff.PeakFeatures(),
    HFFeatureTest(n_simulations=19),
    HFFeatureTest(n_simulations=19, method="paper"),
    BurstTest(n_simulations=19),
    skhff.RhythmFeatures(n_simulations=19),
    skhff.RhythmScreen(period=8),
    skhff.PopulationTest(random_state=0),
    HFFeatureSearch(HFFeatureTest(n_simulations=19), {"m": [0, 1]}),
]


@estimator_checks.parametrize_with_checks(ESTIMATORS)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=str)
@pytest.mark.parametrize(
    "name",
    [
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_get_feature_names_out_error",
        "check_dataframe_column_names_consistency",
    ],
)
def test_output_and_name_checks(estimator, name):
    getattr(estimator_checks, name)(type(estimator).__name__, clone(estimator))


def test_transformers_are_their_functions():
    spectra = skhff.SpectralSmoother(2).fit_transform(X)
    found = skhff.hf_features(X[3], 2)
    assert skhff.PeakFeatures().fit_transform(spectra)[3].tolist() == [found.G, found.D]
    residual = L1TrendFilter(5, "residual").fit(X).transform(X)
    np.testing.assert_array_equal(residual[3], X[3] - skhff.l1_trend(X[3], 5))
    assert skhff.WaveletNoiseEstimator().fit_transform(X)[3] == skhff.noise_level(X[3])


@pytest.mark.parametrize("test", [HFFeatureTest(**QUICK), BurstTest(**QUICK)], ids=str)
def test_a_row_depends_on_nothing_but_itself(test):
    whole = clone(test).fit_transform(X)
    np.testing.assert_array_equal(clone(test).fit_transform(X[::-1]), whole[::-1])
    np.testing.assert_array_equal(clone(test).fit(X[5:7]).transform(X), whole)
    np.testing.assert_array_equal(clone(test).set_params(n_jobs=2).fit_transform(X), whole)
    function = skhff.hff_test if isinstance(test, HFFeatureTest) else skhff.find_bursts
    assert [function(y, **QUICK).pvalue for y in X[:4]] == whole[:4, -1].tolist()


def test_rows_seen_in_fit_are_not_simulated_again(monkeypatch):
    test = pickle.loads(pickle.dumps(HFFeatureTest(**QUICK).fit(X[:4])))
    calls, simulate = [], Runner.simulate
    monkeypatch.setattr(Runner, "simulate", lambda *args: calls.append(1) or simulate(*args))
    for method in (test.transform, test.predict, test.decision_function, test.score):
        method(X[[3, 0]])
    assert calls == []
    test.transform(X[2:6])
    assert calls == [1]  # the two new rows share one


def test_score_predict_and_pandas():
    frame = pd.DataFrame(X, index=[f"well {i}" for i in range(len(X))])
    test = HFFeatureTest(**QUICK).set_output(transform="pandas").fit(frame)
    table = test.transform(frame)
    assert (list(table.columns), list(table.index)) == (["G", "D", "pvalue"], list(frame.index))
    score = pickle.loads(pickle.dumps(test.score(frame)))
    assert isinstance(score, float)
    np.testing.assert_array_equal(np.transpose(list(score)), table)
    np.testing.assert_array_equal(test.predict(frame), test.pvalue_ <= 0.05)
    np.testing.assert_array_equal(test.predict(frame), test.decision_function(frame) >= 0)
    assert (test.predict(frame) == LABELS).mean() > 0.9
    assert (test.qvalue_ >= test.pvalue_).all()


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_score_orders_candidates_at_the_floor(wavy, method):
    wave = np.sin(2 * np.pi * np.arange(500) / 12.5)
    test = HFFeatureTest(m=1, method=method, **QUICK).fit(wavy[None])
    weak, strong = (test.score((wavy + size * wave)[None]) for size in (0.3, 1))
    assert weak.pvalue == strong.pvalue
    assert weak < strong


@pytest.mark.parametrize(("labels", "n_jobs"), [(None, 2), (LABELS, None)])
def test_grid_search_over_the_test(labels, n_jobs):
    grid = {"test__m": [2, 30], "test__lam": [10, 100]}
    search = GridSearchCV(Pipeline([("test", HFFeatureTest(**QUICK))]), grid, cv=2, n_jobs=n_jobs)
    assert (
        search.fit(X[:12], labels if labels is None else labels[:12]).best_params_["test__m"] == 2
    )


def test_grid_search_over_the_steps():
    steps = L1TrendFilter(output="residual"), skhff.SpectralSmoother(), skhff.PeakFeatures()
    model = make_pipeline(*steps, StandardScaler(), LogisticRegression())
    grid = {"l1trendfilter__lam": [1, 10], "spectralsmoother__m": [1, 3]}
    assert GridSearchCV(model, grid, cv=3).fit(X, LABELS).best_score_ > 0.85


@pytest.mark.parametrize("test", [HFFeatureTest(**QUICK), BurstTest(**QUICK)], ids=str)
def test_union_feeds_a_classifier(test):
    features = make_union(skhff.WaveletNoiseEstimator(), test)
    model = make_pipeline(features, StandardScaler(), LogisticRegression())
    assert cross_val_score(model, X, LABELS, cv=2).mean() > 0.85


def test_detrend_then_test():
    model = make_pipeline(L1TrendFilter(output="residual"), HFFeatureTest(**QUICK))
    assert (model.fit(X).predict(X) == LABELS).mean() > 0.9


def test_search_is_its_best_candidate_with_a_larger_pvalue():
    base = HFFeatureTest(n_simulations=199, random_state=0)
    search = HFFeatureSearch(base, {"m": [0, 2, 16], "lam": [10.0, 100.0]}).fit(X[:8])
    best = clone(base).set_params(**search.best_params_).fit(X[:8])
    np.testing.assert_array_equal(search.transform(X[:8])[:, :2], best.transform(X[:8])[:, :2])
    assert (search.pvalue_ >= best.pvalue_).all()
    assert (search.pvalue_ > best.pvalue_).any()
    table = pd.DataFrame(search.candidates_)
    assert len(table) == 6
    np.testing.assert_array_equal(table["uncorrected_pvalue"][search.best_index_], best.pvalue_)
    fresh = search.transform(X[8:12])
    np.testing.assert_array_equal(fresh[:, 2] <= 0.01, LABELS[8:12])


def test_a_search_of_one_candidate_is_that_test(rng):
    row, base = rng.standard_normal((1, 200)), HFFeatureTest(**QUICK)
    search = HFFeatureSearch(base, {"m": [2]}).fit(row)
    assert search.pvalue_ == base.set_params(m=2).fit(row).pvalue_


@pytest.mark.parametrize(
    ("estimator", "grid", "words"),
    [
        (HFFeatureTest(method="paper"), {"m": [1]}, "cannot be corrected"),
        (HFFeatureTest(), {"random_state": [1, 2]}, "must vary some of"),
        (make_pipeline(HFFeatureTest()), {"m": [1]}, "must be an HFFeatureTest"),
    ],
)
def test_a_search_that_cannot_be_corrected_is_refused(estimator, grid, words):
    with pytest.raises(ValueError, match=words):
        HFFeatureSearch(estimator, grid).fit(X)


def test_a_search_leaves_its_grid_alone_and_tests_each_lam(wavy):
    trend, lams = L1TrendFilter(7.0), [0.01, 1000.0]
    search = HFFeatureSearch(HFFeatureTest(**QUICK), {"trend": [trend], "trend__lam": lams})
    alone = [skhff.hff_test(wavy, trend=L1TrendFilter(lam), **QUICK).statistic for lam in lams]
    assert search.fit([wavy]).candidates_["mean_statistic"].tolist() == alone
    assert (trend.lam, alone[0] < alone[1]) == (7.0, True)


def test_a_candidate_that_cannot_be_tested_is_named(wavy):
    with pytest.warns(skhff.AssumptionWarning, match="'lam': 0.0"):
        search = HFFeatureSearch(HFFeatureTest(**QUICK), {"lam": [0.0, "auto"]}).fit([wavy])
    assert search.best_params_ == {"lam": "auto"}


def test_a_failed_refit_changes_nothing(wavy):
    test = HFFeatureTest(**QUICK).fit([wavy])
    before = test.decision_function([wavy])
    with pytest.raises(ValueError, match="No frequency"):
        test.set_params(alpha=0.5, band=(10, 20)).fit([wavy[:300]])
    assert (test.n_features_in_, test.decision_function([wavy])) == (500, before)


def test_a_score_is_one_number_to_pandas(wavy):
    score = HFFeatureTest(**QUICK).fit([wavy]).score([wavy])
    assert pd.DataFrame({"a": [1, 2]}).assign(b=score)["b"].tolist() == [float(score)] * 2
