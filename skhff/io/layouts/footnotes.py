"""The letters that statistical offices put after a number, such as p for provisional."""

import re
from collections import Counter
from dataclasses import replace

from skhff.io.cells import VALUE, Row, kind
from skhff.io.table import Grid

_FLAG = r"(?: [bcdefnprsuzEFPR]{1,3}| ?\([a-zA-Z]{1,3}\)| ?[*\u2020]{1,3})"
_FLAGGED = re.compile(rf"([-+\u2212]?[\d.,]*\d|:){_FLAG}")
_ANYWHERE = re.compile(rf"[\d:]{_FLAG}\0")


def without_flags(grid: Grid) -> Grid:
    """A flagged number stands among plain ones. A heading such as "2 d" stands above them."""
    rows: list[Row] = []
    seen, count = set[int](), 0
    if not any(_ANYWHERE.search("\0".join(row) + "\0") for row in grid.rows):
        return grid
    plain = Counter(j for row in grid.rows for j, cell in enumerate(row) if kind(cell) == VALUE)
    for row in grid.rows:
        values = {j for j, cell in enumerate(row) if kind(cell) == VALUE}
        matches = {j: _FLAGGED.fullmatch(cell) for j, cell in enumerate(row) if j not in values}
        flagged = {j: match[1] for j, match in matches.items() if match}
        under_names = bool(
            values and rows and not seen and len(rows[-1]) == len(row) and all(rows[-1][1:])
        )
        among = under_names or len(values) >= len(flagged)
        numbers = {j: text for j, text in flagged.items() if j in seen or (among and plain[j] > 1)}
        rows.append([numbers.get(j, cell) for j, cell in enumerate(row)])
        seen |= values
        count += len(numbers)
    note = f"flags after {count} numbers ignored"
    return replace(grid, rows=rows, notes=(*grid.notes, note)) if count else grid
