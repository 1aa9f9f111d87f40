"""A rhythm over time, as plain arrays that need no model to be read."""

import math
from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Array, Floats, Mask
from skhff._stored import Stored, public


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
