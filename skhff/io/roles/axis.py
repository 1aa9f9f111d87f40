"""Decide which column is time, and read it."""

from contextlib import suppress

import numpy as np

from skhff._base import Floats
from skhff.io.calendars import packed_dates
from skhff.io.clocks import is_clock, packed_clock, read_clock
from skhff.io.dates import Dated, from_local, is_date, read_dates
from skhff.io.labels import (
    fold,
    is_counter_name,
    is_frame_name,
    is_time_name,
    may_be_time_name,
    time_unit,
)
from skhff.io.layouts.headings import read_durations
from skhff.io.numbers import Numbers
from skhff.io.roles.calendar import find_calendar
from skhff.io.table import Axis, Column, Request, Table
from skhff.signal.spacing import slots
from skhff.units import SECONDS, UNIT_OF

_CHOOSE = "Name the time column with the time option, or say that there is none."


def find_axis(table: Table, numbers: Numbers, request: Request) -> Axis | None:
    if request.time is False:
        return None
    timed = [c for c in table.columns if may_be_time_name(c.name) or is_date(c) or is_clock(c)]
    for column in timed or table.columns if request.time is None else [table.select(request.time)]:
        _spell_out(column, numbers)
    if request.time is not None:
        return _read(table, table.select(request.time), numbers, request)
    if table.clock:
        return _read(table, table.clock, numbers, request)
    axis = None
    if len(table.columns) > 1:
        axis = _by_name(table, numbers, request)
        if axis is None and not (table.step and table.place_word == "sample"):  # as in a WAV file
            axis = _first_column(table, numbers, request)
    if axis is None and table.step is None and request.fs is None:
        _ask_of_counters(table, numbers, request)
    if table.step is None or (axis and not _only_counts(axis)):
        return axis
    start, step, unit = table.step
    counts = np.arange(len(table.places)) if axis is None else axis.values
    return Axis(start + step * counts, unit, axis.columns if axis else [])


def _ask_of_counters(table: Table, numbers: Numbers, request: Request) -> None:
    """A count that starts again is the time or the id of a long table, and never a signal."""
    for column in table.columns if len(table.columns) > 1 and request.id is None else ():
        if request.columns is not None or not numbers.has(column) or len(column.cells) < 8:
            continue
        values = numbers.read(column)
        steps = np.diff(values)
        again = steps != 1
        restarts = (values[1:][again] == values[0]).all() and (steps[again] < 0).all()
        if values[0] in (0, 1) and restarts and 0 < again.mean() < 0.4:
            raise ValueError(
                f"{column.name!r} counts up and starts again, as in a long table. {_CHOOSE}"
            )


def _spell_out(column: Column, numbers: Numbers) -> None:
    """Rewrite a time such as 1430 as a clock reading, and durations such as "3 days" as numbers."""
    if column.words and isinstance(column.cells, list):
        if spans := read_durations(column.cells):
            (column.cells, column.unit), column.words, column.elapsed = spans, False, True
    elif may_be_time_name(column.name) and numbers.has(column):
        unit = time_unit(column.name, column.unit)
        if unit not in SECONDS or fold(column.name) == "hour":
            column.cells = packed_clock(numbers.read(column)) or column.cells


def _only_counts(axis: Axis) -> bool:
    return axis.unit not in SECONDS and bool((np.diff(axis.values) == 1).all())


def _by_name(table: Table, numbers: Numbers, request: Request) -> Axis | None:
    """Elapsed time comes before dates, and a column that is in order before one that is not."""
    maybe = [c for c in table.columns if (c.elapsed or may_be_time_name(c.name)) and numbers.has(c)]
    named = [_read(table, c, numbers, request) for c in maybe if _is_ordered(numbers.read(c))]
    counters = [a for a in named if _only_counts(a) and is_counter_name(a.columns[0].name)]
    if named := [axis for axis in named if axis not in counters] or named:
        if not all(_agree(named[0], other) for other in named[1:]):
            names = [axis.columns[0].name for axis in named]
            raise ValueError(f"Several columns could be time: {names}. {_CHOOSE}")
        return _with_unit(next((a for a in named if a.unit), named[0]), table, numbers, request)
    if parts := find_calendar(table, numbers, request):
        return parts
    clocks = [c for c in table.columns if is_clock(c)]
    packed = [c for c in maybe if clocks and packed_dates(numbers.read(c), c.name)]
    stamped = [c for c in table.columns if is_date(c)] or packed or clocks
    claimed = [c for c in maybe if is_time_name(c.name)]
    repeating = [c for c in maybe if _could_be_long(numbers.read(c), c.name)]
    frames = [c for c in table.columns if is_frame_name(c.name) and numbers.has(c)]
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


def _with_unit(axis: Axis, table: Table, numbers: Numbers, request: Request) -> Axis:
    """Where its label is no unit of time, dates beside it may show that it counts seconds."""
    dates = next(filter(is_date, table.columns), None)
    if dates and axis.unit and axis.unit not in UNIT_OF.values():
        in_seconds = Axis(axis.values, "s", axis.columns)
        with suppress(ValueError):
            return in_seconds if _agree(in_seconds, _read(table, dates, numbers, request)) else axis
    return axis


def _first_column(table: Table, numbers: Numbers, request: Request) -> Axis | None:
    first = next((c for c in table.columns if any(map(bool, c.cells[:50]))), table.columns[0])
    if first.words and len(table.columns) > 2 and _restarts(first, table.columns[1], numbers):
        return _read(table, table.columns[1], numbers, request)
    if not numbers.has(first) or not _is_ordered(numbers.read(first), share=0.95):
        return None
    axis, others = _read(table, first, numbers, request), table.columns[1:]
    if (
        _only_counts(axis)
        and first is table.columns[0]
        and len(others) > 1
        and numbers.has(others[0])
    ):
        second = numbers.read(others[0])  # after a row number, even steps are time and no signal
        if (
            not (np.diff(second) == 1).all()
            and (steps := np.diff(second)).min() > 0
            and np.ptp(steps) < 0.02 * steps.min()
        ):
            return _read(table, others[0], numbers, request)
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
    if isinstance(column.cells, np.ndarray) and is_date(column):
        return _from_dates(from_local(column.cells), [column])
    if isinstance(column.cells, list) and is_date(column):
        days, style = column.cells, request.time_format
    else:
        days, style = packed_dates(numbers.read(column), column.name), None
    if not days:
        return Axis(numbers.read(column), time_unit(column.name, column.unit), [column])
    after = table.columns[table.columns.index(column) + 1 :][:1]
    if not any(map(is_clock, after)) and len({*days}) < len(days):  # the day needs its clock
        after = list(filter(is_clock, table.columns))[:1]
    if after and is_clock(after[0]):
        bare = [day.removesuffix(" 00:00:00") for day in days]  # as a workbook gives a date
        if not any(":" in day for day in bare):
            cells = [
                f"{day} {hour}".strip() for day, hour in zip(bare, after[0].cells, strict=True)
            ]
            return _from_dates(read_dates(table, cells, style), [column, *after])
    return _from_dates(read_dates(table, days, style), [column])


def _from_dates(dated: Dated, columns: list[Column]) -> Axis:
    return Axis(dated.values, dated.unit, columns, dated.origin, dated.warnings)
