"""A rhythm's height and phase over the record, where it is present, and what they sum up to.

Time is the clock. A steady wave and a changing one both end up in this form.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import label, maximum_filter1d, minimum_filter1d

from skhff._base import Array, Floats, Mask
from skhff.model.fit import Wave
from skhff.model.splines import SLOPE, STIFF, VALUE, Curves, centres, spline, spread

_POINTS = 8  # a cell, at which a course is kept; a line between them misses 0.2% of a swing
_STEADY_POINTS = 129
_SEEN, _SURE = 2.5, 4.0  # standard errors: a stretch is above the first, and reaches the second
_FAINTEST = 0.1  # of the peak; the eye no longer follows a rhythm under it
_FULL_SAY = 1 / 3  # of the peak; fainter cycles count less in the mean pace, as they are less sure
_BLUR, _FOOT = 7, 0.25  # smoothing spreads an edge by about a cell, under this share of the peak
_SHORTEST = 1.5  # cycles; a shorter stretch is one bump
_DAMPED = 2.6  # standard errors, which the damping of 1 steady tone in 100 exceeds
_STEEP = 2.0  # damping a record; beyond it a level height would belie the fitted curve
_CREST = 0.7  # of the waveform's range; ripples on a flat top stay above it
_SHAPE_POINTS = 512


def waveform(shape: Array, angle: Floats) -> Floats:
    turn = np.exp(1j * angle)
    return np.ascontiguousarray((np.polyval(shape[::-1], turn) * turn).real)


@dataclass(frozen=True, eq=False)
class Course:
    """``height * waveform(shape, 2 * pi * turns)``, at even points from one end to the other.

    `pace` is in cycles a record. `summary` holds the mean pace, the root mean square of the height,
    the fundamental's first maximum and the damping, and `errors` their standard errors.
    """

    at: Floats
    height: Floats
    turns: Floats
    pace: Floats
    height_error: Floats
    pace_error: Floats
    phase_error: Floats
    present: Mask
    shape: Array
    summary: Floats
    errors: Floats

    def values(self, clock: Floats) -> Floats:
        """It fades out over a cell beyond where it is present."""
        near = maximum_filter1d(self.present, _POINTS + 1)
        height = np.interp(clock, self.at, self.height * near)
        return height * waveform(self.shape, 2 * np.pi * np.interp(clock, self.at, self.turns))

    @property
    def crest(self) -> float:
        """The middle of the waveform's top, as a share of the cycle."""
        if self.shape.size == 1:
            return 0.0
        cycle = waveform(self.shape, 2 * np.pi * np.arange(_SHAPE_POINTS) / _SHAPE_POINTS)
        top = int(cycle.argmax())
        low = np.roll(cycle, -top) < cycle.min() + _CREST * np.ptp(cycle)
        return float(top + (low.argmax() - 1 - low[::-1].argmax()) / 2) / _SHAPE_POINTS


def _passes(at: Floats, turns: Floats, present: Mask) -> Floats:
    """When `turns` is a whole number."""
    turns = np.maximum.accumulate(turns)
    times = np.interp(np.arange(math.ceil(turns[0] - 1e-9), math.floor(turns[-1]) + 1), turns, at)
    return times[np.interp(times, at, ~present) < 1e-9]


def steady_summary(wave: Wave, first: float) -> tuple[Floats, Floats]:
    """As in `Course`, for a record whose first sample is at `first`."""
    weight, cycles, rate = complex(wave.weights[0]) or 1e-300, wave.cycles, wave.damping
    size = abs(weight) ** 2 or 1e-300
    lead = (-np.angle(weight) / (2 * np.pi) + cycles * (0.5 - first) + 1e-9) % 1 - 1e-9
    peak = first + max(lead, 0.0) / cycles
    swell = (1 / math.tanh(rate) - 1 / rate) / 2 if abs(rate) > 1e-4 else 0.0
    # How each quantity changes with the weight's two parts, the cycles and the damping.
    slopes = np.array(
        [
            [0, 0, 1, 0],
            np.array([weight.real / size, weight.imag / size, 0, swell]) * wave.amplitude,
            np.array([weight.imag / size, -weight.real / size, 2 * np.pi * (0.5 - peak), 0])
            / (2 * np.pi * cycles),
            [0, 0, 0, 1],
        ]
    )
    errors = np.sqrt(np.abs(np.einsum("ij,jk,ik->i", slopes, wave.covariance, slopes)))
    return np.array([cycles, wave.amplitude, peak, rate]), errors


def steady_course(wave: Wave, first: float, last: float) -> Course:
    """Its height is level unless the damping is clear. Then it ends where a cycle is in noise."""
    summary, errors = steady_summary(wave, first)
    at, weight = np.linspace(first, last, _STEADY_POINTS), complex(wave.weights[0]) or 1e-300
    ones, size, damped = (
        np.ones(at.size),
        abs(weight),
        abs(wave.damping) > min(_DAMPED * errors[3], _STEEP),
    )
    height = size * wave.envelope(at) if damped else wave.amplitude * ones
    slopes = np.outer(wave.envelope(at), [weight.real / size, weight.imag / size, 0, 0])
    slopes[:, 3] = (0.5 - at) * size * wave.envelope(at)
    error = np.sqrt(np.abs(np.einsum("ij,jk,ik->i", slopes, wave.covariance, slopes)))
    lost = min(errors[1] * wave.cycles**0.5, height.max() / 4)
    turns = wave.cycles * (at - 0.5) + np.angle(weight) / (2 * np.pi)
    shape = wave.weights / size * (size / weight) ** np.arange(1, wave.weights.size + 1)
    pace, pace_error = wave.cycles * ones, errors[0] * ones
    slopes = np.outer(ones, [-weight.imag / size, weight.real / size, 0, 0]) / max(size, 1e-100)
    slopes[:, 2] = 2 * np.pi * (at - 0.5)
    doubts = error, pace_error, np.sqrt(np.abs(((slopes @ wave.covariance) * slopes).sum(axis=1)))
    return Course(at, height, turns, pace, *doubts, height >= lost, shape, summary, errors)


def changing_course(
    wave: Wave,
    shape: Array,
    curves: Curves,
    level: float,
    clock: Floats,
    gain: Floats | None = None,
) -> Course:
    """`curves` are the trend, the height and the phase less that of the steady `wave`.

    The height may be in units of a `gain`, which has a value at each of the clock's times.
    """
    cells, noise = curves.coefficients.shape[1] - 3, level**0.5
    at, knots = np.linspace(clock[0], clock[-1], _POINTS * cells + 1), centres(cells)[1:-1]
    signed, phase = spline(curves.coefficients[1])(at), spline(curves.coefficients[2] / (2 * np.pi))
    height, turns = np.abs(signed), wave.cycles * (at - 0.5) + phase(at) + 0.5 * (signed < 0)
    pace = np.maximum(wave.cycles + phase(at, 1), wave.cycles / 8)
    height_error = noise * np.interp(at, knots, curves.errors(1, VALUE))
    pace_error = noise * cells / (2 * np.pi) * np.interp(at, knots, curves.errors(2, SLOPE))
    present = _presence(height, height_error, turns)
    gains = np.ones(at.size) if gain is None else np.interp(at, clock, gain)
    signed, height, height_error = signed * gains, height * gains, height_error * gains

    def error(curve: int, times: Floats, weights: Floats) -> float:
        """Of a weighted sum of that curve's values."""
        full = np.zeros(curves.coefficients.shape)
        full[curve] = spread(times, weights, cells)
        return noise * curves.error(full)

    shares = np.minimum(height, _FULL_SAY * height[present].max()) * present
    shares /= shares.sum()
    cycles, amplitude = shares @ pace, np.sqrt(np.mean(height**2 * present))
    peak = np.append(_passes(at, turns, present), at[present][0])[:1]
    damping, sensitivity = _damping(at, height, present)
    errors = [
        error(2, at, np.diff(np.pad(shares[1:] + shares[:-1], 1))) / (4 * np.pi * (at[1] - at[0])),
        error(1, at, gains * signed * present / (amplitude * at.size)),
        error(2, peak, 1 / (2 * np.pi * np.interp(peak, at, pace))),
        error(1, at, gains * sensitivity * np.sign(signed)),
    ]
    if curves.reaches[2] == STIFF:  # the phase is a line, but for what a finite penalty leaves
        pace, pace_error = np.full(at.size, cycles), np.full(at.size, errors[0])
    totals = np.array([cycles, amplitude, peak[0], damping]), np.array(errors)
    doubts = height_error, pace_error, noise * np.interp(at, knots, curves.errors(2, VALUE))
    return Course(at, height, turns, pace, *doubts, present, shape, *totals)


def _presence(height: Floats, error: Floats, turns: Floats) -> Mask:
    """The clearest stretch counts in any case, since the rhythm was found."""
    clarity = height / error
    clarity *= height >= _FAINTEST * height[clarity >= min(_SURE, clarity.max())].max()
    stretch, count = label(clarity >= min(_SEEN, clarity.max() / 2))
    starts = np.searchsorted(np.maximum.accumulate(stretch), np.arange(1, count + 1))
    lengths = np.bincount(stretch, np.gradient(turns))[1:]
    kept = (np.maximum.reduceat(clarity, starts) >= _SURE) & (lengths >= _SHORTEST)
    kept[np.bincount(stretch, clarity**2)[1:].argmax()] = True
    present = np.append(False, kept)[stretch]
    return minimum_filter1d(present, 2 * _BLUR + 1) | present & (
        height > _FOOT * height[present].max()
    )


def _damping(at: Floats, height: Floats, present: Mask) -> tuple[float, Floats]:
    """Minus the slope of the log of the height, weighted by power; and its change with each."""
    weights = height**2 * present
    centred = at - weights @ at / weights.sum()
    slopes = -weights * centred / (weights @ centred**2 + 1e-300)
    safe = np.where(present, height, 1.0)
    return float(slopes @ np.log(safe)), slopes / safe
