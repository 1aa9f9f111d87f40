"""Where the rounds begin: at a sinusoid whose two weights change smoothly, which is linear."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt, label

from skhff._base import Array, Floats
from skhff.model import kalman
from skhff.model.fit import ALTERNATING, EVERY, Fit
from skhff.model.likelihood import (
    BREAK,
    OFF,
    SETTINGS,
    STIFF,
    SWELL,
    WANDER,
    Linear,
    Noise,
    widest_reach,
)
from skhff.model.samples import Samples, samples_of
from skhff.model.scatter import roughness, spread_of
from skhff.noise.flat import Flat
from skhff.signal.stacks import column
from skhff.signal.waves import fourier_sums

_TREND_REACH = 0.45  # of the frequency; anything faster may be the rhythm's
_END_REACH = 1.2  # cycles more; a spline straightens its ends, and a decay would leak from there
_FREE_REACH = 32.0  # cycles, beside no clear rhythm
_NEAR = 0.12  # of the proposed frequency, and half a cycle more: how far a steady fit may move
_LADDER = 2.5  # between the reaches that are tried first
_FEWEST_CYCLES = 4.0  # in fewer, a change of the rhythm cannot be told from the trend
_CLEAR = 2.0  # standard errors of height, from which a phase is good to half a radian
_SURE = 1.0  # more than the largest of so many normals, which a clear stretch must reach
_LOST = 4.0  # e-folds below the noise
_DAMPINGS = np.array([0.0, 3, -3, 9, 25])  # at which a line is sought; each is 0.8 like the next


@dataclass(frozen=True, eq=False)
class Demodulated:
    """``real(weight * exp(1j * (2 * pi * cycles * clock + lead)))``, fitted beside the trend."""

    linear: Linear
    lead: Floats
    states: Floats

    @property
    def weight(self) -> Array:
        return self.states[kalman.HEIGHT] + 1j * self.states[kalman.PHASE]

    @property
    def reach(self) -> float:
        return math.exp(self.linear.noise.settings[SWELL] / 4)

    @property
    def gain(self) -> float:
        """In log likelihood, over weights that are lines."""
        noise = self.linear.noise
        settings = np.array([noise.settings, noise.set(swell=OFF, wander=OFF).settings])
        return float(np.subtract(*self.linear.likelihoods(settings, self.linear.samples.y)[0]))

    def loosest(self) -> "Demodulated":
        linear, free = self.linear, self.linear.bounds[1][SWELL]
        linear = replace(linear, noise=linear.noise.set(swell=free, wander=free))
        return replace(self, linear=linear, states=linear.states(linear.samples.y))

    def steady(self) -> Fit:
        """At the strongest line, steady or damped, that the weight has."""
        samples, cycles = self.linear.samples, self.linear.cycles
        low, high = within = _within(samples, cycles)
        fading = np.exp(-_DAMPINGS[:, None] * samples.clock)
        weighed = fading * samples.weights / self.linear.noise.spread
        count = 1 + int(8 * (high - low))
        sums = fourier_sums(samples.clock, weighed * self.weight, cycles - high, 1 / 8, count)
        norms = (weighed * fading).sum(axis=1, keepdims=True)
        row, column = np.unravel_index((np.abs(sums) ** 2 / norms).argmax(), sums.shape)
        line = sums[row, column] / norms[row, 0]
        return self.line(line, high - column / 8, _DAMPINGS[row], within)

    def line(self, weight: Any, at: Any, damping: float, within: tuple[Any, Any]) -> Fit:
        """A steady start `at` so many cycles, beside this trend and this noise."""
        states, clock, weight = self.states.copy(), self.linear.samples.clock, column(weight)
        states[kalman.HEIGHT] = np.log(np.abs(weight) + 1e-30) - damping * clock
        states[kalman.GROWTH], states[kalman.PHASE] = -damping, np.angle(weight)
        states[kalman.PACE :] = 0
        noise = self.linear.noise.set(swell=OFF, wander=OFF)
        return Fit(self.linear.samples, at, within, states, noise)

    def changing(self) -> Fit:
        """Where the weight is lost in the noise, the height starts far below it.

        The phase goes straight through there, and so cannot lock on to that noise.
        """
        samples, noise, size = self.linear.samples, self.linear.noise, np.abs(self.weight)
        knots = np.arange(0, size.size, 1 + int(size.size / (16 * self.reach + 16)))
        each = self.linear.doubts(knots, np.zeros((knots.size, kalman.STATES)))[0]
        doubt = np.sqrt((each[kalman.HEIGHT] + each[kalman.PHASE]) / 2)
        doubt = np.interp(samples.clock, samples.clock[knots], doubt)
        clarity = size / (doubt + 1e-300)
        stretch = label(clarity >= min(_CLEAR, clarity.max() / 2))[0]
        sure = min(np.sqrt(2 * np.log(2 + 2 * self.reach)) + _SURE, clarity.max())
        clear = np.bincount(stretch, clarity >= sure)[stretch] > 0
        lead = np.unwrap(np.angle(self.weight[clear]))
        away = distance_transform_edt(~clear) / clear.size * 4 * max(self.reach, 1)
        states = self.states.copy()
        states[kalman.HEIGHT] = np.log(np.hypot(size, doubt / 2) + 1e-30) - np.minimum(away, _LOST)
        states[kalman.PHASE] = self.lead + np.interp(samples.clock, samples.clock[clear], lead)
        states[kalman.GROWTH] = states[kalman.PACE] = 0
        fit = Fit(samples, self.linear.cycles, _within(samples, self.linear.cycles), states, noise)
        return fit.freed(max(self.reach, 1))


def trend_reach(cycles: float) -> float:
    return _TREND_REACH * cycles + _END_REACH


def can_change(samples: Samples, cycles: float) -> bool:
    return bool(2 * widest_reach(cycles, samples) >= _FEWEST_CYCLES and samples.count >= 2 * cycles)


def resolved(samples: Samples, cycles: float) -> float:
    """These cycles, unless they cannot be told from an alternation."""
    return samples.top if _within(samples, cycles)[0] >= samples.top else cycles


def _within(samples: Samples, cycles: float) -> tuple[float, float]:
    (low, high), top, reach = samples.span, samples.top, 0.5 + _NEAR * cycles
    if top - cycles < ALTERNATING and high >= top:
        return top, top
    low, high = max(low, cycles - reach), min(high, cycles + reach)
    return low, max(low, min(high, top - ALTERNATING / 2)) if low < high else low


def demodulated(
    samples: Samples, cycles: float, lead: Floats | None = None, slowest: float = np.inf
) -> Demodulated:
    """Around a carrier that may have a `lead`, and is then as slow as `slowest` cycles."""
    cycles = resolved(samples, cycles)
    reach = min(trend_reach(min(cycles, slowest)), samples.count / 8)
    lead = np.zeros(samples.y.size) if lead is None else lead
    linear, y = _linear(samples, cycles, lead, reach, EVERY), samples.y
    if can_change(samples, cycles):
        widest = 4 * math.log(widest_reach(cycles, samples))
        linear = replace(linear, noise=linear.noise.set(swell=widest - 3, wander=widest - 3))
    linear = _with_first_noise(linear)
    if can_change(samples, cycles):
        settings = np.tile(linear.noise.settings, (len(ladder := _ladder(widest)), 1))
        settings[:, [SWELL, WANDER]] = ladder[:, None]
        linear = linear.best_of(settings, y)
    linear = linear.climbed(y, 4, tied=True)[0]
    spread = spread_of(samples, linear.whitened(y[:, None])[:, 0] ** 2, cycles)
    if spread.max() > 1:
        linear = replace(linear, noise=replace(linear.noise, spread=spread))
        linear = linear.climbed(y, 4, tied=True)[0]
    return Demodulated(linear, lead, linear.states(y))


def sinusoid(samples: Samples, cycles: float) -> Fit:
    """Of one height, at just these cycles, beside a trend that is as free as the data ask."""
    cycles = resolved(samples, cycles)
    linear = _of_one_height(samples, cycles).climbed(samples.y, 6)[0]
    found = Demodulated(linear, 0 * samples.clock, linear.states(samples.y))
    return found.line(found.weight[0], cycles, 0.0, _within(samples, cycles))


def freedom_at(samples: Samples, cycles: float) -> tuple[bool, bool]:
    """What the sinusoids of a stack must share: whether their pace is held, and at the top."""
    low, high = _within(samples, resolved(samples, cycles))
    return low == high, low >= samples.top


def doubtful_sinusoids(samples: Samples, proposed: list[float]) -> tuple[Fit, Floats]:
    """As `sinusoid` for each row of a stack, but the variances are only the best of a few.

    A free trend can all but cancel a tall sinusoid. So it makes room for one that is doubtful only
    as far as it would leave it anyway, and that share is given too.
    """
    y, nearest = samples.y, [resolved(samples, cycles) for cycles in proposed]
    cycles, (low, high) = np.array(nearest), np.array([_within(samples, at) for at in nearest]).T
    linear = _of_one_height(samples, cycles)
    found = Demodulated(linear, 0 * samples.clock, linear.states(y))
    weight, share = found.weight[:, 0], np.ones(len(y))
    size = np.abs(weight)
    if (tall := size**2 > linear.noise.level * linear.own_variances[:, kalman.WHITE]).any():
        most = np.ptp(y[tall], axis=1)  # the samples may not determine its height
        weight[tall] *= np.minimum(most / size[tall], 1)
        alone, (cosine, sine) = replace(linear, free=EVERY[:2]), linear.loadings
        wave = column(weight.real) * cosine + column(weight.imag) * sine
        left = np.vecdot(y - alone.states(y)[kalman.TREND], wave)
        share[tall] = (left[tall] / np.vecdot(wave, wave)[tall]).clip(0, 1)
        found.states[:, tall] = alone.states(y - column(share) * wave)[:, tall]
    return found.line(weight, cycles, 0.0, (low, high)), share


def _of_one_height(samples: Samples, cycles: Any) -> Linear:
    reach = min(_FREE_REACH, samples.count / 8)
    return _with_first_noise(_linear(samples, cycles, 0.0, reach, EVERY[:4]))


def _linear(
    samples: Samples, cycles: Any, lead: Floats | float, reach: float, free: tuple[int, ...]
) -> Linear:
    clock, rows = samples.clock, samples.y.shape[:-1]
    angle = 2 * np.pi * column(cycles) * clock + lead
    pilot, start = samples.smoothed(samples.y, reach), np.zeros((*rows, kalman.STATES))
    later = max(int(np.searchsorted(clock, clock[0], "right")), 1)
    start[..., kalman.TREND] = pilot[..., 0]
    start[..., kalman.SLOPE] = (pilot[..., later] - pilot[..., 0]) / (clock[later] - clock[0])
    rough = roughness(samples, pilot, np.maximum(cycles, reach))
    settings, roughest = np.full((*rows, SETTINGS), OFF), rough.max(axis=-1)
    for row in map(tuple, np.argwhere(roughest > 0)):
        usual = np.median(np.abs(np.diff(samples.y[row] - pilot[row]))) ** 2 + 1e-12
        settings[row][BREAK] = math.log(roughest[row] / usual * samples.count * reach**3)
        rough[row] /= roughest[row]
    noise = Noise(settings, 1.0, np.ones(clock.size), rough, reach)
    return Linear(samples, cycles, (np.cos(angle), -np.sin(angle)), start, free, noise)


def _ladder(highest: float) -> Floats:
    """Settings of a reach, down to a stiff curve."""
    return np.arange(highest, 4 * math.log(STIFF), -4 * math.log(_LADDER))


def _with_first_noise(linear: Linear) -> Linear:
    bends = _ladder(4 * math.log(linear.noise.reach))[:5]
    return linear.with_best_drift(linear.samples.y, bends.tolist())


def smooth_part(flat: Flat, y: Floats) -> Floats:
    """The likeliest trend in white noise, of values at a record's samples."""
    samples = samples_of(flat.record, y, flat.weights, flat.span).pooled(_FREE_REACH)
    reach, nothing = min(_FREE_REACH, samples.count / 8), np.zeros(samples.y.size)
    linear = replace(_linear(samples, 1, nothing, reach, EVERY[:2]), loadings=(nothing, nothing))
    bends = _ladder(4 * math.log(reach))
    settings = np.array([linear.noise.set(rate=0, bend=bend).settings for bend in bends])
    linear = linear.best_of(settings, samples.y)
    return np.interp(flat.clock, samples.clock, linear.states(samples.y)[kalman.TREND])
