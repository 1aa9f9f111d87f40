"""Weigh one record: the Bayes factors at each frequency, summed over the range that is searched."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from skhff._base import Floats
from skhff.evidence.slow.network import CYCLES, PRIOR, STEP, log_factors
from skhff.evidence.slow.views import views

LOWEST, HIGHEST = CYCLES[0] - STEP / 2, CYCLES[-1]
_SAME_PEAK = 0.15  # of a frequency; a living rhythm's evidence is spread about this far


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


@lru_cache(maxsize=64)
def prior_within(low: float, high: float) -> Floats:
    """The prior of each of `CYCLES`, as far as it lies in a range. One frequency is a step wide."""
    middle, reach = (low + min(high, HIGHEST)) / 2, max(min(high, HIGHEST) - low, STEP) / 2
    middle = min(max(middle, LOWEST + STEP / 2), HIGHEST)
    overlap = np.minimum(CYCLES + STEP / 2, middle + reach)
    overlap -= np.maximum(CYCLES - STEP / 2, middle - reach)
    return PRIOR * np.maximum(overlap / STEP, 0)


def weigh_slow(
    clock: Floats,
    y: Floats,
    weights: Floats,
    span: tuple[float, float],
    detrended: Floats | None = None,
    sigma: float = 0.0,
) -> SlowEvidence:
    """Of the samples that exist, from `span[0]` to `span[1]` cycles a record.

    A rhythm counts only as far as it also shows in `detrended`, the signal less the user's trend,
    and as far as white noise of the user's `sigma` would not explain it.
    """
    if span[0] > HIGHEST:
        return NO_EVIDENCE
    # The network expects half a mean step before the first sample, and after the last.
    stretch = round(float(clock[-1] - clock[0]) / (1 - 1 / y.size), 9)
    own = (clock - clock[0]) / stretch + 0.5 / y.size
    factors = log_factors(*views(own, y, weights))
    if detrended is not None:
        factors = np.minimum(factors, log_factors(*views(own, detrended, weights)))
    if sigma:
        factors = np.minimum(factors, _white_gains(own, y / sigma))
    prior = prior_within(span[0] * stretch, span[1] * stretch)
    inside, top = np.flatnonzero(prior), float(factors[prior > 0].max())
    mass = prior * np.exp(np.minimum(factors - top, 0)) * (prior_within(*span).sum() / prior.sum())
    near = _neighbours()[inside]
    around = near @ mass + 1e-300
    centres = np.clip(near @ (mass**2 * CYCLES) / (near @ mass**2 + 1e-300) / stretch, *span)
    around, tallest = np.log(around) + top, (near * mass).max(axis=1) == mass[inside]
    peaks = sorted(zip(around[tallest].tolist(), centres[tallest].tolist(), strict=True))
    cycles = np.clip(CYCLES[inside] / stretch, *span)
    return SlowEvidence(math.log(mass.sum()) + top, cycles, around, peaks[::-1])


@cache
def _neighbours() -> Floats:
    return (np.abs(CYCLES - CYCLES[:, None]) <= STEP + _SAME_PEAK * CYCLES[:, None]).astype(float)


def _white_gains(clock: Floats, y: Floats) -> Floats:
    """The log likelihood ratio of the best sinusoid at each frequency, in unit white noise."""
    y = y - y.mean()
    return np.array([abs(np.exp(2j * np.pi * k * clock) @ y) ** 2 / y.size for k in CYCLES])
