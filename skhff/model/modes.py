"""The steady or damped modes beside a rhythm, fitted together with it. Time is the clock.

Left in the noise they would blur the rhythm's fit, and the beats of a close one would pass for
wandering. A mode is ``real(weight * exp(2j * pi * pole * (t - 0.5)))``: the pole's real part is its
cycles, and the imaginary part its damping over 2 pi. Modes are added while the residual has a
line, and all poles then move together, by variable projection (Kaufman, 1975).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from skhff._base import Array, Floats, Mask
from skhff.model.choice import settle
from skhff.model.fit import Wave
from skhff.model.metric import Metric, solve, white_metric
from skhff.model.separation import Separation
from skhff.model.splines import Equations, spline
from skhff.noise.spectrum import fit_background, power_of
from skhff.signal.waves import fourier_sums

_MOST_MODES = 8
_SLOWEST = 8  # cycles; the trend takes a part of anything slower
_DAMPINGS = np.array([0.0, 6.0, 25.0])  # at which lines are sought; each is 0.8 like the next
_MARGIN = 10.0  # on the log of the count of bins, which the noise's tallest reaches
_FAINTEST = 0.05  # of the rhythm's amplitude; a fainter mode does not disturb its fit
_STEPS, _LONGEST_STEP, _SETTLED = 12, 0.7, 0.1  # in cycles; and a gain, in variances
_NEAR, _BINS = 0.2, (8, 64)  # of the frequency, and at the least and the most: a course's band
_FEWEST_CYCLES = 15  # in fewer, any slow wandering is the beat of two modes
_WIDEST = 10.0  # cycles; a mode so wide is gone within a sixtieth of the record
_LEAST_QUALITY = 4.0  # Q; a broader pole only describes what a steep trend has left
_APART = 1.3  # cycles a record; nearer modes are one that swells or drifts
_GROWTH = 2.0  # e-folds over the record; a mode is steady or dies away
_ALONE = 8.0  # times the squares that are left around it, which a mode must explain
_IN_TUNE = 0.15  # cycles, and as much of its own width: a mode so near a multiple is an overtone


@dataclass(frozen=True, eq=False)
class Modes:
    """Fitted to `y` by least squares, beside a parabola."""

    metric: Metric
    y: Floats
    poles: Array

    @cached_property
    def _solved(self) -> tuple[float, Array, Array]:
        """The squares that are left, the weights, and the poles' next step."""
        size = 1 + 2 * self.poles.size
        gram = self.metric.gram(self.y, self._columns)
        linear, full = (solve(gram[1:k, 1:k], gram[0, 1:k]) for k in (size, None))
        weights, slopes = (x[::2] - 1j * x[1::2] for x in (linear, full[size - 1 :]))
        step = slopes * weights.conj() / (2j * np.pi * (power_of(weights) + 1e-200))
        return gram[0, 0] - gram[0, 1:size] @ linear, weights, step

    def _columns(self, clock: Floats) -> Array:
        waves = np.exp(2j * np.pi * np.outer(clock - 0.5, self.poles))
        return np.hstack([waves, waves * (clock[:, None] - 0.5)])

    def settled(self) -> "Modes":
        """By steps that are halved whenever one has made the fit worse."""
        best, share = self, 1.0
        for _ in range(_STEPS):
            left, _, step = best._solved
            longest = _LONGEST_STEP * (1 + np.abs(best.poles.imag))
            poles = best.poles + share * step / np.maximum(np.abs(step) / longest, 1)
            cycles = np.maximum(poles.real, 1)
            widths = poles.imag.clip(-1, np.minimum(cycles / np.pi, _WIDEST))  # it lasts a cycle
            moved = replace(best, poles=cycles + 1j * widths)
            if (gain := left - moved._solved[0]) < 0:
                share /= 2
                continue
            best, share = moved, 1.0
            if gain < _SETTLED * left / self.y.size:
                break
        return best

    def waves(self, like: Wave) -> list[Wave]:
        like = replace(like, drift=None)
        return [
            replace(like, cycles=p.real, damping=2 * np.pi * p.imag, weights=np.array([weight]))
            for p, weight in zip(self.poles, self._solved[1], strict=True)
        ]


def beside_modes(found: Separation) -> Separation | None:
    """With other modes set apart and the rhythm fitted anew, if there are any."""
    wave, course, there = found.wave, found.course, found.record.present
    if not wave or found.sparse or found.span[0] == found.span[1]:
        return None
    tallest = 1 + int(np.abs(course.shape if course else wave.weights).argmax())
    centre, clock = tallest * (course.summary[0] if course else wave.cycles), found.basis.clock
    faintest, fitted = _FAINTEST**2 * np.mean(found.oscillation**2), found.oscillation[there]
    # Where all modes are struck at once, their sum has passed for a spike or a cliff.
    y = (found.flat - found.sharp.jumps)[there]
    trend = Equations.of(clock, found.basis.root**2, y - fitted, [], 2 * _SLOWEST)
    y = y - spline(trend.solve((_SLOWEST / 2,)).coefficients[0])(clock)
    most = _MOST_MODES if _line(found, y - fitted, faintest) else 2
    if most == 2 and not (course and centre >= _FEWEST_CYCLES):
        return None
    poles = np.array(
        [(centre if tallest > 1 else wave.cycles) + 0.5j / np.pi * max(wave.damping, 0)]
    )
    modes = Modes(white_metric(found.basis), y, poles).settled()
    while True:
        waves = modes.waves(wave)
        rest = y - sum(each.at(clock) for each in waves)
        if len(waves) == most or not (pole := _line(found, rest, faintest)):
            break
        modes = replace(modes, poles=np.append(modes.poles, pole)).settled()

    cycles, reach = modes.poles.real, min(np.clip(_NEAR * centre, *_BINS), centre / tallest / 2)
    near, sound = np.abs(cycles - centre) <= reach, _are_sound(modes, waves, rest)
    if not (near := near & _ring(modes.poles)).any():
        return None
    own = max(np.flatnonzero(near), key=lambda k: waves[k].amplitude)
    if course and near.sum() > 1:  # sidebands come in pairs, so the other side must be empty
        least = min(waves[k].amplitude for k in np.flatnonzero(near)) ** 2 / 2
        alone = least > _ALONE * _around(clock, rest, centre, _BINS[0] + np.ptp(cycles[near]))
        if not (near.sum() == 2 and centre >= _FEWEST_CYCLES and alone and sound[near].all()):
            sound &= ~near
    base = cycles[own] / tallest
    off = np.abs(cycles - base * np.maximum(np.rint(cycles / base), 1))
    if not (sound := sound & (off > _IN_TUNE * (1 + np.abs(modes.poles.imag)))).any():
        return None
    others = sum(waves[k].at(found.record.clock) for k in np.flatnonzero(sound))
    found, wave = replace(found, others=others, course=None), waves[own]
    found = found.with_sharp(wave.at(found.record.clock))
    if tallest > 1:  # the others may have passed for overtones of something slower
        wave = settle(found, [found.fit(base, beside=wave)])[1]
    return found.with_rhythm(wave)


def _line(found: Separation, rest: Floats, faintest: float) -> complex | None:
    """The pole of the strongest line that stands clear of the noise."""
    clock, weights = found.basis.clock, found.basis.root**2
    fading = np.exp(-_DAMPINGS[:, None] * clock)
    count = 2 * int(min(found.span[1], found.top - 1)) + 1
    if count <= 2 * _SLOWEST:
        return None
    power = power_of(fourier_sums(clock, fading * weights * rest + 0j, 0, 0.5, count))
    power /= (fading**2 @ weights)[:, None]
    noise = np.repeat(fit_background(power[0, ::2]), 2)[:count]
    power *= (power > (np.log(count) + _MARGIN) * noise) & (2 * power > faintest)
    power[:, : 2 * max(_SLOWEST, int(found.span[0]))] = 0
    row, column = np.unravel_index(power.argmax(), power.shape)
    return complex(column / 2, _DAMPINGS[row] / (2 * np.pi)) if power.any() else None


def _ring(poles: Array) -> Mask:
    return poles.real > 2 * _LEAST_QUALITY * poles.imag


def _are_sound(modes: Modes, waves: list[Wave], rest: Floats) -> Mask:
    """Whether each is a line of its own, and no mere part of a rhythm that wanders or sweeps."""
    cycles, widths = modes.poles.real, np.abs(modes.poles.imag)
    close = np.abs(cycles - cycles[:, None]) < np.maximum(_APART, (widths + widths[:, None]) / 2)
    around = [
        _around(modes.metric.clock, rest, at, _BINS[0] + width)
        for at, width in zip(cycles, widths, strict=True)
    ]
    alone = np.array([wave.amplitude**2 / 2 for wave in waves]) > _ALONE * np.array(around)
    return (
        alone
        & _ring(modes.poles)
        & (close.sum(axis=1) == 1)
        & (2 * np.pi * modes.poles.imag > -_GROWTH)
    )


def _around(clock: Floats, y: Floats, cycles: float, reach: float) -> float:
    """The part of the mean square that lies within `reach` of these cycles."""
    first = max(cycles - reach, 1)
    sums = fourier_sums(clock, y, first, 1, int(cycles + reach - first) + 1)
    return float(2 * power_of(sums / y.size).sum())
