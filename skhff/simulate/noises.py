"""Noise at n even steps. A drift has unit variance; the others have a core of about unit size."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from skhff._base import Floats
from skhff.signal.record import even_clock
from skhff.simulate.draws import blurred, chance, log_uniform, pick, remembered, unit, wander

Noise = Callable[[Generator, int], Floats]


def white(rng: Generator, n: int) -> Floats:
    return rng.standard_normal(n)


def heavy_tails(rng: Generator, n: int) -> Floats:
    return rng.standard_t(rng.uniform(1.2, 5), n)


def skewed(rng: Generator, n: int) -> Floats:
    shape = log_uniform(rng, 0.15, 3)
    return unit(rng.gamma(shape, size=n) if chance(rng, 0.6) else rng.lognormal(0, shape**-0.3, n))


def outliers(rng: Generator, n: int) -> Floats:
    y, count = white(rng, n), int(log_uniform(rng, 1, max(5, n / 12)))
    sizes = rng.exponential(log_uniform(rng, 4, 60), count) + 3
    y[rng.integers(0, n, count)] += sizes * np.sign(rng.random(count) - 0.5 * chance(rng, 0.5))
    return y


def changing_level(rng: Generator, n: int) -> Floats:
    """Loud for a stretch, or louder and quieter by turns."""
    t, form = even_clock(n), rng.random()
    if form < 0.45:
        loud = np.abs(t - rng.random()) < rng.uniform(0.015, 0.3)
        return white(rng, n) * np.where(loud, log_uniform(rng, 2, 15), 1)
    turns = log_uniform(rng, 1, 40)
    swell = wander(rng, t, turns) if form < 0.85 else np.sin(2 * np.pi * (turns * t + rng.random()))
    return white(rng, n) * np.exp(rng.uniform(0.3, 1.2) * swell)


def _shocks(rng: Generator, n: int) -> Floats:
    return pick(rng, (white, white, white, white, heavy_tails, skewed, changing_level))(rng, n)


def autoregression(rng: Generator, n: int) -> Floats:
    memory = log_uniform(rng, 0.7, pick(rng, (20, max(n / 4, 20))))
    lead = int(3 * memory)
    return unit(remembered(_shocks(rng, n + lead), memory)[lead:])


def lags(rng: Generator, n: int) -> Floats:
    """Two to four lags in a row, so no resonance."""
    y, longest = _shocks(rng, n + n // 2), log_uniform(rng, 0.008, 0.15) * n
    for _ in range(pick(rng, (2, 2, 3, 3, 4))):
        y = remembered(y, longest * rng.uniform(0.2, 1))
    return unit(y[-n:])


def power_law(rng: Generator, n: int) -> Floats:
    size = 1 << n.bit_length()
    spectrum = np.fft.rfft(white(rng, size))
    spectrum *= np.arange(1, spectrum.size + 1) ** -pick(rng, (0.5, rng.uniform(0.15, 1.7)))
    return unit(np.fft.irfft(spectrum)[:n])


def walk(rng: Generator, n: int) -> Floats:
    return unit(_shocks(rng, n).cumsum())


def bounded_walk(rng: Generator, n: int) -> Floats:
    """Held above a floor, as a queue is, or between two walls."""
    y = white(rng, n).cumsum() / n**0.5 * log_uniform(rng, 1, 8)
    if chance(rng, 0.5):
        return unit(np.abs(y % 4 - 2))
    y -= rng.uniform(0, 40) * even_clock(n)
    return unit(y - np.minimum.accumulate(y) + 1e-3 * white(rng, n))


def smooth_walk(rng: Generator, n: int) -> Floats:
    """A walk that is summed again, or blurred."""
    y = walk(rng, n)
    return unit(y.cumsum() if chance(rng, 0.35) else blurred(y, n * log_uniform(rng, 0.005, 0.07)))


def smoothed(rng: Generator, n: int) -> Floats:
    """White noise through a moving mean, maximum or median, or another low-pass filter."""
    from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

    width = int(log_uniform(rng, 2, max(5, n / 6)))
    y = white(rng, n + 2 * width)
    x = np.linspace(-1, 1, 2 * width + 3)[1:-1]
    k = np.arange(y.size // 2 + 1) * width * 2 / y.size
    filters = (
        lambda: uniform_filter1d(y, width),
        lambda: uniform_filter1d(y, width),
        lambda: blurred(y, width / 3),
        lambda: maximum_filter1d(y, width) + 1e-3 * y,
        lambda: median_filter(y, min(width, 51) | 1),
        lambda: np.convolve(y, 3 - 5 * x**2, "same"),
        lambda: np.fft.irfft(np.fft.rfft(y) / np.sqrt(1 + k ** pick(rng, (4, 8))), y.size),
    )
    return unit(pick(rng, filters)()[width:-width])


def resampled(rng: Generator, n: int) -> Floats:
    """Read faster than it was measured: values are held, or joined by lines."""
    count = int(n / log_uniform(rng, 1.5, max(3, n / 12))) + 2
    values, at = pick(rng, (white, autoregression, walk))(rng, count), even_clock(n) * (count - 1)
    return values[at.astype(int)] if chance(rng, 0.5) else np.interp(at, np.arange(count), values)


def smooth_drift(rng: Generator, n: int) -> Floats:
    """With a Gaussian correlation. Its swells are so alike that a few seem to keep time."""
    return unit(blurred(white(rng, 2 * n), n * log_uniform(rng, 0.008, 0.12))[n // 2 :][:n])


def moving_mean(rng: Generator, n: int) -> Floats:
    width = round(log_uniform(rng, 2, max(5, n / 8)))
    return unit(np.convolve(white(rng, n + width - 1), np.ones(width), "valid"))


def splined(rng: Generator, n: int) -> Floats:
    """Independent readings at even steps, joined by a cubic spline, which overshoots each."""
    from scipy.interpolate import CubicSpline

    count = round(log_uniform(rng, min(max(n / 8, 6), 12), min(n / 1.5, 150)))
    spare = 3 * chance(rng, 0.5)  # readings beyond either end; without them a spline swings wider
    readings = np.arange(-spare, count + spare) + (rng.random() - 0.5) * bool(spare)
    return unit(CubicSpline(readings, white(rng, readings.size))(np.linspace(0, count - 1, n)))


FAST: tuple[Noise, ...] = (heavy_tails, skewed, outliers, changing_level)
DRIFTS: tuple[Noise, ...] = (
    autoregression, lags, power_law, walk, bounded_walk, smooth_walk, smoothed, resampled,
)  # fmt: skip
# Narrow kinds that raise far more alarms than the broad family that they belong to.
DECEPTIVE: tuple[Noise, ...] = (smooth_drift, moving_mean, splined)
