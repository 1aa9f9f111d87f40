"""Limits on the network's factors, where physics or the user says that a wiggle is no rhythm."""

import numpy as np

from skhff._base import Floats
from skhff.detect.slow.network import CYCLES, STEP
from skhff.detect.slow.views import CELLS
from skhff.signal.rounding import Rounding
from skhff.signal.stacks import column
from skhff.signal.waves import fourier_sums

_SAWTOOTH_NOISE = 1 / 16  # of its squared amplitude: rounding's sawtooth then scores as noise does
_TINY = 1e-30


def most_evidence(clock: Floats, y: Floats, sigma: Floats, step: Floats) -> list[Floats | None]:
    """At each of `CYCLES`, a row's own power over that which is known to be made otherwise.

    That is by noise of the user's `sigma`, by rounding to `step`, or by the alias that the cells
    leave of a fast line. A row in which nothing is so made has no limit.
    """
    scale = np.ptp(y, axis=1)
    y, sigma, step = (y - y[:, :1]) / column(scale), sigma / scale, step / scale
    variance = np.mean(np.diff(y, 2) ** 2, axis=1) / 6
    free = (sigma == 0) & (step**2 < variance) & (y.shape[1] <= CELLS)  # such noise leaves no saw
    return [
        None if free[k] else _limit(clock[k], y[k], sigma[k], step[k], variance[k])
        for k in range(len(y))
    ]


def _limit(clock: Floats, y: Floats, sigma: float, step: float, variance: float) -> Floats:
    bend, tilt, _ = parabola = np.polyfit(clock - 0.5, y, 2)
    left = y - np.polyval(parabola, clock - 0.5)
    both = left * np.array([clock**0, np.sin(np.pi * clock) ** 2])  # a taper stops the line's leak
    plain, tapered = np.abs(fourier_sums(clock, both, 2, STEP, 2 * CYCLES.size - 1) / y.size) ** 2
    sawtooth = Rounding(step, abs(tilt) + abs(bend), variance - step**2 / 12).sawtooth(CYCLES)
    made = np.maximum(sigma**2 / y.size, _SAWTOOTH_NOISE * sawtooth**2) + _TINY
    alias = (CYCLES / (CELLS - CYCLES)) ** 8 * tapered[::-1][: CYCLES.size] + _TINY
    unaliased = np.where(y.size / 2 >= CELLS - CYCLES, tapered[: CYCLES.size] / alias, np.inf)
    return np.minimum(plain[: CYCLES.size] / made, unaliased)
