"""The rhythm's intervals, and a known period, as Markdown tables.

python examples/benchmarks/measurement.py [STUDY ...] [--signals 1000]
"""

import argparse

import numpy as np
from cases import CASES, Case, ar1, decay, plus, ramp, random_walk, white
from rhythms import tone
from scipy.stats import f as f_law
from studies import draw, header, levels, main, pvalues, rate, row, tested

QUANTITIES = ("period", "amplitude", "peak_time", "damping")
# What lies under the rhythm, the samples, its cycles, its first amplitude, its damping a record.
MEASURED: dict[str, tuple[Case, int, float, float, float]] = {
    "white, 20 cycles in 200 samples": (white, 200, 20.3, 1.5, 0),
    "white, 90 cycles in 500 samples": (white, 500, 90.4, 1, 0),
    "AR(1), 12 cycles in 300 samples": (ar1, 300, 12.4, 4, 0),
    "AR(1), 60 cycles in 400 samples": (ar1, 400, 60.2, 2, 0),
    "on a decay, 5 cycles in 150 samples": (plus(decay, white), 150, 5.2, 4, 0),
    "damped, on a decay, 8 cycles in 250 samples": (plus(decay, white), 250, 8.3, 5, 2),
    "damped, in AR(1), 15 cycles in 300 samples": (ar1, 300, 15.1, 8, 2),
}


def coverage(args: argparse.Namespace) -> None:
    header("Case", *QUANTITIES, "Period's error over the Cramér-Rao bound")
    for name, (under, n, cycles, height, damping) in MEASURED.items():
        t, period = np.arange(n), n / cycles
        envelope = height * np.exp(-damping * t / n)
        peaks = np.random.default_rng(0).uniform(0.2, 0.8, args.signals) * period
        waves = envelope * np.cos(2 * np.pi * (t - peaks[:, None]) / period)
        results = tested(waves + draw(under, name, args.signals, n), n_simulations=19)
        truths = [(period, np.sqrt(np.mean(envelope**2)), peak, damping / n) for peak in peaks]
        limits = np.array([[r.rhythm.confidence_interval(q) for q in QUANTITIES] for r in results])
        covered = (limits[..., 0] <= truths) & (truths <= limits[..., 1])
        error = np.sqrt(np.mean([(r.period - period) ** 2 for r in results]))
        bound = np.sqrt(24 / (height**2 * n**3)) * period**2 / (2 * np.pi)
        row(name, *map(rate, covered.T), f"{error / bound:.2f}" if under is white else "")


def cosinor(X: np.ndarray, period: float) -> np.ndarray:
    """The p-values of the F test for a sinusoid beside a line."""
    t = np.arange(X.shape[1])
    design = np.column_stack(
        [t**0, t, np.cos(2 * np.pi * t / period), np.sin(2 * np.pi * t / period)]
    )
    without, both = (np.linalg.lstsq(design[:, :k], X.T)[1] for k in (2, 4))
    return f_law.sf((without - both) / 2 / (both / (t.size - 4)), 2, t.size - 4)


def known_period(args: argparse.Namespace) -> None:
    shapes = [(12, 6), (48, 24), (96, 24), (192, 96)]
    cases = {
        "white on a line": plus(ramp, white),
        "AR(1) on a line": plus(ramp, ar1),
        "random walk on a line": plus(ramp, random_walk),
        **{
            k: CASES[k] for k in ("growth in two phases", "a few broad peaks", "smooth random walk")
        },
    }
    header("Case", *(f"n = {n}, period {period}" for n, period in shapes), "Cosinor, n = 48")
    for name, make in cases.items():
        signals = {n: np.array(draw(make, name, args.signals, n)) for n, _ in shapes}
        cells = [levels(pvalues(tested(signals[n], period=period))) for n, period in shapes]
        row(name, *cells, levels(cosinor(signals[48], 24)))
    for height in (1, 3):
        tones = {n: tone(white, n, (n / period,) * 2, height) for n, period in shapes}
        signals = {n: np.array([y for y, _ in draw(tones[n], "", args.signals)]) for n in tones}
        cells = [levels(pvalues(tested(signals[n], period=period))) for n, period in shapes]
        row(f"*Power:* {height} sigma", *cells, levels(cosinor(signals[48], 24)))


if __name__ == "__main__":
    main(__doc__, coverage, known_period)
