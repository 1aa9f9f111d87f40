"""Generalised least squares on all samples, with the slow part weighed as a background says."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from skhff._base import Array, Floats
from skhff.model.basis import Basis
from skhff.signal.waves import as_pair

_COLLINEAR = 1e-9  # the share of a column that must be new


@dataclass(frozen=True, eq=False)
class Metric:
    """`whiten` acts on the slow coordinates, and `outside` weighs all that they leave out.

    The noise there is taken to have `unseen` squares more than it shows. `drift` names the
    background by its shape and its height.
    """

    basis: Basis
    whiten: Floats
    outside: float
    unseen: float = 0.0
    drift: tuple[int, int] | None = None

    @property
    def clock(self) -> Floats:
        return self.basis.clock

    def gram(self, y: Floats, waves: Callable[[Floats], Array]) -> Floats:
        """The products of y and of both parts of each complex column, a function of the clock."""
        slow, rest = self.basis.split(
            lambda part: np.column_stack([y[part], as_pair(waves(self.clock[part]))])
        )
        rest[0, 0] += self.unseen
        whitened = self.whiten @ slow
        return whitened.T @ whitened + self.outside * rest


def white_metric(basis: Basis) -> Metric:
    """Of plain least squares beside a parabola."""
    return Metric(basis, basis.drifts[0][0], 1.0)


def solve(gram: Floats, dots: Floats) -> Floats:
    """Least squares, in which a column that vanishes or repeats another gets no weight."""
    own = gram.diagonal()
    size = np.sqrt(np.maximum(own, 1e-9 * own.max() + 1e-300))
    scaled = gram / (size * size[:, None])
    scaled.flat[:: size.size + 1] = 1 + _COLLINEAR
    return (dgesv(scaled, (dots.T / size).T)[2].T / size).T


def given(gram: Floats, count: int) -> Floats:
    """The Gram matrix of y and the last columns, once the `count` columns after y are fitted."""
    fitted, kept = slice(1, count + 1), np.arange(count, len(gram))
    kept[0] = 0
    cross = gram[fitted, kept]
    return gram[kept[:, None], kept] - cross.T @ solve(gram[fitted, fitted], cross)


def explained_by_each(gram: Floats) -> Floats:
    """The squares of y that each complex column explains alone."""
    own = gram.diagonal()[1:]
    least = _COLLINEAR * (np.abs(own[::2] + own[1::2]) + _COLLINEAR * own.max() + 1e-290)
    aa, bb, ab = own[::2] + least, own[1::2] + least, gram.diagonal(1)[1::2]
    a, b = gram[0, 1::2], gram[0, 2::2]
    return a * a / aa + (b - a * (ab / aa)) ** 2 / (bb - ab * ab / aa)


def noise_near(gram: Floats) -> tuple[float, float]:
    """The variance that the complex columns of `gram` see in y, and its degrees of freedom."""
    size = np.sqrt(np.abs(gram.diagonal()[1:]) + 1e-9 * gram.diagonal()[1:].max() + 1e-300)
    correlation = gram[1:, 1:] / np.outer(size, size)
    dof = correlation.trace() ** 2 / ((correlation**2).sum() + 1e-300)
    return float(explained_by_each(gram).mean() / 2), max(float(dof), 1.0)
