"""The shapes that a curve can take without oscillating."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.special import expit

from skhff._base import Floats, Mask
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


Form = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Shapes:
    """A column a shape, which is ``form((t - place) / width)``.

    Its two `tangents` are how it changes when it is moved, and widened.
    """

    at_knots: Floats
    tangents: Floats
    price: Floats
    forms: tuple[Form, ...]
    place: Floats
    width: Floats
    is_bump: Mask


def with_tangents(form: Form, lag: Floats, width: Floats | float) -> Floats:
    """A shape, and its slopes by place and by log width, along a new first axis."""
    curves = form(np.array([lag, lag - _NUDGE, lag / (1 + _NUDGE)]) / width)
    curves[1:] = (curves[1:] - curves[0]) / _NUDGE
    return curves


@lru_cache(maxsize=8)
def make_shapes(n: int) -> Shapes:
    kinds, t = _kinds(n), knots_for(n)[:, None]
    curves = np.dstack([with_tangents(form, t - places, width) for form, places, width, _ in kinds])
    forms = tuple(form for form, places, *_ in kinds for _ in places)
    place, width, price = np.hstack([np.broadcast_arrays(*kind[1:]) for kind in kinds])
    is_bump = np.array([form is _bump for form in forms])
    return Shapes(curves[0], curves[1:].T, price, forms, place, width, is_bump)


def _kinds(n: int) -> list[tuple[Form, Floats, float, float]]:
    """Exponentials from either end, kinks, sigmoids, bumps and pulses: places, width and price."""

    def every(spacing: float) -> Floats:
        count = min(round(1 / spacing), COSINES * 4 // 3, n)
        return np.arange(1, count) / count

    kinds: list[tuple[Form, Floats, float, float]] = [
        (_decay, np.array([end]), sign * life, _END_PRICE)
        for end, sign in ((0.0, 1), (1.0, -1))
        for life in _END_LIVES
    ]
    kinds.append((_kink, every(0.03), 1.0, _STEP_PRICE))
    for width in _WIDTHS:
        if width < _BROAD_SIGMOIDS[0]:
            kinds.append((expit, every(width), width, _STEP_PRICE))
        kinds.append((_bump, every(width) + 0.5 / n, width, _BUMP_PRICE))
    kinds += [(expit, every(width / 2), width, _STEP_PRICE) for width in _BROAD_SIGMOIDS]
    for life in _PULSE_LIVES:
        kinds.append((partial(_pulse, life / _WIDTHS[0]), every(0.02), life, _BUMP_PRICE))
    return kinds


def _decay(x: Floats) -> Floats:
    return np.exp(-np.maximum(x, -1))


def _kink(x: Floats) -> Floats:
    return np.maximum(x, 0)


def _bump(x: Floats) -> Floats:
    return np.exp(-0.5 * np.minimum(x**2, 200))


def _pulse(steepness: float, x: Floats) -> Floats:
    return expit(steepness * x) * np.exp(-np.maximum(x, 0))
