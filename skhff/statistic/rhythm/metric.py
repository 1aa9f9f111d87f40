"""Generalised least squares on all samples, with the slow part weighed as an account says."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from skhff._base import Array, Floats
from skhff.statistic.rhythm.accounts import Account, as_pair
from skhff.statistic.rhythm.basis import Basis
from skhff.statistic.rhythm.likelihood import explained_by_pairs
from skhff.statistic.rhythm.shapes import make_shapes


class Products(Protocol):
    """A way to weigh the products of columns at the samples of a `clock`."""

    @property
    def clock(self) -> Floats: ...

    def gram(self, y: Floats, waves: Callable[[Floats], Array]) -> Floats:
        """The products of y and of both parts of each complex column, a function of the clock."""


@dataclass(frozen=True, eq=False)
class DenseMetric:
    """For a short record: `whiten` acts on the samples themselves."""

    clock: Floats
    whiten: Floats

    def gram(self, y: Floats, waves: Callable[[Floats], Array]) -> Floats:
        whitened = self.whiten @ np.column_stack([y, as_pair(waves(self.clock))])
        return whitened.T @ whitened


@dataclass(frozen=True, eq=False)
class Metric:
    """`whiten` acts on the slow coordinates, and `outside` weighs all that they leave out.

    `restored` is added to the coordinates of the signal: the slow part of cliffs that were taken
    out of it. Their fast part is known well, but their slow part only along with the rest.
    """

    basis: Basis
    whiten: Floats
    outside: float
    restored: Floats | float = 0.0

    @property
    def clock(self) -> Floats:
        return self.basis.clock

    def gram(self, y: Floats, waves: Callable[[Floats], Array]) -> Floats:
        slow, rest = self.basis.split(
            lambda part: np.column_stack([y[part], as_pair(waves(self.clock[part]))])
        )
        slow[:, 0] += self.restored
        whitened = self.whiten @ slow
        return whitened.T @ whitened + self.outside * rest


def metric_of(account: Account, y: Floats | None) -> Metric:
    """Its background, with its parabola and shapes free. Any y is its signal less the cliffs."""
    under = account.under
    free = under.with_these(account.shapes)
    # A shape's place and width are uncertain too. A drift allows for that; white noise does not.
    for index in () if under.spectrum.any() else account.shapes:
        free = free.plus_curves(make_shapes(under.problem.basis.n).tangents[index], 0.0)
    span = free.span
    whiten = under.whiten - span @ (span.T @ under.whiten)
    basis = under.problem.basis
    restored = 0.0 if y is None else under.problem.signal - basis.project(y)
    return Metric(basis, whiten, 1 / (1 + under.spectrum[-1]), restored)


def sinusoids(clock: Floats, first: float, step: float, count: int) -> Array:
    """A column for each of `count` frequencies, with phase 0 in mid-record."""
    angle, turns = 2j * np.pi * (clock - 0.5), np.empty((count, clock.size), complex)
    turns[:1] = np.exp(first * angle)
    turn = turns[0] if step == first or count < 2 else np.exp(step * angle)
    for last, row in pairwise(turns):
        np.multiply(last, turn, out=row)
    return turns.T


def solve(gram: Floats, dots: Floats) -> Floats:
    """Least squares, in which a column that vanishes or repeats another gets no weight."""
    size = np.sqrt(np.maximum(gram.diagonal(), 1e-9 * gram.diagonal().max()) + 1e-300)
    scaled = gram / np.outer(size, size) + 1e-9 * np.eye(size.size)
    return (np.linalg.solve(scaled, (dots.T / size).T).T / size).T


def given(gram: Floats, count: int) -> Floats:
    """The Gram matrix of y and the last columns, once the `count` columns after y are fitted."""
    fitted, kept = np.arange(1, count + 1), np.r_[0, count + 1 : len(gram)]
    cross = gram[fitted][:, kept]
    return gram[kept][:, kept] - cross.T @ solve(gram[fitted][:, fitted], cross)


def explained_by_each(gram: Floats) -> Floats:
    """The squares of y that each complex column explains alone."""
    own = gram.diagonal()[1:]
    pairs = np.array([own[::2], own[1::2], gram.diagonal(1)[1::2]])
    dots = np.append(gram[0, 1::2], gram[0, 2::2])
    return explained_by_pairs(dots, pairs, np.abs(pairs[0] + pairs[1]) + 1e-9 * own.max() + 1e-300)


def noise_near(gram: Floats) -> tuple[float, float]:
    """The variance that the complex columns of `gram` see in y, and its degrees of freedom."""
    size = np.sqrt(np.abs(gram.diagonal()[1:]) + 1e-9 * gram.diagonal()[1:].max() + 1e-300)
    correlation = gram[1:, 1:] / np.outer(size, size)
    dof = correlation.trace() ** 2 / ((correlation**2).sum() + 1e-300)
    return float(explained_by_each(gram).mean() / 2), max(float(dof), 1.0)
