"""A record as the model sees it. Time is the clock, so a frequency is in cycles a record."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from skhff._base import Floats, Mask
from skhff.model import kalman
from skhff.model.system import System
from skhff.signal.record import Record

_A_CYCLE, _FEWEST_POOLED = 64, 1024  # samples that are kept: four to the highest harmonic's cycle
_GAP_POINTS = 256  # in a record; no gap is left longer than two of their steps


@dataclass(frozen=True, eq=False)
class Samples:
    """Gaps have a weight of 0. `top` is the most cycles resolved, and `span` the range searched.

    `y` and `weights` may be stacks, whose rows have as many gaps.
    """

    clock: Floats
    y: Floats
    weights: Floats
    top: float
    span: tuple[float, float]

    @cached_property
    def seen(self) -> Mask:
        return self.weights > 0

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(np.atleast_2d(self.weights)[0]))

    @cached_property
    def facts(self) -> Floats:
        """For the filter, with even noise and no rhythm."""
        facts = np.zeros((*self.weights.shape, kalman.FACTS))
        facts[..., 1:, kalman.STEP] = steps = (self.clock[1:] - self.clock[:-1]).round(15)
        facts[..., 1:, kalman.SPAN] = steps / 2
        facts[..., :-1, kalman.SPAN] += steps / 2
        facts[..., kalman.VARIANCE], facts[..., kalman.SPREAD] = np.inf, 1
        np.divide(1, self.weights, out=facts[..., kalman.VARIANCE], where=self.seen)
        return facts

    def pooled(self, cycles: float) -> "Samples":
        """With no more samples than so many cycles need. The two ends stay where they are."""
        size = self.clock.size // int(max(_A_CYCLE * cycles, _FEWEST_POOLED))
        if size < 2:
            return self
        bins = 1 + np.floor(self.clock * self.clock.size / size).astype(np.int64)
        bins[0], bins[-1] = 0, bins[-1] + 1
        weights = np.bincount(bins, self.weights)
        clock, y = (
            np.bincount(bins, self.weights * x)[weights > 0] / weights[weights > 0]
            for x in (self.clock, self.y)
        )
        top = min(self.top, self.clock.size / size / 2)
        return _across_gaps(Samples(clock, y, weights[weights > 0] / size, top, self.span))

    def smoothed(self, y: Floats, reach: Any) -> Floats:
        """The smoothing spline that passes half of a sinusoid with `reach` cycles."""
        variances, start, prior = np.zeros((3, *y.shape[:-1], kalman.STATES))
        variances[..., kalman.WHITE], start[..., kalman.TREND] = 1, y[..., 0]
        variances[..., kalman.BENDING] = (2 * np.pi * reach) ** 4 / self.weights.sum(axis=-1)
        prior[..., kalman.TREND], prior[..., kalman.SLOPE] = 1e6, 1e6 * (1 + reach**2)
        return System(self.facts, start, prior).states(variances, y)[kalman.TREND]


def samples_of(record: Record, y: Floats, weights: Floats, span: tuple[float, float]) -> Samples:
    """`y` has a value at each of the record's samples, and `weights` at those that exist."""
    full = np.zeros(y.size)
    full[record.present] = weights
    if record.moments is None:
        return Samples(record.clock, y, full, record.top, span)
    return _across_gaps(Samples(record.clock, y, full, np.inf, span))


def _across_gaps(samples: Samples) -> Samples:
    """With points of no weight in long gaps, at which the curves are then known too."""
    clock = samples.clock
    points = np.linspace(clock[0], clock[-1], min(_GAP_POINTS, clock.size))[1:-1]
    after = np.searchsorted(clock, points)
    lone = np.minimum(clock[after] - points, points - clock[after - 1]) > (points[1] - points[0])
    if not lone.any():
        return samples
    points, after = points[lone], after[lone]
    return replace(
        samples,
        clock=np.insert(clock, after, points),
        y=np.insert(samples.y, after, np.interp(points, clock, samples.y)),
        weights=np.insert(samples.weights, after, 0),
    )
