"""Featureless curves from models of real processes, which were in view while the simulator grew."""

import numpy as np
from cases import Case, Signal, white
from numpy.random import Generator
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import bessel, lfilter, savgol_filter
from scipy.special import erfc, expit


def span(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def chromatogram(rng: Generator, n: int) -> Signal:
    """Tailing peaks that widen with their retention time, on a baseline that bleeds."""
    t, at = np.linspace(0, 1, n)[:, None], rng.uniform(0.05, 0.95, rng.integers(3, 14))
    x = (t - at) / (span(rng, 0.004, 0.02) * (0.5 + at))
    peaks = np.exp(-np.clip(x, -20, None) / 2) * erfc((0.5 - x) / 2**0.5)
    return (
        peaks @ rng.lognormal(3, 0.8, at.size) + rng.uniform(0, 20) * t[:, 0] ** 3 + white(rng, n)
    )


def battery(rng: Generator, n: int) -> Signal:
    """Discharge over plateaus, to a final knee, read by a converter."""
    q = np.linspace(0.01, 0.99, n)
    steps = expit((rng.random(3) - q[:, None]) * 40) @ rng.uniform(0, 0.1, 3)
    return np.round((0.05 * np.log((1 - q) / q) + steps) * span(rng, 200, 5000) + white(rng, n) / 2)


def transcription(rng: Generator, n: int) -> Signal:
    """A promoter switches at random; its messenger makes a protein, which decays."""
    on = (rng.random(2 * n) < min(0.5, span(rng, 6, 60) / n)).cumsum() % 2
    poles = np.exp(-1 / (n * np.array([span(rng, 0.005, 0.04), span(rng, 0.01, 0.1)])))
    protein = lfilter([np.prod(1 - poles)], np.poly(poles), rng.poisson(5 * on + 0.1))[n:]
    return rng.poisson(span(rng, 20, 2000) * (protein + 0.5)).astype(float)


def ion_channels(rng: Generator, n: int) -> Signal:
    """A few channels that open and close, through a Bessel filter."""
    flips = rng.random((rng.integers(1, 5), n + 50)) < min(0.3, span(rng, 4, 40) / n)
    current = span(rng, 3, 30) * (flips.cumsum(axis=1) % 2).sum(axis=0) + white(rng, n + 50)
    return lfilter(*bessel(4, rng.uniform(0.2, 0.6)), current)[50:]


def bleaching_steps(rng: Generator, n: int) -> Signal:
    """Single dyes that blink, and bleach one by one."""
    dyes = rng.integers(2, 12)
    alive = np.arange(n) < rng.exponential(n / 3, (dyes, 1))
    lit = (alive & (rng.random((dyes, n)) > 0.02)).sum(axis=0)
    return rng.poisson(span(rng, 20, 500) * (lit + 0.3)).astype(float)


def aftershocks(rng: Generator, n: int) -> Signal:
    """Counts of events that each set off more."""
    y, excited, kept = np.zeros(n), 0.0, np.exp(-1 / span(rng, 1, max(2, n / 30)))
    base, gain = span(rng, 0.1, 5), rng.uniform(0.5, 0.97)
    for i in range(n):
        y[i] = rng.poisson(base + excited)
        excited = kept * excited + (1 - kept) * gain * y[i]
    return y


def share_price(rng: Generator, n: int) -> Signal:
    """Returns whose volatility clusters."""
    shocks, variance = rng.standard_t(5, n) * 0.77, 1.0
    for i in range(n):
        shocks[i] *= variance**0.5
        variance = 0.03 + 0.12 * shocks[i] ** 2 + 0.85 * variance
    return np.exp(shocks.cumsum() * span(rng, 0.1, 1) / n**0.5)


def river(rng: Generator, n: int) -> Signal:
    """Storms, through a fast and a slow reservoir."""
    rain = (rng.random(2 * n) < min(0.4, span(rng, 5, 40) / n)) * rng.gamma(0.7, 1, 2 * n)
    fast, slow = np.exp(-1 / (n * span(rng, 0.003, 0.02))), np.exp(-10 / n)
    flow = lfilter([(1 - fast) ** 2], np.poly([fast, fast]), rain)
    flow += lfilter([1 - slow], [1, -slow], rain) + 1e-3
    return flow[n:] ** 1.3 * (1 + 0.02 * white(rng, n))


def double_well(rng: Generator, n: int) -> Signal:
    """A particle that hops between two wells."""
    x, step = np.ones(n + 1), min(0.2, span(rng, 40, 400) / n)
    for i, kick in enumerate(white(rng, n) * rng.uniform(0.5, 0.8) * step**0.5):
        x[i + 1] = x[i] + step * (x[i] - x[i] ** 3) + kick
    return x[1:] + 0.05 * white(rng, n)


def serrated_yield(rng: Generator, n: int) -> Signal:
    """A stress that builds up, and falls in avalanches of all sizes."""
    slips = (rng.random(n) < min(0.3, span(rng, 5, 40) / n)) * rng.pareto(1.8, n)
    load = np.linspace(0, slips.sum() + 1, n)
    return 20 * np.tanh(8 * load / load[-1]) + load - slips.cumsum() + 0.02 * white(rng, n)


def auto_ranging(rng: Generator, n: int) -> Signal:
    """A meter whose gain, offset and noise change with each decade."""
    true = 10 ** (rng.uniform(1.5, 5) * np.linspace(0, 1, n) + rng.random())
    decade = np.floor(np.log10(true)).astype(int)
    return np.log(true * (1 + 0.03 * white(rng, 7)[decade]) + 10.0**decade * white(rng, n) / 100)


def dosing(rng: Generator, n: int) -> Signal:
    """A drug taken as needed, absorbed and cleared."""
    after = np.maximum(np.linspace(0, 1, n)[:, None] - rng.uniform(-0.1, 1, rng.integers(3, 12)), 0)
    clearance = span(rng, 5, 40)
    level = (np.exp(-clearance * after) - np.exp(-4 * clearance * after)).sum(axis=1)
    return (level + 0.05) * np.exp(span(rng, 0.01, 0.2) * white(rng, n))


def frozen_logger(rng: Generator, n: int) -> Signal:
    """A historian that stores a value only when it has moved, and joins those by lines."""
    y = lfilter([1], [1, -np.exp(-span(rng, 3, 30) / n)], white(rng, n))
    band, kept = y.std() * span(rng, 0.2, 1), [0]
    for i in range(1, n):
        if abs(y[i] - y[kept[-1]]) > band or i == n - 1:
            kept.append(i)
    return np.interp(np.arange(n), kept, y[kept])


def speckle(rng: Generator, n: int) -> Signal:
    """The intensity of light scattered by diffusing particles."""
    kept = np.exp(-span(rng, 5, 60) / n)
    field = lfilter([(1 - kept**2) ** 0.5], [1, -kept], rng.standard_normal((2, 2 * n)))[:, n:]
    return rng.poisson(span(rng, 5, 500) * (field**2).sum(axis=0)).astype(float)


def eye_position(rng: Generator, n: int) -> Signal:
    """Saccades between fixations, with drift and blinks."""
    moves = (rng.random(n) < min(0.3, span(rng, 4, 30) / n)).cumsum()
    gaze = lfilter([0.6], [1, -0.4], 20 * white(rng, n + 1)[moves]) + 0.1 * white(rng, n).cumsum()
    blinks = np.convolve(rng.random(n) < 2 / n, np.hanning(3 + n // 60), "same")
    return gaze - 80 * blinks + white(rng, n)


def epidemic(rng: Generator, n: int) -> Signal:
    """Reported cases of one outbreak, with a change of behaviour."""
    t, ill, well, new = np.arange(n) / n, 1e-4, 1.0, np.zeros(n)
    contact = rng.uniform(1.5, 3) * np.where(t > rng.random(), rng.uniform(0.4, 1), 1)
    step = min(0.5, span(rng, 15, 60) / n)
    for i in range(n):
        new[i] = min(step * contact[i] * ill * well, well)
        ill, well = ill * (1 - step) + new[i], well - new[i]
    return rng.negative_binomial(20, 20 / (20.1 + span(rng, 30, 3000) * new / new.max())) * 1.0


def skin_conductance(rng: Generator, n: int) -> Signal:
    """Responses to random stimuli, which habituate, on a level that sinks."""
    t, onsets = np.linspace(0, 1, n), np.sort(rng.random(rng.integers(3, 20)))
    after = np.maximum(t[:, None] - onsets, 0) * span(rng, 15, 80)
    sizes = rng.gamma(3, 1, onsets.size) * 0.9 ** np.arange(onsets.size)
    return span(rng, 3, 50) * ((after**2 * np.exp(-2 * after)) @ sizes - t) + white(rng, n) / 5


def microtubule(rng: Generator, n: int) -> Signal:
    """Slow growth and fast shrinkage, with catastrophes and rescues at random."""
    rate, growing, length, y = min(0.15, span(rng, 3, 15) / n), True, 0.0, np.zeros(n)
    for i, luck in enumerate(rng.random(n)):
        growing = luck > rate if growing else luck < 2 * rate or length == 0
        y[i] = length = max(length + (1 if growing else -5) * rate, 0)
    return y + span(rng, 0.01, 0.15) * white(rng, n)


def melting(rng: Generator, n: int) -> Signal:
    """The falling slope of a dye's light, as one to three products melt."""
    t, count = np.linspace(0, 1, n + 1), rng.integers(1, 4)
    steps = expit((rng.uniform(0.2, 0.9, count) - t[:, None]) * rng.uniform(20, 80, count))
    light = span(rng, 50, 3000) * np.exp(-t) * (0.3 + steps @ rng.random(count))
    return -np.diff(light + 0.1 * white(rng, n + 1))


def growth_rate(rng: Generator, n: int) -> Signal:
    """The central differences of a culture's density."""
    t = np.linspace(0, 1, n)
    density = span(rng, 10, 1000) * expit((t - rng.uniform(0.2, 0.7)) * rng.uniform(8, 40))
    return np.gradient(density + white(rng, n))


def fatigue_crack(rng: Generator, n: int) -> Signal:
    """Its length grows ever faster, and stalls after each overload."""
    t = np.linspace(0, 1, n)
    since = t[:, None] - rng.random(rng.integers(0, 6))
    slowed = np.prod(1 - 0.9 * (since > 0) * np.exp(-15 * np.abs(since)), axis=1)
    done = (slowed * rng.lognormal(0, 0.3, n)).cumsum()
    return span(rng, 10, 500) / (1.1 - done / done[-1]) ** 0.7 + white(rng, n)


def specific_rate(rng: Generator, n: int) -> Signal:
    """The central differences of the log of a density, which are noisiest while it is low."""
    grown = expit((np.linspace(0, 1, n) - rng.uniform(0.2, 0.7)) * rng.uniform(8, 40))
    return np.gradient(np.log(0.05 + grown + span(rng, 0.0005, 0.008) * white(rng, n)))


def mass_loss_rate(rng: Generator, n: int) -> Signal:
    """The slope of a heated sample's mass, by a Savitzky-Golay filter."""
    steps = expit((rng.uniform(0.2, 0.9, 2) - np.linspace(0, 1, n)[:, None]) * rng.uniform(15, 60))
    mass = span(rng, 30, 3000) * steps @ rng.random(2) + white(rng, n)
    return -savgol_filter(mass, int(rng.choice([5, 7, 11])), 2, deriv=1)


def differential_capacity(rng: Generator, n: int) -> Signal:
    """The slope of a cell's charge against its voltage, after a Gaussian or a moving mean."""
    plateaus = expit((np.linspace(0, 1, n)[:, None] - rng.random(3)) * rng.uniform(10, 40))
    charge = span(rng, 30, 3000) * plateaus @ rng.random(3) + white(rng, n)
    width = round(span(rng, 3, max(4, n / 40)))
    means = gaussian_filter1d(charge, width / 4), uniform_filter1d(charge, width)
    return np.gradient(means[rng.integers(2)])


def second_derivative(rng: Generator, n: int) -> Signal:
    """The bend of an absorption spectrum with one broad band, by a Savitzky-Golay filter."""
    band = np.exp(-0.5 * ((np.linspace(0, 1, n) - rng.random()) / rng.uniform(0.03, 0.2)) ** 2)
    width = 2 * round(span(rng, 2, max(3, n / 60))) + 1
    return savgol_filter(span(rng, 30, 3000) * band + white(rng, n), width, 3, deriv=2)


def cooling_in_a_draught(rng: Generator, n: int) -> Signal:
    """A tall decay, on which the room's temperature leaves smooth swells."""
    room = gaussian_filter1d(white(rng, 3 * n), n * span(rng, 0.01, 0.06))[n : 2 * n]
    decay = span(rng, 10, 300) * np.exp(-span(rng, 2, 15) * np.linspace(0, 1, n))
    return span(rng, 1, 15) * (decay + room / room.std()) + white(rng, n)


def raman(rng: Generator, n: int) -> Signal:
    """Weak, broad bands on the steep tail of a fluorescence."""
    t, at = np.linspace(0, 1, n), rng.random(rng.integers(3, 13))
    bands = np.exp(-0.5 * ((t[:, None] - at) / span(rng, 0.01, 0.05)) ** 2)
    tail = span(rng, 10, 300) * np.exp(-span(rng, 2, 10) * t)
    return span(rng, 3, 40) * (tail + bands @ rng.lognormal(0, 0.5, at.size)) + white(rng, n)


def upsampled(rng: Generator, n: int) -> Signal:
    """Noisy readings on a slope, joined by a cubic spline to give two to six times as many."""
    t = np.linspace(0, 1, max(int(n / rng.uniform(2, 6)), 8))
    return CubicSpline(t, rng.normal(0, 3) * t + white(rng, t.size))(np.linspace(0, 1, n))


PROCESSES: dict[str, Case] = {
    case.__name__.replace("_", " "): case
    for case in (
        chromatogram, battery, transcription, ion_channels, bleaching_steps, aftershocks,
        share_price, river, double_well, serrated_yield, auto_ranging, dosing, frozen_logger,
        speckle, eye_position, epidemic, skin_conductance, microtubule, melting, growth_rate,
        fatigue_crack, specific_rate, mass_loss_rate, cooling_in_a_draught, raman, upsampled,
        differential_capacity, second_derivative,
    )
}  # fmt: skip
