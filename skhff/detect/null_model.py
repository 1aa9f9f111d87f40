"""The null model of one signal: a trend, plus noise whose spectrum never rises."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skhff._base import Array, Floats, Mask
from skhff.noise.envelope import Envelope, calm_weights, fit_envelope
from skhff.noise.highpass import Hole, fill_hole
from skhff.noise.residual import Residual
from skhff.noise.smoothing import averaging_width, lobe_tops
from skhff.noise.spectrum import fast_level, power_of, remove_end_leak, transform, weighed
from skhff.paper.trend import join_ends
from skhff.signal.gaps import filling_error
from skhff.signal.rounding import Rounding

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
    must show in both: the second is the one that the simulations mimic, and the first proves that
    the turning down did not make the peak. Without loud stretches they are one object.
    They are worked out when first read, since a short record has no fast range to need them.

    `lines` is the amplitude in each bin that filling the gaps may have made, and `doubt` that
    which taking out the sharp parts may have left. `rhythm` is a clear slow oscillation, if any.
    """

    residual: Residual
    gaps: Mask
    declared: WhiteNoise | None
    rounding: Rounding
    hole: Hole
    lines: Floats
    doubt: Floats
    rhythm: Floats | None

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

    @cached_property
    def averaged(self) -> int:
        """The width of a moving average that the noise seems to have passed, or 0."""
        return averaging_width(self.residual.values - (0 if self.rhythm is None else self.rhythm))

    @cached_property
    def envelope(self) -> Envelope:
        residual = self.residual
        noise = remove_end_leak(residual.whole, self.n, 2) if residual.knotty else residual.spectrum
        return fit_envelope(noise, self.gaps, level=self.declared is None)

    @cached_property
    def plain(self) -> View:
        return self._view(self.residual.spectrum)

    @cached_property
    def quiet(self) -> View:
        if (weights := self.envelope.weights).min() == 1:
            return self.plain
        return self._view(weighed(self.residual.spectrum, self.residual.background, weights))

    @cached_property
    def calm(self) -> View | None:
        """Without the few violent stretches, if any, that would drown a rhythm in the rest."""
        if self.declared or (weights := calm_weights(self.residual.values)) is None:
            return None
        return self._view(transform(self.residual.values * weights))

    def _view(self, spectrum: Array) -> View:
        """Any trend takes some noise with it, so only the whole signal has the true level."""
        n, signal = self.n, spectrum + self.residual.trend_spectrum
        reference = power_of(remove_end_leak(signal, n, terms=2))
        tested = np.sqrt(np.minimum(power_of(spectrum), reference))
        tested = np.maximum(tested - _GAP_LINE_SLACK * self.lines, 0) ** 2
        if n % 2 == 0:  # the last bin is real: halved, its tail is no longer than the others'
            tested[-1] /= 2
        if self.rhythm is not None:  # a tone leaks into its own reference
            tone = transform(join_ends(self.rhythm))
            below = int(np.argmax(power_of(tone)))
            reference[:below] = power_of(remove_end_leak(signal - tone, n, terms=2)[:below])
        reference = fill_hole(reference, self.hole.reach) if self.hole.reach else reference
        if self.hole.slope:
            reference = np.maximum(reference, self.hole.slope.tops(reference, n))
        if self.averaged:
            reference = np.maximum(reference, lobe_tops(tested, self.averaged))
        return View(spectrum, tested, reference + self.doubt**2)


def null_model(
    y: Floats,
    residual: Residual,
    gaps: Mask,
    white: WhiteNoise | None,
    doubt: Floats,
    step: float,
    hole: Hole,
    rhythm: Floats | None,
) -> NullModel:
    """Of y, which has lost its sharp parts; that leaves `doubt` in each bin.

    `step` is what it is rounded to, and `rhythm` a slow oscillation that is clearly in it.
    """
    scale = residual.scale
    rounding = Rounding(step / scale, residual.slope, float(residual.background[-1]))
    lines = _gap_lines(y, gaps, residual) if gaps.any() else np.zeros(doubt.size)
    slow = None if rhythm is None else rhythm / scale
    return NullModel(residual, gaps, white, rounding, hole, lines, doubt / scale, slow)


def _gap_lines(y: Floats, gaps: Mask, residual: Residual) -> Floats:
    """The amplitude of the filling error, in the bins where it is more than filled noise."""
    y, whole = (y - y[0]) / residual.scale, residual.whole
    error = power_of(transform(filling_error(y, gaps)))
    noise = gaps.mean() * fast_level(power_of(remove_end_leak(whole, y.size, terms=2)))
    return np.sqrt(error) * (np.convolve(error, np.ones(5) / 5, "same") > _GAP_LINE_RATIO * noise)
