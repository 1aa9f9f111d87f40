"""Rhythms: a waveform, run through at a pace that may wander, under an envelope."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from skhff._base import Floats
from skhff.simulate.draws import chance, log_uniform, pick, remembered, unit, wander, zero_to_one
from skhff.simulate.events import outline

Kind = Callable[[Generator, Floats, float], Floats]  # from the times and the cycles a record
_FEWEST_SEEN = 3.5  # cycles, of a rhythm that starts or stops within the record


def _sine(rng: Generator, phase: Floats, samples: float) -> Floats:
    return np.sin(2 * np.pi * phase)


def _overtones(rng: Generator, phase: Floats, samples: float) -> Floats:
    orders = np.arange(1, min(5, max(samples / 2, 2)))
    heights = np.append(1, rng.uniform(0, 1.6, orders.size - 1) / orders[1:])
    return np.sin(2 * np.pi * (np.outer(phase, orders) + rng.random(orders.size))) @ heights


def _peaked(rng: Generator, phase: Floats, samples: float) -> Floats:
    lean = rng.uniform(-0.7, 0.7) * chance(rng, 0.4) * np.cos(2 * np.pi * phase)
    return 2 * np.exp(log_uniform(rng, 0.3, 3) * (np.cos(2 * np.pi * phase + lean) - 1))


def _square(rng: Generator, phase: Floats, samples: float) -> Floats:
    return np.tanh(log_uniform(rng, 1.5, 30) * (np.sin(2 * np.pi * phase) + rng.uniform(-0.7, 0.7)))


def _relaxation(rng: Generator, phase: Floats, samples: float) -> Floats:
    """A fast rise and a slow fall, from a triangle or a sawtooth to a decaying pulse."""
    fall = np.interp(phase % 1, [0, log_uniform(rng, 0.01, 0.5), 1], [1, 0, 1])
    return 2 * zero_to_one(np.exp(-log_uniform(rng, 0.2, 10) * fall))


def _spikes(rng: Generator, phase: Floats, samples: float) -> Floats:
    """A narrow spike, with up to three other waves in each cycle, as in a heartbeat."""
    width = max(log_uniform(rng, 0.006, 0.08), min(0.4 / samples, 0.2))
    x = (phase % 1 - 0.5) / width
    y = pick(rng, (np.exp(-0.5 * np.minimum(x**2, 100)), 1.0 * (np.abs(x) < 1.3)))
    for _ in range(pick(rng, (0, 0, 1, 2, 3))):
        x = ((phase + rng.uniform(-0.4, 0.4)) % 1 - 0.5) / max(width, log_uniform(rng, 0.01, 0.1))
        y = y + rng.uniform(-0.45, 0.45) * np.exp(-0.5 * np.minimum(x**2, 100))
    return 2 * y


def _waveform(rng: Generator, phase: Floats, samples: float) -> Floats:
    """Of a rhythm with so many samples a cycle."""
    forms = (_sine, _sine, _overtones, _overtones, _peaked, _peaked, _square, _relaxation)
    return (pick(rng, forms) if samples > 3.5 else _sine)(rng, phase, samples)


def _phase(rng: Generator, t: Floats, cycles: float, spread: float, sweep: float) -> Floats:
    """Cycles differ in length by `spread`, and the log of the pace changes by `sweep` a record."""
    knots = np.linspace(0, 1, int(4 * cycles) + 8)
    pace = np.exp(spread * wander(rng, knots, cycles / pick(rng, (1, 1, 2))) + sweep * knots)
    turned = np.append(0, (pace[1:] + pace[:-1]).cumsum())
    return np.interp(t, knots, turned * cycles / turned[-1]) + rng.random()


def _heights(rng: Generator, t: Floats, cycles: float, most: float) -> Floats:
    return np.exp(rng.uniform(0, most) * wander(rng, t, cycles / pick(rng, (1, 1, 3))))


def tone(rng: Generator, t: Floats, cycles: float) -> Floats:
    return np.sin(2 * np.pi * (cycles * t + rng.random()))


def damped(rng: Generator, t: Floats, cycles: float) -> Floats:
    return tone(rng, t, cycles) * np.exp(-rng.uniform(0, 0.7) * min(cycles - 1, 12) * t)


def clockwork(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Any waveform, driven by a clock."""
    wave = _waveform(rng, cycles * t + rng.random(), t.size / cycles)
    return wave * _heights(rng, t, cycles, 0.4 * chance(rng, 0.6))


def beats(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Narrow spikes, nearly on time."""
    phase = _phase(rng, t, cycles, log_uniform(rng, 0.002, 0.07), 0)
    return _spikes(rng, phase, t.size / cycles) * _heights(rng, t, cycles, 0.25)


def living(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Cycles that differ in length and in height, and may fade or change their pace."""
    spread = log_uniform(rng, 0.02, min(0.045 * cycles, 0.25))
    phase = _phase(rng, t, cycles, spread, rng.normal(0, 0.2) * chance(rng, 0.3))
    wave = _waveform(rng, phase, t.size / cycles)
    fading = np.exp(-rng.uniform(0, 0.4) * min(cycles, 8) * t * chance(rng, 0.6))
    return (wave - wave.mean() * chance(rng, 0.4)) * fading * _heights(rng, t, cycles, 0.35)


def disturbed(rng: Generator, t: Floats, cycles: float) -> Floats:
    """At one moment its phase, height and level change, as when a drug is added."""
    after = expit((t - rng.uniform(0.25, 0.75)) * cycles * log_uniform(rng, 4, 100))
    phase = _phase(rng, t, cycles, 0.03, 0) + rng.normal(0, 0.2) * after
    wave = _waveform(rng, phase, t.size / cycles) * log_uniform(rng, 0.2, 2) ** after
    return wave * np.exp(-rng.uniform(0, 2) * t) + rng.normal(0, 0.8) * after


def episode(rng: Generator, t: Floats, cycles: float) -> Floats:
    """It starts or stops within the record, and may grow and slow down meanwhile."""
    length = log_uniform(rng, min(max(_FEWEST_SEEN / cycles, 0.12), 1), 1)
    own = (t - (1 - length) * pick(rng, (0, 0, 1, rng.random(), rng.random()))) / length
    count = cycles * length
    phase = _phase(rng, own, count, log_uniform(rng, 0.02, 0.14), rng.normal(0, 0.3))
    sharp = count * log_uniform(rng, 2, 20)
    envelope = expit(own * sharp) * expit((1 - own) * sharp) * _heights(rng, own, count, 0.35)
    envelope *= np.exp(rng.normal(0, 1.1) * np.clip(own, 0, 1))
    if chance(rng, 0.35):
        return envelope * _sine(rng, phase, 0)
    wave = pick(rng, (_peaked, _peaked, _waveform))(rng, phase, t.size / cycles)
    return envelope * (zero_to_one(wave) + rng.uniform(0, 0.6) * chance(rng, 0.5))


def pulse_train(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Four or more pulses on a pedestal, which grow or shrink, change their pace, and stop."""
    count = int(rng.uniform(max(4, 0.3 * cycles), max(4, cycles) + 1))
    along = np.linspace(-0.5, 0.5, count)
    steps = np.exp(rng.uniform(-0.1, 0.55) * along + rng.normal(0, rng.uniform(0.03, 0.14), count))
    steps /= steps[1:].mean()
    heights = np.exp(rng.uniform(-0.6, 1.7) * along + rng.normal(0, rng.uniform(0.1, 0.4), count))
    start = rng.uniform(-0.9, 0) + max(cycles - count, 0) * rng.random() * chance(rng, 0.3)
    x = (t[:, None] * cycles - start - steps.cumsum()) / steps
    widths = rng.uniform(0.13, 0.3) * (1 + rng.uniform(-0.3, 0.3) * np.sign(x))
    tops, pedestal = (np.exp(-0.5 * np.minimum((x / w) ** 2, 100)) for w in (widths, 0.7))
    return (tops + rng.uniform(0, 0.35) * chance(rng, 0.6) * pedestal) @ heights


def spike_train(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Events as in `events`, but each about a period after the last, as of calcium in a cell.

    They may begin late, and some of a punctual train may fail.
    """
    spread = rng.uniform(0.02, min(0.035 * cycles, 0.25))
    first = rng.uniform(0, 1 + (cycles - _FEWEST_SEEN - 1) / 3 * chance(rng, 0.4))
    steps = rng.lognormal(0, spread, int(cycles - first))
    moments = first + np.append(0, steps.cumsum() / steps.mean())
    heights = rng.lognormal(0, rng.uniform(0, 0.45), moments.size)
    if cycles > 7 and spread < 0.08:
        heights[1:] *= rng.random(steps.size) > rng.uniform(0, 0.2)
    width = max(log_uniform(rng, 0.015, 0.2), 0.4 * cycles / t.size)
    return 2 * outline(rng, (t[:, None] * cycles - moments) / width) @ heights


def _about_on_time(rng: Generator, cycles: float, spread: float) -> Floats:
    """Moments, in cycles, from before the record to after it. Their waits differ by `spread`."""
    steps = rng.lognormal(0, spread, int(cycles) + 5)
    return np.append(0, steps.cumsum() / steps.mean()) - 1 - rng.random()


def pulses(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Nearly evenly spaced, but of very unlike heights, as of a hormone."""
    moments = _about_on_time(rng, cycles, rng.uniform(0.02, min(0.035 * cycles, 0.2)))
    heights = rng.lognormal(0, rng.uniform(0.2, 0.8), moments.size)
    x = (t[:, None] * cycles - moments) / max(rng.uniform(0.05, 0.22), 0.4 * cycles / t.size)
    shapes = np.exp(-0.5 * np.minimum(x**2, 100)) if chance(rng, 0.6) else outline(rng, x)
    return shapes @ heights


def saw(rng: Generator, t: Floats, cycles: float) -> Floats:
    """A drift that is set back about on time. Its teeth differ in length and in slope."""
    moments = _about_on_time(rng, cycles, log_uniform(rng, 0.01, min(0.045 * cycles, 0.25)))
    tooth = np.searchsorted(moments, t * cycles) - 1
    slopes, bend = rng.lognormal(0, rng.uniform(0, 0.65), moments.size), log_uniform(rng, 0.05, 4)
    y = np.expm1(-bend * (t * cycles - moments[tooth])) / np.expm1(-bend) * slopes[tooth]
    if chance(rng, 0.4):
        y = remembered(y - y[0], t.size / cycles * log_uniform(rng, 0.01, 0.1))
    return 2 * y


def booms(rng: Generator, t: Floats, cycles: float) -> Floats:
    """A population or an epidemic: the log cycles, so that the peaks differ severalfold."""
    if cycles > 8 and chance(rng, 0.3):
        cycle = unit(resonance(rng, t, cycles)) / 1.4
    else:
        spread = log_uniform(rng, 0.02, min(0.04 * cycles, 0.22))
        cycle = _sine(rng, _phase(rng, t, cycles, spread, 0), 0) * _heights(rng, t, cycles, 0.3)
    luck = rng.uniform(0, 0.7) * wander(rng, t, cycles / pick(rng, (1, 2, 3)))
    luck += rng.uniform(0, 0.3) * rng.standard_normal(t.size)
    return 2 * zero_to_one(np.exp(log_uniform(rng, 0.3, 2) * (cycle + luck)))


def generations(rng: Generator, t: Floats, cycles: float) -> Floats:
    """A small population, whose booms chance hastens or delays so much that the phase is lost."""
    spread = min(0.025 * cycles, 0.45) * rng.uniform(0.6, 1)
    cycle = _sine(rng, _phase(rng, t, cycles, spread, 0), 0) * _heights(rng, t, cycles, 0.45)
    luck = rng.uniform(0.2, 0.9) * wander(rng, t, cycles / log_uniform(rng, 1, 10))
    luck += rng.uniform(0.2, 0.6) * rng.standard_normal(t.size)
    return 2 * zero_to_one(np.exp(log_uniform(rng, 0.2, 1.2) * (cycle + luck)))


def fringes(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Interference on a log scale: round tops and sharp troughs, which fade."""
    depth = rng.uniform(0.2, 0.97) * np.exp(-rng.uniform(0, 0.5) * min(cycles, 8) * t)
    phase = _phase(rng, t, cycles, 0.01, rng.normal(0, 0.1))
    return np.log1p(depth * _sine(rng, phase, 0))


def sweep(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Its pace changes severalfold, one way or there and back."""
    along = np.linspace(0, 1, 200)
    way = along if chance(rng, 0.65) else np.sin(np.pi * along)
    fold = log_uniform(rng, 1.4, min(6, max(t.size / cycles / 2, 1.5)))
    turned = pick(rng, (fold**way, 1 + (fold - 1) * way)).cumsum()
    return _sine(rng, np.interp(t, along, turned * cycles / turned[-1]) + rng.random(), 0)


def stimulated(rng: Generator, t: Floats, cycles: float) -> Floats:
    """A stimulus sets off one tall pulse, and smaller ones follow."""
    start = rng.uniform(0, max(1 - (1 + _FEWEST_SEEN) / cycles, 0) / 2)
    phase = _phase(rng, t, cycles, log_uniform(rng, 0.02, 0.18), 0)
    phase = np.maximum(phase - phase[np.argmin(np.abs(t - start))], 0)
    wave = zero_to_one(pick(rng, (_peaked, _relaxation))(rng, phase + 0.5, 10)) * (phase > 0)
    first = 1 + log_uniform(rng, 0.5, 10) * expit((1 - phase) * 8)
    return wave * first * np.exp(-rng.uniform(0, 0.25) * phase) * _heights(rng, t, cycles, 0.3)


def relay(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Two states by turns, each for about its own time, as of a thermostat or a sticking valve."""
    duty, count = rng.uniform(0.2, 0.8), int(2 * cycles) + 6
    spread = log_uniform(rng, 0.03, min(0.045 * cycles, 0.3))
    ends = (np.tile([duty, 1 - duty], count) * rng.lognormal(0, spread, 2 * count)).cumsum()
    at = np.linspace(1, 1 + cycles, 32 * count) + rng.random()
    state = np.searchsorted(ends, at) % 2 - 0.5
    lagged = remembered(state - state[0], 64 * log_uniform(rng, 0.005, 0.5))
    return np.interp(t * at.size, np.arange(at.size), lagged) * _heights(rng, t, cycles, 0.2)


def resonance(rng: Generator, t: Floats, cycles: float) -> Floats:
    """An oscillator with a Q of 3 to 20, driven by noise."""
    size = 1 << int(16 * cycles).bit_length()
    x = np.arange(size // 2 + 1) / (2 * cycles)
    gain = 1 / (1 - x**2 + 1j * x / log_uniform(rng, 3, pick(rng, (6, 20))))
    y = np.fft.irfft(np.fft.rfft(rng.standard_normal(size)) * gain)
    return np.interp(t * size / 2, np.arange(size), y)


def activity(rng: Generator, t: Floats, cycles: float) -> Floats:
    """Skewed bursts by day, and little or nothing at night."""
    phase = cycles * t + rng.random() + rng.uniform(0, 0.07) * wander(rng, t, 2 * cycles)
    awake = zero_to_one(pick(rng, (_square, _square, _peaked, _overtones))(rng, phase, 10))
    memory = t.size / cycles * log_uniform(rng, 0.002, 0.05)
    mood = unit(remembered(rng.standard_normal(t.size), memory))
    bouts = np.exp(rng.uniform(0, 1) * mood) * (mood > rng.uniform(-2, 0.3))
    shape = max(log_uniform(rng, 0.2, 10), 12 * cycles / t.size)
    return awake * bouts * rng.gamma(shape, 1 / shape, t.size) * _heights(rng, t, cycles, 0.4)


# Each kind with its share of the prior, and the fewest cycles in which it can be told from chance.
KINDS: tuple[tuple[Kind, int, float], ...] = (
    (tone, 10, 0),
    (damped, 2, 0),
    (clockwork, 3, 0),
    (living, 5, 2.8),
    (beats, 2, 3.5),
    (disturbed, 2, 4),
    (episode, 4, 4.5),
    (resonance, 2, 8),
    (stimulated, 1, 4.5),
    (spike_train, 2, 5),
    (relay, 1, 4),
    (activity, 2, 2.8),
    (pulses, 2, 3.6),
    (saw, 1, 3.6),
    (booms, 2, 5),
    (fringes, 1, 4),
    (sweep, 1, 8),
)
