"""From a fit on the record's own clock and scale, to a rhythm in the user's units."""

import numpy as np

from skhff._base import Floats
from skhff.model.baseline import levels
from skhff.model.envelope import Course, steady_course
from skhff.model.fit import Wave
from skhff.results.detail import RhythmDetail
from skhff.results.rhythm import Rhythm
from skhff.signal.record import Record

_MOST_STEADY = 0.999  # of a course; 1 says that the fit is the steady one
_COARSER = 8  # a steady phase's error is a hyperbola, which needs few points


def measure(
    wave: Wave,
    course: Course | None,
    scale: float,
    record: Record,
    period: float | None,
    trend: Floats,
    oscillation: Floats,
) -> Rhythm:
    """The `course`, or else the steady `wave`, in units of `scale`. The `period` may be known.

    `trend` and `oscillation` are at the record's samples, and in its units.
    """
    duration, first = record.duration, 0.5 / record.y.size
    found = course or steady_course(wave, first, 1 - first)
    straight = slice(None) if course else [0, -1]  # a batch's many steady rows then stay small
    there = record.present
    noise = (record.y - trend - oscillation)[there] / scale
    values, doubts = levels(found, record.clock[there], trend[there] / scale, noise)
    detail = RhythmDetail(
        baseline=(float(values[0] * scale), float(doubts[0] * scale)),
        relative_amplitude=(float(values[1]), float(doubts[1])),
        phase_error=found.phase_error[:: 1 if course else _COARSER],
        start=float(record.start),
        duration=duration,
        n_samples=record.y.size,
        offsets=None if record.moments is None else record.moments - record.start,
        span=tuple(((found.at[[0, -1]] - first) * duration).tolist()),
        amplitude=found.height * scale,
        amplitude_error=found.height_error * scale,
        frequency=found.pace[straight] / duration,
        frequency_error=found.pace_error[straight] / duration,
        cycles=found.turns[straight],
        present=found.present,
        n_harmonics=found.shape.size,
        crest=found.crest,
    )
    cycles, amplitude, peak, damping = found.summary.tolist()
    errors = found.errors * [0 if period else duration / cycles**2, scale, duration, 1 / duration]
    return Rhythm(
        period or duration / cycles,
        amplitude * scale,
        detail.start + (peak - first) * duration,
        damping / duration,
        _steadiness(wave, course) if course else 1.0,
        tuple(errors.tolist()),
        wave.dof,
        detail,
    )


def _steadiness(wave: Wave, course: Course) -> float:
    """By the steady wave, or by the course's own mean pace and damping if those hold more."""
    turning = np.exp(2j * np.pi * course.turns) * course.height * course.present
    poles = [wave.cycles, course.summary[0]] + 1j / (2 * np.pi) * np.array(
        [wave.damping, course.summary[3]]
    )
    steady = np.exp(2j * np.pi * np.outer(poles, course.at - 0.5))
    held = np.abs(steady.conj() @ turning) ** 2 / (np.abs(steady) ** 2).sum(axis=1)
    return min(float(held.max() / (np.abs(turning) ** 2).sum()), _MOST_STEADY)
