"""The weight of each sample, by its error bar and by the scatter that the samples show."""

from itertools import permutations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from skhff._base import Floats, Mask
from skhff.noise.spectrum import fit_background, power_of, weighed
from skhff.signal.record import Record

_ORDER = 3  # third differences ignore a parabola, and nearly all of a slow oscillation
_INFORMATION = 0.43  # independent values a third difference of white noise: 1 / sum of rho**2
_UNTIE = 1e-6  # of a mean step; two samples at one time then give their plain difference
_SCATTERS = np.array([0, 0.1, 0.5, 2, 10])  # in units of the median stated variance
_SCATTER_PRICE = 2.0
# Of the median variance, added to each. A sample then weighs at most as much as 50 usual ones, so
# one error bar that is far too small cannot take over.
_LEAST_SCATTER = 0.02


def _differences(y: Floats, clock: Floats) -> tuple[Floats, Floats]:
    """What a parabola cannot explain of each four samples, and the weights that give it."""
    count, clock = y.size - _ORDER, clock * y.size + _UNTIE * np.arange(y.size)
    factors = np.ones((_ORDER + 1, count))
    for i, j in permutations(range(_ORDER + 1), 2):
        factors[i] /= clock[i : i + count] - clock[j : j + count]
    return (factors * sliding_window_view(y, count)).sum(axis=0), factors


def _with_scatter(y: Floats, clock: Floats, stated: Floats) -> Floats:
    """The variances that error bars state, plus as much even scatter as the samples call for."""
    values, factors = _differences(y, clock)
    own = (factors**2 * sliding_window_view(stated, values.size)).sum(axis=0)
    variances = own + np.outer(_SCATTERS, (factors**2).sum(axis=0))
    misfit = values.size * np.log((values**2 / variances).sum(axis=1) + 1e-300)
    misfit += np.log(variances).sum(axis=1)
    return (
        stated + _SCATTERS[np.argmin(_INFORMATION * misfit / 2 + _SCATTER_PRICE * (_SCATTERS > 0))]
    )


def stated_weights(error: Floats) -> Floats:
    """By error bars with a median of 1."""
    return 1 / (error**2 + _LEAST_SCATTER)


def sample_weights(record: Record) -> Floats:
    """Of the samples that exist, with a median of 1."""
    present = record.present
    if record.error is None:
        return np.broadcast_to(1.0, int(present.sum()))
    y = record.y[present] - record.y[present][0]
    stated = 1 / stated_weights(record.error[present])
    variance = _with_scatter(y / np.abs(y).max(), record.clock[present], stated)
    return np.median(variance) / variance


def weighed_noise(residual: Floats, weights: Floats, gaps: Mask) -> Floats:
    """So that its spectrum is the weighted one."""
    factors, size = np.ones(residual.size), np.abs(residual).max() + 1e-300
    factors[~gaps] = weights / weights.mean()
    spectrum = fft.rfft(residual / size)
    spectrum = weighed(spectrum, fit_background(power_of(spectrum)), factors)
    return size * fft.irfft(spectrum, residual.size)
