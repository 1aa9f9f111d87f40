"""The design of a comparison, from a layout file, the data's own labels or the signals' names."""

import argparse
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from skhff._base import list_some
from skhff.commands.columns import Columns
from skhff.design.groups.events import as_events
from skhff.io.cells import VALUE, kind
from skhff.io.groups import by_pattern, read_layout
from skhff.io.labels import GROUP_WORDS, fold, is_control, is_unit, unified, unit_in
from skhff.io.listing import Labels, column_named, likely_groups
from skhff.io.signals import Signals

_NO_DOSE = "dose 0"


def design_of(
    args: argparse.Namespace, signals: Signals
) -> tuple[list[int], dict[str, Any], str, list[str]]:
    """The signals that have a group, the arguments of `lay_out`, the groups' source, and notes."""
    labels, asked, source, notes = _labels(args, signals)
    titles = Columns(labels, signals.names, "layout").titles(asked, "--factors")
    kept = [i for i in range(len(signals.names)) if all(labels[title][i] for title in titles)]
    if not kept:
        raise ValueError(f"No signal has a group {source}. Give each one.")
    if idle := [signals.names[i] for i in sorted({*range(len(signals.names))} - {*kept})]:
        notes.append(f"Left out, having no group: {list_some(idle)}.")
    names = [signals.names[i] for i in kept]
    columns = Columns({t: [own[i] for i in kept] for t, own in labels.items()}, names, "layout")
    factors = pd.DataFrame({title: columns.take(title, "--factors") for title in titles})
    design = {"groups": factors if len(titles) > 1 else factors[titles[0]]}
    for name, pattern in (("subjects", args.subject_pattern), ("blocks", args.block_pattern)):
        given = columns.take(vars(args)[name], f"--{name}")
        design[name] = by_pattern(pattern, names) if pattern else given
    if args.event:
        design["events"] = _events(args.event, columns, signals, len(kept))
    reference = args.reference
    if args.dose:
        design["dose"] = _doses(columns.take(args.dose, "--dose", blanks=True))
        if not reference and len(titles) == 1:
            design["groups"], reference = _with_controls(design["groups"], design["dose"])
    if len(titles) > 1:
        columns.take(",".join(f'"{title}"' for title in titles), "--factors")
        design["reference"] = _references(factors, reference)
    else:
        design["reference"] = reference or next(filter(is_control, design["groups"]), None)
    return kept, design, source, notes + columns.unused("--subjects, --blocks, --dose or --factors")


def _labels(args: argparse.Namespace, signals: Signals) -> tuple[Labels, str, str, list[str]]:
    """All that is said of the signals, which of it the groups are, whence they came, and notes."""
    labels: Labels = dict(signals.labels)
    if args.groups and args.group_pattern:
        raise ValueError("--group-pattern takes the place of --groups. Give one of them.")
    if args.group_pattern:
        labels["group"], notes = unified(by_pattern(args.group_pattern, signals.names))
        return labels, args.factors or "group", "from the names", _sentences(notes)
    if (args.event or args.dose) and not (
        args.groups or args.factors or likely_groups(labels, named=True)
    ):
        return labels | {"group": ["all"] * len(signals.names)}, "group", "of all signals", []
    if not (args.groups and Path(args.groups).is_file()):
        asked = args.factors or _kind(args.groups, labels)
        return labels, asked, f"from {asked!r}", []
    listed = _listed(args.groups, args, signals)
    notes = _sentences(listed.notes)
    if empty := [name for name, why in signals.left_out.items() if "empty" in why]:
        notes.append(f"Left out, having no values: {list_some(empty)}.")
    named = [
        column_named(vars(args)[n] or "", listed.labels) for n in ("subjects", "blocks", "dose")
    ]
    named += [column_named(str(end), listed.labels) for end in args.event or ()]
    first = next((title for title in listed.labels if title not in named), None)
    if not (args.factors or first):
        listed.labels[first := "group"] = ["all"] * len(signals.names)
    return labels | listed.labels, args.factors or str(first), f"from {args.groups}", notes


def _listed(file: str, args: argparse.Namespace, signals: Signals) -> Any:
    absent, partial = signals.left_out | signals.skipped, bool(args.columns or args.signals)
    return read_layout(Path(file), signals.names, partial=partial, absent=absent)


def labels_of(args: argparse.Namespace, signals: Signals) -> tuple[Labels, list[int], list[str]]:
    """From the data and from --layout; the signals that this does not leave blank; and notes."""
    everyone = range(len(signals.names))
    if not args.layout:
        return dict(signals.labels), list(everyone), []
    if not Path(args.layout).is_file():
        raise ValueError(f"--layout {args.layout!r} is no file. Check the path.")
    listed = _listed(args.layout, args, signals)
    kept = [i for i in everyone if any(cells[i] for cells in listed.labels.values())]
    idle = [signals.names[i] for i in sorted({*everyone} - {*kept})]
    notes = [f"Left out, being blank in the layout: {list_some(idle)}."] * bool(idle)
    labels = {t: [own[i] for i in kept] for t, own in (signals.labels | listed.labels).items()}
    return labels, kept, _sentences(listed.notes) + notes


def _sentences(notes: list[str]) -> list[str]:
    return [f"Among the labels, {note}." for note in notes]


def _kind(asked: str | None, labels: Labels) -> str:
    """Of the file's own labels. Unasked, it is the only one, or the one that is named as groups."""
    if asked and all(column_named(part.strip(), labels) for part in asked.split(",")):
        return asked
    named = [title for title in labels if fold(title) == fold(asked or "")]
    if asked is None:
        named = [title for title in labels if fold(title) in GROUP_WORDS] or list(labels)
    elif not named and asked == "header":
        named = [title for title in labels if title.startswith("head")] or list(labels)
    if len(named) != 1:
        problem = (
            f"{asked!r} is neither a file nor a label" if asked else "The groups are not known"
        )
        choices = f"one of {list(labels)}, " * bool(labels)
        raise ValueError(
            f"{problem}. Give --groups {choices}a layout file, or give --group-pattern for a "
            "part of the names."
        )
    return named[0]


def _events(ends: list[Any], columns: Columns, signals: Signals, count: int) -> Any:
    """Each end is a time, a date, or a column of either."""
    if len(ends) > 2:
        raise ValueError("--event takes a time, or a start and a stop. Put a date in quotes.")

    def time(cell: Any, unit: str = "") -> Any:
        with suppress(ValueError):
            number = float(str(cell).replace(",", "."))
            return f"{number} {unit}" if unit and signals.time_unit else number
        return pd.Timestamp(cell) if re.match(r"\d{4}-\d\d-\d\d", cell) else cell

    given = []
    for end in ends:
        if column_named(str(end), columns.labels):
            cells = columns.take(end, "--event")
            given.append([time(cell, unit_in(cells.name)) for cell in cells])
        else:
            given.append(time(end))
    return as_events((given[0], given[-1]), None, count, signals.time_unit, signals.origin)


def _doses(cells: Any) -> list[str]:
    """Bare numbers take the unit of their heading, and a control's name is a dose of 0."""
    unit = unit_in(cells.name) or cells.name * is_unit(cells.name)
    return [
        "0" if is_control(cell) else f"{cell} {unit}" if kind(cell) == VALUE else cell
        for cell in cells
    ]


def _with_controls(groups: Any, doses: list[str]) -> tuple[Any, str | None]:
    """Without a group that is named as a control, the signals at dose 0 are the reference."""
    if groups.nunique() == 1 or any(map(is_control, groups)):
        return groups, None
    none = pd.Series([not dose or bool(re.match(r"0([.,]0*)?(?![\d.,])", dose)) for dose in doses])
    if not none.any():
        raise ValueError(
            "No group is named as a control, and no dose is 0. Name one with --reference."
        )
    whole = none.groupby(groups).all()
    if whole.any():
        return groups, whole.idxmax()
    return groups.mask(none, _NO_DOSE), _NO_DOSE


def _references(factors: Any, asked: str | None) -> dict[str, str]:
    """For each factor the level that was named, or else one that is named as a control."""
    named = [part.strip() for part in re.split("[,:]", asked)] if asked else []
    if lost := [level for level in named if not (factors == level).any(axis=None)]:
        raise ValueError(
            f"--reference {lost[0]!r} is no level of {list(factors)}. Name one of each."
        )
    chosen = {}
    for place, (title, cells) in enumerate(factors.items()):
        wanted = [level for level in named[place:] + named[:place] if level in {*cells}]
        chosen[title] = [*wanted, *filter(is_control, cells), cells[0]][0]
    return chosen
