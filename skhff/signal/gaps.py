"""Fill gaps, in the signal and in its simulations alike."""

import numpy as np

from skhff._base import Array, Floats, Mask


def fill_gaps(rows: Array, gaps: Mask) -> None:
    """Bridge the gaps of every row with straight lines, in place; the ends are held constant."""
    if not gaps.any():
        return
    known, lost = np.flatnonzero(~gaps), np.flatnonzero(gaps)
    for row in np.atleast_2d(rows):
        row[lost] = np.interp(lost, known, row[known])


def unpadded(y: Floats) -> slice:
    """From the first value to the last: the NaN beyond them only pad a shorter row."""
    present = np.flatnonzero(~np.isnan(y))
    return slice(int(present[0]), int(present[-1]) + 1) if present.size else slice(0, y.size)


def bridged(y: Floats) -> Floats:
    """A copy with its NaN filled, row by row."""
    rows = np.atleast_2d(y := y.copy())
    fill_own_gaps(rows, np.isnan(rows))
    return y


def fill_own_gaps(rows: Floats, gaps: Mask) -> None:
    """As `fill_gaps`, where each row has gaps of its own."""
    for k in np.flatnonzero(gaps.any(axis=1)):
        fill_gaps(rows[k], gaps[k])


def filling_error(filled: Floats, gaps: Mask) -> Floats:
    """A likeness of the error that filling made: the same gaps, two samples on, filled again.

    A straight bridge cuts the corner of a curve, so evenly spaced gaps leave a periodic error.
    """
    again = filled.copy()
    fill_gaps(again, np.append([False, False], gaps[:-2]) & (np.arange(gaps.size) < gaps.size - 1))
    return filled - again


def filling_gain(gaps: Mask) -> float:
    """By how much filling raises the slow power of white noise.

    A sample then stands for its share of the gaps beside it. Only the short gaps count: a long
    one adds power at the very slowest frequencies alone.
    """
    if not gaps.any():
        return 1.0
    shares = np.minimum(np.gradient(np.flatnonzero(~gaps).astype(float)), 4)
    return max(1.0, float((shares**2).sum() / gaps.size))
