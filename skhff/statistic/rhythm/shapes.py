"""The shapes that a curve can take without oscillating."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit

from skhff._base import Floats
from skhff.statistic.rhythm.basis import COSINES, knots_for

# Widths, as shares of the record. The narrowest is a jump or a spike to the slow cosines, and a
# parabola does for anything broader than the last.
_WIDTHS = (0.003, 0.01, 0.02, 0.04, 0.08)
# Growth curves are tall, so a sigmoid must come close before moving and widening can finish the
# fit. The broad ones, which a few cycles can be confused with, stand half a width apart.
_BROAD_SIGMOIDS = (0.028, 0.04, 0.057, 0.08, 0.113)
_PULSE_LIVES = (0.04, 0.15)
_END_LIVES = np.geomspace(0.004, 0.4, 12)


_NUDGE = 1e-3
# Minus the log of a shape's prior share, counting those that are nearly alike as one.
_END_PRICE = 2.0
_STEP_PRICE = 4.0
_BUMP_PRICE = 5.0


@dataclass(frozen=True, eq=False)
class Shapes:
    """A column a shape. Its two `tangents` are how it changes when it is moved, and widened."""

    at_knots: Floats
    tangents: Floats
    price: Floats


@lru_cache(maxsize=8)
def make_shapes(n: int) -> Shapes:
    kinds = _kinds(n, 0.0, 1.0)
    shapes, moved, widened = (
        np.hstack([columns for columns, _ in each])
        for each in (kinds, _kinds(n, _NUDGE, 1.0), _kinds(n, 0.0, 1 + _NUDGE))
    )
    price = np.concatenate([np.full(columns.shape[1], price) for columns, price in kinds])
    return Shapes(shapes, np.stack([moved - shapes, widened - shapes]).T.copy(), price)


def _kinds(n: int, delay: float, stretch: float) -> list[tuple[Floats, float]]:
    """Exponentials from either end, kinks, sigmoids, bumps and pulses, with their prices."""
    t = knots_for(n)[:, None]

    def since(spacing: float) -> Floats:
        """The time since each of a row of moments."""
        count = min(round(1 / spacing), COSINES * 4 // 3, n)
        return (t - delay - np.arange(1, count) / count) / stretch

    kinds = [(np.exp(-lag / (_END_LIVES * stretch)), _END_PRICE) for lag in (t, 1 - t)]
    kinds.append((np.maximum(since(0.03), 0), _STEP_PRICE))
    for width in _WIDTHS:
        lag = since(width) / width
        bump = np.exp(-0.5 * np.minimum((lag - 0.5 / n / width) ** 2, 200))
        kinds += [(expit(lag), _STEP_PRICE)] * (width < _BROAD_SIGMOIDS[0]) + [(bump, _BUMP_PRICE)]
    kinds += [(expit(since(width / 2) / width), _STEP_PRICE) for width in _BROAD_SIGMOIDS]
    for life in _PULSE_LIVES:
        lag = since(0.02)
        kinds.append((expit(lag / _WIDTHS[0]) * np.exp(-np.maximum(lag, 0) / life), _BUMP_PRICE))
    return kinds
