"""Decide which column is time, and read it."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, list_some
from skhff.io.grid import slots
from skhff.io.labels import fold, is_time_name, may_be_time_name, time_unit
from skhff.io.numbers import Numbers
from skhff.io.table import Column, Table
from skhff.io.times import is_clock, is_date, read_clock, read_dates

_CHOOSE = "Name the time column with the time option, or say that there is none."


@dataclass(frozen=True, eq=False)
class Axis:
    """The times of a table's rows, and the columns that they came from."""

    values: Floats
    unit: str
    columns: list[Column]


def select(table: Table, key: str | int) -> Column:
    """The column with this name, or at this position from 0. A name may be a number from 1."""
    if isinstance(key, str):
        for same in (str, fold):
            if found := [column for column in table.columns if same(column.name) == same(key)]:
                return found[0]
    position = key if not isinstance(key, str) else int(key) - 1 if key.isdecimal() else -1
    if 0 <= position < len(table.columns):
        return table.columns[position]
    names = list_some([repr(column.name) for column in table.columns], 12)
    raise ValueError(f"It has no column {key!r}. Choose among {names}.")


def find_axis(
    table: Table, numbers: Numbers, time: str | int | None, time_format: str | None
) -> Axis | None:
    if time is not None:
        return _read(table, select(table, time), numbers, time_format)
    if len(table.columns) == 1:
        return None
    stamped = [c for c in table.columns if is_date(c)] or [c for c in table.columns if is_clock(c)]
    named = [c for c in table.columns if may_be_time_name(c.name) and _is_ordered(c, numbers)]
    if len(named) > 1 and not all(np.array_equal(c.cells, named[0].cells) for c in named):
        raise ValueError(f"Several columns could be time: {[c.name for c in named]}. {_CHOOSE}")
    claimed = [c for c in table.columns if is_time_name(c.name)]
    if candidates := named or stamped or claimed:
        axis = _read(table, candidates[0], numbers, time_format)
        return Axis(axis.values, axis.unit, axis.columns + named[1:])
    first = table.columns[0]
    if not _is_ordered(first, numbers, share=0.95):
        return None
    axis = _read(table, first, numbers, time_format)
    known = axis.values[np.isfinite(axis.values)]
    steps = np.abs(np.diff(known))
    if slots(np.sort(known)) is None and np.mean(np.isclose(steps, np.median(steps))) < 0.8:
        raise ValueError(f"{first.name!r} may be uneven time or a smooth signal. {_CHOOSE}")
    return axis


def _is_ordered(column: Column, numbers: Numbers, share: float = 1.0) -> bool:
    """Whether at least this share of the steps go one way."""
    try:
        values = numbers.read(column)
    except ValueError:
        return False
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.size and max(np.mean(steps > 0), np.mean(steps < 0)) >= share)


def _read(table: Table, column: Column, numbers: Numbers, time_format: str | None) -> Axis:
    if is_date(column):
        cells = list(map(str, column.cells))
        after = table.columns[table.columns.index(column) + 1 :][:1]
        clock = [other for other in after if is_clock(other) and ":" not in cells[0]]
        if clock:
            cells = [
                f"{day} {hour}".strip() for day, hour in zip(cells, clock[0].cells, strict=True)
            ]
        return Axis(*read_dates(table, cells, time_format), [column, *clock])
    if is_clock(column):
        return Axis(read_clock(table, column, time_format), "s", [column])
    values = numbers.read(column)
    settings = {fold(name): value for name, value in table.settings.items()}
    if settings.get("start") and settings.get("increment"):  # Rigol oscilloscopes count samples
        start, step = (float(settings[key].replace(",", ".")) for key in ("start", "increment"))
        return Axis(start + step * values, "s", [column])
    return Axis(values, time_unit(column.name, column.unit), [column])
