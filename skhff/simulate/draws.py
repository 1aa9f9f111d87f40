"""Random numbers and random series that the parts of the simulator share."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from skhff._base import Floats

Part = Callable[[Generator, Floats], Floats]  # from a generator and the times, to a value at each

_T = TypeVar("_T")


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return low * math.pow(high / low, rng.random())


def chance(rng: Generator, probability: float) -> bool:
    return bool(rng.random() < probability)


def pick(rng: Generator, items: Sequence[_T]) -> _T:
    return items[int(rng.random() * len(items))]


def either_sign(rng: Generator) -> float:
    return pick(rng, (-1.0, 1.0))


def unit(x: Floats) -> Floats:
    """With a mean of 0 and a deviation of 1."""
    x = x - x.mean()
    return x / (math.sqrt(x @ x / x.size) + 1e-300)


def zero_to_one(x: Floats) -> Floats:
    low = x.min()
    return (x - low) / (x.max() - low + 1e-300)


def remembered(x: Floats, memory: float) -> Floats:
    """Through a first-order lag of `memory` samples, with a gain of 1."""
    from scipy.signal import lfilter

    kept = math.exp(-1 / memory)
    return np.asarray(lfilter([1 - kept], [1, -kept], x))


def blurred(x: Floats, width: float) -> Floats:
    """Through a Gaussian of `width` samples, mirrored at the ends."""
    from scipy import fft

    gain = np.exp(-0.5 * np.minimum(np.pi * width / x.size * np.arange(x.size), 30) ** 2)
    return np.asarray(fft.idct(fft.dct(x) * gain))


def wander(rng: Generator, t: Floats, turns: float) -> Floats:
    """A smooth series of about unit size, which takes a new value `turns` times a record."""
    values, at = rng.standard_normal(int(turns) + 3), np.clip(t, 0, 1) * turns + rng.random()
    left = at.astype(np.int64)
    share = at - left
    return values[left] + (values[left + 1] - values[left]) * share**2 * (3 - 2 * share)
