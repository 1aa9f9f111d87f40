"""One signal that is folded into rows: a row an hour and a column a minute, or the like."""

import re
from dataclasses import replace

import numpy as np

from skhff.io.labels import date_part, is_design_name
from skhff.io.numbers import Numbers
from skhff.io.table import Axis, Column, Table
from skhff.units import DAY, SECONDS

_FOLDS = {
    (60, 60.0),
    (60, 3600.0),
    (24, DAY),
    (48, DAY),
    (1440, DAY),
}  # columns, and a row's seconds


def unfolded(table: Table, axis: Axis, numbers: Numbers) -> tuple[Table, Axis] | None:
    """The columns count the parts of a row's step, from 00 or under the name of such a part."""
    others = [column for column in table.columns if column not in axis.columns]
    matches = [(c, m) for c in others if (m := re.fullmatch(r"(\D*?)[ _.]?(\d+)", c.name))]
    if axis.unit not in SECONDS or len({m[1] for _, m in matches}) != 1 or axis.values.size < 2:
        return None
    (stem, first), count = matches[0][1].groups(), len(matches)
    step = float(np.nanmedian(np.diff(axis.values)))
    counting = [int(m[2]) - int(first) for _, m in matches] == list(range(count))
    parts = date_part(stem) in ("hour", "minute", "second") or stem.lower() == "h"
    telling = (parts and int(first) < 2) or (first == "00" and not is_design_name(stem))
    if not (counting and telling and (count, round(step * SECONDS[axis.unit])) in _FOLDS):
        return None
    if len(others) > count + 2 or not all(numbers.has(column) for column, _ in matches):
        return None
    time = (axis.values[:, None] + step * np.arange(count) / count).ravel() * SECONDS[axis.unit]
    if not (np.diff(time) > 0).all():
        return None
    values = np.column_stack([numbers.read(column) for column, _ in matches]).ravel()
    clock, signal = Column(axis.columns[0].name, "s", time), Column(stem or "value", "", values)
    note = (
        f"{count} columns a row were read on as one signal; the signals_in option keeps them apart"
    )
    whole = replace(
        table, columns=[clock, signal], places=np.repeat(table.places, count), clock=clock
    )
    return replace(whole, notes=[*table.notes, note]), replace(
        axis, values=time, unit="s", columns=[clock]
    )
