"""False alarms and power of both tests, as Markdown tables.

    python examples/benchmarks/calibration.py [STUDY ...] [--signals 1000] [--quick]

Every option of the tests is at its default but two, which only shorten the simulation: it stops
sequentially, and the burst test draws 199 replicates. Neither changes a valid test's level.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from cases import CASES, Signal, any_trend, plus, white
from joblib import Parallel, delayed
from scipy.signal import lombscargle
from scipy.stats import binomtest

import skhff
from skhff.datasets import make_lennard_jones

C_A = 0.05
Test = Callable[[Signal, int], float]


def spectral(y: Signal, seed: int, **options: object) -> skhff.HFFResult:
    return skhff.hff_test(y, missing="interpolate", sequential=True, random_state=seed, **options)


def bursts(y: Signal, seed: int, **options: object) -> skhff.BurstResult:
    return skhff.find_bursts(
        y, missing="interpolate", sequential=True, n_simulations=199, random_state=seed, **options
    )


def p_spectral(y: Signal, seed: int, **options: object) -> float:
    return spectral(y, seed, **options).pvalue


def p_bursts(y: Signal, seed: int) -> float:
    return bursts(y, seed).pvalue


def p_detrended(y: Signal, seed: int, lam: float | str = "auto") -> float:
    return p_spectral(y - skhff.l1_trend(y, lam), seed)


def grid(y: Signal) -> dict[str, list[float]]:
    return {"m": [0, 1, 2, 4, 8], "lam": list(y.size**2 * np.geomspace(1e-5, 0.1, 5))}


def search(y: Signal, seed: int, sequential: bool = True) -> skhff.HFFeatureSearch:
    test = skhff.HFFeatureTest(sequential=sequential, n_simulations=199, random_state=seed)
    return skhff.HFFeatureSearch(test, grid(y)).fit(y[None])


def p_search(y: Signal, seed: int) -> float:
    return search(y, seed).pvalue_[0]


def p_best_of_grid(y: Signal, seed: int) -> float:
    return np.min(search(y, seed, sequential=False).candidates_["uncorrected_pvalue"])


def p_paper(y: Signal, seed: int) -> float:
    return skhff.hff_test(y, method="paper", n_simulations=199, random_state=seed).pvalue


def p_slow(y: Signal, seed: int) -> float:
    return p_spectral(y, seed, min_frequency=3 / y.size)


def repeat(function: Callable[[int], object], count: int) -> np.ndarray:
    def quietly(index: int) -> object:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", skhff.AssumptionWarning)
            return function(index)

    return np.array(Parallel(-1)(delayed(quietly)(index) for index in range(count)))


def rate(hits: np.ndarray) -> str:
    """A percentage with its 95% Wilson interval."""
    low, high = binomtest(int(hits.sum()), hits.size).proportion_ci(method="wilson")
    return f"{100 * hits.mean():.1f} ({100 * low:.1f}-{100 * high:.1f})"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: object) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def level_table(cases: dict[str, tuple[Callable, Test]], lengths: list[int], count: int) -> None:
    header("Case", *(f"n = {n:,}, {alpha}" for n in lengths for alpha in (0.05, 0.01)))
    for number, (name, (make, test)) in enumerate(cases.items()):
        cells = []
        for n in lengths:
            pvalues = repeat(partial(_pvalue, make, test, number, n), count)
            cells += [rate(pvalues <= 0.05), rate(pvalues <= 0.01)]
        row(name, *cells)


def _pvalue(make: Callable, test: Test, number: int, n: int, index: int) -> float:
    return test(make(np.random.default_rng([number, n, index]), n), index)


def level(args: argparse.Namespace) -> None:
    level_table({k: (v, p_spectral) for k, v in CASES.items()}, args.lengths, args.signals)


def burst_level(args: argparse.Namespace) -> None:
    level_table({k: (v, p_bursts) for k, v in CASES.items()}, args.lengths, args.signals)


def variants(args: argparse.Namespace) -> None:
    flat, trend = CASES["flat, white"], plus(any_trend, white)
    smoothed = partial(_smoothed, width=30)
    cases = {
        "`HFFeatureSearch`, flat, white": (flat, p_search),
        "`HFFeatureSearch`, any trend, white": (trend, p_search),
        "`HFFeatureSearch`, growing white": (CASES["growing white"], p_search),
        "best p-value of the same grid, flat, white": (flat, p_best_of_grid),
        "detrend then test, any trend, white": (trend, p_detrended),
        "detrend with lam = 10 then test": (trend, partial(p_detrended, lam=10.0)),
        "detrend then test, random walk": (CASES["random walk"], p_detrended),
        "`band=(0.2, 0.25)`, any trend, white": (trend, partial(p_spectral, band=(0.2, 0.25))),
        '`noise="white"`, any trend, white': (trend, partial(p_spectral, noise="white")),
        "`min_frequency` of 3 cycles, random walk": (CASES["random walk"], p_slow),
        "`min_frequency` of 3 cycles, sigmoid, white": (CASES["sigmoid, white"], p_slow),
        '`method="paper"`, any trend, white': (trend, p_paper),
        "outside the null: 5-point moving average": (_smoothed, p_spectral),
        "outside the null: the same, `find_bursts`": (_smoothed, p_bursts),
        "outside the null: band-passed noise": (_band_passed, p_spectral),
        "outside the null: 30-point moving average": (smoothed, p_spectral),
        "the same, `band=(0, 1 / 30)`": (smoothed, partial(p_spectral, band=(0, 1 / 30))),
    }
    level_table(cases, args.lengths[:2], args.signals)


def _smoothed(rng: np.random.Generator, n: int, width: int = 5) -> Signal:
    return np.convolve(white(rng, n + width - 1), np.ones(width), "valid")


def _band_passed(rng: np.random.Generator, n: int) -> Signal:
    shape = 0.2 + np.exp(-(((np.fft.rfftfreq(n) - 0.15) / 0.03) ** 2))
    return np.fft.irfft(np.fft.rfft(white(rng, n)) * shape, n)


def lomb_scargle(y: Signal) -> tuple[float, float]:
    """The top of the periodogram after l1 detrending, in cycles a record, and its usual p-value.

    lam is the paper's 31: it takes out the trend's kink and leaves the burst, which suits this
    method best. On even samples at the Fourier frequencies, Lomb-Scargle is the periodogram.
    """
    residual = y - skhff.l1_trend(y, 31)
    k = 6 + np.argmax(np.abs(np.fft.rfft(residual)[6:]))
    top = lombscargle(np.arange(y.size), residual, np.array([2 * np.pi * k / y.size])).item()
    return k, 1 - (1 - np.exp(-top / residual.var())) ** (y.size // 2)


def _verdicts(n: int, sigma: float, amplitude: float, index: int) -> list[bool]:
    """Whether each method finds the burst within 10% of its frequency; or anything, without one."""
    data = make_lennard_jones(n, sigma=sigma, amplitude=amplitude, random_state=[1, index])
    ours = spectral(data.y, index, fs=data.fs)
    published = {"method": "paper", "n_simulations": 199, "fs": data.fs, "random_state": index}
    papers = [skhff.hff_test(data.y, m=m, **published) for m in ("auto", 3)]
    k, pvalue = lomb_scargle(data.y)
    found = [
        [(ours.pvalue, ours.frequency)],
        [(burst.pvalue, burst.frequency) for burst in bursts(data.y, index, fs=data.fs).bursts],
        *([(paper.pvalue, paper.frequency)] for paper in papers),
        [(pvalue, k * data.fs / n)],
    ]
    return [any(p <= 0.05 and (not amplitude or abs(f - 10) <= 1) for p, f in m) for m in found]


def power(args: argparse.Namespace) -> None:
    header("sigma", "`hff_test`", "`find_bursts`", "Paper", "Paper, m = 3", "Lomb-Scargle")
    for ratio, amplitude in [(1, 0), *((r, C_A) for r in (0.1, 0.5, 1, 2, 3, 4, 5))]:
        verdicts = partial(_verdicts, args.lengths[-1], ratio * C_A, amplitude)
        hits = repeat(verdicts, max(2, args.signals // 5))
        row(f"{ratio} c_a" + ("" if amplitude else ", no burst"), *map(rate, hits.T))


def _located(n: int, sigma: float, index: int) -> list[bool]:
    data = make_lennard_jones(n, sigma=sigma, random_state=[2, index])
    (start, stop), found = data.interval, bursts(data.y, index, fs=data.fs).bursts
    near = [burst for burst in found if abs(burst.frequency - 10) <= 1]
    if not near:
        return [False] * 5
    burst = max(near, key=lambda burst: burst.amplitude)
    shared = min(burst.stop, stop) - max(burst.start, start)
    overlap = shared / (max(burst.stop, stop) - min(burst.start, start))
    errors = abs(burst.frequency / 10 - 1), abs(burst.amplitude / C_A - 1)
    return [True, len(found) == 1, errors[0] <= 0.02, errors[1] <= 0.2, overlap >= 0.6]


def location(args: argparse.Namespace) -> None:
    header("n", "sigma", "Found", "One row", "Frequency ±2%", "Amplitude ±20%", "Overlap ≥ 0.6")
    n = args.lengths[-1]
    for length, ratio in [(n, 1), (n, 3), (10 * n, 10)]:
        hits = repeat(partial(_located, length, ratio * C_A), max(2, args.signals // 5))
        row(f"{length:,}", f"{ratio} c_a", *map(rate, hits.T))


def _tone_found(case: str, n: int, index: int) -> list[bool]:
    """A steady tone of 20 to 50 cycles, as high as the noise's sigma."""
    rng = np.random.default_rng([3, n, index])
    phase = rng.uniform(20, 50) * np.arange(n) / n + rng.random()
    y = CASES[case](rng, n) + np.sin(2 * np.pi * phase)
    return [test(y, index) <= 0.05 for test in (p_spectral, p_bursts)]


def obstacles(args: argparse.Namespace) -> None:
    lengths, tests = args.lengths[:2], ("`hff_test`", "`find_bursts`")
    header("Case", *(f"n = {n:,}, {test}" for n in lengths for test in tests))
    for case in ("flat, white", "decay, white", "Lennard-Jones, white", "jumps, white", "outliers"):
        hits = [repeat(partial(_tone_found, case, n), max(2, args.signals // 5)) for n in lengths]
        row(case, *map(rate, np.hstack(hits).T))


STUDIES = {f.__name__: f for f in (level, burst_level, variants, power, location, obstacles)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)}; all if none")
    parser.add_argument("--signals", type=int, default=1000, help="a fifth as many for power")
    parser.add_argument("--lengths", type=int, nargs="+", default=[256, 2048, 10_000])
    parser.add_argument("--quick", action="store_true", help="only check that it runs")
    arguments = parser.parse_args()
    if arguments.quick:
        arguments.signals, arguments.lengths = 2, [256]
    for study in arguments.studies or STUDIES:
        print(f"\n## {study}\n")
        STUDIES[study](arguments)
