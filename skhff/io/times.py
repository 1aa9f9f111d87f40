"""Read a column of clock readings or dates as numbers."""

import re
import warnings
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.io.cells import CLOCK, DATE, is_missing
from skhff.io.labels import fold
from skhff.io.table import Column, Table

_DAY = 86_400.0


def _first(column: Column) -> str:
    cells = column.cells if isinstance(column.cells, list) else []
    return next((cell for cell in cells if not is_missing(cell)), "")


def is_clock(column: Column) -> bool:
    return bool(re.match(CLOCK, _first(column)))


def is_date(column: Column) -> bool:
    return bool(re.match(rf"{DATE}(?:$|[t ])", _first(column), re.IGNORECASE))


def read_clock(table: Table, column: Column, time_format: str | None) -> Floats:
    """Seconds from h:mm:ss, and from m:ss or h:mm where it is known which of the two is meant."""
    parts = []
    for index, cell in enumerate(map(str, column.cells)):
        match = re.fullmatch(rf"({CLOCK}) ?([ap]m)?", cell, re.IGNORECASE)
        if not match and not is_missing(cell):
            raise ValueError(f"At {table.place(index)}, {cell!r} is not a time such as 1:02:03.")
        fields = (
            [float(x) for x in match[1].replace(",", ".").split(":")] if match else [np.nan] * 3
        )
        if match and match[2]:
            fields = [fields[0] % 12 + 12 * (match[2].lower() == "pm"), *fields[1:], 0.0][:3]
        parts.append(fields)
    short = [fields for fields in parts if len(fields) == 2]
    hint = time_format or fold(column.name + " " + column.unit)
    whole = any(len(fields) == 3 and fields[0] >= 0 for fields in parts)
    minutes = (
        "m:ss" in hint or any(fields[1] % 1 for fields in short) or (whole and not time_format)
    )
    if short and not minutes and "h:mm" not in hint:
        raise ValueError(
            f"The times in {column.name!r}, such as {_first(column)!r}, may be minutes or hours. "
            'Set the time_format option to "m:ss" or "h:mm".'
        )
    full = [f if len(f) == 3 else [0.0, *f] if minutes else [*f, 0.0] for f in parts]
    seconds: Floats = np.array(full) @ [3600.0, 60.0, 1.0]
    midnight = (np.diff(seconds) < -_DAY / 2) & (seconds[:-1] < _DAY) & (seconds[:-1] > 0.8 * _DAY)
    return seconds + _DAY * np.append(0, midnight.cumsum())


def read_dates(table: Table, cells: list[str], time_format: str | None) -> tuple[Floats, str]:
    """Time since the first date: in days if samples are a day or more apart, else in seconds."""
    import pandas as pd
    from pandas.tseries.api import guess_datetime_format

    cells = ["" if is_missing(cell) else cell for cell in cells]
    example = next(filter(None, cells))
    if time_format:
        formats = [time_format]
    elif re.match(r"\d{4}-", example):
        formats = ["ISO8601"]
    else:
        orders = (False,) if re.match(r"\d{4}", example) else (False, True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # it warns when the order is the other
            guesses = {guess_datetime_format(example, dayfirst=first) for first in orders}
        formats = [guess for guess in guesses if guess] + ["%d %b %Y", "%d/%m/%y", "%m/%d/%y"]
        formats += ["%d.%m.%y", "%d-%b-%y"]
    present = np.array([bool(cell) for cell in cells])
    readings: list[Any] = [
        pd.to_datetime(cells, format=f, errors="coerce", utc=True) for f in formats
    ]
    whole = [dates for dates in readings if not dates[present].hasnans]
    if not whole:
        best = min(readings, key=lambda dates: dates.isna().sum())
        index = int(np.argmax(best.isna() & present))
        raise ValueError(
            f"At {table.place(index)}, {cells[index]!r} is not a date like the others. "
            'Mend it, or set the time_format option, such as "%d/%m/%Y %H:%M".'
        )
    offsets = [np.asarray((dates - dates.min()).total_seconds()) for dates in whole]
    if any(not np.array_equal(other, offsets[0], equal_nan=True) for other in offsets):
        raise ValueError(
            f"Dates such as {example!r} may have the day or the month first. "
            'Set the time_format option, such as "%d/%m/%Y".'
        )
    daily = np.nanmedian(np.abs(np.diff(offsets[0]))) >= _DAY
    return (offsets[0] / _DAY, "day") if daily else (offsets[0], "s")
