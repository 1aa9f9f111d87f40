"""How large an oscillation rounding alone can make.

Rounding a drifting signal to steps of q leaves a sawtooth whose frequency is the slope over q.
It is truly periodic, so no noise model explains it: the tests subtract its largest possible
amplitude before they weigh a peak.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skhff._base import EPS, Floats
from skhff.signal.stacks import column, picked


def roundoff(y: Floats) -> Any:
    """The error that the floating-point format of a row's values, single or double, can leave."""
    top = np.abs(y).max(axis=-1)
    single = (y == y.clip(-1e38, 1e38).astype(np.float32)).all(-1) & (y != np.rint(y)).any(-1)
    return np.where(single, np.spacing(np.minimum(top, 1e38).astype(np.float32)), 4 * EPS * top)


def rounding_step(y: Floats) -> Any:
    """The step that a row's values were rounded to; negligible where they were not."""
    levels = np.sort(y)
    rungs = np.diff(levels)
    steps = roundoff(y), _by_increments(y), _by_repeats(rungs), *_by_ends(levels, rungs)
    return np.max(steps, axis=0)


def _by_increments(y: Floats) -> Any:
    """Increments of values on a grid lie on the same grid, however steep the signal is."""
    spacing = np.diff(np.sort(np.diff(y, prepend=y[..., :1])))
    real = spacing > 8 * EPS * np.abs(y).max(axis=-1, keepdims=True)
    return np.where(real.any(axis=-1), np.where(real, spacing, np.inf).min(axis=-1), 0)


def _by_repeats(rungs: Floats) -> Any:
    """Converter levels printed to a few digits are on no exact grid, but each comes thrice."""
    thrice = (rungs[..., 1:] == 0) & (rungs[..., :-1] == 0)
    busy = thrice[..., :-3] & (rungs[..., 2:-2] > 0) & thrice[..., 3:]
    if (count := busy.sum(axis=-1)).max() < 3:
        return 0.0 * count
    ordered = np.sort(np.where(busy, rungs[..., 2:-2], np.inf))
    return np.where(count >= 3, picked(ordered, (0.8 * (count - 1)).astype(np.int64)), 0)


def _by_ends(levels: Floats, rungs: Floats) -> Any:
    """Values printed to a few significant digits step more coarsely at the ends of their range."""
    low, high = levels[..., :1], levels[..., -1:]
    margin = 0.25 * (high - low)
    ends = np.array([levels[..., 1:] <= low + margin, levels[..., :-1] >= high - margin])
    there = ends & (rungs > 0)
    least = np.where(there, rungs, np.inf).min(axis=-1)
    multiples = np.minimum(rungs * there / 10, column(least)) / column(least) * 10
    whole = (multiples < 10) & (np.abs(multiples - np.rint(multiples)) < 1e-4)
    enough = (there.sum(axis=-1) >= 2) & (ends.sum(axis=-1) >= 4)
    return np.where(enough & whole.all(axis=-1), least, 0)


@dataclass(frozen=True)
class Rounding:
    """The step of the values, the trend's steepest slope, and the variance of the white noise."""

    step: float
    slope: float
    variance: float

    def sawtooth(self, frequency: Floats) -> Floats:
        """An upper bound on the sawtooth's amplitude at each frequency (cycles a sample).

        Noise of deviation s before rounding damps harmonic j by exp(-2 (pi j s / step)**2); the
        rounding itself accounts for at most step**2 / 4 of the variance.
        """
        fastest = 1.5 * self.slope / self.step  # the trend understates a steep slope
        if fastest == 0:
            return np.zeros_like(frequency)
        harmonic = np.maximum(1.0, frequency / fastest)
        dither = max(0.0, self.variance / self.step**2 - 0.25)
        return 0.5 * self.step / harmonic * np.exp(-2 * np.pi**2 * harmonic**2 * dither)
