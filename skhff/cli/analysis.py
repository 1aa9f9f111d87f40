"""Test every signal of every file, and carry on past those that cannot be."""

import argparse
import math
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.cli import sources
from skhff.inference.batch import run_hff
from skhff.inference.bursts import run_bursts
from skhff.inference.common import tolerate
from skhff.inference.multiple import adjust_pvalues
from skhff.inference.options import Options, check_options
from skhff.inference.results import BurstResult, HFFResult
from skhff.null.runner import Runner
from skhff.signal.checks import check_values
from skhff.statistic.rhythm.templates import FEWEST_CYCLES
from skhff.trend.l1 import SLOWEST_CYCLES

TESTING = [
    "alpha",
    "method",
    "m",
    "lam",
    "noise",
    "min_frequency",
    "band",
    "missing",
    "n_simulations",
    "sequential",
]


@dataclass(eq=False)
class Entry:
    """One tested signal; `start` is the time of its first sample."""

    file: str
    name: str
    unit: str
    time_unit: str
    start: float
    result: HFFResult | BurstResult
    qvalue: float = math.nan
    significant: bool = False
    verdict: str = ""


@dataclass(eq=False)
class Analysis:
    """All that a run found. An error is a file, a column if it concerns one, and a message."""

    command: str
    settings: dict[str, Any]
    files: list[tuple[str, str]] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    errors: list[tuple[str, str | None, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def is_paper(self) -> bool:
        return self.settings.get("method") == "paper"

    def label(self, entry: Entry) -> str:
        """The signal's name, with as much of its file's as tells it from the others."""
        if len(self.files) == 1:
            return entry.name
        distinct = len({Path(file).name for file, _ in self.files}) == len(self.files)
        return f"{Path(entry.file).name if distinct else entry.file}: {entry.name}"


def analyse(args: argparse.Namespace) -> Analysis:
    given = vars(args)
    settings = {name: given[name] for name in [*TESTING, "seed", *sources.READING] if name in given}
    analysis = Analysis(args.command, settings)
    _options(args, 1.0)  # a bad option stops the run before any file is read
    if args.command == "demo":
        _test_source(sources.demo(), args, analysis)
    for file in given.get("files", []):
        try:
            source = sources.read(file, args)
        except OSError as error:
            analysis.errors.append((file, None, f"{file}: {error.strerror}. Check the path."))
        except ValueError as error:
            analysis.errors.append((file, None, str(error)))
        else:
            _test_source(source, args, analysis)
    _judge(analysis)
    return analysis


def _options(args: argparse.Namespace, fs: float) -> Options:
    chosen = {name: value for name, value in vars(args).items() if name in TESTING}
    fixed = {"trend": "l1", "fs": fs, "verbose": 0}
    return check_options(**chosen, **fixed, random_state=args.seed, n_jobs=args.jobs)


def _test_source(source: sources.Source, args: argparse.Namespace, analysis: Analysis) -> None:
    signals, file = source.signals, source.file
    analysis.files.append((file, signals.description))
    analysis.errors += [(file, name, f"{file}: {why}") for name, why in signals.skipped.items()]
    options, rows = _options(args, signals.fs), [_trim(y) for y in signals.values]
    faults = [tolerate(_check, y, options) for _, y in rows]
    good = [y for (_, y), fault in zip(rows, faults, strict=True) if fault is None]
    run = run_bursts if args.command == "bursts" else run_hff
    with Runner(args.jobs, sys.stderr.isatty(), args.n_simulations * len(good)) as runner:
        results = iter(run(options, good, runner, tolerate) if good else [])
    for name, unit, (first, _), fault in zip(
        signals.names, signals.units, rows, faults, strict=True
    ):
        outcome = fault or next(results)
        if isinstance(outcome, ValueError):
            analysis.errors.append((file, name, f"{file}: {name!r}: {outcome}"))
        else:
            start = float(signals.time[first])
            analysis.entries.append(Entry(file, name, unit, signals.time_unit, start, outcome))


def _trim(y: Floats) -> tuple[int, Floats]:
    """The first sample used, and the signal from there to its last value: ends are not gaps."""
    present = np.flatnonzero(~np.isnan(y))
    return (int(present[0]), y[present[0] : present[-1] + 1]) if present.size else (0, y[:0])


def _check(y: Floats, options: Options) -> None:
    if y.size == 0:
        raise ValueError("It has no values.")
    check_values(y, "It", options.missing)


def _judge(analysis: Analysis) -> None:
    alpha, entries = analysis.settings["alpha"], analysis.entries
    tested = [entry for entry in entries if entry.result.n_simulations]
    for entry in entries:
        entry.qvalue, entry.verdict = math.nan if analysis.is_paper else 1.0, "not tested"
    if analysis.is_paper:
        analysis.notes.append(
            "The paper's proxy is not a p-value: it is below 0.05 for many featureless signals. "
            "The verdict follows the paper's rule, that the proxy is at its floor alpha*."
        )
        for entry in tested:
            result = entry.result
            entry.significant = (
                isinstance(result, HFFResult) and result.pvalue <= result.alpha_star < 1
            )
            entry.verdict = "feature (paper)" if entry.significant else "none found"
    elif tested:
        qvalues = adjust_pvalues([entry.result.pvalue for entry in tested])
        for entry, qvalue in zip(tested, qvalues, strict=True):
            entry.qvalue, entry.significant = float(qvalue), bool(qvalue <= alpha)
            entry.verdict = "oscillation" if entry.significant else "none found"
        default_reach = not (analysis.settings["min_frequency"] or analysis.settings["band"])
        if default_reach and not all(entry.significant for entry in tested):
            fewest = SLOWEST_CYCLES if analysis.command == "bursts" else FEWEST_CYCLES
            analysis.notes.append(
                f"Anything slower than {fewest:g} cycles a record counts as trend. To test a "
                "slower wiggle, set --min-frequency."
            )
        if len(tested) > alpha * (analysis.settings["n_simulations"] + 1):
            analysis.notes.append(
                f"Among {len(tested)} signal(s), a lone oscillation cannot reach significance with "
                f"so few replicates. Raise --n-simulations to {math.ceil(len(tested) / alpha)}."
            )
