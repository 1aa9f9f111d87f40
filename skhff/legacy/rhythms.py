"""The detail of a rhythm, from the fit that release c3b1d75 kept in its place.

That release worked out a steady wave's track when it was read. Its formulas are frozen here, so
that a stored rhythm gives what it gave, whatever becomes of the model.
"""

import math
from typing import Any

import numpy as np

from skhff._base import Array
from skhff.legacy.pieces import Piece
from skhff.results.detail import RhythmDetail

_POINTS, _SHAPE_POINTS = 129, 512
_DAMPED, _STEEP, _CREST = 2.6, 2.0, 0.7


def detail_of(fit: Piece, errors: tuple[float, ...]) -> RhythmDetail:
    """`errors` are the rhythm's standard errors."""
    first, duration = 0.5 / fit.n, fit.duration
    curves = vars(fit.found)
    if "weights" in curves:
        own = errors[1] / fit.scale, errors[3] * duration
        curves = _steady(fit.found, np.linspace(first, 1 - first, _POINTS), *own)
    return RhythmDetail(
        pvalue=fit.pvalue,
        start=fit.start,
        duration=duration,
        n_samples=fit.n,
        offsets=fit.after,
        span=tuple(((curves["at"][[0, -1]] - first) * duration).tolist()),
        amplitude=curves["height"] * fit.scale,
        amplitude_error=curves["height_error"] * fit.scale,
        frequency=curves["pace"] / duration,
        frequency_error=curves["pace_error"] / duration,
        cycles=curves["turns"],
        present=curves["present"],
        n_harmonics=curves["shape"].size,
        crest=_crest(curves["shape"]),
    )


def _steady(wave: Piece, at: Array, amplitude_error: float, damping_error: float) -> dict[str, Any]:
    weight, rate = complex(wave.weights[0]) or 1e-300, abs(wave.damping) + 1e-9
    size, envelope = abs(weight), np.exp(-wave.damping * (at - 0.5))
    damped = abs(wave.damping) > min(_DAMPED * damping_error, _STEEP)
    height = size * (envelope if damped else np.full(at.size, math.sqrt(math.sinh(rate) / rate)))
    slopes = np.outer(envelope, [weight.real / size, weight.imag / size, 0, 0])
    slopes[:, 3] = (0.5 - at) * size * envelope
    return {
        "at": at,
        "height": height,
        "height_error": np.sqrt(np.abs(((slopes @ wave.covariance) * slopes).sum(axis=1))),
        "pace": np.full(2, wave.cycles),
        "pace_error": np.full(2, abs(wave.covariance[2, 2]) ** 0.5),
        "turns": wave.cycles * (at[[0, -1]] - 0.5) + np.angle(weight) / (2 * np.pi),
        "present": height >= min(amplitude_error * wave.cycles**0.5, height.max() / 4),
        "shape": wave.weights / size * (size / weight) ** np.arange(1, wave.weights.size + 1),
    }


def _crest(shape: Array) -> float:
    cycle = np.fft.ifft(np.append(0, shape), _SHAPE_POINTS).real
    top = int(cycle.argmax())
    low = np.roll(cycle, -top) < cycle.min() + _CREST * np.ptp(cycle)
    return float(top + (low.argmax() - 1 - low[::-1].argmax()) / 2) / _SHAPE_POINTS
