"""Units of time: their names, their lengths, and spans such as 24h in the unit of a record."""

import datetime
import re
from typing import Any

import numpy as np

_WORDS = {
    "s": "s sec secs second seconds",
    "ms": "ms msec millisecond milliseconds",
    "\u00b5s": "\u03bcs us usec microsecond microseconds",
    "ns": "ns nanosecond nanoseconds",
    "ps": "ps picosecond picoseconds",
    "fs": "fs",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "day": "d day days",
    "week": "week weeks",
    "month": "month months",
    "year": "yr year years",
    "kyr": "kyr ka ky",
    "Myr": "myr",
}
UNIT_OF = {word: unit for unit, words in _WORDS.items() for word in words.split()}
# After a number these are units too, but as a column's name they are something else.
_SHORT = {"w": "week", "wk": "week", "mo": "month", "y": "year", "yrs": "year", "ma": "Myr"}

DAY = 86_400.0
_YEAR = 365.25 * DAY
SECONDS = {"ps": 1e-12, "ns": 1e-9, "\u00b5s": 1e-6, "ms": 1e-3, "s": 1.0}
SECONDS |= {"min": 60.0, "h": 3600.0, "day": DAY}
_LENGTHS = SECONDS | {"fs": 1e-15, "week": 7 * DAY, "month": _YEAR / 12, "year": _YEAR}
_LENGTHS |= {"kyr": 1e3 * _YEAR, "Myr": 1e6 * _YEAR}


def unit_named(word: str) -> str:
    """Its usual name; the word itself if it names no unit of time."""
    return (UNIT_OF | _SHORT).get(word.strip().casefold(), word)


def is_bare(span: Any) -> bool:
    """Whether it is a number without a unit."""
    return isinstance(span, int | float | np.number) and not isinstance(span, np.timedelta64)


def in_unit(span: Any, unit: str) -> Any:
    """Text such as "24h", a timedelta or an astropy quantity, as a number in `unit`.

    A pair is converted by its ends. Anything else is taken to be in that unit already.
    """
    if isinstance(span, tuple | list):
        return tuple(in_unit(end, unit) for end in span)
    if isinstance(span, datetime.timedelta | np.timedelta64):
        months = isinstance(span, np.timedelta64) and np.datetime_data(span.dtype)[0] in "YM"
        step, own = (np.timedelta64(1, "M"), "month") if months else (np.timedelta64(1, "s"), "s")
        value = span.total_seconds() if isinstance(span, datetime.timedelta) else float(span / step)
    elif hasattr(span, "to_value"):
        value, own = span.to_value("s").tolist(), "s"
        if isinstance(value, list):
            return in_unit([f"{end!r} s" for end in value], unit)
    elif isinstance(span, str):
        match = re.fullmatch(r" *([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?([^\W\d_]+)", span)
        if not match or (own := unit_named(match[2])) not in (*_LENGTHS, unit):
            raise ValueError(f"{span!r} is not a time. Write a number, or one with a unit, as 24h.")
        value = float(match[1])
    else:
        return span
    if own == (unit := unit_named(unit)):
        return value
    if unit not in _LENGTHS:
        raise ValueError(
            f"{span!r} cannot be converted to the record's time, whose unit is "
            f"{unit or 'unknown'}. Give a plain number, or set the time_unit option of a file."
        )
    return value * _LENGTHS[own] / _LENGTHS[unit]
