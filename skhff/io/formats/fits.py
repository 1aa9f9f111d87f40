"""Light curves in FITS tables."""

import io
import re
from dataclasses import replace
from itertools import compress
from typing import IO, Any

import numpy as np

from skhff._base import Array, list_some
from skhff.io.formats.arrays import columns_of, table_of
from skhff.io.formats.library import optional, parsing
from skhff.io.labels import may_be_time_name
from skhff.io.table import Request, Table, check_cells
from skhff.units import UNIT_OF

_MOST_BANDS = 64  # in one cell; more are a spectrum or an image
_BRIGHTNESS = re.compile(r"flux|mag|rate|counts|^err(or)?$", re.IGNORECASE)


def load_fits(stream: IO[bytes], request: Request) -> Table:
    fits, data = optional("astropy.io.fits", "fits"), stream.read()
    with parsing("FITS file"), fits.open(io.BytesIO(data)) as parts:
        tables = [part for part in parts if isinstance(part, fits.BinTableHDU | fits.TableHDU)]
        timed = [t for t in tables if any(map(may_be_time_name, t.columns.names))] or tables
        found = [(t.name, [_field(t, c, parts[0].header) for c in t.columns]) for t in timed]
    if not found:
        raise ValueError("It holds no table. Export the light curve, and not the image.")
    if (request.table or 1) > len(found) or (len(found) > 1 and request.table is None):
        names = ", ".join(f"{k}: {name}" for k, (name, _) in enumerate(found[:6], 1))
        raise ValueError(f"It has {len(found)} tables ({names}). Choose one with the table option.")
    name, fields = found[(request.table or 1) - 1]
    check_cells(sum(values.size for *_, values in fields))
    length = max((len(values) for *_, values in fields if values.ndim), default=0)
    usable = [_holds_samples(values, length) for *_, values in fields]
    lost = [label for (label, *_), fine in zip(fields, usable, strict=True) if not fine]
    fields = list(compress(fields, usable))
    clocks = (
        v for k, _, v in fields if may_be_time_name(k) and v.dtype.kind == "f" and v.ndim == 1
    )
    clock = next(clocks, None)
    rows = slice(None) if clock is None else np.isfinite(clock)  # a lost frame has no time
    lit, columns = any(_BRIGHTNESS.search(label) for label in [*lost, *(f[0] for f in fields)]), []
    for label, unit, values in fields:
        for column in columns_of(label, values[rows], unit):
            wanted = may_be_time_name(label) or column.words or _BRIGHTNESS.search(label)
            columns.append(replace(column, aside="no brightness" * (lit and not wanted)))
    warnings = [f"{list_some(lost)} was left out, holding no vector of samples"] * bool(lost)
    return table_of(columns, f"FITS, table {name!r}", warnings=warnings)


def _holds_samples(values: Array, length: int) -> bool:
    narrow = values.ndim == 1 or (values.ndim == 2 and values.shape[1] <= _MOST_BANDS)
    return narrow and len(values) == length and values.dtype.kind in "biufU"


def _field(table: Any, column: Any, primary: Any) -> tuple[str, str, Array]:
    """Its name, its unit, and its values with a row a sample."""
    values, unit = np.array(table.data[column.name]), column.unit or ""
    if len(values) == 1 and np.ndim(values[0]):  # the table's one row holds whole arrays
        values = np.asarray(values[0])
    if isinstance(column.null, int) and values.dtype.kind in "iuf":
        null = column.null * (column.bscale or 1) + (column.bzero or 0)
        values = np.where(values == null, np.nan, values)
    if not may_be_time_name(column.name) or values.dtype.kind not in "iuf":
        return column.name, unit, values
    if values.shape[1:] == (2,):  # a whole part and a fraction
        values = values.sum(axis=1)
    if power := re.match(r"10(?:\*\*|\^)?\(?([-+]?\d+)\)?", unit):
        values = values * 10.0 ** int(power[1])
    stated = column.coord_unit or table.header.get("TIMEUNIT", primary.get("TIMEUNIT", ""))
    words = re.findall(r"[a-zA-Z]+", f"{unit} {stated}")  # as in "BJD - 2457000, days"
    return column.name, next((word for word in words if word in UNIT_OF), unit), values
