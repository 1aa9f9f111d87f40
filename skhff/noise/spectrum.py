"""The noise's spectrum: its never-rising background, the leak of the ends, holes at the slow end.

Power is ``abs(rfft(x))**2 / n`` throughout, so that white noise has its variance in every bin.
"""

from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.optimize import isotonic_regression

from skhff._base import Array, Floats, Ints

_PEAK_CLIP = 7.0  # noise passes this many times its mean in one bin of a thousand


def power_of(spectrum: Array) -> Floats:
    return spectrum.real**2 + spectrum.imag**2


def transform(x: Array) -> Array:
    """The orthonormal DFT along the last axis."""
    return fft.rfft(x, norm="ortho")


def fast_level(power: Floats) -> float:
    """The mean power in the upper half of the spectrum, by its median."""
    return float(np.median(power[power.size // 2 :]) / np.log(2))


@lru_cache(maxsize=8)
def _bands(size: int) -> tuple[Ints, Ints, Floats]:
    """Quarter-octave bands of bins 1 to size - 1: starts, widths and log centres."""
    count = int(4 * np.log2(size)) + 2
    edges = np.unique(np.geomspace(1, size, count).round().astype(np.int64))
    return edges[:-1], np.diff(edges), np.log((edges[:-1] + edges[1:] - 1) / 2)


def fit_background(power: Floats) -> Floats:
    """A never-rising mean of the periodogram, which narrow peaks do not lift."""
    starts, widths, centres = _bands(power.size)
    power = power + 1e-30
    logs = np.add.reduceat(np.log(power), starts) / widths + np.euler_gamma
    rough = np.exp(isotonic_regression(logs, weights=widths, increasing=False).x)
    clipped = np.minimum(power[1:], np.repeat(_PEAK_CLIP * rough, widths))
    means = np.add.reduceat(clipped, starts - 1) / widths
    levels = isotonic_regression(means, weights=widths, increasing=False).x
    bins = np.log(np.maximum(np.arange(power.size), 1))
    return np.exp(np.interp(bins, centres, np.log(np.maximum(levels, 1e-30))))


@lru_cache(maxsize=2)
def end_shapes(n: int) -> Array:
    """The spectra of a jump in value, in slope and in curvature between the two ends."""
    t = (np.arange(n) - (n - 1) / 2) / n
    shapes = transform(np.array([t, t**2, t**3 - t / 4]))
    shapes[:, 0] = 0
    return shapes


def remove_end_leak(spectrum: Array, n: int, terms: int) -> Array:
    """Subtract the tails that mismatched ends add to every bin, fitted against the background.

    One term is the line between the ends; the next ones match slope and curvature too.
    """
    shapes = end_shapes(n)[:terms]
    for _ in range(min(terms, 2)):  # a large leak is itself the first background
        weights = fit_background(power_of(spectrum)) ** -0.5
        design = (shapes * weights).view(np.float64)
        target = (spectrum * weights).view(np.float64)
        gram, moments = np.einsum("ik,jk", design, design), np.einsum("ik,k", design, target)
        norms = np.sqrt(np.diag(gram))
        fit = np.linalg.lstsq(gram / np.outer(norms, norms), moments / norms, rcond=1e-12)[0]
        spectrum = spectrum - np.einsum("i,ik", fit / norms, shapes)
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
