"""Signals that do oscillate, in units of their noise's sigma.

A case maps a generator to a signal and its number of cycles.
"""

from collections.abc import Callable

import numpy as np
from cases import (
    Case,
    Signal,
    ar1,
    decay,
    flat,
    lennard_jones,
    outliers,
    plus,
    ramp,
    sigmoid,
    white,
)
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from skhff.datasets import make_lennard_jones

Rhythm = Callable[[Generator], tuple[Signal, float]]


def sine(rng: Generator, n: int, cycles: float) -> Signal:
    return np.sin(2 * np.pi * (cycles * np.arange(n) / n + rng.random()))


def tone(
    under: Case, n: int, cycles: tuple[float, float], height: float, damping: float = 0
) -> Rhythm:
    def rhythm(rng: Generator) -> tuple[Signal, float]:
        count = rng.uniform(*cycles)
        envelope = height * np.exp(-damping * np.arange(n) / n)
        return under(rng, n) + envelope * sine(rng, n, count), count

    return rhythm


def one_jump(rng: Generator, n: int) -> Signal:
    return rng.uniform(10, 100) * (np.arange(n) > n * rng.uniform(0.1, 0.9))


def fast_decay(rng: Generator, n: int) -> Signal:
    return rng.uniform(30, 300) * np.exp(-rng.uniform(20, 100) * np.linspace(0, 1, n))


def cliff(rng: Generator, n: int) -> Signal:
    return rng.uniform(1, 4) * lennard_jones(rng, n)


def wandering(rng: Generator) -> tuple[Signal, float]:
    """The phase takes a random walk of half a radian a cycle."""
    n, cycles = 500, rng.uniform(8, 20)
    drift = 0.5 * np.sqrt(cycles / n) * white(rng, n).cumsum()
    wave = np.sin(2 * np.pi * (cycles * np.arange(n) / n + rng.random()) + drift)
    return decay(rng, n) / 3 + 3 * wave + white(rng, n), cycles


def clock(rng: Generator) -> tuple[Signal, float]:
    """A cell's clean, peaked cycles, which fade, and differ in height and in timing."""
    n, cycles = int(rng.integers(80, 140)), rng.uniform(3.2, 4.6)
    t, half = np.arange(n) / n, n / cycles / 2
    timing, height = (gaussian_filter1d(white(rng, n), half) * np.sqrt(3.6 * half) for _ in "ab")
    peaks = np.cos(2 * np.pi * (cycles * t + rng.random()) + 0.25 * timing) - 1
    wave = np.exp(0.15 * height - rng.uniform(0, 1.2) * t + rng.uniform(0.5, 1.5) * peaks)
    return 10 ** rng.uniform(1.3, 2.5) * wave + white(rng, n), cycles


def resonance(cycles: float, n: int = 500, quality: float = 4) -> Rhythm:
    """Noise drives a damped oscillator to three times the white noise's sigma."""

    def rhythm(rng: Generator) -> tuple[Signal, float]:
        omega = 2 * np.pi * cycles / n
        radius = np.exp(-omega / (2 * quality))
        wave = lfilter([1], [1, -2 * radius * np.cos(omega), radius**2], white(rng, 2 * n))[n:]
        return 3 * wave / wave.std() + white(rng, n), cycles

    return rhythm


def alternating(rng: Generator) -> tuple[Signal, float]:
    n = int(rng.integers(24, 400))
    return ramp(rng, n) + 2 * (-1.0) ** np.arange(n) + white(rng, n), n / 2


def papers_burst(rng: Generator) -> tuple[Signal, float]:
    return make_lennard_jones(sigma=0.1, random_state=rng).y, 110


def activity(rng: Generator) -> tuple[Signal, float]:
    """Counts by the minute, in skewed bouts, with none at night."""
    days = rng.uniform(5, 14)
    hours = np.arange(int(days * 1440)) / 60 + rng.uniform(0, 24)
    late = rng.normal(0, 0.7, 16)[(hours // 24).astype(int)]
    awake = np.abs(hours % 24 - 13 - late) < rng.uniform(5, 8.5)
    mood = lfilter([0.3], [1, -0.95], white(rng, hours.size))
    counts = rng.gamma(0.5, 400, hours.size) * np.exp(0.7 * mood) * (mood > -0.5)
    return np.round(awake * counts), days


def pulse_train(rng: Generator) -> tuple[Signal, float]:
    """Five to eight pulses that grow, slow and stop, before a flat tail."""
    count = rng.integers(5, 9)
    steps = np.linspace(1, rng.uniform(1.1, 1.5), count) * rng.normal(1, 0.06, count)
    length = steps.sum() * rng.uniform(1.15, 2)
    t = np.linspace(0, length, int(length * rng.uniform(6, 14)))[:, None] - steps.cumsum() + 0.5
    heights = np.linspace(1, rng.uniform(1.5, 4), count) * rng.lognormal(0, 0.2, count)
    pulses = np.exp(-0.5 * (t / (rng.uniform(0.13, 0.25) * steps)) ** 2) @ heights
    return rng.uniform(5, 30) * pulses + white(rng, len(t)), length / steps[1:].mean()


def narrow_dips(rng: Generator) -> tuple[Signal, float]:
    n, cycles = int(rng.integers(400, 3000)), rng.uniform(6.5, 7.5)
    dips = (np.arange(n) / n * cycles + rng.random()) % 1 < rng.uniform(0.015, 0.05)
    return white(rng, n) - rng.uniform(6, 20) * dips, cycles


def after_an_event(pulse: bool) -> Rhythm:
    """A jump or one large pulse, and from then on five to twelve cycles of 3 to 6 sigma."""

    def rhythm(rng: Generator) -> tuple[Signal, float]:
        n, start = int(rng.integers(150, 800)), rng.uniform(0.1, 0.5)
        cycles, after = rng.uniform(5, 12) / (1 - start), np.arange(n) / n - start
        turns = np.maximum(after, 0) * cycles
        event = 5 * turns * np.exp(1 - 5 * turns) if pulse else 1
        wave = rng.uniform(3, 6) * np.sin(2 * np.pi * turns)
        return (after > 0) * (rng.uniform(20, 100) * event + wave) + white(rng, n), cycles

    return rhythm


def unequal_pulses(rng: Generator) -> tuple[Signal, float]:
    """48 samples, 6 minutes apart: pulses 72 +- 8 minutes apart, whose heights vary by 60%."""
    minutes = 6.0 * np.arange(48)[:, None]
    moments = rng.normal(72, 8, 6).cumsum() - rng.uniform(72, 144)
    pulses = np.exp(-0.5 * ((minutes - moments) / 12) ** 2) @ rng.lognormal(0, 0.55, 6)
    shown = moments[np.abs(moments - 141) < 153]  # to a pulse's width beyond the ends
    return 15 * pulses + white(rng, 48), 288 / np.diff(shown).mean()


def uneven_saw(rng: Generator) -> tuple[Signal, float]:
    """Five to nine teeth, which differ in length by a tenth and in slope by a third."""
    n, cycles = int(rng.integers(150, 1500)), rng.uniform(5, 9)
    ends = rng.normal(1, 0.1, 13).cumsum() - rng.uniform(2, 3)
    tooth = np.searchsorted(ends, t := np.arange(n) / n * cycles) - 1
    fall = (t - ends[tooth]) * rng.lognormal(0, 0.33, 13)[tooth]
    return ramp(rng, n) / 4 - rng.uniform(15, 60) * fall + white(rng, n), cycles


def population(rng: Generator) -> tuple[Signal, float]:
    """Counts of a predator, whose booms differ in size and come a little early or late."""
    n, cycles = int(rng.integers(60, 300)), rng.uniform(6, 14)
    timing, size = (
        gaussian_filter1d(white(rng, n), n / cycles / 2) * np.sqrt(1.8 * n / cycles) for _ in "ab"
    )
    turns = np.cumsum(np.exp(0.12 * timing)) / n * cycles + rng.random()
    logs = rng.uniform(0.6, 1.6) * np.sin(2 * np.pi * turns) + 0.5 * size + 0.2 * white(rng, n)
    return rng.poisson(50 * np.exp(logs)).astype(float), float(np.ptp(turns))


def sea(rng: Generator) -> tuple[Signal, float]:
    """Waves with the broad spectrum of Pierson and Moskowitz, on a turning tide."""
    n, cycles = 2048, rng.uniform(100, 160)
    x = np.arange(1, n // 2 + 1) / cycles
    gain = np.append(0, np.sqrt(x**-5 * np.exp(1.25 - 1.25 * x**-4)))
    waves = np.fft.irfft(30 * gain * np.fft.rfft(white(rng, n)))
    return waves + 10 * np.sin(np.linspace(0, 2.3, n)) + white(rng, n), 1.08 * cycles


def breaths(rng: Generator) -> tuple[Signal, float]:
    """Their lengths vary by 20% and their depths by 25%, with little noise."""
    n, count = 3000, 100
    ends = np.append(0, rng.lognormal(np.log(40), 0.2, count).cumsum())
    turns = np.interp(np.arange(n), ends, np.arange(count + 1))
    depths = rng.lognormal(0, 0.25, count + 1)[turns.astype(int)]
    return 25 * depths * np.sin(np.pi * turns) ** 2 + white(rng, n), turns[-1]


def steep_decay(rng: Generator, n: int) -> Signal:
    return 10 ** rng.uniform(1.7, 3) * np.exp(-rng.uniform(5, 25) * np.linspace(0, 1, n))


def fading_ripple(rng: Generator) -> tuple[Signal, Signal, float]:
    """With its times, whose steps grow: fringes that fade, on the log of a steep power law."""
    n, cycles = int(rng.integers(80, 300)), rng.uniform(6, 14)
    t = np.geomspace(1, rng.uniform(8, 40), n)
    share = (t - t[0]) / np.ptp(t)
    ripple = np.exp(-rng.uniform(1, 3) * share) * np.sin(
        2 * np.pi * (cycles * share + rng.random())
    )
    noise = 0.01 * (1 + rng.uniform(0, 5) * share) * white(rng, n)
    return rng.uniform(0.08, 0.3) * ripple - 4 * np.log10(t) + noise, t, cycles


RHYTHMS: dict[str, Rhythm] = {
    "3 cycles of 5 sigma on a line, n = 100": tone(plus(ramp, white), 100, (3, 3), 5),
    "3 to 4 cycles of 5 sigma on a decay, n = 100": tone(plus(decay, white), 100, (3, 4), 5),
    "3 to 4 cycles of 5 sigma on a sigmoid, n = 200": tone(plus(sigmoid, white), 200, (3, 4), 5),
    "4 cycles of 4 sigma on a line, n = 24": tone(plus(ramp, white), 24, (4, 4), 4),
    "5 sigma, dying away on a decay, n = 300": tone(plus(decay, white), 300, (5, 12), 5, 3),
    "3 sigma, wandering phase, n = 500": wandering,
    "3 to 5 clean, irregular cycles, n = 80 to 140": clock,
    "1.5 sigma beside a jump, n = 1,000": tone(plus(one_jump, white), 1000, (6, 60), 1.5),
    "1.5 sigma on a cliff, n = 1,000": tone(plus(cliff, white), 1000, (6, 60), 1.5),
    "1.5 sigma on a fast decay, n = 1,000": tone(plus(fast_decay, white), 1000, (6, 60), 1.5),
    "1.5 sigma among spikes, n = 1,000": tone(plus(flat, outliers), 1000, (6, 60), 1.5),
    "2 sigma in AR(1) noise, n = 300": tone(ar1, 300, (6, 60), 2),
    "resonance, Q = 4, 25 cycles, n = 500": resonance(25),
    "resonance, Q = 4, 40 cycles, n = 500": resonance(40),
    "a period of two samples, n = 24 to 400": alternating,
    "the paper's burst at sigma = 2 c_a": papers_burst,
    "activity counts by the minute, 5 to 14 days": activity,
    "pulses that grow, slow and stop": pulse_train,
    "seven narrow dips": narrow_dips,
    "a rhythm after a jump": after_an_event(pulse=False),
    "a rhythm after a large first pulse": after_an_event(pulse=True),
    "1.5 sigma on a steep decay, n = 150": tone(plus(steep_decay, white), 150, (5, 20), 1.5),
    "four pulses of unequal height, n = 48": unequal_pulses,
    "a saw with uneven teeth": uneven_saw,
    "irregular population cycles": population,
    "waves on a tide, n = 2,048": sea,
    "75 irregular breaths": breaths,
}


def heartbeats(rng: Generator, beats: int) -> Signal:
    """Spikes that come a little early or late, on a swell of breathing; the period is 200."""
    t = np.arange(200 * beats)
    since = (t[:, None] - rng.normal(200, 6, beats + 1).cumsum()) / 200
    waves = [(1, 0, 0.012), (-0.3, 0.03, 0.012), (0.25, 0.3, 0.05)]
    y = sum(h * np.exp(-0.5 * np.minimum(((since - c) / w) ** 2, 99)) for h, c, w in waves)
    return y.sum(axis=1) + 0.15 * np.sin(t / 133) + 0.02 * white(rng, t.size)


def pulse_wave(rng: Generator) -> Signal:
    """Its second harmonic is the stronger, and its period of 60 varies by 8% within a few beats."""
    pace = 1 + 0.08 * np.interp(np.arange(1200), np.linspace(0, 1200, 8), white(rng, 8))
    angle = 2 * np.pi * (pace / pace.mean() / 60).cumsum()
    return np.cos(angle) + 1.6 * np.cos(2 * angle) + 0.3 * np.cos(3 * angle)


# Rhythms whose period is hard to name, and that period.
NAMED = (
    (lambda rng: heartbeats(rng, 16), 200),
    (lambda rng: pulse_wave(rng) + 0.1 * white(rng, 1200), 60),
)
