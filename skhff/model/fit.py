"""A fit of the model, and Gauss-Newton rounds to the nearest best one. Time is the clock.

    y = trend + drift + exp(height) * waveform(angle) + other modes + noise

A steady or damped tone is the fit in which `height` and `angle` are lines.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from skhff._base import Array, Floats
from skhff.model import kalman
from skhff.model.likelihood import OFF, SWELL, WANDER, Linear, Noise
from skhff.model.samples import Samples
from skhff.model.scatter import spread_of
from skhff.signal.stacks import column, interp
from skhff.signal.waves import as_pair, powers_of

MOST_HARMONICS = 16  # a narrower spike is blunted
_HARMONIC_BAR = 6.0  # squares over the noise's variance, a harmonic; noise passes in 1 of 20
_MOST_GAIN = 16.0  # an empty harmonic falls short of the bar by 4, on average
ALTERNATING = 0.25  # cycles; nearer than this to n / 2, frequency and amplitude are confounded
_QUIET = 5.0  # log likelihood, for a residual with 1 / e of the power
_ROUNDS = 10
_SETTLED = 0.5  # in log likelihood: a round that gains less is the last
_ASTRAY = 8.0  # a round that loses more has gone astray; a rough start flatters by less
_CLEAR = 2.5  # standard errors of height, from which a phase is good to 0.4 radians
_LONGEST = 1.0  # in the log of the height, and in radians: the fit is about linear that far
_DEPTH = 25.0  # e-folds below its top, at which a height is nothing
_MOST_DAMPING = 2.0  # e-folds a cycle; with more, a tone could mimic a spike
_COLLINEAR = 1e-9  # the share of a column that must be new
EVERY = (kalman.TREND, kalman.SLOPE, kalman.HEIGHT, kalman.PHASE, kalman.GROWTH, kalman.PACE)


@dataclass(frozen=True, eq=False)
class Fit:
    """Its HEIGHT state is a log, and its PHASE the angle less that of a carrier of `cycles`.

    The waveform is ``real(sum(shape[h] * exp(1j * (h + 1) * angle)))``. Each other mode is
    ``real(weight * exp(2j * pi * pole * clock))``. `states` are the filter's, at each sample.
    `evidence` is the log likelihood, less the price of the harmonics and the modes. A steady fit
    keeps `within` a range of cycles, and may have a `rival` there that fits nearly as well.

    Steady sinusoids that have the same states free can be read as a stack, though not settled.
    """

    samples: Samples
    cycles: Any
    within: tuple[Any, Any]
    states: Floats
    noise: Noise
    shape: Array = field(default_factory=lambda: np.ones(1, complex))
    poles: Array = field(default_factory=lambda: np.zeros(0, complex))
    weights: Array = field(default_factory=lambda: np.zeros(0, complex))
    evidence: float = -np.inf
    rival: float = 0.0

    @property
    def is_steady(self) -> bool:
        return bool(self.noise.settings[..., SWELL:].max() == OFF)

    @cached_property
    def envelope(self) -> Floats:
        return np.exp(self.states[kalman.HEIGHT])

    @cached_property
    def angle(self) -> Floats:
        return 2 * np.pi * column(self.cycles) * self.samples.clock + self.states[kalman.PHASE]

    @property
    def pace(self) -> Floats:
        return column(self.cycles) + self.states[kalman.PACE] / (2 * np.pi)

    @cached_property
    def mean_pace(self) -> Any:
        if self.is_steady:
            return self.pace.T[0]
        weights = self.envelope * self.samples.weights
        return max(float(self.pace @ weights / weights.sum()), 1.0)

    @cached_property
    def harmonics(self) -> Array:
        """A row for each, as a complex wave with the envelope but without its weight."""
        turn = np.exp(1j * self.angle)
        return powers_of(turn * self.envelope, turn, self.shape.size)

    @cached_property
    def wave(self) -> Floats:
        return np.ascontiguousarray(self._summed(self.shape).real)

    def _summed(self, weights: Array) -> Array:
        flat = self.harmonics.reshape(weights.size, -1)
        return np.asarray(weights @ flat).reshape(self.angle.shape)

    def wave_at(self, clock: Floats) -> Floats:
        height, lead = (self.state_at(state, clock) for state in (kalman.HEIGHT, kalman.PHASE))
        turn = np.exp(1j * (2 * np.pi * column(self.cycles) * clock + lead))
        return np.asarray((np.polyval(self.shape[::-1], turn) * turn).real * np.exp(height))

    def state_at(self, state: int, clock: Floats) -> Floats:
        return interp(clock, self.samples.clock, self.states[state])

    def others_at(self, clock: Floats) -> Floats | float:
        modes = zip(self.poles, self.weights, strict=True)
        return sum(((w * np.exp(2j * np.pi * pole * clock)).real for pole, w in modes), 0.0)

    @cached_property
    def left(self) -> Floats:
        """The drift and the noise."""
        fitted = self.wave + self.others_at(self.samples.clock) + self.states[kalman.TREND]
        return self.samples.y - fitted

    def fast(self, reach: float) -> Floats:
        """What the waves leave, and a trend of this reach."""
        left = self.left + self.states[kalman.TREND]
        return left - self.samples.smoothed(left, reach)

    @cached_property
    def merit(self) -> float:
        """The evidence under a prior that favours quiet noise, since a rhythm has been found.

        Without it, a loud drift describes a few unlike cycles as well as the rhythm does.
        """
        squares = self.samples.weights @ self.fast(self.noise.reach) ** 2
        return self.evidence - _QUIET * math.log(squares + 1e-300)

    @property
    def _has_phase(self) -> Floats | float:
        """From 1 to 0 where a changing height is lost in the noise, to which a phase would lock."""
        if (swell := self.noise.settings[..., SWELL].max()) == OFF:
            return 1.0
        doubt = 4 * math.exp(swell / 4) * self.noise.level * self.noise.spread / self.samples.count
        size = self.envelope**2 * (np.abs(self.shape) ** 2).sum() / doubt
        return np.asarray((size / min(_CLEAR**2, size.max() / 9) - 0.5).clip(0, 1))

    @cached_property
    def linear(self) -> Linear:
        turning = self._summed(self.shape * np.arange(1, self.shape.size + 1))
        start = self.states[..., 0].T * [1, 1, 0, 1, 1, 1, 1, 0]
        low, high = (np.ravel(end)[0] for end in self.within)
        free = EVERY[: 6 - bool(self.is_steady and low == high)]
        if low >= self.samples.top:
            free = kalman.TREND, kalman.SLOPE, kalman.HEIGHT, kalman.GROWTH
        return Linear(
            self.samples,
            self.cycles,
            (self.wave, np.asarray(-turning.imag * self._has_phase, float)),
            start,
            free,
            self.noise,
        )

    @property
    def data(self) -> Floats:
        """Of the linear model: what its loadings, the trend and the noise are to explain."""
        on_height, on_phase = self.linear.loadings
        shift = on_height * self.states[kalman.HEIGHT] + on_phase * self.states[kalman.PHASE]
        return np.asarray(self.left + self.states[kalman.TREND] + shift)

    def settled(self, most: int = MOST_HARMONICS) -> "Fit":
        """The last sound round, with up to so many harmonics."""
        fit = best = replace(self, evidence=-np.inf)
        for turn in range(_ROUNDS):
            last, fit = fit.evidence, _round(fit, most, reweigh=turn in (1, 3))
            best = fit if fit.evidence > best.evidence - _ASTRAY else best
            if abs(fit.evidence - last) < _SETTLED:
                break
        return best

    def freed(self, reach: float) -> "Fit":
        """With a height and a phase that may change, at about so many cycles."""
        free = 4 * math.log(reach)
        return replace(self, noise=self.noise.set(swell=free, wander=free, sweep=free))

    def stiffened(self) -> "Fit":
        """With the lines that are nearest to its height and its phase."""
        states, clock = self.states.copy(), self.samples.clock
        weights = self.envelope**2 * self.samples.weights / self.noise.spread + 1e-300
        centred = clock - np.average(clock, weights=weights)
        for state in (kalman.HEIGHT, kalman.PHASE):
            slope = (weights * centred) @ states[state] / (weights @ centred**2)
            states[state] = np.average(states[state], weights=weights) + slope * centred
            states[state + 1] = slope
        noise = self.noise.set(swell=OFF, wander=OFF, sweep=OFF)
        return replace(self, states=states, noise=noise)


def _round(fit: Fit, most: int, reweigh: bool) -> Fit:
    """The harmonics and the modes by least squares, then the variances, and then the curves."""
    y, errors, changes = _regressed(fit, most)
    linear = fit.linear
    if reweigh:
        spread = spread_of(fit.samples, errors**2 * fit.noise.spread, fit.cycles)
        linear = replace(linear, noise=replace(fit.noise, spread=spread)).with_best_drift(y)
    linear, evidence = linear.climbed(y, 3)
    evidence -= _HARMONIC_BAR / 2 * (changes["shape"].size - 1)
    evidence -= 2 * math.log(fit.samples.count) * fit.poles.size
    states = _toward(fit, linear.states(y))
    return replace(fit, states=states, noise=linear.noise, evidence=evidence, **changes)


def _regressed(fit: Fit, most: int) -> tuple[Floats, Floats, dict[str, Any]]:
    """The linear model's data less the harmonics and the modes, its errors, and their weights.

    The tallest harmonic keeps its weight, since the height and the phase stand for that.
    """
    samples, anchor = fit.samples, int(np.abs(fit.shape).argmax())
    room = (samples.top - ALTERNATING) / fit.mean_pace
    count = max(int(min(room, most, samples.count // 6, 2 * fit.shape.size + 2)), anchor + 1)
    turn, loose = np.exp(1j * fit.angle), np.arange(count) != anchor
    waves = powers_of(turn * fit.envelope, turn, count)
    modes = np.exp(2j * np.pi * np.outer(fit.poles, samples.clock))
    y = (
        fit.data
        + fit.others_at(samples.clock)
        + fit.wave
        - (fit.shape[anchor] * waves[anchor]).real
    )
    columns = as_pair(np.vstack([modes, modes * samples.clock, waves[loose]]).T)
    white = fit.linear.whitened(np.column_stack([y, columns]))
    if not columns.size:
        return y, white[:, 0], {"shape": fit.shape[:1]}
    gram, first = white.T @ white, 4 * fit.poles.size
    ridge = np.full(len(gram) - 1, _COLLINEAR * gram.diagonal()[1:].max() + 1e-300)
    ridge[first:] += fit.noise.level / abs(fit.shape[anchor]) ** 2  # none is far above the tallest
    inner = gram[1:, 1:] + np.diag(ridge)
    each = np.linalg.solve(np.linalg.cholesky(inner), gram[0, 1:]) ** 2  # beyond those before it
    left = max(gram[0, 0] - each.sum(), 1e-12 * gram[0, 0], 1e-300)
    gains = each[first + 2 * anchor :].reshape(-1, 2).sum(axis=1)
    kept = anchor + _earned(gains * max(samples.count - len(gram) - 5, 1) / left)
    size = first + 2 * kept
    solution = np.linalg.solve(inner[:size, :size], gram[0, 1 : size + 1])
    weights, slopes, shape = np.split(solution[::2] - 1j * solution[1::2], [first // 4, first // 2])
    poles, weights = _moved(fit.poles, weights, slopes)
    changes = {"shape": np.insert(shape, anchor, fit.shape[anchor]), "weights": weights}
    errors = white[:, 0] - white[:, 1 : size + 1] @ solution
    return y - columns[:, :size] @ solution, errors, changes | {"poles": poles}


def _earned(gains: Floats) -> int:
    """How many overtones to keep, from the squares that each explains over the noise's variance.

    One cannot pay for more than two empty ones before it. A lone high line is another rhythm, and
    would pull the period to a multiple of its own.
    """
    return int(np.argmax(np.append(0, (np.minimum(gains, _MOST_GAIN) - _HARMONIC_BAR).cumsum())))


def _moved(poles: Array, weights: Array, slopes: Array) -> tuple[Array, Array]:
    """Each mode's weight changes by `slopes` a record, which a step of its pole takes over."""
    middle = 1 / (2 + 4 * np.pi * np.abs(poles.imag))
    weights = weights + slopes * middle
    step = slopes * weights.conj() / (2j * np.pi * (np.abs(weights) ** 2 + 1e-200))
    step /= np.maximum(np.abs(step) * 4 * middle / _LONGEST, 1)
    cycles = np.maximum((poles + step).real, 1)
    moved = cycles + 1j * (poles + step).imag.clip(-1, cycles * _MOST_DAMPING / (2 * np.pi))
    return moved, weights * np.exp(-2j * np.pi * (moved - poles) * middle)


def _toward(fit: Fit, aim: Floats) -> Floats:
    """As far as the model is linear. A line stays one, and keeps within its bounds."""
    states, share = aim.copy(), fit.envelope / fit.envelope.max()
    for state in (kalman.HEIGHT, kalman.PHASE):
        pair = slice(state, state + 2)
        step = aim[pair] - fit.states[pair]
        if fit.noise.settings[SWELL if state == kalman.HEIGHT else WANDER] == OFF:
            size = max(np.abs(step[0] * share).max(), np.abs(step[0]).max() / 8)
            states[pair] = fit.states[pair] + step / max(size / _LONGEST, 1)
        else:
            states[state] = fit.states[state] + step[0].clip(-_LONGEST, _LONGEST)
    if fit.is_steady:
        centred = fit.samples.clock - fit.samples.clock @ share**2 / (share @ share)
        most = min(_MOST_DAMPING * fit.cycles, 10 * _DEPTH)
        paces = 2 * np.pi * np.subtract(fit.within, fit.cycles)
        for state, (low, high) in ((kalman.HEIGHT, (-most, most)), (kalman.PHASE, paces)):
            excess = states[state + 1, 0] - min(max(states[state + 1, 0], low), high)
            states[state] -= excess * centred
            states[state + 1] -= excess
    else:
        top = math.log(np.ptp(fit.samples.y) + 1e-100)
        states[kalman.HEIGHT] = states[kalman.HEIGHT].clip(top - _DEPTH, top)
    return states
