import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning

from skhff import L1TrendFilter, l1_trend, lam_max
from skhff.datasets import make_jump, make_lennard_jones


def objective(y, x, lam):
    return 0.5 * ((y - x) ** 2).sum() + lam * np.abs(np.diff(x, 2)).sum()


def oracle(y, lam):
    x = cp.Variable(y.size)
    problem = cp.Problem(cp.Minimize(0.5 * cp.sum_squares(y - x) + lam * cp.norm1(cp.diff(x, 2))))
    problem.solve(solver=cp.CLARABEL)
    return objective(y, x.value, lam)


@pytest.mark.parametrize("share", [0, 1e-7, 1e-4, 1e-2, 0.5, 1, 30])
@pytest.mark.parametrize("make", [make_jump, make_lennard_jones])
def test_objective_is_as_low_as_cvxpys_at_any_scale(make, share):
    y = make(400, sigma=0.1, random_state=1).y
    lam = share * lam_max(y)
    best = oracle(y, lam)
    for scale in (1e-9, 1, 1e9):
        ours = objective(scale * y, l1_trend(scale * y, scale * lam), scale * lam)
        assert ours <= scale**2 * best * (1 + 1e-6)


@given(st.lists(st.integers(-3, 3), min_size=3, max_size=40), st.sampled_from([0.01, 0.5, 1, 7]))
def test_optimality_conditions_hold_with_ties(values, lam):
    y = np.array(values, float)
    x = l1_trend(y, lam)
    dual, bends = (y - x).cumsum().cumsum(), np.diff(x, 2)
    assert np.abs(dual[-2:]).max() < 1e-9
    assert np.abs(dual).max() <= lam * (1 + 1e-7)
    assert dual[:-2] @ bends == pytest.approx(lam * np.abs(bends).sum(), abs=1e-8)


@pytest.mark.parametrize("lam", [0.3, 30, "auto", 1e9])
def test_the_two_solvers_agree(wavy, lam):
    np.testing.assert_allclose(l1_trend(wavy, lam, solver="cvxpy"), l1_trend(wavy, lam), atol=1e-3)


def test_lam_max_is_where_the_trend_becomes_straight(wavy):
    t = np.arange(wavy.size)
    line = np.polyval(np.polyfit(t, wavy, 1), t)
    np.testing.assert_allclose(l1_trend(wavy, lam_max(wavy)), line, atol=1e-9)
    assert np.abs(l1_trend(wavy, 0.99 * lam_max(wavy)) - line).max() > 1e-3


@pytest.mark.parametrize("lam", [1e-2, 1e4, "auto"])
def test_long_signals_converge(lam):
    y = make_lennard_jones(200_000, random_state=0).y
    assert L1TrendFilter(lam).fit(y[None]).gap_[0] <= 1e-9


def test_falling_short_warns(wavy):
    with pytest.warns(ConvergenceWarning, match="duality gap"):
        l1_trend(wavy, 1.0, max_iter=2)


def test_automatic_lam_leaves_an_oscillation_out():
    wave = np.sin(2 * np.pi * 15 * np.arange(3000) / 3000)
    assert l1_trend(wave, "auto").std() < 0.15 * wave.std()


@pytest.mark.parametrize("y", [[4.0], [1.0, 2.0], [2.0] * 9])
def test_lines_come_back_unchanged(y):
    np.testing.assert_array_equal(l1_trend(y, 3), y)
