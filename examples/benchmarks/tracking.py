"""How well a rhythm is followed over time, and told from a second one, as Markdown tables.

python examples/benchmarks/tracking.py [STUDY ...] [--signals 1000]
"""

import argparse
from functools import partial
from typing import NamedTuple

import numpy as np
import pywt
from cases import Signal, ar1, random_walk, white
from numpy.random import Generator
from scipy.signal import sawtooth, square
from studies import draw, each, header, main, rate, row

import skhff
from skhff.datasets import make_lennard_jones


class Known(NamedTuple):
    """A signal, with the true period and amplitude at each of its times."""

    time: Signal
    y: Signal
    period: Signal
    amplitude: Signal


def run(y: Signal, **options: object) -> skhff.HFFResult:
    return skhff.hff_test(y, **{"n_simulations": 199, "random_state": 0} | options)


def drifting(rng: Generator, n: int = 240, uneven: bool = False, shape: object = np.cos) -> Known:
    """Ten cycles whose period drifts by a quarter, under a swell of about 5 sigma, on a decay."""
    t = np.sort(rng.uniform(0, n, n)) if uneven else np.arange(n, dtype=float)
    slope = rng.choice([-1, 1]) * np.log(1.25) / n
    period = n / 10 * np.exp(slope * (t - n / 2))
    turns = rng.random() - 1 / (slope * period)
    height = 5 + 1.5 * np.sin(2 * np.pi * (rng.uniform(0.5, 1.2) * t / n + rng.random()))
    y = 30 * np.exp(-3 * t / n) + height * shape(2 * np.pi * turns) + white(rng, n)
    return Known(t, y, period, height * (4 / np.pi if shape is square else 1))


def morlet_ridge(known: Known) -> tuple[Signal, Signal]:
    """Period and amplitude by PyWavelets, after a cubic, near the true periods."""
    left = known.y - np.polynomial.Polynomial.fit(known.time, known.y, 3)(known.time)
    periods, name = np.geomspace(0.6, 1.6, 200) * known.period.mean(), "cmor2.0-1.0"
    heights = 2 * np.abs(pywt.cwt(left, periods, name, method="fft")[0]) / periods[:, None] ** 0.5
    return periods[heights.argmax(axis=0)], heights.max(axis=0)


def track_errors(known: Known, seed: int = 0) -> list[float]:
    """Mean errors and the bands' coverage, leaving out a cycle and a half at either end."""
    track = run(known.y, time=known.time).rhythm.track
    inner = np.abs(known.time / known.y.size - 0.5) < 0.35
    found = []
    for name, ridge in zip(("period", "amplitude"), morlet_ridge(known), strict=True):
        truth = getattr(known, name)[inner]
        value, low, high = (getattr(track, name + end)[inner] for end in ("", "_low", "_high"))
        errors = [np.nan_to_num(np.abs(x / truth - 1), nan=1).mean() for x in (value, ridge[inner])]
        found += [*errors, np.mean((low <= truth) & (truth <= high))]
    return found


def drift(args: argparse.Namespace) -> None:
    """In percent. A wavelet transform needs even samples."""
    cells = ("error", "Morlet's", "covered")
    header("Case", *(f"{name}: {cell}" for name in ("Period", "Amplitude") for cell in cells))
    for name, make in {
        "240 samples": drifting,
        "100 samples": partial(drifting, n=100),
        "1,000 samples": partial(drifting, n=1000),
        "a square wave": partial(drifting, shape=square),
        "at random times": partial(drifting, uneven=True),
    }.items():
        means = [
            f"{100 * x:.1f}" for x in each(track_errors, draw(make, name, args.signals)).mean(0)
        ]
        if "random" in name:
            means[1] = means[4] = ""
        row(name, *means)


def _steady(y: Signal, seed: int) -> list[bool]:
    result = run(y)
    track = result.rhythm.track
    return [result.rhythm.steadiness == 1, np.ptp(track.amplitude) == 0, not result.warnings]


def steady(args: argparse.Namespace) -> None:
    header("A steady tone", "One period and damping", "One amplitude", "No note")
    for name, (under, n, cycles, height) in {
        "white, 20 cycles": (white, 200, 20.3, 1.5),
        "white, 150 cycles": (white, 2000, 150.3, 0.5),
        "AR(1), 12 cycles": (ar1, 300, 12.4, 4),
        "AR(1), 60 cycles": (ar1, 400, 60.2, 2),
        "a random walk, 25 cycles": (random_walk, 600, 25.1, 6),
        "on a growth of 100 sigma, 6 cycles": (_growth, 200, 6.2, 8),
    }.items():
        tone = height * np.sin(2 * np.pi * cycles * np.arange(n) / n)
        signals = [tone + y for y in draw(under, name, args.signals, n)]
        row(name, *map(rate, each(_steady, signals).T))


def _growth(rng: Generator, n: int) -> Signal:
    t = np.linspace(0, 1, n) - rng.uniform(0.3, 0.7)
    return 100 / (1 + np.exp(-rng.uniform(10, 30) * t)) + white(rng, n)


def burst_measured(sigma: float, seed: int) -> list[bool]:
    data = make_lennard_jones(sigma=sigma, random_state=[3, seed])
    rhythm = run(data.y, fs=data.fs, n_simulations=39).rhythm
    low, high = rhythm.confidence_interval("period")
    ends = np.abs(np.subtract((rhythm.start, rhythm.stop), data.interval))
    return [low <= 0.1 <= high, abs(rhythm.peak_amplitude / 0.05 - 1) <= 0.1, ends.max() <= 0.2]


def burst(args: argparse.Namespace) -> None:
    header("The paper's burst", "Period covered", "Peak within 10%", "Ends within two cycles")
    for ratio in (0.3, 1):
        hits = each(burst_measured, [0.05 * ratio] * args.signals)
        row(f"sigma = {ratio} c_a", *map(rate, hits.T))


def two_rhythms(rng: Generator) -> tuple[Signal, list[float]]:
    """Of 2 to 4 sigma and of 1 sigma; neither is within 3 cycles of a multiple of the other."""
    while True:
        cycles = np.exp(rng.uniform(np.log(5), np.log(150), 2))
        slow, fast = np.sort(cycles)
        if abs(fast - slow * round(fast / slow)) > min(3, slow / 3):
            break
    waves = np.sin(2 * np.pi * (np.outer(np.arange(600) / 600, cycles) + rng.random(2)))
    return waves @ [rng.uniform(2, 4), 1] + white(rng, 600), list(600 / cycles)


def _one(rng: Generator, shape: object, swell: float = 0.0, sweep: float = 0.0) -> tuple:
    t, cycles = np.arange(600) / 600, rng.uniform(8, 60)
    height = 4 * (1 + swell * np.sin(2 * np.pi * rng.uniform(1, cycles / 5) * t))
    turns = cycles * (t + sweep * (t - 0.5) ** 2) + rng.random()
    return height * shape(2 * np.pi * turns) + white(rng, 600), [600 / cycles]


LISTED = {
    "two rhythms": two_rhythms,
    "a tone": partial(_one, shape=np.sin),
    "a square wave": partial(_one, shape=square),
    "a sawtooth": partial(_one, shape=sawtooth),
    "pulses": partial(_one, shape=lambda x: 3 * np.exp(6 * (np.cos(x) - 1))),
    "a tone that swells and fades": partial(_one, shape=np.sin, swell=0.6),
    "a sawtooth that speeds up": partial(_one, shape=sawtooth, sweep=0.1),
}


def listed_rightly(case: tuple[Signal, list[float]], seed: int = 0) -> list[bool]:
    """Whether all are listed, in order of height; and whether any other is."""
    y, periods = case
    found = [rhythm.period for rhythm in run(y).rhythms]
    right = len(found) >= len(periods) and np.allclose(found[: len(periods)], periods, rtol=0.05)
    return [right, len(found) > len(periods)]


def listed(args: argparse.Namespace) -> None:
    header("600 samples of", "All listed", "One too many")
    for name, make in LISTED.items():
        row(name, *map(rate, each(listed_rightly, draw(make, name, args.signals)).T))


if __name__ == "__main__":
    main(__doc__, steady, drift, burst, listed)
