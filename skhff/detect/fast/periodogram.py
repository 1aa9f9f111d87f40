"""The generalised least-squares periodogram at any times, by non-uniform Fourier transforms."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from skhff._base import EPS, Array, Floats
from skhff.signal.waves import fourier_sums

STEP = 0.25  # cycles a record; half a step off, a line loses 5% of its power
MOST_CYCLES = 1_000_000  # in the range searched, unless there are more samples than this
_ALIKE = 2  # lines of the grid that count as one; white noise then alarms as in the slow range
_LEVEL_REACH = 1.5  # the background is checked from f / 1.5 to f * 1.5
_LEVEL_CLIP = 5.0  # so that a line does not raise its own background much
_PEAKS = 25
_LEAST_G = 2.0  # a line is presumed to hold at least twice the noise's variance


@dataclass(frozen=True, eq=False)
class Periodogram:
    """For noise that `whiten` makes white, with a level fitted at every frequency too.

    With u the transform of the signal times the precision, a line explains
    ``(own * abs(u)**2 - real(cross * u**2))``.
    """

    clock: Floats
    whiten: sparse.csr_array
    level: Floats
    cycles: Floats
    own: Floats
    cross: Array

    def white(self, y: Floats) -> Floats:
        whitened = self.whiten @ y
        return whitened - np.multiply.outer(self.level, self.level @ whitened)

    def explained(self, whitened: Floats) -> Floats:
        """Of each row of whitened samples, by each line."""
        weighted = np.ascontiguousarray((self.whiten.T @ whitened.T).T)
        u = fourier_sums(self.clock, weighted, self.cycles[0], STEP, self.cycles.size)
        real, imag = u.real, u.imag
        own, cross = self.own, self.cross
        return real * (real * (own - cross.real) + imag * (2 * cross.imag)) + imag**2 * (
            own + cross.real
        )

    @property
    def price(self) -> Floats:
        """Minus the log of each line's share of a prior of 1 / frequency."""
        return np.log(self.cycles * (1 / self.cycles).sum() / min(_ALIKE, self.cycles.size))


def make_periodogram(
    clock: Floats, whiten: sparse.csr_array, low: float, high: float
) -> Periodogram:
    count = 1 + math.floor((high - low) / STEP + 1e-9)

    def sums(at: Floats, values: Floats) -> Array:
        return fourier_sums(at, values, low, STEP, count)

    precision = sparse.triu(whiten.T @ whiten, format="coo")
    one, other = clock[precision.row], clock[precision.col]
    entries = precision.data * np.where(precision.row == precision.col, 1, 2)
    level = whiten @ np.ones(clock.size)
    level /= np.linalg.norm(level)
    mean = sums(clock, whiten.T @ level)
    norm = sums(other - one, entries).real - np.abs(mean) ** 2
    pseudo = sums(other + one, entries) - mean**2
    norm = np.maximum(norm, np.abs(pseudo)) + 1e-6 * np.abs(entries).sum()  # an exact alias of 0
    determinant = (norm**2 - np.abs(pseudo) ** 2) / 2
    cycles = low + STEP * np.arange(count)
    return Periodogram(
        clock, whiten, level, cycles, norm / determinant, pseudo.conj() / determinant
    )


def _gain(squares: Array | float, explained: Array, dof: int, floor: float = 0.0) -> Array:
    """The log Bayes factor of a line that explains so much of the `squares` of white numbers.

    Their variance is unknown, but at least `floor`. The line has Zellner's prior, with g = F - 1.
    """

    def likelihood(total: Array | float) -> Array:
        variance = np.maximum(total / dof, floor)
        return -0.5 * (dof * np.log(variance) + total / variance)

    left = np.maximum(squares - explained, EPS * squares)
    g = np.maximum(explained / (2 * np.maximum(left / dof, floor)) - 1, _LEAST_G)
    return likelihood(left + explained / (1 + g)) - likelihood(squares) - np.log1p(g)


def weigh_lines(periodogram: Periodogram, y: Floats, floor: float, caps: Floats | None) -> Floats:
    """The evidence of each line. `floor` is the least variance, and `caps` the most explained."""
    whitened = periodogram.white(y)
    squares, explained = float(whitened @ whitened), periodogram.explained(whitened)
    usual = 2 * max(squares / (y.size - 1), floor)
    level = _local_level(explained / usual, periodogram.cycles)
    explained = np.minimum(explained, squares if caps is None else caps) / level
    return _gain(squares, explained, y.size - 1, floor) - periodogram.price


def _local_level(power: Floats, cycles: Floats) -> Floats:
    """The mean power around each line, where it is surely above the background's 1."""
    sums = np.append(0.0, np.minimum(power, _LEVEL_CLIP).cumsum())
    low = np.searchsorted(cycles, cycles / _LEVEL_REACH)
    high = np.searchsorted(cycles, cycles * _LEVEL_REACH, "right")
    mean = (sums[high] - sums[low]) / (high - low)
    sure = np.maximum(mean * (1 - 0.5 / np.sqrt(1 + STEP * (high - low))), 1)
    return sure if power.size > 1 else np.ones(1)


def scan_white(periodogram: Periodogram, normals: Floats) -> tuple[Floats, Floats, Floats]:
    """The evidence, cycles and power of the best line in each row of white noise."""
    normals = normals - np.outer(normals @ periodogram.level, periodogram.level)
    squares = (normals**2).sum(axis=1, keepdims=True)
    explained, price = periodogram.explained(normals), periodogram.price
    # The price changes slowly, so each stretch of lines needs only its highest.
    starts = np.unique(np.searchsorted(price, np.arange(price[0], price[-1] + 1e-9, 0.05)))
    starts = starts[starts < price.size]
    tops = np.maximum.reduceat(explained, starts, axis=1)
    evidence = _gain(squares, tops, normals.shape[1] - 1) - price[starts]
    best = np.arange(len(normals)), evidence.argmax(axis=1)
    return evidence[best], periodogram.cycles[starts[best[1]]], tops[best] / 2


def highest_peaks(evidence: Floats, cycles: Floats) -> Floats:
    """The cycles of the best separate lines."""
    padded = np.pad(evidence, 1, constant_values=-np.inf)
    tops = np.flatnonzero((evidence >= padded[:-2]) & (evidence > padded[2:]))
    tops = tops[np.argsort(-evidence[tops], kind="stable")[:_PEAKS]]
    return cycles[tops[evidence[tops] >= min(evidence.max(), 0.3 * evidence.max()) - 3]]
