"""Hand the body of a long, plain table to pandas, once its first lines are understood."""

import os
import re
from dataclasses import replace
from typing import IO, Any

import numpy as np

from skhff._base import Array
from skhff.io.cells import MISSING_MARKS
from skhff.io.clocks import is_clock
from skhff.io.dates import is_date
from skhff.io.formats.text import WHITESPACE
from skhff.io.labels import is_id_name
from skhff.io.numbers import decimal_mark
from skhff.io.table import Column, Grid, Request, Table, check_cells

HEAD_BYTES = 30_000
_STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:[\d:.]+")  # pandas parses these as it reads
_ROWS_A_LABEL = 10
LEAST_BYTES = 500_000  # smaller files are read cell by cell, which names any fault's line


def ends(stream: IO[bytes]) -> tuple[bytes, bytes, int]:
    """The first whole lines, the last ones, and how many lie between them."""
    stream.seek(0)
    head = stream.read(HEAD_BYTES)
    head = head[: head.rfind(b"\n") + 1]
    stream.seek(len(head))
    count = sum(block.count(b"\n") for block in iter(lambda: stream.read(1 << 22), b""))
    stream.seek(-HEAD_BYTES, os.SEEK_END)
    tail = stream.read().partition(b"\n")[2]
    return head, tail, count - tail.count(b"\n")


def read_body(
    stream: IO[bytes], head: bytes, grid: Grid, start: Table, request: Request, last: int
) -> Table | None:
    """The table that `head` begins, to its `last` line; None if it is not as plain as its start."""
    import pandas as pd

    first, lines = int(start.places[0]) - 1, head.splitlines(keepends=True)
    texts = [c.words or is_date(c) or is_clock(c) for c in start.columns]
    numeric = [c for c, text in zip(start.columns, texts, strict=True) if not text]
    texts = [text or _may_label(c, request) for c, text in zip(start.columns, texts, strict=True)]
    marks = {request.decimal or decimal_mark(map(str, column.cells)) for column in numeric} - {""}
    width = max(len(start.columns), *map(len, grid.rows[first:]))
    if start.places[-1] < len(lines) or len(marks) > 1 or None in marks or b"\0" in head:
        return None
    check_cells(width * (last - first))
    stamps = [j for j, column in enumerate(start.columns) if _is_stamp(column, start, request)]
    spellings = {case(mark) for mark in MISSING_MARKS for case in (str, str.upper, str.title)}
    stream.seek(sum(map(len, lines[:first])))
    try:
        frame = pd.read_csv(
            stream,
            sep=r"\s+" if grid.sep == WHITESPACE else grid.sep,
            header=None,
            nrows=last - first,
            names=range(width),
            dtype={j: object if text else float for j, text in enumerate(texts) if j not in stamps},
            parse_dates=stamps,
            date_format="ISO8601" if stamps else None,
            decimal=next(iter(marks), "."),
            na_values=[*spellings, "NaN", *request.na_values],
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            encoding=request.encoding or grid.notes[0].split(",")[0],
        )
    except ValueError:  # also for a line with more cells than the first ones
        return None
    filled = frame.notna().to_numpy()
    kept = filled.any(axis=1)
    if filled[:, len(texts) :].any() or (grid.sep == WHITESPACE and not filled[kept].all()):
        return None
    places = range(first + 1, first + 1 + len(frame))
    if not kept.all():
        if len(texts) == 1:  # an empty line may be a missing value
            return None
        frame = frame[kept]
    columns = [
        replace(column, cells=_cells(frame.pop(j), text))
        for j, (column, text) in enumerate(zip(start.columns, texts, strict=True))
    ]
    return replace(
        start,
        columns=columns,
        decimal_comma="," in marks,
        places=places if kept.all() else np.asarray(places)[kept],
    )


def _is_stamp(column: Column, table: Table, request: Request) -> bool:
    """Whether it can be parsed at once: no option asks for its text."""
    keys = [key for key in (*(request.columns or ()), request.id) if key is not False]
    asked = column.name in keys or table.columns.index(column) in keys
    return bool(_STAMP.fullmatch(column.first)) and not asked and not request.time_format


def _may_label(column: Column, request: Request) -> bool:
    """Such a column stays text, in which 007 is not 7, and 1.10 not 1.1."""
    if (request.id not in (None, False) and request.id == column.name) or is_id_name(column.name):
        return True
    few = len(set(column.cells)) <= len(column.cells) / _ROWS_A_LABEL
    return few and (len(set(column.cells)) <= 2 or "." in column.first or column.first[:1] == "0")


def _cells(series: Any, text: bool) -> list[str] | Array:
    """Dates that pandas could not all parse stay text, so that the fault gets its line."""
    if not text or (isinstance(series.dtype, np.dtype) and series.dtype.kind == "M"):
        return np.array(series.to_numpy())
    return [str(cell).strip() for cell in series.fillna("").tolist()]
