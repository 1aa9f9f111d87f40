"""From a fit on the record's own clock and scale, to a rhythm in the user's units."""

from collections.abc import Sequence

import numpy as np

from skhff._base import Array, Floats
from skhff.model.course import Course
from skhff.model.separation import Separation
from skhff.results.detail import RhythmDetail
from skhff.results.rhythm import Rhythm
from skhff.signal.record import Record
from skhff.signal.stacks import column, interp

_MOST_STEADY = 0.999  # of a changing fit; 1 says that the fit is the steady one
_COARSER = 8  # a steady phase's error is a hyperbola, which needs few points
_FINE = 8  # frequencies a cycle, at which the steady part is sought


def measure(
    found: Separation, records: Sequence[Record], trends: Floats, period: float | None
) -> list[Rhythm]:
    """Of the record of a fit, or of each in a stack. The `period` may be known.

    The rows of `trends` are at the records' samples, and in their units.
    """
    course, steady, scale = found.course, found.fit.is_steady, column(np.ravel(found.flat.scale))
    duration, first = records[0].duration, 0.5 / records[0].y.size
    straight = [0, -1] if steady else slice(None)  # a batch's many steady rows then stay small
    baseline, relative = _levels(course, found.flat.clock, trends / scale)
    curves = {
        "amplitude": course.height * scale,
        "amplitude_error": course.height_error * scale,
        "frequency": course.pace[..., straight] / duration,
        "frequency_error": course.pace_error[..., straight] / duration,
        "cycles": course.turns[..., straight],
        "phase_error": course.phase_error[..., :: _COARSER if steady else 1],
        "present": course.present,
    }
    curves = {name: np.ascontiguousarray(np.atleast_2d(rows)) for name, rows in curves.items()}
    span = tuple(((course.at[[0, -1]] - first) * duration).tolist())
    steadiness, crest = 1.0 if steady else _steadiness(course), course.crest
    numbers = scale[:, 0], baseline * scale, relative, *np.atleast_2d(course.summary, course.errors)
    rhythms = []
    for k, row in enumerate(zip(records, *(each.tolist() for each in numbers), strict=True)):
        record, size, level, share, (cycles, amplitude, peak, damping), errors = row
        detail = RhythmDetail(
            baseline=tuple(level),
            relative_amplitude=tuple(share),
            start=float(record.start),
            duration=duration,
            n_samples=record.y.size,
            offsets=None if record.moments is None else record.moments - record.start,
            span=span,
            n_harmonics=course.shape.size,
            crest=crest,
            **{name: rows[k] for name, rows in curves.items()},
        )
        pace = 0.0 if period else errors[0] * duration / cycles**2
        rhythm = Rhythm(
            period or duration / cycles,
            amplitude * size,
            detail.start + (peak - first) * duration,
            damping / duration,
            steadiness,
            (pace, errors[1] * size, errors[2] * duration, errors[3] / duration),
            float(found.fit.noise.dof),
            detail,
        )
        rhythms.append(rhythm)
    return rhythms


def _levels(course: Course, clock: Floats, trends: Floats) -> tuple[Floats, Floats]:
    """By row, the baseline and the relative amplitude, each with its standard error."""
    at, (present, errors) = course.at, np.atleast_2d(course.present, course.errors)
    local, spans = (
        interp(at, clock, trends),
        np.gradient(clock) * (interp(clock, at, present) > 0.5),
    )
    baseline = np.where(spans.any(axis=1), _mean(trends, spans), _mean(local, present))
    positive = np.where(present, local, 1).min(axis=1) > 0
    squares = (course.height * present / np.where(present & column(positive), local, 1)) ** 2
    lean = _mean(at, squares) - _mean(at, course.height**2 * present + 1e-300)
    own = errors[:, 1] / np.maximum(course.summary[..., 1], 1e-100)
    share = np.hypot(
        np.hypot(own, lean * errors[:, 3]), errors[:, 4] / np.where(positive, baseline, 1)
    )
    relative = np.where(positive, np.sqrt(squares.mean(axis=1)), np.nan)
    return np.column_stack([baseline, errors[:, 4]]), np.column_stack([relative, relative * share])


def _mean(values: Floats, weights: Array) -> Floats:
    return np.asarray((values * weights).sum(axis=1) / (weights.sum(axis=1) + 1e-300))


def _steadiness(course: Course) -> float:
    """The share of its power that the best steady wave holds, with its damping or with none."""
    turning = np.exp(2j * np.pi * (course.turns - course.summary[0] * course.at))
    turning *= course.height * course.present
    fading = np.exp(-np.outer([0, np.clip(course.summary[3], -200, 200)], course.at - 0.5))
    held = np.abs(np.fft.fft(fading * turning, _FINE * turning.size)).max(axis=1) ** 2
    held /= (fading**2).sum(axis=1) * (np.abs(turning) ** 2).sum()
    return min(float(held.max()), _MOST_STEADY)
