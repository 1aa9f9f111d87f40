"""Settings in the first or the last columns, beside the top of the data, as Tektronix writes."""

from dataclasses import replace

from skhff._base import list_some
from skhff.io.cells import TEXT, VALUE, Row, kind, signature
from skhff.io.labels import fold
from skhff.io.layouts import plain
from skhff.io.layouts.metadata import stated_step
from skhff.io.table import Grid, Request, Table

_TOP = 60  # lines in which settings may stand
_BELOW = 8  # lines at the end, which show where the data are


def read(grid: Grid, request: Request) -> Table | None:
    filled = [row for row in grid.rows if any(row)]
    used = [j for row in filled[-_BELOW:] for j, cell in enumerate(row) if cell]
    if len(filled) < 2 * _BELOW or not used:
        return None
    first, end = min(used), max(used) + 1
    data = [row for row in filled[:_TOP] if signature(row[first:end]) == VALUE * (end - first)]
    left = _settings([row[:first] for row in data])
    if not left:
        first = 0
    stop = _label_column(data, end)
    right = _settings([row[stop:] for row in data]) if stop else []
    stop = stop if right else None
    outside = (any(row[:first]) or (stop and any(row[stop:])) for row in filled[2 * _TOP :])
    if not (settings := left + right) or any(outside):
        return None
    table = plain.read(replace(grid, rows=[row[first:stop] for row in grid.rows]), request)
    known = {fold(key): value for key, value, *_ in settings}
    if len(table.columns) == 2 and table.columns[0].name == "column 1" and "source" in known:
        time, signal = table.columns
        time.name, time.unit = "time", known.get("horizontal units", "")
        signal.name, signal.unit = known["source"], known.get("vertical units", "")
    note = f"settings beside the data left out: {list_some([row[0] for row in settings], 3)}"
    layout = "a column a signal, beside settings"
    return replace(table, layout=layout, notes=[*table.notes, note], step=stated_step(settings))


def _label_column(data: list[Row], start: int) -> int | None:
    """The first from `start` on that has words beside the data; a sparse signal has numbers."""
    words = (j for row in data for j in range(start, len(row)) if kind(row[j]) == TEXT)
    return min(words, default=None)


def _settings(sides: list[Row]) -> list[Row]:
    """Lines of a label and a value; none unless there are several, and most sides are such."""
    lines = [list(filter(None, side)) for side in sides if any(side)]
    pairs = [line for line in lines if len(line) > 1 and kind(line[0]) == TEXT]
    return pairs if len(pairs) >= max(2, len(lines) / 2) else []
