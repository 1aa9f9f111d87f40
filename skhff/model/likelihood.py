"""The likelihood of the model's variances, and the climb to its top.

Variances are set against the noise's `level`: its power at the rhythm's frequency, as the variance
of a white noise. A curve's freedom is its reach, the cycles a record of which it passes a half.
The `settings` are logs of variances, and minus infinity switches a part off.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from skhff._base import Floats, Ints
from skhff.model import kalman
from skhff.model.samples import Samples
from skhff.model.system import System
from skhff.signal.stacks import column, picked, where_seen

# The drift's power over the white noise's, and its rate. The trend's reach to the fourth power, and
# the same where it is roughest. The reaches of height and phase to the fourth, and the sweep's to
# the sixth.
MIX, RATE, BEND, BREAK, SWELL, WANDER, SWEEP, SETTINGS = range(8)
OFF = -np.inf
STIFF = 0.25  # cycles a record; a curve that passes no more keeps 1% of a bend
_POWERS = (2 * np.pi) ** np.array([4, 4, 4, 4, 6])
_MOST_MIX, _MOST_BREAK = 8.0, 60.0  # beyond them, the digits run out
# The prior variances of a curve's start and slope, over the noise's. They are centred on the fit
# before, so they hold no fit back; broader ones would cancel the digits of the errors.
_BROAD = 1e4, 1e6
_LEAST_LEVEL = 1e-12  # of the square of the curve's height
_SOME = 1.5  # a mix with four times as much drift as white noise
_NUDGE, _RIDGE = 1e-3, 0.05  # for the derivatives, and on the information
_SHRINK, _GROW = 0.03, 30.0  # the most that a step does to a variance
_GAIN = 0.25  # in log likelihood; a step that promises less is not taken


@dataclass(frozen=True, eq=False)
class Noise:
    """All the variances. `spread` scales the noise at each sample, and `rough` the trend's breaks.

    The trend's reach is `reach` at most. The level has `dof` degrees of freedom. In a stack,
    each row has its own `settings`, `level` and `rough`.
    """

    settings: Floats
    level: Any
    spread: Floats
    rough: Floats
    reach: float
    dof: float = 1.0

    def set(self, **values: float) -> "Noise":
        settings = self.settings.copy()
        for name, value in values.items():
            settings[..., _NAMES.index(name)] = value
        return replace(self, settings=settings)


_NAMES = "mix", "rate", "bend", "breaks", "swell", "wander", "sweep"


@dataclass(frozen=True, eq=False)
class Linear:
    """The model around one fit, in which height and phase have these `loadings`.

    The states begin near `start`, or just there where they are not `free`. All but the climb
    works on a stack too, whose rows each have their own `cycles`.
    """

    samples: Samples
    cycles: Any
    loadings: tuple[Floats, Floats]
    start: Floats
    free: tuple[int, ...]
    noise: Noise

    @cached_property
    def information(self) -> tuple[Any, Any]:
        """Of a constant height and a constant phase, at a level of 1. An alternation lacks one."""
        weights = self.samples.weights / self.noise.spread
        height, phase = (np.vecdot(weights, x * x) + 1e-100 for x in self.loadings)
        return np.maximum(height, phase / 1e3), np.maximum(phase, height / 1e3)

    @cached_property
    def system(self) -> System:
        facts, noise = self.samples.facts.copy(), self.noise
        facts[..., kalman.ON_HEIGHT], facts[..., kalman.ON_PHASE] = self.loadings
        facts[..., kalman.SPREAD], facts[..., kalman.ROUGH] = noise.spread, noise.rough
        facts[..., kalman.VARIANCE] *= noise.spread
        height, phase = (self.samples.count / each for each in self.information)
        (value, slope), prior = _BROAD, np.zeros(self.start.shape)
        broad = value, slope, 0, value * height, slope * height, value * phase, slope * phase
        for state in self.free:
            prior[..., state] = broad[state]
        return System(facts, self.start, prior)

    @cached_property
    def _scales(self) -> tuple[Floats, Floats]:
        """The angular pace squared, and the variance of each curve's steps at a reach of 1."""
        count, (height, phase) = self.samples.count + 0 * self.cycles, self.information
        pace = column(2 * np.pi * np.minimum(self.cycles, count / 2))
        return pace**2, (_POWERS / np.array([count, count, height, phase, phase]).T)[..., None, :]

    def variances(self, settings: Floats) -> Floats:
        """A row of the filter's for each row of settings, at a level of 1."""
        values, count, (square, scales) = np.exp(settings), self.samples.count, self._scales
        variances, rate = np.empty((*values.shape[:-1], kalman.STATES)), values[..., RATE]
        variances[..., kalman.WHITE] = white = 1 / (1 + values[..., MIX])
        variances[..., kalman.DRIFTING] = (1 - white) * (rate + square / rate) / (2 * count)
        variances[..., kalman.RATE] = rate
        np.multiply(values[..., BEND:], scales, out=variances[..., kalman.BENDING :])
        return variances

    @cached_property
    def own_variances(self) -> Floats:
        return self.variances(self.noise.settings[..., None, :])[..., 0, :]

    def whitened(self, columns: Floats) -> Floats:
        """So that least squares on them is the generalised one. The first holds the data."""
        (errors,), (sizes,) = self.system.innovations(self.own_variances[None], columns)
        return np.asarray(errors / np.sqrt(sizes)[:, None])

    def states(self, y: Floats) -> Floats:
        return self.system.states(self.own_variances, y)

    def doubts(self, knots: Ints, mix: Floats) -> tuple[Floats, Floats]:
        """As `System.doubts`, at the noise's level."""
        each, total = self.system.doubts(self.own_variances, knots, mix)
        return column(self.noise.level) * each, self.noise.level * total

    def likelihoods(self, settings: Floats, y: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """For each row of settings: the restricted log likelihood, and the level that it is at.

        Also each sample's error of prediction over its standard deviation, and the log of that.
        """
        errors, sizes = self.system.innovations(self.variances(settings), y[..., None])
        errors = errors[..., 0]
        if self.samples.count < y.shape[-1]:
            errors, sizes = (
                where_seen(x, self.samples.seen[..., None, :]) for x in (errors, sizes)
            )
        errors /= np.sqrt(sizes, out=sizes)
        logs = np.log(sizes, out=sizes)
        squares, dof = np.vecdot(errors, errors), max(self.samples.count - len(self.free), 1)
        levels = np.maximum(squares / dof, _LEAST_LEVEL)
        flat = np.log(self.system.prior.take(self.free, -1)).sum(axis=-1, keepdims=True)
        values = (flat - 2 * logs.sum(axis=-1) - dof * np.log(levels) - squares / levels) / 2
        return values, levels, errors, logs

    def best_of(self, settings: Floats, y: Floats) -> "Linear":
        values, levels, _, _ = self.likelihoods(settings, y)
        best = values.argmax(axis=-1)
        return self._at(picked(settings, best), picked(levels, best), self.samples.count / 2)

    def with_best_drift(self, y: Floats, bends: Iterable[float] = ()) -> "Linear":
        """Of its own, next to none, and three of unlike memories; beside each of these `bends`.

        The likelihood is flat wherever one part dwarfs another, so a climb alone can stall.
        The rows of a stack have no drift or bend of their own yet.
        """
        own, (slowest, fastest) = self.noise.settings.reshape(-1, SETTINGS)[0], self._rates
        slow, fast = slowest + 1, fastest - 1
        drifts = [(-_SOME - 2, fast), (_SOME, slow), (_SOME, (slow + fast) / 2), (_SOME, fast)]
        drifts += [(own[MIX], own[RATE])] * bool(own[RATE] > OFF)
        tried = [(*drift, bend) for drift, bend in product(drifts, bends or [own[BEND]])]
        rest = np.minimum(self.noise.settings, self.bounds[1])
        settings = rest[..., None, :].repeat(len(tried), axis=-2)
        settings[..., :BREAK] = tried
        return self.best_of(settings, y)

    def _at(self, settings: Floats, level: Any, dof: float) -> "Linear":
        noise = replace(self.noise, settings=settings, level=level, dof=dof)
        other = Linear(self.samples, self.cycles, self.loadings, self.start, self.free, noise)
        kept = "system", "information", "bounds", "_scales"
        vars(other).update({name: getattr(self, name) for name in kept})
        return other

    @property
    def _rates(self) -> tuple[float, float]:
        """The logs of the drift's slowest and its fastest."""
        return math.log(2 * np.pi), math.log(2 * self.samples.count)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """Height and phase change within half the frequency, or they would bend the waveform."""
        (slowest, fastest), stiff = self._rates, math.log(STIFF)
        most = np.log(np.maximum(widest_reach(self.cycles, self.samples), STIFF))
        low = -_MOST_MIX, slowest, 4 * stiff, 0, 4 * stiff, 4 * stiff, 6 * stiff
        high = _MOST_MIX, fastest, 4 * math.log(self.noise.reach), _MOST_BREAK, 0, 0, 0
        return np.array(low), high + column(most) * (0, 0, 0, 0, 4, 4, 6)

    def climbed(self, y: Floats, steps: int, tied: bool = False) -> tuple["Linear", float]:
        """By Fisher's scoring; and the log likelihood there. Height and phase may be `tied`."""
        low, high = self.bounds
        at = self.noise.settings
        free = np.flatnonzero((at > OFF) & ~(tied & (np.arange(SETTINGS) == WANDER)))
        turns = np.eye(SETTINGS)[free]
        turns[:, WANDER] += tied * turns[:, SWELL]
        at, nudges = np.where(at > OFF, at.clip(low, high), OFF), np.vstack([0 * low, turns])
        best, top, step = self, -np.inf, np.zeros(free.size)
        for _ in range(steps):
            values, levels, errors, logs = self.likelihoods(at + _NUDGE * nudges, y)
            if values[0] < top:
                step /= 3
            else:
                slopes = (values[1:] - values[0]) / _NUDGE
                information, dof = _information(errors, logs, levels[0])
                best, top = self._at(at, levels[0], dof), float(values[0])
                step = _scoring_step(information, slopes, (low - at)[free], (high - at)[free])
                if slopes @ np.expm1(step) < 2 * _GAIN:
                    break
            at = best.noise.settings + step @ turns
        return best, top


def widest_reach(cycles: Any, samples: Samples) -> Any:
    return np.minimum(np.minimum(cycles, 2 * (samples.top - cycles)), samples.count / 5) / 2


def _information(errors: Floats, logs: Floats, level: float) -> tuple[Floats, float]:
    """Fisher's, with the level left free; and that level's degrees of freedom.

    All rows but the first are nudged, and are overwritten.
    """
    count, means, sizes = logs.shape[1], errors[1:], logs[1:]
    sizes -= logs[0]
    means -= errors[0]
    means += sizes * errors[0]
    shift = sizes.sum(axis=1) * (2 / count / _NUDGE)
    information = (means @ means.T / level + 2 * (sizes @ sizes.T)) / _NUDGE**2
    information -= count / 2 * shift * shift[:, None]
    information.flat[:: shift.size + 1] += _RIDGE
    return information, 2 / (2 / count + shift @ np.linalg.solve(information, shift))


def _scoring_step(information: Floats, slopes: Floats, low: Floats, high: Floats) -> Floats:
    """It is taken on the variances, in which the likelihood is nearer a parabola than in logs."""
    loose = np.where(slopes < 0, low < -_NUDGE, high > _NUDGE)
    held = np.where(loose & loose[:, None], information, np.eye(loose.size))
    factors = 1 + np.linalg.solve(held, slopes * loose)
    return np.asarray(np.log(factors.clip(_SHRINK, _GROW)).clip(low, high))
