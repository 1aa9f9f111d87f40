"""The signals that a command line names."""

import argparse
import csv
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from skhff._base import list_some
from skhff.design.screening.prior import FEWEST_ROWS
from skhff.io.reader import Signals, read_signals
from skhff.io.samples import read_samples
from skhff.units import in_unit

_MOST_SCREENED = 200  # samples; a longer row says enough of its own noise
READING = [
    "columns",
    "time",
    "time_range",
    "fs",
    "time_unit",
    "time_format",
    "resample",
    "signals_in",
    "sep",
    "decimal",
    "encoding",
    "na_values",
    "sheet",
    "table",
    "id",
    "signals",
]


@dataclass(frozen=True)
class Source:
    file: str
    signals: Signals


def parsing(args: argparse.Namespace) -> dict[str, Any]:
    """How to cut a file into cells, and those into numbers."""
    given = {name: getattr(args, name) for name in ("decimal", "encoding", "na_values", "sheet")}
    return given | {"sep": {"tab": "\t", "\\t": "\t", "space": " "}.get(args.sep, args.sep)}


def reading(args: argparse.Namespace) -> dict[str, Any]:
    """The options of `read_signals`."""
    options = {name: vars(args).get(name) for name in READING} | parsing(args)
    del options["time_range"], options["signals"]
    for name in ("time", "id"):
        options[name] = False if options[name] == "none" else options[name]
    return options | {"columns": names_in(options["columns"])}


def names_in(lists: list[str] | None) -> list[str] | None:
    """Commas part the names, and a name with a comma in it stands in quotes."""
    return [name for row in csv.reader(lists or [], skipinitialspace=True) for name in row] or None


def may_be_genes(signals: Signals | None) -> bool:
    """Whether `is_for_screening` is worth its second reading of the file."""
    return signals is None or (len(signals.names) >= FEWEST_ROWS and "a row a" in signals.layout)


def is_for_screening(file: str, args: argparse.Namespace) -> bool:
    """Whether it holds many short rows, under headings that name samples."""
    try:
        rows, samples = read_samples(file, **parsing(args)).values.shape
    except (ValueError, OSError):
        return False
    return rows >= FEWEST_ROWS and samples <= _MOST_SCREENED


def read(file: str, args: argparse.Namespace) -> Source:
    try:
        signals = read_signals(file, errors="skip", **reading(args))
    except OSError as error:
        raise ValueError(f"{file}: {error.strerror}. Check the path.") from None
    if names := names_in(vars(args).get("signals")):
        signals = _among(signals, names, file)
    span = vars(args).get("time_range")
    return Source(file, _within(signals, span, file) if span else signals)


def _among(signals: Signals, names: list[str], file: str) -> Signals:
    places = {name: place for place, name in enumerate(signals.names)}
    if unknown := [name for name in names if name not in places]:
        raise ValueError(
            f"{file}: It has no signal {unknown[0]!r}. Choose among {list_some(signals.names, 12)}."
        )
    rows = sorted({places[name] for name in names})
    kept: dict[str, Any] = {
        "values": signals.values[rows],
        "errors": None if signals.errors is None else signals.errors[rows],
        "time": signals.time[rows] if signals.time.ndim == 2 else signals.time,
        "labels": {kind: [tags[row] for row in rows] for kind, tags in signals.labels.items()},
        "skipped": {},
        "description": f"{signals.description}; {len(rows)} signal(s) kept",
    }
    kept |= {name: [vars(signals)[name][row] for row in rows] for name in ("names", "units")}
    return Signals(**vars(signals) | kept)


def moment_in(signals: Signals, end: float | str) -> float:
    """A number, a time with its unit, or a date, in the file's own time."""
    if not (isinstance(end, str) and re.match(r"\d{4}-\d\d-\d\d", end)):
        return float(in_unit(end, signals.time_unit))
    if signals.origin is None:
        raise ValueError(f"{end!r} is a date, and the file has none. Give a number.")
    try:
        date = datetime.fromisoformat(end)
    except ValueError:
        raise ValueError(
            f"{end!r} is no date. Write it as 2024-03-31 or 2024-03-31 18:00."
        ) from None
    date = date.replace(tzinfo=signals.origin.tzinfo and (date.tzinfo or signals.origin.tzinfo))
    return float(in_unit(date - signals.origin, signals.time_unit))


def _within(signals: Signals, span: list[float | str], file: str) -> Signals:
    start, stop = (moment_in(signals, end) for end in span)
    inside = (signals.time >= start) & (signals.time <= stop)
    if not inside.any():
        raise ValueError(
            f"{file}: --time-range {start:g} {stop:g} holds no sample. "
            f"Time runs from {np.nanmin(signals.time):g} to {np.nanmax(signals.time):g}."
        )
    keep = np.atleast_2d(inside).any(axis=0)
    kept: dict[str, Any] = {
        "values": np.where(inside, signals.values, np.nan)[:, keep],
        "errors": None if signals.errors is None else signals.errors[:, keep],
        "time": signals.time[..., keep],
        "description": f"{signals.description}; {keep.sum()} samples kept, {start:g} to {stop:g}",
    }
    return Signals(**vars(signals) | kept)  # `replace` would read fs, which may warn


def demo() -> Source:
    import pywt.data

    time, values = pywt.data.nino()
    note = f"standardised sea temperature, Nino 3 region (NOAA), {values.size} quarters"
    signals = Signals(np.array([values]), ["Nino 3"], [""], time, 4.0, "year", note, {})
    return Source("demo", signals)
