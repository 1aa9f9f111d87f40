"""The rows of an experiment: their times, and the test of each one alone."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from skhff._base import Floats, list_some
from skhff.detect.options import Options
from skhff.procedures.batch import run_hff
from skhff.procedures.fields import tolerate
from skhff.results.hff import HFFResult
from skhff.signal.checks import as_floats
from skhff.signal.record import Record, make_record
from skhff.signal.time import warn_if_ignored
from skhff.significance.runner import Runner


def rows_and_times(X: Any, options: Options, name: str = "X") -> tuple[Floats, Floats]:
    """Signals by times, and the time of each value."""
    rows = as_floats(X, name)
    if rows.ndim != 2:
        raise ValueError(
            f"{name} must have shape (n_signals, n_times), but has shape {rows.shape}."
        )
    if options.time is None:
        warn_if_ignored(getattr(X, "columns", None), f"{name}.columns", options.fs)
    times = np.arange(rows.shape[1]) / options.fs if options.time is None else options.time
    for label, given in (("time", times), ("y_err", options.y_err)):
        if given is not None and given.shape not in (rows.shape, rows.shape[1:]):
            raise ValueError(
                f"{label} has shape {given.shape}, but {name} has {rows.shape}. Give one a column; "
                f"if signals are in columns, transpose {name}."
            )
    return rows, np.broadcast_to(times, rows.shape)


def record_of(y: Floats, time: Floats, error: Floats | None = None, unit: str = "") -> Record:
    """Of the values that exist."""
    if not (there := ~np.isnan(y)).any():
        raise ValueError("It has no values.")
    bars = None if error is None or np.isnan(error).all() else error[there]
    return make_record(y[there], "It", missing="raise", time=time[there], unit=unit, error=bars)


def each_alone(
    options: Options, X: Floats, times: Floats, names: Sequence[Any], runner: Runner
) -> tuple[list[Record], list[HFFResult], list[int], list[str]]:
    """A signal that cannot be tested is left out, with a note. A constant one has no rhythm."""
    errors = np.broadcast_to(np.nan if options.y_err is None else options.y_err, X.shape)
    lines = zip(X, times, errors, strict=True)
    rows = [tolerate(record_of, *line, options.time_unit) for line in lines]
    usable = [row for row in rows if isinstance(row, Record)]
    tested = iter(run_hff(options, usable, runner, tolerate) if usable else [])
    records, results, kept = [], [], []
    reasons: dict[str, list[Any]] = {}
    for index, row in enumerate(rows):
        result = next(tested) if isinstance(row, Record) else row
        if isinstance(result, ValueError):
            reasons.setdefault(str(result), []).append(names[index])
        elif not result.n_simulations and np.ptp(result.signal) > 0:
            reasons.setdefault(result.warnings[0], []).append(names[index])
        else:
            records.append(row)
            results.append(result)
            kept.append(index)
    return (
        records,
        results,
        kept,
        [f"Left out {list_some(who)}: {why}" for why, who in reasons.items()],
    )


def notes_of(warnings: Iterable[Sequence[str]], names: Sequence[Any]) -> list[str]:
    """The warnings that the signals earn alone, once for those that differ only in a number."""
    kinds: dict[str, tuple[str, list[Any]]] = {}
    for own, name in zip(warnings, names, strict=True):
        for warning in own:
            kinds.setdefault(re.sub(r"[\d.e+-]*\d", "", warning), (warning, []))[1].append(name)
    return [f"Signal {list_some(who)}: {warning}" for warning, who in kinds.values()]
