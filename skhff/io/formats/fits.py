"""Light curves in FITS tables."""

import io
import re
from typing import IO

import numpy as np

from skhff.io.formats.arrays import table_of
from skhff.io.formats.library import optional, parsing
from skhff.io.labels import may_be_time_name
from skhff.io.table import Column, Request, Table, check_cells
from skhff.units import UNIT_OF

_BRIGHTNESS = re.compile(r"flux|mag|rate|counts|^err(or)?$", re.IGNORECASE)


def load_fits(stream: IO[bytes], request: Request) -> Table:
    fits, data = optional("astropy.io.fits", "fits"), stream.read()
    with parsing("FITS file"), fits.open(io.BytesIO(data)) as parts:
        tables = [part for part in parts if isinstance(part, fits.BinTableHDU | fits.TableHDU)]
        timed = [t for t in tables if any(map(may_be_time_name, t.columns.names))] or tables
        found = [
            (t.name, [(c.name, c.unit or "", np.array(t.data[c.name])) for c in t.columns])
            for t in timed
        ]
    if not found:
        raise ValueError("It holds no table. Export the light curve, and not the image.")
    if (request.table or 1) > len(found) or (len(found) > 1 and request.table is None):
        names = ", ".join(f"{k}: {name}" for k, (name, _) in enumerate(found[:6], 1))
        raise ValueError(f"It has {len(found)} tables ({names}). Choose one with the table option.")
    name, fields = found[(request.table or 1) - 1]
    fields = [field for field in fields if field[2].ndim == 1 and field[2].dtype.kind in "biufU"]
    check_cells(sum(values.size for *_, values in fields))
    clock = next((v for k, _, v in fields if may_be_time_name(k) and v.dtype.kind == "f"), None)
    rows = slice(None) if clock is None else np.isfinite(clock)  # a lost frame has no time
    lit, columns = any(_BRIGHTNESS.search(label) for label, *_ in fields), []
    for label, unit, values in fields:
        words, timing = values.dtype.kind == "U", may_be_time_name(label)
        if timing:  # as in "BJD - 2457000, days"
            unit = next((word for word in re.findall(r"\w+", unit) if word in UNIT_OF), unit)
        cells = np.char.strip(values[rows]).tolist() if words else values[rows].astype(float)
        aside = "no brightness" * (lit and not (timing or words or _BRIGHTNESS.search(label)))
        columns.append(Column(label, unit, cells, words, aside))
    return table_of(columns, f"FITS, table {name!r}")
