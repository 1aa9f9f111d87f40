"""Bad input is named; odd but valid input works."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skhff
from skhff import AssumptionWarning

FUNCTIONS = {
    "l1_trend": lambda y: skhff.l1_trend(y, 5),
    "noise_level": skhff.noise_level,
    "visushrink": skhff.visushrink,
    "hf_features": lambda y: skhff.hf_features(y, 2).D,
    "hff_test": lambda y: skhff.hff_test(y, n_simulations=19, random_state=0).statistic,
    "find_bursts": lambda y: skhff.find_bursts(y, n_simulations=19, random_state=0).statistic,
}
ESTIMATORS = [
    skhff.L1TrendFilter(),
    skhff.WaveletNoiseEstimator(),
    skhff.SpectralSmoother(),
    skhff.PeakFeatures(),
    skhff.HFFeatureTest(n_simulations=19),
    skhff.BurstTest(n_simulations=19),
    skhff.HFFeatureSearch(skhff.HFFeatureTest(n_simulations=19), {"m": [0, 1]}),
]
FAULTS = [
    (np.nan, "NaN"),
    (np.inf, "infinity"),
    ("masked", "masked"),
    (2j, "complex"),
    ("1.5", "text"),
]


def spoil(values, index, fault):
    if fault == "masked":
        values = np.ma.array(values, copy=True)
        values[index] = np.ma.masked
        return values
    values = values.astype(object if isinstance(fault, str) else type(fault))
    values[index] = fault
    return values


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_name_the_sample_and_the_cause(wavy, name):
    for fault, cause in FAULTS:
        with pytest.raises(ValueError, match=rf"(?s)(?=.*{cause})(?=.*sample 7\b)"):
            FUNCTIONS[name](spoil(wavy, 7, fault))
    for y, cause in [([], "empty"), (wavy[None], "one signal"), (3.0, "one signal")]:
        with pytest.raises(ValueError, match=cause):
            FUNCTIONS[name](y)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)
def test_estimators_name_the_row_and_the_cause(wavy, estimator):
    X = np.array([wavy, wavy[::-1], -wavy])
    for fault, cause in FAULTS:
        with pytest.raises(ValueError, match=rf"(?s)(?=.*{cause})(?=.*row 2\b)"):
            estimator.fit(spoil(X, (2, 7), fault))
    with pytest.raises(ValueError, match=r"For one signal use skhff\.\w+"):
        estimator.fit(wavy)
    with pytest.raises(ValueError, match="transpose"):
        estimator.fit(wavy[:, None])
    with pytest.warns(AssumptionWarning, match="transpose"):
        estimator.fit(X.T)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_any_container_gives_one_result_and_is_left_alone(wavy, name):
    counts = np.round(1000 * wavy) + 1000
    frozen = counts.copy()
    frozen.flags.writeable = False
    expected = FUNCTIONS[name](counts)
    np.testing.assert_array_equal(counts, frozen)
    forms = [frozen, counts.astype(np.uint16), counts.astype(np.float32), counts.tolist()]
    for y in [
        *forms,
        pd.Series(counts, index=np.arange(500)[::-1]),
        pd.Series(counts, dtype="Int64"),
    ]:
        np.testing.assert_array_equal(FUNCTIONS[name](y), expected)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("m", [-1, 2.5, "big", True, None, 126, 120]),
        ("lam", [-1, np.nan, np.inf, "big", None]),
        ("trend", ["spline", np.zeros(3), np.zeros((2, 500)), np.full(500, np.nan), None]),
        ("noise", ["pink", 0, -1.0, skhff.WaveletNoiseEstimator(output="denoised")]),
        ("method", ["exact"]),
        ("n_simulations", [0, 1.5, 10**8]),
        ("fs", [0, -1, np.nan]),
        ("missing", ["drop"]),
        ("min_frequency", [0, 1e-5, 0.6]),
        ("band", [0.1, (0.3, 0.1), (2, 3), (0, 1e-4)]),
        ("sequential", ["yes"]),
        ("random_state", [-1, "x"]),
        ("n_jobs", [0, 1.5]),
    ],
)
def test_a_bad_option_is_named(wavy, name, values):
    for value in values:
        with pytest.raises(ValueError, match=rf"\b{name}\b"):
            skhff.hff_test(wavy, **{name: value})


def test_too_long_a_signal_is_refused_at_once():
    with pytest.raises(ValueError, match="limit is 10,000,000"):
        skhff.hff_test(np.broadcast_to(0.0, 10**10))


LINE = 0.1 * np.arange(300) - 7


@pytest.mark.parametrize(
    "y", [np.zeros(50), np.full(300, 0.1), LINE, LINE + 1e6, LINE.astype("f4"), [1, 5, 2]]
)
def test_nothing_to_test_gives_p_of_one(y):
    with pytest.warns(AssumptionWarning, match="p = 1"):
        results = [skhff.hff_test(y), skhff.hff_test(y, method="paper"), skhff.find_bursts(y)]
    assert [result.pvalue for result in results] == [1, 1, 1]
    assert (results[0].G, results[0].D, results[2].bursts) == (0, 0, ())
    assert results[0].thresholds().statistic == np.inf


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from([0, 0, 0, 1, -1, 2.5, 1e6]), min_size=1, max_size=40),
    st.integers(1, 12),
    st.sampled_from([{}, {"noise": "white"}, {"lam": 0.01}, {"lam": 0}]),
)
def test_any_signal_gets_a_valid_answer(pattern, repeats, options):
    y = np.tile(pattern, repeats)
    result = skhff.hff_test(y, n_simulations=19, random_state=0, **options)
    assert 0 < result.pvalue <= 1
    assert np.isfinite([result.D, result.statistic, result.sigma, *result.null_D]).all()
    found = skhff.find_bursts(y, n_simulations=19, random_state=0, **options)
    assert bool(found.bursts) == (found.pvalue <= 0.05)
    assert np.isfinite(found.oscillation).all()
    assert all(0 <= b.start <= b.stop < y.size and b.amplitude > 0 for b in found.bursts)
