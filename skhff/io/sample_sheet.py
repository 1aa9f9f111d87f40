"""The time and the labels of each sample, from a sheet that lists the samples by name."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from skhff._base import Floats
from skhff.io.cells import CLOCK, DATE, Row, is_missing
from skhff.io.clocks import clock_fields
from skhff.io.dates import is_date, read_dates
from skhff.io.labels import fold, is_time_name, loosely, may_be_time_name, time_unit, unit_in
from skhff.io.layouts.headings import read_durations
from skhff.io.listing import Labels, column_named, find_listing, likely_groups
from skhff.io.numbers import Numbers
from skhff.io.sample_headings import Sampled
from skhff.io.sheet import filled, mismatch, read_cells
from skhff.io.table import Column, Table
from skhff.units import SECONDS

_DAYTIME = rf"(?i){CLOCK} ?(?:[ap]m)?"


def from_sheet(path: Path, rows: list[Row], asked: str | None) -> tuple[int, Sampled]:
    """Which of the data's first `rows` names the samples, and what the sheet says of them."""
    cells = filled(read_cells(path))
    columns = [{loosely(row[j]) for row in cells} - {""} for j in range(len(cells[0]))]
    shared = [max(len({*map(loosely, row)} & own) for own in columns) for row in rows]
    head = [*rows, []][line := int(np.argmax(shared or [0]))]
    places = {loosely(cell): j for j, cell in enumerate(head) if cell}
    places |= {cell: j for j, cell in enumerate(head) if cell}
    listing = find_listing(cells, {loosely(cell) for cell in head[1:] if cell}, loosely)
    names, labels = listing.names, listing.labels
    listed = [
        k for k, name in enumerate(names) if name in places or any(c[k] for c in labels.values())
    ]
    names, labels = (
        [names[k] for k in listed],
        {t: [c[k] for k in listed] for t, c in labels.items()},
    )
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"It lists {twice[0]!r} twice. Keep one.")
    title = _time_column(labels, asked)
    if spare := [name for name in names if loosely(name) not in places]:
        raise mismatch(spare, [cell for cell in head[1:] if cell not in names], "columns")
    if doubled := [name for name in names if head.count(name) > 1]:
        raise ValueError(f"The data have two columns named {doubled[0]!r}. Name them apart.")
    if lost := [name for name, cell in zip(names, labels[title], strict=True) if is_missing(cell)]:
        raise ValueError(f"{lost[0]!r} has no time. Give it one.")
    time, unit, note = _times(title, labels)
    group = likely_groups(labels, named=True)
    groups = [label or "other" for label in labels[group]] if group else None
    found = [places.get(name, places[loosely(name)]) for name in names]
    return line, Sampled(found, time, unit, groups, labels, (note, *listing.notes))


def _time_column(labels: Labels, asked: str | None) -> str:
    """Of those that may be time, one that says so; a date, or an age, only for want of another."""
    if asked:
        found = column_named(asked, labels)
    else:
        sure = [t for t in labels if is_time_name(t) or re.match(r"[zc]t\b", fold(t))]
        titles = sure + [title for title in labels if may_be_time_name(title)]
        rank = {t: ("age" in fold(t), "dat" in fold(t), "day" in fold(t)) for t in titles}
        found = min(
            (t for t in titles if len({*labels[t]}) > 1), key=rank.__getitem__, default=None
        )
    if not found:
        raise ValueError(
            "It needs a header, the samples' names, and a column named time. Name another column "
            f"of {list(labels)} with the time option."
        )
    return found


def _times(title: str, labels: Labels) -> tuple[Floats, str, str]:
    """The times, their unit, and how they were read. What is used is taken out of `labels`."""
    cells, note = labels.pop(title), f"times from {title!r}"
    table = Table([], range(2, len(cells) + 2))
    if all(re.fullmatch(_DAYTIME, cell) for cell in cells):
        days = [t for t, own in labels.items() if all(re.fullmatch(DATE, c, re.I) for c in own)]
        if len(days) != 1 or fold(days[0]) not in ("date", "day", "datum"):
            return _hours(table, cells), "h", f"{note}, as hours and minutes"
        cells = [f"{day} {cell}" for day, cell in zip(labels.pop(days[0]), cells, strict=True)]
        note += f" and {days[0]!r}"
    if is_date(Column(title, "", cells)):
        since, unit, origin, _ = read_dates(table, cells, None)
        hours = since * SECONDS[unit] / 3600
        hours += origin.hour + origin.minute / 60 + origin.second / 3600 if origin else 0
        return hours, "h", f"{note}, in hours from the first midnight"
    marked = all(re.match(r"[zc]t ?-?\d", cell, re.IGNORECASE) for cell in cells)
    column = Column(title, "", [cell[2:].strip() for cell in cells] if marked else cells)
    table.columns.append(column)
    unit = "h" if marked else time_unit(title, unit_in(title))
    time, unit = (not marked and read_durations(cells)) or (
        Numbers(table, None, ()).read(column),
        unit,
    )
    return time, unit, note


def _hours(table: Table, cells: list[str]) -> Floats:
    codes, fields = clock_fields(table, cells)
    return np.array([sum(x / 60**k for k, x in enumerate(each)) for each in fields])[codes]
