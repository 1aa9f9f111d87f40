"""Steep courses with irregularities of about 1, which a ripple on such a course must beat."""

import numpy as np
from numpy.random import Generator

from skhff._base import Floats
from skhff.signal.record import even_clock
from skhff.simulate import events, noises, trends
from skhff.simulate.draws import Part, chance, either_sign, log_uniform, pick, zero_to_one

_FINE = even_clock(512)  # where the irregularities are drawn
_STEEP: tuple[Part, ...] = (trends.decay, trends.decay, trends.decay, trends.plunge, trends.growth)


def _on_a_slope(rng: Generator, t: Floats, bumps: Floats) -> Floats:
    """They keep their size, fade with time, or are in proportion to the level."""
    slope = zero_to_one(pick(rng, _STEEP)(rng, _FINE))
    steady, fading = np.ones(_FINE.size), np.exp(-rng.uniform(1, 5) * _FINE)
    size = pick(rng, (steady, steady, fading, slope + log_uniform(rng, 0.02, 0.5)))
    height = log_uniform(rng, 2, 300) * chance(rng, 0.85)
    return np.interp(t, _FINE, either_sign(rng) * size * bumps + height * slope)


def swells(rng: Generator, t: Floats) -> Floats:
    drift = pick(rng, (*(noises.smooth_drift,) * 3, noises.lags, noises.smoothed))
    return _on_a_slope(rng, t, drift(rng, _FINE.size) / 3)


def shoulders(rng: Generator, t: Floats) -> Floats:
    kind = pick(rng, (events.responses, events.responses, trends.peaks, *events.EVENTS[:3]))
    return _on_a_slope(rng, t, kind(rng, _FINE))


def stalls(rng: Generator, t: Floats) -> Floats:
    """The course is run at a pace that falters or spurts at random moments, as a crack grows."""
    lulls = pick(rng, (events.few_events, events.responses))(rng, _FINE)
    pace = either_sign(rng) * log_uniform(rng, 0.2, 2.5) * np.clip(lulls, -1.5, 1.5)
    done = np.exp(pace + rng.uniform(0, 0.6) * noises.white(rng, _FINE.size)).cumsum()
    course = pick(rng, (*_STEEP, trends.polynomial))(rng, np.interp(t, _FINE, zero_to_one(done)))
    return log_uniform(rng, 3, 50) * course


SLOPES: tuple[Part, ...] = (swells, shoulders, stalls)
