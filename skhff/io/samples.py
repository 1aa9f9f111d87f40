"""A table with a row a gene and a column a sample, and when and in what each sample was taken."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from skhff._base import Floats, list_some
from skhff._stored import Stored, public
from skhff.io.cells import VALUE, Row, is_comment, kind
from skhff.io.labels import may_be_time_name
from skhff.io.numbers import Numbers
from skhff.io.sample_headings import (
    FEWEST,
    Sampled,
    from_headings,
)
from skhff.io.sample_sheet import from_sheet
from skhff.io.sheet import read_grid
from skhff.io.table import Column, Request, Table, check_cells

_TOP = 200  # lines in which the headings may stand


@public
@dataclass(frozen=True, eq=False)
class Samples(Stored):
    """A table of rows by samples.

    Attributes
    ----------
    values : ndarray of shape (n_rows, n_samples)
        NaN where one is missing.
    names : list of str
        Of the rows.
    time : ndarray of shape (n_samples,)
        In `time_unit`, which is empty where the file gives none.
    groups : list of str, or None
        A label a sample, if the file names several groups.
    description : str
        How the file was read.
    labels : dict
        The sample sheet's columns, but for names and times: for each heading, a label a sample.
    annotations : dict
        The table's other columns, such as gene symbols: for each heading, a text a row.
    """

    values: Floats
    names: list[str]
    time: Floats
    time_unit: str
    groups: list[str] | None
    description: str
    labels: dict[str, list[str]] = field(default_factory=dict)
    annotations: dict[str, list[str]] = field(default_factory=dict)


class NoSamplesError(ValueError):
    """No line of the file names samples with their times."""


def read_samples(
    path: str | os.PathLike[str],
    *,
    samples: str | os.PathLike[str] | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    na_values: Sequence[str] = (),
    sheet: str | None = None,
    time: str | None = None,
) -> Samples:
    """Read a table for :func:`screen`: a row a gene, and a column a sample.

    Replicates stay in their row. Times and groups are taken from headings such as ``ZT02_1``,
    ``CT2.1``, ``CT0_1_A``, ``T4 rep2``, ``4h`` and ``WT_CT00``.

    Parameters
    ----------
    path : path-like
        Delimited text, which may be compressed, or a workbook.
    samples : path-like, optional
        A sample sheet, in place of the headings: each sample's name, a column "time", and perhaps
        one named "group" or "condition". Columns that it does not list are left out.
    sep, decimal, encoding, na_values, sheet : optional
        As in :func:`read_signals`.
    time : str, optional
        The sample sheet's column of times, if it is not named so. They may be numbers, clock times
        or dates; the last two count in hours from midnight.

    Returns
    -------
    Samples
        The values, the rows' names, and each column's time and group.
    """
    request = Request(sep=sep, decimal=decimal, encoding=encoding, na_values=na_values, sheet=sheet)
    return _read(Path(path), request, Path(samples) if samples else None, time)


def _read(path: Path, request: Request, sheet: Path | None, time: str | None) -> Samples:
    name = path.name
    try:
        grid = read_grid(path, request)
        name = (sheet or path).name
        top = grid.rows[:_TOP]
        line, design = from_sheet(sheet, top, time) if sheet else _find_headings(top)
        name = path.name
        return _assemble(grid.rows, line, design, request, (*grid.notes, *design.notes))
    except ValueError as error:
        raise (NoSamplesError if isinstance(error, NoSamplesError) else ValueError)(
            f"{name}: {error}"
        ) from None


def _find_headings(rows: list[Row]) -> tuple[int, Sampled]:
    wide = [line for line, row in enumerate(rows) if sum(map(bool, row)) >= FEWEST]
    for line in wide:
        row, below = rows[line], [*rows, []][line + 1] or [""]
        plain = sum(kind(cell) == VALUE for cell in row) >= FEWEST
        down = may_be_time_name(row[0]) and kind(below[0]) == VALUE and not re.search(r"\d", row[0])
        if not (down or (plain and line > wide[0])) and (found := from_headings(row)):
            return line, found
        if down or plain:  # time runs down the first column, or the data have begun
            break
    raise NoSamplesError(
        "Its headings name no times, as ZT02_1, CT2.1 or WT_CT00 do. List each sample's name and "
        "time in a file, and give that with the samples option."
    )


def _assemble(
    rows: list[Row], line: int, design: Sampled, request: Request, notes: tuple[str, ...]
) -> Samples:
    lines = [i for i in range(line + 1, len(rows)) if any(rows[i]) and not is_comment(rows[i])]
    if not lines:
        raise ValueError("It has no rows under its headings. Check the export.")
    shift = int(
        len(rows[lines[0]]) == len(rows[line]) + 1 and bool(rows[lines[0]][-1])
    )  # as R writes
    head, places = [""] * shift + rows[line], [j + shift for j in design.places]
    check_cells(len(lines) * len(places))
    if long := next((i for i in lines if any(rows[i][len(head) :])), None):
        raise ValueError(
            f"Line {long + 1} has more cells than the headings. Mend it, or set the sep option."
        )
    cells = list(zip(*(rows[i] + [""] * (len(head) - len(rows[i])) for i in lines), strict=False))
    columns = [Column(head[j], "", list(cells[j])) for j in places]
    numbers = Numbers(Table(columns, [i + 1 for i in lines]), request.decimal, request.na_values)
    others = [j for j in range(len(head)) if j not in places and any(cells[j])]
    names = cells[others[0]] if others else [f"row {k + 1}" for k in range(len(lines))]
    counts = np.unique(design.time, return_counts=True)[1]
    groups = Counter(design.groups or ())
    described = [
        f"{len(lines):,} rows of {len(places)} samples at {counts.size} times, "
        f"{design.time.min():g} to {design.time.max():g} {design.unit}".strip(),
        *notes,
        "groups " * bool(groups) + ", ".join(f"{name!r} ({size})" for name, size in groups.items()),
        f"left out {list_some([repr(head[j]) for j in others[1:]])}" * (len(others) > 1),
    ]
    values = np.column_stack([numbers.read(column) for column in columns])
    description = "; ".join(filter(None, described))
    return Samples(
        values,
        list(names),
        design.time,
        design.unit,
        design.groups,
        description,
        design.labels,
        {head[j]: list(cells[j]) for j in others[1:]},
    )
