"""Read signals from the file that an instrument or a spreadsheet exported."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Literal

import numpy as np

from skhff._base import list_some
from skhff.io.assemble import assemble
from skhff.io.formats import binary_loader, bulk, open_data
from skhff.io.formats.text import load_text
from skhff.io.labels import may_be_time_name
from skhff.io.layouts import find_table
from skhff.io.numbers import Numbers
from skhff.io.roles.axis import find_axis
from skhff.io.roles.edges import without_edges
from skhff.io.roles.events import without_events
from skhff.io.roles.folded import unfolded
from skhff.io.roles.ids import find_ids, with_one_spelling
from skhff.io.roles.measures import find_measures
from skhff.io.signals import Signals  # its pickles may name this module
from skhff.io.table import Axis, Grid, Request, Table
from skhff.signal.checks import (
    MIN_LENGTH,
    check_choice,
    check_integer,
    check_number,
    warn_assumption,
)
from skhff.units import SECONDS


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
    id: str | int | Literal[False] | None = None,
) -> Signals:
    """Read delimited text, a workbook, or a Parquet, NumPy, MATLAB, WAV, EDF or FITS file.

    It may be compressed, and hold up to 200 MB. The data are found under metadata and above
    footers. What the file does not settle raises an error that names the option to set.

    Parameters
    ----------
    path : path-like
        The file.
    columns : list of str or int, optional
        The signals to read, by name or by position from 0. All measurements if None.
    time : str, int or False, optional
        The time column, or False if there is none. Found by its name and values if None.
    fs : float, optional
        The sampling rate, in place of the one that the time column gives.
    time_unit : str, optional
        A name for the unit of time. It converts nothing.
    time_format : str, optional
        "m:ss", "h:mm", or a :func:`~datetime.datetime.strptime` format for dates.
    resample : bool, default=False
        Interpolate uneven time onto even steps, instead of giving it as it is.
    signals_in : {"columns", "rows"}, optional
        The layout. Found if None.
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
    id : str, int or False, optional
        The column of a long table that names each row's signal, or False for none. Found if None.

    Returns
    -------
    Signals
        The values, their names, the time axis, and an account of how the file was read.

    Warns
    -----
    AssumptionWarning
        If columns of numbers, such as error bars, are not among the signals; if a row is left
        out; and if the clocks change.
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
    request = Request(
        columns=[columns] if isinstance(columns, str | int) else columns, time=time, id=id, fs=fs,
        time_format=time_format, resample=resample, signals_in=signals_in, sep=sep, decimal=decimal,
        encoding=encoding, na_values=marks, sheet=sheet, table=table, errors=errors,
    )  # fmt: skip
    file = Path(path)
    try:
        with open_data(file) as stream:
            found = _load(stream, request)
        signals, passed_over, warnings = _interpret(found, request, time_unit)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    for warning in warnings:
        warn_assumption(f"{file.name}: {warning.rstrip('.')}.")
    if passed_over:
        why = list_some([f"{name!r} ({signals.left_out[name]})" for name in passed_over], 50)
        warn_assumption(
            f"{file.name}: these columns hold numbers or times, and are not among the signals: "
            f"{why}. Take signals by name and not by place, or choose them with the columns option."
        )
    return signals


def _load(stream: IO[bytes], request: Request) -> Table:
    if loader := binary_loader(stream):
        loaded = loader(stream, request)
        return find_table(loaded, request) if isinstance(loaded, Grid) else loaded
    if stream.seek(0, os.SEEK_END) > bulk.LEAST_BYTES and request.table is None:
        with suppress(ValueError):  # the whole file may settle what its ends do not
            if whole := _in_bulk(stream, request):
                return whole
    stream.seek(0)
    return find_table(load_text(stream.read(), request), request)


def _in_bulk(stream: IO[bytes], request: Request) -> Table | None:
    """Its two ends are read cell by cell, and tell where the table begins and where it stops."""
    head, tail, between = bulk.ends(stream)
    start = find_table(grid := load_text(head, request), request)
    if start.layout != Table.layout or not tail:
        return None
    both, seam = find_table(load_text(head + tail, request), request), head.count(b"\n")
    if both.places[0] != start.places[0] or both.places[-1] <= seam:
        return None
    if not all(warning.startswith("line ") for warning in both.warnings):
        return None  # single cells were blanked

    def renumbered(match: re.Match[str]) -> str:
        return str(int(match[0]) + between * (int(match[0]) > seam))

    warnings = [re.sub(r"\d+", renumbered, warning, count=1) for warning in both.warnings]
    start = replace(start, warnings=warnings, notes=both.notes)
    return bulk.read_body(stream, head, grid, start, request, int(both.places[-1]) + between)


def _samples(table: Table, request: Request) -> tuple[Table, Numbers, Axis | None]:
    """The rows that are samples, and their times."""
    seen: Counter[str] = Counter()
    for column in table.columns:
        seen[column.name] += 1
        column.name += f" ({seen[column.name]})" * (seen[column.name] > 1)
    numbers = Numbers(table, request.decimal, request.na_values)
    axis = find_axis(table, numbers, request)
    logged = request.id is None and not (table.clock or table.step)
    for without in [without_events] * logged + [without_edges]:
        if axis and (samples := without(table, axis)):
            table, numbers = samples, Numbers(samples, request.decimal, request.na_values)
            axis = find_axis(table, numbers, request)
    unasked = logged and request.signals_in is None and request.columns is None
    if axis and unasked and (whole := unfolded(table, axis, numbers)):
        return whole[0], Numbers(whole[0], None, ()), whole[1]
    return table, numbers, axis


def _interpret(
    table: Table, request: Request, time_unit: str | None
) -> tuple[Signals, list[str], list[str]]:
    """The signals, the columns of numbers that are none, and what else to warn of."""
    table, numbers, axis = _samples(table, request)
    count, width = len(table.places), len(table.columns)
    named = axis and (not axis.columns or may_be_time_name(axis.columns[0].name))
    if (
        request.signals_in is None
        and width > max(count, MIN_LENGTH)
        and not (named or (axis and count >= MIN_LENGTH) or table.layout != Table.layout)
    ):
        raise ValueError(
            f"It has {count} rows of {width} values and no time column. Say whether signals "
            'are in "rows" or "columns" with the signals_in option.'
        )
    ids = find_ids(table, numbers, axis, request)
    ids, spellings = with_one_spelling(ids, axis) if ids else (None, [])
    losses = [*table.warnings, *spellings]
    measures = find_measures(table, numbers, axis, ids, request)
    found = assemble(table, axis, ids, measures, request)
    spaced, unit = found.spaced, found.unit if time_unit is None else time_unit
    rate, size = request.fs or float(f"{1 / spaced.step:.12g}"), len(found.names)
    layout = table.layout
    origin = axis.origin if axis and unit == axis.unit and unit in SECONDS else None
    if ids:
        layout = (
            f"a long table, a signal for each {' and '.join(repr(c.name) for c in ids.columns)}"
        )
    notes = [
        f"{size} signal(s) of {spaced.values.shape[1]} samples, "
        f"{'step' if spaced.even else 'median step'} {1 / rate:.6g} {unit}",
        *table.notes,
        layout * (layout != Table.layout and table.place_word != "sample"),
        f"data in {table.place_word}s {table.places[0]}-{table.places[-1]}"
        * (table.place_word != "sample"),
        *measures.notes,
        f"left out {list_some([f'{k!r} ({why})' for k, why in measures.left_out.items()])}"
        * bool(measures.left_out),
        "decimal comma" * numbers.used_comma,
        *found.notes,
        f"time 0 is {origin.isoformat(' ')}" if origin else "",
        *losses,
    ]
    signals = Signals(
        spaced.values[:size],
        found.names,
        found.units,
        spaced.time[:size] if spaced.time.ndim == 2 else np.require(spaced.time, requirements="W"),
        rate,
        unit,
        "; ".join(note.strip() for note in notes if note),
        measures.skipped,
        errors=spaced.values[size:] if measures.errors else None,
        even=spaced.even,
        layout=layout,
        left_out=measures.left_out,
        labels=found.labels,
        origin=origin,
    )
    return signals, measures.passed_over, [*losses, *(axis.warnings if axis else ())]
