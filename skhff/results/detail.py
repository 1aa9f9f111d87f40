"""A rhythm over time, as plain arrays that need no model to be read."""

import math
from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Array, Floats, Mask
from skhff._stored import Stored, public

_BLURRED = 0.3  # of the first e-fold of a coherence


@public
@dataclass(frozen=True, eq=False, kw_only=True)
class RhythmDetail(Stored):
    """What a :class:`Rhythm` holds besides its numbers, and reads its track and its peaks from.

    Attributes
    ----------
    pvalue : float
        Of the rhythm.
    start, duration : float
        Of the record.
    n_samples : int
        Its length.
    offsets : ndarray or None
        How long after `start` each sample was taken; None if the steps are even.
    span : tuple of float
        How long after `start` the curves begin and end. Each is given at even steps over that
        span, as many as it needs, and is straight between them.
    amplitude, amplitude_error, frequency, frequency_error : ndarray
        Curves of the fundamental, and of their standard errors.
    cycles : ndarray
        The curve of its phase, unwrapped, in cycles; whole at its maxima.
    present : ndarray of bool
        The curve of where the rhythm is present.
    n_harmonics : int
        In the waveform, with the fundamental.
    crest : float
        The share of a cycle by which the waveform's top follows the fundamental's.
    baseline, relative_amplitude : (value, standard error), or None
        None in a rhythm that an earlier release stored.
    phase_error : ndarray or None
        The curve of the phase's standard error, in radians.
    """

    pvalue: float = math.nan
    start: float
    duration: float
    n_samples: int
    offsets: Floats | None
    span: tuple[float, float]
    amplitude: Floats
    amplitude_error: Floats
    frequency: Floats
    frequency_error: Floats
    cycles: Floats
    present: Mask
    n_harmonics: int
    crest: float
    baseline: tuple[float, float] | None = None
    relative_amplitude: tuple[float, float] | None = None
    phase_error: Floats | None = None

    @property
    def knots(self) -> Floats:
        """The offsets of the points of `present`."""
        return np.linspace(*self.span, self.present.size)

    @property
    def sample_offsets(self) -> Floats:
        """`offsets`, also where the steps are even."""
        step = self.duration / self.n_samples
        return (
            np.arange(self.n_samples, dtype=np.float64) * step
            if self.offsets is None
            else self.offsets
        )

    def read(self, curve: Array, offsets: Floats) -> Floats:
        """One of the curves, so long after `start`."""
        return np.interp(offsets, np.linspace(*self.span, curve.size), curve)

    def is_present(self, offsets: Floats) -> Mask:
        """Whether the rhythm is present at the points on both sides of each."""
        return self.read(~self.present, offsets) < 1e-9

    def coherence_time(self) -> float:
        """The lag at which the wave's autocorrelation has fallen by e; infinite if it never does.

        The fit is smoother than the wave, which rounds the top of that curve. So it is read from
        the rate at which the curve falls beyond its top.
        """
        at = np.linspace(*self.span, max(self.present.size, self.amplitude.size))
        wave = self.read(self.amplitude, at) * np.exp(2j * np.pi * self.read(self.cycles, at))
        power = np.abs(np.fft.fft(wave / np.abs(wave).max(), 2 * at.size)) ** 2
        lags = np.arange(at.size // 2)
        sums = np.abs(np.fft.ifft(power)[lags]) / (at.size - lags)
        fallen = np.maximum.accumulate(np.log(sums[0] / np.maximum(sums, 1e-300)))
        if fallen[-1] < 1:
            return math.inf
        early, late = np.interp([_BLURRED, 1], fallen, lags * (at[1] - at[0]))
        return float(late - early) / (1 - _BLURRED)

    def in_other_time(self, factor: float, start: float) -> "RhythmDetail":
        """With its times moved by `start`, and then multiplied by `factor`."""
        return replace(
            self,
            start=(start + self.start) * factor,
            duration=self.duration * factor,
            offsets=None if self.offsets is None else self.offsets * factor,
            span=(self.span[0] * factor, self.span[1] * factor),
            frequency=self.frequency / factor,
            frequency_error=self.frequency_error / factor,
        )
