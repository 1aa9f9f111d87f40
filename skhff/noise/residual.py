"""A signal less its trend, in units of its own size."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Array, Floats
from skhff.noise.spectrum import fast_level, fit_background, power_of, remove_end_leak, transform
from skhff.paper.trend import join_ends, remove_line
from skhff.signal.stacks import column

_KNOTTY_SHARE = 0.1  # of the fast noise; a smooth trend holds next to none of it


@dataclass(frozen=True, eq=False)
class Residual:
    """Everything is in units of `scale`, the residual's RMS.

    Attributes
    ----------
    values : the signal less its trend.
    spectrum : its DFT, less the leak of its ends.
    trend_spectrum : the DFT of the trend, less the line through its ends.
    background : the never-rising fit of the residual's power.
    slope : the trend's steepest, a sample.
    """

    scale: float
    values: Floats
    spectrum: Array
    trend_spectrum: Array
    background: Floats
    slope: float

    @property
    def whole(self) -> Array:
        """The DFT of the whole signal with its ends joined."""
        return self.spectrum + self.trend_spectrum

    @property
    def knotty(self) -> bool:
        """Whether the trend has power even at the fastest frequencies.

        That comes from sharp knots or from following the noise, and the residual then misstates
        the noise.
        """
        trend, noise = power_of(self.trend_spectrum), power_of(self.spectrum)
        return fast_level(trend) > _KNOTTY_SHARE * fast_level(noise)

    @property
    def amplitude_unit(self) -> float:
        """What turns the root of a power into an amplitude in the signal's units."""
        return 2 * self.scale / self.values.size**0.5

    @property
    def amplitude(self) -> Floats:
        """The amplitude spectrum of the whole signal with its ends joined."""
        return np.abs(self.whole) * self.amplitude_unit


def take_residuals(y: Floats, trend: Floats) -> list[Residual]:
    """One for each row."""
    residual = remove_line(y - trend)
    top = np.abs(residual).max(axis=1)
    scale = top * np.sqrt(np.mean((residual / column(top)) ** 2, axis=1))
    slow = (y - y[:, :1] - residual) / column(scale)
    residual /= column(scale)
    spectrum = remove_end_leak(transform(residual), y.shape[1], terms=1)
    spectra = spectrum, transform(join_ends(slow)), fit_background(power_of(spectrum))
    slope = np.abs(np.diff(slow)).max(axis=1)
    return list(map(Residual, scale.tolist(), residual, *spectra, slope.tolist()))
