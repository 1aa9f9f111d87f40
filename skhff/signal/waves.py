"""Complex sinusoids on a clock, as columns for least squares and as sums."""

from itertools import pairwise

import numpy as np

from skhff._base import EPS, Array, Floats


def sinusoids(clock: Floats, first: float, step: float, count: int) -> Array:
    """A column for each of `count` frequencies, with phase 0 in mid-record."""
    angle, turns = 2j * np.pi * (clock - 0.5), np.empty((count, clock.size), complex)
    turns[:1] = np.exp(first * angle)
    turn = turns[0] if step == first or count < 2 else np.exp(step * angle)
    for last, row in pairwise(turns):
        np.multiply(last, turn, out=row)
    return turns.T


def as_pair(wave: Array) -> Floats:
    """The real and the imaginary part of each complex column, side by side."""
    return np.ascontiguousarray(wave).view(np.float64).reshape(len(wave), -1)


def fourier_sums(clock: Floats, values: Array, first: float, step: float, count: int) -> Array:
    """``sum(values * exp(2j * pi * f * clock))`` over the last axis, at `count` frequencies."""
    import finufft

    centred = values * np.exp(2j * np.pi * (first + count // 2 * step) * clock)
    angles = (2 * np.pi * step * clock + np.pi) % (2 * np.pi) - np.pi
    accuracy = 1e-6 if np.ndim(values) > 1 else 1e-11  # rows are only compared
    accuracy = max(accuracy, 4 * count * EPS)  # the angles hold no more digits
    sums: Array = finufft.nufft1d1(angles, centred, count, eps=accuracy, nthreads=1)
    return sums
