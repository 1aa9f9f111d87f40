"""Rows go through the test as stacks, and none may feel its neighbours."""

import dataclasses

import numpy as np
import pytest
from scipy.optimize import isotonic_regression

import skhff
from skhff.detect.options import check_options
from skhff.model.course import course_of
from skhff.model.fit import Fit
from skhff.model.samples import Samples
from skhff.model.starts import doubtful_sinusoids
from skhff.noise.spectrum import _never_rising
from skhff.procedures import batch, examining
from skhff.procedures.fields import tolerate
from skhff.signal.record import even_clock
from skhff.signal.stacks import interp
from skhff.significance.runner import Runner


def unlike_rows(rng, n):
    t, X = np.arange(n) / n, rng.standard_normal((12, n))
    X[1], X[2], X[3] = X[1].cumsum(), np.round(0.4 * X[2] + 3 * t), X[3] + 30 * np.exp(-20 * t)
    X[4], X[5], X[6] = X[4] + 3 * np.sin(np.pi * 8 * t), X[5] + 20 * (t > 0.4), rng.poisson(3, n)
    X[7], X[8] = 3, 1e-120 * X[8]
    return X


def leaves(thing, path=""):
    """Every number and word in a result, by its path."""
    if not dataclasses.is_dataclass(thing):
        return {path: thing}
    parts = (leaves(value, f"{path}.{name}") for name, value in vars(thing).items())
    return {name: leaf for part in parts for name, leaf in part.items() if name != ".search"}


WAYS = {
    "plain": lambda rng, n: {},
    "gaps": lambda rng, n: {"missing": "interpolate"},
    "uneven": lambda rng, n: {"time": np.sort(rng.random(n))},
    "period": lambda rng, n: {"period": n / 4},
    "trend": lambda rng, n: {"lam": 30.0, "noise": "white"},
    "error bars": lambda rng, n: {"y_err": rng.uniform(1, 3, (12, n))},
}


@pytest.mark.parametrize(("way", "n"), [*((way, 48) for way in WAYS), ("plain", 301)])
def test_a_row_has_the_same_bits_alone_and_among_others(rng, way, n):
    X, options = unlike_rows(rng, n), WAYS[way](rng, n)
    if way == "gaps":
        X[np.arange(10), rng.integers(1, 20, 10)] = X[:8, 30] = np.nan
    test = skhff.HFFeatureTest(random_state=0, n_simulations=19, **options)
    for k, among in enumerate(test.fit(X).results_):
        test.set_params(y_err=options["y_err"][k] if "y_err" in options else None)
        np.testing.assert_equal(leaves(among), leaves(test.fit(X[[k]]).results_[0]))


def test_alike_rows_are_split_at_once(rng, monkeypatch):
    sizes, split = [], examining.split_rows
    monkeypatch.setattr(
        examining, "split_rows", lambda rows, how: sizes.append(len(rows)) or split(rows, how)
    )
    X = rng.standard_normal((30, 48))
    X[np.arange(0, 30, 3), np.arange(1, 11)] = np.nan
    skhff.HFFeatureTest(missing="interpolate").fit(X)
    assert sizes == [10, 20]


def test_an_error_falls_on_its_own_row(rng):
    X = rng.standard_normal((4, 60))
    X[2, 30:] = np.nan  # too short for the period
    options = check_options(period=25, missing="interpolate", n_simulations=19)
    with Runner() as runner:
        found = batch.run_hff(options, options.records(X, str), runner, tolerate)
    assert [isinstance(each, ValueError) for each in found] == [False, False, True, False]


def test_a_stack_has_the_course_of_each_of_its_fits(rng):
    samples = Samples(
        even_clock(40), rng.standard_normal((3, 40)), np.ones((3, 40)), 20, (2.25, 20)
    )
    fits = doubtful_sinusoids(samples, [3.0, 7.3, 15.5])[0]
    together = course_of(fits)
    for k, y in enumerate(samples.y):
        own = {name: getattr(fits.noise, name)[k] for name in ("settings", "level", "rough")}
        within, noise = (
            (fits.within[0][k], fits.within[1][k]),
            dataclasses.replace(fits.noise, **own),
        )
        fit = Fit(
            dataclasses.replace(samples, y=y, weights=np.ones(40)),
            fits.cycles[k],
            within,
            fits.states[:, k],
            noise,
        )
        for name in ("summary", "errors", "height", "turns", "height_error", "phase_error"):
            alone = getattr(course_of(fit), name)
            np.testing.assert_allclose(getattr(together, name)[k], alone, 1e-6, 1e-12)


@pytest.mark.parametrize("n", [2, 30, 900])
def test_a_stack_is_interpolated_as_numpy_does_a_row(rng, n):
    known, at = np.sort(rng.random(n)), rng.uniform(-0.1, 1.1, 50)
    rows = rng.standard_normal((3, n))
    expected = [np.interp(at, known, row) for row in rows]
    np.testing.assert_allclose(interp(at, known, rows), expected, atol=1e-10)


def test_the_background_is_the_isotonic_regression_over_any_range_of_sizes(rng):
    widths, means = rng.integers(1, 9, 25), np.exp(rng.normal(0, 3, (6, 25)) - 2 * np.arange(25))
    expected = [isotonic_regression(row, weights=widths, increasing=False).x for row in means]
    np.testing.assert_allclose(_never_rising(means * widths, widths), expected)
