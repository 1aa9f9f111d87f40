"""Fit every row under every background, by generalised least squares.

A Kalman filter whitens the columns and the row, and steps over missing values. So the cost grows
in step with the samples. Rows that miss the same samples share the work on the columns.
"""

from dataclasses import dataclass

import numpy as np

from skhff._base import Array, Floats, Ints, Mask
from skhff._kernels import kernel, subroutine
from skhff.design.screening.backgrounds import Family
from skhff.design.screening.sampling import LEAST_DOF

_ALIASED = 1e-9  # the share of a column below which the others are taken to hold it
_COLLINEAR = 1e-6  # the share of the sinusoid that the samples at hand must leave
_OUTPUTS = 10
_LANES, _CACHE = 128, 500_000  # fits that go side by side, and the most numbers that they may hold


@dataclass(frozen=True, eq=False)
class Fits:
    """Arrays of backgrounds by rows. A row that is not `tested` has no degrees of freedom.

    The sinusoid takes `explained` of the squares, and leaves `left`. `volume` is the log
    determinant of the restricted likelihood. For noise of level 1, the sinusoid's two `weights`
    have the `covariance` (first, both, second), and the row's mean the variance `mean_variance`.
    """

    explained: Floats
    left: Floats
    volume: Floats
    mean_variance: Floats
    weights: Floats
    covariance: Floats
    dof: Ints

    @property
    def tested(self) -> Mask:
        return self.dof > 0


def fit_backgrounds(X: Floats, families: list[Family]) -> Fits:
    absent = np.isnan(X)
    rows = np.lexsort(np.packbits(absent, axis=1).T)
    varies = np.fmax.reduce(X, axis=1) > np.fmin.reduce(X, axis=1)
    X = X - np.nansum(X, axis=1, keepdims=True) / np.maximum((~absent).sum(axis=1), 1)[:, None]
    outputs = []
    for family in families:
        size = family.white.size
        at_once = max(min(_LANES, _CACHE // family.columns.size) // size, 1)
        outputs.append(out := np.ones((_OUTPUTS, size, len(X))))
        ends = np.append(np.diff(family.series) != 0, True)
        Y, columns = (np.ascontiguousarray(x) for x in (X[:, family.order], family.columns))
        model = family.kept, family.load, family.white, family.state, 1 / family.variances
        kept, load, white, state, ridge = (np.tile(each, at_once) for each in model)
        _fit_family(Y, rows, columns, ends, kept, load, white, state, ridge, out)
    found = np.concatenate(outputs, axis=1)
    found[2, found[9] <= 0] = np.inf  # a background that cannot be fitted has no likelihood
    dof = found[9, 0].astype(np.int64) * (varies & (found[9, 0] >= LEAST_DOF))
    return Fits(found[0], found[1], found[2], found[3], found[4:6], found[6:9], dof)


@kernel
def _fit_family(
    Y: Floats, rows: Ints, columns: Floats, ends: Mask, kept: Floats, load: Floats, white: Floats,
    state: Floats, ridge: Floats, out: Floats,
) -> None:  # fmt: skip
    """The inner loops run over lanes: each background of several rows.

    Column 0 of the work arrays is the constant of the series at hand.
    """
    (n, p), count, size = columns.shape, white.size, out.shape[1]
    y, seen = np.zeros((n, count)), np.full((n, count), -1.0)
    gain, precision, found = np.zeros((n, count)), np.zeros((n, count)), np.zeros((_OUTPUTS, count))
    weighed, means = np.zeros((n, p + 1, count)), np.zeros((n, p + 1, count))
    gram, work = np.zeros((p + 1, p + 1, count)), np.zeros((3, p + 1, count))
    totals = np.zeros((3, count))
    for first in range(0, rows.size, count // size):
        same = True
        for place in range(count // size):
            row = rows[min(first + place, rows.size - 1)]
            for i in range(n):
                there = 0.0 if np.isnan(Y[row, i]) else 1.0
                same &= seen[i, place * size] == there
                for b in range(place * size, (place + 1) * size):
                    y[i, b], seen[i, b] = Y[row, i] if there else 0.0, there
        if not same:
            _whiten(seen, columns, ends, kept, load, white, state, gain, precision, weighed,
                    means, gram, work, totals)  # fmt: skip
            _factor(gram, ridge, work[0], totals[0], totals[2])
        _solve(y, ends, kept, load, gain, precision, weighed, means, gram, work, found)
        for b in range(min(count, (rows.size - first) * size)):
            found[2, b], found[3, b], found[9, b] = totals[0, b], 1 / totals[1, b], totals[2, b]
            for k in range(_OUTPUTS):
                out[k, b % size, rows[first + b // size]] = found[k, b]


@subroutine
def _whiten(
    seen: Floats, columns: Floats, ends: Mask, kept: Floats, load: Floats, white: Floats,
    state: Floats, gain: Floats, precision: Floats, weighed: Floats, means: Floats, gram: Floats,
    work: Floats, totals: Floats,
) -> None:  # fmt: skip
    """The filter's gains, and the columns' Gram matrix without each series' constant.

    The `totals` are the volume, the precision of the mean, and the degrees of freedom.
    """
    (n, p), count = columns.shape, white.size
    level, new, doubt, product = work[0], work[1], work[2, 0], work[2, 1]
    _clear(gram)
    _clear(totals)
    _clear(work)
    for b in range(count):
        product[b] = 1.0
    for i in range(n):
        for b in range(count):
            ahead = kept[i, b] ** 2 * (doubt[b] - state[b]) + state[b]
            variance = load[i, b] ** 2 * ahead + white[b]
            precision[i, b] = seen[i, b] / variance
            gain[i, b] = ahead * load[i, b] * precision[i, b]
            doubt[b] = ahead * (1 - gain[i, b] * load[i, b])
        for b in range(count):
            product[b] /= precision[i, b] + (1 - seen[i, b])
            totals[2, b] += seen[i, b]
        for c in range(p + 1):
            value = columns[i, c - 1] if c else 1.0
            for b in range(count):
                ahead = kept[i, b] * level[c, b]
                new[c, b] = value - load[i, b] * ahead
                level[c, b] = ahead + gain[i, b] * new[c, b]
                weighed[i, c, b] = new[c, b] * precision[i, b]
            for d in range(c + 1):
                for b in range(count):
                    gram[c, d, b] += weighed[i, c, b] * new[d, b]
        if ends[i]:
            for b in range(count):
                filled = gram[0, 0, b] > 0
                totals[2, b] -= filled
                means[i, 0, b] = 1 / gram[0, 0, b] if filled else 0.0
                product[b] *= gram[0, 0, b] if filled else 1.0
                totals[1, b] += gram[0, 0, b]
            for c in range(1, p + 1):
                for b in range(count):
                    means[i, c, b] = gram[c, 0, b] * means[i, 0, b]
                for d in range(1, c + 1):
                    for b in range(count):
                        gram[c, d, b] -= means[i, c, b] * gram[d, 0, b]
            for c in range(p + 1):
                for b in range(count):
                    gram[c, 0, b] = 0.0
        if i % 32 == 31 or i == n - 1:  # a log is slow, and a longer product could overflow
            for b in range(count):
                totals[0, b] += np.log(product[b])
                product[b] = 1.0
    for c in range(1, p + 1):  # each column's size, by which it is told from an aliased one
        for b in range(count):
            level[c, b] = 0.0
        for i in range(n):
            for b in range(count):
                level[c, b] += columns[i, c - 1] ** 2 * precision[i, b]


@subroutine
def _factor(gram: Floats, ridge: Floats, sizes: Floats, volume: Floats, dof: Floats) -> None:
    """Cholesky's, in place, with reciprocals on the diagonal. An aliased column is passed over."""
    p, count = ridge.shape
    for c in range(1, p + 1):
        for d in range(1, c + 1):
            for k in range(1, d):
                for b in range(count):
                    gram[c, d, b] -= gram[c, k, b] * gram[d, k, b]
            if d < c:
                for b in range(count):
                    gram[c, d, b] *= gram[d, d, b]
        fixed, sinusoid = ridge[c - 1, 0] == 0, c > p - 2
        for b in range(count):
            least = (
                _COLLINEAR * (sizes[p, b] + sizes[p - 1, b]) if sinusoid else _ALIASED * sizes[c, b]
            )
            usable = not fixed or gram[c, c, b] > least
            dof[b] = 0.0 if sinusoid and not usable else dof[b] - (fixed and usable)
            pivot = max(gram[c, c, b] + ridge[c - 1, b], 1e-300)
            gram[c, c, b] = 1 / np.sqrt(pivot) if usable else 0.0
            volume[b] += np.log(pivot if fixed else pivot / ridge[c - 1, b]) if usable else 0.0


@subroutine
def _solve(
    y: Floats, ends: Mask, kept: Floats, load: Floats, gain: Floats, precision: Floats,
    weighed: Floats, means: Floats, root: Floats, work: Floats, out: Floats,
) -> None:  # fmt: skip
    n, p, count = weighed.shape[0], weighed.shape[1] - 1, weighed.shape[2]
    _clear(work)
    sums, level, new, squares, left = work[0], work[1, 0], work[1, 1], work[2, 0], work[2, 1]
    for i in range(n):
        for b in range(count):
            ahead = kept[i, b] * level[b]
            new[b] = y[i, b] - load[i, b] * ahead
            level[b] = ahead + gain[i, b] * new[b]
            squares[b] += new[b] ** 2 * precision[i, b]
        for c in range(p + 1):
            for b in range(count):
                sums[c, b] += weighed[i, c, b] * new[b]
        if ends[i]:
            for c in range(1, p + 1):
                for b in range(count):
                    sums[c, b] -= means[i, c, b] * sums[0, b]
            for b in range(count):
                left[b] -= sums[0, b] ** 2 * means[i, 0, b]
                sums[0, b] = 0.0
    for c in range(1, p + 1):
        for k in range(1, c):
            for b in range(count):
                sums[c, b] -= root[c, k, b] * sums[k, b]
        for b in range(count):
            sums[c, b] *= root[c, c, b]
            left[b] -= sums[c, b] ** 2
    for b in range(count):
        first, second = root[p - 1, p - 1, b], root[p, p, b]
        both = -root[p, p - 1, b] * first * second
        out[0, b] = sums[p - 1, b] ** 2 + sums[p, b] ** 2
        out[1, b] = max(squares[b] + left[b], 1e-14 * squares[b], 1e-300)  # rounding leaves that
        out[4, b], out[5, b] = first * sums[p - 1, b] + both * sums[p, b], second * sums[p, b]
        out[6, b], out[7, b], out[8, b] = first**2 + both**2, both * second, second**2


@subroutine
def _clear(array: Array) -> None:
    flat = array.reshape(-1)
    for k in range(flat.size):
        flat[k] = 0.0
