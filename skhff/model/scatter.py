"""How much noise a rhythm's envelope and phase are seen through."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from skhff._base import Floats, Ints
from skhff.signal.waves import fourier_sums

_FLANK = 3  # times the band that the curves can follow; the noise is taken from so far around it
_FEWEST_CYCLES = 6  # in fewer, harmonics lie too close to show the noise between them
_QUARTILES = 1.349  # how far apart they lie in a standard normal law
_TAILS = 1.3  # a ratio of variances, which Gaussian noise seldom reaches
_FEWEST_BINS = 32  # to either side; the level is then good to a fifth
# Where a drift's power, which falls as 1 / f**2, equals the white noise's; over the rhythm's f.
_KNEES = np.array([0, 0.7, 1.4, 2.5, 5, 50])
_DRIFT_PRICE = 1.5  # log likelihood; white noise then gets a drift in 1 of 25
_LINE = 6.0  # times the level: noise exceeds it in 1 bin of 400, and other rhythms count no more
_CORNER_LEAK = 0.1  # of its fourth difference from cell to cell: a corner's height as a rhythm
_DWARFS = 5.0  # times the root mean square of the loudest cell
_SPAN_PRICE = 6.0  # log likelihood, for a variance that changes in time
_LEAST_VARIANCE = 0.1  # of the mean; a silent stretch must not outweigh all the rest


def power_at(
    clock: Floats, weights: Floats, y: Floats, first: float, step: float, count: int
) -> Floats:
    """White noise has its variance at unit weight, at each frequency."""
    return np.abs(fourier_sums(clock, weights * y, first, step, count)) ** 2 / weights.sum()


def level_at(
    clock: Floats, weights: Floats, left: Floats, cycles: float, cells: int, top: float
) -> float:
    """The noise's power at `cycles`, from the frequencies that curves on these cells cannot reach.

    Within their reach, noise and wandering look alike.
    """
    reach = cells / 2 + 0.5
    flank = max(_FLANK * cells, _FEWEST_BINS)
    at = np.arange(first := max(reach, cycles - flank), min(top, cycles + flank))
    if (outside := np.abs(at - cycles) > reach).sum() < 4:
        return float(weights @ left**2) / max(left.size - 3 * cells, 1)
    power = power_at(clock, weights, left, first, 1, at.size)[outside] + 1e-300
    near = np.abs(at[outside] - cycles) <= _FLANK * cells  # there, what the trend has left shows
    parts = [near | True] + [near] * bool(near.any() and not near.all())
    return max(_fitted_level(power[part], at[outside][part] / cycles) for part in parts)


def around_overtone(
    clock: Floats, weights: Floats, left: Floats, cycles: float, top: float
) -> tuple[float, float]:
    """The power halfway to the second harmonic, and on it; 0 where too few cycles show them."""
    if cycles < _FEWEST_CYCLES or 2.2 * cycles > top:
        return 0.0, 0.0
    power = power_at(clock, weights, left, 1.35 * cycles, 0.5, int(1.7 * cycles))
    return float(power[: int(0.6 * cycles)].mean()), float(power[-int(0.8 * cycles) :].mean())


def has_spikes(clock: Floats, left: Floats, cells: int) -> bool:
    """Whether most cells hold more variance than the middle half of all values suggests."""
    cell = _cell_of(clock, cells)
    usual = np.median(np.bincount(cell, left**2) / np.maximum(np.bincount(cell), 1))
    return bool(usual > _TAILS * (np.ptp(np.quantile(left, [0.25, 0.75])) / _QUARTILES) ** 2)


def _fitted_level(power: Floats, at: Floats) -> float:
    """At a frequency of 1, of white noise beside a drift."""
    shapes = 1 + (_KNEES[:, None] / at) ** 2
    ratios = power / shapes
    middles = np.sort(ratios)[:, [(at.size - 1) // 2, at.size // 2]].sum(axis=1, keepdims=True) / 2
    ratios = np.minimum(ratios, _LINE / np.log(2) * middles)
    misfit = power.size * np.log(levels := ratios.mean(axis=1)) + np.log(shapes).sum(axis=1)
    best = np.argmin(misfit + _DRIFT_PRICE * (_KNEES > 0))
    return float(levels[best] * (1 + _KNEES[best] ** 2))


def trend_doubt(clock: Floats, trend: Floats, rest: Floats, cells: int) -> Floats:
    """A variance for each sample, as large as the false cycle that a corner of the trend makes.

    A corner counts if it dwarfs the `rest` of the signal. A train of pulses makes lesser ones.
    """
    knots, cell = np.linspace(clock[0], clock[-1], cells + 1), _cell_of(clock, cells)
    loudest = (np.bincount(cell, rest**2) / np.maximum(np.bincount(cell), 1)).max() ** 0.5
    corners = maximum_filter1d(np.pad(np.abs(np.diff(np.interp(knots, clock, trend), 4)), 2), 3)
    corners *= maximum_filter1d(corners, 3) > _DWARFS * loudest
    return np.interp(clock, knots, (_CORNER_LEAK * corners) ** 2) * clock.size / (2 * cells)


def _cell_of(clock: Floats, cells: int) -> Ints:
    return np.minimum(clock * cells, cells - 1).astype(np.int64)


def cell_means(clock: Floats, values: Floats, cells: int) -> Floats:
    """At each sample, that of its cell."""
    cell = _cell_of(clock, cells)
    return np.bincount(cell, values)[cell] / np.bincount(cell)[cell]


def loudness(clock: Floats, squares: Floats, cells: int) -> Floats | float:
    """The variance at each sample over its mean, as smooth as best predicts each cell from others.

    It changes from cycle to cycle at most, so it cannot turn down the rhythm's own peaks.
    """
    cell = _cell_of(clock, cells)
    both = np.array([np.bincount(cell, w, cells) for w in (squares / squares.mean(), None)], float)
    best, found = (both[0].sum() / 2 - _SPAN_PRICE), None
    for width in 1.5 * 3.0 ** np.arange(np.log(cells / 3) / np.log(3)):
        near = gaussian_filter1d(both, width, mode="constant")
        others = near - both / (width * np.sqrt(2 * np.pi))
        variance = np.maximum(others[0] / np.maximum(others[1], 1e-9), _LEAST_VARIANCE)
        if (misfit := (both[0] / variance + both[1] * np.log(variance)).sum() / 2) < best:
            best, found = misfit, np.maximum(near[0] / np.maximum(near[1], 1e-9), _LEAST_VARIANCE)
    return 1.0 if found is None else np.interp(clock * cells - 0.5, np.arange(cells), found)
