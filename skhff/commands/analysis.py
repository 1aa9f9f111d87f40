"""Test every signal of every file, and carry on past those that cannot be."""

import argparse
import math
import sys

import numpy as np

from skhff.commands import sources
from skhff.detect.given import FEWEST_AT_KNOWN_PERIOD
from skhff.detect.options import Options, check_options
from skhff.detect.slow.network import FEWEST_CYCLES
from skhff.io.reader import Signals
from skhff.paper.trend import SLOWEST_CYCLES
from skhff.procedures.batch import run_hff
from skhff.procedures.bursts import run_bursts
from skhff.procedures.fields import tolerate
from skhff.report.findings import Analysis, Entry
from skhff.report.units import main_period, usual_unit
from skhff.signal.checks import MAX_MISSING, MIN_LENGTH, check_length, check_values
from skhff.signal.record import Record, make_record
from skhff.significance.correction import adjust_pvalues
from skhff.significance.runner import Runner
from skhff.units import SECONDS, in_unit, unit_named

TESTING = [
    "alpha",
    "method",
    "m",
    "lam",
    "noise",
    "min_frequency",
    "band",
    "period",
    "period_range",
    "missing",
    "n_simulations",
    "sequential",
]
_TO_SCREEN = (
    "For a table of genes, use 'skhff screen FILE --period 24': it pools replicates, learns the "
    "noise from all rows, and finds far more."
)
_PLATE, _FEW = 4, 0.25  # signals that gain from pooling, and a share of calls that is few
_NARROWING = ("min_frequency", "band", "period", "period_range")


def analyse(args: argparse.Namespace) -> Analysis:
    given = vars(args)
    settings = {name: given[name] for name in [*TESTING, "seed", *sources.READING] if name in given}
    analysis = Analysis(args.command, settings)
    if not any(isinstance(t, str) for t in (args.period, *(args.period_range or ()))):
        options_for(args, "")  # a bad option stops the run before any file is read
    if args.command == "demo":
        _test_source(sources.demo(), args, analysis)
    for file in given.get("files", []):
        try:
            source = sources.read(file, args)
        except ValueError as error:
            pointer = f" {_TO_SCREEN}" * sources.is_for_screening(file, args)
            analysis.errors.append((file, None, f"{error}{pointer}"))
            continue
        genes = sources.may_be_genes(source.signals) and sources.is_for_screening(file, args)
        length = source.signals.values.shape[1]
        if genes and length < (FEWEST_AT_KNOWN_PERIOD if args.period else MIN_LENGTH):
            message = f"{file}: Its rows have {length} samples, too few to test alone. {_TO_SCREEN}"
            analysis.errors.append((file, None, message))
            continue
        analysis.notes += [f"{file}: {_TO_SCREEN}"] * genes
        _test_source(source, args, analysis)
    _judge(analysis)
    _choose_units(analysis.entries)
    return analysis


def options_for(args: argparse.Namespace, unit: str) -> Options:
    """For a file with this unit of time."""
    chosen = {name: value for name, value in vars(args).items() if name in TESTING}
    if chosen.pop("period_range"):
        if chosen.get("band"):
            raise ValueError("--period-range takes the place of --band. Give one of them.")
        short, long = (in_unit(end, unit) for end in args.period_range)
        if not 0 <= short < long:
            raise ValueError("--period-range needs two periods, the shorter first.")
        chosen["period_range"] = short, long
    if args.period is not None:
        chosen["period"] = in_unit(args.period, unit)
    return check_options(**chosen, random_state=args.seed, n_jobs=args.jobs)


def runner_for(args: argparse.Namespace, signals: int) -> Runner:
    """The page has a `watch` of its own, in place of the bar."""
    watch = vars(args).get("watch")
    return Runner(args.jobs, sys.stderr.isatty() and not watch, args.n_simulations * signals, watch)


def _test_source(source: sources.Source, args: argparse.Namespace, analysis: Analysis) -> None:
    signals, file, bursts = source.signals, source.file, args.command == "bursts"
    options, weighted = options_for(args, signals.time_unit), not bursts and args.method != "paper"
    if isinstance(args.period, float) and signals.time_unit == "day":
        analysis.notes.append(
            f"{file}: --period {args.period:g} is taken as {args.period:g} days, the file's unit. "
            "It may have a unit of its own, as in 12months."
        )
    rows = [tolerate(_record, signals, i, options, weighted) for i in range(len(signals.names))]
    records = [row[1] for row in rows if isinstance(row, tuple)]
    uses = ["tested at the samples' own times"] * any(r.moments is not None for r in records)
    uses += ["weighted by the error bars"] * any(r.error is not None for r in records)
    analysis.files.append((file, "; ".join([signals.description, *uses])))
    analysis.errors += [(file, name, f"{file}: {why}") for name, why in signals.skipped.items()]
    with runner_for(args, len(records)) as runner:
        run = run_bursts if bursts else run_hff
        results = iter(run(options, records, runner, tolerate) if records else [])
    for name, unit, row in zip(signals.names, signals.units, rows, strict=True):
        outcome = row if isinstance(row, ValueError) else next(results)
        if isinstance(outcome, ValueError):
            analysis.errors.append((file, name, f"{file}: {name!r}: {outcome}"))
        else:
            entry = Entry(
                file, name, unit, signals.time_unit, row[0], outcome, origin=signals.origin
            )
            analysis.entries.append(entry)


def _record(signals: Signals, index: int, options: Options, weighted: bool) -> tuple[float, Record]:
    """What its times count from, and one signal from its first value to its last."""
    y, time = signals.values[index], signals.time[index] if signals.time.ndim == 2 else signals.time
    kept = np.flatnonzero(~np.isnan(y))
    if kept.size == 0:
        raise ValueError("It has no values.")
    check_length(kept.size, "It")
    error = signals.errors[index] if weighted and signals.errors is not None else None
    if error is not None and np.isnan(error[kept]).all():  # other signals have error bars
        error = None
    whole = slice(kept[0], kept[-1] + 1)
    if signals.even:
        check_values(y[whole], "It", options.missing, most=1.0)
    if signals.even and kept.size >= (1 - MAX_MISSING) * y[whole].size:
        error = None if error is None else error[whole]
        return float(time[kept[0]]), make_record(
            y[whole], "It", missing=options.missing, fs=signals.fs, error=error
        )
    error = None if error is None else error[kept]
    return 0.0, make_record(y[kept], "It", missing="raise", time=time[kept], error=error)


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
        if analysis.settings["m"] == "auto":
            analysis.notes.append("The paper's rule for m misses its own signal; --m 3 finds it.")
        for entry in tested:
            entry.significant = entry.result.is_significant()
            entry.verdict = "feature (paper)" if entry.significant else "none found"
    elif tested:
        qvalues = adjust_pvalues([entry.result.pvalue for entry in tested])
        for entry, qvalue in zip(tested, qvalues, strict=True):
            entry.qvalue, entry.significant = float(qvalue), bool(qvalue <= alpha)
            entry.verdict = "oscillation" if entry.significant else "none found"
        default_reach = not any(analysis.settings[name] for name in _NARROWING)
        if default_reach and not all(entry.significant for entry in tested):
            fewest = SLOWEST_CYCLES if analysis.command == "bursts" else FEWEST_CYCLES
            analysis.notes.append(
                f"Anything slower than {fewest:g} cycles a record counts as trend. To test a "
                "slower wiggle, set --min-frequency."
            )
        called = sum(entry.significant for entry in tested)
        if analysis.command == "test" and len(tested) >= _PLATE and called < _FEW * len(tested):
            analysis.notes.append(
                "Few signals are called alone. If they are alike, 'skhff population FILE' tests "
                "them together, and finds a shared rhythm that is several times fainter."
            )
        if len(tested) > alpha * (analysis.settings["n_simulations"] + 1):
            analysis.notes.append(
                f"Among {len(tested)} signal(s), a lone oscillation cannot reach significance with "
                f"so few simulations. Raise --n-simulations to {math.ceil(len(tested) / alpha)}."
            )


def _choose_units(entries: list[Entry]) -> None:
    """One unit for all whose times can be converted: that which suits their usual period."""
    known = {e: SECONDS[unit] for e in entries if (unit := unit_named(e.time_unit)) in SECONDS}
    for entry in entries:
        entry.shown = 1.0, entry.time_unit
    if known:
        periods = [main_period(e.result) * size for e, size in known.items() if e.significant]
        periods = [period for period in periods if period > 0]
        usual = np.median(periods or [0.1 / e.result.bin_width * size for e, size in known.items()])
        first, size = next(iter(known.items()))
        factor, unit = usual_unit(float(usual) / size, first.time_unit)
        for entry, own in known.items():
            entry.shown = factor * own / size, unit
