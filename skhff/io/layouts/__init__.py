"""Stage 2: a grid of cells to a table of named columns.

Plates that are drawn in the file are found first, and what lies outside them is a table of its own.
A layout is a function of the grid and the request. It gives a table, or None if the grid is not of
its kind. To add one, write it in a file of its own and list it here.
"""

from collections.abc import Callable
from dataclasses import replace

from skhff.io.layouts import (
    across,
    awd,
    beside,
    legends,
    plain,
    plate_blocks,
    softmax,
    trikinetics,
    years,
)
from skhff.io.layouts.footnotes import without_flags
from skhff.io.layouts.metadata import stated_step
from skhff.io.table import Grid, Request, Table
from skhff.signal.checks import MIN_LENGTH

LAYOUTS: tuple[Callable[[Grid, Request], Table | None], ...] = (
    awd.read,
    softmax.read,
    plate_blocks.read,
    legends.read,
    years.read,
    across.read,
    beside.read,
    trikinetics.read,
)


def find_table(grid: Grid, request: Request) -> Table:
    grid = without_flags(grid)
    try:
        table = _beside_plates(grid, request) or _by_layout(grid, request)
    except ValueError as error:
        raise ValueError(" ".join([str(error), *(f"Also, {w}." for w in grid.warnings)])) from None
    above = grid.rows[: table.places[0] - 1] if table.place_word == "line" else []
    notes, warnings = [*grid.notes, *table.notes], [*grid.warnings, *table.warnings]
    return replace(table, notes=notes, warnings=warnings, step=table.step or stated_step(above))


def _by_layout(grid: Grid, request: Request) -> Table:
    tables = (layout(grid, request) for layout in LAYOUTS)
    return next(filter(None, tables), None) or plain.read(grid, request)


def _beside_plates(grid: Grid, request: Request) -> Table | None:
    """A table of samples outside the plates, which are then maps, end points or results."""
    rest, count = plate_blocks.without_plates(grid)
    try:
        table = _by_layout(rest, replace(request, table=None)) if count else None
    except ValueError:
        table = None
    if not table or len(table.places) < max(MIN_LENGTH, count + 1) or len(table.columns) < 2:
        return None
    try:
        series = plate_blocks.read(grid, request)
    except ValueError:
        series = None
    if series and series.clock and request.table is None:
        raise ValueError(
            f"It has 2 tables (1: from {table.place(0)}, 2: a plate for each of {count} reads). "
            "Choose one with the table option."
        )
    if (request.table or 1) > 1:
        return series
    return replace(table, notes=[*table.notes, f"{count} plate(s) of other values passed over"])
