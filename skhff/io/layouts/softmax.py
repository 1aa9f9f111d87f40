"""SoftMax Pro's plate format (SpectraMax readers): one block of wells for each read."""

from dataclasses import replace
from string import ascii_uppercase

from skhff.io.cells import Row
from skhff.io.layouts import plain
from skhff.io.table import Grid, Request, Table

_TOP = 2000  # lines of notes that may come first
_PLATES = {12: 8, 24: 16}  # columns: rows


def read(grid: Grid, request: Request) -> Table | None:
    if not any("PlateFormat" in row for row in grid.rows[:_TOP]):
        return None
    table = plain.read(replace(grid, rows=_unstack(grid.rows)), request)
    return replace(table, layout="one block of wells a read")


def _is_head(row: Row) -> bool:
    return len(row) > 2 and (row[0].startswith("Time(") or row[1].startswith("Temperature("))


def _unstack(rows: list[Row]) -> list[Row]:
    """The same lines, with each read's wells moved onto its first line and all else blank."""
    refusal = ValueError(
        "It holds one block of wells a read, and only a single whole plate at one wavelength can "
        "be read that way. Export it in the time (column) format."
    )
    heads = [i for i, row in enumerate(rows) if _is_head(row)]
    if sum("PlateFormat" in row for row in rows) != 1 or not heads:
        raise refusal
    head = heads[0]
    labels = [cell for cell in rows[head][2:] if cell]
    width, height = len(labels), _PLATES.get(len(labels), 0)
    if not height or labels != [str(j + 1) for j in range(width)]:
        raise refusal
    out: list[Row] = [[] for _ in rows]
    out[head] = [rows[head][0] or "Time", rows[head][1]] + [
        a + b for a in ascii_uppercase[:height] for b in labels
    ]
    stop = heads[1] if len(heads) > 1 else len(rows)
    for i in range(head + 1, stop):
        if len(rows[i]) < 2 or not rows[i][0]:
            continue
        block = rows[i : i + height]
        whole = len(block) == height and all(len(row) >= 2 + width for row in block)
        if not whole or any(row[0] for row in block[1:]) or any(any(r[2 + width :]) for r in block):
            raise refusal
        wells = [cell for row in block for cell in row[2 : 2 + width]]
        if any(wells):
            out[i] = rows[i][:2] + wells
    return out
