"""False alarms and power on even samples, as Markdown tables.

    python examples/benchmarks/calibration.py [STUDY ...] [--signals 1000] [--lengths N ...]

Options are at their defaults, but for the number of simulations and sequential stopping, neither
of which changes a valid test's level.
"""

import argparse
from functools import partial

import numpy as np
from cases import CASES, SMOOTHED, Case, Signal, any_trend, plus, white
from processes import PROCESSES
from rhythms import RHYTHMS, tone
from scipy.signal import savgol_filter
from sklearn.preprocessing import FunctionTransformer
from studies import (
    draw,
    each,
    header,
    levels,
    lomb_scargle,
    main,
    only_pvalues,
    pvalues,
    rate,
    rate_with_interval,
    row,
    tested,
)
from unseen import UNSEEN

import skhff
from skhff.datasets import make_lennard_jones
from skhff.detect.slow.bayes_factor import weigh_slow
from skhff.detect.slow.table import null_evidence
from skhff.signal.record import even_clock

C_A = 0.05
QUICK = {"missing": "interpolate", "sequential": True, "n_simulations": 199}


def p_test(y: Signal, seed: int, **options: object) -> float:
    return skhff.hff_test(y, random_state=seed, **QUICK | options).pvalue


def p_bursts(y: Signal, seed: int) -> float:
    return skhff.find_bursts(y, random_state=seed, **QUICK).pvalue


def p_detrended(y: Signal, seed: int, lam: float | str = "auto") -> float:
    return p_test(y - skhff.l1_trend(y, lam), seed)


def p_search(y: Signal, seed: int) -> float:
    grid = {"m": [0, 1, 2, 4, 8], "lam": ["auto", *y.size**2 * np.geomspace(1e-5, 0.1, 2)]}
    return (
        skhff.HFFeatureSearch(skhff.HFFeatureTest(random_state=seed, **QUICK), grid)
        .fit([y])
        .pvalue_[0]
    )


def smoother(order: int) -> FunctionTransformer:
    return FunctionTransformer(partial(savgol_filter, window_length=21, polyorder=order))


def level(args: argparse.Namespace) -> None:
    """Lomb-Scargle gets the signals of the middle length."""
    middle = args.lengths[len(args.lengths) // 2]
    header("Case", *(f"n = {n:,}" for n in args.lengths), f"Lomb-Scargle, n = {middle:,}")
    for name, make in (CASES | SMOOTHED).items():
        rival = each(
            lambda y, _: lomb_scargle(y)[0], draw(make, name, args.signals // 25 + 1, middle)
        )
        row(name, *_by_length(args, name, make), rate(rival <= 0.05))


def _by_length(args: argparse.Namespace, name: str, make: Case) -> list[str]:
    """Records of over 1,000 samples get a quarter as many signals, and of over 5,000 a tenth."""
    counts = {
        n: -(-args.signals // (10 if n > 5000 else 4 if n > 1000 else 1)) for n in args.lengths
    }
    return [levels(only_pvalues(draw(make, name, count, n))) for n, count in counts.items()]


def unseen(args: argparse.Namespace) -> None:
    """Models of real processes, which the simulator does not draw."""
    header("Process", *(f"n = {n:,}" for n in args.lengths))
    for name, make in UNSEEN.items():
        row(name, *_by_length(args, name, make))


def seen(args: argparse.Namespace) -> None:
    """The same for the models that were in view while the simulator grew."""
    header("Process", *(f"n = {n:,}" for n in args.lengths))
    for name, make in PROCESSES.items():
        row(name, *_by_length(args, name, make))


def _slow_evidence(name: str, n: int, count: int, part: int) -> list[float]:
    rng, clock = np.random.default_rng([*name.encode(), part]), even_clock(n)
    curves = np.array([(CASES | SMOOTHED)[name](rng, n) for _ in range(count)], float)
    stacks = np.array_split(curves, 1 + count // 250)
    return [x.evidence for y in stacks for x in weigh_slow(clock, y, np.ones(n), (2.25, n / 2))]


def tails(args: argparse.Namespace) -> None:
    """Alarms over those that are due, in 200 times `--signals` of the hardest kinds.

    At 48 samples all is in the slow range, so the evidence alone decides, and no fit is needed.
    """
    chances, n = np.array([0.05, 0.01, 0.001, 0.0005, 0.0001]), 48
    header("Case", *chances)
    for name in ("smooth drift", "moving mean", "slow autoregression"):
        found = each(
            lambda part, _, name=name: _slow_evidence(name, n, 20 * args.signals, part), range(10)
        )
        bars = null_evidence(n, 2.25, n / 2, chances)
        row(name, *((found.reshape(-1, 1) > bars).mean(axis=0) / chances).round(2))


def ways(args: argparse.Namespace) -> None:
    """Each of the kinds at 96 samples, under each way of asking."""
    rng = np.random.default_rng(0)
    jittered, gappy = 4 * np.arange(96) + rng.integers(0, 4, 96), np.sort(rng.permutation(160)[:96])
    asked = {
        "A known period, 2 cycles": (96, slice(None), {"period": 48}),
        "A known period, 4 cycles": (96, slice(None), {"period": 24}),
        "A band, 3 to 6 cycles": (96, slice(None), {"period_range": (16, 32)}),
        "Jitter of 0.4 of a step": (384, jittered, {"time": jittered}),
        "40% of the times skipped": (160, gappy, {"time": gappy}),
        "Error bars, 1 to 3": (96, slice(None), {"y_err": rng.uniform(1, 3, 96)}),
    }
    header("Way", "All kinds", "The worst kind at 0.05")
    for way, (n, kept, options) in asked.items():
        X = [y[kept] for name, make in CASES.items() for y in draw(make, name, args.signals, n)]
        p = pvalues(tested(X, **options)).reshape(len(CASES), -1)
        worst = int((p <= 0.05).sum(axis=1).argmax())
        row(way, levels(p.ravel()), f"{list(CASES)[worst]}: {levels(p[worst])}")


def burst_level(args: argparse.Namespace) -> None:
    header("Case", *(f"n = {n:,}" for n in args.lengths))
    for name, make in CASES.items():
        row(
            name, *(levels(each(p_bursts, draw(make, name, args.signals, n))) for n in args.lengths)
        )


def variants(args: argparse.Namespace) -> None:
    trend, walk = plus(any_trend, white), CASES["random walk"]
    cases = {
        "`HFFeatureSearch` over m and lam": (trend, p_search),
        "detrended first": (trend, p_detrended),
        "detrended first, random walk": (walk, p_detrended),
        "`band=(0.2, 0.25)`": (trend, partial(p_test, band=(0.2, 0.25))),
        "`band=(0.02, 0.05)`, random walk": (walk, partial(p_test, band=(0.02, 0.05))),
        "`period=32`, random walk": (walk, partial(p_test, period=32)),
        '`noise="white"`': (trend, partial(p_test, noise="white")),
        "a Savitzky-Golay filter as `trend`": (white, partial(p_test, trend=smoother(2))),
        "a moving mean as `trend`": (white, partial(p_test, trend=smoother(0))),
        '`method="paper"`': (trend, partial(p_test, method="paper", sequential=False)),
    }
    header("Case", *(f"n = {n:,}" for n in args.lengths))
    for name, (make, test) in cases.items():
        row(name, *(levels(each(test, draw(make, name, args.signals, n))) for n in args.lengths))


def _hits(case: tuple[Signal, float], seed: int) -> list[bool]:
    """Whether skhff, and Lomb-Scargle, give p <= 0.05 with the frequency within 15%."""
    y, cycles = case
    ours = skhff.hff_test(y, n_simulations=499, sequential=True, random_state=seed)
    found = (ours.pvalue, ours.frequency), lomb_scargle(y)
    return [p <= 0.05 and abs(f * y.size / cycles - 1) <= 0.15 for p, f in found]


def power(args: argparse.Namespace) -> None:
    header("Case", "skhff", "Lomb-Scargle")
    for name, make in RHYTHMS.items():
        row(name, *map(rate, each(_hits, draw(make, name, args.signals)).T))


def cycles(args: argparse.Namespace) -> None:
    """A tone on a line, in 256 samples."""
    counts = [2, 2.5, 3, 4, 5, 6, 12, 20, 30, 40, 50, 64, 90, 120, 128]
    header("Cycles", *counts)
    for height in (0.6, 2):
        makers = [tone(white, 256, (count, count), height) for count in counts]
        hits = np.array([each(_hits, draw(make, "cycles", args.signals)) for make in makers])
        for name, found in zip(("skhff", "Lomb-Scargle"), np.moveaxis(hits, 2, 0), strict=True):
            row(f"{height} sigma, {name}", *(f"{100 * share:.0f}" for share in found.mean(axis=1)))


def _located(case: tuple[int, float], seed: int) -> list[bool]:
    data = make_lennard_jones(case[0], sigma=case[1], random_state=[2, seed])
    found = skhff.find_bursts(data.y, fs=data.fs, random_state=seed, **QUICK).bursts
    near = [burst for burst in found if abs(burst.frequency - 10) <= 1]
    if not near:
        return [False] * 5
    (start, stop), burst = data.interval, max(near, key=lambda burst: burst.amplitude)
    shared = min(burst.stop, stop) - max(burst.start, start)
    overlap = shared / (max(burst.stop, stop) - min(burst.start, start))
    errors = abs(burst.frequency / 10 - 1), abs(burst.amplitude / C_A - 1)
    return [True, len(found) == 1, errors[0] <= 0.02, errors[1] <= 0.2, overlap >= 0.6]


def burst_power(args: argparse.Namespace) -> None:
    header("sigma", "Found", "One row", "Frequency ±2%", "Amplitude ±20%", "Overlap ≥ 0.6")
    for ratio in (1, 3):
        hits = each(_located, [(10_000, ratio * C_A)] * args.signals)
        row(f"{ratio} c_a", *map(rate_with_interval, hits.T))


if __name__ == "__main__":
    main(
        __doc__, level, unseen, seen, tails, ways, burst_level, variants, power, cycles, burst_power
    )
