"""The numbers that people report besides period and amplitude, and what an event changes.

python examples/benchmarks/levels.py [STUDY ...] [--signals 200]
"""

import argparse
import warnings
from itertools import product

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter
from studies import header, main, rate, row, tested

import skhff

HOURS = np.arange(240.0)


def _noise(rng: Generator, count: int, kept: float = 0.0, size: int = 240) -> np.ndarray:
    return lfilter([(1 - kept**2) ** 0.5], [1, -kept], rng.normal(size=(count, size + 50)))[:, 50:]


def coverage(args: argparse.Namespace) -> None:
    """Ten cycles, of a fifth of the trend."""
    header("Trend", "Noise", "frequency", "baseline", "relative_amplitude", "phase, at each sample")
    rng, angle = np.random.default_rng(0), 2 * np.pi * HOURS / 23.3
    for name, trend in {"level": 15 + 0 * HOURS, "a decay": 8 + 25 * np.exp(-HOURS / 90)}.items():
        for kept in (0.0, 0.5):
            X = trend * (1 + 0.2 * np.cos(angle)) + _noise(rng, args.signals, kept)
            rhythms = [result.rhythm for result in tested(X, n_simulations=199)]
            truths = {"frequency": 1 / 23.3, "baseline": trend.mean(), "relative_amplitude": 0.2}
            ends = {k: np.array([r.confidence_interval(k) for r in rhythms]).T for k in truths}
            held = [rate((ends[k][0] <= v) & (v <= ends[k][1])) for k, v in truths.items()]
            off = [
                np.angle(np.exp(1j * (r.track.phase - angle))) / r.track.phase_error
                for r in rhythms
            ]
            row(
                name,
                f"AR(1), {kept}" if kept else "white",
                *held,
                rate(np.abs(np.ravel(off)) <= 1.96),
            )


def resonator(rng: Generator, quality: float, cycles: int = 100, period: int = 16) -> np.ndarray:
    """An oscillator that noise drives, of unit spread."""
    radius = np.exp(-np.pi / (quality * period))
    poles = [1, -2 * radius * np.cos(2 * np.pi / period), radius**2]
    y = lfilter([1], poles, rng.normal(size=2 * cycles * period))[cycles * period :]
    return y / y.std()


def quality(args: argparse.Namespace) -> None:
    header("Q", "Noise", "Read as: 10%", "Median", "90%")
    rng = np.random.default_rng(0)
    for true, noise in [(8, 0.2), (8, 0.7), (20, 0.2)]:
        X = [
            resonator(rng, true) + rng.normal(0, noise, 1600) for _ in range(1 + args.signals // 5)
        ]
        found = [result.rhythm.quality for result in tested(X, n_simulations=199)]
        row(
            true,
            noise,
            *(f"{q:.1f}" for q in np.quantile(found, [0.1, 0.5, 0.9], method="nearest")),
        )


def limits(args: argparse.Namespace) -> None:
    header("Noise", "True amplitude", "Median limit", "99% of limits are under", "Limit holds")
    rng = np.random.default_rng(0)
    for kept, height in [(0, 0), (0, 0.3), (0.6, 0.6)]:
        X = height * np.cos(2 * np.pi * HOURS / 24) + _noise(rng, args.signals, kept)
        found = np.array([result.amplitude_limit(24) for result in tested(X, n_simulations=19)])
        ends = (f"{x:.2f}" for x in np.quantile(found, [0.5, 0.99]))
        row(f"AR(1), {kept}" if kept else "white", height, *ends, rate(found >= height))


def pulsed(rng: Generator, count: int, shift: object = 0.0, event: object = 72.0) -> np.ndarray:
    """A week of wells with a rhythm of 3 sigma, which is `shift` hours late after the `event`."""
    hours = np.arange(168.0)
    late = np.c_[np.broadcast_to(shift, count)] * (hours >= np.c_[np.broadcast_to(event, count)])
    angle = (hours - late - rng.normal(6, 0.6, (count, 1))) / rng.normal(24, 0.3, (count, 1))
    wave = 3 * np.exp(0.003 * (84 - hours)) * np.cos(2 * np.pi * angle)
    return 10 * np.exp(-hours / 60) + wave + rng.normal(size=wave.shape)


def events(args: argparse.Namespace) -> None:
    """Six wells a side."""
    header(
        "Shift (h)",
        "Found",
        "Within an hour",
        "Period or amplitude called",
        "Without `event`: a note",
    )
    rng, groups = np.random.default_rng(0), np.arange(12) // 6
    for shift in (0, 3):
        rows = []
        for _ in range(1 + args.signals // 4):
            X = np.vstack([pulsed(rng, 6), pulsed(rng, 6, shift)])
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", skhff.AssumptionWarning)
                timed, blind = (
                    skhff.compare_groups(X, groups, event=event, n_simulations=99, random_state=0)
                    for event in (72, None)
                )
            first, *others = timed.differences
            close, wrong = abs(first.difference - shift) < 1, min(r.pvalue for r in others) <= 0.05
            rows.append([first.pvalue <= 0.05, close, wrong, "all step" in repr(blind)])
        row(shift, *map(rate, np.transpose(rows)))


def sweeps(args: argparse.Namespace) -> None:
    """Of 2.5 sigma on a decay: up, down, and there and back, evenly in frequency or in its log."""
    header("Samples", "Cycles", "Fold", "Detected", "Of those, followed")
    rng = np.random.default_rng(1)
    for (size, cycles), fold in product([(300, 20), (600, 30), (2000, 100)], [2, 5]):
        share, made = np.linspace(0, 1, size), []
        for path in [share, 1 - share, np.sin(np.pi * share)] * (1 + args.signals // 30):
            made += [f * cycles / f.sum() for f in (fold**path, 1 + (fold - 1) * path)]
        X = 2.5 * np.cos(2 * np.pi * (np.cumsum(made, axis=1) + rng.random((len(made), 1))))
        results = tested(X + 20 * np.exp(-2 * share) + rng.normal(size=X.shape), n_simulations=199)
        close = [
            np.mean(np.abs(r.rhythm.track.period * f - 1) < 0.05)
            for r, f in zip(results, made, strict=True)
        ]
        found = np.array([result.pvalue <= 0.05 for result in results])
        row(
            size,
            cycles,
            fold,
            rate(found),
            rate(np.array(close)[found] >= 0.9) if found.any() else "-",
        )


def modes(args: argparse.Namespace) -> None:
    """Two seconds at 1 kHz, with amplitudes of 6 to 10 sigma. The frequencies move by up to 1%."""
    header("Modes (Hz)", "Damped", "All listed, and no other")
    rng, time = np.random.default_rng(1), np.arange(2000) / 1000
    for usual, damped in product(
        [(50, 52.5), (23, 58, 107, 171), (19, 46, 83, 139, 211, 347)], [0, 1]
    ):
        truths = np.outer(rng.uniform(0.99, 1.01, 1 + args.signals // 5), usual)[..., None]
        phases, rates, heights = rng.uniform([0, 0.5, 6], [7, 3, 10], (*truths.shape, 3)).transpose(
            3, 0, 1, 2
        )
        X = (
            heights * np.exp(-damped * rates * time) * np.cos(2 * np.pi * truths * time + phases)
        ).sum(1)
        results = tested(X + rng.normal(size=X.shape), fs=1000, n_simulations=199)
        listed = [sorted(rhythm.frequency for rhythm in result.rhythms) for result in results]
        right = [
            len(a) == len(b) and np.allclose(a, b.ravel(), 0.01)
            for a, b in zip(listed, truths, strict=True)
        ]
        row(", ".join(map(str, usual)), "yes" if damped else "no", rate(right))


if __name__ == "__main__":
    main(__doc__, coverage, quality, limits, events, sweeps, modes)
