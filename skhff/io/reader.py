"""Read signals from the file that an instrument or a spreadsheet exported."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from skhff._base import Floats, list_some
from skhff.io.axis import Axis, find_axis, select
from skhff.io.cells import VALUE, kind
from skhff.io.grid import regularise
from skhff.io.labels import is_temperature, is_well, may_be_time_name
from skhff.io.load import load_table
from skhff.io.numbers import Numbers, blank_sentinels
from skhff.io.table import Column, Table
from skhff.io.times import is_clock, is_date
from skhff.signal.checks import MIN_LENGTH, check_choice, check_integer, check_number


@dataclass(frozen=True, eq=False)
class Signals:
    """The signals of one file, evenly sampled.

    Attributes
    ----------
    values : ndarray of shape (n_signals, n_times)
        One signal a row; NaN in the gaps.
    names, units : list of str
        Of each signal; a unit is empty where the file gives none.
    time : ndarray of shape (n_times,)
        In `time_unit`. Dates count from the first.
    fs : float
        Samples a `time_unit`.
    time_unit : str
        "sample" without a time column; empty where the file gives none.
    description : str
        How the file was read, and what was left out.
    skipped : dict
        With ``errors="skip"``, why each unreadable column was left out.
    """

    values: Floats
    names: list[str]
    units: list[str]
    time: Floats
    fs: float
    time_unit: str
    description: str
    skipped: dict[str, str]


def read_signals(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str | int] | None = None,
    time: str | int | Literal[False] | None = None,
    fs: float | None = None,
    time_unit: str | None = None,
    time_format: str | None = None,
    resample: bool = False,
    signals_in: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    na_values: Sequence[str | float] = (),
    sheet: str | None = None,
    table: int | None = None,
    errors: str = "raise",
) -> Signals:
    """Read a CSV, TSV, whitespace text, xlsx or npy file of up to 200 MB.

    The data are found under metadata and above footers. What the file does not settle raises an
    error that names the option to set.

    Parameters
    ----------
    path : path-like
        The file.
    columns : list of str or int, optional
        The signals to read, by name or by position from 0. All numeric columns if None.
    time : str, int or False, optional
        The time column, or False if there is none. Found by its name and values if None.
    fs : float, optional
        The sampling rate, in place of the one that the time column gives.
    time_unit : str, optional
        A name for the unit of time. It converts nothing.
    time_format : str, optional
        "m:ss", "h:mm", or a :func:`~datetime.datetime.strptime` format for dates.
    resample : bool, default=False
        Interpolate uneven time onto even steps, instead of refusing it.
    signals_in : {"columns", "rows"}, optional
        The layout. None means columns, but asks if the table looks like rows.
    sep, decimal, encoding : str, optional
        The separator (" " for any white space), decimal mark and text encoding. Found if None.
    na_values : list, optional
        Marks for missing values, besides the usual ones.
    sheet : str, optional
        The sheet of a workbook in which several hold data.
    table : int, optional
        Which table, from 1, of a file that holds several.
    errors : {"raise", "skip"}, default="raise"
        What to do about a column with a cell that is not a number.

    Returns
    -------
    Signals
        The values, their names, the time axis, and an account of how the file was read.
    """
    check_choice(errors, "errors", ("raise", "skip"))
    if signals_in is not None:
        check_choice(signals_in, "signals_in", ("columns", "rows"))
    if decimal is not None:
        check_choice(decimal, "decimal", (".", ","))
    if table is not None:
        check_integer(table, "table", 1)
    if fs is not None:
        fs = check_number(fs, "fs")
    marks = [str(mark) for mark in ([na_values] if np.isscalar(na_values) else na_values)]
    wanted = [columns] if isinstance(columns, str | int) else columns
    file = Path(path)
    try:
        found, notes = load_table(file, signals_in, sep, decimal, encoding, sheet, table)
        numbers = Numbers(found, decimal, marks)
        axis = None if time is False else find_axis(found, numbers, time, time_format)
        count, width = len(found.places), len(found.columns)
        timed = axis and (count >= MIN_LENGTH or may_be_time_name(axis.columns[0].name))
        if signals_in is None and not timed and width > max(count, MIN_LENGTH):
            raise ValueError(
                f"It has {count} rows of {width} values and no time column. Say whether signals "
                'are in "rows" or "columns" with the signals_in option.'
            )
        chosen, skipped = _signals(found, numbers, axis, wanted, errors, notes)
        notes += ["decimal comma"] * numbers.used_comma
        values = np.array(list(chosen.values()))
        times, values, rate, unit = _on_axis(found, axis, values, fs, resample, notes)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    unit = unit if time_unit is None else time_unit
    notes.insert(0, f"{len(values)} signal(s) of {times.size} samples, step {1 / rate:.6g} {unit}")
    names, units = [column.name for column in chosen], [column.unit for column in chosen]
    description = "; ".join(note.strip() for note in notes if note)
    return Signals(values, names, units, times, rate, unit, description, skipped)


def _signals(
    table: Table,
    numbers: Numbers,
    axis: Axis | None,
    wanted: Sequence[str | int] | None,
    errors: str,
    notes: list[str],
) -> tuple[dict[Column, Floats], dict[str, str]]:
    """The numbers of the columns asked for, or of all that are measurements."""
    others = [column for column in table.columns if axis is None or column not in axis.columns]
    plate = len(others) > 2 and all(is_well(column.name) for column in others[1:])
    chosen, skipped, left_out = {}, {}, []
    for column in others if wanted is None else [select(table, key) for key in wanted]:
        reason = ""
        if wanted is None and (column.words or is_date(column) or is_clock(column)):
            reason = "text"
        elif wanted is None and plate and is_temperature(column.name):
            reason = "the plate's temperature"
        else:
            try:
                values = numbers.read(column)
            except ValueError as error:
                if errors == "raise":
                    raise
                skipped[column.name] = str(error)
                continue
            counts = values.size > 2 and values[0] in (0, 1) and (np.diff(values) == 1).all()
            if wanted is None and np.isnan(values).all():
                reason = "empty"
            elif wanted is None and counts and axis and column is table.columns[0]:
                reason = "row numbers"
            else:
                chosen[column] = values
                if (code := blank_sentinels(values)) is not None:
                    notes.append(f"{code:g} in {column.name!r} is taken as missing")
        if (
            reason and kind(table.settings.get(column.name, "")) != VALUE
        ):  # a setting in the header is no column
            left_out.append(f"{column.name!r} ({reason})")
    if left_out:
        notes.append(f"left out {list_some(left_out)}")
    if not chosen:
        raise ValueError(next(iter(skipped.values()), "It has no column of numbers besides time."))
    return chosen, skipped


def _on_axis(
    table: Table,
    axis: Axis | None,
    values: Floats,
    fs: float | None,
    resample: bool,
    notes: list[str],
) -> tuple[Floats, Floats, float, str]:
    """Times, values, sampling rate and unit."""
    if axis is None:
        notes.append("no time column")
        return np.arange(values.shape[1]) / (fs or 1), values, fs or 1.0, "" if fs else "sample"
    notes.append(f"time from {' and '.join(repr(column.name) for column in axis.columns)}")
    # An aborted run leaves rows with no values, and a time that is missing or stands still.
    last = np.flatnonzero(~np.isnan(values).all(axis=0)).max(initial=0)
    rows = np.arange(axis.values.size)
    rows = rows[(rows <= last) | (axis.values > axis.values[last])]
    rows = rows[np.isfinite(axis.values[rows]) | ~np.isnan(values[:, rows]).all(axis=0)]
    if rows.size < axis.values.size:
        notes.append(f"{axis.values.size - rows.size} rows without values dropped")
    if (lost := rows[~np.isfinite(axis.values[rows])]).size:
        raise ValueError(f"There are values but no time at {table.place(lost[0])}. Mend that row.")
    if rows.size < 2:
        raise ValueError("It has only one sample. Check the export, or the signals_in option.")
    if (np.diff(axis.values[rows]) < 0).all():
        rows = rows[::-1]
        notes.append("newest first, so reversed")
    time, values, step, note = regularise(
        axis.values[rows], values[:, rows], resample, lambda index: table.place(rows[index])
    )
    notes.append(note)
    if fs is None:
        return time, values, float(f"{1 / step:.12g}"), axis.unit
    notes.append("sampling rate as given")
    agrees = abs(fs * step - 1) < 1e-3
    return (time, values, fs, axis.unit) if agrees else (np.arange(time.size) / fs, values, fs, "")
