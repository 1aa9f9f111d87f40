"""Stage 2: a grid of cells to a table of named columns.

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
    tables = (layout(grid, request) for layout in LAYOUTS)
    table = next(filter(None, tables), None) or plain.read(grid, request)
    above = grid.rows[: table.places[0] - 1] if table.place_word == "line" else []
    return replace(table, notes=[*grid.notes, *table.notes], step=table.step or stated_step(above))
