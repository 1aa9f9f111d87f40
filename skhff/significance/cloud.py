"""The peaks of the null's simulations, as the paper's G and D."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, Ints
from skhff._stored import Stored, public

# The columns of a simulation: its peak's evidence, bin and smoothing, and the power of that peak
# and of the lowest window before it, in units of the noise's. Stored clouds have them too.
EVIDENCE, BIN, SMOOTHING, TOP, LOW = range(5)


@public
@dataclass(frozen=True, eq=False)
class NullCloud(Stored):
    """The simulations' peaks, and the amplitude of one signal's trend and of its noise by bin."""

    peaks: Floats
    trend: Floats
    noise: Floats

    def features(self) -> tuple[Ints, Floats]:
        """G and D of each peak, when it is drawn on that trend and noise."""
        bins = self.peaks[:, BIN].astype(np.int64).clip(1, self.trend.size - 1)
        top, low = (
            np.hypot(self.trend[bins], self.noise[bins] * np.sqrt(self.peaks[:, column]))
            for column in (TOP, LOW)
        )
        falling = np.minimum.accumulate(np.hypot(self.trend, self.noise)[1:])
        crossing = np.minimum(1 + np.searchsorted(-falling, -top), bins)
        return (bins - crossing).astype(np.int32), np.maximum(top - low, 0)
