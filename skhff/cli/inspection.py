"""How a file is understood, for `skhff inspect`."""

import numpy as np

from skhff.commands.sources import Source
from skhff.io.signals import Signals
from skhff.report.sheets import aligned, printable

_MOST_SIGNALS = 400  # a large plate
_FIRST = 5


def describe(source: Source) -> str:
    signals = source.signals
    spacing = "even steps of" if signals.even else "uneven, with a median step of"
    unit = signals.time_unit or "(no unit given)"
    lines = [
        source.file,
        f"  read as: {signals.description}",
        f"  layout:  {signals.layout}",
        f"  time:    {np.nanmin(signals.time):g} to {np.nanmax(signals.time):g}, "
        f"{spacing} {signals.step:.6g} {unit}",
        "",
    ]
    shown = range(min(len(signals.names), _MOST_SIGNALS))
    head = ["signal", "unit", "samples", "error bars", "first values"]
    lines += aligned([head, *(_row(signals, index) for index in shown)])
    lines += [f"and {len(signals.names) - len(shown):,} more"] * (len(signals.names) > len(shown))
    if aside := signals.left_out | signals.skipped:
        lines += [
            "",
            *aligned([["left out", "why"], *map(list, list(aside.items())[:_MOST_SIGNALS])]),
        ]
    options = [
        ["--columns", "choose the signals" + ", among them any that is left out" * bool(aside)],
        ["--time", "name the time column, or 'none' with --fs; --time-unit names its unit"],
        ["--signals-in", "read a signal from each of the rows, or of the columns"],
        ["--id", "name the column that says which signal a row belongs to, or 'none'"],
        *[["--resample", "interpolate onto even steps; the test does not need it"]]
        * (not signals.even),
        *[["--na-values", "take a word among the numbers as missing"]] * bool(signals.skipped),
    ]
    lines += ["", *aligned([["to change this", ""], *options]), ""]
    return "\n".join(map(printable, lines)) + "\n"


def _row(signals: Signals, index: int) -> list[str]:
    values = signals.values[index][~np.isnan(signals.values[index])]
    weighted = signals.errors is not None and not np.isnan(signals.errors[index]).all()
    first = ", ".join(f"{value:.6g}" for value in values[:_FIRST])
    return [signals.names[index], signals.units[index], str(values.size), "yes" * weighted, first]
