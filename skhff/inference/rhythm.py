"""The measurements of an oscillation, in the user's units."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from skhff._base import Floats
from skhff.measure.fit import Wave
from skhff.signal.checks import check_choice
from skhff.signal.record import Record

QUANTITIES = ("period", "amplitude", "peak_time", "damping")


@dataclass(frozen=True)
class Rhythm:
    """The oscillation that fits a signal best. It means little unless the test is significant.

    Attributes
    ----------
    period : float
        Of the fundamental.
    amplitude : float
        Of the fundamental: the root mean square of its envelope, so A for ``A * cos(...)``.
    peak_time : float
        The fundamental's first maximum at or after the first sample.
    damping : float
        r in ``exp(-r * t)``, a unit of time; negative if the oscillation grows.
    steadiness : float
        The share of the oscillation's power that keeps to one phase and one damping. Well below
        1, the phase wanders: the other numbers then describe this record, and their intervals
        are too narrow for the process behind it.
    standard_errors : tuple of float
        Of the first four.
    dof : float
        Their degrees of freedom.
    """

    period: float
    amplitude: float
    peak_time: float
    damping: float
    steadiness: float
    standard_errors: tuple[float, float, float, float]
    dof: float

    def confidence_interval(self, name: str, confidence_level: float = 0.95) -> tuple[float, float]:
        """The interval ``(low, high)`` for "period", "amplitude", "peak_time" or "damping".

        That of `peak_time` is not wrapped, so it may begin before the first sample. That of a
        period which was given has no width.
        """
        from scipy.special import stdtrit

        check_choice(name, "name", QUANTITIES)
        if not isinstance(confidence_level, Real) or not 0 < confidence_level < 1:
            raise ValueError(
                f"confidence_level must lie between 0 and 1, as 0.95 does; not {confidence_level}."
            )
        error = self.standard_errors[QUANTITIES.index(name)]
        value, reach = (
            getattr(self, name),
            float(stdtrit(self.dof, (1 + confidence_level) / 2)) * error,
        )
        low = value - reach
        return (max(low, 0.0) if name in ("period", "amplitude") else low), value + reach


def measure(
    wave: Wave, waveform: Floats, scale: float, record: Record, period: float | None
) -> Rhythm:
    """`waveform` is at the record's samples, in units of `scale`; `period` may be known."""
    clock, duration = record.clock, record.duration
    first = float(clock[0])
    weight, cycles, rate = complex(wave.weights[0]) or 1e-300, wave.cycles, wave.damping
    size = abs(weight) ** 2 or 1e-300
    lead = (-np.angle(weight) / (2 * np.pi) + cycles * (0.5 - first) + 1e-9) % 1 - 1e-9
    peak = first + max(lead, 0.0) / cycles
    swell = (1 / math.tanh(rate) - 1 / rate) / 2 if abs(rate) > 1e-4 else 0.0
    # How each quantity changes with the weight's two parts, the cycles and the damping.
    slopes = np.array(
        [
            [0, 0, duration / cycles**2, 0],
            np.array([weight.real / size, weight.imag / size, 0, swell]) * wave.amplitude,
            np.array([weight.imag / size, -weight.real / size, 2 * np.pi * (0.5 - peak), 0])
            * (duration / (2 * np.pi * cycles)),
            [0, 0, 0, 1 / duration],
        ]
    )
    errors = np.sqrt(np.abs(np.einsum("ij,jk,ik->i", slopes, wave.covariance, slopes)))
    steady = wave.at(clock)
    extra = (
        2 * float(np.mean(waveform**2) - np.mean(steady**2)) * (not np.allclose(waveform, steady))
    )
    amplitude = math.sqrt(max(wave.amplitude**2 + extra, 0.0))
    stray = float(np.mean((waveform - steady) ** 2) / (np.mean(waveform**2) + 1e-300))
    return Rhythm(
        period or duration / cycles,
        amplitude * scale,
        float(record.start) + float(peak - first) * duration,
        rate / duration,
        max(0.0, round(1 - stray, 12)),
        (float(errors[0]), float(errors[1] * scale), float(errors[2]), float(errors[3])),
        wave.dof,
    )
