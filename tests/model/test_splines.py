"""The banded equations, against dense ones written out in full."""

import numpy as np
import pytest
from scipy.interpolate import BSpline

from skhff.model.splines import SLOPE, STIFF, VALUE, Equations, centres, spline

CELLS, REACHES = 7, (3.0, 1.5, 0.7)


@pytest.fixture
def both(rng):
    clock, weights = np.sort(rng.random(90)), rng.uniform(0.5, 2, 90)
    y, *columns = rng.standard_normal((3, 90))
    splines = BSpline.design_matrix(clock, np.arange(-3, CELLS + 4) / CELLS, 3).toarray()
    design = np.hstack([splines * np.reshape(column, (-1, 1)) for column in (1, *columns)])
    gram, bend = design.T * weights @ design, np.diff(np.eye(CELLS + 3), 2, axis=0)
    information = 2 * gram.diagonal().reshape(3, -1).mean(axis=1)
    penalties = information * (CELLS / (2 * np.pi * np.array(REACHES))) ** 4
    covariance = np.linalg.inv(gram + np.kron(np.diag(penalties), bend.T @ bend))
    curves = Equations.of(clock, weights, y, columns, CELLS).solve(REACHES)
    return curves, covariance @ (design.T @ (weights * y)), covariance


def test_the_solution_and_its_errors(both, rng):
    curves, solution, covariance = both
    np.testing.assert_allclose(curves.coefficients.ravel(), solution, atol=1e-10)
    mix = rng.standard_normal((3, CELLS + 3))
    assert curves.error(mix) == pytest.approx((mix.ravel() @ covariance @ mix.ravel()) ** 0.5)
    own = covariance[CELLS + 3 : 2 * CELLS + 6, CELLS + 3 : 2 * CELLS + 6]
    for stencil, order in ((VALUE, 0), (SLOPE, 1)):
        rows = spline(np.eye(CELLS + 3))(centres(CELLS)[1:-1], order) / CELLS**order
        np.testing.assert_allclose(curves.errors(1, stencil), np.diag(rows @ own @ rows.T) ** 0.5)


@pytest.mark.parametrize("cells", [5, 1024])
def test_a_stiff_curve_is_a_line(cells):
    clock = np.linspace(0, 1, 6000)
    y = clock + np.cos(2 * np.pi * clock)
    (found,) = Equations.of(clock, clock**0, y, [], cells).solve((STIFF,)).coefficients
    np.testing.assert_allclose(spline(found)(clock), clock, atol=0.02)


def test_the_marginal_likelihood_is_the_dense_one(rng):
    """As a Gaussian process on the samples, with a wide prior on what the penalty leaves free."""
    clock, weights, y, cells = (
        np.sort(rng.random(60)),
        rng.uniform(1, 2, 60),
        rng.normal(size=60),
        6,
    )
    column = np.cos(12 * np.pi * clock)
    basis = spline(np.eye(cells + 3))(clock)
    bends = np.diff(np.eye(cells + 3), 2, axis=0)

    def dense(reaches):
        covariance = np.diag(1 / weights)
        for design, reach in zip((basis, basis * column[:, None]), reaches, strict=True):
            penalty = 2 * (weights @ design**2).mean() * (cells / (2 * np.pi * reach)) ** 4
            prior = np.linalg.inv(penalty * bends.T @ bends + 1e-7 * np.eye(cells + 3))
            covariance = covariance + design @ prior @ design.T
        return -(y @ np.linalg.solve(covariance, y) + np.linalg.slogdet(covariance)[1]) / 2

    tried, fast = (
        [(1.0, 0.5), (2.0, 1.0), (0.7, 2.5)],
        Equations.of(clock, weights, y, [column], cells),
    )
    ours = [fast.solve(reaches).evidence(1.0) for reaches in tried]
    np.testing.assert_allclose(np.diff(ours), np.diff([dense(r) for r in tried]), atol=1e-3)


def test_a_sweep_is_weighed_against_wandering_as_in_the_dense_model(rng):
    clock, cells = np.linspace(0, 1, 200), 30
    y, size = 3 * (clock - 0.5) ** 2 + rng.normal(size=200), cells + 3
    basis = spline(np.eye(size))(clock)
    parabola = np.linalg.qr(np.vander(np.arange(size), 3, increasing=True))[0][:, 2]

    def dense(order, reach):
        steps = np.diff(np.eye(size), order, axis=0)
        penalty = 2 * (basis**2).sum(axis=0).mean() * (cells / (2 * np.pi * reach)) ** (2 * order)
        precision = penalty * steps.T @ steps + 1e-8 * np.eye(size)
        precision += (order == 3) * np.outer(parabola, parabola) / (0.12**2 * size**3)
        covariance = np.eye(200) + basis @ np.linalg.solve(precision, basis.T)
        return -(y @ np.linalg.solve(covariance, y) + np.linalg.slogdet(covariance)[1]) / 2

    fast = Equations.of(clock, clock**0, y, [], cells)
    ours = fast.solve((2.0,), True).evidence(1.0) - fast.solve((1.5,)).evidence(1.0)
    assert ours == pytest.approx(dense(3, 2.0) - dense(2, 1.5), abs=0.05)
