"""What the posterior says of a rhythm: its curves, where it is present, and their summaries."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import label, maximum_filter1d, minimum_filter1d

from skhff._base import Array, Floats, Mask
from skhff.model import kalman
from skhff.model.fit import Fit
from skhff.model.likelihood import OFF, SWELL, WANDER
from skhff.signal.stacks import column, interp, picked

_POINTS, _MOST_POINTS = 8, 8192  # a cycle, and in all; a line between them misses 0.2% of a swing
_STEADY_POINTS = 129
_SEEN, _SURE = 2.5, 4.0  # standard errors: a stretch is above the first, and reaches the second
_FULL_SAY = 1 / 3  # of the peak; fainter cycles count less in the mean pace, as they are less sure
_TOP = 0.85  # a quantile, which is the peak unless that is one transient
_BLUR, _FOOT = 2.0, 0.25  # smoothing spreads an edge by so many cycles, under this share of it
_SHORTEST = 1.5  # cycles; a shorter stretch is one bump
_RESTING = 0.5  # of the usual pace, and of a cycle; the slow end of a sweep still turns
_DAMPED = 2.6  # standard errors, which the damping of 1 steady tone in 100 exceeds
_STEEP = 2.0  # damping a record; beyond it a level height would belie the fitted curve
_CREST = 0.7  # of the waveform's range; ripples on a flat top stay above it
_SHAPE_POINTS = 512
_CURVES = kalman.HEIGHT, kalman.PHASE, kalman.PACE


@dataclass(frozen=True, eq=False)
class Course:
    """The fundamental, ``height * cos(2 * pi * turns)``, at even points of the clock.

    `pace` is in cycles a record. `summary` holds the mean pace, the root mean square of the height,
    the first maximum and the damping. `errors` has their standard errors, and that of the trend's
    mean while the rhythm is present. `shape` has each harmonic's weight over the fundamental's.
    All but `at` and `shape` are stacks if the fit is one.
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

    @property
    def crest(self) -> float:
        """The middle of the waveform's top, as a share of the cycle."""
        if self.shape.size == 1:
            return 0.0
        cycle = np.fft.irfft(np.append(0, self.shape), _SHAPE_POINTS)
        top = int(cycle.argmax())
        low = np.roll(cycle, -top) < cycle.min() + _CREST * np.ptp(cycle)
        return float(top + (low.argmax() - 1 - low[::-1].argmax()) / 2) / _SHAPE_POINTS


def course_of(fit: Fit) -> Course:
    clock, steady = fit.samples.clock, fit.is_steady
    count = _STEADY_POINTS if steady else min(int(_POINTS * fit.cycles) + 1, _MOST_POINTS)
    at, first = np.linspace(clock[0], clock[-1], count), complex(fit.shape[0]) or 1e-100
    height = abs(first) * np.exp(fit.state_at(kalman.HEIGHT, at))
    carrier = column(fit.cycles)
    turns = carrier * at + (fit.state_at(kalman.PHASE, at) + np.angle(first)) / (2 * np.pi)
    pace = np.maximum(carrier + fit.state_at(kalman.PACE, at) / (2 * np.pi), carrier / 8)
    noise = column(fit.noise.level) * np.interp(at, clock, fit.noise.spread) / fit.samples.count
    present = height >= np.minimum(np.sqrt(2 * noise * pace), column(height.max(axis=-1)) / 4)
    running = steady or _running(pace, turns)
    if not steady:
        present = _clear(present & running, _doubts(fit, at, {})[0], turns)
        reach = 1 + 2 * int(_BLUR * count / fit.cycles)
        foot = height < _FOOT * maximum_filter1d(height, reach)
        present = (
            minimum_filter1d(present, reach) | present & ~foot | (height == height[present].max())
        )
    power = height**2 * (present | steady) + 1e-300
    mix, slope = _summing(at, height, present, power)
    each, total = _doubts(fit, at, mix)
    cycles, amplitude = np.vecdot(mix[kalman.PACE], pace), np.sqrt(power.sum(axis=-1) / count)
    damping = -np.vecdot(slope, np.log(height + 1e-300))
    peak = _first_peak(at, turns, present | steady)
    timing = interp(column(peak), at, each[kalman.PHASE] / (2 * np.pi * pace))[..., 0]
    errors = total[[kalman.PACE, kalman.HEIGHT, 0, kalman.GROWTH, kalman.TREND]]
    errors[:3] = errors[0] / (2 * np.pi), errors[1] * amplitude, timing
    doubts = height * each[kalman.HEIGHT], each[kalman.PACE] / (2 * np.pi), each[kalman.PHASE]
    lines = fit.noise.settings == OFF
    level = lines[..., SWELL] & (np.abs(damping) <= np.minimum(_DAMPED * errors[3], _STEEP))
    mean = amplitude / np.sqrt((present | steady).mean(axis=-1))
    height = np.where(column(level), column(mean), height) * running
    pace = np.where(column(lines[..., WANDER]), column(cycles), pace)
    shape = fit.shape / abs(first) * (abs(first) / first) ** np.arange(1, fit.shape.size + 1)
    summary = np.array([cycles, amplitude, peak, damping])
    return Course(at, height, turns, pace, *doubts, present, shape, summary.T, errors.T)


def _running(pace: Floats, turns: Floats) -> Mask:
    """All but a rest at either end, as on the baseline before a step that sets off a ringing.

    The fit describes that as a clock that stands at its crest or its trough.
    """
    usual = pace @ pace / pace.sum()  # the mean by cycles, to which a rest adds little
    first, last = np.flatnonzero(pace >= _RESTING * usual)[[0, -1]]
    running = np.ones(pace.size, bool)
    running[:first] = turns[first] - turns[0] >= _RESTING
    running[last + 1 :] = turns[-1] - turns[last] >= _RESTING
    return running


def _summing(
    at: Floats, height: Floats, present: Mask, power: Floats
) -> tuple[dict[int, Floats], Floats]:
    """The weights on each state that give its summary, and those that give a curve's slope."""

    def shares(x: Array) -> Floats:
        return np.asarray(x / x.sum(axis=-1, keepdims=True))

    centred = at - column(np.vecdot(shares(power), at))
    slope = power * centred / column(np.vecdot(power, centred**2) + 1e-300)
    rank = (_TOP * present.sum(axis=-1)).astype(np.int64)
    top = column(picked(np.sort(np.where(present, height, np.inf)), rank))
    mix = {
        kalman.TREND: shares(present),
        kalman.HEIGHT: shares(power),
        kalman.GROWTH: (slope.cumsum(axis=-1) - slope / 2) * (at[0] - at[1]),
        kalman.PACE: shares(np.minimum(height, _FULL_SAY * top) * present + 1e-300),
    }
    return mix, slope


def _doubts(fit: Fit, at: Floats, mix: dict[int, Floats]) -> tuple[dict[int, Floats], Floats]:
    """The standard errors of the curves `at` these times, and of each state's sum times `mix`.

    Overtones fix the waveform's height and phase, but not those of its fundamental.
    """
    clock, linear = fit.samples.clock, fit.linear
    nearest = np.searchsorted((clock[1:] + clock[:-1]) / 2, at)
    starts = np.flatnonzero(np.append(True, nearest[1:] > nearest[:-1]))
    knots, gathered = nearest[starts], np.zeros((*np.shape(fit.cycles), starts.size, kalman.STATES))
    for state, weights in mix.items():
        gathered[..., state] = np.add.reduceat(weights, starts, -1)
    each, total = linear.doubts(knots, gathered)
    if fit.shape.size > 1:
        own = (fit.samples.weights / fit.noise.spread) @ fit.envelope**2 * abs(fit.shape[0]) ** 2
        for state, whole in zip((kalman.HEIGHT, kalman.PHASE), linear.information, strict=True):
            each[state] += (more := fit.noise.level * max(2 / (own + 1e-100) - 1 / whole, 0))
            total[state] += more
    curves = {state: np.sqrt(interp(at, clock[knots], each[state])) for state in _CURVES}
    return curves, np.sqrt(total)


def _clear(seen: Mask, errors: dict[int, Floats], turns: Floats) -> Mask:
    """Stretches in which the height is known. The clearest counts, since the rhythm was found."""
    clarity = seen / (errors[kalman.HEIGHT] + 1e-100)
    stretch, count = label(clarity >= min(_SEEN, clarity.max() / 2))
    starts = np.searchsorted(np.maximum.accumulate(stretch), np.arange(1, count + 1))
    lengths = np.bincount(stretch, np.gradient(turns))[1:]
    kept = (np.maximum.reduceat(clarity, starts) >= _SURE) & (lengths >= _SHORTEST)
    kept[np.bincount(stretch, clarity**2)[1:].argmax()] = True
    return np.asarray(np.append(False, kept)[stretch])


def _first_peak(at: Floats, turns: Floats, present: Mask) -> Any:
    """The first whole turn that is present; without one, the first point that is."""
    turns = np.maximum.accumulate(turns, axis=-1)
    first, last = np.ceil(turns[..., :1] - 1e-9), turns[..., -1:]
    wholes = first + np.arange(max((last - first).max(), 0) + 1)
    times, shown = interp(wholes, turns, at), wholes <= last
    if not present.all():
        shown &= interp(times, at, ~present) < 1e-9
    return np.where(shown.any(-1), picked(times, shown.argmax(-1)), at[present.argmax(-1)])
