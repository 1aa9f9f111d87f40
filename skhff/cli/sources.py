"""The signals that a command line names."""

import argparse
import csv
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff.io.reader import Signals, read_signals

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
    signals = read_signals(file, errors="skip", **options)
    if span:
        keep = (signals.time >= span[0]) & (signals.time <= span[1])
        if not keep.any():
            raise ValueError(
                f"{file}: --time-range {span[0]:g} {span[1]:g} holds no sample. "
                f"Time runs from {signals.time[0]:g} to {signals.time[-1]:g}."
            )
        note = f"{signals.description}; {keep.sum()} samples kept, {span[0]:g} to {span[1]:g}"
        cut = signals.values[:, keep]
        signals = replace(signals, values=cut, time=signals.time[keep], description=note)
    return Source(file, signals)


def demo() -> Source:
    import pywt.data

    time, values = pywt.data.nino()
    note = f"standardised sea temperature, Nino 3 region (NOAA), {values.size} quarters"
    signals = Signals(np.array([values]), ["Nino 3"], [""], time, 4.0, "year", note, {})
    return Source("demo", signals)
