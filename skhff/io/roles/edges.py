"""Rows above or below the samples that hold numbers, but have no place in time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from skhff.io.cells import is_missing
from skhff.io.layouts.ends import FEWEST_ALIKE
from skhff.io.roles.ids import as_texts
from skhff.io.table import Axis, Table

_MOST_ODD = 3  # rows at either end
_SPLICED = 5  # rows; a sample that is no further out of place needs only sorting


def without_edges(table: Table, axis: Axis) -> Table | None:
    """Such as a row of doses, a row of dilutions, or the zeros of a run that was stopped."""
    time, filled = axis.values, _has_values(table, axis)
    timed = np.flatnonzero(np.isfinite(time))
    if timed.size < FEWEST_ALIKE + 2 or any(column.times is not None for column in table.columns):
        return None
    rows, why = np.arange(time.size), dict[int, str]()
    for side in (rows[: timed[0]], rows[timed[-1] + 1 :]):
        if len(odd := [row for row in side if filled(row)]) <= _MOST_ODD:
            why |= dict.fromkeys(odd, "it has no time")
    way = np.sign(np.diff(inner := time[timed[1:-1]]))
    if (way == way[0]).all() and way[0]:
        ends = (
            (timed[0], inner[0], inner[_SPLICED], 1),
            (timed[-1], inner[-1], inner[-1 - _SPLICED], -1),
        )
        for row, near, far, inward in ends:
            beyond = [inward * way[0] * (time[row] - other) > 0 for other in (near, far)]
            if filled(row) and (beyond[1] or (beyond[0] and time[row] in inner)):
                why[row] = "its time is out of order"
    if not why:
        return None
    kept = table.only(~np.isin(rows, list(why)))
    for row in (row for row in why if row < timed[0]):
        for column, own in zip(table.columns, kept.columns, strict=True):
            own.tags = own.tags | {
                f"header in {table.place(row)}": as_texts(column.cells[row : row + 1])[0]
            }
    warnings = [f"{table.place(row)} was left out, since {reason}" for row, reason in why.items()]
    return replace(kept, warnings=[*table.warnings, *warnings])


def _has_values(table: Table, axis: Axis) -> Callable[[int], bool]:
    others = [column for column in table.columns if column not in axis.columns and not column.words]
    return lambda row: any(not is_missing(str(column.cells[row])) for column in others)
