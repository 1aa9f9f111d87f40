"""Featureless curves by which the level is judged, on kinds that the simulator never drew.

They were written after the simulator was fixed. If the simulator is widened because one of them
fails, they have been seen: move them to `processes.py`, and write new ones.
"""

import numpy as np
from cases import Case, Signal, white
from numpy.random import Generator
from processes import span
from scipy.signal import lfilter
from scipy.special import erf, expit


def pcr(rng: Generator, n: int) -> Signal:
    """Amplification that runs out of primer, with a hook at the end and a settling start."""
    t, copies = np.linspace(0, 1, n), 10 ** -rng.uniform(3, 8)
    product = expit(np.log(copies) + rng.uniform(22, 30) * t)
    hook = 1 - rng.uniform(0, 0.5) * product.cumsum() / n
    return span(rng, 30, 1000) * product * hook + rng.normal(0, 8) * np.exp(-20 * t) + white(rng, n)


def titration(rng: Generator, n: int) -> Signal:
    """The pH of an acid with up to three protons, as base is added."""
    ph, pk = np.linspace(1.5, 12.5, 2000), np.sort(rng.uniform(2.5, 11, rng.integers(1, 4)))
    base = expit(np.log(10) * (ph[:, None] - pk)).sum(axis=1) + 10 ** (ph - 12.5) - 10 ** (1 - ph)
    return np.interp(np.linspace(*base[[0, -1]], n), base, ph) + span(rng, 0.003, 0.1) * white(
        rng, n
    )


def calorimetry(rng: Generator, n: int) -> Signal:
    """A glass transition, crystallisation and melting, on a bent baseline."""
    t, (glass, cold, melt) = np.linspace(0, 1, n), np.sort(rng.uniform(0.1, 0.95, 3))
    x = np.minimum((t - melt) / span(rng, 0.008, 0.05), 5)
    y = erf((t - glass) * 50) / 2 - rng.uniform(0, 4) * np.exp(-(((t - cold) * 25) ** 2))
    y += rng.uniform(3, 15) * np.exp(x - np.exp(x)) + rng.normal(0, 2) * t**2
    return span(rng, 3, 100) * y + white(rng, n)


def force_curve(rng: Generator, n: int) -> Signal:
    """A chain is stretched, and bonds break at random lengths."""
    x, breaks = np.linspace(0, 1, n), np.sort(rng.uniform(0.05, 0.9, rng.integers(2, 8)))
    length = np.append(breaks * rng.uniform(1.1, 1.4, breaks.size), 1e3)[np.searchsorted(breaks, x)]
    return span(rng, 1, 10) * (0.25 / (1 - x / length) ** 2 + x / length) + white(rng, n)


def quantum_dot(rng: Generator, n: int) -> Signal:
    """Blinking, with spells whose lengths follow a power law."""
    ends = ((1 + rng.pareto(rng.uniform(0.5, 1), 4 * n)) * span(rng, 0.5, 8)).cumsum()
    lit = (np.searchsorted(ends, np.arange(4 * n) / 4) % 2).reshape(n, 4).mean(axis=1)
    return rng.poisson(span(rng, 10, 300) * (lit + 0.1)).astype(float)


def wind_power(rng: Generator, n: int) -> Signal:
    """Gusty wind through a turbine's power curve."""
    kept = np.exp(-span(rng, 4, 50) / n)
    parts = lfilter([(1 - kept**2) ** 0.5], [1, -kept], rng.standard_normal((2, 2 * n)))[:, n:]
    speed = 6 * np.hypot(*parts) * (1 + 0.08 * white(rng, n))
    return np.clip((speed - 3) / 9, 0, 1) ** 3 + 0.002 * white(rng, n)


def memory_use(rng: Generator, n: int) -> Signal:
    """Jobs that arrive at random, hold memory for a while, and leak a little."""
    count, t = int(span(rng, 5, 150)), np.linspace(0, 1, n)[:, None]
    start, size = rng.uniform(-0.2, 1, count), rng.lognormal(0, 0.8, count)
    stop = start + rng.lognormal(np.log(span(rng, 0.01, 0.15)), 0.8, count)
    return ((t > start) * np.where(t < stop, 1, 0.03)) @ size + 0.03 * white(rng, n)


def page_views(rng: Generator, n: int) -> Signal:
    """News that breaks at random, and fades as a power law."""
    after = np.arange(n)[:, None] - rng.uniform(0, n, rng.integers(2, 12))
    fading = (after > 0) * (1 + np.abs(after) / (1 + n / 200)) ** -rng.uniform(0.6, 1.6)
    mean = span(rng, 5, 500) * (1 + fading @ (3 + 5 * rng.pareto(1.5, after.shape[1])))
    return rng.poisson(mean * rng.gamma(30, 1 / 30, n)).astype(float)


def gyroscope(rng: Generator, n: int) -> Signal:
    """An angle summed from a rate with a bias that wanders and jumps, in whole counts."""
    bias = 0.05 * white(rng, n).cumsum() + ((rng.random(n) < 2 / n) * white(rng, n)).cumsum()
    return np.round((span(rng, 0.1, 3) * bias + white(rng, n)).cumsum() * span(rng, 0.5, 20))


def allele_frequency(rng: Generator, n: int) -> Signal:
    """Drift in a small population, with mutation, estimated from a sample."""
    size, share, y = int(n * span(rng, 0.3, 10)) + 5, rng.random(), np.zeros(n)
    for i in range(n):
        y[i] = share = rng.binomial(size, share + (0.5 - share) / size) / size
    return rng.binomial(200, 0.01 + 0.98 * y) / 200


def powder_pattern(rng: Generator, n: int) -> Signal:
    """Counts of pseudo-Voigt doublets on an amorphous hump."""
    t, at = np.linspace(0, 1, n), rng.random(rng.integers(4, 25)) ** 0.7
    x = (t[:, None] - at) / span(rng, 0.002, 0.015)
    lines = sum(
        h * (np.exp(-np.minimum(u**2, 99)) + 1 / (1 + u**2)) for h, u in [(2, x), (1, x - 2)]
    )
    hump = 0.3 + np.exp(-(((t - 0.3) / 0.15) ** 2))
    return rng.poisson(span(rng, 20, 2000) * (hump + lines @ rng.exponential(1, at.size))) * 1.0


def strain_gauge(rng: Generator, n: int) -> Signal:
    """Loads are put on and taken off at random, and the material creeps after each."""
    after = np.maximum(np.linspace(0, 1, n)[:, None] - rng.random(rng.integers(2, 12)), 0)
    creep = (after > 0) + rng.uniform(0.05, 0.5) * np.log1p(after * 200)
    return span(rng, 3, 100) * creep @ white(rng, after.shape[1]) + white(rng, n)


def tracking_speed(rng: Generator, n: int) -> Signal:
    """A cell's speed, from noisy positions, as it runs and rests at random."""
    runs = (rng.random(n + 1) < min(0.3, span(rng, 4, 30) / n)).cumsum() % 2
    velocity = lfilter([1], [1, -0.8], rng.standard_normal((2, n + 1))) * (0.1 + runs)
    position = velocity.cumsum(axis=1) + span(rng, 0.1, 1) * rng.standard_normal((2, n + 1))
    return np.hypot(*np.diff(position))


def sediment(rng: Generator, n: int) -> Signal:
    """A drifting climate, laid down at an uneven rate with a hiatus, and mixed by burrows."""
    climate = lfilter([1], [1, -np.exp(-span(rng, 3, 30) / (4 * n))], white(rng, 4 * n))
    ages = np.exp(0.8 * white(rng, n).cumsum() / n**0.5).cumsum()
    ages += (np.arange(n) > rng.integers(n)) * ages[-1] / 5
    layers = np.interp(ages / ages[-1] * 4 * n, np.arange(4 * n), climate / climate.std())
    kept = np.exp(-1 / span(rng, 0.5, max(1, n / 60)))
    return lfilter([1 - kept], [1, -kept], layers - layers[0]) + span(rng, 0.02, 0.4) * white(
        rng, n
    )


def centroid_drift(rng: Generator, n: int) -> Signal:
    """A focus that drifts, and is corrected by hand at random, too much or too little."""
    y, here, slope = np.zeros(n), 0.0, rng.normal(0, 100) / n
    for i, (luck, share) in enumerate(rng.random((n, 2))):
        y[i] = here = here * (1 - 1.5 * share * (luck < 6 / n)) + slope + rng.normal(0, 5 / n**0.5)
    return y + white(rng, n)


def _moments(rng: Generator, n: int, most: int) -> np.ndarray:
    """Samples since each of a few random moments, as samples by moments."""
    return np.arange(n)[:, None] - rng.uniform(0, n, rng.integers(1, most + 1))


def creep(rng: Generator, n: int) -> Signal:
    """A loaded rod stretches fast, then steadily, then ever faster."""
    t = np.linspace(0.002, 1, n)
    strain = t ** rng.uniform(0.2, 0.5) + rng.uniform(0, 2) * t - 0.2 * np.log(1.01 - t)
    return span(rng, 10, 1000) * strain + white(rng, n)


def glucose(rng: Generator, n: int) -> Signal:
    """Snacks at any time, each with an undershoot, under a sensor that settles."""
    x = np.maximum(_moments(rng, n, 5), 0) / (n * span(rng, 0.01, 0.05))
    meals = (x * np.exp(-x) - 0.1 * x * np.exp(-x / 2)) @ rng.lognormal(0, 0.6, x.shape[1])
    return span(rng, 10, 100) * meals - 10 * np.exp(-8 * np.arange(n) / n) + white(rng, n)


def queue_length(rng: Generator, n: int) -> Signal:
    """Customers who wait at a counter that is nearly overloaded."""
    level = (rng.poisson(rng.uniform(4, 5), n) - rng.poisson(5, n)).cumsum()
    return 1.0 * (level - np.minimum.accumulate(level))


def soil_moisture(rng: Generator, n: int) -> Signal:
    """Showers fill it up to its capacity, and it drains."""
    y, here, loss = np.zeros(n), 0.5, span(rng, 5, 30) / n
    for i, rain in enumerate(rng.exponential(0.4, n) * (rng.random(n) < rng.uniform(3, 12) / n)):
        y[i] = here = min(here * np.exp(-loss * (0.3 + here)) + rain, 1)
    return span(rng, 20, 300) * y + white(rng, n)


def binding(rng: Generator, n: int) -> Signal:
    """Association, a step in the buffer's refraction, and dissociation."""
    t, (start, stop) = np.linspace(0, 1, n), np.sort(rng.uniform(0.05, 0.8, 2))
    bound = -np.expm1(-span(rng, 3, 60) * (t.clip(start, stop) - start))
    y = bound * np.exp(-span(rng, 0.5, 20) * np.maximum(t - stop, 0))
    return span(rng, 10, 500) * (y + rng.normal(0, 0.2) * ((t > start) & (t < stop))) + white(
        rng, n
    )


def flares(rng: Generator, n: int) -> Signal:
    """Photons from a star, whose flares have a power law of sizes."""
    x = _moments(rng, n, 12) / span(rng, 0.7, max(1, n / 80))
    shapes = np.exp(np.where(x < 0, 4 * x, -x).clip(-50))
    return 1.0 * rng.poisson(span(rng, 20, 2000) * (1 + shapes @ rng.pareto(1.2, x.shape[1]) / 3))


def reaction_times(rng: Generator, n: int) -> Signal:
    """They shorten with practice, are skewed, and lapse now and then."""
    usual = 300 + 400 * np.arange(1, n + 1) ** -rng.uniform(0.2, 0.8)
    return usual * rng.lognormal(0, 0.15, n) + rng.exponential(800, n) * (rng.random(n) < 0.03)


def network_delay(rng: Generator, n: int) -> Signal:
    """Routes change, and a buffer fills in spells of congestion."""
    routes = rng.uniform(10, 40, 5)[(_moments(rng, n, 4) > 0).sum(axis=1)]
    spells = (np.abs(_moments(rng, n, 4)) < n * span(rng, 0.01, 0.06)).any(axis=1)
    return routes + rng.gamma(1.5, 1 + 10 * spells)


def voltammogram(rng: Generator, n: int) -> Signal:
    """One sweep there and back: a charging current, and a peak with a long tail each way."""
    t, (there, back) = np.linspace(0, 1, n), rng.uniform((0.15, 0.65), (0.35, 0.85))
    peaks = [expit(60 * (t - at)) / np.sqrt(1 + 40 * np.maximum(t - at, 0)) for at in (there, back)]
    charging = rng.uniform(0, 0.5) * np.tanh(40 * (0.5 - t))
    return span(rng, 20, 1000) * (peaks[0] - rng.uniform(0.5, 1.3) * peaks[1] + charging) + white(
        rng, n
    )


def weighing(rng: Generator, n: int) -> Signal:
    """An evaporating sample on a balance of few digits, which is knocked, and tared once."""
    knocks = (np.abs(x := _moments(rng, n, 4)) < 1) @ rng.normal(0, 20, x.shape[1])
    mass = -span(rng, 10, 300) * np.sqrt(np.arange(n) / n)
    mass -= mass[tare := rng.integers(n)] * (np.arange(n) >= tare)
    return np.round(mass + knocks + span(rng, 0.2, 2) * white(rng, n))


def fouling(rng: Generator, n: int) -> Signal:
    """The flux through a membrane that clogs, under a wandering pressure, with a tear or two."""
    t, pressure = np.linspace(0, 1, n), 1 + white(rng, n).cumsum() * span(rng, 0.003, 0.05) / n**0.5
    torn = ((x := _moments(rng, n, 2)) > 0) @ rng.exponential(0.03, x.shape[1])
    flux = pressure / np.sqrt(1 + span(rng, 2, 100) * t) + torn
    return span(rng, 30, 1000) * flux + white(rng, n)


def thermal_camera(rng: Generator, n: int) -> Signal:
    """A pixel that warms up and drifts, and is zeroed by its shutter at random."""
    drift, last = (white(rng, n) + rng.normal(0, 0.3)).cumsum(), np.arange(n)
    last = np.maximum.accumulate(last * (rng.random(n) < span(rng, 1, 8) / n))
    return drift - drift[last] + n**0.5 * (span(rng, 0.02, 0.3) * white(rng, n) - np.exp(-last / n))


def well_log(rng: Generator, n: int) -> Signal:
    """Counts of gamma rays down through beds of random thickness, by a tool that blurs them."""
    bed = (rng.random(n + 20) < span(rng, 4, 30) / n).cumsum()
    rate = span(rng, 20, 500) * rng.lognormal(0, 0.5, bed[-1] + 1)[bed]
    return rng.poisson(lfilter([0.5], [1, -0.5], rate)[20:]).astype(float)


def charge_traps(rng: Generator, n: int) -> Signal:
    """A current that a few traps shift as they fill and empty, each at its own rate."""
    flips = rng.poisson(np.geomspace(1, 30, 4) * span(rng, 0.5, 2) / n, (n, 4))
    return (flips.cumsum(axis=0) % 2) @ rng.exponential(span(rng, 1, 20), 4) + white(rng, n)


def pupil(rng: Generator, n: int) -> Signal:
    """A diameter that follows arousal, with a dip and a slow recovery after each blink."""
    after = np.maximum(np.arange(n)[:, None] / n - rng.random(rng.integers(1, 9)), 0) * 40
    arousal = lfilter([1], [1, -np.exp(-6 / n)], white(rng, 2 * n))[n:] * (12 / n) ** 0.5
    dips = (after * np.exp(1 - after)) @ rng.uniform(0.5, 3, after.shape[1])
    return span(rng, 2, 30) * (arousal - dips) + white(rng, n)


def dissolution(rng: Generator, n: int) -> Signal:
    """Absorbance as a tablet breaks up, with bubbles that pass through the cell."""
    t = np.maximum(np.linspace(0, 1, n)[:, None] - rng.uniform(0, 0.5, 3), 0)
    released = -np.expm1(-((t * rng.uniform(3, 20, 3)) ** rng.uniform(0.7, 2))) @ rng.random(3)
    bubbles = (rng.random(n) < 0.03) * rng.exponential(10, n)
    return span(rng, 20, 500) * released + bubbles + white(rng, n)


def radon(rng: Generator, n: int) -> Signal:
    """Counts in a room that fills with it, and is aired at random."""
    aired = rng.random(2 * n) < span(rng, 2, 12) / n
    since = np.arange(2 * n) - np.maximum.accumulate(np.arange(2 * n) * aired)
    filled = -np.expm1(-since[n:] / n * span(rng, 3, 30))
    return rng.poisson(span(rng, 10, 1000) * (0.1 + filled)).astype(float)


def insurance_reserve(rng: Generator, n: int) -> Signal:
    """Steady premiums, less claims of very unlike sizes."""
    claims = rng.pareto(2.2, n) * (rng.random(n) < (rate := min(span(rng, 4, 60) / n, 0.5)))
    return (rate - claims).cumsum() + span(rng, 0.005, 0.2) * white(rng, n)


def profilometer(rng: Generator, n: int) -> Signal:
    """A polished surface that is bowed and scratched, under a round tip."""
    x, rough = np.linspace(-1, 1, n + 2), lfilter([1], [1, -rng.uniform(0, 0.9)], white(rng, n + 2))
    scratches = np.maximum(1 - np.abs(_moments(rng, n + 2, 5)) / span(rng, 1, 1 + n / 30), 0)
    height = rng.normal(0, 20) * x**2 + rough - scratches @ rng.exponential(8, scratches.shape[1])
    return np.max([height[:-2] - 1, height[1:-1], height[2:] - 1], axis=0)


def autocorrelogram(rng: Generator, n: int) -> Signal:
    """The estimated correlation of scattered light, whose errors are alike at nearby lags."""
    field = lfilter([1], [1, -np.exp(-span(rng, 6, 40) / n)], white(rng, 200 * n))
    light = field / field.std() + white(rng, field.size)
    return np.fft.irfft(np.abs(np.fft.rfft(light)) ** 2)[1 : n + 1]


def survival(rng: Generator, n: int) -> Signal:
    """The share of a cohort that still lives."""
    lives = rng.weibull(rng.uniform(0.8, 4), int(span(rng, 30, 3000))) * rng.uniform(0.3, 0.9)
    return (lives > np.linspace(0, 1, n)[:, None]).mean(axis=1)


def running_mean(rng: Generator, n: int) -> Signal:
    """The mean so far of a Markov chain, as it converges."""
    chain = lfilter([1], [1, -rng.uniform(0, 0.9)], white(rng, n)) + rng.normal(0, 3)
    return chain.cumsum() / np.arange(1, n + 1)


def lidar(rng: Generator, n: int) -> Signal:
    """Photons from layers of haze, corrected for their range."""
    r = np.linspace(0.1, 1, n)
    layers = np.exp(-(np.abs(_moments(rng, n, 4) / n / span(rng, 0.01, 0.06)) ** 1.5))
    haze = 1 + layers @ rng.exponential(1, layers.shape[1])
    back = haze * np.exp(-rng.uniform(0.5, 3) * haze.cumsum() / n) / r**2
    return (rng.poisson(span(rng, 30, 3000) * back + 20) - 20) * r**2


def read_depth(rng: Generator, n: int) -> Signal:
    """Reads that cover a genome, with a bias from its bases and one duplication."""
    bias = np.exp(0.1 * lfilter([1], [1, -0.9], white(rng, 2 * n)))
    copies = 1 + (np.abs(np.linspace(-1, 1, 2 * n) - rng.random()) < rng.uniform(0, 0.1))
    starts = rng.poisson(span(rng, 2, 200) * bias * copies)
    return lfilter(np.ones(rng.integers(1, 3 + n // 40)), [1], starts)[n:]


def nanoindentation(rng: Generator, n: int) -> Signal:
    """Depth under a rising load, with pop-ins and thermal drift."""
    t = np.linspace(0, 1, n)
    pops = (_moments(rng, n, 4) > 0) * span(rng, 0.005, 0.05)
    depth = t ** (2 / 3) + pops @ rng.exponential(1, pops.shape[1]) + rng.normal(0, 0.05) * t
    return span(rng, 50, 3000) * depth + white(rng, n)


def solver_residual(rng: Generator, n: int) -> Signal:
    """The log residual of an iterative solver, which stagnates and then gains by turns."""
    gaining = (rng.random(n) < min(0.4, span(rng, 4, 30) / n)).cumsum() % 2
    return -((0.1 + gaining) * rng.gamma(2, 1, n)).cumsum() + rng.exponential(0.3, n)


def body_weight(rng: Generator, n: int) -> Signal:
    """A diet with lapses, and water that comes and goes, on scales that show tenths."""
    lapses = (rng.random(n) < min(0.3, 5 / n)) * rng.exponential(1, n)
    lost = rng.uniform(2, 15) * np.exp(-rng.uniform(1, 4) * np.linspace(0, 1, n))
    water = lfilter([0.3], [1, -0.6], white(rng, n))
    return np.round(lost + lfilter([1], [1, -np.exp(-15 / n)], lapses) + water, 1)


def transmittance(rng: Generator, n: int) -> Signal:
    """A sample's light over a blank's, from a lamp that is dim at both ends of its range."""
    t, at = np.linspace(0, 1, n), rng.random(rng.integers(1, 6))
    lamp = span(rng, 50, 2000) * (0.1 + np.sin(np.pi * t) ** 2)
    absorbed = 1 / (1 + ((t[:, None] - at) / span(rng, 0.01, 0.1)) ** 2) @ rng.random(at.size)
    return (lamp * 10**-absorbed + white(rng, n)) / (lamp + white(rng, n) / 2)


def accuracy(rng: Generator, n: int) -> Signal:
    """The share of recent trials that a learner got right, smoothed exponentially."""
    skill = 0.5 + 0.45 * expit((np.linspace(0, 1, n) - rng.uniform(0, 0.6)) * rng.uniform(5, 30))
    kept, right = rng.uniform(0.3, 0.95), rng.binomial(trials := rng.integers(1, 50), skill)
    return lfilter([1 - kept], [1, -kept], right / trials - 0.5)


UNSEEN: dict[str, Case] = {
    case.__name__.replace("_", " "): case
    for case in (
        pcr, titration, calorimetry, force_curve, quantum_dot, wind_power, memory_use, page_views,
        gyroscope, allele_frequency, powder_pattern, strain_gauge,
        tracking_speed, sediment, centroid_drift, creep, glucose, queue_length, soil_moisture,
        binding, flares, reaction_times, network_delay, voltammogram, weighing,
        fouling, thermal_camera, well_log, charge_traps, pupil, dissolution, radon,
        insurance_reserve, profilometer,
        autocorrelogram, survival, running_mean, lidar, read_depth, nanoindentation,
        solver_residual, body_weight, transmittance, accuracy,
    )
}  # fmt: skip
