"""Each signal's phase over time, from a sinusoid that is fitted in a sliding window."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from skhff._base import Array, Floats
from skhff.design.population.panel import Panel

_REACH, _LEAST_REACH = 1.5, 5  # of the window to either side, in periods and in samples
_A_PERIOD, _MOST = 12, 1200  # windows
_COVER = 0.3  # of a window's weight must be seen; at a record's end that is a half
_FLOOR = 0.05  # of a signal's usual power: quieter stretches get no more weight
_CHUNK = 1000  # signals at a time, which bounds the memory
_RIDGE = 1e-6
_REDDEST = 0.9


@dataclass(frozen=True, eq=False)
class Phases:
    """Signals by times. A signal is near ``cos(2 pi t / period + angle(turn))``.

    `turn` has a size of 1, or is 0 where too little is seen. `error` is in radians.
    """

    time: Floats
    period: float
    turn: Array
    error: Floats

    @property
    def weights(self) -> Floats:
        """Alike among good phases, and small for one that is mostly noise."""
        return np.abs(self.turn) / (1 + self.error**2)


def window_gain(pace: Floats) -> Floats:
    """What the phases keep of a change that makes so many cycles a period, down to a half."""
    x = np.minimum(2 * _REACH * pace, 1)
    return np.sinc(x) + (np.sinc(x - 1) + np.sinc(x + 1)) / 2


def phases_of(panel: Panel, period: float) -> Phases:
    """Of signals that have lost their trends.

    Samples count by the inverse of the power around them, so that a strong stretch does not lend
    its phase to a faint one beside it.
    """
    if len(panel.values) > _CHUNK:
        starts = range(0, len(panel.values), _CHUNK)
        parts = [phases_of(panel.take(slice(k, k + _CHUNK)), period) for k in starts]
        turn, error = np.vstack([p.turn for p in parts]), np.vstack([p.error for p in parts])
        return Phases(parts[0].time, period, turn, error)
    cycle, n = period / panel.step, panel.time.size
    reach = max(_REACH * cycle, _LEAST_REACH)
    values = panel.values / (np.abs(panel.values).max(axis=1, keepdims=True) + 1e-300)
    power, seen = (
        uniform_filter1d(x, max(round(cycle), 5))
        for x in (values**2 * panel.seen, 1.0 * panel.seen)
    )
    power = power.clip(0) / seen.clip(1e-9)
    usual = np.nanmedian(np.where(panel.seen, power, np.nan), axis=1, keepdims=True)
    quiet = panel.seen / (power + _FLOOR**2 * usual + 1e-30)
    centres = np.arange(0, n, max(int(cycle / _A_PERIOD), 1 + n // _MOST))
    turn, error = (
        np.zeros((len(values), centres.size), np.complex64),
        np.zeros((len(values), centres.size)),
    )
    for index, centre in enumerate(map(int, centres)):
        near = slice(max(centre - int(reach), 0), min(centre + int(reach) + 1, n))
        offset = (np.arange(near.start, near.stop) - centre) / reach
        window = np.cos(np.pi * offset / 2) ** 2
        able = panel.inside[:, centre] & (panel.seen[:, near] @ window > _COVER * reach)
        angle = 2 * np.pi * (panel.time[near] - panel.time[0]) / period
        design = np.column_stack([np.cos(angle), -np.sin(angle), offset**0, offset])
        found = _fitted(design, values[able, near], quiet[able, near] * window, 2 * np.pi / cycle)
        turn[able, index], error[able, index] = found
    return Phases(panel.time[centres], period, turn, error)


def _fitted(design: Floats, values: Floats, weights: Floats, pace: float) -> tuple[Array, Floats]:
    """The error allows for noise that is red, as a first-order autoregression."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    products = (design[:, :, None] * design[:, None]).reshape(len(design), -1)
    inverse = np.linalg.inv((weights @ products).reshape(-1, 4, 4) + _RIDGE * np.eye(4))
    fit = np.einsum("sab,sb->sa", inverse, (weights * values) @ design)
    left = (values - fit @ design.T) * weights**0.5
    variance = (left**2).sum(axis=1) + 1e-30
    memory = ((left[:, 1:] * left[:, :-1]).sum(axis=1) / variance).clip(0, _REDDEST)
    colour = np.maximum((1 - memory**2) / (1 - 2 * memory * np.cos(pace) + memory**2), 1)
    count = 1 / (weights**2).sum(axis=1)
    doubt = (
        variance * colour / np.maximum(count - 3, 0.5) * (inverse[:, 0, 0] + inverse[:, 1, 1]) / 2
    )
    wave = fit[:, 0] + 1j * fit[:, 1]
    size = np.abs(wave) + 1e-100
    return wave / size, np.minimum(doubt**0.5 / size, np.pi)
