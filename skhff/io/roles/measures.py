"""Tell the columns that are signals from those that are not, and pair signals with error bars."""

import re
from dataclasses import dataclass, field

import numpy as np

from skhff._base import Floats
from skhff.io import labels
from skhff.io.cells import is_missing
from skhff.io.clocks import is_clock
from skhff.io.dates import is_date
from skhff.io.numbers import Numbers, blank_sentinels
from skhff.io.roles.calendar import calendar_columns
from skhff.io.roles.ids import Ids
from skhff.io.table import Axis, Column, Request, Table

_TEMPERATURE = "the plate's temperature"
_UNREAD, _TIMES = "numbers among text", "dates or clock times"
_MOST_FLAG_VALUES = 16
_LARGEST_ERROR = 10  # times the range of the signal
_ERROR = r"err(?:or)?s?|sd|se|sem|std(?:[ _.]?(?:dev|err(?:or)?))?|stdev|sigma|unc(?:ertainty)?"


@dataclass(eq=False)
class Measures:
    """The signals' values and errors; why other columns are left out, or could not be read.

    Those `passed_over` hold numbers, so a program may expect them among the signals.
    """

    values: dict[Column, Floats] = field(default_factory=dict)
    errors: dict[Column, Floats] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)


def find_measures(
    table: Table, numbers: Numbers, axis: Axis | None, ids: Ids | None, request: Request
) -> Measures:
    taken = {*(axis.columns if axis else ()), *(ids.columns if ids else ())}
    others, found = [column for column in table.columns if column not in taken], Measures()
    bars = _error_bars(others, numbers)
    wells = sum(labels.is_well(column.name.split(" ")[0]) for column in others)
    dates = calendar_columns(table, numbers, axis) if axis and not table.clock else []
    plate = wells >= 2 and wells >= len(others) - 3
    for column in others if request.columns is None else map(table.select, request.columns):
        reason = ""
        if request.columns is None:
            if column in bars:
                reason = f"error bars of {bars[column].name!r}"
            elif plate and labels.is_temperature(column.name):
                reason = _TEMPERATURE
            elif column in dates:
                reason = "part of a date"
            else:
                reason = _no_signal(column, numbers, axis, ids, request)
        if reason:
            found.left_out[column.name] = reason
            numeric = reason not in ("empty", _TEMPERATURE) and numbers.has(column)
            unread = reason in (_UNREAD, _TIMES)
            found.passed_over += [column.name] * ((numeric or unread) and not column.aside)
            continue
        try:
            values = numbers.read(column)
        except ValueError as error:
            if request.errors == "raise":
                raise
            found.skipped[column.name] = str(error)
            continue
        found.values[column], code = blank_sentinels(values)
        if code is not None:
            found.notes.append(f"{code:g} in {column.name!r} is taken as missing")
    if not found.values:
        why = "".join(
            f" {name!r} is {reason}." for name, reason in list(found.left_out.items())[:3]
        )
        none = f"It has no column of numbers besides time.{why} The columns option can name any."
        raise ValueError(next(iter(found.skipped.values()), none))
    for bar, column in bars.items():
        if column in found.values:
            sizes, present = numbers.read(bar), ~np.isnan(found.values[column])
            if ((sizes > 0) & np.isfinite(sizes))[present].all():
                found.errors[column] = sizes
            else:
                found.notes.append(f"{bar.name!r} has zeros or gaps, and gives no weights")
    return found


def _no_signal(
    column: Column, numbers: Numbers, axis: Axis | None, ids: Ids | None, request: Request
) -> str:
    """Why it is none, or nothing. No name is enough alone: the values must agree with it."""
    if column.aside or column.elapsed:
        return column.aside or "a second time axis"
    if is_date(column) or is_clock(column):
        return _TIMES
    if column.words:
        return _UNREAD if _holds_numbers(column, ids) else "text"
    if not numbers.has(column):
        return ""
    values, name = numbers.read(column), column.name
    finite = np.isfinite(values)
    if not finite.any() and not np.isinf(values).any():
        return "empty"
    if ids and _describes(values, ids):
        return f"one value for each {ids.columns[0].name!r}"
    known = values if finite.all() else values[finite]
    if known.size < 3 or request.time is False:
        return ""
    whole = bool((known[:64] == np.rint(known[:64])).all() and (known == np.rint(known)).all())
    if whole and axis and _counts(known, values.size, name, ids):
        return "a counter"
    if whole and axis and labels.date_part(name) and len(name) > 3 and known.min() >= 0:
        return "part of a date"
    if whole and labels.is_flag_name(name) and np.unique(known).size <= _MOST_FLAG_VALUES:
        return "a status flag"
    if axis and labels.is_axis_name(name) and column.times is None and _follows(values, axis):
        return "a second time axis"
    return ""


def _holds_numbers(column: Column, ids: Ids | None) -> bool:
    """Numbers in a form that is not read, as 5 mV or <0.1; a dose of each id is only a label."""
    cells = {
        cell for cell in column.cells[:: 1 + len(column.cells) // 1000] if not is_missing(cell)
    }
    count = sum(bool(re.match(r"\W{0,3}\d", cell)) for cell in cells)
    return count > (len(ids.names) if ids else 2) or (count > 2 and count > len(column.cells) / 2)


def _describes(values: Floats, ids: Ids) -> bool:
    first = values[np.unique(ids.codes, return_index=True)[1]]
    return bool(np.array_equal(values, first[ids.codes], equal_nan=True))


def _counts(known: Floats, size: int, name: str, ids: Ids | None) -> bool:
    steps = np.diff(known)
    if known.size == size and (steps == 1).all():
        return True
    if ids and known.size == size:
        order = np.argsort(ids.codes, kind="stable")
        if (np.diff(known[order]) == 1)[np.diff(ids.codes[order]) == 0].all():
            return True
    if not labels.is_counter_name(name):
        return False
    return bool(ids or np.mean(steps >= 0) > 0.9 or np.unique(known).size == known.size)


def _follows(values: Floats, axis: Axis) -> bool:
    """Whether it only ever moves one way as time goes on, or starts again as a clock does."""
    both = np.flatnonzero(np.isfinite(values) & np.isfinite(axis.values))
    steps = np.diff(values[both[np.argsort(axis.values[both], kind="stable")]])
    return bool(steps.any() and min(np.mean(steps > 0), np.mean(steps < 0)) < 0.1)


def _error_bars(columns: list[Column], numbers: Numbers) -> dict[Column, Column]:
    """Each column such as mag_err, e_mag, dy or a bare SD, with the signal that it belongs to."""

    def bare(name: str) -> str:
        return re.sub(r"[\W_]+|(?:^|\b|(?<=_))(?:mean|avg|average)", "", _stem(name))

    by_name, found = {bare(column.name): column for column in columns[::-1]}, {}
    for before, column in zip([None, *columns], columns, strict=False):
        stem = _stem(column.name)
        match = re.fullmatch(
            rf"(.*?)[\W_]*(?:{_ERROR})|(?:{_ERROR}|e(?=_)|d(?=[xyz]$))[\W_]*(.+)", stem
        )
        if not match:
            continue
        base = bare(match[1] or match[2] or "")
        owner = by_name.get(base)
        if before and (base in bare(before.name) if len(base) > 2 else not base):  # errvel, mnvel
            owner = owner if base and owner else before
        if not base and sum(c.name.isupper() and len(c.name) == 2 for c in columns) > 2 >= len(
            stem
        ):
            continue  # SE and SD are also a direction and a state
        paired = owner not in (None, column) and owner not in found and numbers.has(column)
        if owner and paired and not owner.words and _could_be_errors(column, owner, numbers):
            found[column] = owner
    return found


def _could_be_errors(column: Column, owner: Column, numbers: Numbers) -> bool:
    """They are never negative, and are not many times as large as all that the signal does."""
    sizes = numbers.read(column)
    if (sizes < 0).any() or not numbers.has(owner) or not np.isfinite(sizes).any():
        return not (sizes < 0).any()
    values = numbers.read(owner)
    values = values[np.isfinite(values)]
    return values.size < 3 or not np.nanmedian(sizes) > _LARGEST_ERROR * np.ptp(values) > 0


def _stem(name: str) -> str:
    """Without a unit in brackets, or the number that tells it from another of its name."""
    return re.sub(rf"\s*[(\[](?!(?:{_ERROR})\b)[^()\[\]]*[)\]]", "", labels.fold(name[:200])).strip(
        " )]"
    )
