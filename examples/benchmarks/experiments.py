"""False alarms, coverage and power of `compare_groups` and `screen`, as Markdown tables.

    python examples/benchmarks/experiments.py [STUDY ...] [--signals 1000]

`--signals` is the number of tables a case, and a twentieth of that for a screen. The studies of
real data need SKHFF_DATA to name their folder.
"""

import argparse
import os
import time
import timeit
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import stats
from scipy.signal import lfilter
from studies import header, main, rate, row

import skhff
from skhff.design.groups.experiment import lay_out
from skhff.design.groups.table import compare_tested
from skhff.signal.record import make_record

HOURS = np.arange(0, 120, 1.0)
USUAL = {"period": 24.0, "amplitude": 3.0, "peak_time": 6.0, "damping": 0.005}
SPREAD = {"period": 0.5, "amplitude": 0.45, "peak_time": 0.8, "damping": 0.002}
CHANGES = {"period": 1.0, "amplitude": -1.0, "peak_time": 2.0, "damping": 0.007}
TIMES = np.arange(0, 48, 2.0)


def wells(rng: Generator, count: int, **changes: object) -> np.ndarray:
    """Five days by the hour, on a decay, in noise of 1. Each well has its own rhythm."""
    own = {k: rng.normal(USUAL[k] + changes.get(k, 0), SPREAD[k], (count, 1)) for k in USUAL}
    envelope = np.exp(-own["damping"] * HOURS)
    envelope *= own["amplitude"] / np.sqrt((envelope**2).mean(axis=1, keepdims=True))
    wave = envelope * np.cos(2 * np.pi * (HOURS - own["peak_time"]) / own["period"])
    decay = rng.uniform(5, 20, (count, 1)) * np.exp(-HOURS / 60)
    return decay + wave + rng.standard_normal(wave.shape)


class Pool:
    """Signals that are tested once, so that many tables can be drawn from them."""

    def __init__(self, X: np.ndarray, time: np.ndarray) -> None:
        self.records = [make_record(y[y == y], "y", missing="raise", time=time[y == y]) for y in X]
        test = skhff.HFFeatureTest(missing="interpolate", n_simulations=199, random_state=0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", skhff.AssumptionWarning)
            self.results = test.fit(X, time=time).results_

    def compared(self, chosen: np.ndarray, groups: object = None, **design: object) -> pd.DataFrame:
        """By default, the second half of the chosen signals against the first."""
        records, results = ([each[i] for i in chosen] for each in (self.records, self.results))
        groups = np.arange(chosen.size) * 2 // chosen.size if groups is None else groups
        layout = lay_out(chosen.size, groups, **design)
        found = compare_tested(records, results, list(chosen), layout, None, [])
        return found.to_frame().set_index("quantity")


def cosinor_fits(X: np.ndarray) -> np.ndarray:
    """Period, amplitude and peak time of the best sinusoid beside a parabola, a row a signal."""
    periods, fits = np.arange(18, 32, 0.05), []
    for period in periods:
        angle = 2 * np.pi * HOURS / period
        design = np.column_stack([np.cos(angle), np.sin(angle), np.vander(HOURS / 60 - 1, 3)])
        weights, left = np.linalg.lstsq(design, X.T)[:2]
        peak = np.arctan2(weights[1], weights[0]) / (2 * np.pi) * period
        fits.append([left, 0 * left + period, np.hypot(*weights[:2]), peak])
    return np.array(fits)[np.array(fits)[:, 0].argmin(axis=0), 1:, np.arange(len(X))]


def differences(args: argparse.Namespace) -> None:
    """Welch's test gets its three quantities, adjusted by Holm's method."""
    rng, size = np.random.default_rng(0), max(args.signals, 24)
    header("Change", "Signals a side", "Found", "Welch on cosinor fits", "Covered, worst quantity")
    control = wells(rng, size)
    for name, change in {"none": 0, **CHANGES, "lost": -3.0}.items():
        changes = {"amplitude" if name == "lost" else name: change}
        X = np.vstack([control, wells(rng, size, **changes)])
        if name == "lost":
            X[size:] = 10 * np.exp(-HOURS / 60) + rng.standard_normal(control.shape)
        pool, fits = Pool(X, HOURS), cosinor_fits(X)
        for side in (3, 6, 12):
            ours, theirs, covered = [], [], []
            for _ in range(args.signals):
                chosen = np.append(*(k * size + rng.choice(size, side, False) for k in (0, 1)))
                table = pool.compared(chosen)
                ours.append((table["pvalue"] <= 0.05).any())
                welch = stats.ttest_ind(*fits[chosen].reshape(2, side, 3), equal_var=False)
                theirs.append(3 * welch.pvalue.min() <= 0.05)
                ends, truth = table.reindex(list(USUAL)), [changes.get(k, 0) for k in USUAL]
                covered.append(((ends.low <= truth) & (truth <= ends.high)).where(ends.low.notna()))
            worst = f"{100 * pd.DataFrame(covered).astype(float).mean().min():.1f}"
            row(f"{name} {change or ''}", side, rate(ours), rate(theirs), worst)


def _experiments(args: argparse.Namespace) -> Path | None:
    folder = os.environ.get("SKHFF_DATA")
    return Path(folder, "experiments") if folder and not args.quick else None


def halves(args: argparse.Namespace) -> None:
    header("Random halves of", "Signals a side", "Tables with any difference")
    rng = np.random.default_rng(0)
    for name in ("cyanobacteria", "her1") if (folder := _experiments(args)) else ():
        data = pd.read_csv(folder / f"{name}.csv", index_col=0)
        for group, members in pd.read_csv(folder / f"{name}_layout.csv").groupby("group"):
            pool = Pool(data[members["name"]].to_numpy().T, data.index.to_numpy(float))
            for side in (k for k in (3, 6, 20) if 2 * k <= len(members)):
                splits = [rng.permutation(len(members))[: 2 * side] for _ in range(args.signals)]
                row(group, side, rate((pool.compared(s)["pvalue"] <= 0.05).any() for s in splits))


def cosinor(X: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The p-values of its F test, for all rows at once."""
    angle = 2 * np.pi * times / 24
    basis = np.linalg.qr(np.column_stack([times**0, np.cos(angle), np.sin(angle)]))[0]
    X = X - X.mean(axis=1, keepdims=True)
    explained, dof = ((X @ basis) ** 2).sum(axis=1), times.size - 3
    return stats.f.sf(explained / 2 * dof / ((X**2).sum(axis=1) - explained), 2, dof)


def _ar1(rng: Generator, rows: int, kept: float) -> np.ndarray:
    return lfilter([(1 - kept**2) ** 0.5], [1, -kept], rng.standard_normal((rows, 124)))[:, 100:]


NOISES = {
    "white": lambda rng, rows: _ar1(rng, rows, 0),
    "AR(1), 0.5": lambda rng, rows: _ar1(rng, rows, 0.5),
    "AR(1), 0.8": lambda rng, rows: _ar1(rng, rows, 0.8),
    "random walks": lambda rng, rows: _ar1(rng, rows, 0).cumsum(axis=1),
    "walks in half": lambda rng, rows: np.where(
        rng.random((rows, 1)) < 0.5, *[(x := _ar1(rng, rows, 0)), x.cumsum(axis=1)]
    ),
    "white beside AR(1)": lambda rng, rows: _ar1(rng, rows, 0) + _ar1(rng, rows, 0.8),
}


def genes(rng: Generator, noise: str, rows: int = 2000, spread: float = 0.0) -> np.ndarray:
    """Two cycles in 24 samples; the first tenth have a rhythm of 2.5. Levels vary by `spread`."""
    X = NOISES[noise](rng, rows)
    X[: rows // 10] += 2.5 * np.cos(2 * np.pi * (TIMES / 24 + rng.random((rows // 10, 1))))
    return X * rng.lognormal(0, spread, (rows, 1))


def false_and_found(pvalues: np.ndarray) -> tuple[float, float]:
    called, rhythmic = skhff.adjust_pvalues(pvalues) <= 0.05, pvalues.size // 10
    return called[rhythmic:].sum() / max(called.sum(), 1), called[:rhythmic].mean()


def drift(args: argparse.Namespace) -> None:
    header("Noise", "Levels", "Calls false", "Rhythms found", "Cosinor: false", "Cosinor: found")
    rng = np.random.default_rng(0)
    for noise in NOISES:
        for spread, levels in ((0, "alike"), (0.5, "varied")):
            tables = [genes(rng, noise, spread=spread) for _ in range(1 + args.signals // 20)]
            ours = [false_and_found(skhff.screen(X, time=TIMES, period=24).pvalue) for X in tables]
            theirs = [false_and_found(cosinor(X, TIMES)) for X in tables]
            row(noise, levels, *(f"{100 * x:.1f}" for x in np.hstack([ours, theirs]).mean(axis=0)))


def liver(args: argparse.Namespace) -> None:
    """Halves are alternate samples, in order of time."""
    header("Table", "Calls", "Cosinor", "Shuffled: p ≤ 0.05", "Calls", "Halves: p ≤ 0.05", "Calls")
    rng = np.random.default_rng(0)
    for name in ("liver_two_cycles", "liver_one_cycle") if (folder := _experiments(args)) else ():
        samples = skhff.read_samples(folder / f"{name}.csv")
        X, given = samples.values, {"time": samples.time, "period": 24}
        calls = skhff.screen(X, **given).qvalue, skhff.adjust_pvalues(cosinor(X, samples.time))
        mixed = [skhff.screen(rng.permuted(X, axis=1), **given) for _ in range(20)]
        split = skhff.screen(X, groups=np.arange(X.shape[1]) % 2, **given)
        row(
            name,
            *((q <= 0.05).sum() for q in calls),
            rate(np.ravel([r.pvalue <= 0.05 for r in mixed])),
            np.mean([(r.qvalue <= 0.05).sum() for r in mixed]),
            rate(split.differs_pvalue <= 0.05),
            (split.differs_qvalue <= 0.05).sum(),
        )


def cost(args: argparse.Namespace) -> None:
    header("Rows of 24 samples", "Missing", "Seconds", "Times a cosinor", "Peak memory (MB)")
    rng = np.random.default_rng(0)
    for rows, lost in [(200, 0)] if args.quick else [(20_000, 0), (20_000, 0.1), (200_000, 0)]:
        X = genes(rng, "walks in half", rows)
        holed = np.where(rng.random(X.shape) < lost, np.nan, X)
        plain = min(timeit.repeat(partial(cosinor, X, TIMES), number=1, repeat=3))
        tracemalloc.start()
        start = time.perf_counter()
        skhff.screen(holed, time=TIMES, period=24)
        taken, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(f"{rows:,}", f"{lost:.0%}", f"{taken:.1f}", round(taken / plain), peak // 10**6)


if __name__ == "__main__":
    main(__doc__, differences, halves, drift, liver, cost)
