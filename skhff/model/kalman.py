"""Kalman's filter and smoother for a linear model of eight states, at any spacing.

    y = trend + drift + loading[0] * height + loading[1] * phase + noise

The trend and the height have slopes that take random steps. So has the phase, whose slope is the
pace; the pace has such a slope too, the sweep. The drift is an Ornstein-Uhlenbeck process. The
recursions are those of Durbin and Koopman (2012, chapter 4). All costs are linear in the samples.
"""

import math
from typing import Any, cast

import numpy as np

from skhff._base import Floats, Ints
from skhff._kernels import late_kernel, subroutine

TREND, SLOPE, DRIFT, HEIGHT, GROWTH, PHASE, PACE, SWEEP, STATES = range(9)
# What is known of a sample. Its noise has a VARIANCE, which is infinite in a gap. The steps of the
# states that follow it grow with its SPAN of time; those of the trend and the drift also with the
# local SPREAD of the noise, and the trend takes more where it is ROUGH.
STEP, SPAN, ON_HEIGHT, ON_PHASE, VARIANCE, SPREAD, ROUGH, FACTS = range(8)
# A row of variances: the noise's, the drift's and its rate, and those of the steps in a unit time.
WHITE, DRIFTING, RATE, BENDING, BREAKING, SWELLING, WANDERING, SWEEPING = range(8)


def _filter_in_numpy(knots: Ints, facts: Floats, variances: Floats, *arrays: Floats) -> None:
    """`write_filter`, with the means beside the covariance, and any lanes along a last axis."""
    (start, prior, columns, errors, sizes, gains, kept, _), q = arrays, variances.T
    steps, which = np.unique(facts[:, STEP], return_inverse=True)
    memories = np.vectorize(math.exp)(-q[RATE] * steps[:, None])[which]  # NumPy's rounds otherwise
    gained = np.zeros((STATES, *memories.shape))
    gained[[SLOPE, DRIFT, GROWTH, PACE, SWEEP]] = _steps(facts, q, np.c_[: len(facts)], memories)
    whole = np.zeros((STATES, STATES + columns.shape[1], len(variances)))
    whole[:, :STATES], whole[:, STATES] = np.diag(prior)[..., None], start[:, None]
    lanes = np.s_[..., 0] if len(variances) == 1 else np.s_[...]  # one is quicker without an axis
    x, noises = whole[lanes], (q[WHITE] * facts[:, [VARIANCE]])[lanes]
    cover, places, rows, found = x[:, :STATES], set(knots.tolist()), iter(kept), []
    # As `_move`, on views that are made once: every third state has its slope after it.
    sides = [(y[PHASE], y[PACE], y[::3], y[1::3], y[DRIFT]) for y in (x, cover.swapaxes(0, 1))]
    diagonal, means = np.einsum("ii...->i...", cover), x[:, STATES:]
    trend, drift, height, phase = x[TREND], x[DRIFT], x[HEIGHT], x[PHASE]
    given = memories[lanes], gained.swapaxes(0, 1)[lanes], noises, columns[..., None][lanes]
    own = facts[:, [STEP, ON_HEIGHT, ON_PHASE]].tolist()
    for t, ((step, a, b), memory, more, noise, data) in enumerate(zip(own, *given, strict=True)):
        for angle, pace, curves, slopes, drifting in sides:
            angle += step * pace
            curves += step * slopes
            drifting *= memory
        diagonal += more
        seen = trend + drift + a * height + b * phase
        link, error = seen[:STATES], data - seen[STATES:]
        size = abs(link[TREND] + link[DRIFT] + a * link[HEIGHT] + b * link[PHASE]) + noise
        gain = link * (weight := 1 / size)
        cover -= gain[:, None] * link
        means += link[:, None] * (weight * error)
        found.append((error, size, gain))
        if t in places:
            next(rows)[:] = whole[:, :STATES, -1]
    each_error, each_size, each_gain = map(np.array, zip(*found, strict=True))
    errors.transpose(1, 2, 0)[lanes], sizes.T[lanes] = each_error, each_size
    gains[:] = each_gain.reshape(len(facts), STATES, -1)[-len(gains) :, :, -1]


@late_kernel(lambda _, facts, *rest: 2.5e-5 * len(facts), _filter_in_numpy)
def write_filter(
    knots: Ints,
    facts: Floats,
    variances: Floats,
    start: Floats,
    prior: Floats,
    columns: Floats,
    errors: Floats,
    sizes: Floats,
    gains: Floats,
    kept: Floats,
    means: Floats,
) -> None:
    for lane in range(len(variances)):
        q, cover, knot, last, memory = variances[lane], kept[len(knots)], 0, -1.0, 1.0
        for i in range(STATES):
            for j in range(STATES):
                cover[i, j] = prior[i] * (i == j)
            for c in range(columns.shape[1]):
                means[i, c] = start[i] * (c == 0)
        for t in range(len(facts)):
            step, a, b = facts[t, STEP], facts[t, ON_HEIGHT], facts[t, ON_PHASE]
            if step != last:
                last, memory = step, math.exp(-q[RATE] * step)
            for j in range(STATES):
                _move(cover, j, step, memory)
            for j in range(STATES):
                _move(cover.T, j, step, memory)
            bend, drift, growth, pace, sweep = _steps(facts, q, t, memory)
            cover[SLOPE, SLOPE] += bend
            cover[DRIFT, DRIFT] += drift
            cover[GROWTH, GROWTH] += growth
            cover[PACE, PACE] += pace
            cover[SWEEP, SWEEP] += sweep
            link = (
                _seen(cover, 0, a, b), _seen(cover, 1, a, b), _seen(cover, 2, a, b),
                _seen(cover, 3, a, b), _seen(cover, 4, a, b), _seen(cover, 5, a, b),
                _seen(cover, 6, a, b), _seen(cover, 7, a, b),
            )  # fmt: skip
            size = abs(link[TREND] + link[DRIFT] + a * link[HEIGHT] + b * link[PHASE])
            sizes[lane, t] = size = size + q[WHITE] * facts[t, VARIANCE]
            row, weight = t if t < len(gains) else 0, 1 / size
            for i in range(STATES):
                gains[row, i] = gain = link[i] * weight
                for j in range(STATES):
                    cover[i, j] -= gain * link[j]
            for c in range(columns.shape[1]):
                _move(means, c, step, memory)
                errors[lane, t, c] = error = columns[t, c] - _seen(means, c, a, b)
                for i in range(STATES):
                    means[i, c] += link[i] * (weight * error)
            if knot < len(knots) and knots[knot] == t:
                for i in range(STATES):
                    for j in range(STATES):
                        kept[knot, i, j] = cover[i, j]
                knot += 1


@late_kernel(lambda facts, *rest: 2e-5 * len(facts))
def write_states(
    facts: Floats,
    q: Floats,
    start: Floats,
    prior: Floats,
    scaled: Floats,
    gains: Floats,
    states: Floats,
) -> None:
    """Back for the pull of the later samples on each state, and forward by the likeliest steps."""
    for t in range(len(facts) - 1, -1, -1):
        _unsee(states[t], 0, facts, gains, t, scaled[t])
        if t:
            for i in range(STATES):
                states[t - 1, i, 0] = states[t, i, 0]
            _move_back(states[t - 1], 0, facts[t, STEP], math.exp(-q[RATE] * facts[t, STEP]))
    for t in range(len(facts)):
        x, memory = states[t], math.exp(-q[RATE] * facts[t, STEP])
        bend, drift, growth, pace, sweep = _steps(facts, q, t, memory)
        bend, drift, growth = bend * x[SLOPE, 0], drift * x[DRIFT, 0], growth * x[GROWTH, 0]
        pace, sweep = pace * x[PACE, 0], sweep * x[SWEEP, 0]
        for i in range(STATES):
            x[i, 0] = states[t - 1, i, 0] if t else start[i] + prior[i] * x[i, 0]
        _move(x, 0, facts[t, STEP], memory)
        x[SLOPE, 0] += bend
        x[DRIFT, 0] += drift
        x[GROWTH, 0] += growth
        x[PACE, 0] += pace
        x[SWEEP, 0] += sweep


def _doubts_on_buffers(*arrays: Floats) -> None:
    """Python reads a buffer's items twice as fast as an array's."""
    cast(Any, write_doubts).function(*(array.data for array in arrays))


@late_kernel(lambda knots, facts, *rest: 1e-4 * (len(facts) + len(knots)), _doubts_on_buffers)
def write_doubts(
    knots: Ints,
    facts: Floats,
    q: Floats,
    sizes: Floats,
    gains: Floats,
    kept: Floats,
    mix: Floats,
    each: Floats,
    total: Floats,
    later: Floats,
    pulls: Floats,
    known: Floats,
) -> None:
    """`later` is what later samples say of the states, and `pulls` is their sums' pull."""
    knot = len(knots) - 1
    for t in range(len(facts) - 1, -1, -1):
        if knot >= 0 and knots[knot] == t:
            for j in range(STATES):
                own, shared, share = kept[knot, j, j], 0.0, mix[knot, j]
                for i in range(STATES):
                    known[i, j] = 0.0
                    for k in range(STATES):
                        known[i, j] += later[i, k] * kept[knot, k, j]
                    own -= kept[knot, i, j] * known[i, j]
                    shared += kept[knot, i, j] * pulls[i, j]
                    pulls[i, j] += share * ((i == j) - known[i, j])
                each[knot, j] = own
                total[j] += share * (2 * shared + share * own)
            knot -= 1
        step, weight = facts[t, STEP], 1 / sizes[t]
        memory = math.exp(-q[RATE] * step)
        for j in range(STATES):
            _unsee(pulls, j, facts, gains, t, 0.0)
            _move_back(pulls, j, step, memory)
            _unsee(later, j, facts, gains, t, 0.0)
        for side in range(2):  # the second is the transpose's turn
            for j in range(STATES):
                for i in range(j):
                    later[i, j], later[j, i] = later[j, i], later[i, j]
            for j in range(STATES):
                if not side:
                    load = (j in (TREND, DRIFT)) + facts[t, ON_HEIGHT] * (j == HEIGHT)
                    load += facts[t, ON_PHASE] * (j == PHASE)
                    _unsee(later, j, facts, gains, t, load * weight)
                _move_back(later, j, step, memory)


@subroutine
def _steps(facts: Floats, q: Floats, t: Any, memory: Any) -> tuple[Any, ...]:
    """The variances that the states gain at a sample. The drift and the sweep start here."""
    span, spread, first = facts[t, SPAN], facts[t, SPREAD], t == 0
    return (
        span * (q[BENDING] * spread + q[BREAKING] * facts[t, ROUGH]),
        q[DRIFTING] * spread * (1 - memory * memory + first),
        q[SWELLING] * span,
        q[WANDERING] * span,
        q[SWEEPING] * (span + first),
    )


@subroutine
def _move(x: Floats, j: int, step: float, memory: float) -> None:
    """Column j, through a step of time."""
    x[TREND, j] += step * x[SLOPE, j]
    x[DRIFT, j] *= memory
    x[HEIGHT, j] += step * x[GROWTH, j]
    x[PHASE, j] += step * x[PACE, j]
    x[PACE, j] += step * x[SWEEP, j]


@subroutine
def _move_back(x: Floats, j: int, step: float, memory: float) -> None:
    """The transpose of `_move`."""
    x[SLOPE, j] += step * x[TREND, j]
    x[DRIFT, j] *= memory
    x[GROWTH, j] += step * x[HEIGHT, j]
    x[SWEEP, j] += step * x[PACE, j]
    x[PACE, j] += step * x[PHASE, j]


@subroutine
def _seen(x: Floats, j: int, on_height: float, on_phase: float) -> Any:
    return x[TREND, j] + x[DRIFT, j] + on_height * x[HEIGHT, j] + on_phase * x[PHASE, j]


@subroutine
def _unsee(x: Floats, j: int, facts: Floats, gains: Floats, t: int, pull: float) -> None:
    """Column j, back through the update at a sample that has this `pull` of its own."""
    for i in range(STATES):
        pull -= gains[t, i] * x[i, j]
    x[TREND, j] += pull
    x[DRIFT, j] += pull
    x[HEIGHT, j] += pull * facts[t, ON_HEIGHT]
    x[PHASE, j] += pull * facts[t, ON_PHASE]
