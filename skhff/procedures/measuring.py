"""From a fit on the record's own clock and scale, to a rhythm in the user's units."""

import numpy as np

from skhff._base import Floats
from skhff.model.course import Course
from skhff.model.separation import Separation
from skhff.results.detail import RhythmDetail
from skhff.results.rhythm import Rhythm

_MOST_STEADY = 0.999  # of a changing fit; 1 says that the fit is the steady one
_COARSER = 8  # a steady phase's error is a hyperbola, which needs few points
_FINE = 8  # frequencies a cycle, at which the steady part is sought


def measure(found: Separation, trend: Floats, period: float | None) -> Rhythm:
    """The `period` may be known. `trend` is at the record's samples, and in its units."""
    record, scale, course, steady = (
        found.flat.record,
        found.flat.scale,
        found.course,
        found.fit.is_steady,
    )
    duration, first = record.duration, 0.5 / record.y.size
    straight = [0, -1] if steady else slice(None)  # a batch's many steady rows then stay small
    baseline, relative = _levels(course, found.flat.clock, trend / scale)
    detail = RhythmDetail(
        baseline=(baseline[0] * scale, baseline[1] * scale),
        relative_amplitude=relative,
        phase_error=course.phase_error[:: _COARSER if steady else 1],
        start=float(record.start),
        duration=duration,
        n_samples=record.y.size,
        offsets=None if record.moments is None else record.moments - record.start,
        span=tuple(((course.at[[0, -1]] - first) * duration).tolist()),
        amplitude=course.height * scale,
        amplitude_error=course.height_error * scale,
        frequency=course.pace[straight] / duration,
        frequency_error=course.pace_error[straight] / duration,
        cycles=course.turns[straight],
        present=course.present,
        n_harmonics=course.shape.size,
        crest=course.crest,
    )
    cycles, amplitude, peak, damping = course.summary.tolist()
    units = [0 if period else duration / cycles**2, scale, duration, 1 / duration]
    return Rhythm(
        period or duration / cycles,
        amplitude * scale,
        detail.start + (peak - first) * duration,
        damping / duration,
        1.0 if steady else _steadiness(course),
        tuple((course.errors[:4] * units).tolist()),
        float(found.fit.noise.dof),
        detail,
    )


def _levels(
    course: Course, clock: Floats, trend: Floats
) -> tuple[tuple[float, float], tuple[float, float]]:
    """The baseline and the relative amplitude, each with its standard error."""
    local, present, error = np.interp(course.at, clock, trend), course.present, course.errors[4]
    spans = np.gradient(clock) * (np.interp(clock, course.at, present) > 0.5)
    baseline = float(trend @ spans / spans.sum() if spans.any() else local[present].mean())
    if local[present].min() <= 0:
        return (baseline, float(error)), (np.nan, np.nan)
    squares = (course.height * present / np.where(present, local, 1)) ** 2
    relative, power = float(squares.mean()) ** 0.5, course.height**2 * present + 1e-300
    lean = squares @ course.at / (squares.sum() + 1e-300) - power @ course.at / power.sum()
    own = course.errors[1] / max(course.summary[1], 1e-100)
    share = float(np.linalg.norm([own, lean * course.errors[3], error / baseline]))
    return (baseline, float(error)), (relative, relative * share)


def _steadiness(course: Course) -> float:
    """The share of its power that the best steady wave holds, with its damping or with none."""
    turning = np.exp(2j * np.pi * (course.turns - course.summary[0] * course.at))
    turning *= course.height * course.present
    fading = np.exp(-np.outer([0, np.clip(course.summary[3], -200, 200)], course.at - 0.5))
    held = np.abs(np.fft.fft(fading * turning, _FINE * turning.size)).max(axis=1) ** 2
    held /= (fading**2).sum(axis=1) * (np.abs(turning) ** 2).sum()
    return min(float(held.max()), _MOST_STEADY)
