"""The level that a rhythm rides on, and the rhythm's size beside it. Time is the clock."""

import numpy as np

from skhff._base import Floats
from skhff.model.envelope import Course
from skhff.signal.waves import fourier_sums

_FIRST, _COUNT = (
    6,
    16,
)  # cycles: just above the trend's reach, the noise is most like that in a mean
_FITTED = 1.5  # of those frequencies, the rhythm may have emptied so many


def levels(course: Course, clock: Floats, trend: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """The baseline and the relative amplitude, and their standard errors, in the course's units.

    `noise` is what the trend and the rhythm leave of the samples that exist.
    """
    local, present = np.interp(course.at, clock, trend), course.present
    edges = np.r_[course.at[0], (course.at[1:] + course.at[:-1]) / 2, course.at[-1]]
    inside = present[np.searchsorted(edges[1:-1], clock)]
    spans = np.gradient(clock) * inside
    baseline = np.average(trend, weights=spans) if spans.any() else local[present].mean()
    share = float(np.diff(edges) @ present / np.ptp(edges))
    evenness = (spans**2).sum() / spans.sum() ** 2 * clock.size if spans.any() else 1 / share
    near = course.errors[1] ** 2 / 2  # no drift is quieter in its mean than beside the rhythm
    error = np.sqrt(max(_variance_of_mean(clock, noise) * evenness, near))
    if local[present].min() <= 0:
        return np.array([baseline, np.nan]), np.array([error, np.nan])
    gains = present / np.where(present, local, 1)
    squares = (course.height * gains) ** 2
    relative, power = np.sqrt(squares.mean()), course.height**2 * present + 1e-300
    lean = squares @ course.at / (squares.sum() + 1e-300) - power @ course.at / power.sum()
    shares = (
        course.errors[1] / max(course.summary[1], 1e-100),
        lean * course.errors[3],
        error / baseline,
    )
    return np.array([baseline, relative]), np.array([error, relative * np.linalg.norm(shares)])


def _variance_of_mean(clock: Floats, noise: Floats) -> float:
    first = min(_FIRST, clock.size // 4)
    count = min(_COUNT, clock.size // 2 - first)
    slow = np.abs(fourier_sums(clock, noise, first, 1, count) / clock.size) ** 2
    return float(max(slow.sum() / max(count - _FITTED, 1), np.mean(noise**2) / clock.size))
