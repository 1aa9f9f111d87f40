"""Recognise input that was detrended, high-passed or differentiated before it reached the test.

Such input has a hole at low frequencies, and a hole followed by noise is a rise in the spectrum.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import gammainc

from skhff._base import Floats, Ints, Mask
from skhff.noise.slope_filters import SlopeFilter, slope_filters
from skhff.noise.spectrum import (
    detrending_reach,
    fit_background,
    power_of,
    remove_end_leak,
    transform,
    typical,
)
from skhff.paper.trend import remove_line

_TREND_SHARES = np.array([0.05, 0.1, 0.2, 0.3, 0.45])  # of the spectrum, which a trend may fill
_DIFFERENCED = 4.0  # in log likelihood; white noise gains so much in under 1 of 100 records
_BANDS, _EXPLAINED = 10, 0.8  # a resonance or a line gains far more from free bands
_FLOOR = 0.02  # of a difference's highest power; leaks and later rounding fill its zeros so far
_LINE = 7.0  # times the noise's power; a taller bin counts no more, so no rhythm decides


@dataclass(frozen=True)
class Hole:
    """The bin below which the input came high-passed, or 0, and whether a trend's fit did it.

    If its noise is that of a derivative, it is `differenced`, and the hole reaches to the top.
    If the derivative was a smoothed one, `slope` is its filter.
    """

    reach: int
    detrended: bool
    differenced: bool
    slope: SlopeFilter | None


def find_holes(y: Floats, steps: Floats) -> list[Hole]:
    """One for each row, which was rounded to its step."""
    flat = remove_line(y)
    flat /= (scales := np.abs(flat).max(axis=1))[:, None]
    power = power_of(remove_end_leak(transform(flat), y.shape[1], terms=1))
    slopes = slope_filters(flat, steps / scales)
    differenced = was_differenced(power, y.shape[1]) | list(map(bool, slopes))
    reaches = np.maximum(hole_reach(power), differenced * power.shape[1])
    rows = zip(
        flat, reaches.tolist(), was_detrended(y).tolist(), differenced.tolist(), slopes, strict=True
    )
    return [
        Hole(max(reach, detrending_reach(row)) if detrended else reach, detrended, rises, slope)
        for row, reach, detrended, rises, slope in rows
    ]


def was_differenced(power: Floats, n: int) -> Mask:
    """Whether a row's noise is like a plain or a central difference of white noise.

    The trend of a rate, such as one peak, fills the slow end, so that no hole shows there. Beyond
    it, a difference must beat the never-rising spectrum, and explain most of what free bands do.
    """
    size, plain = power.shape[1], _misfit(power, fit_background(power))
    starts, gains = np.ceil(_TREND_SHARES * size).astype(np.int64).tolist(), []
    shapes = np.sin(np.outer([1, 2], np.pi * np.arange(size) / n)) ** 2 + _FLOOR
    for start in starts:
        own, shape = power[:, None, start:], shapes[:, start:]
        misfit = _misfit(own, _level(own / shape) * shape)
        gains.append((plain[:, None, start:] - misfit).sum(axis=2).max(axis=1))
    if not (found := np.array(gains) > _DIFFERENCED).any():
        return np.zeros(len(power), bool)
    bands = np.array_split(power, min(_BANDS, size), axis=1)
    free = plain - np.hstack([_misfit(band, _level(band)) for band in bands])
    most = np.array([free[:, start:].sum(axis=1) for start in starts]) - _BANDS / 2
    return np.asarray((found & (gains > _EXPLAINED * most)).any(axis=0))


def _level(power: Floats) -> Floats:
    """The mean of each row, which a few lines do not lift."""
    count = power.shape[-1]
    rough = np.exp(np.log(power + 1e-300).sum(-1, keepdims=True) / count + np.euler_gamma)
    return np.asarray(np.minimum(power, _LINE * rough).sum(-1, keepdims=True) / count + 1e-300)


def _misfit(power: Floats, expected: Floats) -> Floats:
    """Whittle's, bin by bin."""
    return np.asarray(np.log(expected) + np.minimum(power / expected, _LINE))


def was_detrended(y: Floats) -> Mask:
    """Whether a row's slope vanishes, as in the residual of any least-squares trend."""
    n, centred = y.shape[1], y - y.mean(axis=1, keepdims=True)
    moment = (np.linspace(-1, 1, n) * centred).sum(axis=1)
    return np.asarray(np.abs(moment) < 1e-6 * np.abs(centred).sum(axis=1) / n**0.5)


def hole_reach(power: Floats) -> Ints:
    """The bin where a hole under the bulk of a row's spectrum surely ends; 0 without a hole."""
    level = np.array([[typical(row)] for row in power[:, 1:]])
    counts = 2 ** np.arange(2, max(3, int(np.log2(power.shape[1]))))
    sums = np.cumsum(power[:, 1 : counts[-1] + 1], axis=1)[:, counts - 1] / (level + 1e-300)
    deep = (sums < 0.5 * counts) & (gammainc(counts, sums) < 1e-4)
    return np.asarray(4 * (counts * deep).max(axis=1))


def fill_hole(power: Floats, reach: int) -> Floats:
    """Raise each bin below `reach` to the highest broad level at any higher frequency."""
    edges = [1]
    while edges[-1] < min(1.5 * reach, power.size):
        edges.append(edges[-1] + max(16, edges[-1] // 2))
    bands = [power[start:stop] for start, stop in pairwise(edges)]
    levels = np.array([typical(band) for band in bands])
    envelope = np.repeat(np.maximum.accumulate(levels[::-1])[::-1], np.diff(edges))
    stop = min(reach, power.size)
    filled = power.copy()
    filled[1:stop] = np.maximum(power[1:stop], envelope[: stop - 1])
    return filled
