"""Read a column of dates as the time since the first."""

import re
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np

from skhff._base import Array, Floats
from skhff.io.cells import CLOCK, DATE, OFFSET, WEEKDAY, ZONE_NAME, is_missing
from skhff.io.clocks import clock_fields, distinct
from skhff.io.table import Column, Table
from skhff.signal.time import CLOCKS_CHANGED, as_datetime, in_natural_unit, since_first
from skhff.units import DAY

_HOUR = 3600.0
_ORDERS = ("%d %m %Y", "%m %d %Y", "%Y %m %d", "%d %m %y", "%m %d %y", "%m %Y", "%Y %m")
_NAMED_ORDERS = ("%d %b %Y", "%d %b %y", "%b %d %Y", "%b %Y", "%b %y", "%Y %b", "%Y %b %d")
_LOCAL = re.compile(
    rf"^(.*?)(?:[T, ]+({CLOCK}(?: ?[ap]m)?) ?({OFFSET})?)?$", re.IGNORECASE | re.MULTILINE
)
_SUMMER = re.compile(r"[A-Z]+DT|[CEW]EST|[BI]ST|MESZ")
# Clocks change in the small hours of a Sunday.
_SUNDAY, _LATEST_CHANGE, _CHANGE_MONTHS = 6, 4, (3, 4, 9, 10, 11)
_NO_DATE = np.datetime64("NaT", "us")


class Dated(NamedTuple):
    """Time since the first date, the `origin`, in the unit that `in_natural_unit` gives it."""

    values: Floats
    unit: str
    origin: datetime | None
    warnings: tuple[str, ...]


def _dated(seconds: Floats, local: Array, zone: str = "") -> Dated:
    """`local` has the dates as the clock on the wall showed them."""
    import pandas as pd

    first = int(np.nanargmin(seconds)) if np.isfinite(seconds).any() else 0
    changed = np.nanmax(np.abs(seconds - since_first(local)), initial=0) > _HOUR / 4
    moment = pd.Timestamp(local[first])
    origin = None if pd.isna(moment) else as_datetime(moment.tz_localize(zone or None))
    return Dated(*in_natural_unit(seconds), origin, (CLOCKS_CHANGED,) * bool(changed))


def _offset(cell: str) -> int:
    """The seconds by which its clock is ahead of UTC."""
    match = re.search(r"([-+])(\d\d):?(\d\d)$", cell[-6:])
    return int(match[1] + "60") * (60 * int(match[2]) + int(match[3])) if match else 0


def is_date(column: Column) -> bool:
    if isinstance(column.cells, np.ndarray):
        return column.cells.dtype.kind == "M"
    return bool(re.match(rf"{DATE}(?:$|[t ])", column.first, re.IGNORECASE))


def read_dates(table: Table, cells: list[str], time_format: str | None) -> Dated:
    example = next(cell for cell in cells if not is_missing(cell))
    zones: list[str] = []
    if not time_format and (name := re.search(rf"{CLOCK}.*?({ZONE_NAME})$", example, re.I)):
        pairs = re.findall(rf"(?im)^(.*?)({ZONE_NAME})?$", "\n".join(cells))
        cells, zones = ([pair[k] for pair in pairs] for k in (0, 1))
        example = example.removesuffix(name[1])
    iso = re.match(r"\d{4}-\d\d(?!\d|.*m$)", example, re.IGNORECASE)
    readings = [_by_format(cells, time_format)] if time_format or iso else _local(table, cells)
    faults = [
        next((i for i in np.flatnonzero(np.isnat(dates)) if not is_missing(cells[i])), None)
        for dates in readings
    ]
    whole = [dates for dates, fault in zip(readings, faults, strict=True) if fault is None]
    if not whole:
        index = int(max(fault or 0 for fault in faults))
        raise ValueError(
            f"At {table.place(index)}, {cells[index]!r} is not a date like the others. "
            'Mend it, or set the time_format option, such as "%d/%m/%Y %H:%M".'
        )
    dates = _the_one_meant(whole, example)
    if re.search(rf"{CLOCK} ?(?:[ap]m ?)?{OFFSET}$", example, re.IGNORECASE):
        offsets = np.array(list(map(_offset, cells)))
        minutes = offsets[np.nanargmin(seconds := since_first(dates))] // 60
        zone = f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
        return _dated(seconds, dates + offsets.astype("m8[s]"), zone)
    if zones:
        return _dated(since_first(_in_named_zones(dates, zones)), dates)
    return from_local(dates)


def from_local(dates: Array) -> Dated:
    """The same for dates that are parsed already, and have no zone."""
    return _dated(_without_summer_time(dates), dates)


def _by_format(cells: list[str], time_format: str | None) -> Array:
    import pandas as pd

    dates = pd.to_datetime(cells, format=time_format or "ISO8601", errors="coerce", utc=True)
    found: Array = dates.tz_localize(None).to_numpy()
    if dates.hasnans:  # before version 3, pandas knows no year before 1677
        found = found.astype(_NO_DATE.dtype)
        for index in np.flatnonzero(np.isnat(found)):
            with suppress(ValueError):
                early = datetime.strptime(cells[index], time_format or _iso_format(cells[index]))
                found[index] = early.replace(tzinfo=None)
            if np.isnat(found[index]) and not is_missing(cells[index]):
                break
    return found


def _iso_format(cell: str) -> str:
    fields = ["%Y", "-%m", "-%d", cell[10:11].strip("%") + "%H", ":%M", ":%S", ".%f"]
    return "".join(fields[: len(re.findall(r"\d+", cell))])


def _local(table: Table, cells: list[str]) -> list[Array]:
    """Each way to read dates in a local style. Day and time of day are read apart."""
    import pandas as pd

    parts = _LOCAL.findall("\n".join(cell.replace("\n", " ") for cell in cells))
    days, clocks, zones = ([part[k] for part in parts] for k in range(3))
    codes, fields = clock_fields(table, clocks)
    seconds = np.nan_to_num(np.array([[*f, 0.0][:3] for f in fields]) @ [3600.0, 60.0, 1.0])[codes]
    codes, texts = distinct(zones)
    ahead = [pd.Timestamp(f"2000-01-01 00:00{zone or 'Z'}").utcoffset() for zone in texts]
    seconds -= np.array([offset.total_seconds() for offset in ahead])[codes]
    codes, texts = distinct(days)
    words = list(map(_plain_day, texts))

    def reading(order: str) -> Array:
        found = np.full(len(words), _NO_DATE)
        with suppress(ValueError):  # the rest stay unread
            for index, day in enumerate(words):
                found[index] = (
                    _NO_DATE if is_missing(texts[index]) else datetime.strptime(day, order)
                )
        return found[codes] + np.rint(1e6 * seconds).astype("m8[us]")

    dotted = "." in next(filter(None, cells))[:6]  # those who write dots put the day first
    orders = [order for order in _ORDERS + _NAMED_ORDERS if not (dotted and order == "%m %d %y")]
    readings, short = list(map(reading, orders)), reading("%y %m %d")
    # That order is rare: it is taken only where the others would put days a year apart.
    lost = min(np.isnat(dates).sum() for dates in [*readings, short])
    spans = [np.nanmax(since_first(d)) for d in readings if np.isnat(d).sum() == lost < d.size]
    if np.isnat(short).sum() == lost < short.size:
        readings = (
            [short]
            if 100 * np.nanmax(since_first(short)) < min(spans, default=np.inf)
            else readings
        )
    return readings


def _plain_day(text: str) -> str:
    """Numbers and three-letter months between spaces. A quarter is its first month."""
    text = re.sub(f"(?i)^{WEEKDAY}", "", text)
    if match := re.fullmatch(r"(?i)(\d{4})[- ]?q([1-4])|q([1-4])[- /](\d{4})", text):
        return f"{match[1] or match[4]} {3 * int(match[2] or match[3]) - 2}"
    text = re.sub(r"(?i)(?<=^\d{4})m(?=\d)", " ", text)
    return re.sub(r"[-/., ]+", " ", re.sub(r"(?i)([a-z]{3})[a-z]*", r"\1", text))


def _the_one_meant(readings: list[Array], example: str) -> Array:
    """Where day and month can be swapped, samples through the day must run on past midnight."""
    offsets = list(map(since_first, readings))
    if all(np.array_equal(other, offsets[0], equal_nan=True) for other in offsets[1:]):
        return readings[0]
    steps = [np.diff(np.unique(seconds[np.isfinite(seconds)])) for seconds in offsets]
    running = [k for k, step in enumerate(steps) if step.max() < DAY and np.median(step) < DAY / 2]
    if len(running) != 1:
        raise ValueError(
            f"Dates such as {example!r} may have the day or the month first. "
            'Set the time_format option, such as "%d/%m/%Y" or "%m/%d/%Y".'
        )
    return readings[running[0]]


def _in_named_zones(dates: Array, zones: list[str]) -> Array:
    """A place such as Europe/Paris, or one zone's names for its winter and its summer time."""
    import pandas as pd

    codes, texts = distinct(zones)
    names = [text.strip(" []()") for text in texts]
    known = set(names) - {""}
    if len(known) == 1 and "/" in (place := next(iter(known))):
        with suppress(Exception):  # each library of zones has errors of its own
            local = pd.DatetimeIndex(dates).tz_localize(place, ambiguous="infer")
            return np.asarray(local.tz_convert(None).to_numpy())
    else:
        summer = np.array([bool(_SUMMER.fullmatch(name)) for name in names])
        offsets = [re.fullmatch(r"(?i)(?:gmt|utc)([-+])(\d\d?):?(\d\d)?", name) for name in names]
        minutes = [int(m[1] + "1") * (60 * int(m[2]) + int(m[3] or 0)) if m else 0 for m in offsets]
        if len(known) == 1 or all(offsets) or (len(known), summer.sum()) == (2, 1):
            return dates - (np.array(minutes) + 60 * summer).astype("m8[m]")[codes]
    raise ValueError(
        f"Its dates cannot be placed in the time zones {sorted(known)[:4]}. Write them in UTC, or "
        "with offsets such as +01:00."
    )


def _without_summer_time(dates: Array) -> Floats:
    """Undo the hour that repeats on an autumn night, and then that which is skipped in spring."""
    import pandas as pd

    seconds = since_first(dates)
    steps = np.diff(seconds)
    usual = np.nanmedian(steps) if np.isfinite(steps).any() else 0.0
    if -_HOUR <= usual < 0:
        return _without_summer_time(dates[::-1])[::-1]
    if not 0 < usual <= _HOUR:
        return seconds
    moved = np.where(np.abs(np.abs(steps - usual) - _HOUR) < usual / 4, np.sign(usual - steps), 0)
    places = np.flatnonzero(moved)
    nights = pd.DatetimeIndex(dates[places + 1])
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
