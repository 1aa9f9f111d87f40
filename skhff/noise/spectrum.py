"""The noise's spectrum: its never-rising background, the leak of the ends, holes at the slow end.

Power is ``abs(rfft(x))**2 / n`` throughout, so that white noise has its variance in every bin.
The background and the leak are of a spectrum, or of each in a stack.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter

from skhff._base import Array, Floats, Ints
from skhff.signal.stacks import column, interp

FINE = 4
_SHORT = 10_000  # samples; the rows of a batch then share what depends on their length alone
_TINY = 1e-30
_LINE, _NEAR = 12.0, 41  # times the median power of so many bins: noise has it in 1 of 4,000
_PEAK_CLIP = 7.0  # noise passes this many times its mean in one bin of a thousand


def power_of(spectrum: Array) -> Floats:
    return spectrum.real**2 + spectrum.imag**2


def transform(x: Array) -> Array:
    """The orthonormal DFT along the last axis."""
    return fft.rfft(x, norm="ortho")


def fine_power(x: Floats) -> Array:
    """The power of a signal of moderate size at `FINE` frequencies a bin, in single precision."""
    return power_of(fft.rfft(x.astype(np.float32), FINE * x.size)) / x.size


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
def _bands(size: int) -> tuple[Ints, Ints, Floats, Floats]:
    """Quarter octaves of bins 1 to size - 1: their starts, widths and log centres; and log bins."""
    edges = np.geomspace(1, size, int(4 * np.log2(size)) + 2).round().astype(np.int64)
    edges = np.unique(edges)
    centres = np.log((edges[:-1] + edges[1:] - 1) / 2)
    return edges[:-1] - 1, np.diff(edges), centres, np.log(np.maximum(np.arange(size), 1))


def fit_background(power: Floats) -> Floats:
    """A never-rising mean of the periodogram, which narrow peaks do not lift.

    Geometric means of bands give a rough level; means clipped at a multiple of it give the fit,
    which runs straight between the bands' centres on log axes.
    """
    starts, widths, centres, log_bins = _bands(power.shape[-1])
    power = power[..., 1:]
    rough = _never_rising(np.add.reduceat(np.log(power + _TINY), starts, -1), widths)
    most = (_PEAK_CLIP * np.exp(rough + np.euler_gamma)).repeat(widths, -1)
    levels = _never_rising(np.add.reduceat(np.minimum(power, most), starts, -1), widths)
    return np.exp(interp(log_bins, centres, np.log(levels + _TINY)))


def _never_rising(sums: Floats, widths: Ints) -> Floats:
    """The isotonic regression of the bands' means, by its min-max formula, which takes a stack.

    A band has the least, over the starts up to it, of the highest mean that reaches it from there.
    """
    later, spans, barred = _spans(tuple(widths.tolist()))
    means = (np.ascontiguousarray(np.atleast_2d(sums).T) * later).cumsum(axis=1) / spans
    highest = np.maximum.accumulate(means[:, ::-1], axis=1)[:, ::-1]
    return np.ascontiguousarray((highest + barred).min(axis=0).T).reshape(sums.shape)


@lru_cache(maxsize=8)
def _spans(widths: tuple[int, ...]) -> tuple[Floats, Floats, Floats]:
    """By first band and last: 1 if they are in order, the bins between them, and else infinity."""
    later = np.triu(np.ones((len(widths),) * 2))[..., None]
    return later, np.maximum((later * column(widths)).cumsum(axis=1), 1), np.where(later, 0, np.inf)


def _end_shapes(n: int, terms: int) -> Array:
    """The spectra of a jump in value and in slope between the two ends."""
    return (_remembered_shapes if n <= _SHORT else _shapes)(n, terms)


def _shapes(n: int, terms: int) -> Array:
    t = (np.arange(n) - (n - 1) / 2) / n
    shapes = transform(np.array([t, t**2][:terms]))
    shapes[:, 0] = 0
    return shapes


_remembered_shapes = lru_cache(maxsize=8)(_shapes)


def remove_end_leak(spectrum: Array, n: int, terms: int) -> Array:
    """Subtract the tails that mismatched ends add to every bin, fitted against the background.

    One term is the line between the ends; with two, the slopes are matched too.
    """
    shapes = _end_shapes(n, terms)
    for _ in range(terms):  # a large leak is itself the first background
        weighted = shapes.conj() / fit_background(power_of(spectrum))[..., None, :]
        # One shape is odd in time and the other even, so each can be fitted alone.
        fit = (weighted * spectrum[..., None, :]).real.sum(-1) / (weighted * shapes).real.sum(-1)
        spectrum = spectrum - (column(fit) * shapes).sum(axis=-2)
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


def weighed(spectrum: Array, background: Floats, weights: Floats) -> Array:
    """With each sample times its weight. It is whitened meanwhile, or slow noise would leak up."""
    colour = np.sqrt(background)
    return fft.rfft(fft.irfft(spectrum / colour, weights.size) * weights) * colour


def noise_sigma(left: Floats) -> Floats:
    """The spread of each row of residuals, without the lines of any rhythm that is still in it."""
    n, left = left.shape[1], left - left.mean(axis=1, keepdims=True)
    sigma: Floats = left.std(axis=1)
    if n < 2 * _NEAR:
        return sigma
    powers = power_of(fft.rfft(left * np.sin(np.linspace(0, np.pi, n + 2)[1:-1]))) + 1e-300
    for row, power in enumerate(powers):
        usual = median_filter(power, _NEAR, mode="mirror")
        if (lines := power > _LINE * usual).any():
            power[lines] = usual[lines] / np.log(2)
            sigma[row] = np.sqrt(2 * power.mean() / n)
    return sigma
