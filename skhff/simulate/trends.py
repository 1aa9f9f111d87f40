"""Courses that a process takes once. Each is about 1 high."""

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from skhff._base import Floats
from skhff.simulate.draws import Part, chance, either_sign, log_uniform, pick, wander, zero_to_one


def flat(rng: Generator, t: Floats) -> Floats:
    return np.zeros(t.size)


def polynomial(rng: Generator, t: Floats) -> Floats:
    """A line, a parabola or a cubic."""
    return np.polyval(rng.standard_normal(pick(rng, (2, 2, 2, 3, 4))), 2 * t - 1) / 2


def meander(rng: Generator, t: Floats) -> Floats:
    """A polynomial of higher degree, a cycle and a half at most, or a smooth random path."""
    form = rng.random()
    if form < 0.3:
        weights = rng.standard_normal(rng.integers(4, 9))
        return zero_to_one(np.asarray(np.polynomial.legendre.legval(2 * t - 1, weights), float))
    if form < 0.5:
        return np.sin(2 * np.pi * (rng.uniform(0.3, 1.5) * t + rng.random())) / 2
    return wander(rng, t, rng.uniform(2, 10)) / 3


def decay(rng: Generator, t: Floats) -> Floats:
    """One or two exponentials, a stretched one, or a power law."""
    rate, form = log_uniform(rng, 1, pick(rng, (10, 10, 150))), rng.random()
    if form < 0.55:
        return np.exp(-rate * t)
    if form < 0.75:
        return np.exp(-rate * t) + rng.uniform(-1, 1) * np.exp(-log_uniform(rng, 0.3, 10) * t)
    if form < 0.85:
        return np.exp(-((rate * t) ** rng.uniform(0.3, 2.5)))
    return (1 + 2 * rate * t) ** -rng.uniform(0.3, 3)


def plunge(rng: Generator, t: Floats) -> Floats:
    """The log of a power law, as in scattering. It may start on a plateau and end on a floor."""
    x = 1 + log_uniform(rng, 2, 100) * t
    knee = log_uniform(rng, 1, 1 + x.max() / 5) * chance(rng, 0.5)
    sharp = log_uniform(rng, 2, 30)
    y = (x**sharp + knee**sharp) ** (-rng.uniform(1, 5) / sharp)
    return zero_to_one(np.log(y + y.min() * log_uniform(rng, 0.1, 30) * chance(rng, 0.5)))


def growth(rng: Generator, t: Floats) -> Floats:
    """A logistic, Gompertz or Hill curve, or a straight rise that ends abruptly."""
    middle, form = rng.uniform(0.05, 0.9), rng.random()
    x = (t - middle) * log_uniform(rng, 6, 70)
    if form < 0.5:
        return expit(x)
    if form < 0.75:
        return np.exp(-np.exp(np.minimum(-x, 30)))
    if form < 0.85:
        return expit(log_uniform(rng, 1, 10) * np.log(t / middle + 1e-9))
    return np.exp(np.minimum(x / 2, 0)) if form < 0.93 else np.clip(x / 6 + 0.5, 0, 1)


def phases(rng: Generator, t: Floats) -> Floats:
    """Growth in two to four phases, which may decline afterwards."""
    y = np.sum([rng.uniform(0.2, 1) * growth(rng, t) for _ in range(pick(rng, (2, 2, 3, 4)))], 0)
    return y * (1 - chance(rng, 0.6) * rng.uniform(0, 0.6) * t)


def well(rng: Generator, t: Floats) -> Floats:
    """A steep wall and a well, as of a potential, with a ramp before it or not."""
    start = rng.uniform(0, 0.3) * chance(rng, 0.7)
    r = rng.uniform(0.75, 0.98) + np.maximum(t - start, 0) * log_uniform(rng, 0.5, 12)
    power = rng.uniform(2, 7)
    y = zero_to_one(r ** (-2 * power) - 2 * r**-power)
    return y * np.minimum(t / (start + 1e-9), 1) ** pick(rng, (0, 1, 1)) if start else y


def kinks(rng: Generator, t: Floats) -> Floats:
    """Straight stretches between random corners."""
    corners = np.sort(np.append([0, 1], rng.random(pick(rng, (1, 2, 3, 3, 4, 5, 7)))))
    heights = rng.random(corners.size)
    return np.interp(t, corners, heights.cumsum() / 2 if chance(rng, 0.25) else heights)


def jumps(rng: Generator, t: Floats) -> Floats:
    places = np.sort(rng.random(pick(rng, (1, 1, 2, 3, 4, 5, 6))))
    return np.append(0, rng.uniform(-1, 1, places.size).cumsum())[np.searchsorted(places, t)]


def response(rng: Generator, t: Floats) -> Floats:
    """A pulse after a stimulus. It may settle at another level, or undershoot once."""
    after = np.maximum(t - rng.uniform(0, 0.7), 0) * log_uniform(rng, 2, 60)
    rise = (-np.expm1(-after * log_uniform(rng, 1, 50))) ** pick(rng, (1, 1, 2, 4))
    slow = np.exp(-after * log_uniform(rng, 0.02, 0.7))
    return zero_to_one(rise * (np.exp(-after) + chance(rng, 0.5) * rng.uniform(-0.6, 0.6) * slow))


def cliff(rng: Generator, t: Floats) -> Floats:
    """One steep event: a ramp, an overshoot, a resonance line or its dispersion, or a plateau."""
    x = (t - rng.uniform(0.03, 0.97)) / log_uniform(rng, 0.001, 0.08)
    forms = (
        lambda: np.clip(x, 0, 1),
        lambda: -np.expm1(-np.maximum(x, 0)),
        lambda: (x > 0) * (1 + 1 / (1 + np.abs(x))),
        lambda: 1 / (1 + x**2),
        lambda: (x + rng.standard_normal()) / (1 + x**2),
        lambda: 1.0 * ((x > 0) & (x < 3)),
        lambda: (1 - x**2) * np.exp(-0.5 * np.minimum(x**2, 100)),
        lambda: np.arcsinh(x) / 5,
        lambda: np.exp(-np.abs(x)),
    )
    return np.asarray(pick(rng, forms)())


def peaks(rng: Generator, t: Floats) -> Floats:
    """One to six Gaussian or Lorentzian peaks, of unlike heights and widths."""
    count = pick(rng, (1, 2, 2, 3, 3, 4, 4, 5, 6))
    narrowest = pick(rng, (0.003, 0.02, 0.02))
    x = (t[:, None] - rng.random(count)) / rng.uniform(narrowest, 0.11, count)
    shapes = np.exp(-0.5 * np.minimum(x**2, 100)) if chance(rng, 0.8) else 1 / (1 + x**2)
    return shapes @ rng.uniform(0.1 if chance(rng, 0.8) else -1, 1, count)


def several(rng: Generator, t: Floats) -> Floats:
    """The sum of two or three other courses."""
    parts = [pick(rng, _SINGLE)(rng, t) for _ in range(pick(rng, (2, 2, 3)))]
    return np.sum([either_sign(rng) * log_uniform(rng, 0.1, 1) * part for part in parts], 0)


_SINGLE: tuple[Part, ...] = (polynomial, decay, growth, well, kinks, jumps, response, cliff, peaks)
COURSES: tuple[Part, ...] = (flat, *_SINGLE, meander, phases, several, plunge)
# What lies under most real curves, rhythmic or not.
USUAL: tuple[Part, ...] = (*(flat,) * 4, *(polynomial, decay) * 2, *(growth,) * 3, *COURSES)
