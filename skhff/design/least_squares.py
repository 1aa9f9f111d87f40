"""Ordinary least squares for many rows at once, each with its own missing values."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from skhff._base import Floats, Ints, Mask

_RIDGE = 1e-10  # on columns of length 1: it stands in for a pseudo-inverse, at a tenth of the cost
_AT_ONCE = 1_000_000  # numbers in an array
_DENSE = 2000  # entries; a smaller matrix is quicker to build and to use in full
_UNSEEN = 1e-3  # the share of a contrast that may lie where the design says nothing


def sums_by(values: Floats, codes: Ints) -> Floats:
    """Along the last axis, a sum for each code."""
    if codes.size * (count := codes.max() + 1) <= _DENSE:
        return values @ (codes[:, None] == np.arange(count)).astype(float)
    members = csr_array((np.ones(codes.size), (np.arange(codes.size), codes)))
    return np.asarray(values.reshape(-1, codes.size) @ members).reshape(*values.shape[:-1], -1)


def means_by(values: Floats, codes: Ints) -> Floats:
    """The same for the means of what is not NaN."""
    there = ~np.isnan(values)
    counts = sums_by(1.0 * there, codes)
    return sums_by(np.where(there, values, 0), codes) / np.where(counts, counts, np.nan)


@dataclass(frozen=True, eq=False)
class Fit:
    """Arrays by row and observation, 0 where one is missing.

    Those that depend on the design alone have one row for all, if no value is missing.
    """

    there: Mask
    residuals: Floats
    leverage: Floats
    influence: Floats  # by row, column and observation: the weights that give each coefficient
    unseen: Floats  # by row: the projection on the coefficients that cannot be estimated
    lengths: Floats

    def weights(self, contrast: Floats) -> Floats:
        """Of the observations in a contrast; NaN if the design cannot give it."""
        scaled = contrast / self.lengths
        lost = np.abs(self.unseen @ scaled).max(axis=1) > _UNSEEN * np.abs(scaled).max()
        return np.where(lost[:, None], np.nan, contrast @ self.influence)


def in_pieces(rows: int, cost: int) -> list[slice]:
    """So many rows of `cost` numbers each, in pieces that take little memory."""
    step = max(_AT_ONCE // cost, 1)
    return [slice(start, start + step) for start in range(0, rows, step)]


def fit_rows(Y: Floats, matrix: Floats, levels: Ints | None) -> Fit:
    """Each row on the columns of `matrix`, beside a constant for each of the `levels`."""
    there = ~np.isnan(Y)
    mask = 1.0 * (there[:1] if there.all() else there)
    lengths = np.where(lengths := np.linalg.norm(matrix, axis=0), lengths, 1.0)
    columns, values = mask[:, None] * (matrix / lengths).T, np.where(there, Y, 0)
    own = np.zeros(mask.shape)
    if levels is not None:
        own = mask / np.maximum(sums_by(mask, levels), 1)[:, levels]
        columns -= sums_by(columns, levels)[..., levels] * own[:, None]
        values = values - sums_by(values, levels)[:, levels] * own
    inverse = np.linalg.inv(columns @ columns.swapaxes(1, 2) + _RIDGE * np.eye(lengths.size))
    influence = inverse @ columns
    fitted = (columns.swapaxes(1, 2) @ (influence @ values[..., None]))[..., 0]
    leverage = own + np.einsum("rpn,rpn->rn", columns, influence)
    influence /= lengths[:, None]
    return Fit(there, values - fitted, leverage, influence, _RIDGE * inverse, lengths)
