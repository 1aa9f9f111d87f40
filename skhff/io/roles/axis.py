"""Decide which column is time, and read it."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats
from skhff.io.labels import (
    SECONDS,
    date_part,
    fold,
    is_time_name,
    may_be_time_name,
    time_unit,
)
from skhff.io.numbers import Numbers
from skhff.io.table import Column, Request, Table
from skhff.io.times import from_parts, is_clock, is_date, packed_dates, read_clock, read_dates
from skhff.signal.spacing import slots

_CHOOSE = "Name the time column with the time option, or say that there is none."


@dataclass(frozen=True, eq=False)
class Axis:
    """The times of a table's rows, and the columns that they came from."""

    values: Floats
    unit: str
    columns: list[Column]


def find_axis(table: Table, numbers: Numbers, request: Request) -> Axis | None:
    if request.time is False:
        return None
    if request.time is not None:
        return _read(table, table.select(request.time), numbers, request)
    if table.clock:
        return _read(table, table.clock, numbers, request)
    axis = None
    if len(table.columns) > 1:
        axis = _by_name(table, numbers, request)
        if axis is None and not (table.step and table.place_word == "sample"):  # as in a WAV file
            axis = _first_column(table, numbers, request)
    if table.step is None or (axis and not _only_counts(axis)):
        return axis
    start, step, unit = table.step
    counts = np.arange(len(table.places)) if axis is None else axis.values
    return Axis(start + step * counts, unit, axis.columns if axis else [])


def _only_counts(axis: Axis) -> bool:
    return axis.unit not in SECONDS and bool((np.diff(axis.values) == 1).all())


def _by_name(table: Table, numbers: Numbers, request: Request) -> Axis | None:
    """Elapsed time comes before dates, and a column that is in order before one that is not."""
    maybe = [c for c in table.columns if may_be_time_name(c.name) and numbers.has(c)]
    named = [_read(table, c, numbers, request) for c in maybe if _is_ordered(numbers.read(c))]
    if named:
        if not all(_agree(named[0], other) for other in named[1:]):
            names = [axis.columns[0].name for axis in named]
            raise ValueError(f"Several columns could be time: {names}. {_CHOOSE}")
        return next((axis for axis in named if axis.unit), named[0])
    if parts := _date_parts(table, numbers):
        return parts
    stamped = [c for c in table.columns if is_date(c)] or [c for c in table.columns if is_clock(c)]
    claimed = [c for c in maybe if is_time_name(c.name)]
    repeating = [c for c in maybe if _could_be_long(numbers.read(c), c.name)]
    frames = [c for c in table.columns if fold(c.name) in ("frame", "slice") and numbers.has(c)]
    unread = [c for c in table.columns if is_time_name(c.name)]
    candidates = stamped or claimed or repeating or frames or unread
    return _read(table, candidates[0], numbers, request) if candidates else None


def _agree(one: Axis, other: Axis) -> bool:
    """Whether they take the same steps, in their units if those are known."""
    known = one.unit in SECONDS and other.unit in SECONDS
    spans = [
        np.ptp(a.values[np.isfinite(a.values)]) * (SECONDS[a.unit] if known else 1)
        for a in (one, other)
    ]
    return bool(np.isclose(spans[0], spans[1], rtol=0.02, atol=0))


def _could_be_long(values: Floats, name: str) -> bool:
    """Whether a column such as "t" or "day" could be the time of a long table."""
    known = values[np.isfinite(values)]
    if known.size < 3:
        return False
    shuffled = fold(name).endswith("t") and np.unique(known).size <= known.size / 1.5
    return bool(np.mean(np.diff(known) >= 0) > 0.75 or shuffled)


def _date_parts(table: Table, numbers: Numbers) -> Axis | None:
    parts = {part: c for c in table.columns[::-1] if (part := date_part(c.name)) and numbers.has(c)}
    found = (
        from_parts({part: numbers.read(column) for part, column in parts.items()})
        if len(parts) > 1
        else None
    )
    return Axis(found[0], found[1], [parts[part] for part in found[2]]) if found else None


def _first_column(table: Table, numbers: Numbers, request: Request) -> Axis | None:
    first = next((c for c in table.columns if any(map(bool, c.cells[:50]))), table.columns[0])
    if first.words and len(table.columns) > 2 and _restarts(first, table.columns[1], numbers):
        return _read(table, table.columns[1], numbers, request)
    if not numbers.has(first) or not _is_ordered(numbers.read(first), share=0.95):
        return None
    axis = _read(table, first, numbers, request)
    known = axis.values[np.isfinite(axis.values)]
    steps = np.abs(np.diff(known))
    even = slots(np.sort(known)) is not None or np.mean(np.isclose(steps, np.median(steps))) >= 0.8
    if not even and axis.unit not in SECONDS:
        raise ValueError(f"{first.name!r} may be uneven time or a smooth signal. {_CHOOSE}")
    return axis


def _restarts(labels: Column, column: Column, numbers: Numbers) -> bool:
    """Whether it rises under each of a few labels, and runs over the same range for them."""
    if not numbers.has(column):
        return False
    values, (names, codes) = numbers.read(column), np.unique(labels.cells, return_inverse=True)
    order = np.argsort(codes, kind="stable")
    rising = (np.diff(values[order]) > 0)[np.diff(codes[order]) == 0]
    return 1 < names.size <= values.size / 8 and bool(rising.all()) and not _is_ordered(values)


def _is_ordered(values: Floats, share: float = 1.0) -> bool:
    """Whether at least this share of the steps go one way."""
    finite = np.isfinite(values)
    known = values if finite.all() else values[finite]
    rising, falling = (
        np.count_nonzero(compare(known[1:], known[:-1])) for compare in (np.greater, np.less)
    )
    return bool(known.size > 1 and max(rising, falling) >= share * (known.size - 1))


def _read(table: Table, column: Column, numbers: Numbers, request: Request) -> Axis:
    if is_clock(column):
        return Axis(read_clock(table, column, request.time_format), "s", [column])
    if isinstance(column.cells, list) and is_date(column):
        days, style = column.cells, request.time_format
    else:
        days, style = packed_dates(numbers.read(column), column.name), None
    if not days:
        return Axis(numbers.read(column), time_unit(column.name, column.unit), [column])
    after = table.columns[table.columns.index(column) + 1 :][:1]
    if after and is_clock(after[0]):
        bare = [day.removesuffix(" 00:00:00") for day in days]  # as a workbook gives a date
        if not any(":" in day for day in bare):
            cells = [
                f"{day} {hour}".strip() for day, hour in zip(bare, after[0].cells, strict=True)
            ]
            return Axis(*read_dates(table, cells, style), [column, *after])
    return Axis(*read_dates(table, days, style), [column])
