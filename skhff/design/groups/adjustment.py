"""Pay for all the rows of a table, less for those that are correlated.

Each p-value is put on the normal scale, and set against the largest of so many correlated
normals, stepping down as Holm's method does. With one control that is Dunnett's test.
"""

import numpy as np
from scipy.special import ndtri

from skhff._base import Floats, Mask

_DRAWS = 500, 4000  # for the widest table and for small ones; the error is under 2% of p
_BUDGET = 200_000  # draws times rows
_HOPELESS = 0.5  # a bound above which the correlation would change no one's mind
_DOUBT = 1.5  # standard errors, by which a measured correlation is moved towards 0


def step_down(pvalues: Floats, correlation: Floats, looks: Mask) -> Floats:
    """The chance of any false difference among them. Only the `looks` are paid for."""
    order, adjusted = np.argsort(pvalues, kind="stable"), np.ones(pvalues.size)
    draws = _normals(correlation)
    for step, row in enumerate(order):
        left = order[step:][looks[order[step:]]]
        adjusted[row] = _any_beyond(pvalues[row], draws, correlation, left)
    adjusted[order] = np.maximum.accumulate(adjusted[order])
    return adjusted


def best_of(pvalue: float, correlation: Floats) -> float:
    """For the smallest p-value of several tests of one question."""
    return _any_beyond(pvalue, _normals(correlation), correlation, np.arange(len(correlation)))


def _normals(correlation: Floats) -> Floats:
    """The same ones each time: they serve to integrate, and a result must not move with a seed."""
    count = int(np.clip(_BUDGET // max(len(correlation), 1), *_DRAWS))
    values, vectors = np.linalg.eigh(correlation)
    draws = np.random.default_rng(0).standard_normal((count, values.size))
    return draws @ ((vectors * np.sqrt(values.clip(0))) @ vectors.T)


def _any_beyond(pvalue: float, draws: Floats, correlation: Floats, rows: np.ndarray) -> float:
    """By drawing with one row beyond the bar, and counting all that are (Owen et al., 2019)."""
    if rows.size < 2 or pvalue >= 1:
        return float(pvalue)
    sidak = float(-np.expm1(rows.size * np.log1p(-pvalue)))
    if sidak > _HOPELESS:
        return sidak
    turn = np.arange(len(draws))
    chosen, beyond = rows[turn % rows.size], -ndtri(pvalue / 2 * (turn + 0.5) / turn.size)
    given = (
        draws[:, rows] + (beyond - draws[turn, chosen])[:, None] * correlation[np.ix_(chosen, rows)]
    )
    counts = np.maximum((np.abs(given) >= -ndtri(pvalue / 2)).sum(axis=1), 1)
    return min(sidak, float(rows.size * pvalue * np.mean(1 / counts)))


def surely_correlated(residuals: Floats, dof: float) -> Floats:
    """Between the lines of `residuals`: as much correlation as so many replicates vouch for."""
    measured = cosines(residuals).clip(-1 + 1e-12, 1 - 1e-12)
    doubt = _DOUBT / (dof - 2) ** 0.5 if dof > 2.5 else np.inf
    sure = np.sign(measured) * np.tanh(np.maximum(np.arctanh(np.abs(measured)) - doubt, 0))
    np.fill_diagonal(sure, 1)
    lack = max(0.0, -np.linalg.eigvalsh(sure).min(initial=0))
    return (sure + lack * np.eye(len(sure))) / (1 + lack)


def cosines(vectors: Floats) -> Floats:
    """Between each two lines. A line of zeros is unrelated to all others."""
    units = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
    found = units @ units.T
    np.fill_diagonal(found, 1)
    return found
