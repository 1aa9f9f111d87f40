"""The null model of one signal: a trend, plus noise whose spectrum never rises."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Mask
from skhff.noise.envelope import Envelope, fit_envelope
from skhff.noise.highpass import Hole, fill_hole
from skhff.noise.residual import Residual, take_residual
from skhff.noise.smoothing import averaging_width, lobe_tops
from skhff.noise.spectrum import fast_level, power_of, remove_end_leak, transform
from skhff.signal.gaps import fill_gaps, filling_error
from skhff.signal.rounding import Rounding
from skhff.trend.l1 import join_ends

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
    `averaged` is the width of a moving average that the noise seems to have passed, or 0.
    """

    residual: Residual
    gaps: Mask
    declared: WhiteNoise | None
    rounding: Rounding
    hole: Hole
    averaged: int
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


def fit_null(
    y: Floats,
    trend: Floats,
    gaps: Mask,
    white: WhiteNoise | None,
    *,
    doubt: Floats,
    step: float,
    hole: Hole,
    rhythm: Floats | None,
) -> NullModel:
    """Of y and a trend that have lost their sharp parts, which leaves `doubt` in each bin.

    y is overwritten. `step` is what it is rounded to, and `rhythm` a slow oscillation that is
    clearly in it.
    """
    fill_gaps(y, gaps)  # again: the first bridges cut the corners of the parts that are now gone
    n, residual = y.size, take_residual(y, trend)
    rounding = Rounding(step / residual.scale, residual.slope, float(residual.background[-1]))
    lines = _gap_lines((y - y[0]) / residual.scale, gaps, residual.whole)
    tone = 0 * residual.whole if rhythm is None else transform(join_ends(rhythm)) / residual.scale
    averaged = averaging_width(residual.values - (0 if rhythm is None else rhythm / residual.scale))

    def view(spectrum: Array) -> View:
        """Any trend takes some noise with it, so only the whole signal has the true level."""
        signal = spectrum + residual.trend_spectrum
        reference = power_of(remove_end_leak(signal, n, terms=2))
        tested = np.sqrt(np.minimum(power_of(spectrum), reference))
        tested = np.maximum(tested - _GAP_LINE_SLACK * lines, 0) ** 2
        if n % 2 == 0:  # the last bin is real: halved, its tail is no longer than the others'
            tested[-1] /= 2
        if below := int(np.argmax(power_of(tone))):  # a tone leaks into its own reference
            reference[:below] = power_of(remove_end_leak(signal - tone, n, terms=2)[:below])
        reference = fill_hole(reference, hole.reach) if hole.reach else reference
        if averaged:
            reference = np.maximum(reference, lobe_tops(tested, averaged))
        return View(spectrum, tested, reference + (doubt / residual.scale) ** 2)

    plain = quiet = view(residual.spectrum)
    noise = remove_end_leak(residual.whole, n, terms=2) if residual.knotty else residual.spectrum
    envelope = fit_envelope(noise, gaps, level=white is None)
    if envelope.weights.min() < 1:  # weigh the whitened noise, or slow noise would leak upwards
        colour = np.sqrt(residual.background)
        quiet = view(fft.rfft(fft.irfft(residual.spectrum / colour, n) * envelope.weights) * colour)
    return NullModel(residual, gaps, white, rounding, hole, averaged, envelope, plain, quiet)


def _gap_lines(y: Floats, gaps: Mask, whole: Array) -> Floats:
    """The amplitude of the filling error, in the bins where it is more than filled noise."""
    if not gaps.any():
        return np.zeros(whole.size)
    error = power_of(transform(filling_error(y, gaps)))
    noise = gaps.mean() * fast_level(power_of(remove_end_leak(whole, y.size, terms=2)))
    return np.sqrt(error) * (np.convolve(error, np.ones(5) / 5, "same") > _GAP_LINE_RATIO * noise)
