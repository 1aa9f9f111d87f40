"""Find a date that is spread over several columns, by their names or by their values."""

from datetime import datetime, timedelta

import numpy as np

from skhff._base import Floats
from skhff.io.calendars import (
    are_years,
    from_parts,
    in_range,
    month_named,
    quarter_named,
    season_named,
)
from skhff.io.clocks import clock_readings, distinct, is_clock
from skhff.io.labels import date_part
from skhff.io.numbers import Numbers
from skhff.io.table import Axis, Column, Request, Table
from skhff.units import DAY

Parts = dict[str, tuple[Column, Floats]]
_FURTHEST = 4  # columns; a date that is not named stands among the first
_WORDS = ("month", month_named), ("month", season_named), ("quarter", quarter_named)


def find_calendar(table: Table, numbers: Numbers, request: Request) -> Axis | None:
    parts = _named(table, numbers)
    if not parts and (parts := _unnamed(table, numbers)):
        after = table.columns[len(parts) : len(parts) + 1]
        years = numbers.read(after[0]) if after and numbers.has(after[0]) else np.nan
        if (np.floor(years) == parts["year"][1]).all() and (np.diff(years) > 0).all():
            return Axis(np.asarray(years), "year", [*after, *(c for c, _ in parts.values())])
    clock, start = next(filter(is_clock, table.columns), None), 0.0
    if clock and "hour" not in parts and parts.keys() & {"day", "yearday"}:
        seconds = clock_readings(table, clock, request.time_format or "h:mm")
        if np.nanmin(seconds) >= 0 and np.nanmax(seconds) <= DAY:
            fields = seconds // 3600, seconds // 60 % 60, seconds % 60
            parts |= {
                k: (clock, v) for k, v in zip(("hour", "minute", "second"), fields, strict=True)
            }
    found = from_parts({part: values for part, (_, values) in parts.items()})
    if not found:
        return None
    time, unit, chain = found
    origin = _origin(parts, chain, int(np.nanargmin(time)))
    columns = list(dict.fromkeys(parts[part][0] for part in chain))
    if clock in columns and chain[0] != "year":  # a clock counts from its first midnight
        start = float(seconds[np.nanargmin(time)])
        time, unit = start + time * (DAY if unit == "day" else 1), "s"
    return Axis(time, unit, columns, origin)


def _origin(parts: Parts, chain: list[str], row: int) -> datetime | None:
    first = {part: float(parts[part][1][row]) for part in chain}
    if first.get("year", 0) < 100 or not first.keys() & {"day", "yearday"}:
        return None
    days = first.get("day", first.get("yearday", 1)) - 1
    clock = (first.get(part, 0) for part in ("hour", "minute", "second"))
    since = timedelta(days, sum(value * 60 ** (2 - k) for k, value in enumerate(clock)))
    return datetime(int(first["year"]), int(first.get("month", 1)), 1) + since


def _named(table: Table, numbers: Numbers) -> Parts:
    """Months and quarters may be words, which need no heading to be known."""
    parts: Parts = {}
    for column in table.columns[::-1]:
        if (part := date_part(column.name)) and numbers.has(column):
            parts[part] = column, numbers.read(column)
        elif column.words and isinstance(column.cells, list):
            for part, read in _WORDS:
                if read(column.first):
                    codes, texts = distinct(column.cells)
                    if all(known := list(map(read, texts))) and len(set(known)) >= 4:
                        parts[part] = column, np.array(known, dtype=float)[codes]
    if "year" not in parts and any(column.words for column, _ in parts.values()):
        years = (c for c in table.columns if numbers.has(c) and are_years(numbers.read(c)))
        if year := next(years, None):
            parts["year"] = year, numbers.read(year)
    return parts


def calendar_columns(table: Table, numbers: Numbers, axis: Axis) -> list[Column]:
    """Those beside the time that spell it out again as a date, whatever their names."""
    for start in range(1, min(len(table.columns) - 2, _FURTHEST)):
        parts = _unnamed(table, numbers, start)
        found = from_parts({part: values for part, (_, values) in parts.items()})
        if found and np.ptp(axis.values) > 0 and np.corrcoef(found[0], axis.values)[0, 1] > 0.999:
            return [column for column, _ in parts.values()]
    return []


def _unnamed(table: Table, numbers: Numbers, start: int = 0) -> Parts:
    """A column of years that repeat, and the finer parts that it takes to tell them apart."""
    parts: Parts = {}
    for part, column in zip(
        ("year", "month", "day", "hour", "minute"), table.columns[start:], strict=False
    ):
        if not numbers.has(column):
            break
        values = numbers.read(column)
        if part == "month" and not (in_range(values, part) and (start or np.nanmax(values) > 4)):
            part = "quarter" if in_range(values, "quarter") else "yearday"
        if not (are_years(values) if part == "year" else in_range(values, part)):
            break
        parts[part] = column, values
        found = from_parts({part: values for part, (_, values) in parts.items()})
        steps = np.diff(found[0] if found else values)
        if (steps > 0).all() or (steps < 0).all():
            return parts if found else {}
    return {}
