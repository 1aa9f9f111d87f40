"""The likelihood of a signal's slow part, and what a few more columns add to it."""

import math
from dataclasses import dataclass

import numpy as np

from skhff._base import Array

_LEAST_G = 2.0  # a column is presumed to hold at least twice the noise's variance
_CROWDING = 0.7  # as in the corrected AIC: columns overfit more as the numbers left grow few
_COLLINEAR = 1e-9  # the share of a column that must be new


@dataclass(frozen=True)
class Likelihood:
    """Of `dof` whitened numbers whose variance is unknown, but at least `floor`."""

    dof: int
    floor: float

    def variance(self, squares: Array | float) -> Array:
        return np.maximum(np.divide(squares, self.dof), self.floor)

    def of(self, squares: Array | float) -> Array:
        """The log likelihood of a sum of squares, at the best variance."""
        variance = self.variance(squares)
        return -0.5 * (self.dof * np.log(variance) + squares / variance)

    def gain(self, squares: Array | float, explained: Array, columns: int) -> Array:
        """The log Bayes factor of columns that explain so much of `squares`.

        Their weights have Zellner's prior, with g = F - 1 for the usual ratio F.
        """
        left = np.maximum(squares - explained, 0)
        g = np.maximum(explained / (columns * self.variance(left)) - 1, _LEAST_G)
        return self.of(left + explained / (1 + g)) - self.of(squares) - columns / 2 * np.log1p(g)

    def with_parts(self, left: float, parts: tuple[tuple[float, int], ...]) -> float:
        """The same for several parts at once, each what it explains and its number of columns."""
        variance, cost = max(left / self.dof, self.floor), 0.0
        for explained, columns in parts:
            g = max(explained / (columns * variance) - 1, _LEAST_G)
            left, cost = left + explained / (1 + g), cost + columns / 2 * math.log1p(g)
        size = sum(columns for _, columns in parts)
        cost += _CROWDING * size * (size - 2) / max(self.dof - size, 1) if size > 2 else 0
        variance = max(left / self.dof, self.floor)
        return -0.5 * (self.dof * math.log(variance) + left / variance) - cost


def explained_by_pairs(dots: Array, gram: Array, size: Array) -> Array:
    """What each pair of columns explains, from its dot products with the signal.

    `dots` has all first columns and then all second, along its last axis. `gram` has the rows
    first.first, second.second and first.second, and `size` is a pair's scale.
    """
    a, b = np.split(dots, 2, axis=-1)
    aa, bb, ab = gram[0] + _COLLINEAR * size, gram[1] + _COLLINEAR * size, gram[2]
    return a * a / aa + (b - a * (ab / aa)) ** 2 / (bb - ab * ab / aa)


def explained_by_singles(dots: Array, norms: Array, size: Array) -> Array:
    return dots * dots / (norms + _COLLINEAR * size)


def pair_gram(columns: Array) -> Array:
    a, b = np.split(columns, 2, axis=1)
    return np.array([np.einsum("ij,ij->j", p, q) for p, q in ((a, a), (b, b), (a, b))])
