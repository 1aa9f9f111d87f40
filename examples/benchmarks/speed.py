"""Speed as ratios within one run, and memory, as a Markdown table.

    python examples/benchmarks/speed.py [--quick]

Each time is the best of a few runs; the gain from two cores is the median of five pairs of runs.
--quick shrinks everything, only to check that it runs.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import timeit
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

import skhff
from skhff.datasets import make_batch, make_lennard_jones

QUICK = "--quick" in sys.argv
SHRINK = 50 if QUICK else 1
N = 1999 // SHRINK


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    return min(timeit.repeat(work, number=1, repeat=1 if QUICK else repeats))


def row(work: str, result: str, target: str = "") -> None:
    print(f"| {work} | {result} | {target} |", flush=True)


def signal(n: int) -> np.ndarray:
    return make_lennard_jones(n // SHRINK, random_state=0).y


def normals(n: int, count: int) -> float:
    rng = np.random.default_rng(0)
    return seconds(lambda: [rng.standard_normal(n).size for _ in range(100)]) * count / 100


def plate(rows: int = 96) -> np.ndarray:
    return make_batch(max(4, rows // SHRINK), 1000, amplitude=0, random_state=0)[0]


def single(y: np.ndarray, count: int = N, **options: object) -> float:
    return seconds(partial(skhff.hff_test, y, n_simulations=count, random_state=0, **options))


def batch(X: np.ndarray, **options: object) -> float:
    test = skhff.HFFeatureTest(n_simulations=N, random_state=0, **options)
    return seconds(partial(test.fit, X), 3)


def replicates() -> None:
    y, noise = signal(32_768), make_lennard_jones(32_768 // SHRINK, amplitude=0, random_state=0).y
    for name, options, target in [
        ("fixed m", {"m": 3}, "≤ 1.3"),
        ('fixed m, `method="paper"`', {"m": 3, "method": "paper"}, "≤ 1.3"),
        ("all defaults", {}, "≤ 3"),
    ]:
        ratio = single(y, **options) / normals(y.size, N)
        row(f"One replicate, {name}", f"{ratio:.2f} × `standard_normal(n)`", target)
    scan = seconds(partial(skhff.find_bursts, noise, n_simulations=N // 4, random_state=0), 3)
    ratio = scan / normals(y.size, N // 4)
    row("One replicate, `find_bursts`", f"{ratio:.1f} × `standard_normal(n)`", "≤ 15")
    job = seconds(partial(skhff.hff_test, y, method="paper", n_simulations=10 * N + 10), 1)
    row('The paper\'s job: N = 20,000, `method="paper"`', f"{job:.1f} s")


def two_cores(X: np.ndarray, count: int) -> str:
    """One worker and two take turns, so that a drift in the machine's speed hits both."""
    tests = [skhff.HFFeatureTest(n_simulations=count, random_state=0, n_jobs=j) for j in (1, 2)]
    times = np.array([[seconds(partial(t.fit, X), 1) for t in tests] for _ in range(5)])
    low, middle, high = np.quantile(times[:, 0] / times[:, 1], [0, 0.5, 1])
    return f"{middle:.2f} × faster ({low:.2f} to {high:.2f})"


def batches() -> None:
    X = plate()
    row("Two cores, one long signal", two_cores(signal(32_768)[None], 4 * N), "≥ 1.7")
    row("Two cores, a 96 × 1,000 plate", two_cores(X, N), "≥ 1.7")
    whole = batch(X)
    row("That plate, one core", f"{whole / normals(1000, N * len(X)):.2f} × its normals", "≤ 4")
    row("That plate, `sequential=True`", f"{whole / batch(X, sequential=True):.1f} × faster", "≥ 5")
    grid = {"m": [0, 1, 2, 4, 8], "lam": list(np.geomspace(1e2, 1e6, 5))}
    for n in (1000 * SHRINK, 32_768):
        search = skhff.HFFeatureSearch(skhff.HFFeatureTest(n_simulations=N, random_state=0), grid)
        ratio = seconds(partial(search.fit, signal(n)[None]), 3) / single(signal(n))
        row(f"A 5 × 5 search, n = {n:,}", f"{ratio:.1f} single tests", "≤ 8")
    for name, ratio in [
        ("length", single(signal(100_000)) / single(signal(10_000))),
        ("replicates", single(signal(10_000), 10 * N) / single(signal(10_000))),
        ("rows", batch(plate(100)) / batch(plate(10))),
    ]:
        row(f"Ten times the {name}", f"{ratio:.1f} × the time", "≤ 13")
    size = len(pickle.dumps(skhff.HFFeatureTest(n_simulations=N).fit(X))) / len(X)
    row("A fitted plate", f"{size / 1e3:.0f} kB a row")


def trends() -> None:
    for n in (32_768, 100_000):
        y = signal(n)
        lam = skhff.L1TrendFilter().fit(y[None]).lam_[0]
        times, costs = [], []
        for solver in ("banded", "cvxpy"):
            times.append(seconds(partial(skhff.l1_trend, y, "auto", solver=solver), 2))
            x = skhff.l1_trend(y, lam, solver=solver)
            costs.append(0.5 * ((y - x) ** 2).sum() + lam * np.abs(np.diff(x, 2)).sum())
        result = f"{times[1] / times[0]:.0f} × faster; objective {costs[0] / costs[1]:.7f} × theirs"
        row(f"l1 trend against cvxpy, n = {n:,}", result, "≥ 25")
    for lam in (1e-3, 1.0, 1e4, "auto"):
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # a solver that does not converge warns
            long, short = (
                seconds(partial(skhff.l1_trend, signal(n), lam), 2) for n in (10**6, 10**5)
            )
        result = f"{long:.2f} s, {long / short:.0f} × the time at 100,000"
        row(f"l1 trend, n = 1,000,000, lam = {lam}", result, "converges")


def in_new_process(code: str, **environment: str) -> float:
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, env=os.environ | environment))


def start_and_memory() -> None:
    timed = "import time; t = time.time(); import skhff; {}; print(time.time() - t)"
    data = "skhff.datasets.make_lennard_jones({}, random_state=0).y"
    row("`import skhff`", f"{in_new_process(timed.format('pass')):.3f} s")
    for function in ("hff_test", "find_bursts"):
        code = timed.format(f"skhff.{function}({data.format(1000)})")
        with tempfile.TemporaryDirectory() as empty:
            cache = {} if QUICK else {"NUMBA_CACHE_DIR": empty}
            cold, warm = (in_new_process(code, **cache) for _ in range(2))
        row(f"Import and first `{function}`, n = 1,000", f"{cold:.1f} s cold, {warm:.1f} s warm")
    if sys.platform != "linux":
        return
    peak = "print(next(s for s in open('/proc/self/status') if 'VmHWM' in s).split()[1])"
    for function, n, count, target in [
        ("hff_test", 10**6, N, "< 600"),
        ("find_bursts", 32_768, N // 10, ""),
        ("find_bursts", 32_768, N, "no growth"),
    ]:
        call = f"skhff.{function}({data.format(n // SHRINK)}, n_simulations={count})"
        used = in_new_process(f"import skhff; {call}; {peak}") * 1024 / 1e6
        row(f"Peak memory, `{function}`, n = {n:,}, N = {count:,}", f"{used:.0f} MB", target)


if __name__ == "__main__":
    warnings.simplefilter("ignore", skhff.AssumptionWarning)
    print("| Work | Measured | Target |\n| --- | --- | --- |")
    for part in (replicates, batches, trends, start_and_memory):
        part()
