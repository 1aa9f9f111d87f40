"""Complex sinusoids on a clock, as columns for least squares and as sums."""

import math

import numpy as np

from skhff._base import EPS, Array, Floats

_DIRECT = 1_000_000  # products; so many cost no more than the fast transform's set-up


def sinusoids(clock: Floats, first: float, step: float, count: int) -> Array:
    """A column for each of `count` frequencies, with phase 0 in mid-record."""
    start = np.exp(first * (angle := 2j * np.pi * (clock - 0.5)))
    return powers_of(start, start if step == first or count < 2 else np.exp(step * angle), count).T


def powers_of(start: Array | float, turn: Array, count: int) -> Array:
    """A row for each of so many powers of `turn`, times `start`. Each round doubles them."""
    rows, done = np.empty((count, *turn.shape), complex), 1
    rows[:1] = start
    while done < count:
        more = min(done, count - done)
        np.multiply(rows[:more], turn, out=rows[done : done + more])
        done, turn = done + more, turn * turn
    return rows


def as_pair(wave: Array) -> Floats:
    """The real and the imaginary part of each complex column, side by side."""
    return np.ascontiguousarray(wave).view(np.float64).reshape(len(wave), -1)


def fourier_sums(clock: Floats, values: Array, first: float, step: float, count: int) -> Array:
    """``sum(values * exp(2j * pi * f * clock))`` over the last axis, at `count` frequencies."""
    if np.size(values) * count <= _DIRECT:  # as a product of coarse steps and fine ones
        fine = math.isqrt(count - 1) + 1
        angle = 2j * np.pi * clock
        coarse = powers_of(np.exp(first * angle), np.exp(fine * step * angle), -(-count // fine))
        table = (values[..., None, :] * coarse) @ powers_of(1, np.exp(step * angle), fine).T
        return np.asarray(table.reshape(*values.shape[:-1], -1)[..., :count])
    import finufft

    centred = values * np.exp(2j * np.pi * (first + count // 2 * step) * clock)
    angles = (2 * np.pi * step * clock + np.pi) % (2 * np.pi) - np.pi
    accuracy = 1e-6 if np.ndim(values) > 1 else 1e-11  # rows are only compared
    accuracy = max(accuracy, 4 * count * EPS)  # the angles hold no more digits
    sums: Array = finufft.nufft1d1(angles, centred, count, eps=accuracy, nthreads=1)
    return sums
