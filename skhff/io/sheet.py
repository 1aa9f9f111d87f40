"""The cells of a small side file, such as a layout or a sample sheet."""

import re
from collections.abc import Sequence
from pathlib import Path

from skhff._base import list_some
from skhff.io.cells import TEXT, VALUE, Row, kind
from skhff.io.formats import binary_loader, open_data
from skhff.io.formats.encoding import decode
from skhff.io.formats.text import load_text
from skhff.io.table import Grid, Request

_TOP = 50  # lines, from which the separator of a file without numbers is told


def read_grid(path: Path, request: Request, *, words: bool = False) -> Grid:
    """A file of `words` has no numbers to show its separator, so the commonest one is taken."""
    with open_data(path) as stream:
        if loader := binary_loader(stream):
            if not isinstance(grid := loader(stream, request), Grid):
                raise ValueError("It is neither text nor a workbook. Save it as CSV or xlsx.")
            return grid
        data = stream.read()
    if words:
        lines = decode(data, None)[0].splitlines()[:_TOP]
        counts = {sep: sum(sep in line for line in lines) for sep in "\t;,|"}
        commonest = max(counts, key=counts.__getitem__) if any(counts.values()) else " "
        request = Request(sep=None if re.match(r'\W?"?sep=.', "".join(lines[:1])) else commonest)
    return load_text(data, request)


def read_cells(path: Path) -> list[Row]:
    """Less empty lines, and the apostrophe that keeps a name such as +dox from being a formula."""
    rows = read_grid(path, Request(), words=True).rows
    return [[re.sub(r"^'(?=\s*[-=+@])", "", cell) for cell in row] for row in rows if row]


def is_mostly_words(path: Path) -> bool:
    """As a layout is, and a table of measurements is not."""
    try:
        kinds = [kind(cell) for row in read_grid(path, Request()).rows for cell in row]
    except ValueError:
        return False
    return 3 * kinds.count(VALUE) < kinds.count(TEXT)


def filled(rows: list[Row]) -> list[Row]:
    """Those that hold anything, all of one width, less comments and empty columns on the left."""
    rows = [row for row in rows if any(row) and not row[0].startswith("# ")]
    if not rows:
        raise ValueError("It is empty. Give a name and a group on each line.")
    start = min(next(j for j, cell in enumerate(row) if cell) for row in rows)
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))][start:] for row in rows]


def mismatch(only_here: Sequence[str], only_there: Sequence[str], things: str) -> ValueError:
    def listed(names: Sequence[str]) -> str:
        return list_some([repr(name) for name in names], 12) or "none"

    return ValueError(
        f"Some names match nothing. In this file but not among the {things}: {listed(only_here)}. "
        f"Among the {things} but not in this file: {listed(only_there)}. Mend the names."
    )
