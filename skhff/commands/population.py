"""``skhff population``: test the signals together, and word the outcome."""

import argparse
from dataclasses import replace

import numpy as np

from skhff.commands import sources
from skhff.commands.analysis import options_for, runner_for
from skhff.commands.columns import Columns
from skhff.commands.layout import labels_of
from skhff.design.labels import as_factor
from skhff.design.population.members import members_of
from skhff.design.population.shared import enough, of_members
from skhff.io.groups import by_pattern
from skhff.report.experiment import Experiment, records_of, settings_of
from skhff.report.units import usual_unit
from skhff.results.measures import ALPHA
from skhff.results.phrases import quantity
from skhff.results.population import PopulationResult


def population(args: argparse.Namespace) -> Experiment:
    (file,) = args.files
    signals = sources.read(file, args).signals
    labels, kept, notes = labels_of(args, signals)
    names = [signals.names[i] for i in kept]
    columns = Columns(labels, names, "layout")
    given = columns.take(args.subjects, "--subjects")
    given = by_pattern(args.subject_pattern, names) if args.subject_pattern else given
    subjects = as_factor(given, None, len(names), "subjects", "signal")
    if not subjects and (unused := [t for t, own in labels.items() if 1 < len({*own}) < len(own)]):
        notes.append(f"Synchrony is among all signals. For that within {unused}, give --subjects.")
    options = options_for(args, signals.time_unit)
    options = replace(options, time_unit=signals.time_unit, origin=signals.origin)
    times = np.broadcast_to(signals.time, signals.values.shape)[kept]
    with runner_for(args, len(kept)) as runner:
        members = enough(members_of(options, signals.values[kept], times, names, runner))
        found = of_members(options, members, names, subjects, runner)
    errors = [f"{name!r} was left out: {why}" for name, why in signals.skipped.items()]
    shown = found.in_other_time(*usual_unit(found.period, signals.time_unit))
    numbers = {name: vars(found)[name] for name in ("pvalue", "period", "share", "routes")}
    return Experiment(
        "population",
        settings_of(args),
        [(file, signals.description)],
        f"{found.n_signals} signals, tested together",
        shown.summary(),
        {"Signals": _signal_rows(shown), "Synchrony": _order_rows(shown)},
        errors + notes + list(found.notes),
        found.methods(),
        found.to_frame().reset_index().assign(**{n: numbers[n] for n in list(numbers)[:3]}),
        {
            "time_unit": signals.time_unit,
            **numbers,
            "synchrony": records_of(found.synchrony),
        },
        (10.0, 9.0),
        shown.plot,
        shown,
        errors=errors + [note for note in found.notes if note.startswith("Left out")],
    )


def _signal_rows(found: PopulationResult) -> list[list[str]]:
    lines = zip(found.names, found.probability, found.pvalue_alone, found.period_alone, strict=True)
    rows = [
        [
            str(name),
            f"{probability:.2f}" if found.pvalue <= ALPHA and probability >= 0 else "-",
            quantity(pvalue, digits=2),
            quantity(period, found.time_unit, 3) if pvalue <= ALPHA else "-",
        ]
        for name, probability, pvalue, period in lines
    ]
    return [["signal", "probability", "p alone", "period alone"], *rows]


def _order_rows(found: PopulationResult) -> list[list[str]]:
    if found.pvalue > ALPHA:
        return []
    rows = [
        [str(label), str(own["n"].max()), *(f"{own[n].mean():.2f}" for n in ("order", "chance"))]
        for label, own in found.synchrony.groupby("subject", sort=False)
    ]
    return [["subject", "signals", "mean order", "chance (95%)"], *rows]
