"""Recognise input that was detrended or high-passed before it reached the test.

Such input has a hole at low frequencies, and a hole followed by noise is a rise in the spectrum.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import gammainc

from skhff._base import Floats
from skhff.noise.spectrum import detrending_reach, power_of, remove_end_leak, transform, typical
from skhff.paper.trend import remove_line


@dataclass(frozen=True)
class Hole:
    """The bin below which the input came high-passed, or 0, and whether a trend's fit did it."""

    reach: int
    detrended: bool


def find_hole(y: Floats) -> Hole:
    flat = remove_line(y)
    flat /= np.abs(flat).max()
    spectrum = remove_end_leak(transform(flat), y.size, terms=1)
    reach, detrended = hole_reach(power_of(spectrum)), was_detrended(y)
    return Hole(max(reach, detrending_reach(flat)) if detrended else reach, detrended)


def was_detrended(y: Floats) -> bool:
    """Whether the slope vanishes, as in the residual of any least-squares trend."""
    centred = y - y.mean()
    moment = (np.linspace(-1, 1, y.size) * centred).sum()
    return bool(abs(moment) < 1e-6 * np.abs(centred).sum() / y.size**0.5)


def hole_reach(power: Floats) -> int:
    """The bin where a hole under the bulk of the spectrum surely ends; 0 without a hole."""
    level = typical(power[1:])
    counts = 2 ** np.arange(2, max(3, int(np.log2(power.size))))
    sums = np.cumsum(power[1 : counts[-1] + 1])[counts - 1] / (level + 1e-300)
    deep = (sums < 0.5 * counts) & (gammainc(counts, sums) < 1e-4)
    return 4 * int(counts[deep].max()) if deep.any() else 0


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
