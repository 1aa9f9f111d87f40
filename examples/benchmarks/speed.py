"""Speed as ratios within one run, and memory, as a Markdown table.

    python examples/benchmarks/speed.py [PART ...] [--quick]

Each time is the best of a few runs; the gain from two workers is the median of three pairs of runs.
--quick shrinks everything, only to check that it runs.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import timeit
import tracemalloc
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from astropy.timeseries import LombScargle
from tracking import drifting
from uneven import NIGHTLY, nights

import skhff
from skhff.datasets import make_batch, make_lennard_jones

QUICK = "--quick" in sys.argv
SHRINK = 50 if QUICK else 1
N = 1999 // SHRINK


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    return min(timeit.repeat(work, number=1, repeat=1 if QUICK else repeats))


def row(work: str, result: str) -> None:
    print(f"| {work} | {result} |", flush=True)


def signal(n: int) -> np.ndarray:
    return make_lennard_jones(n // SHRINK, random_state=0).y


def normals(n: int, count: int) -> float:
    rng = np.random.default_rng(0)
    return seconds(lambda: [rng.standard_normal(n).size for _ in range(100)]) * count / 100


def plate(rows: int = 96) -> np.ndarray:
    return make_batch(max(4, rows // SHRINK), 1000, amplitude=0, random_state=0)[0]


def short_rows() -> np.ndarray:
    return np.random.default_rng(0).standard_normal((max(4, 3000 // SHRINK**2), 48))


def single(y: np.ndarray, count: int = N, **options: object) -> float:
    return seconds(partial(skhff.hff_test, y, n_simulations=count, random_state=0, **options))


def batch(X: np.ndarray, **options: object) -> float:
    test = skhff.HFFeatureTest(n_simulations=N, random_state=0, **options)
    return seconds(partial(test.fit, X), 2)


def replicates() -> None:
    y, noise = signal(32_768), make_lennard_jones(32_768 // SHRINK, amplitude=0, random_state=0).y
    for name, test in [
        ('fixed m, `method="paper"`', partial(skhff.hff_test, y, m=3, method="paper")),
        ("all defaults", partial(skhff.hff_test, y)),
        ("`find_bursts`", partial(skhff.find_bursts, noise)),
    ]:
        whole, fit = (seconds(partial(test, n_simulations=k, random_state=0)) for k in (N, 1))
        unit = normals(y.size, N)
        costs = f"{(whole - fit) / unit:.2f} × its normals; {whole / unit:.2f} × with the fit"
        row(f"One simulation, {name}", costs)
    job = seconds(partial(skhff.hff_test, y, method="paper", n_simulations=10 * N + 10), 1)
    row('The paper\'s job: N = 20,000, `method="paper"`', f"{job:.1f} s")


def gain(alone: Callable[[], object], together: Callable[[], object]) -> float:
    """One worker and two take turns, so that a drift in the machine's speed hits both."""
    together()  # starts any processes
    return float(np.median([seconds(alone, 1) / seconds(together, 1) for _ in range(3)]))


def two_workers() -> None:
    def arithmetic(_: object = None) -> None:
        values = np.full(20_000, 0.5)
        for _ in range(2000 // SHRINK):
            np.sin(values, out=values)

    with ThreadPoolExecutor(2) as pool:
        most = gain(lambda: [arithmetic(), arithmetic()], lambda: list(pool.map(arithmetic, "ab")))
    row("Two threads on pure arithmetic", f"{most:.2f} × faster")
    for name, X, count in [
        ("one long signal", signal(32_768)[None], 8 * N),
        ("a plate", plate(), N),
        ("3,000 rows of 48", short_rows(), N),
    ]:
        tests = [skhff.HFFeatureTest(n_simulations=count, random_state=0, n_jobs=j) for j in (1, 2)]
        row(
            f"Two workers, {name}",
            f"{gain(*(partial(t.fit, X) for t in tests)):.2f} × faster",
        )


def batches() -> None:
    X = plate()
    whole = batch(X)
    row(
        "A 96 × 1,000 plate",
        f"{whole:.1f} s, {whole / normals(1000, N * len(X)):.2f} × its normals",
    )
    row(
        "A fitted plate",
        f"{len(pickle.dumps(skhff.HFFeatureTest().fit(X))) / len(X) / 1e3:.0f} kB a row",
    )
    grid = {"m": [0, 1, 2, 4, 8], "lam": list(np.geomspace(1e2, 1e6, 5))}
    search = skhff.HFFeatureSearch(skhff.HFFeatureTest(n_simulations=N, random_state=0), grid)
    ratio = seconds(partial(search.fit, signal(32_768)[None]), 2) / single(signal(32_768))
    row("A 5 × 5 search", f"{ratio:.1f} single tests")


def screens() -> None:
    rng, t = np.random.default_rng(0), np.arange(48.0)
    X = short_rows()

    def loop() -> None:
        for y in X:
            model = LombScargle(t, y)
            power = model.autopower(maximum_frequency=0.5)[1]  # as far as our own search goes
            model.false_alarm_probability(power.max(), maximum_frequency=0.5)

    holed = np.where(rng.random(X.shape) < 0.05, np.nan, X)
    for name, rows, options in [
        ("3,000 featureless rows of 48", X, {}),
        ("The same at `period=24`", X, {"period": 24}),
        ("The same with 5% missing", holed, {"missing": "interpolate"}),
    ]:
        took, rival = batch(rows, **options), seconds(loop, 2)
        row(name, f"{took:.1f} s, {took / rival:.1f} × a loop of astropy's Lomb-Scargle")


def tracks() -> None:
    def follow(n: int) -> object:
        t = np.arange(n // SHRINK + 500)
        y = 3 * np.sin(t / 8 + 4 * np.sin(t / 700)) + np.random.default_rng(0).normal(size=t.size)
        return skhff.hff_test(y, n_simulations=19).rhythm.track

    short, long = ([f(partial(follow, n)) for f in (seconds, allocated)] for n in (20_000, 200_000))
    growth = "{:.1f} × the time, {:.1f} × the memory".format(*np.divide(long, short))
    row("A wandering rhythm with its track, 200,000 samples over 20,000", growth)


def beside_pyboat() -> None:
    """Its detrending, its spectrum at 100 periods and its ridge. Needs ``pip install pyboat``."""
    if not find_spec("pyboat"):
        return
    from pyboat import WAnalyzer

    def rival(X: np.ndarray) -> None:
        wavelets = WAnalyzer(np.linspace(12, 48, 100), 1)
        for y in X:
            wavelets.compute_spectrum(wavelets.sinc_detrend(y, 60), do_plot=False)
            wavelets.get_maxRidge()

    def ours(X: np.ndarray) -> list:
        return [r.rhythm.track for r in skhff.HFFeatureTest(random_state=0).fit(X).results_]

    rng, t, count = np.random.default_rng(0), np.arange(240), 200 // SHRINK
    steady = 3 * np.cos(2 * np.pi * (t / 24 + rng.random((count, 1)))) * np.exp(-t / 300)
    for name, X in {
        "damped": steady + 10 * np.exp(-t / 80) + rng.normal(size=steady.shape),
        "drifting": np.array([drifting(rng).y for _ in range(count)]),
    }.items():
        ratio = seconds(partial(ours, X)) / seconds(partial(rival, X))
        row(f"Test and track, 200 {name} rows of 240 samples", f"{ratio:.1f} × pyBOAT")


def uneven_time() -> None:
    rng, count = np.random.default_rng(0), 200 // SHRINK
    t = nights(rng)
    y = np.sin(11 * t) + 0.1 * rng.standard_normal(t.size)
    limits = {"minimum_frequency": NIGHTLY[0], "maximum_frequency": NIGHTLY[1]}
    bootstrap = partial(
        LombScargle(t, y).false_alarm_probability, 0.5, method="bootstrap", **limits
    )
    rival = seconds(partial(bootstrap, method_kwds={"n_bootstraps": count}), 1)
    ratio = single(y, count, time=t, band=NIGHTLY) / rival
    row("A star, N = 200", f"{ratio:.3f} × astropy's bootstrap")
    times, peaks = [], []
    for n in (10_000 // SHRINK, 100_000 // SHRINK):
        test = partial(
            skhff.hff_test, rng.standard_normal(n), time=rng.random(n), n_simulations=count
        )
        times.append(seconds(test, 1))
        peaks.append(allocated(test))
    growth = f"{times[1] / times[0]:.1f} × the time, {peaks[1] / peaks[0]:.1f} × the memory"
    row("100,000 uneven samples over 10,000, N = 200", growth)


def allocated(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def reading() -> None:
    rng, n = np.random.default_rng(0), 10**6 // SHRINK
    with tempfile.TemporaryDirectory() as folder:
        path, y = os.path.join(folder, "in.csv"), rng.standard_normal(n).round(5)
        for name, time in [
            ("A CSV of a million rows", np.arange(n) / 100),
            ("The same with dates", pd.date_range("2020", periods=n, freq="s")),
        ]:
            pd.DataFrame({"time": time, "y": y}).to_csv(path, index=False)
            ours = partial(skhff.read_signals, path)
            theirs = partial(pd.read_csv, path, parse_dates=["time"] * (time.dtype.kind == "M"))
            ratios = seconds(ours) / seconds(theirs), allocated(ours) / allocated(theirs)
            row(
                name,
                "{:.1f} × the time of `read_csv`; {:.1f} × its allocations".format(*ratios),
            )
        genes = pd.DataFrame(rng.standard_normal((20_000 // SHRINK, 48)).round(3)).add_prefix("CT")
        genes.add_prefix("gene", axis=0).to_csv(path)
        row("A table of 20,000 genes", f"{seconds(partial(skhff.read_signals, path), 1):.1f} s")


def trends() -> None:
    y = signal(32_768)
    ours, theirs = (
        seconds(partial(skhff.l1_trend, y, "auto", solver=s), 1) for s in ("banded", "cvxpy")
    )
    row("l1 trend against cvxpy", f"{theirs / ours:.0f} × faster")
    long, short = (seconds(partial(skhff.l1_trend, signal(n), "auto"), 2) for n in (10**6, 10**5))
    row("l1 trend, n = 1,000,000", f"{long:.2f} s, {long / short:.0f} × the time at 100,000")


def in_new_process(code: str, **environment: str) -> float:
    command = [sys.executable, "-W", "ignore", "-c", code]
    return float(subprocess.check_output(command, env=os.environ | environment))


def start() -> None:
    timed = "import time; t = time.time(); import skhff; {}; print(time.time() - t)"
    data = "skhff.datasets.make_lennard_jones({}, random_state=0).y"
    row("`import skhff`", f"{in_new_process(timed.format('pass')):.3f} s")
    tone = "skhff.datasets.make_sine_on_decay(sigma=0.1, random_state=0).y"
    for name, call in [
        ("`hff_test`, n = 1,000", f"hff_test({data.format(1000)})"),
        ("`hff_test` of a clear rhythm on a decay", f"hff_test({tone})"),
        ("`find_bursts`, n = 1,000", f"find_bursts({data.format(1000)})"),
    ]:
        with tempfile.TemporaryDirectory() as empty:
            cache = {} if QUICK else {"NUMBA_CACHE_DIR": empty}
            code = timed.format(f"skhff.{call}")
            cold, warm = in_new_process(code, **cache), in_new_process(code)
        row(f"Import and first {name}", f"{cold:.1f} s cold, {warm:.1f} s warm")


def memory() -> None:
    data = "skhff.datasets.make_lennard_jones({}, random_state=0).y"
    if sys.platform != "linux":
        return
    peak = "print(next(s for s in open('/proc/self/status') if 'VmHWM' in s).split()[1])"
    call = f"hff_test({data.format(10**6 // SHRINK)}, n_simulations={N})"
    used = in_new_process(f"import skhff; skhff.{call}; {peak}") * 1024 / 1e6
    row("Peak memory, n = 1,000,000", f"{used:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", skhff.AssumptionWarning)
    print("| Work | Measured |\n| --- | --- |")
    wanted = [name for name in sys.argv[1:] if name != "--quick"]
    for part in (
        replicates,
        batches,
        screens,
        tracks,
        beside_pyboat,
        uneven_time,
        two_workers,
        reading,
        trends,
        start,
        memory,
    ):
        if not wanted or part.__name__ in wanted:
            part()
