"""Read clock times and durations as seconds."""

import re

import numpy as np

from skhff._base import Floats, Ints
from skhff.io.cells import CLOCK, ELAPSED, is_missing
from skhff.io.labels import fold, is_id_name
from skhff.io.table import Column, Table
from skhff.units import DAY

_READING = re.compile(
    rf"(?P<minus>[-\u2212])?(?:(?P<days>\d+)(?: days?,? |\.))??(?P<plus>\+)?(?P<clock>{CLOCK})"
    r" ?(?P<half>[ap]m)?",
    re.IGNORECASE,
)
_LONGEST_NIGHT = 0.4 * DAY
_MOSTLY_EVEN = 0.9  # of the steps; 0, 10, ... 50, 100, 150, 200 is a design, and no clock
_FEWEST_PACKED = 12  # numbers; so many seldom all end in 00 to 59 by chance


def is_clock(column: Column) -> bool:
    return bool(re.match(ELAPSED, column.first))


def distinct(cells: list[str]) -> tuple[Ints, list[str]]:
    """The code of each cell, and the texts in order of appearance, so that each is parsed once."""
    import pandas as pd

    codes, texts = pd.factorize(np.array(cells, dtype=object))
    return codes, texts.tolist()


def clock_fields(table: Table, cells: list[str]) -> tuple[Ints, list[list[float]]]:
    """Two or three numbers for each distinct cell. Days, and AM or PM, go into the hours."""
    codes, texts = distinct(cells)
    parts = []
    for code, cell in enumerate(texts):
        if not (match := _READING.fullmatch(cell)):
            if not is_missing(cell):
                place = table.place(int(np.argmax(codes == code)))
                raise ValueError(f"At {place}, {cell[:40]!r} is not a time such as 1:02:03.")
            parts.append([np.nan] * 3)
            continue
        fields = [float(x) for x in match["clock"].replace(",", ".").split(":")]
        if match["half"]:
            fields = [fields[0] % 12 + 12 * (match["half"].lower() == "pm"), *fields[1:], 0.0][:3]
        sign = -1 if match["minus"] else 1
        if not (match["days"] and "day" in cell.lower()):  # "-1 day, 23:50:00" is ten minutes early
            fields = [sign * field for field in fields]
        if match["days"]:
            fields = [fields[0] + sign * 24 * int(match["days"]), *fields[1:], 0.0][:3]
        parts.append(fields)
    return codes, parts


def clock_readings(table: Table, column: Column, time_format: str | None) -> Floats:
    """Seconds from h:mm:ss, and from m:ss or h:mm where it is known which of the two is meant."""
    codes, parts = clock_fields(table, list(map(str, column.cells)))
    short = [fields for fields in parts if len(fields) == 2]
    hint = time_format or fold(column.name + " " + column.unit)
    whole = any(len(fields) == 3 and not np.isnan(fields[0]) for fields in parts)
    minutes = (
        "m:ss" in hint or any(fields[1] % 1 for fields in short) or (whole and not time_format)
    )
    if short and not minutes and not re.search(r"h:mm|h(ou)?r?:min", hint):
        raise ValueError(
            f"The times in {column.name!r}, such as {column.first!r}, may be minutes or hours. "
            'Set the time_format option to "m:ss" or "h:mm".'
        )
    full = [f if len(f) == 3 else [0.0, *f] if minutes else [*f, 0.0] for f in parts]
    seconds: Floats = np.array(full) @ [3600.0, 60.0, 1.0]
    return seconds[codes]


def read_clock(table: Table, column: Column, time_format: str | None) -> Floats:
    """The readings, with a day added at each midnight of each run."""
    seconds = clock_readings(table, column, time_format)
    runs = np.split(seconds, _restarts(table, column, seconds))
    return np.concatenate(list(map(_past_midnight, runs)))


def _usual_step(seconds: Floats) -> float:
    """Negative if the newest come first."""
    steps = np.diff(seconds)
    way = -1 if (steps < 0).sum() > (steps > 0).sum() else 1
    return float(np.median(steps[way * steps > 0])) if (way * steps > 0).any() else 0.0


def _past_midnight(seconds: Floats) -> Floats:
    """A clock passes midnight by a usual step; a run that starts again does not."""
    if (usual := _usual_step(seconds)) < 0:
        return _past_midnight(seconds[::-1])[::-1]
    steps = np.diff(seconds)
    midnight = (steps + DAY < max(_LONGEST_NIGHT, 1.5 * usual)) & (steps < 0) & (seconds[:-1] < DAY)
    return seconds + DAY * np.append(0, (midnight & (seconds[1:] >= 0)).cumsum())


def _restarts(table: Table, clock: Column, seconds: Floats) -> Ints:
    """The rows at which a label changes, if at each of them the time is back at its start.

    Where the clock might just as well have run on past midnight, the label must be named as an id.
    """
    step, steps = abs(_usual_step(seconds)), np.diff(seconds)
    for column in table.columns:
        if column is not clock and ((named := is_id_name(column.name)) or column.words):
            cells = np.asarray(column.cells)
            rows = 1 + np.flatnonzero(cells[1:] != cells[:-1])
            back = (np.abs(seconds[rows] - seconds[0]) <= step) & (steps[rows - 1] != 0)
            runs_on = np.isclose(DAY - np.abs(steps[rows - 1]), step, rtol=0.5)
            if rows.size and back.all() and (named or not runs_on.all()):
                return rows
    return np.empty(0, np.int64)


def packed_clock(values: Floats) -> list[str]:
    """Numbers such as 915 or 1430 as clock times; nothing unless they step more evenly so."""
    if values.size < _FEWEST_PACKED or not 0 <= values.min() <= values.max() <= 2400:
        return []
    if not np.array_equal(values, np.rint(values)):
        return []
    hours, minutes = np.divmod(values, 100)
    if minutes.max() >= 60 or np.ptp(hours) < 1:
        return []

    def regular(steps: Floats) -> int:
        return int(np.unique(steps, return_counts=True)[1].max())

    least = max(regular(np.diff(values)), _MOSTLY_EVEN * (values.size - 1))
    if regular(np.diff(60 * hours + minutes) % 1440) <= least:
        return []
    return [f"{hour:.0f}:{minute:02.0f}:00" for hour, minute in zip(hours, minutes, strict=True)]
