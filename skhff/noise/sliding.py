"""Fit one shape at every place of a record at once, against noise of any smooth spectrum.

The record is mirrored at its ends, so it is a sum of cosines and each fit is a fast transform.
Cosine k has the angle ``pi * k * (i + 0.5) / n`` at sample i.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints

SPIKE, JUMP, BUMP, SIGMOID, PULSE, KINK, BOX = range(7)
_TREND_COSINES = 4  # the slowest are trend in any case
_LEAST_NORM = 0.05  # of its norm in mid-record; at an end, a jump and its image all but cancel
_DISTINCT = 1e-3  # of the largest eigenvalue; a mix of shapes with less is not fitted


class Shape(NamedTuple):
    """A form, and its width in samples."""

    form: int
    width: float

    def transfer(self, delay: Array) -> Array:
        """Its spectrum, where `delay` is that of one sample's delay."""
        if self.form == SPIKE:
            return np.ones(delay.size)
        if self.form == KINK:
            return 1 / np.abs(1 - delay) ** 2
        if self.form == BOX:
            return np.asarray(np.polyval(np.ones(int(self.width)), delay))
        blur: Floats | float = 1.0
        if self.form in (BUMP, SIGMOID):
            blur = np.exp(-0.5 * np.minimum((np.angle(delay) * self.width) ** 2, 200))
        if self.form == BUMP:
            return np.asarray(blur)
        pole = delay * -(math.exp(-0.5 / self.width) if self.form == PULSE else 1.0)
        pole += 1
        return np.divide(blur, pole, out=pole)


class Slider:
    """The n cosines of a signal, `weighed` by the `precision` that its own spectrum gives each."""

    def __init__(self, n: int) -> None:
        self.n, self._delay = n, delays(np.arange(n), n)
        self._half_step = cache(_half_step)
        self.weighed, self.precision = np.empty((2, n))

    def load(self, y: Floats) -> None:
        self.weighed[:] = fft.dct(y)
        self.precision[:] = 1 / _smoothed(self.weighed**2 / (2 * self.n))
        self.precision[:_TREND_COSINES] = 0
        self.weighed *= self.precision

    def _transfer(self, shape: Shape, size: int) -> Array:
        return shape.transfer(self._delay[:size])

    def slide(self, shape: Shape, size: int) -> tuple[Floats, Floats]:
        """The score and the best height at `size` even places, from as many of the cosines."""
        transfer, precision = self._transfer(shape, size), self.precision[:size]
        dots = _waves(transfer, self.weighed[:size])
        own = float(np.abs(transfer) ** 2 @ precision)
        transfer *= transfer
        transfer *= precision
        overlap = _double_waves(transfer, self._half_step(size))  # with the mirror image
        del transfer
        height = dots / np.maximum(own + overlap, _LEAST_NORM * own, out=overlap)
        dots *= height / self.n
        return dots, height

    def draw(self, shape: Shape, places: Ints, heights: Floats) -> tuple[Floats, Floats]:
        """The sum of the shapes, and its amplitude in each bin of the record's DFT."""
        transfer, events = self._transfer(shape, self.n), np.bincount(places, heights, self.n)
        cosines, sines = fft.dct(events), np.append(0.0, fft.dst(events, overwrite_x=True)[:-1])
        amplitudes = np.abs(transfer[::2]) * np.hypot(cosines[::2], sines[::2]) / (2 * self.n**0.5)
        cosines *= transfer.real
        if np.iscomplexobj(transfer):
            cosines += sines * transfer.imag
        amplitudes = np.pad(amplitudes, (0, 1 - self.n % 2), "edge")
        return fft.idct(cosines, overwrite_x=True), amplitudes

    def joint_heights(self, shape: Shape, places: Ints) -> Floats:
        """Of the shape at several places, fitted together."""
        back, size = self._transfer(shape, self.n).conj(), 2 * self.n
        dots = _waves(back.conj(), self.weighed)[places] / self.n
        gram = fft.irfft(np.abs(back) ** 2 * self.precision, size)[np.abs(places[:, None] - places)]
        back *= back * self.precision
        gram += fft.irfft(back, size)[places[:, None] + places + 1]
        return np.linalg.lstsq(gram, dots, _DISTINCT)[0]


def delays(cosines: Array, n: int) -> Array:
    """``exp(-1j * omega)`` at the frequency of each cosine, which is never quite 0."""
    return np.exp(-1j * np.pi / n * np.maximum(cosines, 0.5))


def _waves(transfer: Array, weights: Floats) -> Floats:
    """At each place, the weighted sum of cosines and sines, by the two parts of `transfer`."""
    total: Floats = fft.dct(transfer.real * weights, 3, overwrite_x=True)
    if np.iscomplexobj(transfer):
        total += fft.dst(transfer.imag[1:] * weights[1:], 3, weights.size, overwrite_x=True)
    total /= 2
    return total


def _double_waves(weights: Array, half_step: Array) -> Floats:
    """As `_waves`, at twice each angle. Those beyond the top frequency fold back."""
    size = weights.size
    half = size // 2 + 1
    folded = np.conjugate(weights[:half])
    folded[1:] -= weights[:-half:-1]
    return fft.irfft(folded * half_step, size, norm="forward") / 2


def _half_step(size: int) -> Array:
    return np.exp(1j * np.pi / size * np.arange(size // 2 + 1))


def _smoothed(power: Floats) -> Floats:
    """Means over a fifth of the frequency to either side, and over several bins at least."""
    tail = np.append(power[::-1].cumsum()[::-1], 0.0)
    k = np.arange(power.size, dtype=np.int32)
    reach = np.maximum(k // 5, 5)
    low, high = np.maximum(k - reach, np.minimum(k, 1)), np.minimum(k + reach + 1, power.size)
    return (tail[low] - tail[high]) / (high - low) + (1e-24 * tail[0] + 1e-300)
