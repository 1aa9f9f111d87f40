"""Complex sinusoids on a clock, as columns for least squares."""

from itertools import pairwise

import numpy as np

from skhff._base import Array, Floats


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
