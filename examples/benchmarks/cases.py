"""Featureless signals for the level benchmark: every trend and noise that the null must cover.

A case maps a generator and a length to a signal. Its shape varies from signal to signal.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import butter, lfilter, savgol_filter

from skhff.datasets import make_lennard_jones

Signal = NDArray[np.float64]
Case = Callable[[Generator, int], Signal]


def flat(rng: Generator, n: int) -> Signal:
    return np.zeros(n)


def decay(rng: Generator, n: int) -> Signal:
    return rng.uniform(10, 60) * np.exp(-rng.uniform(2, 8) * np.linspace(0, 1, n))


def sigmoid(rng: Generator, n: int) -> Signal:
    t = np.linspace(0, 1, n) - rng.uniform(0.3, 0.7)
    return rng.uniform(10, 60) / (1 + np.exp(-rng.uniform(10, 40) * t))


def lennard_jones(rng: Generator, n: int) -> Signal:
    return rng.uniform(10, 40) * make_lennard_jones(n, sigma=0).trend


def jumps(rng: Generator, n: int) -> Signal:
    steps = np.zeros(n)
    count = rng.integers(1, 6)
    steps[rng.integers(1, n, count)] = rng.choice([-1, 1], count) * rng.uniform(1, 20, count)
    return decay(rng, n) / 4 + steps.cumsum()


def kinks(rng: Generator, n: int) -> Signal:
    return np.interp(np.arange(n), np.sort([0, *rng.uniform(0, n, 3), n]), rng.uniform(0, 40, 5))


def bumps(rng: Generator, n: int) -> Signal:
    t = np.linspace(0, 1, n)[:, None] - rng.random(2)
    return np.exp(-((t / rng.uniform(0.005, 0.1, 2)) ** 2)) @ rng.uniform(5, 40, 2)


def white(rng: Generator, n: int) -> Signal:
    return rng.standard_normal(n)


def ar1(rng: Generator, n: int) -> Signal:
    return lfilter([1], [1, -rng.uniform(0.3, 0.95)], white(rng, n + 200))[200:]


def pink(rng: Generator, n: int) -> Signal:
    spectrum = np.fft.rfft(white(rng, 4 * n))
    noise = np.fft.irfft(spectrum / np.sqrt(np.arange(1, spectrum.size + 1)))[:n]
    return noise / noise.std()


def random_walk(rng: Generator, n: int) -> Signal:
    return white(rng, n).cumsum()


def heavy_tails(rng: Generator, n: int) -> Signal:
    return rng.standard_t(rng.uniform(2, 4), n)


def outliers(rng: Generator, n: int) -> Signal:
    noise = white(rng, n)
    count = rng.integers(1, 6)
    noise[rng.integers(0, n, count)] += rng.choice([-1, 1], count) * rng.uniform(8, 60, count)
    return noise


def noisy_stretch(rng: Generator, n: int) -> Signal:
    noise = white(rng, n)
    start = rng.integers(0, n - n // 20)
    noise[start : start + int(n * rng.uniform(0.03, 0.3))] *= rng.uniform(2, 10)
    return noise


def almost_none(rng: Generator, n: int) -> Signal:
    return 10 ** rng.uniform(-8, -2) * white(rng, n)


def any_trend(rng: Generator, n: int) -> Signal:
    trends = [flat, decay, sigmoid, lennard_jones, jumps, kinks, bumps]
    return trends[rng.integers(len(trends))](rng, n)


def ramp(rng: Generator, n: int) -> Signal:
    return np.linspace(0, rng.uniform(5, 100), n)


def rounded(rng: Generator, n: int) -> Signal:
    trend = ramp if rng.random() < 0.3 else any_trend
    return np.round(trend(rng, n) + rng.random() + rng.uniform(0.05, 0.6) * white(rng, n))


def few_digits(rng: Generator, n: int) -> Signal:
    return np.array(
        [float(f"{value:.2g}") for value in 1 + 5 * decay(rng, n) + 0.05 * white(rng, n)]
    )


def counts(rng: Generator, n: int) -> Signal:
    return rng.poisson(10 ** rng.uniform(-1.5, 1) * decay(rng, n) + 0.05).astype(float)


def growing(noise: Case) -> Case:
    def case(rng: Generator, n: int) -> Signal:
        trend = (decay if rng.random() < 0.5 else sigmoid)(rng, n)
        return trend + (trend / trend.max() + 10 ** rng.uniform(-2, -0.7)) * noise(rng, n)

    return case


def proportional(rng: Generator, n: int) -> Signal:
    """Exponential growth or decay, measured to a fixed relative error."""
    trend = np.exp(rng.choice([-1, 1]) * rng.uniform(3, 12) * np.linspace(0, 1, n))
    return trend * (1 + 10 ** rng.uniform(-2.5, -0.7) * white(rng, n))


def growth(phases: int) -> Case:
    """Gompertz growth, in one phase or two, and a slow decline."""

    def case(rng: Generator, n: int) -> Signal:
        t = np.linspace(0, 1, n)[:, None]
        rise = np.exp(-np.exp(-rng.uniform(8, 40, phases) * (t - rng.uniform(0.1, 0.8, phases))))
        return (
            10 ** rng.uniform(1, 2.7)
            * rise
            @ rng.uniform(0.3, 1, phases)
            * (1 - rng.uniform(0, 0.3) * t[:, 0])
        )

    return case


def broad_peaks(rng: Generator, n: int) -> Signal:
    count = rng.integers(2, 5)
    t = np.linspace(0, 1, n)[:, None] - rng.random(count)
    return np.exp(-0.5 * (t / rng.uniform(0.02, 0.1, count)) ** 2) @ rng.uniform(5, 40, count)


def pulse(rng: Generator, n: int) -> Signal:
    t = np.maximum(np.linspace(0, 1, n) - rng.uniform(0, 0.6), 0)
    return (
        rng.uniform(10, 150)
        * np.exp(-t * rng.uniform(3, 20))
        * -np.expm1(-t * rng.uniform(20, 200))
    )


def steep_event(rng: Generator, n: int) -> Signal:
    """One jump, ramp, surge, overshoot, dip or plateau, of 20 to 1,000 sigma."""
    t = (np.arange(n) - n * rng.uniform(0.1, 0.9)) / (n * 10 ** rng.uniform(-3, -1.5))
    after = np.maximum(t, 0)
    shapes = [t > 0, after.clip(max=1), -np.expm1(-after), (t > 0) * (1 + 1 / (1 + after))]
    shapes += [-1 / (1 + t**2), (t > 0) & (t < 3)]
    return 10 ** rng.uniform(1.3, 3) * shapes[rng.integers(len(shapes))]


def bleaching(rng: Generator, n: int) -> Signal:
    rates = np.array([rng.uniform(0.5, 3), rng.uniform(4, 20)])
    mean = np.exp(-np.outer(np.linspace(0, 1, n), rates)) @ rng.random(2)
    return rng.poisson(10 ** rng.uniform(1, 4.5) * mean).astype(float)


def smooth_walk(rng: Generator, n: int) -> Signal:
    """A random walk that is summed again, or blurred."""
    walk = random_walk(rng, n)
    walk = (
        walk.cumsum()
        if rng.random() < 0.5
        else gaussian_filter1d(walk, n * rng.uniform(0.01, 0.06))
    )
    return 10 ** rng.uniform(0.3, 2) * walk / walk.std()


def slow_autoregression(rng: Generator, n: int) -> Signal:
    """One to three real poles, so no resonance, with memories of 1% to 10% of the record."""
    poles = np.exp(-1 / (n * rng.uniform(0.01, 0.1, rng.integers(1, 4))))
    drift = lfilter([1], np.poly(poles), white(rng, 2 * n))[n:]
    return 10 ** rng.uniform(0, 1.5) * drift / drift.std()


def smooth_drift(rng: Generator, n: int) -> Signal:
    """Three to fifteen times the noise, with a Gaussian correlation."""
    drift = gaussian_filter1d(white(rng, 3 * n), n / rng.uniform(10, 40))[n : 2 * n]
    return rng.uniform(3, 15) * drift / drift.std()


def moving_mean(rng: Generator, n: int) -> Signal:
    width = min(int(rng.integers(3, 31)), n // 4)
    return np.convolve(white(rng, n + width - 1), np.ones(width), "valid")


def like_filter(rng: Generator, n: int) -> Signal:
    """Noise through a Savitzky-Golay, Gaussian, median or Butterworth filter."""
    width, noise = min(int(rng.integers(2, 15)), n // 8) * 2 + 1, white(rng, n + 200)
    filters = [
        lambda: savgol_filter(noise, width, 2),
        lambda: gaussian_filter1d(noise, width / 4),
        lambda: median_filter(noise, width),
        lambda: lfilter(*butter(4, 1 / width), noise),
    ]
    return filters[rng.integers(len(filters))]()[100:-100]


def dropouts(rng: Generator, n: int) -> Signal:
    """The reading falls to zero for a few samples, at random times."""
    y, width = 100 + decay(rng, n) + white(rng, n), int(rng.integers(1, 3 + min(n // 40, 8)))
    for start in rng.integers(0, n, rng.integers(2, 4 + min(n // 30, 20))):
        y[start : start + width] = 0
    return y


def gappy(noise: Case) -> Case:
    """A tenth missing: scattered, in a few runs, or every tenth sample."""

    def case(rng: Generator, n: int) -> Signal:
        y = any_trend(rng, n) + noise(rng, n)
        kind = rng.integers(3)
        if kind == 0:
            y[rng.choice(n, n // 10, replace=False)] = np.nan
        elif kind == 1:
            runs = rng.integers(1, 6)
            for start in rng.integers(0, n - n // 10, runs):
                y[start : start + n // (10 * runs)] = np.nan
        else:
            y[5::10] = np.nan
        return y

    return case


def plus(trend: Case, noise: Case) -> Case:
    return lambda rng, n: trend(rng, n) + noise(rng, n)


CASES: dict[str, Case] = {
    "flat, white": plus(flat, white),
    "decay, white": plus(decay, white),
    "sigmoid, white": plus(sigmoid, white),
    "Lennard-Jones, white": plus(lennard_jones, white),
    "jumps, white": plus(jumps, white),
    "kinks, white": plus(kinks, white),
    "AR(1)": plus(any_trend, ar1),
    "1/f": plus(any_trend, pink),
    "random walk": plus(any_trend, random_walk),
    "heavy tails": plus(any_trend, heavy_tails),
    "outliers": plus(any_trend, outliers),
    "noisy stretch": plus(any_trend, noisy_stretch),
    "coarse rounding": rounded,
    "two significant digits": few_digits,
    "Poisson counts": counts,
    "growing white": growing(white),
    "growing AR(1)": growing(ar1),
    "proportional noise": proportional,
    "almost no noise": plus(any_trend, almost_none),
    "10% gaps, white": gappy(white),
    "10% gaps, AR(1)": gappy(ar1),
    "10% gaps, almost no noise": gappy(almost_none),
    "growth in one phase": plus(growth(1), white),
    "growth in two phases": plus(growth(2), white),
    "a few broad peaks": plus(broad_peaks, white),
    "a pulse": plus(pulse, white),
    "a steep event": plus(steep_event, white),
    "counts that bleach": bleaching,
    "smooth random walk": plus(smooth_walk, white),
    "slow autoregression": plus(slow_autoregression, white),
    "smooth drift": plus(smooth_drift, white),
    "dropouts to zero": dropouts,
}
SMOOTHED: dict[str, Case] = {"moving mean": moving_mean, "a like filter": like_filter}
