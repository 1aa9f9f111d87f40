"""The mean of a difference of phases, and its doubt: within a pair, and across pairs."""

from typing import NamedTuple

import numpy as np
from scipy.fft import dct
from scipy.special import stdtrit

from skhff._base import Array, Floats
from skhff.design.population.phases import window_gain

_CYCLES_A_TERM = 1.5  # the phases are fitted over three cycles, and hold no faster change
_MOST_TERMS = 12
# A signal's trend takes a part of the noise just below its rhythm, which the terms then lack and
# the mean does not. Over 390 pairs of seven cycles, they fell short by this factor.
_SPARED = 1 / 1.2


class Angle(NamedTuple):
    """In radians, with its standard error. `length` is 1 if all that was averaged agrees."""

    mean: float
    error: float
    dof: float
    length: float

    @property
    def is_known(self) -> bool:
        """Whether its 95% interval leaves out half of the circle."""
        return bool(stdtrit(self.dof, 0.975) * self.error < np.pi / 2)


UNKNOWN = Angle(np.nan, np.nan, np.nan, np.nan)


def within_pair(difference: Array, cycles_a_step: float) -> Angle:
    """Of complex numbers over time, whose size is their weight.

    The error comes from the slowest cosines of the course itself (Lazarus, Lewis, Stock and
    Watson, 2018), so it holds for red noise and for a lag that wanders.
    """
    there = difference[np.abs(difference) > 0].astype(complex)
    if there.size < 3:
        return UNKNOWN
    total, count = there.sum(), min(there.size * cycles_a_step / _CYCLES_A_TERM, _MOST_TERMS)
    across = (there * np.exp(-1j * np.angle(total))).imag
    terms = dct(across, norm="ortho")[1 : 1 + max(round(count), 1)]
    kept = _SPARED * window_gain(np.arange(1, terms.size + 1) / (2 * there.size * cycles_a_step))
    error = np.sqrt(there.size * np.mean((terms / kept) ** 2)) / abs(total)
    return Angle(float(np.angle(total)), error, terms.size, abs(total) / np.abs(there).sum())


def across_pairs(angles: Floats) -> Angle:
    mean = np.exp(1j * angles).mean()
    error = np.sin(angles - np.angle(mean)).std(ddof=1) / (abs(mean) * angles.size**0.5 + 1e-300)
    return Angle(float(np.angle(mean)), error, angles.size - 1, abs(mean))


def course_of(differences: Array, errors: Floats, around: float) -> tuple[Floats, ...]:
    """At each time: the pairs' mean angle, the reach of its 95% band, and their number.

    The angle is within half a turn `around` the mean, so a slip of a whole cycle leaves no step.
    """
    weights, total = np.abs(differences), differences.sum(axis=0).astype(complex)
    count = np.count_nonzero(weights, axis=0)
    angle = np.where(count > 0, around + np.angle(total * np.exp(-1j * around)), np.nan)
    own = np.sqrt(((weights * errors) ** 2).sum(axis=0)) / weights.sum(axis=0).clip(1e-30)
    across = (differences * np.exp(-1j * np.angle(total))).imag
    spread = np.sqrt((across**2).sum(axis=0) * count / np.maximum(count - 1, 1))
    scatter = stdtrit(np.maximum(count - 1, 1), 0.975) * spread / np.abs(total).clip(1e-30)
    return angle, np.minimum(np.maximum(1.96 * own, scatter), np.pi), count
