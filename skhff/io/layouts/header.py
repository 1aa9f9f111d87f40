"""Names and units, from the lines above a table."""

import re
from itertools import takewhile, zip_longest

from skhff.io.cells import TEXT, VALUE, Row, is_comment, kind, signature
from skhff.io.formats.text import WHITESPACE
from skhff.io.labels import CONTROL_WORDS, GROUP_WORDS, fold, is_time_name, is_unit

MOST_LINES = 5


def names_and_units(above: list[Row], width: int, usual: int, sep: str | None) -> tuple[Row, Row]:
    """`above` has the nearest line first. Most rows have `usual` cells, the widest `width`."""
    if labelled := _labelled(above, width):
        return labelled, []
    heads: list[Row] = []
    for row in (_cells(line, sep) for line in above):
        fits = len(row) == width if sep == WHITESPACE else len(row) >= usual
        if (
            not row
            or not fits
            or row[0].endswith(":")
            or (heads and not all(row[1:3]) and not _mostly_units(row))
        ):
            break
        heads.append(row)
    level = 0
    while level + 1 < len(heads) and _describes(heads[level:], width, level):
        level += 1
    if not heads:
        return [], []
    if (
        len(heads[level]) > width == len(named := list(filter(None, heads[level])))
        and heads[level][-1]
    ):
        return named, []  # a separator too many, as when tabs line the names up
    units = max(heads[:level], key=lambda row: sum(map(is_unit, row)), default=[])
    if sep != WHITESPACE and 2 * heads[level][:width].count("") > max(width - 2, 2):
        return _stacked(above, usual, sep) or (heads[level], units)
    treatments = not {*GROUP_WORDS, *CONTROL_WORDS}.isdisjoint(map(fold, units))
    return heads[level], units if any(map(_is_unit, units)) and not treatments else []


def _labelled(above: list[Row], width: int) -> Row | None:
    """Rows under labels such as "Name:" that say something of each column; the most telling one."""
    rows = list(takewhile(lambda row: row[0].endswith(":") and all(row[:width]), above))
    rows = [row for row in rows if len(signature(row)) == width > 2 and TEXT in signature(row[1:])]
    best = max(rows, key=lambda row: len({*row}), default=None)
    return best and ["", *best[1:]]


def other_rows(above: list[Row], names: Row, units: Row) -> dict[str, Row]:
    """Those that say more of each column, under their first cell. A merged cell spans its gap."""
    rows = [row for row in above if row not in (names, units) and any(row[2:])]
    found: dict[str, Row] = {}
    for number, row in enumerate(rows[::-1], 1):
        kind = row[0] if row[0] and not is_time_name(row[0]) else f"header {number}"
        cells = row + [""] * (len(names) - len(row))
        for j in range(1, len(cells)):
            cells[j] = cells[j] or cells[j - 1]
        found[kind] = cells
    return found


def _is_unit(cell: str) -> bool:
    """A row with none of these holds treatments, or other words about the signals."""
    return is_unit(cell) or bool(re.fullmatch(r"[^\W\d]{1,5}[/^*\u00b7].{1,8}|ts|[a-z]{1,3}", cell))


def _stacked(above: list[Row], usual: int, sep: str | None) -> tuple[Row, Row] | None:
    """Names in several rows, of which the nearest leaves most columns without one."""
    rows = [_cells(line, sep) for line in above]
    rows = rows[:1] + list(takewhile(lambda row: len(row) >= usual and any(row[1:]), rows[1:]))
    units = next((row for row in rows if any(row[1:]) and _mostly_units(row)), [])
    levels = [row for row in rows[::-1] if row is not units]
    if not any(all(row[1:usual]) for row in levels):
        return None
    words = [list(filter(None, cells)) for cells in zip_longest(*levels, fillvalue="")]
    return [w[-1] if w and is_time_name(w[-1]) else " ".join(w) for w in words], units


def _cells(row: Row, sep: str | None) -> Row:
    cells = (
        [row[0].lstrip("#%! ") or row[0] * (sep != WHITESPACE), *row[1:]]
        if is_comment(row)
        else row
    )
    if sep != WHITESPACE:
        return cells
    joined: Row = []
    for cell in filter(None, cells):
        if joined and cell[0] in "([" and joined[-1][0] not in "([":
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined


def _mostly_units(row: Row) -> bool:
    words = [cell for cell in row if kind(cell) == TEXT]
    return 2 * sum(map(is_unit, words)) > len(words)


def _describes(heads: list[Row], width: int, level: int) -> bool:
    """Whether the first of these lines only says more about columns that a later one names."""
    lower, *uppers = (row[:width] for row in heads)
    if _mostly_units(lower):
        return True
    if not any(map(is_time_name, lower)) and any(
        any(map(is_time_name, upper)) and VALUE not in map(kind, upper[-1:]) for upper in uppers
    ):
        return True
    pairs = [
        [re.sub(r"[\W_]", "", fold(cell)) for cell in pair]
        for pair in zip(lower, uppers[0], strict=False)
    ]
    return level > 0 and 2 * sum(bool(a) and a in b for a, b in pairs) >= len(pairs)
