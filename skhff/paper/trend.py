"""The l1 trend filter of Kim, Koh, Boyd and Gorinevsky, and the choice of its penalty."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from skhff._base import Floats
from skhff.paper.solver import Solution, solve
from skhff.signal.checks import check_choice, check_integer, check_lam, check_number, check_signal
from skhff.signal.stacks import column

SLOWEST_CYCLES = 6.0
TOL = 1e-9
MAX_ITER = 1000


def l1_trend(
    y: ArrayLike,
    lam: float | str,
    *,
    solver: str = "banded",
    tol: float = TOL,
    max_iter: int = MAX_ITER,
) -> Floats:
    """Piecewise-linear trend of one signal.

    Minimises ``0.5 * sum((y - x)**2) + lam * sum(abs(diff(x, 2)))`` on the data as given.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        The signal.
    lam : float or "auto"
        The penalty: 0 returns `y`, and :func:`lam_max` or more its least-squares line. "auto"
        keeps oscillations of more than six cycles a record out of the trend.
    solver : {"banded", "cvxpy"}, default="banded"
        Our O(n) solver, or cvxpy with Clarabel.
    tol : float, default=1e-9
        The relative duality gap at which the banded solver stops.
    max_iter : int, default=1000
        The most rounds that it takes. It warns if the gap is then above `tol`.

    Returns
    -------
    ndarray of shape (n_times,)
        The trend.
    """
    values = check_signal(y, "L1TrendFilter")
    return fit_trend(values, resolve_lam(values, lam), solver, tol, max_iter).trend


def lam_max(y: ArrayLike) -> float:
    """The smallest `lam` whose trend is a straight line.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        The signal.

    Returns
    -------
    float
        The largest absolute double cumulative sum of the straight-line residuals.
    """
    return straightening_lam(check_signal(y, "a loop over the rows"))


def straightening_lam(y: Floats) -> float:
    return float(np.abs(remove_line(y).cumsum().cumsum()[:-2]).max(initial=0.0))


def remove_line(y: Floats) -> Floats:
    """The residuals from the least-squares line, along the last axis."""
    if (n := y.shape[-1]) < 3:
        return np.zeros_like(y)
    t = np.arange(n) - (n - 1) / 2
    centred = y - y[..., :1]
    centred -= centred.sum(axis=-1, keepdims=True) / n
    return np.asarray(centred - t * ((t * centred).sum(axis=-1, keepdims=True) / (t * t).sum()))


def join_ends(x: Floats) -> Floats:
    """`x` less the line through its two ends."""
    along = np.arange(x.shape[-1]) / (x.shape[-1] - 1)
    return x - (x[..., :1] + along * (x[..., -1:] - x[..., :1]))


def resolve_lam(y: Floats, lam: Any, cycles: float = SLOWEST_CYCLES) -> float:
    """`lam` as a number."""
    lam = check_lam(lam)
    return float(auto_lams(y[None], cycles)[0]) if isinstance(lam, str) else lam


def auto_lams(y: Floats, cycles: float) -> Floats:
    """For each row, the lam that keeps sinusoids of more than `cycles` cycles out of the trend.

    A sinusoid stays out once lam exceeds amplitude / omega**2. The amplitude is taken as the RMS
    of the signal above `cycles`, from a cosine transform, which has no jump between the ends.
    """
    n, flat = y.shape[1], remove_line(y)
    scale = np.abs(flat).max(axis=1)
    flat /= column(scale + (scale == 0))
    fast = fft.dct(flat, norm="ortho")[:, min(int(2 * cycles), n // 2) :]
    return np.asarray(scale * np.sqrt((fast**2).sum(axis=1) / n) * (n / (2 * np.pi * cycles)) ** 2)


def fit_trend(
    y: Floats, lam: float, solver: str = "banded", tol: float = TOL, max_iter: int = MAX_ITER
) -> Solution:
    """The trend of a checked signal, with how the solver stopped."""
    check_choice(solver, "solver", ("banded", "cvxpy"))
    check_number(tol, "tol")
    check_integer(max_iter, "max_iter", 1)
    return fit_trends(y[None], [lam], solver, tol, max_iter)[0]


def fit_trends(
    y: Floats,
    lams: Iterable[float],
    solver: str = "banded",
    tol: float = TOL,
    max_iter: int = MAX_ITER,
) -> list[Solution]:
    """A line passes through the filter unchanged, and the problem scales with the data."""

    def one(y: Floats, flat: Floats, scale: float, lam: float) -> Solution:
        if lam == 0 or scale == 0:
            return Solution(y.copy(), 0.0, 1)
        if solver == "cvxpy":
            found = _solve_cvxpy(flat / scale, min(lam, 2 * straightening_lam(y)) / scale)
        else:
            found = solve(flat / scale, min(lam / scale, float(y.size) ** 2), tol, max_iter)
        if found.gap > tol:
            _warn_unconverged(found, tol)
        return Solution(y - flat + scale * found.trend, found.gap, found.n_iter)

    flat = remove_line(y)
    return list(map(one, y, flat, np.abs(flat).max(axis=1).tolist(), lams))


def _warn_unconverged(found: Solution, tol: float) -> None:
    from sklearn.exceptions import ConvergenceWarning

    warnings.warn(
        f"The l1 trend did not converge: its relative duality gap is {found.gap:.1e} after "
        f"{found.n_iter} rounds, above tol={tol:g}. Raise max_iter or tol.",
        ConvergenceWarning,
        stacklevel=6,
    )


def _solve_cvxpy(y: Floats, lam: float) -> Solution:
    import cvxpy as cp

    x = cp.Variable(y.size)
    problem = cp.Problem(cp.Minimize(0.5 * cp.sum_squares(y - x) + lam * cp.norm1(cp.diff(x, 2))))
    problem.solve(solver=cp.CLARABEL)  # cvxpy gives its own warning for an inaccurate solution
    if x.value is None:
        raise RuntimeError(f'cvxpy ended with status {problem.status!r}. Use solver="banded".')
    return Solution(np.asarray(x.value), 0.0, problem.solver_stats.num_iters or 1)
