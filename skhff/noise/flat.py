"""A record less a line, in units of its own height: what the test and the fit both start from."""

from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats, nothing
from skhff.noise.sharp import Sharp, find_sharp, no_sharp
from skhff.signal.gaps import bridged
from skhff.signal.record import SPARSE, Record

_LONG_STEP = 3.0  # median steps; across a longer one, a change need not be a jump


@dataclass(frozen=True, eq=False)
class Flat:
    """`y` has its gaps bridged, and is in units of `scale`. `span` is the range that is searched.

    Only the samples that exist have `weights`.
    """

    record: Record
    clock: Floats
    y: Floats
    weights: Floats
    scale: float
    span: tuple[float, float]

    def sharp(self, y: Floats) -> Sharp:
        """The jumps, cliffs and spikes of values at its samples."""
        if self.span[1] > SPARSE * y.size:  # any sample may be a lone peak
            return no_sharp(y.size)
        sharp = find_sharp(y)
        if self.record.moments is None:
            return sharp
        steps = np.diff(self.clock, prepend=self.clock[0])
        sudden = np.diff(sharp.jumps, prepend=0.0) * (steps <= _LONG_STEP * np.median(steps))
        return replace(sharp, jumps=sudden.cumsum(), cliffs=nothing(steps.size))


def flattened(record: Record, weights: Floats, span: tuple[float, float]) -> Flat:
    y, clock = bridged(record.y), record.clock
    y -= y[0]
    y -= y.mean()
    t = clock - clock.mean()
    y -= t * (t @ y / (t @ t))
    scale = float(np.abs(y).max())
    return Flat(record, clock, y / scale, weights, scale, span)
