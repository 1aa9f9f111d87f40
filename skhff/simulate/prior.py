"""Put the parts together into whole curves."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from skhff._base import Floats
from skhff.signal.record import even_clock, top_cycles
from skhff.simulate import instruments, noises, rhythms, sampling, trends
from skhff.simulate.draws import (
    Part,
    chance,
    either_sign,
    log_uniform,
    pick,
    remembered,
    unit,
    wander,
    zero_to_one,
)
from skhff.simulate.events import EVENTS, IMITATIONS, lines
from skhff.simulate.slopes import SLOPES

SHORTEST, LONGEST = 12, 8192  # samples
CYCLES = 1.8, 64.0
# A family of featureless curves is named after the part that marks it most.
BROAD = (
    *trends.COURSES, *EVENTS, *noises.FAST, *noises.DRIFTS, *instruments.INSTRUMENTS,
    *sampling.UNEVEN,
)  # fmt: skip
LOOKALIKES = (*IMITATIONS, *SLOPES)
FAMILIES = (*BROAD, *noises.DECEPTIVE, *LOOKALIKES)
_KINDS = [(kind, fewest) for kind, share, fewest in rhythms.KINDS for _ in range(share)]
_SINUSOIDS = rhythms.tone, rhythms.damped, rhythms.resonance
_IRREGULAR = (
    *(rhythms.pulse_train,) * 4, *(rhythms.spike_train,) * 2, rhythms.stimulated, rhythms.relay,
    rhythms.living, *(rhythms.pulses,) * 4, *(rhythms.saw, rhythms.booms) * 2,
)  # fmt: skip
_T = TypeVar("_T")
_U = TypeVar("_U")


@dataclass(frozen=True, eq=False)
class Curve:
    """Values on a clock from 0 to 1, and what they were made of.

    `weights` are by the error bars, if it has any. It is `mixed` if parts of other families were
    added. `cycles` has an entry a rhythm, and `pure` says that they have no harmonics.
    """

    clock: Floats
    y: Floats
    weights: Floats
    family: int
    mixed: bool
    cycles: tuple[float, ...]
    pure: bool


def draw_length(rng: Generator) -> int:
    """Even in the log, but for fewer of the shortest, and of long records, which look alike."""
    low, high = pick(rng, ((SHORTEST, 64), *((24, 400),) * 3, *((64, 1200),) * 2, (500, LONGEST)))
    return round(log_uniform(rng, low, high))


def featureless(rng: Generator, n: int, family: int, mixed: bool) -> Curve:
    return _draw(rng, n, family, mixed, 0)


def rhythmic(rng: Generator, n: int) -> Curve:
    """One rhythm, or sometimes two, on a featureless curve that is most often a plain one."""
    family = pick(rng, trends.USUAL) if chance(rng, 0.6) else pick(rng, BROAD)
    return _draw(rng, n, FAMILIES.index(family), chance(rng, 0.35), 1 + chance(rng, 0.12))


def irregular(rng: Generator) -> Curve:
    """A few clear but unlike cycles on a plain course, as single cells and control loops give.

    They lie nearest to random events, and `rhythmic` alone draws too few to learn the border.
    """
    kind = pick(rng, _IRREGULAR)
    few = kind in (rhythms.pulses, rhythms.saw)  # their waits are nearly even, so fewer suffice
    cycles = log_uniform(rng, 3.6, pick(rng, (6, 14))) if few else log_uniform(rng, 5, 18)
    sharp = kind in (rhythms.spike_train, rhythms.saw)
    most = 150 if sharp else pick(rng, (12, 20, 150))  # samples a cycle
    spacing = pick(rng, (*(sampling.even,) * 14, sampling.jittered, sampling.dropped))
    t = _clock(spacing(rng, n := int(cycles * log_uniform(rng, 4.5, most))))
    wave = zero_to_one(kind(rng, t, cycles))
    course = rng.normal(0, 0.3) * pick(rng, trends.USUAL)(rng, t)
    noise = noises.white(rng, n) * (1 + rng.uniform(0, 3) * chance(rng, 0.5) * wave)
    noise /= log_uniform(rng, 10, 200)
    if chance(rng, 0.35):
        noise += log_uniform(rng, 0.02, 0.2) * noises.autoregression(rng, n)
    return Curve(t, wave + course + noise, np.ones(n), 0, True, (cycles,), False)


def textbook(rng: Generator) -> Curve:
    """A steady tone in white noise: faint on a line, or a few clear cycles on one tall course."""
    t = even_clock(n := round(log_uniform(rng, 24, 1000)))
    course: Part
    if chance(rng, 0.4):
        cycles = pick(rng, (2.0, *(log_uniform(rng, 2.5, min(n / 2, CYCLES[1])),) * 4))
        course, size = trends.polynomial, rng.uniform(3, 6) * 2 / n**0.5
        height = _height(rng) * chance(rng, 0.3)
    else:
        cycles, height = log_uniform(rng, 2.7, 7), log_uniform(rng, 8, 200)
        course = pick(rng, (trends.growth, trends.growth, trends.growth, *trends.USUAL[6:]))
        size = max(height * log_uniform(rng, 0.04, 0.5), 20 / n**0.5)
    y = height * course(rng, t) + size * rhythms.tone(rng, t, cycles) + noises.white(rng, n)
    return Curve(t, y, np.ones(n), 0, False, (cycles,), True)


def ripple(rng: Generator) -> Curve:
    """A faint or fading wave on a steep fall, often at steps that grow. A third have no wave."""
    n = round(log_uniform(rng, 40, 800))
    t = _clock(pick(rng, (sampling.even, sampling.changing_rate))(rng, n))
    fall = pick(rng, (trends.plunge, trends.decay))
    height, rate = log_uniform(rng, 15, 3000), log_uniform(rng, 3, 40)
    steep = np.exp(-rate * t) if fall is trends.decay and chance(rng, 0.6) else fall(rng, t)
    noise = noises.white(rng, n) * log_uniform(rng, 1, 12) ** (t * chance(rng, 0.4))
    y, cycles = height * steep + noise, log_uniform(rng, 4, min(max(top_cycles(t), 5), n / 4, 40))
    kind = pick(rng, (None, rhythms.tone, rhythms.fringes))
    if kind:
        wave, faintest = kind(rng, t, cycles), 8 if kind is rhythms.tone else 14
        size = faintest * log_uniform(rng, 1, pick(rng, (3, 15))) * noise.std() / n**0.5
        y += size * wave / (1.4 * wave.std())
    if chance(rng, 0.15):  # the same, before its log was taken
        y = np.exp(zero_to_one(y) * log_uniform(rng, 1, 10))
    return Curve(t, y, np.ones(n), FAMILIES.index(fall), True, (cycles,) if kind else (), False)


def ringdown(rng: Generator) -> Curve:
    """A few damped cycles after a kick, on a level that relaxes and wanders."""
    cycles = log_uniform(rng, 3.3, 14)
    t = even_clock(n := int(cycles * log_uniform(rng, 6, 60)))
    wave = rhythms.tone(rng, t, cycles) * np.exp(-t * cycles / log_uniform(rng, 1.3, 5))
    level = either_sign(rng) * log_uniform(rng, 0.1, 30) * trends.decay(rng, t)
    level += log_uniform(rng, 0.03, 0.5) * wander(rng, t, rng.uniform(1, cycles))
    y = wave + level + noises.white(rng, n) / log_uniform(rng, 5, 60)
    return Curve(t, y, np.ones(n), 0, True, (cycles,), True)


def hum(rng: Generator) -> Curve:
    """A resonance that noise drives, on a plain course. The slope of noise lies next to it."""
    cycles = log_uniform(rng, 14, 55)
    t = even_clock(n := int(cycles * log_uniform(rng, 5, 50)))
    course = _height(rng) * chance(rng, 0.5) * pick(rng, trends.USUAL)(rng, t)
    wave = log_uniform(rng, 1, 10) * unit(rhythms.resonance(rng, t, cycles))
    return Curve(t, course + wave + noises.white(rng, n), np.ones(n), 0, False, (cycles,), True)


def census(rng: Generator) -> Curve:
    """Many booms of a population, each counted only a few times, and some days not at all."""
    cycles = log_uniform(rng, 8, 55)
    n = int(cycles * log_uniform(rng, 4.5, 12))
    t = _clock(rng.geometric(1 - rng.uniform(0, 0.15) * chance(rng, 0.3), n).cumsum() * 1.0)
    kind = pick(rng, (rhythms.booms, rhythms.generations, rhythms.generations))
    size = kind(rng, t, cycles) + log_uniform(rng, 0.02, 0.6)
    y = size * np.exp(log_uniform(rng, 0.03, 0.3) * noises.white(rng, n))
    return Curve(t, y, np.ones(n), 0, True, (cycles,), False)


def treated(rng: Generator) -> Curve:
    """A few clean cycles, until a treatment shifts the level and resets, weakens or ends them."""
    cycles = log_uniform(rng, 4.5, 10)
    t = even_clock(n := int(cycles * log_uniform(rng, 12, 200)))
    since = t - rng.uniform(2.3, pick(rng, (3, 3, cycles - 1.5))) / cycles
    before, after = (rhythms.tone(rng, t, cycles * rng.uniform(0.96, 1.04)) for _ in range(2))
    shift = rng.normal(0, 1) + rng.normal(0, 1) * np.exp(-np.abs(since) * log_uniform(rng, 1, 20))
    y = np.where(since < 0, before, log_uniform(rng, 0.02, pick(rng, (0.2, 1))) * after + shift)
    y = y * np.exp(-rng.uniform(-0.5, 2) * t) + rng.normal(0, 1.5) * trends.decay(rng, t)
    y += log_uniform(rng, 0.02, 0.2) * wander(rng, t, cycles)
    y += noises.white(rng, n) / log_uniform(rng, 8, 100)
    return Curve(t, y, np.ones(n), 0, True, (cycles,), False)


def culture(rng: Generator) -> Curve:
    """A few clean cycles of a fading clock, in proportion to cells that grow and then die."""
    cycles = log_uniform(rng, 4.3, 8)
    t = even_clock(n := int(cycles * log_uniform(rng, 12, 250)))
    x = (t - rng.uniform(0.25, 0.8)) / log_uniform(rng, 0.12, 0.45)
    cells = 1 / (1 + np.abs(x * np.where(x < 0, 1, log_uniform(rng, 0.7, 2))) ** rng.uniform(2, 4))
    cells += rng.uniform(0.05, 0.4) + rng.uniform(0, 0.4) * t
    cells *= np.exp(log_uniform(rng, 0.01, 0.1) * wander(rng, t, cycles))
    depth = rng.uniform(0.2, 0.7) * np.exp(-((t * cycles / rng.uniform(2.5, 6)) ** 2))
    y = cells * (1 + depth * rhythms.tone(rng, t + rng.normal(0, 0.03) * t**2, cycles))
    y += noises.white(rng, n) / log_uniform(rng, 30, 400)
    return Curve(t, y, np.ones(n), 0, True, (cycles,), False)


def expression(rng: Generator) -> Curve:
    """A transcript over two or three cycles of a known period. Its log cycles, and is noisy."""
    t = even_clock(n := round(log_uniform(rng, 12, 150)))
    cycles = pick(rng, (2.0, 2.0, 2.0, 3.0, rng.uniform(1.9, 3)))
    wave = unit(pick(rng, (rhythms.tone, rhythms.tone, rhythms.clockwork))(rng, t, cycles))
    noise = noises.white(rng, n)
    if chance(rng, 0.5):
        noise = unit(remembered(noise, n / cycles * log_uniform(rng, 0.02, 0.12)))
    logs = wave + log_uniform(rng, 0.1, max(0.3, min(n / 60, 1))) * noise + rng.normal(0, 0.5) * t
    y = np.exp(log_uniform(rng, 0.1, 1.8) * logs)
    if chance(rng, 0.15):  # below the limit of detection
        y = np.maximum(y, np.quantile(y, rng.uniform(0.1, 0.6)))
    return Curve(t, y, np.ones(n), 0, True, (cycles,), False)


def two_days(rng: Generator) -> Curve:
    """The commonest design with a known period: two cycles of a tone, faint or clear, in noise."""
    t = even_clock(n := round(log_uniform(rng, 16, 200)))
    size = log_uniform(rng, *pick(rng, ((2.8, 6), (6, 50), (10, 50)))) * 2 / n**0.5
    line = rng.normal(0, size) * chance(rng, 0.25) * t
    y = line + size * rhythms.tone(rng, t, 2.0) + noises.white(rng, n)
    return Curve(t, y, np.ones(n), 0, False, (2.0,), True)


def two_humps(rng: Generator) -> Curve:
    """Courses that may rise and fall twice by chance, in the designs of `two_days`."""
    family = pick(rng, (*(trends.meander, instruments.detrending) * 2, trends.peaks))
    return featureless(rng, round(log_uniform(rng, 16, 200)), FAMILIES.index(family), False)


def chirp(rng: Generator) -> Curve:
    """A wide sweep, which has little power at any one frequency, on a plain course."""
    cycles = log_uniform(rng, 10, 50)
    t = even_clock(n := int(cycles * log_uniform(rng, 8, 50)))
    course = _height(rng) * pick(rng, trends.USUAL[:11])(rng, t)
    wave = log_uniform(rng, 1, 6) * rhythms.sweep(rng, t if chance(rng, 0.5) else 1 - t, cycles)
    return Curve(t, course + wave + noises.white(rng, n), np.ones(n), 0, False, (cycles,), False)


def deceptive(rng: Generator) -> Curve:
    family = FAMILIES.index(pick(rng, (noises.smooth_drift, *noises.DECEPTIVE)))
    return featureless(rng, draw_length(rng), family, chance(rng, 0.2))


def few_readings(rng: Generator) -> Curve:
    """A short spline. Its few readings often rise and fall by turns, and then look clean."""
    n = round(log_uniform(rng, SHORTEST, 48))
    return featureless(rng, n, FAMILIES.index(noises.splined), chance(rng, 0.1))


def rate(rng: Generator) -> Curve:
    """The derivative of a tall course or of its log, whose noise is then loud where it is low."""
    t = even_clock(n := round(log_uniform(rng, 24, pick(rng, (500, 3000)))))
    part = pick(rng, (*(trends.growth,) * 3, trends.phases, trends.decay, pick(rng, trends.USUAL)))
    level = zero_to_one(part(rng, t if chance(rng, 0.7) else 1 - t)) + log_uniform(rng, 0.02, 0.5)
    noise = noises.white(rng, n) / log_uniform(rng, 30, 3000)
    if chance(rng, 0.5):
        level, noise = np.log(level), noise / level
    y = pick(rng, (instruments.derivative, instruments.smoothed_derivative))(rng, t, level, noise)
    return Curve(t, y, np.ones(n), FAMILIES.index(instruments.derivative), True, (), False)


def spectrum(rng: Generator) -> Curve:
    """Unlike peaks, each of few samples. They lie next to `irregular` pulses."""
    n = round(log_uniform(rng, 20, 300))
    return featureless(rng, n, FAMILIES.index(lines), chance(rng, 0.2))


def lookalike(rng: Generator) -> Curve:
    family = FAMILIES.index(pick(rng, LOOKALIKES))
    return featureless(rng, draw_length(rng), family, chance(rng, 0.2))


def _clock(times: Floats) -> Floats:
    """From 0 to 1, with half a mean step to spare at each end."""
    return (times - times[0]) / np.ptp(times) * (1 - 1 / times.size) + 0.5 / times.size


def _draw(rng: Generator, n: int, family: int, mixed: bool, count: int) -> Curve:
    mark = FAMILIES[family]
    while True:  # an instrument can leave nothing but a constant
        spacing = pick(rng, sampling.UNEVEN) if mixed and chance(rng, 0.35) else sampling.even
        t = _clock(_own(mark, sampling.UNEVEN, spacing)(rng, n))
        course, noise = _course(rng, t, mark, mixed), _noise(rng, t, mark, mixed)
        errors = np.ones(n)
        if mixed and chance(rng, 0.1):
            spread = rng.standard_normal(n) if chance(rng, 0.7) else wander(rng, t, 5)
            errors = np.exp(rng.uniform(0.05, 1) * spread)
        other = pick(rng, instruments.INSTRUMENTS) if mixed and chance(rng, 0.35) else None
        instrument = _own(mark, instruments.INSTRUMENTS, other) or instruments.faithful
        waves = [_rhythm(rng, t, course, noise) for _ in range(count)]
        y = instrument(rng, t, course + sum(wave for wave, _, _ in waves), noise * errors)
        if np.ptp(np.diff(y)) > 0:
            break
    pure = all(pure for _, _, pure in waves) and instrument is instruments.faithful
    cycles = tuple(cycles for _, cycles, _ in waves)
    return Curve(t, y, errors**-2, family, mixed, cycles, pure)


def _own(mark: object, parts: tuple[_T, ...], otherwise: _U) -> _T | _U:
    """The family's mark, if it is one of these parts."""
    return next((part for part in parts if part is mark), otherwise)


def _height(rng: Generator) -> float:
    """From lost in the noise, to free of it."""
    low, high = pick(rng, ((1, 10), (4, 60), (4, 60), (4, 60), (10, 300), (10, 300), (100, 1e5)))
    return log_uniform(rng, low, high)


def _course(rng: Generator, t: Floats, mark: object, mixed: bool) -> Floats:
    def drawn(part: Part) -> Floats:
        return either_sign(rng) * part(rng, t if chance(rng, 0.5) else 1 - t)

    if mark in noises.DECEPTIVE and not mixed:  # a tall course would hide them
        return log_uniform(rng, 0.3, 20) * drawn(pick(rng, (trends.polynomial, trends.decay)))
    height = _height(rng)
    if (part := _own(mark, (*trends.COURSES, *EVENTS, *LOOKALIKES), None)) is None:
        events = mixed and chance(rng, 0.12)
        return height * drawn(pick(rng, EVENTS if events else trends.USUAL))
    course = drawn(part)
    if mark is not trends.flat and chance(rng, 0.7 if mixed else 0.25):
        under = pick(rng, trends.USUAL if mixed else (trends.polynomial, trends.decay))
        course = course + log_uniform(rng, 0.1, 3) * drawn(under)
    if mixed and chance(rng, 0.15):  # a gain that fades
        course = course * np.exp(-rng.uniform(0, 3) * t)
    return height * course


def _noise(rng: Generator, t: Floats, mark: object, mixed: bool) -> Floats:
    n = t.size
    fast: noises.Noise = noises.white
    drift = None
    if mixed:
        fast = pick(rng, noises.FAST) if chance(rng, 0.3) else fast
        drift = pick(rng, noises.DRIFTS) if chance(rng, 0.4) else drift
    fast = _own(mark, noises.FAST, fast)
    drift = _own(mark, (*noises.DRIFTS, *noises.DECEPTIVE), drift)
    if drift is None:
        return fast(rng, n)
    size = n if np.ptp(np.diff(t)) < 1e-9 else min(4 * n, LONGEST)
    slow = drift(rng, size)[(t * size).astype(np.int64)]
    if drift in (noises.lags, noises.smooth_walk):  # without noise, they leave nothing to scale by
        return log_uniform(rng, 1, pick(rng, (30, 100, 1000))) * slow + fast(rng, n)
    if drift is noises.smooth_drift:
        return log_uniform(rng, 1, pick(rng, (15, 50))) * slow + fast(rng, n)
    if chance(rng, 0.45):
        return slow * log_uniform(rng, 1, 4)
    return log_uniform(rng, 0.4, 30) * slow + fast(rng, n)


def _rhythm(rng: Generator, t: Floats, course: Floats, noise: Floats) -> tuple[Floats, float, bool]:
    """Its height runs from barely detectable in this noise, to taller than the whole course."""
    n, top = t.size, min(max(top_cycles(t), 3), t.size / 2, CYCLES[1])
    kind, fewest = pick(rng, _KINDS)
    if fewest > top / 2:
        kind, fewest = rhythms.tone, 0
    strict = kind in (rhythms.tone, rhythms.damped, rhythms.clockwork)
    cycles = log_uniform(rng, max(fewest, CYCLES[0]), top if strict else max(top / 1.2, fewest))
    if strict and chance(rng, 0.08):  # designs with a known period hold whole cycles
        cycles = pick(rng, (2.0, 2.0, 2.0, 3.0, min(round(cycles), top), top))
    wave = kind(rng, t if chance(rng, 0.5) else 1 - t, cycles)
    rough = noise if chance(rng, 0.75) else noise + course
    if np.ptp(np.diff(t)) > 1e-9:
        rough = np.interp(even_clock(n), t, rough)
    power = np.abs(np.fft.rfft((rough - rough.mean()) * np.sin(np.pi * even_clock(n)))) ** 2
    error = 2 / n * np.sqrt(2 * power[max(1, int(0.6 * cycles)) : int(1.5 * cycles) + 3].mean())
    faintest = 3.0 if kind is rhythms.tone else 4.0 if strict else 6.0  # standard errors
    size = error * faintest * log_uniform(rng, 1, pick(rng, (2.5, 10, 20, 100)))
    size /= 1.4 * wave.std() + 1e-9
    if chance(rng, 0.8 if kind is rhythms.activity else 0.3):
        size = max(size, np.ptp(course) * log_uniform(rng, 0.05, 5) / (np.ptp(wave) + 1e-9))
    if chance(rng, 0.1):  # it scales with the level
        wave = wave * (zero_to_one(course) + rng.uniform(0.2, 1))
    return either_sign(rng) * size * wave, cycles, kind in _SINUSOIDS
