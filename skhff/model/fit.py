"""Fit one oscillation: ``exp(-damping * t)`` times a sinusoid and its harmonics.

Standard errors take the noise from the frequencies next to the oscillation, so they hold where
the background is not quite the one that was fitted. Time is the clock, less a half.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from skhff._base import Array, Floats
from skhff.model.metric import Metric, explained_by_each, given, noise_near, solve
from skhff.signal.waves import sinusoids

Pair = tuple[float, float]
_MOST_HARMONICS = 16  # a narrower spike is blunted
_HARMONIC_BAR = 6.0  # squares over the noise's variance, a harmonic; noise passes in 1 of 20
_MOST_GAIN = 16.0  # an empty harmonic falls short of the bar by 4, on average
_STEPS = 12
_LONGEST_STEP = np.array([0.3, 1.5])  # cycles and damping; the fit is about linear that far
_SETTLED = 1e-2  # of a variance: a step that gains less ends the search
_MOST_DAMPING = 30.0  # a record
_FAST_DECAY = 0.3  # e-folds a cycle
_NEIGHBOURS = 8  # cycles to either side, from which the noise is taken
_ALTERNATING = 0.25  # cycles; nearer than this to n / 2, frequency and amplitude are confounded
_LONG_GAP = 0.5  # of the record; from there on the next alias fits over half as well
_RIVAL = 2 * math.log(20)  # variances; an alias that is a twentieth as likely is named


@dataclass(frozen=True, eq=False)
class Wave:
    """``real(exp(-damping * t) * sum(weights[h] * exp(2j * pi * (h + 1) * cycles * t)))``.

    `covariance` is that of the first weight's real and imaginary part, cycles and damping.
    It does not reach to a `rival`: other cycles that fit nearly as well across a long gap, or 0.
    `drift` is that of the metric under which it is the best fit, if it is.
    """

    cycles: float
    damping: float
    weights: Array
    covariance: Floats
    dof: float
    rival: float = 0.0
    drift: tuple[int, int] | None = None

    def at(self, clock: Floats) -> Floats:
        turn = np.exp(2j * np.pi * self.cycles * (clock - 0.5))
        return (np.polyval(self.weights[::-1], turn) * turn).real * self.envelope(clock)

    def envelope(self, clock: Floats) -> Floats:
        return np.exp(-self.damping * (clock - 0.5))

    @property
    def mean_envelope(self) -> float:
        """Its root mean square over the record."""
        rate = abs(self.damping) + 1e-9
        return math.sqrt(math.sinh(rate) / rate)

    @property
    def amplitude(self) -> float:
        """Of the fundamental."""
        return float(abs(self.weights[0])) * self.mean_envelope


def fit_wave(
    metric: Metric, y: Floats, start: Pair, span: Pair, top: float, rough: bool = False
) -> Wave:
    """From `start`, cycles and damping, to the nearest best fit with its cycles within `span`.

    `top` is the most cycles that the samples resolve. A `rough` fit is a sinusoid at `start`.
    """
    at, low, high = np.array(start), *span
    if top - at[0] < _ALTERNATING and high >= top:
        low = high = top
    elif low < high:
        high = max(low, min(high, top - _ALTERNATING / 2))
    # Damping is bounded so that an oscillation lasts a cycle; else it could mimic a spike.
    damping = min(_MOST_DAMPING, 2 * at[0])
    bounds = np.array([low, -damping]), np.array([high, damping])
    at, count = at.clip(*bounds), 0
    if rough:
        return _with_errors(metric, y, at, _harmonics(metric, y, at, 0)[1], low < high, top)
    # Harmonics sharpen a frequency that is free, which can bring out more of them.
    for _ in range(2 if low < high else 1):
        last, (count, weights) = count, _harmonics(metric, y, at, top)
        if count > 1 and not last:  # a fast decay that is not yet fitted looks like harmonics
            plain = _descend(metric, y, at, weights[:1], bounds)[0]
            decays = plain[1] - at[1] > _FAST_DECAY * at[0]
            if decays and _linear(metric, y, plain, 1)[0] < _linear(metric, y, at, count)[0]:
                at, (count, weights) = plain, _harmonics(metric, y, plain, top)
        if count != last:
            at, weights = _descend(metric, y, at, weights, bounds)
    at, weights, rival = _best_alias(metric, y, at, weights, bounds)
    return replace(
        _with_errors(metric, y, at, weights, low < high, top), rival=rival, drift=metric.drift
    )


def _best_alias(
    metric: Metric, y: Floats, at: Floats, weights: Array, bounds: tuple[Floats, Floats]
) -> tuple[Floats, Array, float]:
    """Each count of whole cycles across a long gap has its own best fit. Also gives the rival."""
    clock, gaps = metric.clock, np.diff(metric.clock)
    if gaps.max(initial=0) < _LONG_GAP:
        return at, weights, 0.0
    before, after = np.split(clock, [gaps.argmax() + 1])
    step, count = np.array([1 / (after.mean() - before.mean()), 0]), weights.size

    linear = partial(_linear, metric, y, count=count)
    fits, best = {0: (linear(at)[0], at, weights)}, 0
    for _ in range(_STEPS):
        for k in {best - 1, best + 1} - set(fits):
            start = fits[best][1] + (k - best) * step
            if bounds[0][0] <= start[0] <= bounds[1][0]:
                found = _descend(metric, y, start, linear(start)[1], bounds)
                fits[k] = (linear(found[0])[0], *found)
        last, best = best, min(fits, key=lambda k: fits[k][0])
        if best == last:
            break
    (least, at, weights), *others = sorted(fits.values(), key=lambda fit: fit[0])
    close = [
        place[0]
        for left, place, _ in others
        if left - least < _RIVAL * least / clock.size and abs(place[0] - at[0]) > step[0] / 2
    ]
    return at, weights, float(close[0]) if close else 0.0


def _linear(metric: Metric, y: Floats, at: Floats, count: int) -> tuple[float, Array]:
    """The squares that so many harmonics leave, and their weights."""
    gram = metric.gram(y, partial(_columns, at=at, count=count))
    solution = solve(gram[1:, 1:], gram[0, 1:])
    return gram[0, 0] - gram[0, 1:] @ solution, _weights(solution)


def _columns(clock: Floats, at: Floats, count: int, weights: Array | None = None) -> Array:
    """The harmonics; given their weights, also the wave's slopes in cycles and in damping."""
    t = clock[:, None] - 0.5
    waves = sinusoids(clock, at[0], at[0], count) * np.exp(-at[1] * t)
    if weights is None:
        return waves
    faster = (waves @ (2j * np.pi * np.arange(1, count + 1) * weights)).real
    return np.column_stack([waves, t[:, 0] * (faster - 1j * (waves @ weights).real)])


def _weights(solution: Floats) -> Array:
    return solution[::2] - 1j * solution[1::2]


def most_harmonics(cycles: float, top: float, samples: int) -> int:
    return max(1, min(int(min((top - _ALTERNATING) / cycles, _MOST_HARMONICS)), samples // 6))


def overtones_earned(gains: Floats) -> int:
    """How many to keep, from the squares that each explains over the noise's variance.

    One cannot pay for more than two empty ones before it. A lone high line is another rhythm, and
    would pull the period to a multiple of its own.
    """
    return int(np.argmax(np.append(0, (np.minimum(gains, _MOST_GAIN) - _HARMONIC_BAR).cumsum())))


def _harmonics(metric: Metric, y: Floats, at: Floats, top: float) -> tuple[int, Array]:
    """How many harmonics earn their place, and their weights."""
    most = most_harmonics(at[0], top, samples := metric.clock.size)
    gram = metric.gram(y, lambda clock: _columns(clock, at, most))
    left = gram[0, 0] - gram[0, 1:] @ solve(gram[1:, 1:], gram[0, 1:])
    variance = max(left / max(samples - 2 * most - 3, 1), 1e-12 * gram[0, 0], 1e-300)
    count = 1
    if most > 1:
        count += overtones_earned(explained_by_each(given(gram, 2)) / variance)
    size = 2 * count + 1
    return count, _weights(solve(gram[1:size, 1:size], gram[0, 1:size]))


def _descend(
    metric: Metric, y: Floats, at: Floats, weights: Array, bounds: tuple[Floats, Floats]
) -> tuple[Floats, Array]:
    """Gauss-Newton steps, halved whenever one has made the fit worse."""
    size, best, step = 2 * weights.size + 1, (math.inf, at, weights), np.zeros(2)
    free = np.r_[1:size, np.arange(size, size + 2)[bounds[0] < bounds[1]]]
    for _ in range(_STEPS):
        gram = metric.gram(y, partial(_columns, at=at, count=weights.size, weights=weights))
        linear = solve(gram[1:size, 1:size], gram[0, 1:size])
        left = gram[0, 0] - gram[0, 1:size] @ linear
        if left > best[0]:
            step = step / 2
        else:
            best, full = (left, at, _weights(linear)), np.zeros(size + 2)
            full[free] = solve(gram[free][:, free], gram[0, free])
            if gram[0] @ full - (gram[0, 0] - left) < _SETTLED * left / metric.clock.size:
                break
            longest = _LONGEST_STEP * (1 + abs(at[1]) / np.pi)  # damping broadens the line
            step = full[size:] / max(1, np.abs(full[size:] / longest).max())
            weights = _weights(full[1:size])
        at = (best[1] + step).clip(*bounds)
    return best[1:]


def _with_errors(
    metric: Metric, y: Floats, at: Floats, weights: Array, tuned: bool, top: float
) -> Wave:
    first = max(0.75, min(at[0] - _NEIGHBOURS, top - 2 * _NEIGHBOURS))
    count = max(1, int(2 * min(2 * _NEIGHBOURS, top - 0.25 - first)))
    apart = np.abs((first + np.arange(count) / 2) / at[0] % 1 - 0.5) < 0.5 - 0.6 / at[0]

    def columns(clock: Floats) -> Array:
        near = sinusoids(clock, first, 0.5, count)[:, apart if apart.any() else slice(None)]
        fading = np.exp(-at[1] * (clock[:, None] - 0.5))
        return np.hstack([_columns(clock, at, weights.size, weights), near * fading])

    gram, size = metric.gram(y, columns), 2 * weights.size + 2
    if not tuned:
        gram[size - 1] = gram[:, size - 1] = 0
    variance, dof = noise_near(given(gram, size))
    wanted = [0, 1, size - 2, size - 1]
    inverse = solve(gram[1 : size + 1, 1 : size + 1], np.eye(size)[:, wanted])[wanted]
    own = gram.diagonal()[1:3]  # of an alternation's cosine and sine, one vanishes
    signs = np.array([*(own > 1e-9 * own.max()) * [1, -1], tuned, 1])
    return Wave(
        float(at[0]),
        float(at[1]),
        weights,
        variance * inverse * np.outer(signs, signs),
        dof,
    )
