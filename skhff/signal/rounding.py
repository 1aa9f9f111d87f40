"""How large an oscillation rounding alone can make.

Rounding a drifting signal to steps of q leaves a sawtooth whose frequency is the slope over q.
It is truly periodic, so no noise model explains it: the tests subtract its largest possible
amplitude before they weigh a peak.
"""

from dataclasses import dataclass

import numpy as np

from skhff._base import EPS, Floats


def roundoff(y: Floats) -> float:
    """The error that the floating-point format of the values, single or double, can leave."""
    top = float(np.abs(y).max())
    single = top < 1e38 and np.array_equal(y, y.astype(np.float32)) and (y != np.rint(y)).any()
    return float(np.spacing(np.float32(top))) if single else 4 * EPS * top


def rounding_step(y: Floats) -> float:
    """The step that the values were rounded to; negligible where they were not."""
    # Increments of values on a grid lie on the same grid, however steep the signal is.
    spacing = np.diff(np.unique(np.append(np.diff(y), 0.0)))
    spacing = spacing[spacing > 8 * EPS * np.abs(y).max()]
    step = float(spacing.min()) if spacing.size else 0.0
    # Converter levels printed to a few digits are on no exact grid, but they repeat.
    levels, counts = np.unique(y, return_counts=True)
    busy = (counts[1:] >= 3) & (counts[:-1] >= 3)
    if busy.sum() >= 3:
        step = max(step, float(np.quantile(np.diff(levels)[busy], 0.8, method="lower")))
    # Values printed to a few significant digits step more coarsely at the ends of their range.
    margin = 0.25 * (levels[-1] - levels[0])
    for end in (levels <= levels[0] + margin, levels >= levels[-1] - margin):
        rungs = np.diff(levels[end])
        if rungs.size >= 2 and counts[end].sum() >= 5 and rungs.max() < 10 * rungs.min():
            multiples = rungs / rungs.min()
            if np.abs(multiples - np.rint(multiples)).max() < 1e-4:
                step = max(step, float(rungs.min()))
    return max(step, roundoff(y))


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
