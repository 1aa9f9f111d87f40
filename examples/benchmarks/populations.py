"""False alarms and power of `population_test`, and the coverage and power of `phase_lag`.

    python examples/benchmarks/populations.py [STUDY ...] [--signals 1000]

`--signals` is the number of plates a case; larger plates get fewer.
"""

import argparse
import resource
import time
from functools import partial

import numpy as np
import plates
from numpy.random import Generator
from scipy.signal import periodogram
from studies import each, header, main, rate, row

import skhff

N, CYCLES = 140, 7
# Wells, cycles, noise, in phase, the share that has the rhythm, and amplitudes.
FAINT = {
    "any phase": (24, CYCLES, plates.white, False, 1, (0.25, 0.3, 0.42)),
    "in AR(1) drift": (24, CYCLES, plates.drift, False, 1, (0.6, 0.75)),
    "in phase": (24, CYCLES, plates.white, True, 1, (0.18, 0.22)),
    "four cycles": (24, 4, plates.white, False, 1, (0.42, 0.6)),
    "half have it": (24, CYCLES, plates.white, False, 0.5, (0.42, 0.5)),
    "8 wells": (8, CYCLES, plates.white, False, 1, (0.42, 0.7)),
    "4 wells": (4, CYCLES, plates.white, False, 1, (0.7, 1.0)),
}


def faint(rng: Generator, case: str, amplitude: float) -> np.ndarray:
    wells, cycles, noise, in_phase, share, _ = FAINT[case]
    waves = plates.waves(rng, wells, N, cycles, in_phase)
    waves[round(share * wells) :] = 0
    return plates.sigmoids(rng, wells, N) + noise(rng, wells, N) + amplitude * waves


def _pvalue(X: np.ndarray, random_state: int) -> float:
    return skhff.population_test(X, random_state=random_state).pvalue


def _of_the_mean(X: np.ndarray, random_state: int) -> float:
    return skhff.hff_test(X.mean(axis=0), random_state=random_state).pvalue


def _averaged_periodogram(X: np.ndarray) -> float:
    """Of the wells less polynomial trends: its highest bin from 5 cycles on, over those above."""
    powers = np.polynomial.legendre.legvander(np.linspace(-1, 1, X.shape[1]), 9)
    power = periodogram(X - X @ np.linalg.pinv(powers).T @ powers.T)[1].mean(axis=0)[5:-1]
    return max(power[k] / np.median(power[k + 1 : k + 9]) for k in range(power.size - 4))


def power(args: argparse.Namespace) -> None:
    """The periodogram's bar is set on blanks of the very same kind, which no user has."""
    rng = np.random.default_rng(0)
    header("case", "amplitude", "population_test", "mean curve", "averaged periodogram")
    for case, (*_, amplitudes) in FAINT.items():
        blanks = [_averaged_periodogram(faint(rng, case, 0)) for _ in range(5 * args.signals)]
        for amplitude in amplitudes[: 1 if args.quick else None]:
            drawn = [faint(rng, case, amplitude) for _ in range(args.signals)]
            peaks = np.array([_averaged_periodogram(X) for X in drawn]) > np.quantile(blanks, 0.95)
            ours, mean = (rate(each(test, drawn) <= 0.05) for test in (_pvalue, _of_the_mean))
            row(case, amplitude, ours, mean, rate(peaks))


def level(args: argparse.Namespace) -> None:
    """The periodogram, of 24 wells, has the bar that holds for sigmoids in white noise."""
    rng, sizes = np.random.default_rng(1), (4,) if args.quick else (4, 24, 100)
    blanks = [_averaged_periodogram(faint(rng, "any phase", 0)) for _ in range(5 * args.signals)]
    header("no shared rhythm", *(f"{wells} wells" for wells in sizes), "averaged periodogram")
    for name, plate in plates.NULLS.items():
        cells = []
        for wells in sizes:
            count = max(args.signals * 4 // max(wells // 2, 4), 1)
            calls = each(_pvalue, [plate(rng, wells, N) for _ in range(count)]) <= 0.05
            cells.append(f"{calls.sum()} of {count}")
        peaks = np.array([_averaged_periodogram(plate(rng, 24, N)) for _ in range(args.signals)])
        row(name, *cells, "-" if np.isnan(peaks).any() else rate(peaks > np.quantile(blanks, 0.95)))


def _lag(pair: np.ndarray, random_state: int) -> tuple[float, ...]:
    result = skhff.phase_lag(*pair, random_state=random_state)
    return *result.confidence_interval("lag"), result.pvalue, "not steady" in result.summary()


def lags(args: argparse.Namespace) -> None:
    rng = np.random.default_rng(2)
    header("pairs", "covered", "median width", "called unsteady", "found", "false")
    for count in (1, 4, 10):
        draw, runs = partial(plates.pairs, rng, count, 3.0), max(args.signals * 4 // count, 1)
        low, high, tied, unsteady = each(_lag, [draw() for _ in range(runs)]).T
        apart = each(_lag, [draw(tied=False) for _ in range(runs * (count > 1))]).reshape(-1, 4)
        calls = (rate(p <= 0.05) if count > 1 else "-" for p in (tied, apart[:, 2]))
        row(
            count,
            rate((low < 3) & (high > 3)),
            f"{np.nanmedian(high - low):.2f}",
            rate(unsteady),
            *calls,
        )


def cost(args: argparse.Namespace) -> None:
    """Of `--signals` signals of 500 samples, against testing and tracking each of them."""
    rng, count = np.random.default_rng(3), 2 * max(args.signals // 2, 2)
    X = plates.waves(rng, count, 500, 20) + plates.white(rng, count, 500)
    jobs = {
        "population_test": partial(skhff.population_test, random_state=0),
        "phase_lag": lambda X: skhff.phase_lag(*np.split(X, 2), random_state=0),
        "test and track": lambda X: [r.rhythm.track for r in skhff.HFFeatureTest().fit(X).results_],
    }
    header("job", "seconds", "peak memory so far, MB")
    for name, job in jobs.items():
        job(X[:4])
        start = time.perf_counter()
        job(X)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        row(name, f"{time.perf_counter() - start:.1f}", peak)


if __name__ == "__main__":
    main(__doc__, power, level, lags, cost)
