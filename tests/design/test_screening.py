"""A screen of many rows at a known period."""

import experiments
import numpy as np
import pandas as pd
import pytest
from experiments import TIMES, false_and_found, genes

import skhff
from skhff.design.screening.backgrounds import families
from skhff.design.screening.fits import fit_backgrounds
from skhff.design.screening.sampling import make_sampling

ONE_CYCLE = np.repeat(np.arange(2, 24, 4.0), 2)


def screen(X, time=TIMES, **options):
    return skhff.screen(X, time=time, period=24, **options)


def wave(time, peak):
    return np.cos(2 * np.pi * (time - peak) / 24)


def dense(family, background):
    """The covariance of the samples that a background stands for, and its fixed columns."""
    kept, load = family.kept[:, background], family.load[:, background]
    size, variances = kept.size, family.variances[:, background]
    memory = np.array(
        [[kept[min(i, j) + 1 : max(i, j) + 1].prod() for j in range(size)] for i in range(size)]
    )
    others = family.columns[:, np.isfinite(variances)]
    covariance = family.white[background] * np.eye(size) + family.state[
        background
    ] * memory * np.outer(load, load)
    levels = family.series[:, None] == np.unique(family.series)
    fixed = np.hstack([levels, family.columns[:, np.isinf(variances)]])
    return covariance + others * variances[np.isfinite(variances)] @ others.T, fixed


def test_fits_with_missing_values_are_those_of_the_samples_at_hand(rng):
    design = {"subjects": np.arange(30) % 3, "covariates": rng.normal(size=30)}
    (part,) = make_sampling(30, time=rng.uniform(0, 72, 30), period=24, **design).parts
    X = np.where(rng.random((5, 30)) < 0.15, np.nan, rng.standard_normal((5, 30)))
    kinds = families(part, 24, True, True)
    assert {family.kind for family in kinds} == {"white", "own", "common", "overtones", "slower"}
    for family in kinds:
        fits = fit_backgrounds(X, [family])
        for b, row in np.ndindex(family.white.size, 5):
            (covariance, fixed), there = dense(family, b), ~np.isnan(X[row, family.order])
            root = np.linalg.cholesky(covariance[there][:, there])
            columns, y = (np.linalg.solve(root, x[there]) for x in (fixed, X[row, family.order]))
            (_, (without,)), (weights, (left,)) = (
                np.linalg.lstsq(columns[:, :k], y)[:2] for k in (-2, None)
            )
            volume = 2 * np.log(root.diagonal()).sum() + np.linalg.slogdet(columns.T @ columns)[1]
            doubt = np.linalg.inv(columns.T @ columns)[[-2, -2, -1], [-2, -1, -1]]
            found = (
                fits.explained[b, row],
                fits.left[b, row],
                fits.volume[b, row],
                *fits.weights[:, b, row],
                *fits.covariance[:, b, row],
            )
            assert found == pytest.approx(
                (without - left, left, volume, *weights[-2:], *doubt), rel=1e-6
            )
            assert fits.dof[row] == there.sum() - 6


def test_few_independent_rows_get_the_plain_f_test_and_are_told(rng):
    X = rng.standard_normal((20, 12))
    result = screen(X, ONE_CYCLE)
    np.testing.assert_allclose(result.pvalue, experiments.cosinor(X, ONE_CYCLE))
    assert not result.learned and not result.drift
    assert "fixed prior" in repr(result) and "independent" in result.methods()


@pytest.mark.parametrize("noise", experiments.NOISES)
def test_drift_is_not_called_and_rhythms_are(rng, noise):
    results = [screen(genes(rng, noise)) for _ in range(4)]
    false, found = np.mean([false_and_found(result.pvalue) for result in results], axis=0)
    assert false <= 0.07 and found >= 0.8 and results[0].drift and results[0].learned


@pytest.mark.parametrize(
    "time", [np.arange(0, 24, 4.0), ONE_CYCLE, np.array([0, 1, 5, 6, 13, 20, 22, 30, 41, 42.0])]
)
def test_the_level_holds_with_missing_values(rng, time):
    X = rng.standard_normal((24_000, time.size)) * rng.lognormal(0, 0.5, (24_000, 1))
    X[rng.random(X.shape) < 0.05] = np.nan
    X[0], X[1] = 3, np.nan
    result = screen(X, time)
    assert 0.04 <= np.mean(result.pvalue[result.amplitude >= 0] <= 0.05) <= 0.06
    assert (result.qvalue <= 0.05).sum() <= 3 and result.pvalue[:2].tolist() == [1, 1]
    assert "too few values" in result.notes[-1]


def test_amplitude_and_peak_are_the_users_and_order_changes_nothing(rng):
    X = pd.DataFrame(1e6 * rng.standard_normal((300, 24))).rename(index="g{}".format)
    X.iloc[0] += 5e7 * wave(TIMES + 18, 21)
    table = screen(X, TIMES + 18).to_frame()
    assert tuple(table.loc["g0", ["amplitude", "peak_time"]]) == pytest.approx((5e7, 21), rel=0.02)
    assert table["pvalue"].min() < 1e-20
    order = rng.permutation(24)
    again = screen(X.iloc[::-1, order], TIMES[order] + 18, random_state=5).to_frame()
    pd.testing.assert_frame_equal(again.loc[table.index], table, rtol=1e-6)


def test_counts_are_logged_and_depth_is_no_rhythm(rng):
    depths = 1 + 0.5 * wave(ONE_CYCLE, 3)
    means = rng.lognormal(5, 1.5, (3000, 1)) * depths * rng.gamma(25, 1 / 25, (3000, 12))
    means[:100] *= 2 ** wave(ONE_CYCLE, 15)
    with pytest.warns(skhff.AssumptionWarning, match="counts.*log2"):
        result = screen(rng.poisson(means), ONE_CYCLE)
    called = result.qvalue <= 0.05
    assert called[:100].sum() >= 85 and called[100:].sum() <= 12
    assert np.median(result.amplitude[:100]) == pytest.approx(1, rel=0.1)
    with pytest.warns(skhff.AssumptionWarning, match="grows with the level"):
        screen(means, ONE_CYCLE)
    assert (screen(means, ONE_CYCLE, transform="none").values == means).all()


@pytest.mark.parametrize("time", [ONE_CYCLE, TIMES])
def test_groups_are_compared_directly(rng, time):
    X = rng.standard_normal((3000, 2, time.size)) + [[0], [5]]
    X[:1000] += 1.2 * wave(time, 4)  # near the border, where two lists would differ
    X[1000:1100] += 4 * wave(time, [[4], [12]])
    result = screen(
        X.reshape(3000, -1), np.tile(time, 2), groups=np.repeat(["WT", "KO"], time.size)
    )
    assert 0.035 <= np.mean(np.delete(result.differs_pvalue, range(1000, 1100)) <= 0.05) <= 0.065
    assert (result.differs_qvalue[1000:1100] <= 0.05).mean() > 0.95
    table = result.to_frame()[1000:1100].mean(numeric_only=True)
    assert (table["peak_time_WT"], table["peak_time_KO"]) == pytest.approx((4, 12), abs=0.2)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time": TIMES[1:]}, "each of the 24 columns"),
        ({"time": TIMES / 10}, "span 0.2 of a period"),
        ({"time": 12 * np.arange(24)}, "two phases"),
        ({"groups": ["a"] * 20 + ["b"] * 4}, "'b' number 4"),
        ({"groups": ["a"] * 24}, "two groups or more"),
        ({"drift": "yes"}, "drift must"),
        ({"transform": "log"}, "no log"),
    ],
)
def test_an_impossible_design_is_named(rng, options, words):
    with pytest.raises(ValueError, match=words):
        screen(rng.standard_normal((5, 24)), **options)


def test_the_estimator_judges_new_rows_by_the_null_that_it_learned(rng):
    X, new = genes(rng, "random walks"), genes(rng, "random walks")
    fitted = skhff.RhythmScreen(time=TIMES, period=24).fit(X)
    np.testing.assert_array_equal(fitted.pvalue_, screen(X).pvalue)
    np.testing.assert_array_equal(fitted.predict(X), fitted.qvalue_ <= 0.05)
    np.testing.assert_allclose(fitted.transform(new[:3]), fitted.transform(new)[:3])
    assert fitted.predict(new)[:200].mean() > 0.8 and fitted.predict(new)[200:].mean() < 0.015


@pytest.mark.parametrize(
    ("name", "moderated"), [("liver_two_cycles", 538), ("liver_one_cycle", 77)]
)
def test_the_liver(real_data, name, moderated):
    table = skhff.read_samples(real_data / "experiments" / f"{name}.csv")
    called = np.array(table.names)[screen(table.values, table.time).qvalue <= 0.05]
    assert called.size >= 0.95 * moderated and {"Dbp", "Nr1d1", "Per3", "Npas2"} <= set(called)
