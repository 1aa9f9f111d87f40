"""False alarms, power, coverage and speed of `screen` in designed experiments, beside limma.

    python examples/benchmarks/screens.py [STUDY ...] [--signals 200]

A case has a twentieth as many tables as `--signals`. limma's columns need R with that package.
"""

import argparse
import shutil
import subprocess
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from experiments import false_and_found
from numpy.random import Generator
from studies import header, main, rate, row

import skhff

DAY = np.arange(0, 24, 4.0)
_LIMMA = """
suppressMessages(library(limma))
design <- as.matrix(read.table("design"))
X <- matrix(readBin("X", "double", 1e8), ncol = nrow(design), byrow = TRUE)
X[is.nan(X)] <- NA
test <- function() topTable(eBayes(lmFit(X, design)), 1:2, Inf, sort.by = "none")$P.Value
seconds <- system.time(p <- suppressWarnings(test()))[["elapsed"]]
writeBin(c(seconds, p), "p")
"""


def has_r(package: str) -> bool:
    line = ["Rscript", "-e", f"library({package})"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(line, capture_output=True).returncode
    )


def limma(X: np.ndarray, time: np.ndarray, **design: object) -> tuple[np.ndarray, float]:
    """Its p-values, with a constant for each subject and block; and its seconds."""
    factors = [
        pd.get_dummies(design[k], drop_first=True) for k in ("subjects", "blocks") if k in design
    ]
    covariates = [design["covariates"]] if "covariates" in design else []
    matrix = np.column_stack([cosine(time, 0), cosine(time, 6), time**0, *factors, *covariates])
    with tempfile.TemporaryDirectory() as folder:
        X.tofile(Path(folder, "X"))
        np.savetxt(Path(folder, "design"), matrix)
        subprocess.run(["Rscript", "-e", _LIMMA], cwd=folder, check=True, capture_output=True)
        found = np.fromfile(Path(folder, "p"))
    return np.nan_to_num(found[1:], nan=1), found[0]


def cosine(time: object, peak: object, period: float = 24) -> np.ndarray:
    return np.cos(2 * np.pi * (time - peak) / period)


def screened(X: np.ndarray, **design: object) -> skhff.ScreenResult:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", skhff.AssumptionWarning)
        return skhff.screen(X, **({} if "period_range" in design else {"period": 24}) | design)


def _people(count: int, times: np.ndarray = DAY, repeats: int = 1) -> dict:
    own = np.repeat(times, repeats)
    return {"time": np.tile(own, count), "subjects": np.repeat(np.arange(count), own.size)}


_FOUR = np.repeat(DAY, 4)
DESIGNS = {
    "batches that lean on time": {"time": _FOUR, "blocks": np.tile([0, 0, 0, 1], 6) ^ (_FOUR > 10)},
    "a covariate that leans on time": {
        "time": _FOUR,
        "covariates": cosine(_FOUR, 3) + np.tile([-1.5, -0.5, 0.5, 1.5], 6),
    },
    "7 people": _people(7),
    "7 people, 3 batches": _people(7) | {"blocks": np.arange(42) * 5 // 2 % 3},
    "4 people, 2 days": _people(4, np.arange(0, 48, 4.0)),
    "4 people, in duplicate": _people(4, repeats=2),
    "18 mice, in duplicate": {"time": np.repeat(DAY, 6), "subjects": np.arange(36) // 2},
}


def table(
    rng: Generator, design: dict, rows: int = 3000, lost: float = 0, height: float = 1.5
) -> np.ndarray:
    """The first tenth have a rhythm. Subjects, blocks and covariates move each row by 3 sigma."""
    time = design["time"]
    sample = pd.factorize(time + 1000 * design.get("subjects", np.arange(time.size)))[0]
    X = 0.95 * rng.normal(size=(rows, sample.max() + 1))[:, sample]
    X += 0.31 * rng.normal(size=X.shape)
    X[: rows // 10] += height * cosine(time, rng.uniform(0, 24, (rows // 10, 1)))
    for name in [k for k in ["blocks"] + ["subjects"] * (not _once(design)) if k in design]:
        X += rng.normal(0, 3, (rows, design[name].max() + 1))[:, design[name]]
    X += rng.normal(0, 3, (rows, 1)) * design.get("covariates", 0)
    return np.where(rng.random(X.shape) < lost, np.nan, X * rng.lognormal(0, 0.3, (rows, 1)))


def _once(design: dict) -> bool:
    """Whether each subject is sampled at one time only, so that its level is its noise."""
    return (
        "subjects" in design
        and pd.Series(design["time"]).groupby(design["subjects"]).nunique().max() == 1
    )


def _for_limma(X: np.ndarray, design: dict) -> tuple[np.ndarray, dict]:
    """With the technical replicates averaged, as its manual advises."""
    if "subjects" not in design:
        return X, design
    keys = pd.factorize(design["time"] + 1000 * design["subjects"])[0]
    first = np.unique(keys, return_index=True)[1]
    kept = {k: v[first] for k, v in design.items() if not (k == "subjects" and _once(design))}
    return np.ascontiguousarray(pd.DataFrame(X.T).groupby(keys).mean().to_numpy().T), kept


def _tables(args: argparse.Namespace) -> range:
    return range(max(args.signals // 20, 1))


def nuisance(args: argparse.Namespace) -> None:
    """A tenth of the values are missing."""
    header(
        "Design",
        "Calls false",
        "Rhythms found",
        "limma: false",
        "limma: found",
        "Ignoring the design: false",
        "found",
    )
    rng, rival = np.random.default_rng(0), has_r("limma")
    for name, design in DESIGNS.items():
        found = []
        for _ in _tables(args):
            X = table(rng, design, lost=0.1)
            merged, own = _for_limma(X, design)
            theirs = false_and_found(limma(merged, **own)[0]) if rival else (np.nan, np.nan)
            ours, blind = (
                screened(X, **given).pvalue for given in (design, {"time": design["time"]})
            )
            found.append([*false_and_found(ours), *theirs, *false_and_found(blind)])
        row(name, *(f"{100 * x:.1f}" for x in np.mean(found, axis=0)))


def cohorts(
    rng: Generator, sizes: tuple[int, int], *, rows: int = 2000, rhythmic: float = 1.0,
    paired: bool = False, noise: float = 1.0, shift: float = 0.0,
    gain: float = 1.0, vary: float = 0.3,
) -> tuple[np.ndarray, dict]:  # fmt: skip
    """People whose rhythms of 3 sigma vary by 1.5 h and 25%; the first tenth of the rows change."""
    second = np.repeat([False, True], sizes)
    person = np.arange(second.size) % sizes[0] if paired else np.arange(second.size)
    own, visit = rng.normal(size=(2, 3, rows, second.size, 1))
    level, height, peak = (own[:, :, person] + 0.5 * visit) / 1.25**0.5
    changed = (np.arange(rows) < rows // 10)[:, None, None] & second[:, None]
    height = 3 * (1 + 0.25 * height) * np.where(changed, gain, 1)
    height *= (np.arange(rows) < rhythmic * rows)[:, None, None]
    X = 3 * level + height * cosine(DAY, 8 + 1.5 * peak + shift * changed)
    X += rng.normal(size=X.shape) * np.where(second, noise, 1)[:, None]
    design = {
        "time": np.tile(DAY, second.size),
        "subjects": person.repeat(6),
        "groups": second.repeat(6),
    }
    return X.reshape(rows, -1) * rng.lognormal(0, vary, (rows, 1)), design


def people(args: argparse.Namespace) -> None:
    """The changed rows peak 4 h later. Shares are at p ≤ 0.05, and calls at q ≤ 0.05."""
    header(
        "People a group",
        "Also",
        "Like rows that differ",
        "Shifts found",
        "Calls false",
        "Shifts called",
        "Levels that differ",
    )
    rng = np.random.default_rng(0)
    cases = [
        ((7, 7), {}),
        ((7, 7), {"rhythmic": 0.2}),
        ((7, 7), {"paired": True}),
        ((7, 7), {"noise": 3}),
    ]
    for sizes, more in [*cases, ((3, 3), {}), ((10, 3), {"noise": 3}), ((7, 7), {"lost": 0.1})]:
        found = []
        for _ in _tables(args):
            X, design = cohorts(
                rng, sizes, shift=4, **{k: v for k, v in more.items() if k != "lost"}
            )
            result = screened(
                np.where(rng.random(X.shape) < more.get("lost", 0), np.nan, X), **design
            )
            alike = slice(200, int(2000 * more.get("rhythmic", 1)))
            hits = result.differs_pvalue <= 0.05
            levels = np.mean(result.changes["level_change_pvalue"] <= 0.05)
            found.append(
                [
                    hits[alike].mean(),
                    hits[:200].mean(),
                    *false_and_found(result.differs_pvalue),
                    levels,
                ]
            )
        also = ", ".join(f"{name} {value}" for name, value in more.items())
        row("{} and {}".format(*sizes), also, *(f"{100 * x:.1f}" for x in np.mean(found, axis=0)))


def noisier(args: argparse.Namespace) -> None:
    """Two groups of independent samples without any difference."""
    header(
        "Replicates",
        "Days",
        "Noise of the second",
        "Rows that differ",
        "At p ≤ 0.001",
        "Levels that differ",
    )
    rng = np.random.default_rng(0)
    for repeats, days, ratio in [
        ((2, 2), 1, 1),
        ((4, 2), 1, 3),
        ((2, 4), 1, 3),
        ((1, 1), 2, 1),
        ((3, 1), 2, 3),
        ((1, 1), 2, 0),
    ]:
        time = np.concatenate([np.repeat(np.arange(0, 24 * days, 4), k) for k in repeats])
        group, found = np.repeat([0, 1], np.multiply(repeats, 6 * days)), []
        for _ in _tables(args):
            X = rng.normal(size=(3000, time.size)) * rng.lognormal(0, 0.3, (3000, 1))
            X = (
                X * np.where(group, ratio, 1)
                if ratio
                else X.reshape(3000, 2, -1).cumsum(2).reshape(X.shape)
            )
            result = screened(X, time=time, groups=group)
            found.append([result.differs_pvalue, result.changes["level_change_pvalue"]])
        p, level = np.hstack(found)
        row(
            "{} and {}".format(*repeats),
            days,
            ratio or "random walks",
            rate(p <= 0.05),
            f"{100 * np.mean(p <= 0.001):.2f}",
            rate(level <= 0.05),
        )


def _peaks(rng: Generator, time: np.ndarray) -> np.ndarray:
    apart = (time - rng.choice(time, (200, 1)) + 12) % 24 - 12
    return 8 * np.exp(-0.5 * (apart / 1.5) ** 2)


def shapes(args: argparse.Namespace) -> None:
    """2,000 rows, of which 200 have the rhythm."""
    header("Rhythm", "Samples", "Calls false", "Found")
    rng, two_days, dense = (
        np.random.default_rng(0),
        np.repeat(np.arange(0, 48, 4.0), 2),
        np.arange(0, 48, 2.0),
    )

    def tone(time: np.ndarray, period: object, rows: int = 200) -> np.ndarray:
        return cosine(time, rng.uniform(0, 24, (rows, 1)), period)

    cases = [
        ("12 h, 1.8 sigma", dense, {"period": 12}, lambda t: 1.8 * tone(t, 12), 0),
        ("the same, beside 24 h of 6 sigma", dense, {"period": 12}, lambda t: 1.8 * tone(t, 12), 6),
        ("a narrow peak of 8 sigma", two_days, {}, lambda t: _peaks(rng, t), 0),
        ("the same, in one day", np.repeat(DAY, 3), {}, lambda t: _peaks(rng, t), 0),
        ("24 h, 1.8 sigma", dense, {}, lambda t: 1.8 * tone(t, 24), 0),
        (
            "20 to 28 h, 1.8 sigma, by `period_range`",
            dense,
            {"period_range": (20, 28)},
            lambda t: 1.8 * tone(t, rng.uniform(20, 28, (200, 1))),
            0,
        ),
    ]
    for name, times, options, make, beside in cases:
        found = []
        for _ in _tables(args):
            X = rng.normal(size=(2000, times.size))
            X[:200] += make(times)
            X[:400] += beside * tone(times, 24, 400)
            found.append(false_and_found(screened(X, time=times, **options).pvalue))
        row(name, times.size, *(f"{100 * x:.1f}" for x in np.mean(found, axis=0)))


def covered(
    result: skhff.ScreenResult, amplitude: object, peak: object, period: object = 24
) -> tuple[float, float]:
    """The shares of the intervals for amplitude and peak time that hold the truth."""
    off = np.abs((result.peak_time - peak + period / 2) % period - period / 2)
    inside = (result.amplitude_ci_low <= amplitude) & (amplitude <= result.amplitude_ci_high)
    return inside.mean(), np.mean(off <= result.peak_time_ci_high - result.peak_time + 1e-9)


def intervals(args: argparse.Namespace) -> None:
    header("Design", "Amplitude", "Amplitude covered", "Peak covered")
    rng, rows = np.random.default_rng(0), 150 * len(_tables(args)) + 500
    for name, times, walk in [
        ("12 samples", np.repeat(DAY, 2), 0),
        ("24, on random walks", np.arange(0, 48, 2.0), 1),
    ]:
        for height in (0, 0.5, 1, 3):
            X, peak = rng.normal(size=(rows, times.size)), rng.uniform(0, 24, rows)
            X = (X.cumsum(axis=1) if walk else X) + height * cosine(times, peak[:, None])
            row(
                name,
                height,
                *(f"{100 * x:.1f}" for x in covered(screened(X, time=times), height, peak)),
            )
    X, design = cohorts(rng, (7, 7), rows=rows, vary=0)
    mean = 3 * np.exp(-0.5 * (2 * np.pi * 1.5 / 24) ** 2)
    row(
        "7 people who differ",
        3,
        *(f"{100 * x:.1f}" for x in covered(screened(X, **design), mean, 8)),
    )


def speed(args: argparse.Namespace) -> None:
    header("Table, 10% missing", "Seconds", "limma", "Peak memory (MB)")
    rng, rows = np.random.default_rng(0), 200 if args.quick else 20_000
    cases = {"8 people, one day": _people(8), "4 people, two days": DESIGNS["4 people, 2 days"]}
    cases = {f"{rows:,} x 48: {name}": (rows, design) for name, design in cases.items()}
    for count in (2, 20):
        design = {
            "time": np.tile(np.arange(0, 48, 4.0), count),
            "groups": np.arange(12 * count) // 12,
        }
        cases[f"{rows // 10:,} rows in {count} groups of 12"] = rows // 10, design
    for count in (50, 500):
        cases[f"{rows // 10:,} x {6 * count:,}: {count} people"] = rows // 10, _people(count)
    screened(table(rng, _people(2), 10), **_people(2))  # compiles
    for name, (count, design) in cases.items():
        X = table(rng, design, count, 0.1)
        start = time.perf_counter()
        screened(X, **design)
        taken = time.perf_counter() - start
        tracemalloc.start()
        screened(X, **design)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        theirs = f"{limma(X, **design)[1]:.1f}" if count == rows and has_r("limma") else "-"
        row(name, f"{taken:.1f}", theirs, peak // 10**6)


if __name__ == "__main__":
    main(__doc__, nuisance, people, noisier, shapes, intervals, speed)
