"""The signals that a command line names."""

import argparse
import csv
from dataclasses import dataclass
from typing import Any

import numpy as np

from skhff.io.reader import Signals, read_signals
from skhff.units import in_unit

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
]


@dataclass(frozen=True)
class Source:
    file: str
    signals: Signals


def read(file: str, args: argparse.Namespace) -> Source:
    options: dict[str, Any] = {name: getattr(args, name) for name in READING}
    span = options.pop("time_range")
    options["sep"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(args.sep, args.sep)
    options["time"] = False if args.time == "none" else args.time
    if args.columns:  # commas part the names, and a name with a comma in it stands in quotes
        options["columns"] = [
            name for row in csv.reader(args.columns, skipinitialspace=True) for name in row
        ]
    options["id"] = False if args.id == "none" else args.id
    try:
        signals = read_signals(file, errors="skip", **options)
    except OSError as error:
        raise ValueError(f"{file}: {error.strerror}. Check the path.") from None
    return Source(file, _within(signals, span, file) if span else signals)


def _within(signals: Signals, span: list[float | str], file: str) -> Signals:
    start, stop = in_unit(span, signals.time_unit)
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
