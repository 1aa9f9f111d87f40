"""The null model of one signal: a trend, plus noise whose spectrum never rises."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Mask
from skhff.noise.envelope import Envelope, fit_envelope
from skhff.noise.highpass import Hole, fill_hole, find_hole
from skhff.noise.residual import Residual, take_residual
from skhff.noise.spectrum import detrending_reach, fast_level, power_of, remove_end_leak, transform
from skhff.noise.tone import slow_tone
from skhff.signal.gaps import filling_error
from skhff.signal.rounding import Rounding, rounding_step

_GAP_LINE_RATIO = 4  # a filling error this far above filled noise is a line, not chance
_GAP_LINE_SLACK = 1.5  # the likeness of that error may be a third too small


@dataclass(frozen=True)
class WhiteNoise:
    """A white noise level, and its degrees of freedom (infinite if it is known)."""

    sigma: float
    dof: float


@dataclass(frozen=True, eq=False)
class View:
    """The residual's DFT, the power in which to look for a peak, and that to compare it with."""

    spectrum: Array
    tested: Floats
    reference: Floats


@dataclass(frozen=True, eq=False)
class NullModel:
    """The null fitted to one signal, in the units of its `residual`.

    `plain` views the residual as it is, and `quiet` with its loud stretches turned down. A peak
    must show in both: the second is the one that the replicates mimic, and the first proves that
    the turning down did not make the peak. Without loud stretches they are one object.
    """

    residual: Residual
    gaps: Mask
    declared: WhiteNoise | None
    rounding: Rounding
    hole: Hole
    envelope: Envelope
    plain: View
    quiet: View

    @property
    def n(self) -> int:
        return self.gaps.size

    @property
    def white(self) -> float:
        """The variance of the noise if the user declared it white, else 0."""
        return (self.declared.sigma / self.residual.scale) ** 2 if self.declared else 0.0

    @property
    def sigma(self) -> float:
        """The noise's standard deviation, in the signal's units."""
        variance = self.white or self.residual.background[1:].mean()
        return self.residual.scale * float(np.sqrt(variance))

    @property
    def colour(self) -> Floats:
        """The root of the noise's mean power in each bin."""
        background = self.residual.background
        return np.sqrt(np.full_like(background, self.white) if self.white else background)


def fit_null(y: Floats, trend: Floats, gaps: Mask, white: WhiteNoise | None) -> NullModel:
    n, residual = y.size, take_residual(y, trend)
    step = rounding_step(y[~gaps]) / residual.scale
    rounding = Rounding(step, residual.slope, float(residual.background[-1]))
    hole = find_hole(y, residual)
    lines = _gap_lines((y - y[0]) / residual.scale, gaps, residual.whole)
    spectrum, reach = residual.spectrum, detrending_reach(residual.values)
    plain = quiet = _view(
        spectrum, residual, spectrum.size if residual.knotty else reach, hole, lines
    )
    noise = remove_end_leak(residual.whole, n, terms=2) if residual.knotty else spectrum
    envelope = fit_envelope(noise, gaps, level=white is None)
    if envelope.weights.min() < 1:  # weigh the whitened noise, or slow noise would leak upwards
        colour = np.sqrt(residual.background)
        spectrum = fft.rfft(fft.irfft(spectrum / colour, n) * envelope.weights) * colour
        # In a loud stretch the trend follows the noise to higher frequencies.
        reach = spectrum.size if residual.knotty else int(reach * (1 + envelope.turned_down))
        quiet = _view(spectrum, residual, reach, hole, lines)
    return NullModel(residual, gaps, white, rounding, hole, envelope, plain, quiet)


def _view(spectrum: Array, residual: Residual, reach: int, hole: Hole, lines: Floats) -> View:
    """Below bin `reach` the trend took some noise; only the whole signal has its true level."""
    n, tested = residual.values.size, power_of(spectrum)
    signal = spectrum + residual.trend_spectrum
    whole = power_of(remove_end_leak(signal, n, terms=2))
    reference = np.concatenate([whole[:reach], tested[reach:]])
    tone = slow_tone(signal, tested, n)
    if tone is not None:
        below = int(np.argmax(power_of(tone[1:])))
        reference[:below] = power_of(remove_end_leak(signal - tone, n, terms=2)[:below])
    tested[:reach] = np.minimum(tested[:reach], whole[:reach])
    tested = np.maximum(np.sqrt(tested) - _GAP_LINE_SLACK * lines, 0) ** 2
    return View(spectrum, tested, fill_hole(reference, hole.reach) if hole.reach else reference)


def _gap_lines(y: Floats, gaps: Mask, whole: Array) -> Floats:
    """The amplitude of the filling error, in the bins where it is more than filled noise."""
    if not gaps.any():
        return np.zeros(whole.size)
    error = power_of(transform(filling_error(y, gaps)))
    noise = gaps.mean() * fast_level(power_of(remove_end_leak(whole, y.size, terms=2)))
    return np.sqrt(error) * (np.convolve(error, np.ones(5) / 5, "same") > _GAP_LINE_RATIO * noise)
