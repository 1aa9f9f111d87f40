"""The noise's spectrum: its never-rising background, the leak of the ends, holes at the slow end.

Power is ``abs(rfft(x))**2 / n`` throughout, so that white noise has its variance in every bin.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints, kernel

_TINY = 1e-30
_PEAK_CLIP = 7.0  # noise passes this many times its mean in one bin of a thousand


def power_of(spectrum: Array) -> Floats:
    return spectrum.real**2 + spectrum.imag**2


def transform(x: Array) -> Array:
    """The orthonormal DFT along the last axis."""
    return fft.rfft(x, norm="ortho")


def median(values: Floats) -> float:
    """The upper median, at a tenth of the cost of `np.median` on short arrays."""
    return float(np.partition(values, values.size // 2)[values.size // 2])


def typical(power: Floats) -> float:
    """The mean of noise power, by its median."""
    return median(power) / math.log(2)


def fast_level(power: Floats) -> float:
    """The mean noise power in the upper half of the spectrum."""
    return typical(power[power.size // 2 :])


@lru_cache(maxsize=8)
def _bands(size: int) -> tuple[Ints, Floats]:
    """The edges of quarter-octave bands of bins 1 to size - 1, and the log of every bin."""
    edges = np.geomspace(1, size, int(4 * np.log2(size)) + 2).round().astype(np.int64)
    return np.unique(edges), np.log(np.maximum(np.arange(size), 1))


def fit_background(power: Floats) -> Floats:
    """A never-rising mean of the periodogram, which narrow peaks do not lift."""
    return _fit_background(power, *_bands(power.size))


@kernel
def _fit_background(power: Floats, edges: Ints, log_bins: Floats) -> Floats:
    """Geometric means give a rough level; means clipped at a multiple of it give the fit."""
    count = edges.size - 1
    levels = np.zeros(count)
    for band in range(count):
        for k in range(edges[band], edges[band + 1]):
            levels[band] += math.log(power[k] + _TINY) + np.euler_gamma
    _pool_rises(levels, edges)
    for band in range(count):
        clip, total = _PEAK_CLIP * math.exp(levels[band]), _TINY
        for k in range(edges[band], edges[band + 1]):
            total += min(power[k], clip)
        levels[band] = total
    _pool_rises(levels, edges)
    fit, k = np.empty(power.size), 0
    for band in range(count - 1):  # straight lines between the bands' centres, on log axes
        left, right = edges[band] + edges[band + 1] - 1, edges[band + 1] + edges[band + 2] - 1
        slope = math.log(levels[band + 1] / levels[band]) / math.log(right / left)
        origin = math.log(left / 2)
        while 2 * k <= right:
            fit[k] = levels[band] * (math.exp(slope * (log_bins[k] - origin)) if slope else 1.0)
            k += 1
    for rest in range(k, power.size):
        fit[rest] = levels[count - 1]
    return fit


@kernel
def _pool_rises(values: Floats, edges: Ints) -> None:
    """Turn the bands' sums into their decreasing isotonic means, in place.

    SciPy has this regression, but calling it holds the GIL for a tenth of a short signal's fit.
    """
    sums, firsts = np.empty(values.size), np.empty(values.size + 1, np.int64)
    blocks = 0
    for band in range(values.size):
        sums[blocks], firsts[blocks] = values[band], band
        while blocks > 0:
            here, before = edges[firsts[blocks]], edges[firsts[blocks - 1]]
            if sums[blocks] / (edges[band + 1] - here) <= sums[blocks - 1] / (here - before):
                break
            blocks -= 1
            sums[blocks] += sums[blocks + 1]
        blocks += 1
    firsts[blocks] = values.size
    for block in range(blocks):
        for band in range(firsts[block], firsts[block + 1]):
            values[band] = sums[block] / (edges[firsts[block + 1]] - edges[firsts[block]])


@lru_cache(maxsize=2)
def end_shapes(n: int) -> Array:
    """The spectra of a jump in value, in slope and in curvature between the two ends."""
    t = (np.arange(n) - (n - 1) / 2) / n
    shapes = transform(np.array([t, t**2, t**3 - t / 4]))
    shapes[:, 0] = 0
    return shapes


def remove_end_leak(spectrum: Array, n: int, terms: int) -> Array:
    """Subtract the tails that mismatched ends add to every bin, fitted against the background.

    One term is the line between the ends; with two, the slopes are matched too.
    """
    shapes = end_shapes(n)[:terms]
    for _ in range(terms):  # a large leak is itself the first background
        weighted = shapes.conj() / fit_background(power_of(spectrum))
        # One shape is odd in time and the other even, so each can be fitted alone.
        fit = (weighted * spectrum).real.sum(axis=1) / (weighted * shapes).real.sum(axis=1)
        spectrum = spectrum - np.einsum("i,ik", fit, shapes)
    return spectrum


def detrending_reach(residual: Floats) -> int:
    """The first bin that detrending has left untouched, whichever filter did it.

    Summing twice weighs each bin by 1 / k**2, so the double sum of a residual is dominated by the
    slowest components that the filter left in it. The filter's reach is taken to end where all
    faster components together make a twentieth of that sum's height.
    """
    n = residual.size
    spectrum = fft.rfft(residual)[1:]
    omega = 2 * np.pi * np.arange(1, spectrum.size + 1) / n
    tail = np.cumsum((2 * power_of(spectrum) / (n * omega**2) ** 2)[::-1])
    return 1 + int(np.count_nonzero(tail > tail[-1] / 15**2))
