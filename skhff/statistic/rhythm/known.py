"""The comparison for a known period in a short record, on many rows at once.

A short record supports few accounts, so all are tried and their likelihoods are summed. Each has
a line, one background and at most one shape; those with an oscillation add its harmonics,
or a train of pulses.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit

from skhff._base import Array, Floats
from skhff.statistic.rhythm.accounts import as_pair
from skhff.statistic.rhythm.metric import sinusoids

LONGEST = 128  # samples; the cost grows as their square, and longer records support the full search
_NEW_SHARE = 1e-9  # of a column's square; with less that is new, it adds nothing
_PRECISION = 1e-4  # of the variance; no account is taken to fit more closely
# Prior shares, and Zellner's g: the variance that a column holds, over that of the noise.
_HARMONICS = (0.75, 0.16, 0.07)
_PULSES = 0.02
_PULSE_SHARPNESS = 3.0  # k in exp(k * cos(phase)): a pulse a fifth of the period wide
_PULSE_PHASES = 32
_DAMPINGS = {0.0: 0.8, 1.1: 0.13, -1.1: 0.07}  # a record
_WAVE_G = (15.0, 200.0)  # just visible, and plain; equally likely
_SHAPE_G = (15.0, 1500.0)
_SHAPE_SHARE = 0.45  # 0.15, times the three shapes that are nearly alike
# Backgrounds. A memory is a correlation time, as a share of the record.
_SHORT_MEMORIES = 4, 0.16  # so many, from one step between samples up to this
_LONG_MEMORIES = (0.5, 10.0)
_SMOOTH = ((0.15, 10.0), (0.15, 1e3), (0.4, 100.0), (0.4, 1e4))  # memory, and height over noise
_SHARES = np.array(
    [0.15] + [0.14] * (_SHORT_MEMORIES[0] + len(_LONG_MEMORIES)) + [0.005, 0.1, 0.04, 0.1]
)
_TIED_NOISE = 0.3  # of an autoregression's variance: replicates differ by noise of their own
# Two cycles of a smooth drift often resemble a rhythm, but seldom a plain one in white noise. These
# tilt the accounts with an oscillation accordingly; the replicates see the same tilt.
_PLAIN_BONUS = 9.0  # times the square of the share that it explains
_DRIFT_MARGIN = 1.5  # for memories of half the record and more, and the smooth backgrounds
_SHAPE_MARGIN = 2.0
_WORST_MEMORY = 0.6  # periods
_ONE_LOOK = 3.1  # power less this has its 95% point where the evidence of short memories has
_DRIFTING = slice(1 + _SHORT_MEMORIES[0], None)


@dataclass(frozen=True, eq=False)
class Bank:
    """Everything that rows with one clock share. The first axis runs over the backgrounds.

    `whiten` also takes out the line. `waves` are the whitened harmonics at each damping, made
    orthonormal in turn, and `units` the whitened `shapes`, of length 1,
    as are the trains of `pulses`.
    """

    clock: Floats
    cycles: float
    shapes: Floats
    whiten: Floats
    log_prior: Floats
    waves: Floats
    units: Floats
    pulses: Floats

    def is_smooth(self, background: int) -> bool:
        return background >= len(_SHARES) - len(_SMOOTH)


@dataclass(frozen=True, eq=False)
class Weighed:
    """For each row: the evidence, and what the accounts with an oscillation say of the rest.

    That is the posterior share of each background, and the best account's shape, or -1.
    """

    evidence: Floats
    backgrounds: Floats
    shape: Array


def _shapes(clock: Floats) -> Floats:
    """A parabola, exponentials from either end, and sigmoids and bumps of three widths."""
    t, lives = clock[:, None], np.array([0.03, 0.08, 0.2])
    columns = [(t - 0.5) ** 2, np.exp(-t / lives), np.exp((t - 1) / lives)]
    for width, count in ((0.015, 24), (0.04, 14), (0.1, 7)):
        lag = (t - (np.arange(count) + 0.5) / count) / width
        columns += [expit(1.5 * lag), np.exp(-0.5 * np.minimum(lag**2, 200))]
    return np.hstack(columns)


def autoregression(clock: Floats, memory: float) -> Floats:
    """Its covariance, with enough noise of each sample's own to allow for ties."""
    own = _TIED_NOISE if np.diff(clock).min() == 0 else 1e-6
    return np.exp(-np.abs(clock[:, None] - clock) / memory) + own * min(1, 0.1 / memory) * np.eye(
        clock.size
    )


def _orthonormal(columns: Floats) -> Floats:
    """Gram-Schmidt along the last axis. A harmonic that aliases onto an earlier one becomes 0."""
    least = _NEW_SHARE * (columns[..., :2] ** 2).sum(axis=(-2, -1), keepdims=True)
    for j in range(columns.shape[-1]):
        column, earlier = columns[..., j : j + 1], columns[..., :j]
        column -= earlier @ (earlier.mT @ column)
        square = (column**2).sum(axis=-2, keepdims=True)
        column *= (square > least) / np.sqrt(square + 1e-300)
    return columns


def make_bank(clock: Floats, variance: Floats, cycles: float) -> Bank:
    """`variance` is that of each sample's noise, in any unit."""
    variance, lag = variance / np.median(variance), np.abs(clock[:, None] - clock)
    noise, size = np.diag(variance), np.sqrt(np.outer(variance, variance))
    memories = [*np.geomspace(0.8 / clock.size, *_SHORT_MEMORIES[::-1]), *_LONG_MEMORIES]
    matrices = [noise, *(size * autoregression(clock, memory) for memory in memories)]
    matrices += [noise + height * (1 + lag / m) * np.exp(-lag / m) for m, height in _SMOOTH]
    roots = np.linalg.cholesky(np.array(matrices))
    inverse = np.linalg.inv(roots)
    line, triangle = np.linalg.qr(inverse @ np.vander(clock - 0.5, 2))
    whiten = inverse - line @ (line.mT @ inverse)
    volume = sum(np.log(np.abs(m.diagonal(0, 1, 2))).sum(axis=1) for m in (roots, triangle))
    count = max(1, min(len(_HARMONICS), (clock.size - 6) // 4))
    fading = np.exp(-np.multiply.outer(list(_DAMPINGS), clock))[:, None, :, None]
    waves = _orthonormal(whiten @ (fading * as_pair(sinusoids(clock, cycles, cycles, count))))
    shapes = _shapes(clock)
    phases = cycles * (clock[:, None] - 0.5) - np.arange(_PULSE_PHASES) / _PULSE_PHASES
    trains = np.hstack([*fading[:, 0] * np.exp(_PULSE_SHARPNESS * np.cos(2 * np.pi * phases))])
    units, pulses = whiten @ shapes, whiten @ trains
    for columns in (units, pulses):
        columns /= np.sqrt((columns**2).sum(axis=1, keepdims=True) + _NEW_SHARE)
    return Bank(clock, cycles, shapes, whiten, np.log(_SHARES) - volume, waves, units, pulses)


@lru_cache(maxsize=16)
def plain_bank(clock: tuple[float, ...], cycles: float) -> Bank:
    """For samples of equal weight."""
    return make_bank(np.array(clock), np.ones(len(clock)), cycles)


def weigh_known(bank: Bank, rows: Floats) -> Weighed:
    """The rows should be of moderate size. Arrays end in the axes background, row."""
    whitened, dof = rows @ bank.whiten.mT, bank.clock.size - 2
    squares = np.einsum("brn,brn->br", whitened, whitened) + 1e-300
    whitened /= np.sqrt(squares)[..., None]
    base = bank.log_prior[:, None] - dof / 2 * np.log(squares)
    by_wave, by_shape = whitened @ bank.waves, whitened @ bank.units

    def score(taken: Floats | float, cost: Floats | float) -> Floats:
        """Of accounts that take this share of the squares."""
        return base - dof / 2 * np.log(1 + _PRECISION - taken) - cost

    def shaped(share: Floats, taken: Floats | float, cost: float) -> Floats:
        cost -= math.log(_SHAPE_SHARE / bank.shapes.shape[1])
        return np.max(
            [score(taken + share * g / (1 + g), cost + math.log1p(g) / 2) for g in _SHAPE_G], 0
        )

    steady = np.logaddexp(base, shaped((by_shape**2).max(axis=2), 0.0, 0.0))

    # The next axes out are the damping, and the number of harmonics.
    taken = np.moveaxis((by_wave**2).cumsum(axis=3)[..., 1::2], 3, 0)
    columns = np.moveaxis((bank.waves**2).sum(axis=2).cumsum(axis=2)[..., 1::2], 2, 0)[..., None]
    prior = np.log(np.outer(_HARMONICS[: len(taken)], list(_DAMPINGS.values())) / 2)[
        ..., None, None
    ]
    faint, plain = (
        score(taken * g / (1 + g), columns.round() / 2 * math.log1p(g) - prior) for g in _WAVE_G
    )
    plain[:, :, 0] += _PLAIN_BONUS * taken[:, :, 0] ** 2
    alone = np.logaddexp(faint, plain).reshape(-1, *base.shape)

    # A shape is tried beside the steady fundamental only.
    overlap = bank.waves[0, ..., :2].mT @ bank.units
    more = (by_shape - by_wave[0, ..., :2] @ overlap) ** 2
    more /= 1 + 1e-6 - (overlap**2).sum(axis=1, keepdims=True)
    shape, share = more.argmax(axis=2), more.max(axis=2)
    beside = [
        shaped(share, taken[0, 0] * g / (1 + g), math.log1p(g) + _SHAPE_MARGIN) for g in _WAVE_G
    ]

    g, pulsed = _WAVE_G[1], (whitened @ bank.pulses).max(axis=2).clip(min=0) ** 2
    train = score(pulsed * g / (1 + g), math.log1p(g) / 2 - math.log(_PULSES * 4 / _PULSE_PHASES))

    table = np.concatenate([alone, [train], beside + prior[0, 0]])
    table[:, _DRIFTING] -= _DRIFT_MARGIN
    top = table.max(axis=(0, 1))
    shares = np.exp(table - top).sum(axis=0)
    evidence = top + np.log(shares.sum(axis=0)) - np.logaddexp.reduce(steady, axis=0)
    kind, background = np.divmod(table.reshape(-1, len(rows)).argmax(axis=0), len(base))
    best = background, np.arange(len(rows))
    return Weighed(
        evidence,
        (shares / shares.sum(axis=0)).T,
        np.where(kind <= len(alone), -1, shape[best]),
    )


@lru_cache(maxsize=16)
def known_scan(
    clock: tuple[float, ...], cycles: float
) -> Callable[[Floats], tuple[Floats, Floats]]:
    """What turns rows of normal numbers into the evidence and the power of replicates.

    Replicates are the autoregression that mimics the period best. None counts for less than a test
    that knew its background would give, which covers the backgrounds that are better known.
    """
    bank = plain_bank(clock, cycles)
    root = np.linalg.cholesky(autoregression(bank.clock, _WORST_MEMORY / cycles))
    columns = np.hstack([np.vander(bank.clock, 2), as_pair(sinusoids(bank.clock, cycles, 0, 1))])
    wave = np.linalg.qr(np.linalg.solve(root, columns))[0][:, 2:]

    def scan(normals: Floats) -> tuple[Floats, Floats]:
        power = ((normals @ wave) ** 2).sum(axis=1) / 2
        return np.maximum(weigh_known(bank, normals @ root.T).evidence, power - _ONE_LOOK), power

    return scan
