"""``skhff compare``: compare the groups, and word the outcome."""

import argparse
from dataclasses import replace
from functools import partial

import numpy as np

from skhff.commands import sources
from skhff.commands.analysis import options_for, runner_for
from skhff.commands.layout import design_of
from skhff.design.groups.compare import run_comparison
from skhff.design.groups.experiment import lay_out
from skhff.report.experiment import Experiment, settings_of
from skhff.report.units import usual_unit
from skhff.results.comparison import CHANGES, QUANTITIES, Comparison, unit_of
from skhff.results.phrases import quantity

_IN_UNITS = ("amplitude", "amplitude_change", "baseline")


def compare(args: argparse.Namespace) -> Experiment:
    (file,) = args.files
    signals = sources.read(file, args).signals
    kept, design, source, notes = design_of(args, signals)
    names, units = [signals.names[i] for i in kept], {signals.units[i] for i in kept} - {""}
    errors = [f"{name!r} was left out: {why}" for name, why in signals.skipped.items()]
    asked = args.quantities and [
        name.strip().replace("-", "_") for name in args.quantities.split(",")
    ]
    if len(units) > 1:
        asked = [
            name
            for name in asked or (CHANGES if args.event else QUANTITIES)
            if name not in _IN_UNITS
        ]
        notes.append(f"Amplitudes are not compared: the signals have the units {sorted(units)}.")
    layout = lay_out(len(kept), **design, quantities=asked)
    options = replace(options_for(args, signals.time_unit), time_unit=signals.time_unit)
    options = replace(options, y_err=None if signals.errors is None else signals.errors[kept])
    times = np.broadcast_to(signals.time, signals.values.shape)[kept]
    with runner_for(args, len(kept)) as runner:
        found = run_comparison(options, signals.values[kept], times, names, layout, runner)
    reference = found.reference
    untested = [note for note in found.notes if note.startswith("Left out")]
    periods = found.measures.periods[found.measures.periods > 0]
    factor, time_unit = usual_unit(np.median(periods) if periods.size else 0, signals.time_unit)
    shown, unit = found.in_other_time(factor, time_unit), "".join(units) * (len(units) == 1)
    return Experiment(
        "compare",
        settings_of(args) | {"reference": reference},
        [(file, f"{signals.description}; groups {source}")],
        f"{len(found.groups)} groups, compared with {reference}"
        if len(found.groups) > 1
        else "One group",
        shown.summary(alpha=args.alpha, unit=unit),
        {
            "Groups": _group_rows(shown, unit),
            "Differences": _difference_rows(shown, unit, args.alpha),
        },
        errors + notes + list(shown.notes),
        shown.methods(),
        found.to_frame(),
        {
            "time_unit": signals.time_unit,
            "groups": found.describe().reset_index().to_dict("records"),
            "signals": found.signals().reset_index().to_dict("records"),
        },
        (12.0, 9.5),
        partial(shown.plot, unit=unit),
        shown,
        errors + untested,
    )


def _group_rows(found: Comparison, unit: str) -> list[list[str]]:
    means = ("period", "amplitude", "cycles")
    rows = [
        [
            str(label) + " (reference)" * (label == found.reference),
            f"{row['rhythmic']:.0f} of {row['signals']:.0f}",
            f"{row['with_period']:.0f}",
            *(quantity(row[name], unit_of(name, unit, found.time_unit), 3) for name in means),
        ]
        for label, row in found.describe().iterrows()
    ]
    return [["group", "rhythmic", "with its period", *means], *rows]


def _difference_rows(found: Comparison, unit: str, alpha: float) -> list[list[str]]:
    rows = [
        [
            str(row.group) + {"group": "", "dose": ", by dose"}.get(row.term, f" ({row.term})"),
            row.quantity.replace("_", " "),
            *row.in_words(unit, found.time_unit),
            quantity(row.pvalue, digits=2),
            "differs" * (row.pvalue <= alpha),
        ]
        for row in found.differences
    ]
    head = ["group", "quantity", "difference", "95% interval", "adjusted p", "verdict"]
    return [head, *rows] if rows else []
