"""Hand the body of a long, plain table to pandas, once its first lines are understood."""

import warnings
from dataclasses import replace
from typing import IO, Any

import numpy as np

from skhff._base import Floats
from skhff.io.cells import MISSING_MARKS
from skhff.io.formats.text import WHITESPACE
from skhff.io.numbers import decimal_mark
from skhff.io.table import Grid, Request, Table
from skhff.io.times import is_clock, is_date

HEAD_BYTES = 30_000
LEAST_BYTES = 500_000  # smaller files are read cell by cell, which names any fault's line


def read_body(
    stream: IO[bytes], head: bytes, grid: Grid, start: Table, request: Request
) -> Table | None:
    """The whole of the table that `head` begins; None if the rest is not as plain as the start."""
    import pandas as pd

    first, lines = int(start.places[0]) - 1, head.splitlines(keepends=True)
    texts = [c.words or is_date(c) or is_clock(c) for c in start.columns]
    numeric = [c for c, text in zip(start.columns, texts, strict=True) if not text]
    marks = {request.decimal or decimal_mark(map(str, column.cells)) for column in numeric} - {""}
    width = max(len(start.columns), *map(len, grid.rows[first:]))
    if start.places[-1] < len(lines) or len(marks) > 1 or None in marks or b"\0" in head:
        return None
    spellings = {case(mark) for mark in MISSING_MARKS for case in (str, str.upper, str.title)}
    stream.seek(sum(map(len, lines[:first])))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)  # it would drop cells
            frame = pd.read_csv(
                stream,
                sep=r"\s+" if grid.sep == WHITESPACE else grid.sep,
                names=range(width),
                index_col=False,
                dtype=dict(enumerate(object if text else float for text in texts)),
                decimal=next(iter(marks), "."),
                na_values=[*spellings, "NaN", *request.na_values],
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                encoding=request.encoding or grid.notes[0].split(",")[0],
            )
    except (ValueError, pd.errors.ParserWarning):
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


def _cells(series: Any, text: bool) -> list[str] | Floats:
    return list(map(str.strip, series.fillna("").tolist())) if text else series.to_numpy(copy=True)
