"""Recognise input that was detrended or high-passed before it reached the test.

Such input has a hole at low frequencies, and a hole followed by noise is a rise in the spectrum.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import gammainc

from skhff._base import Floats, Ints, Mask
from skhff.noise.spectrum import detrending_reach, power_of, remove_end_leak, transform, typical
from skhff.paper.trend import remove_line


@dataclass(frozen=True)
class Hole:
    """The bin below which the input came high-passed, or 0, and whether a trend's fit did it."""

    reach: int
    detrended: bool


def find_holes(y: Floats) -> list[Hole]:
    """One for each row."""
    flat = remove_line(y)
    flat /= np.abs(flat).max(axis=1, keepdims=True)
    reaches = hole_reach(power_of(remove_end_leak(transform(flat), y.shape[1], terms=1)))
    return [
        Hole(max(reach, detrending_reach(row)) if detrended else reach, detrended)
        for row, reach, detrended in zip(
            flat, reaches.tolist(), was_detrended(y).tolist(), strict=True
        )
    ]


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
