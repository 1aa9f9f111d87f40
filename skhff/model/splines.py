"""Least squares with coefficients that change smoothly: ``y = sum(curve[c](t) * column[c])``.

Each curve is a cubic spline on even cells of the clock, with a penalty on its second differences
(Eilers and Marx, 1996). The equations are banded, so the cost is linear in samples and in cells.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg.lapack import dpbtrf, dpbtrs

from skhff._base import Floats, kernel

STIFF = 0.2  # cycles a record; a curve that passes no more keeps 0.5% of a bend, so it is a line
VALUE, SLOPE = (1 / 6, 4 / 6, 1 / 6), (-0.5, 0, 0.5)  # at a knot, from three coefficients
_SWEEP = 0.12  # times cells**1.5: the norm of the parabola of a phase whose pace changes by half
_RIDGE = 1e-15  # of the diagonal, which rounding could otherwise leave short of positive


def spline(coefficients: Floats) -> BSpline:
    cells = len(coefficients) - 3
    return BSpline.construct_fast(np.arange(-3, cells + 4) / cells, coefficients.copy(), 3)


def spread(times: Floats, weights: Floats, cells: int) -> Floats:
    """What each coefficient counts for, in a weighted sum of a curve's values at these times."""
    return Equations.of(times, np.ones(times.size), weights, [], cells).dots


def centres(cells: int) -> Floats:
    """Where each coefficient counts most. Those of a line are its values there."""
    return np.arange(-1, cells + 2) / cells


@dataclass(frozen=True, eq=False)
class Equations:
    """The normal equations, with the curves' coefficients interleaved, in lower banded form."""

    bands: Floats
    dots: Floats
    squares: float

    @classmethod
    def of(
        cls, clock: Floats, weights: Floats, y: Floats, columns: list[Floats], cells: int
    ) -> "Equations":
        """The first curve has a column of ones."""
        count = 1 + len(columns)
        bands, dots = np.zeros((count * (cells + 3), 4 * count)), np.zeros(count * (cells + 3))
        _accumulate(clock, weights, y, np.reshape(columns, (count - 1, y.size)), bands, dots)
        return cls(bands.T, dots, float(weights @ y**2))

    @cached_property
    def _information(self) -> Floats:
        """Each curve's mean, in a cell."""
        return 2 * self.bands[0].reshape(-1, len(self.bands) // 4).mean(axis=0) + 1e-300

    def solve(self, reaches: tuple[float, ...], sweeping: bool = False) -> "Curves":
        """Each curve passes about so many cycles a record.

        If the last is the phase of a `sweeping` rhythm, its third differences are penalised. Its
        pace may then rise or fall at no cost, and goes on so to the record's ends.
        """
        size = self.dots.size // len(reaches)
        orders = np.array([2] * (len(reaches) - 1) + [2 + sweeping])
        penalties = self._information * ((size - 3) / (2 * np.pi) / np.array(reaches)) ** (
            2 * orders
        )
        bands = (_bending(size, *orders) @ penalties).reshape(self.dots.size, -1).T + self.bands
        bands[0] *= 1 + _RIDGE
        root, failed = dpbtrf(bands, lower=1, overwrite_ab=1)
        if failed:
            raise np.linalg.LinAlgError("The samples do not settle the curves.")
        solution = dpbtrs(root, self.dots, lower=1)[0]
        volume = 2 * np.log(root[0]).sum() - (size - orders) @ np.log(penalties)
        if sweeping:  # the two penalties' determinants differ, and the parabola needs a prior
            volume += np.log(720 / size**5 * _SWEEP**2 * size**3)
        misfit, rows = self.squares - self.dots @ solution, solution.reshape(size, -1).T
        return Curves(reaches, rows, root, float(misfit), float(volume), sweeping)


@dataclass(frozen=True, eq=False)
class Curves:
    """A row of `coefficients` a curve. `misfit` includes the penalty, and `volume` prices freedom.

    Errors are those of the posterior, for noise of unit variance at unit weight.
    """

    reaches: tuple[float, ...]
    coefficients: Floats
    root: Floats
    misfit: float
    volume: float
    sweeping: bool = False

    def freedom(self, variance: float) -> float:
        """Twice the log of Occam's factor, but for a constant."""
        return self.volume - self.sweeping * math.log(variance)

    def evidence(self, variance: float) -> float:
        """The log of the marginal likelihood, but for a constant."""
        return -(self.misfit / variance + self.freedom(variance)) / 2

    def error(self, weights: Floats) -> float:
        """Of the sum of the coefficients times these."""
        flat = weights.T.ravel()
        return float(np.sqrt(abs(flat @ dpbtrs(self.root, flat, lower=1)[0])))

    def errors(self, curve: int, stencil: tuple[float, float, float]) -> Floats:
        """At each knot, of a mix of the three coefficients that count there."""
        count, size = self.coefficients.shape
        near = self._covariance[:, curve::count]
        total = np.zeros(size - 2)
        for i, j in combinations_with_replacement(range(3), 2):
            total += (1 + (i < j)) * stencil[i] * stencil[j] * near[(j - i) * count, i:][: size - 2]
        return np.sqrt(np.abs(total))

    @cached_property
    def _covariance(self) -> Floats:
        inverse = np.zeros(self.root.shape)
        _invert_bands(np.ascontiguousarray(self.root), inverse)
        return inverse


@lru_cache(maxsize=8)
def _bending(size: int, *orders: int) -> Floats:
    """A column for each curve, with the bands of the penalty on its differences of that order."""
    count = len(orders)
    bands = np.zeros((size, count, 4 * count, count))
    for curve, order in enumerate(orders):
        steps = np.poly(np.ones(order))
        for lag in range(order + 1):
            band = np.convolve(np.ones(size - order), steps[: steps.size - lag] * steps[lag:])
            bands[: band.size, curve, lag * count, curve] = band
    return bands.reshape(-1, count)


@kernel
def _accumulate(
    clock: Floats, weights: Floats, y: Floats, columns: Floats, bands: Floats, dots: Floats
) -> None:
    count = columns.shape[0] + 1
    cells, row = dots.size // count - 3, np.empty(4 * count)
    for i in range(clock.size):
        cell = min(max(int(clock[i] * cells), 0), cells - 1)
        u = clock[i] * cells - cell
        v = 1 - u
        row[0], row[3 * count] = v * v * v / 6, u * u * u / 6
        row[count], row[2 * count] = 2 / 3 - u * u * (1 - u / 2), 2 / 3 - v * v * (1 - v / 2)
        for j in range(4):
            for c in range(1, count):
                row[j * count + c] = row[j * count] * columns[c - 1, i]
        for j in range(row.size):
            weighted = weights[i] * row[j]
            dots[cell * count + j] += weighted * y[i]
            for k in range(row.size - j):
                bands[cell * count + j, k] += weighted * row[j + k]


@kernel
def _invert_bands(root: Floats, inverse: Floats) -> None:
    """The bands of a matrix's inverse, from those of its Cholesky factor (Takahashi, 1973)."""
    width, size = root.shape
    for i in range(size - 1, -1, -1):
        reach = min(width, size - i)
        for j in range(reach - 1, -1, -1):
            total = 1 / root[0, i] if j == 0 else 0.0
            for k in range(1, reach):
                total -= root[k, i] * inverse[abs(j - k), i + min(j, k)]
            inverse[j, i] = total / root[0, i]
