"""``skhff compare``: find each signal's group, compare the groups, and word the outcome."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from skhff._base import list_some
from skhff.commands import sources
from skhff.commands.analysis import options_for, runner_for
from skhff.design.groups.compare import run_comparison
from skhff.io.groups import Labels, by_pattern, read_layout
from skhff.io.labels import CONTROL_WORDS, GROUP_WORDS, fold
from skhff.io.signals import Signals
from skhff.report.experiment import Experiment, settings_of
from skhff.report.units import usual_unit
from skhff.results.comparison import Comparison, unit_of
from skhff.results.phrases import quantity


def compare(args: argparse.Namespace) -> Experiment:
    (file,) = args.files
    signals = sources.read(file, args).signals
    groups, blocks, source = _labels(args, signals)
    kept = [i for i, group in enumerate(groups) if group]
    if not kept:
        raise ValueError(f"No signal has a group {source}. Give each one.")
    names = [signals.names[i] for i in kept]
    notes = [f"{name!r} was left out: {why}" for name, why in signals.skipped.items()]
    if idle := [name for name, group in zip(signals.names, groups, strict=True) if not group]:
        notes.append(f"Left out, having no group: {list_some(idle)}.")
    groups, blocks = [groups[i] for i in kept], blocks and [blocks[i] for i in kept]
    reference = args.reference or next((g for g in groups if _plain(g) in CONTROL_WORDS), groups[0])
    options = replace(options_for(args, signals.time_unit), time_unit=signals.time_unit)
    times = np.broadcast_to(signals.time, signals.values.shape)[kept]
    with runner_for(args, len(kept)) as runner:
        found = run_comparison(
            options, signals.values[kept], times, names, groups, reference, blocks, runner
        )
    periods = found.measures.periods[found.measures.periods > 0]
    factor, time_unit = usual_unit(np.median(periods) if periods.size else 0, signals.time_unit)
    shown, unit = found.in_other_time(factor, time_unit), signals.units[kept[0]]
    return Experiment(
        "compare",
        settings_of(args) | {"reference": reference},
        [(file, f"{signals.description}; groups {source}")],
        f"{len(found.groups)} groups, compared with {reference}",
        shown.summary(alpha=args.alpha, unit=unit),
        {
            "Groups": _group_rows(shown, unit),
            "Differences": _difference_rows(shown, unit, args.alpha),
        },
        notes + list(shown.notes),
        shown.methods(),
        found.to_frame(),
        {
            "time_unit": signals.time_unit,
            "groups": found.describe().reset_index().to_dict("records"),
            "signals": found.signals().reset_index().to_dict("records"),
        },
        (12.0, 9.5),
        lambda figure: shown.plot(figure=figure, unit=unit),
        shown,
        blocks and [blocks[names.index(name)] for name in found.names],
    )


def _plain(label: str) -> str:
    return "".join(filter(str.isalnum, fold(label)))


def _labels(args: argparse.Namespace, signals: Signals) -> tuple[list[str], list[str] | None, str]:
    """Each signal's group and block, and where the groups came from."""
    labels: Labels = dict(signals.labels)
    if args.groups and args.group_pattern:
        raise ValueError("--group-pattern takes the place of --groups. Give one of them.")
    if args.group_pattern:
        groups, source = by_pattern(args.group_pattern, signals.names), "from the names"
    elif args.groups and Path(args.groups).is_file():
        listed = read_layout(
            Path(args.groups), signals.names, partial=bool(args.columns or args.signals)
        )
        groups, source, labels = next(iter(listed.values())), f"from {args.groups}", labels | listed
    else:
        kind = _kind(args.groups, labels, "--groups")
        groups, source = labels[kind], f"from {kind!r}"
    if args.block_pattern:
        return groups, by_pattern(args.block_pattern, signals.names), source
    return groups, args.blocks and labels[_kind(args.blocks, labels, "--blocks")], source


def _kind(asked: str | None, labels: Labels, flag: str) -> str:
    """Of the file's own labels. Unasked, it is the only one, or the one that is named as groups."""
    named = [kind for kind in labels if fold(kind) == fold(asked or "")]
    if asked is None:
        named = [kind for kind in labels if fold(kind) in GROUP_WORDS] or list(labels)
    elif not named and asked == "header":
        named = [kind for kind in labels if kind.startswith("head")] or list(labels)
    if len(named) != 1:
        problem = (
            f"{asked!r} is neither a file nor a label" if asked else "The groups are not known"
        )
        choices = f"one of {list(labels)}, " * bool(labels)
        layout = "a layout file" if flag == "--groups" else "a column of the layout"
        raise ValueError(
            f"{problem}. Give {flag} {choices}{layout}, or give {flag[:-1]}-pattern for a "
            "part of the names."
        )
    return named[0]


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
            str(row.group),
            row.quantity.replace("_", " "),
            *row.in_words(unit, found.time_unit),
            quantity(row.pvalue, digits=2),
            "differs" * (row.pvalue <= alpha),
        ]
        for row in found.differences
    ]
    head = ["group", "quantity", "difference", "95% interval", "adjusted p", "verdict"]
    return [head, *rows] if rows else []
