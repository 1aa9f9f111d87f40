"""The null model that both tests share: a trend, plus noise whose spectrum never rises.

The calibrated statistics compare power with the power at lower frequencies. A flat spectrum is
the never-rising one that makes them largest, so the replicates are white, and the level does not
hang on how well the noise's colour was estimated. They are the signal's own innovations with
random signs, which keeps every spike, jump and noisy stretch in its place.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints, Mask, kernel
from skhff.noise.envelope import dominant_spikes, innovations, quieting_weights
from skhff.noise.highpass import fill_hole, hole_reach, was_detrended
from skhff.noise.spectrum import (
    detrending_reach,
    fast_level,
    fit_background,
    power_of,
    remove_end_leak,
    transform,
)
from skhff.noise.tone import slow_tone
from skhff.signal.gaps import fill_gaps, filling_error
from skhff.signal.rounding import rounding_step, sawtooth_amplitude
from skhff.trend.l1 import join_ends, remove_line

_MAX_HANDICAP = 1.5


@dataclass(frozen=True)
class WhiteNoise:
    """A white noise level, and its degrees of freedom (infinite if it is known)."""

    sigma: float
    dof: float


@dataclass(frozen=True, eq=False)
class Draws:
    """A block of white replicates, one a row, of unit variance.

    `least` is, for each, the evidence that one lone look at Gaussian noise would give. No
    replicate counts for less: where one spike is all the noise, every replicate has a flat
    spectrum, and the faintest ripple in the signal would beat them all.
    """

    series: Array
    least: Floats

    @cached_property
    def spectra(self) -> Array:
        return transform(self.series)


@dataclass(frozen=True, eq=False)
class View:
    """The residual's DFT, the power in which to look for a peak, and that to compare it with."""

    spectrum: Array
    tested: Floats
    reference: Floats


class NullModel:
    """The null fitted to one signal, in units of `scale`, the RMS of the residual.

    Attributes
    ----------
    residual : the signal less its trend.
    plain, quiet : the residual as it is, and with its loud stretches turned down. A peak must
        show in both: the second is the one that the replicates mimic, and the first proves that
        the turning down did not make the peak. Without loud stretches they are one object.
    trend_spectrum : the DFT of the trend, less the line through its ends.
    background : the never-rising fit of the residual's power.
    white : the variance of the noise if the user declared it white, else 0.
    knotty : whether the trend has power even at the fastest frequencies, from sharp knots or
        from following the noise. The residual then misstates the noise.
    detrended : whether the input is the residual of a least-squares trend.
    turned_down : the share of the noise's power that `quiet` lacks.
    hole : the bin below which the input came high-passed, or 0.
    spikes : the few samples, if any, that hold most of the noise.
    step : what the values are rounded to.
    """

    def __init__(self, y: Floats, trend: Floats, gaps: Mask, white: WhiteNoise | None) -> None:
        self.n = n = y.size
        self.gaps = gaps
        residual = remove_line(y - trend)
        top = float(np.abs(residual).max())
        self.scale = top * float(np.sqrt(np.mean((residual / top) ** 2)))
        self.residual = residual / self.scale
        slow = (y - y[0] - residual) / self.scale
        self.trend_spectrum = transform(join_ends(slow))
        self.step = rounding_step(y[~gaps]) / self.scale
        self._slope = float(np.abs(np.diff(slow)).max())
        self.white = (white.sigma / self.scale) ** 2 if white else 0.0
        self._white_dof = white.dof if white else None

        spectrum = remove_end_leak(transform(self.residual), n, terms=1)
        power, whole = power_of(spectrum), spectrum + self.trend_spectrum
        self.background = fit_background(power)
        fast = fast_level(power)
        self.knotty = fast_level(power_of(self.trend_spectrum)) > 0.1 * fast
        reach = spectrum.size if self.knotty else detrending_reach(self.residual)
        self.detrended = was_detrended(y)
        self.hole = hole_reach(power_of(whole))
        if self.detrended:
            self.hole = max(self.hole, detrending_reach(remove_line(y) / self.scale))
        self._gap_lines = np.zeros(spectrum.size)
        if gaps.any():
            self._gap_lines = _gap_lines((y - y[0]) / self.scale, gaps, whole)
        self.plain = self.quiet = self._view(spectrum, reach)

        errors = innovations(remove_end_leak(whole, n, terms=2) if self.knotty else spectrum, gaps)
        self.spikes = dominant_spikes(errors)
        noiseless = np.mean(errors**2) < 1e-4  # its loud stretches are only the trend's own knots
        weights = np.ones(n) if white or noiseless else quieting_weights(errors)
        self.turned_down = 0.0
        if weights.min() < 1:  # weigh the whitened noise, or slow noise would leak upwards
            self.turned_down = float(np.average(1 - weights**2, weights=errors**2))
            colour = np.sqrt(self.background)
            quiet = fft.rfft(fft.irfft(spectrum / colour, n) * weights) * colour
            # In a loud stretch the trend follows the noise to higher frequencies.
            self.quiet = self._view(quiet, int(reach * (1 + self.turned_down)))
            errors *= weights
        self.innovations = (errors / np.sqrt(np.mean(errors**2) + 1e-300)).astype(np.float32)

    def _view(self, spectrum: Array, reach: int) -> View:
        """Below bin `reach` the trend took some noise; only the whole signal has its true level."""
        tested = power_of(spectrum)
        signal = spectrum + self.trend_spectrum
        whole = power_of(remove_end_leak(signal, self.n, terms=2))
        reference = np.concatenate([whole[:reach], tested[reach:]])
        tone = slow_tone(signal, tested, self.n)
        if tone is not None:
            below = int(np.argmax(power_of(tone[1:])))
            reference[:below] = power_of(remove_end_leak(signal - tone, self.n, terms=2)[:below])
        tested[:reach] = np.minimum(tested[:reach], whole[:reach])
        tested = np.maximum(np.sqrt(tested) - 1.5 * self._gap_lines, 0) ** 2
        return View(spectrum, tested, fill_hole(reference, self.hole) if self.hole else reference)

    @property
    def sigma(self) -> float:
        """The noise's standard deviation, in the signal's units."""
        return self.scale * float(np.sqrt(self.white or self.background[1:].mean()))

    @property
    def amplitude_unit(self) -> float:
        """What turns the root of a power into an amplitude in the signal's units."""
        return 2 * self.scale / self.n**0.5

    @property
    def amplitude(self) -> Floats:
        """The amplitude spectrum of the whole signal with its ends joined."""
        return np.abs(self.plain.spectrum + self.trend_spectrum) * self.amplitude_unit

    @cached_property
    def colour(self) -> Floats:
        """The root of the noise's mean power in each bin."""
        return np.sqrt(np.full_like(self.background, self.white) if self.white else self.background)

    def sawtooth(self, frequency: Floats) -> Floats:
        """The amplitude that rounding can give an oscillation of each frequency."""
        return sawtooth_amplitude(frequency, self.step, self._slope, float(self.background[-1]))

    def handicap(self, start: Ints, stop: Ints, bins: Ints) -> Floats:
        """Evidence to take from white replicates at `bins`, compared with bands `start`:`stop`.

        Where the background clearly falls, the signal's noise rises far less often than white
        noise does. The handicap gives back part of that margin; its cap bounds the harm that a
        wrong background could do.
        """
        levels = fit_background(self.quiet.reference)
        fall = np.log(levels[(start + stop) // 2] / levels[bins])
        return np.clip(4 * (fall - 1 / np.sqrt(stop - start)), 0.0, _MAX_HANDICAP)

    def redundancy(self, widths: Ints) -> Floats:
        """By how much uneven noise inflates the variance of a mean over so many bins."""
        energy = fft.rfft(self.innovations.astype(np.float64) ** 2)[: widths.max()]
        linked = np.append(0.0, power_of(energy[1:]) / (power_of(energy[:1]) + 1e-300))
        total, moment = linked.cumsum(), (linked * np.arange(linked.size)).cumsum()
        return 1 + 2 * (total[widths - 1] - moment[widths - 1] / widths)

    def draw(self, rng: np.random.Generator, count: int) -> Draws:
        least = rng.standard_exponential(count)
        if self._white_dof is None:
            bits = rng.bit_generator.random_raw((count, (self.n + 31) // 32)).astype(np.uint32)
            return Draws(_flip_signs(self.innovations, bits), least)
        series = rng.standard_normal((count, self.n), dtype=np.float32)
        fill_gaps(series, self.gaps)
        if np.isfinite(self._white_dof):  # the level was estimated: so is each replicate's
            series /= np.sqrt(rng.chisquare(self._white_dof, (count, 1)) / self._white_dof)
        return Draws(series, least)


def _gap_lines(y: Floats, gaps: Mask, whole: Array) -> Floats:
    """The amplitude of the filling error, in the bins where it is more than filled noise."""
    error = power_of(transform(filling_error(y, gaps)))
    noise = gaps.mean() * fast_level(power_of(remove_end_leak(whole, y.size, terms=2)))
    return np.sqrt(error) * (np.convolve(error, np.ones(5) / 5, "same") > 4 * noise)


@kernel
def _flip_signs(values: Array, bits: Array) -> Array:
    count, words = bits.shape
    signs = np.empty(32 * words, np.float32)
    out = np.empty((count, values.size), np.float32)
    for row in range(count):
        for word in range(words):
            pattern = bits[row, word]
            for i in range(32):
                signs[32 * word + i] = 1.0 if (pattern >> i) & 1 else -1.0
        for i in range(values.size):
            out[row, i] = values[i] * signs[i]
    return out
