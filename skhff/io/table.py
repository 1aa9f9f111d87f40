"""Find the table of data among metadata and footers, and name its columns."""

import re
from dataclasses import dataclass, field
from itertools import groupby, zip_longest

from skhff._base import Floats
from skhff.io.cells import MISSING, TEXT, VALUE, Row, commonest, kind, signature
from skhff.io.formats import WHITESPACE
from skhff.io.labels import is_time_name, is_unit, unit_in
from skhff.signal.checks import MIN_LENGTH


@dataclass(eq=False)
class Column:
    """`cells` are text, or numbers already; `words` marks a column of labels."""

    name: str
    unit: str
    cells: list[str] | Floats
    words: bool = False


@dataclass(eq=False)
class Table:
    """Columns of equal length, and where each of their entries stands in the file."""

    columns: list[Column]
    places: list[int] | range
    place_word: str = "line"
    settings: dict[str, str] = field(default_factory=dict)  # the units row, by name

    def place(self, index: int) -> str:
        return f"{self.place_word} {self.places[index]}"


def transpose(rows: list[Row]) -> list[Row]:
    """The long rows of a file as columns."""
    counts = [signature(row).count(VALUE) for row in rows]
    long = [i for i, count in enumerate(counts) if count > max(counts) / 2]
    if not long:
        return []
    between = [row for row in rows[long[0] : long[-1] + 1] if any(row)]
    return [list(cells) for cells in zip_longest(*between, fillvalue="")]


def find_table(rows: list[Row], sep: str | None, choice: int | None) -> Table:
    signatures = [signature(row) for row in rows]
    runs = _runs(rows, signatures)
    if not runs:
        raise ValueError("It holds no numbers. Check the export, or set the sep option.")
    lines = _choose(runs, signatures, choice)
    core, _ = commonest(signatures[i] for i in lines)
    above = [i for i in range(lines[0] - 1, max(-1, lines[0] - 7), -1) if signatures[i]][:2]
    if _is_numeric_header(rows, signatures, lines, above):
        above, lines = lines[:1], lines[1:]
    width = max(len(signatures[i]) for i in lines)
    heads = [_header(rows[i], sep) for i in above]
    names, units = _names_and_units(heads, width, len(core), sep)
    if names and width > len(names):
        long = next(i for i in lines if len(signatures[i]) > len(names))
        raise ValueError(
            f"Line {long + 1} has {len(signatures[long])} cells, but the header names "
            f"{len(names)}. Mend that line, or set the sep and decimal options."
        )
    if sep == WHITESPACE and (short := [i for i in lines if 1 < len(rows[i]) < width]):
        raise ValueError(
            f"Line {short[0] + 1} has {len(rows[short[0]])} of {width} values, and spaces do not "
            "show which are missing. Write NaN in their place."
        )
    if width == 1:  # an empty line is an empty cell, unless all lines are spaced out
        span = range(lines[0], lines[-1] + 1)
        if len(span) < 2 * len(lines) - 1:
            lines = [i for i in span if not signatures[i] or not _is_comment(rows[i])]
    distinct = {signatures[i] for i in lines}
    kinds = [{s[j] for s in distinct if j < len(s)} - {MISSING} for j in range(width)]
    columns = []
    for j in range(width):
        name = names[j] if names and names[j] else f"column {j + 1}"
        unit = (units[j].strip("[]()") if j < len(units) else "") or unit_in(name)
        cells = [rows[i][j] if j < len(rows[i]) else "" for i in lines]
        columns.append(
            Column(name, unit, cells, words=core[j : j + 1] == TEXT or kinds[j] == {TEXT})
        )
    columns += [Column(name, "", [""] * len(lines)) for name in names[width:] if name]
    settings = dict(zip(names, units, strict=False))
    return Table(columns, [i + 1 for i in lines], settings=settings)


def _is_comment(row: Row) -> bool:
    return row[0].startswith("#") and kind(row[0]) == TEXT


def _runs(rows: list[Row], signatures: list[str]) -> list[list[int]]:
    """Stretches of lines with values, less the labelled lines (headers, totals) at their ends."""
    lines = [i for i, s in enumerate(signatures) if s and not _is_comment(rows[i])]
    runs = []
    for _, group in groupby(lines, lambda i: VALUE in signatures[i] or TEXT not in signatures[i]):
        run = list(group)
        core, _ = commonest(signatures[i] for i in run)
        if not core:
            continue
        first = core.index(VALUE)
        plain = [k for k, i in enumerate(run) if signatures[i][first : first + 1] != TEXT]
        start = plain[0]
        # A first value mistyped under a header is no header: keep it, to be reported.
        line = run[start - 1] if start else 0
        if line and signatures[line - 1] == TEXT * len(core) == TEXT * len(signatures[line]):
            start -= bool(re.search(r"\d", rows[line][first]))
        runs.append(run[start : plain[-1] + 1])
    return runs


def _choose(runs: list[list[int]], signatures: list[str], choice: int | None) -> list[int]:
    """The one table; anything else that could be data makes it the user's choice."""
    layouts = [commonest(signatures[i] for i in run) for run in runs]
    sizes = [count**2 * layout.count(VALUE) for layout, count in layouts]
    main, (usual, _) = runs[sizes.index(max(sizes))], layouts[sizes.index(max(sizes))]

    def is_rival(run: list[int], layout: str, count: int) -> bool:
        if layout != usual:  # results and metadata carry labels
            return count >= MIN_LENGTH and (TEXT not in layout or TEXT in usual)
        adjacent = min(abs(run[0] - main[-1]), abs(main[0] - run[-1])) <= 2
        metadata = count <= 2 and len(usual) != 1  # a line or two of numeric settings
        return (adjacent and not metadata) or count >= min(MIN_LENGTH, len(main) / 4)

    tables = [
        run
        for run, found in zip(runs, layouts, strict=True)
        if run is main or is_rival(run, *found)
    ]
    spans = ", ".join(f"{k}: lines {r[0] + 1}-{r[-1] + 1}" for k, r in enumerate(tables[:6], 1))
    if choice is None and len(tables) > 1:
        raise ValueError(
            f"Text splits its data into {len(tables)} tables ({spans}). "
            "Choose one with the table option, or remove the text between them."
        )
    if choice is not None and choice > len(tables):
        raise ValueError(f"It has no table {choice}; it has {spans}.")
    return tables[(choice or 1) - 1]


def _is_numeric_header(
    rows: list[Row], signatures: list[str], lines: list[int], above: list[int]
) -> bool:
    """A first row of column numbers, or of numeric names beside an empty corner."""
    if len(lines) < 3 or (above and len(signatures[above[0]]) >= len(signatures[lines[0]])):
        return False
    first, second = rows[lines[0]], rows[lines[1]]
    counting = any(first == [str(j + base) for j in range(len(first))] for base in (0, 1))
    corner = len(first) > 1 and not first[0] and all(signatures[i][0] != MISSING for i in lines[1:])
    return corner or (counting and len(first) > 1 and not all(map(str.isdigit, second)))


def _header(row: Row, sep: str | None) -> Row:
    cells = [row[0].lstrip("#% "), *row[1:]] if _is_comment(row) else row
    if sep != WHITESPACE:
        return cells
    joined: Row = []
    for cell in filter(None, cells):
        if joined and cell[0] in "([" and joined[-1][0] not in "([":
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined


def _names_and_units(heads: list[Row], width: int, usual: int, sep: str | None) -> tuple[Row, Row]:
    """From the lines above the data, nearest first."""

    def fits(row: Row) -> bool:
        return (len(row) == width if sep == WHITESPACE else len(row) >= usual) and row[0][
            -1:
        ] != ":"

    if not heads or not heads[0] or not fits(heads[0]):
        return [], []
    if len(heads) == 2 and heads[1] and fits(heads[1]) and all(heads[1][1:3]):
        lower, upper = [cell for cell in heads[0][:width] if kind(cell) == TEXT], heads[1][:width]
        if 2 * sum(map(is_unit, lower)) > len(lower) or (
            any(map(is_time_name, upper))
            and not any(map(is_time_name, lower))
            and kind(upper[-1]) == TEXT
        ):
            return heads[1], heads[0]
    return heads[0], []
