"""Fit every row under every background, by generalised least squares."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, Ints

# A background is white noise plus a drift with so long a memory, in periods, and so large a share
# of the variance that is new at each step. They lie close enough for a mix to stand for any other.
_MEMORIES, _SHARES = (0.04, 0.08, 0.16, 0.35, 1.0, 10.0), (0.1, 0.4, 0.97)
_SLOPES = (1.0, 10.0, 100.0)  # variances of a line's rise over the record, beside white noise
_NUMBERS = 2_000_000  # that a block of rows may take at once
_COLLINEAR = 1e-6  # the share of a column that the samples at hand must leave
_LEAST_DOF = 2


@dataclass(frozen=True, eq=False)
class Fits:
    """Arrays of backgrounds by rows. A row that is not `tested` has no degrees of freedom.

    The tested columns take `explained` of the squares, and leave `left`. `volume` is the log
    determinant of the restricted likelihood.
    """

    explained: Floats
    left: Floats
    volume: Floats
    weights: Floats
    dof: Ints

    @property
    def tested(self) -> np.ndarray:
        return self.dof > 0


def backgrounds(time: Floats, period: float, series: Ints, drift: bool) -> Floats:
    """Covariances of the samples, white noise first. Each of the `series` drifts on its own."""
    white = np.eye(time.size)
    if not drift:
        return white[None]
    same, apart = series[:, None] == series, np.abs(time[:, None] - time) / period
    step = np.median(np.diff(np.unique(time))) / period
    drifts = [np.exp(-apart / memory) / -np.expm1(-2 * step / memory) for memory in _MEMORIES]
    line = np.outer(*[(time - time.mean()) / np.ptp(time)] * 2)
    mixed = [(1 - share) * white + share * same * d for d in drifts for share in _SHARES]
    return np.array([white, *mixed, *(white + slope * same * line for slope in _SLOPES)])


def fit_rows(X: Floats, covariances: Floats, free: Floats, tested: Floats) -> Fits:
    """`free` columns are fitted in any case. `weights` are those of the `tested` ones."""
    design, absent = np.hstack([free, tested]), np.isnan(X)
    precisions, volumes = (
        np.linalg.inv(covariances).astype(float),
        np.linalg.slogdet(covariances)[1],
    )
    shape, counts = (len(covariances), len(X)), absent.sum(axis=1)
    explained, left, volume = np.zeros((3, *shape))
    fits = Fits(explained, left, volume, np.zeros((*shape, tested.shape[1])), np.zeros(len(X), int))
    for count in np.unique(counts[counts <= X.shape[1] - design.shape[1] - _LEAST_DOF]):
        alike = np.flatnonzero(counts == count)
        size = len(covariances) * (X.shape[1] + (count + design.shape[1] + 1) ** 2)
        for rows in np.array_split(alike, 1 + alike.size * size // _NUMBERS):
            if rows.size:
                _fit_block(fits, rows, X[rows], precisions, design, free.shape[1])
    fits.volume[:] += volumes[:, None]
    return fits


def _fit_block(
    fits: Fits, rows: Ints, X: Floats, precisions: Floats, design: Floats, free: int
) -> None:
    """Of rows that lack equally many samples. Each such sample is fitted by a column of its own."""
    absent, size = np.isnan(X), design.shape[1]
    Y = np.where(absent, 0, X - np.nanmean(X, axis=1, keepdims=True))
    whitened, spread = Y @ precisions, precisions @ design
    gram = np.empty((len(precisions), len(Y), size + 1, size + 1))
    gram[..., :size, :size] = (design.T @ spread)[:, None]
    gram[..., size, :size] = gram[..., :size, size] = whitened @ design
    gram[..., size, size] = squares = (whitened * Y).sum(axis=2)
    whole, volume = np.einsum("...ii->...i", gram)[0].copy(), np.zeros(squares.shape)
    if (lost := np.nonzero(absent)[1].reshape(len(Y), -1)).size:
        own = precisions[:, lost[:, :, None], lost[:, None, :]]
        at_lost = np.take_along_axis(whitened, lost[None], axis=2)[..., None]
        cross = np.concatenate([spread[:, lost], at_lost], axis=3)
        gram -= cross.swapaxes(2, 3) @ np.linalg.solve(own, cross)
        volume += np.linalg.slogdet(own)[1]
    able, steps = np.ptp(Y, axis=1) > 0, []
    for k in range(size):
        if k == free:
            before = gram[..., -1, -1].copy()
        able &= gram[0, :, 0, 0] > _COLLINEAR * whole[:, k]
        pivot = np.where(able, gram[..., 0, 0], 1.0)
        steps.append(gram[..., 0, 1:] / pivot[..., None])
        gram = gram[..., 1:, 1:] - steps[-1][..., None] * gram[..., None, 0, 1:]
        volume += np.log(pivot)
    weights = np.zeros((*squares.shape, 0))
    for step in steps[free:][::-1]:
        weight = step[..., -1] - (step[..., :-1] * weights).sum(axis=2)
        weights = np.concatenate([weight[..., None], weights], axis=2)
    left = np.maximum(gram[..., 0, 0], 1e-14 * squares)  # rounding leaves that much
    fits.explained[:, rows], fits.left[:, rows] = np.maximum(before - left, 0), left
    fits.volume[:, rows], fits.weights[:, rows] = volume, weights
    fits.dof[rows] = able * (X.shape[1] - lost.shape[1] - size)
