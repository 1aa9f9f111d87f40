"""What each way of examining a signal hands on."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats
from skhff.inference.assumptions import Caveats
from skhff.inference.parts import Parts
from skhff.signal.gaps import fill_gaps
from skhff.signal.record import Record
from skhff.statistic.calibrated import Scope
from skhff.statistic.features import amplitude_spectrum
from skhff.statistic.lines.periodogram import fourier_sums
from skhff.statistic.rhythm.fit import Wave


@dataclass(frozen=True, eq=False)
class Peak:
    """The evidence, the bin and smoothing of the tested peak, and the oscillation behind it.

    `wave` and `oscillation`, its waveform at each sample, are in units of `scale`.
    """

    evidence: float
    centre: int
    m: int
    wave: Wave
    oscillation: Floats
    scale: float
    broad: bool = False


@dataclass(frozen=True, eq=False)
class Examined:
    """`noise` is the noise's mean amplitude in each bin of the spectrum, and `sigma` its size."""

    parts: Parts
    peak: Peak
    scope: Scope
    span: tuple[float, float]
    caveats: Caveats
    sigma: float
    noise: Floats


def amplitudes(record: Record, values: Floats, count: int) -> Floats:
    """The amplitude spectrum, at 0 to `count` - 1 cycles a record. Uneven samples count alike."""
    values = values.copy()
    if record.moments is None:
        fill_gaps(values, np.isnan(values))
        return amplitude_spectrum(values)
    return 2 * np.abs(fourier_sums(record.clock, values - values.mean(), 0, 1, count)) / values.size


def flat_noise(record: Record, sigma: float, high: float) -> Floats:
    """The amplitude of white noise in each bin, up to beyond `high` cycles."""
    n = record.y.size
    count = n // 2 + 1 if record.moments is None else int(max(1.1 * high + 2, n / 2)) + 1
    return np.full(count, 2 * sigma / n**0.5)
