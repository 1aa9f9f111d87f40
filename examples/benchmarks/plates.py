"""Simulated plates, as signals by samples: with a rhythm that the wells share, and without."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter
from scipy.special import expit

Plate = Callable[[Generator, int, int], np.ndarray]


def white(rng: Generator, wells: int, n: int) -> np.ndarray:
    return rng.standard_normal((wells, n))


def drift(rng: Generator, wells: int, n: int, memory: float = 0.6) -> np.ndarray:
    return lfilter([1], [1, -memory], white(rng, wells, n + 50))[:, 50:]


def sigmoids(rng: Generator, wells: int, n: int) -> np.ndarray:
    """Each well has its own, of 5 to 30 sigma."""
    height, middle, width = rng.uniform((5, 0.3, 0.04), (30, 0.7, 0.12), (wells, 3)).T[..., None]
    return height * expit((np.arange(n) / n - middle) / width)


def waves(rng: Generator, wells: int, n: int, cycles: float, in_phase: bool = False) -> np.ndarray:
    """Their periods vary by 2%."""
    phases = rng.random((1 if in_phase else wells, 1))
    turns = cycles * np.arange(n) / n / rng.normal(1, 0.02, (wells, 1))
    return np.cos(2 * np.pi * (turns + phases))


def pulses(rng: Generator, wells: int, n: int, wait: float = 14) -> np.ndarray:
    """Of unit height or so. The waits vary by 15%."""
    moments = wait * (rng.lognormal(0, 0.15, (wells, int(2 * n / wait))).cumsum(axis=1) - 2)
    x = (np.arange(n)[:, None, None] - moments - wait * rng.random((wells, 1))) / (wait / 6)
    return (np.exp(-0.5 * np.minimum(x**2, 100)) * rng.lognormal(0, 0.4, moments.shape)).sum(2).T


def walk(rng: Generator, wells: int, n: int) -> np.ndarray:
    return white(rng, wells, n).cumsum(axis=1)


def smooth(rng: Generator, wells: int, n: int) -> np.ndarray:
    width = n * rng.uniform(0.015, 0.08)
    return 5 * width**0.5 * gaussian_filter1d(white(rng, wells, 3 * n), width)[:, n:-n]


def peaks(rng: Generator, wells: int, n: int) -> np.ndarray:
    middles = rng.random((wells, rng.integers(1, 4), 1))
    x = (np.arange(n) / n - middles) / rng.uniform(0.01, 0.05, middles.shape)
    return (rng.uniform(3, 15, middles.shape) * np.exp(-0.5 * np.minimum(x**2, 100))).sum(axis=1)


def shared(part: Plate, sources: int = 1, apart: bool = False) -> Plate:
    """Each well has each source in its own strength; if `apart`, it has one of them only."""

    def plate(rng: Generator, wells: int, n: int) -> np.ndarray:
        gains = rng.uniform(0.2, 2, (wells, sources)) * 10 ** rng.uniform(-0.7, 0.5)
        gains *= np.arange(wells)[:, None] % sources == np.arange(sources) if apart else 1
        own = sigmoids(rng, wells, n) * (rng.random() < 0.5) + white(rng, wells, n)
        return gains @ part(rng, sources, n) + own

    return plate


def on_sigmoids(noise: Plate) -> Plate:
    return lambda rng, wells, n: sigmoids(rng, wells, n) + noise(rng, wells, n)


def averaged(width: int) -> Plate:
    return lambda rng, wells, n: 2 * uniform_filter1d(white(rng, wells, n + 20), width)[:, 10:-10]


def one_strong(rng: Generator, wells: int, n: int) -> np.ndarray:
    X = sigmoids(rng, wells, n) + white(rng, wells, n)
    X[0] += 10 ** rng.uniform(0, 2) * waves(rng, 1, n, rng.uniform(5, n / 5))[0]
    return X


def louder_with_level(rng: Generator, wells: int, n: int) -> np.ndarray:
    return rng.poisson(0.5 + 10 * sigmoids(rng, wells, n)).astype(float)


def unequal_lengths(rng: Generator, wells: int, n: int) -> np.ndarray:
    X = sigmoids(rng, wells, n) + drift(rng, wells, n)
    X[np.arange(n) > rng.uniform(0.3, 1.1, (wells, 1)) * n] = np.nan
    return X


def nights_missing(rng: Generator, wells: int, n: int) -> np.ndarray:
    X = 5 * sigmoids(rng, wells, n) + white(rng, wells, n)
    X[:, np.arange(n) % 12 >= 8] = np.nan
    return X


def one_jump(rng: Generator, wells: int, n: int) -> np.ndarray:
    return 10.0 * (np.arange(n) > n * rng.uniform(0.05, 0.95, (wells, 1)))


NULLS: dict[str, Plate] = {
    "own sigmoids": on_sigmoids(white),
    "own AR(1) drift": on_sigmoids(drift),
    "own random walks": walk,
    "own smooth drift": lambda rng, wells, n: smooth(rng, wells, n) + white(rng, wells, n),
    "own peaks": lambda rng, wells, n: peaks(rng, wells, n) + white(rng, wells, n),
    "moving averages of 3": on_sigmoids(averaged(3)),
    "moving averages of 5": on_sigmoids(averaged(5)),
    "a shared random walk": shared(walk),
    "shared smooth drift": shared(smooth),
    "shared room noise": shared(drift),
    "a few shared peaks": shared(peaks),
    "a shared jump": shared(one_jump),
    "three sources of peaks": shared(peaks, 3),
    "two plates, each with its drift": shared(smooth, 2, apart=True),
    "six dishes, each with its noise": shared(drift, 6, apart=True),
    "one strong signal": one_strong,
    "counts that grow": louder_with_level,
    "unequal lengths": unequal_lengths,
    "nights missing": nights_missing,
}


def pairs(rng: Generator, count: int, lag: float, tied: bool = True) -> np.ndarray:
    """X and Y, of 7 cycles of 20 samples at 3 sigma, in red noise. The phase wanders.

    If they are `tied`, Y has X's own phase so many samples later.
    """
    times, samples = np.arange(-20, 160), np.arange(140)
    phase = 2 * np.pi * (times / 20 + rng.random((2, count, 1)))
    phase += 0.07 * rng.standard_normal(phase.shape).cumsum(axis=2)
    x = phase[0, :, 20:160]
    y = [np.interp(samples - lag, times, row) for row in phase[0 if tied else 1]]
    noise = 0.8 * drift(rng, 2 * count, 140) + sigmoids(rng, 2 * count, 140) / 3
    return 3 * np.cos([x, y]) + noise.reshape(2, count, -1)
