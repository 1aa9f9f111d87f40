"""Fill gaps, in the signal and in its replicates alike."""

import numpy as np

from skhff._base import Array, Mask


def fill_gaps(rows: Array, gaps: Mask) -> None:
    """Bridge the gaps of every row with straight lines, in place; the ends are held constant."""
    if not gaps.any():
        return
    known, lost = np.flatnonzero(~gaps), np.flatnonzero(gaps)
    for row in np.atleast_2d(rows):
        row[lost] = np.interp(lost, known, row[known])
