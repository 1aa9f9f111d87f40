"""Undo what a stray of the times from their grid has done to the values."""

from dataclasses import replace

import numpy as np

from skhff.noise.spectrum import fit_background, power_of, transform
from skhff.paper.trend import join_ends
from skhff.signal.gaps import bridged
from skhff.signal.record import Record

_NEGLIGIBLE = 1e-6  # of a step
_SLOPE_WIDTH = 2.0  # samples; the slope is then smooth beside the noise


def at_even_times(record: Record) -> Record:
    """The values as they would have been on the grid.

    Times that were only rounded when they were written change no value. A clock that truly
    strays adds its stray times the slope, which repeats if the stray does, and would pass for a
    rhythm. The values say which it was: the share of that term is fitted.
    """
    stray = record.stray
    if stray is None or np.abs(stray).max() < _NEGLIGIBLE:
        return record
    from scipy.ndimage import gaussian_filter1d

    scale = float(np.ptp(y := bridged(record.y)))
    y = (y - y[0]) / scale
    term = stray * gaussian_filter1d(np.gradient(y), _SLOPE_WIDTH)
    signal, made = transform(join_ends(y)), transform(join_ends(term))
    share = 0.0
    for _ in range(2):  # at first the term itself is taken for noise, and so weighs too little
        weighted = (made.conj() / fit_background(power_of(signal - share * made)))[1:]
        share = float((weighted @ signal[1:]).real / ((weighted @ made[1:]).real + 1e-300))
    return replace(record, y=record.y - np.clip(share, 0, 1) * scale * term)
