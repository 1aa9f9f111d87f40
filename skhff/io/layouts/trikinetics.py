"""Trikinetics activity monitors: an index, a date, a time, seven status fields and 32 channels."""

from dataclasses import replace

from skhff.io.clocks import is_clock
from skhff.io.dates import is_date
from skhff.io.layouts import plain
from skhff.io.table import Grid, Request, Table

_STATUS, _CHANNELS = 7, 32
_VALID = "1"  # in the first status field


def read(grid: Grid, request: Request) -> Table | None:
    last = next((row for row in reversed(grid.rows) if any(row)), [])
    if sum(map(bool, last)) != 3 + _STATUS + _CHANNELS:
        return None
    table = plain.read(grid, request)
    columns = table.columns
    if columns[0].name != "column 1" or len(columns) != 3 + _STATUS + _CHANNELS:
        return None
    if not (is_date(columns[1]) and is_clock(columns[2])):
        return None
    for column, name in zip(columns, ("index", "date", "time"), strict=False):
        column.name = name
    for number, column in enumerate(columns[3:-_CHANNELS], 1):
        column.name, column.aside = f"status {number}", "a status field"
    valid = [cell == _VALID for cell in columns[3].cells]
    for number, column in enumerate(columns[-_CHANNELS:], 1):
        column.name = f"channel {number}"
        if any(valid):
            column.cells = [str(cell) * ok for cell, ok in zip(column.cells, valid, strict=True)]
    notes = [f"{valid.count(False)} readings that the monitor marks as invalid are gaps"]
    notes *= any(valid) and not all(valid)
    return replace(table, layout="a Trikinetics monitor", notes=table.notes + notes)
