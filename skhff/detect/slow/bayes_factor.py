"""Weigh records: the Bayes factors at each frequency, summed over the range that is searched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from skhff._base import Floats, Ints
from skhff.detect.slow.network import CYCLES, PRIOR, STEP, log_factors
from skhff.detect.slow.views import views
from skhff.signal.stacks import column, times

LOWEST, HIGHEST = CYCLES[0] - STEP / 2, CYCLES[-1]
_SAME_PEAK = 0.15  # of a frequency; a living rhythm's evidence is spread about this far
_SPREAD = 0.35  # of a frequency; training leaves the factors open that far from a rhythm
_RESOLVED = 1.0  # cycles; rhythms nearer than this, and 2% more, cannot be told apart


@dataclass(frozen=True, eq=False)
class SlowEvidence:
    """The log of the Bayes factor times the prior: in all, and around each of `cycles`.

    `peaks` are the separate frequencies that stand out, with the evidence of each, best first.
    """

    evidence: float
    cycles: Floats
    around: Floats
    peaks: list[tuple[float, float]]


NO_EVIDENCE = SlowEvidence(-math.inf, np.empty(0), np.empty(0), [])


def slow_span(n: int, low: float, high: float) -> tuple[float, float] | None:
    """The part of a range that the network was trained on, for n samples."""
    reach = min(HIGHEST, n / 2)
    return (low, min(high, reach)) if low <= reach else None


def widened(low: float, high: float) -> tuple[float, float]:
    """The middle of a range as it is searched, and half its width. One frequency is a step wide."""
    middle, reach = (low + min(high, HIGHEST)) / 2, max(min(high, HIGHEST) - low, STEP) / 2
    return min(max(middle, LOWEST + STEP / 2), HIGHEST), reach


@lru_cache(maxsize=64)
def prior_within(low: float, high: float) -> Floats:
    """The prior of each of `CYCLES`, as far as it lies in a range."""
    middle, reach = widened(low, high)
    overlap = np.minimum(CYCLES + STEP / 2, middle + reach)
    overlap -= np.maximum(CYCLES - STEP / 2, middle - reach)
    return PRIOR * np.maximum(overlap / STEP, 0)


def weigh_slow(
    clock: Floats,
    y: Floats,
    weights: Floats,
    span: tuple[float, float] | None,
    others: Sequence[tuple[list[int], Floats]] = (),
    most: Sequence[Floats | None] = (),
) -> list[SlowEvidence]:
    """Of each row of y, at the samples that exist, in a `slow_span` of cycles a record.

    A row may have its own `weights`, and its own `clock` between the ends that all share.
    A rhythm counts only as far as it also shows in `others`: some rows' places, and a stack of
    them in another form.
    A row may have a limit, its `most`, on the factor at each of `CYCLES`.
    """
    if span is None:
        return [NO_EVIDENCE] * len(y)
    # The network expects half a mean step before the first sample, and after the last.
    (clock, weights), n = np.broadcast_arrays(clock, weights, y)[:2], y.shape[1]
    stretch = round(float(clock[0, -1] - clock[0, 0]) / (1 - 1 / n), 9)
    own = (clock - clock[0, 0]) / stretch + 0.5 / n
    factors = log_factors(*views(own, y, weights))
    for rows, other in others:
        factors[rows] = np.minimum(
            factors[rows], log_factors(*views(own[rows], other, weights[rows]))
        )
    for row, limit in zip(factors, most, strict=False):
        if limit is not None:
            np.minimum(row, np.interp(CYCLES / stretch, CYCLES, limit), out=row)
    low, high = span[0] * stretch, span[1] * stretch
    # Evidence spreads from a strong rhythm just outside the range, which is then the null too.
    outside = np.abs(CYCLES - CYCLES.clip(low, high)) > _RESOLVED * (1 + 0.02 * CYCLES)
    if (outside := outside & (n / 2 >= CYCLES)).any():
        factors -= np.log1p(times(_neighbours(_SPREAD) > 0, outside * PRIOR * np.exp(factors)))
    prior = prior_within(low, high)
    inside = np.flatnonzero(prior)
    top = column(factors[:, inside].max(axis=1))
    mass = prior * np.exp(np.minimum(factors - top, 0)) * (prior_within(*span).sum() / prior.sum())
    near = _neighbours(_SAME_PEAK)[inside]
    around = np.log(times(near, mass) + 1e-300) + top
    centres = times(near, mass**2 * CYCLES) / (times(near, mass**2) + 1e-300) / stretch
    highest = np.maximum.reduceat(np.hstack([mass, 0 * top]), _flanks()[inside].ravel(), axis=1)
    tallest, cycles = highest[:, ::2] == mass[:, inside], np.clip(CYCLES[inside] / stretch, *span)
    totals = (np.log(mass.sum(axis=1)) + top[:, 0]).tolist()
    peaks = np.stack([around, np.clip(centres, *span)], axis=2)
    return [
        SlowEvidence(total, cycles, curve, sorted(map(tuple, both[tops].tolist()), reverse=True))
        for total, curve, both, tops in zip(totals, around, peaks, tallest, strict=True)
    ]


@cache
def _flanks() -> Ints:
    """Where the frequencies of the same peak as each start, and stop."""
    same = _neighbours(_SAME_PEAK) > 0
    return np.column_stack([same.argmax(axis=1), same.argmax(axis=1) + same.sum(axis=1)])


@cache
def _neighbours(share: float) -> Floats:
    """Weights that fall from 1 at each frequency, to 0 at this share of it and two steps more."""
    distance = np.abs(CYCLES - CYCLES[:, None]) / (2 * STEP + share * CYCLES[:, None])
    return np.maximum(1 - distance**2, 0) ** 2
