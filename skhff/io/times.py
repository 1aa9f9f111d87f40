"""Read a column of clock readings or dates as numbers."""

import re
from itertools import dropwhile, takewhile
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.io.cells import CLOCK, DATE, ELAPSED, LONGEST_VALUE, is_missing
from skhff.io.labels import fold
from skhff.io.table import Column, Table
from skhff.signal.time import DAY, in_natural_unit

_HOUR = 3600.0
_ZONE = r"(?:z|utc|[-+]\d\d:?\d\d)"
_READING = re.compile(rf"(?:(\d+)(?: days?,? |\.))??({CLOCK}) ?([ap]m)?", re.IGNORECASE)
_ORDERS: tuple[str, ...] = (
    "%d %m %Y",
    "%m %d %Y",
    "%Y %m %d",
    "%d %m %y",
    "%m %d %y",
    "%m %Y",
    "%Y %m",
)
_ORDERS += ("%d %b %Y", "%d %b %y", "%b %d %Y", "%b %Y", "%b %y")
_PACKED = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_LONGEST_NIGHT = 0.4 * DAY
_YEARS = 1700, 2200
_PART_SECONDS = {"day": DAY, "yearday": DAY, "hour": _HOUR, "minute": 60.0, "second": 1.0}
_PART_LIMITS = {"month": 12, "day": 31, "yearday": 366, "hour": 24, "minute": 59, "second": 61}
# Clocks change in the small hours of a Sunday.
_SUNDAY, _LATEST_CHANGE, _CHANGE_MONTHS = 6, 4, (3, 4, 9, 10, 11)


def _first(column: Column) -> str:
    cells = column.cells if isinstance(column.cells, list) else []
    return next((cell for cell in cells if not is_missing(cell)), "")


def is_clock(column: Column) -> bool:
    return bool(re.match(ELAPSED, _first(column)))


def is_date(column: Column) -> bool:
    return bool(re.match(rf"{DATE}(?:$|[t ])", _first(column), re.IGNORECASE))


def _clock_fields(table: Table, column: Column) -> list[list[float]]:
    """Two or three numbers a cell. Days, and AM or PM, are counted into the hours."""
    parts = []
    for index, cell in enumerate(map(str, column.cells)):
        match = _READING.fullmatch(cell)
        if not match and not is_missing(cell):
            raise ValueError(
                f"At {table.place(index)}, {cell[:40]!r} is not a time such as 1:02:03."
            )
        fields = (
            [float(x) for x in match[2].replace(",", ".").split(":")] if match else [np.nan] * 3
        )
        if match and match[3]:
            fields = [fields[0] % 12 + 12 * (match[3].lower() == "pm"), *fields[1:], 0.0][:3]
        if match and match[1]:
            fields = [fields[0] + 24 * int(match[1]), *fields[1:], 0.0][:3]
        parts.append(fields)
    return parts


def read_clock(table: Table, column: Column, time_format: str | None) -> Floats:
    """Seconds from h:mm:ss, and from m:ss or h:mm where it is known which of the two is meant."""
    parts = _clock_fields(table, column)
    short = [fields for fields in parts if len(fields) == 2]
    hint = time_format or fold(column.name + " " + column.unit)
    whole = any(len(fields) == 3 and fields[0] >= 0 for fields in parts)
    minutes = (
        "m:ss" in hint or any(fields[1] % 1 for fields in short) or (whole and not time_format)
    )
    if short and not minutes and not re.search(r"h:mm|h(ou)?r?:min", hint):
        raise ValueError(
            f"The times in {column.name!r}, such as {_first(column)!r}, may be minutes or hours. "
            'Set the time_format option to "m:ss" or "h:mm".'
        )
    full = [f if len(f) == 3 else [0.0, *f] if minutes else [*f, 0.0] for f in parts]
    seconds: Floats = np.array(full) @ [3600.0, 60.0, 1.0]
    # A clock passes midnight by a usual step; a run that starts again does not.
    steps = np.diff(seconds)
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0.0
    midnight = (steps + DAY < max(_LONGEST_NIGHT, 1.5 * usual)) & (steps < 0) & (seconds[:-1] < DAY)
    return seconds + DAY * np.append(0, midnight.cumsum())


def read_dates(table: Table, cells: list[str], time_format: str | None) -> tuple[Floats, str]:
    """Time since the first date: in days if samples are a day or more apart, else in seconds."""
    import pandas as pd

    cells = ["" if len(cell) < 9 and is_missing(cell) else cell for cell in cells]
    example, present = next(filter(None, cells)), np.fromiter(map(bool, cells), bool, len(cells))
    if time_format or re.match(r"\d{4}-\d\d(?!.*m$)", example, re.IGNORECASE):
        readings = [
            pd.to_datetime(cells, format=time_format or "ISO8601", errors="coerce", utc=True)
        ]
    else:
        readings = _local_readings(table, cells)
    whole = [dates for dates in readings if not dates[present].hasnans]
    if not whole:
        index = int(np.argmax(min(readings, key=lambda dates: dates.isna().sum()).isna() & present))
        raise ValueError(
            f"At {table.place(index)}, {cells[index]!r} is not a date like the others. "
            'Mend it, or set the time_format option, such as "%d/%m/%Y %H:%M".'
        )
    offsets = [np.asarray((dates - dates.min()).total_seconds()) for dates in whole]
    if any(not np.array_equal(other, offsets[0], equal_nan=True) for other in offsets):
        raise ValueError(
            f"Dates such as {example!r} may have the day or the month first. "
            'Set the time_format option, such as "%d/%m/%Y" or "%m/%d/%Y".'
        )
    zoned = re.search(rf"{CLOCK} ?{_ZONE}$", example, re.IGNORECASE)
    return in_natural_unit(offsets[0] if zoned else _without_summer_time(offsets[0], whole[0]))


def _local_readings(table: Table, cells: list[str]) -> list[Any]:
    """Each way to read dates in a local style. Day and time of day are read apart."""
    import pandas as pd

    pattern = re.compile(rf"(.*?)(?:[T, ]+({CLOCK}(?: ?[ap]m)?) ?({_ZONE})?)?", re.IGNORECASE)
    parts = [
        match.groups("") if (match := pattern.fullmatch(cell[:LONGEST_VALUE])) else ("", "", "")
        for cell in cells
    ]
    days, clocks, zones = ([part[k] for part in parts] for k in range(3))
    seconds = _clock_fields(table, Column("time", "", [clock or "0:00:00" for clock in clocks]))
    seconds = np.array([[*fields, 0.0][:3] for fields in seconds]) @ [3600.0, 60.0, 1.0]
    ahead = {
        zone: pd.Timestamp(f"2000-01-01 00:00{zone}").utcoffset() for zone in set(zones) - {""}
    }
    seconds -= [ahead[zone].total_seconds() if zone else 0.0 for zone in zones]
    words = pd.Series(days).str.replace(r"(?i)([a-z]{3})[a-z]*", r"\1", regex=True)
    days = words.str.replace(r"[-/., ]+", " ", regex=True).tolist()

    def reading(order: str) -> Any:
        dates = pd.to_datetime(days, format=order, errors="coerce", utc=True)
        return dates + pd.to_timedelta(seconds, unit="s")

    dotted = "." in next(filter(None, cells))[:6]  # those who write dots put the day first
    orders = [order for order in _ORDERS if not (dotted and order == "%m %d %y")]
    readings = [reading(order) for order in orders]
    whole = [dates for dates in readings if dates.notna().sum() == sum(map(bool, cells))]
    short = reading("%y %m %d")  # rare: taken only where the others would put days a year apart
    if short.notna().sum() == sum(map(bool, cells)) and all(
        _span(d) > 100 * _span(short) for d in whole
    ):
        return [short]
    return readings


def _span(dates: Any) -> float:
    return float((dates.max() - dates.min()).total_seconds())


def _without_summer_time(seconds: Floats, dates: Any) -> Floats:
    """Undo the hour that repeats on an autumn night, and then that which is skipped in spring."""
    steps = np.diff(seconds)
    usual = np.nanmedian(steps) if np.isfinite(steps).any() else 0.0
    if not 0 < usual <= _HOUR:
        return seconds
    moved = np.where(np.abs(np.abs(steps - usual) - _HOUR) < usual / 4, np.sign(usual - steps), 0)
    places = np.flatnonzero(moved)
    nights = dates[places + 1]
    odd = (
        (nights.hour > _LATEST_CHANGE)
        | (nights.day_of_week != _SUNDAY)
        | ~nights.month.isin(_CHANGE_MONTHS)
    )
    moved[places[odd]] = 0
    if not (moved > 0).any():  # a lone skipped hour may as well be a gap
        return seconds
    shift = np.append(0, moved.cumsum())
    restart = np.maximum.accumulate(
        np.where(np.append(True, steps < -2 * _HOUR), np.arange(shift.size), 0)
    )
    return seconds + _HOUR * (shift - shift[restart])


def packed_dates(values: Floats, name: str) -> list[str]:
    """Numbers such as 20240131 or 202401311200 as dates; nothing unless all of them are dates."""
    import pandas as pd

    first = values[0] if values.size else np.nan
    digits = len(f"{first:.0f}")
    if digits not in _PACKED or not _YEARS[0] <= first // 10 ** (digits - 4) <= _YEARS[1]:
        return []
    if (digits == 6 and not re.search("date|month|yyyy", fold(name))) or (values % 1 > 0).any():
        return []
    dates = pd.to_datetime([f"{v:.0f}" for v in values], format=_PACKED[digits], errors="coerce")
    if (dates.isna() != np.isnan(values)).any():
        return []
    return [
        text if isinstance(text, str) else ""
        for text in dates.strftime("%Y-%m-%d" + " %H:%M:%S" * (digits > 8))
    ]


def from_parts(parts: dict[str, Floats]) -> tuple[Floats, str, list[str]] | None:
    """Times, their unit, and the parts used, from columns such as year, month and day."""
    import pandas as pd

    if "yearday" in parts and "month" not in parts:
        chain = ["year", "yearday", "hour", "minute", "second"]
    else:
        chain = ["year", "month", "day", "hour", "minute", "second"]
    chain = list(takewhile(parts.__contains__, dropwhile(lambda part: part not in parts, chain)))
    chain = list(takewhile(lambda part: part == chain[0] or _in_range(parts[part], part), chain))
    if len(chain) < 2 or chain[0] == "month":
        return None
    seconds = sum(parts[part] * _PART_SECONDS[part] for part in chain if part in _PART_SECONDS)
    if chain[0] == "year":
        year = np.where(parts["year"] < 100, (parts["year"] + 31) % 100 + 1969, parts["year"])
        month = parts["month"] if "month" in chain else 1
        if not (_YEARS[0] <= np.nanmin(year) <= np.nanmax(year) <= _YEARS[1]):
            return None
        firsts = pd.to_datetime(
            pd.DataFrame({"year": year, "month": month, "day": 1}), errors="coerce"
        )
        seconds = seconds + (firsts - firsts.min()).dt.total_seconds().to_numpy()
    return *in_natural_unit(np.asarray(seconds - np.nanmin(seconds))), chain


def _in_range(values: Floats, part: str) -> bool:
    known = values[np.isfinite(values)]
    whole = part == "second" or (known == np.rint(known)).all()
    return bool(known.size and whole and known.min() >= 0 and known.max() <= _PART_LIMITS[part])
