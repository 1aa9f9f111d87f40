"""Things that happen again and again, but keep no time. Each is about 1 high."""

import numpy as np
from numpy.random import Generator

from skhff._base import Floats
from skhff.simulate.draws import Part, blurred, chance, log_uniform, pick, remembered, zero_to_one

# Of the gamma law of the waits. At 3 they vary by 58% of their mean, and a rhythm's by 25% at most.
_MOST_ORDERLY = 3.0
_FINE = 1024  # points on which events are drawn


def _moments(rng: Generator, count: float) -> Floats:
    """About `count` times in the record: clustered, independent, or with a refractory time."""
    order = pick(rng, (log_uniform(rng, 0.3, 1), 1, 1, rng.uniform(1, _MOST_ORDERLY)))
    times = rng.gamma(order, 1 / (order * count), int(3 * count) + 12).cumsum() - 0.5
    inside = times[(times > 0) & (times < 1)]
    return inside if inside.size > 1 else np.sort(rng.random(2))


def outline(rng: Generator, x: Floats) -> Floats:
    """One event, at x widths from its time."""
    after, bell = np.maximum(x, 0), np.exp(-0.5 * np.minimum(x**2, 100))
    forms = (
        lambda: bell,
        lambda: bell,
        lambda: (x > 0) * np.exp(-after / 2),
        lambda: np.exp(-after / 2) * -np.expm1(-after * log_uniform(rng, 0.5, 8)),
        lambda: np.exp(-after / 5) * -np.expm1(-after * log_uniform(rng, 0.2, 2)),
        lambda: 1.0 * (np.abs(x) < 1.2),
        lambda: np.maximum(1 - np.abs(x) / 2.5, 0),
        lambda: 1 / (1 + x**2),
        lambda: bell * (x + rng.standard_normal()),
        lambda: bell - rng.uniform(0.1, 0.6) * np.exp(-after / 5) * -np.expm1(-(after**2) / 4),
    )
    y = np.asarray(pick(rng, forms)())
    return y / (np.abs(y).max() + 1e-9)


def _events(rng: Generator, t: Floats, count: float, width: float) -> Floats:
    moments = _moments(rng, count)
    heights = rng.lognormal(0, pick(rng, (0, 0.15, 0.4, 1)), moments.size)
    heights *= np.sign(rng.random(moments.size) - 0.5 * chance(rng, 0.12))
    hits = np.bincount((moments * _FINE).astype(np.int64), heights, 2 * _FINE)
    event = outline(rng, np.fft.fftfreq(2 * _FINE, 0.5) / width)
    y = np.fft.irfft(np.fft.rfft(hits) * np.fft.rfft(event))
    return np.interp(t * _FINE, np.arange(2 * _FINE), y)


def few_events(rng: Generator, t: Floats) -> Floats:
    """Two to seven alike."""
    count = rng.uniform(2, 7)
    return _events(rng, t, count, log_uniform(rng, 0.02, 0.35) / count)


def many_events(rng: Generator, t: Floats) -> Floats:
    count = log_uniform(rng, 6, 80)
    return _events(rng, t, count, max(log_uniform(rng, 0.02, 0.4) / count, 1 / _FINE))


def lines(rng: Generator, t: Floats) -> Floats:
    """Peaks of unlike heights and widths, as in a spectrum."""
    moments = _moments(rng, count := log_uniform(rng, 3, 25))
    widths = log_uniform(rng, 0.03, 0.3) / count * rng.lognormal(0, 0.35, moments.size)
    at = np.linspace(0, 1, _FINE // 2)
    y = outline(rng, (at[:, None] - moments) / widths) @ rng.lognormal(0, 0.6, moments.size)
    return np.interp(t, at, y)


def _spells(rng: Generator, t: Floats, count: float, levels: Floats) -> Floats:
    """The levels in turn, changing at once or with a lag."""
    spell = np.searchsorted(_moments(rng, count), np.linspace(0, 1, _FINE))
    y = levels[spell % levels.size] - levels[0]
    if chance(rng, 0.45):
        y = pick(rng, (remembered, blurred))(y, _FINE / count * log_uniform(rng, 0.02, 0.5))
    return y[np.minimum(t * _FINE, _FINE - 1).astype(np.int64)]


def switching(rng: Generator, t: Floats) -> Floats:
    """Between two states."""
    return _spells(rng, t, log_uniform(rng, 2, 60), np.array([0.0, 1.0]))


def levels(rng: Generator, t: Floats) -> Floats:
    """From one random level to the next, or a step up or down each time."""
    values = rng.standard_normal(200) / 2
    values = pick(rng, (values, values.cumsum(), np.sign(values).cumsum() / 2))
    return _spells(rng, t, log_uniform(rng, 3, 50), values)


def staircase(rng: Generator, t: Floats) -> Floats:
    """Steps that all go one way."""
    steps = rng.lognormal(0, pick(rng, (0, 0.3, 1)), 200)
    return _spells(rng, t, log_uniform(rng, 2, 40), steps.cumsum())


def resets(rng: Generator, t: Floats) -> Floats:
    """A drift that is set back now and then."""
    count = log_uniform(rng, 2, 30)
    moments = np.append(-rng.random() / count, _moments(rng, count))
    spell = np.searchsorted(moments, t) - 1
    since = (t - moments[spell]) * count
    bend = log_uniform(rng, 0.05, 5)
    slopes = rng.lognormal(0, pick(rng, (0, 0.4)), moments.size)
    return zero_to_one(-np.expm1(-bend * since) * slopes[spell])


def collapses(rng: Generator, t: Floats) -> Floats:
    """A steady rise that turns at any moment into a faster fall, which ends by chance or at 0."""
    count, speed, luck = log_uniform(rng, 2.5, 25), log_uniform(rng, 2, 20), rng.uniform(0, 1)
    times, heights = [-rng.random() / count], [0.0]
    while times[-1] < 1:
        rise = rng.exponential()
        fall = min(heights[-1] + rise, rng.exponential(1 / (luck + 1e-9)) * rng.uniform(1, 3))
        times += [times[-1] + rise / count, times[-1] + (rise + fall / speed) / count]
        heights += [heights[-1] + rise, heights[-1] + rise - fall]
    return zero_to_one(np.interp(t, times, heights))


def responses(rng: Generator, t: Floats) -> Floats:
    """Some of like height at independent times, and wide enough to fill much of the record."""
    moments = np.sort(rng.random(count := int(log_uniform(rng, 4, 24))))
    heights = rng.lognormal(0, rng.uniform(0.2, 0.8), count) * np.exp(-rng.uniform(0, 1) * moments)
    at = np.linspace(0, 1, _FINE // 2)
    width = log_uniform(rng, 0.05, 0.35) / count
    return np.interp(t, at, outline(rng, (at[:, None] - moments) / width) @ heights)


EVENTS: tuple[Part, ...] = (few_events, many_events, lines, switching, levels, staircase, resets)
# They lie next to saws and to pulses of unlike heights, so each is held to the level by itself.
IMITATIONS: tuple[Part, ...] = (collapses, responses)
