"""Where the noise is louder, and where the trend may break."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from skhff._base import Floats
from skhff.model.kalman import SPAN
from skhff.model.samples import Samples
from skhff.signal.stacks import column, interp

_A_CELL, _MOST_CELLS = 6, 512  # samples at the least, and cells
_SPREAD_PRICE = 6.0  # log likelihood, for a variance that changes in time
_QUIETEST = 1e-3  # of the usual variance; a silent stretch must not outweigh all the rest
_UNUSUAL = 3.0  # times the usual mean over a period; noise seldom gets there
_AROUND = 5  # periods
_FALL, _DWARFS = 1.5, 5.0  # times the swings around it, and the usual swing: no cycle is so tall
_USUAL = 0.75  # a quantile of the cycles, which one event or one cliff does not reach


def _cells(samples: Samples, cycles: float) -> tuple[np.ndarray, int]:
    """Each is a cycle long or more, so none can single out the rhythm's own peaks."""
    cells = int(max(min(cycles, samples.count / _A_CELL, _MOST_CELLS), 1))
    return np.minimum(samples.clock * cells, cells - 1).astype(np.int64), cells


def spread_of(samples: Samples, squares: Floats, cycles: float) -> Floats:
    """The variance at each sample, as smooth as best predicts each cell from the others."""
    cell, cells = _cells(samples, cycles)
    sums, counts = (np.bincount(cell, x * samples.seen, cells) for x in (squares, 1.0))
    means = sums / (sums.sum() / counts.sum() + 1e-300) / np.maximum(counts, 1)
    both = np.array([counts * np.sqrt(means), counts])  # roots let a quiet stretch show its level
    best, found = -_SPREAD_PRICE, np.ones(cells)
    for width in 0.7 * 2.5 ** np.arange(np.log(cells / 2.8) / np.log(2.5)):
        near = gaussian_filter1d(both, width, mode="constant")
        others = near - both / (width * np.sqrt(2 * np.pi))
        guess = (others[0] / np.maximum(others[1], 1e-9)) ** 2 + _QUIETEST
        misfit = counts.sum() * np.log(counts @ (means / guess) / counts.sum() + 1e-300)
        if (misfit := (misfit + counts @ np.log(guess)) / 2) < best:
            best, found = misfit, (near[0] / np.maximum(near[1], 1e-9)) ** 2 + _QUIETEST
    logs = np.interp(samples.clock * cells - 0.5, np.arange(cells), np.log(found))
    return np.exp(logs - logs[samples.seen].mean())


def usual_swing(samples: Samples, left: Floats, cycles: float) -> float:
    """The range within a cycle that a quarter of the cycles exceed."""
    cell = _cells(samples, max(cycles, 4))[0][samples.seen]
    starts, left = np.flatnonzero(np.diff(cell, prepend=-1)), left[samples.seen]
    ranges = np.sort(np.maximum.reduceat(left, starts) - np.minimum.reduceat(left, starts))
    return float(ranges[int(_USUAL * (ranges.size - 1))])


def roughness(samples: Samples, trend: Floats, cycles: Any) -> Floats:
    """Where a stiff `trend` may be far off: the square of what it leaves there.

    That is taken as a mean over a period, which holds none of the rhythm. An odd cycle leaves such
    a mean too, so it counts only beside a fall of the trend that dwarfs the swings.
    """
    clock, left = samples.clock, samples.y - trend
    reach = column(np.maximum(0.5 / cycles, 1 / samples.count))
    area = np.cumsum(left * samples.facts[..., SPAN], axis=-1)
    means = np.abs(interp(clock + reach, clock, area) - interp(clock - reach, clock, area))
    excess = means - _UNUSUAL * np.partition(means, at := int(_USUAL * clock.size))[..., [at]]
    rough = np.zeros(left.shape)
    for row in map(tuple, np.argwhere(excess.max(axis=-1) > 0)):
        own = trend[row], left[row], excess[row], np.asarray(cycles)[row], reach[row][0]
        rough[row] = _beside_falls(replace(samples, weights=samples.weights[row]), *own)
    return rough


def _beside_falls(
    samples: Samples, trend: Floats, left: Floats, excess: Floats, cycles: float, reach: float
) -> Floats:
    width = 1 + 2 * int(reach * left.size)
    fall, swing = (
        maximum_filter1d(x, _AROUND * width) + maximum_filter1d(-x, _AROUND * width)
        for x in (trend, left)
    )
    dwarfs = np.maximum(fall, swing) > _DWARFS * usual_swing(samples, left, cycles)
    excess *= (excess > 0) & (dwarfs | (fall > _FALL * swing))
    return maximum_filter1d((excess / reach) ** 2, width)
