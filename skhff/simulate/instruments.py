"""What measuring, and tidying up afterwards, do to a curve."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from skhff._base import Floats
from skhff.paper.trend import fit_trend, resolve_lam
from skhff.simulate.draws import blurred, chance, log_uniform, pick, remembered, unit, zero_to_one

# From the times, the true curve and its noise, to the readings.
Instrument = Callable[[Generator, Floats, Floats, Floats], Floats]


def faithful(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    return curve + noise


def rounding(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """To steps that may be far coarser than the noise."""
    step = max(log_uniform(rng, 1, 20), np.ptp(curve) / 150 * chance(rng, 0.5))
    step = min(step, np.ptp(curve + noise) / 2)
    return step * np.round((curve + noise) / step + rng.random())


def few_digits(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    y = zero_to_one(curve + noise / pick(rng, (1, 10, 100))) + log_uniform(rng, 0.002, 0.5)
    y *= log_uniform(rng, 1, 10)
    step = 10 ** (np.floor(np.log10(y)) - pick(rng, (1, 1, 2)))
    return step * np.round(y / step)


def noise_with_level(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    level = (zero_to_one(curve) + log_uniform(rng, 0.003, 0.5)) ** pick(rng, (0.5, 1, 1))
    return curve + noise * level / level.mean()


def exponential(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """Effects multiply, as in growth."""
    return np.exp(zero_to_one(curve + noise) * log_uniform(rng, 1, 12))


def saturation(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """Clipped, squashed, or on a log scale."""
    y = unit(curve + noise)
    forms = (
        lambda: np.maximum(y, np.quantile(y, rng.uniform(0.05, 0.7))),
        lambda: np.clip(y, *np.quantile(y, rng.uniform([0, 0.6], [0.4, 1]))),
        lambda: np.tanh(y * log_uniform(rng, 0.7, 4) + rng.standard_normal()),
        lambda: np.log(zero_to_one(y) + log_uniform(rng, 0.003, 0.3)),
    )
    return np.asarray(pick(rng, forms)())


def counting(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """Counts at a rate that follows the curve; they may come in bouts, with zeros between."""
    n, rate = t.size, zero_to_one(curve) + log_uniform(rng, 0.003, 1)
    if chance(rng, 0.5):
        memory = log_uniform(rng, 0.3, max(1, n / 150))
        bouts = unit(remembered(rng.standard_normal(n), memory))
        rate *= np.exp(rng.uniform(0.2, 1.3) * bouts) * (bouts > rng.uniform(-3, 0.5))
    scale = max(np.ptp(curve) ** 2 / 2, 100 / n) * log_uniform(rng, 0.3, 3)
    return rng.poisson(rate * min(scale, 1e5)).astype(float)


def faults(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """For a few stretches it sticks, or reads nothing."""
    y = curve + noise
    nothing = y.min() - np.ptp(y) * log_uniform(rng, 0.05, 10) if chance(rng, 0.5) else None
    for start in rng.integers(0, y.size, pick(rng, (1, 1, 2, 4))):
        stop = start + 1 + int(y.size * log_uniform(rng, 0.002, 0.12))
        y[start:stop] = y[start] if nothing is None else nothing
    return y


def dropouts(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """Again and again, at random, it reads nothing for a few samples."""
    y, n = curve + noise, t.size
    nothing = y.min() - np.ptp(y) * log_uniform(rng, 0.05, 30)
    count = int(log_uniform(rng, 2, max(4, min(n / 12, 60))))
    longest = int(log_uniform(rng, 1, max(3, n / count / 6)))
    widths = rng.integers(pick(rng, (1, longest)), longest + 1, count)
    for start, width in zip(rng.integers(0, n, count), widths, strict=True):
        y[start : start + width] = nothing
    return y


def shaking(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """For a few short stretches the sensor is moved, and swings far beyond all else."""
    y, count = curve + noise, pick(rng, (1, 2, 3, 5))
    x = (t[:, None] - rng.random(count)) / (log_uniform(rng, 0.003, 0.03) + 0.5 / t.size)
    moved = np.exp(-np.minimum(x**4, 50)) @ rng.lognormal(0, 0.5, count)
    swings = unit(blurred(rng.standard_normal(t.size), log_uniform(rng, 0.3, 1 + t.size / 100)))
    return y + y.std() * log_uniform(rng, 2, 40) * moved * swings


def sluggish(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """The whole reading is smoothed."""
    y = curve + noise
    return pick(rng, (remembered, blurred))(y - y[0], log_uniform(rng, 0.5, max(1, t.size / 150)))


def detrending(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """Less a polynomial, a smoother or an l1 trend."""
    y, cycles = curve + noise, log_uniform(rng, 1, min(12, t.size / 5))
    forms = (
        lambda: y - np.polynomial.Chebyshev.fit(t, y, int(min(cycles + 1, 4)))(t),
        lambda: y - blurred(y, y.size / cycles / 5),
        lambda: y - fit_trend(y, resolve_lam(y, "auto", cycles), tol=1e-3).trend,
    )
    return np.asarray(pick(rng, forms)())


def derivative(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """A rate: by plain or central differences, or by the slope of a line through a window."""
    y, reach = curve + noise, round(log_uniform(rng, 2, max(3, t.size / 40)))
    padded = np.pad(y, reach, "reflect", reflect_type="odd")
    forms = (
        lambda: np.diff(y, prepend=2 * y[0] - y[1]),
        lambda: np.gradient(y),
        lambda: np.gradient(y),
        lambda: np.correlate(padded, np.arange(-reach, reach + 1)),
    )
    return np.asarray(pick(rng, forms)())


def smoothed_derivative(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """The slope of a line through a window, of a blurred curve or across it; or its bend."""
    reach = round(log_uniform(rng, 2, max(3, t.size / 30)))
    steps = np.arange(-reach, reach + 1)
    blur, across = np.exp(-4.5 * (steps / (reach + 1)) ** 2), np.abs(steps) == reach
    bend = steps**2 - np.mean(steps**2)
    weights = pick(rng, (steps, steps, steps * blur, steps * blur, steps * across, bend))
    return np.correlate(np.pad(curve + noise, reach, "reflect", reflect_type="odd"), weights)


def interference(rng: Generator, t: Floats, curve: Floats, noise: Floats) -> Floats:
    """A line too fast for the slow range, which must not be mistaken for its alias there."""
    if t.size < 160 or np.ptp(np.diff(t)) > 1e-9:  # uneven samples would truly alias it
        return curve + noise
    cycles = log_uniform(rng, 70, min(t.size / 2, 600))
    return curve + noise + log_uniform(rng, 0.5, 100) * np.sin(2 * np.pi * cycles * t + cycles)


INSTRUMENTS: tuple[Instrument, ...] = (
    rounding, few_digits, noise_with_level, exponential, saturation, counting, faults, sluggish,
    detrending, derivative, interference, dropouts, shaking,
)  # fmt: skip
