"""A list with a line for each signal or sample, and a column for each thing that is said of it.

Layouts and sample sheets are both such lists. It may stand under a title, have a second row of
headings, and name a well by its row and its column.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from skhff.io.cells import VALUE, Row, kind
from skhff.io.labels import (
    GROUP_WORDS,
    fold,
    is_design_name,
    is_unit,
    may_be_time_name,
    unified,
    unit_in,
)

Labels = dict[str, list[str]]  # for each kind of label, one an entry; empty for none
_NAMES = {"name", "well", "signal", "sample", "id", "column", "cell", "position"}


@dataclass(eq=False)
class Listing:
    """`labels` are by heading, with one for each of the `names`."""

    names: list[str]
    labels: Labels
    notes: list[str] = field(default_factory=list)


def find_listing(rows: list[Row], known: Collection[str], key: Callable[[str], str]) -> Listing:
    """`known` has the `key` of each name that the data have. The rows are of one width."""
    rows = _with_wells(rows)
    hits = [len({key(row[j]) for row in rows if row[j]} & {*known}) for j in range(len(rows[0]))]
    best = [j for j, count in enumerate(hits) if count == max(hits)]
    top = next((i for i, row in enumerate(rows) if _is_header(row)), 0)
    at = min(best, key=lambda j: (fold(rows[top][j]) not in _NAMES, not rows[top][j]))
    first = next((i for i, row in enumerate(rows) if row[at] and key(row[at]) in known), len(rows))
    titles, start = _header(rows[:first], at, whole=hits[at] >= len(known))
    titles = titles or [""] * len(rows[0])
    body = [row for row in rows[start:] if row[at] or _is_wide(row)]
    nameless, body = sum(not row[at] for row in body), [row for row in body if row[at]]
    listing = Listing([row[at] for row in body], {})
    listing.notes += [f"left out {nameless} line(s) without a name"] * bool(nameless)
    for j, title in enumerate(titles):
        cells = [row[j] for row in body]
        counting = any(cells == [str(k + one) for k in range(len(cells))] for one in (0, 1))
        if j != at and any(cells) and not (counting and j < at and not title):
            title = title or (
                "group" if not listing.labels and not any(titles) else f"column {j + 1}"
            )
            title += f" ({j + 1})" * (title in listing.labels)
            listing.labels[title], spellings = unified(cells)
            listing.notes += [f"in {title}, {spelling}" for spelling in spellings]
    return listing


def _is_wide(row: Row) -> bool:
    return sum(map(bool, row)) > 1


def _heading_words(row: Row) -> int:
    words = [cell for cell in row if not re.search(r"\d|:$", cell)]
    return sum(
        fold(cell) in (*_NAMES, *GROUP_WORDS) or is_design_name(cell) or may_be_time_name(cell)
        for cell in words
    )


def _is_header(row: Row) -> bool:
    return _heading_words(row) > 0 and _is_wide(row) and VALUE not in map(kind, row)


def _header(above: list[Row], at: int, whole: bool) -> tuple[Row, int]:
    """The headings among the rows above the first known name, and the row where the list starts.

    If the list is not `whole`, a row without the words of a header may be a misspelt entry.
    """
    wide = [
        i
        for i, row in enumerate(above)
        if _is_wide(row) or (any(row) and not row[at] and len(row) == 2)
    ]
    if not wide:
        return [], len(above)
    line = max(wide, key=lambda i: (_heading_words(above[i]), sum(map(bool, above[i])), i))
    if not (_heading_words(above[line]) or whole or not above[line][at]):
        return [], wide[0]
    titles = list(above[line])
    for second in above[line + 1 :]:
        if (
            second[at]
            and not _heading_words([second[at]])
            and not (whole and _heading_words(second))
        ):
            break
        line += 1
        for j, cell in enumerate(second):
            if not titles[j]:
                titles[j] = cell
            elif is_unit(cell) and not unit_in(titles[j]):
                titles[j] += f" ({cell.strip('()[]')})"
    return titles, line + 1


def _with_wells(rows: list[Row]) -> list[Row]:
    """A column of rows and one of columns become one of wells."""
    for line, head in enumerate(rows):
        words = [re.sub(r"^(well|plate)\W?_?", "", fold(cell)) for cell in head]
        across = next((words.index(word) for word in ("col", "column") if word in words), None)
        if "row" not in words or across is None:
            continue
        down, joined = words.index("row"), []
        for i, row in enumerate(rows):
            letter = row[down]
            letter = chr(64 + int(letter)) if re.fullmatch(r"0?[1-9]|1[0-6]", letter) else letter
            well = "well" if i == line else (letter + row[across] if i > line else row[down])
            joined.append([well, *(cell for j, cell in enumerate(row) if j not in (down, across))])
        return joined
    return rows


def column_named(asked: str, labels: Labels) -> str | None:
    """Its heading, which may be asked for without its unit, or by that alone."""
    ways: list[Callable[[str], str]] = [
        str,
        fold,
        lambda title: fold(re.sub(r" *[(\[].*", "", title)),
        lambda t: fold(unit_in(t) or t),
    ]
    for same in ways:
        if len(found := [title for title in labels if same(title) == same(asked)]) == 1:
            return found[0]
    return None


def likely_groups(labels: Labels, *, named: bool = False) -> str | None:
    """The heading of the column that holds the groups. If `named`, it must say so."""
    varying = [title for title, cells in labels.items() if len({*cells} - {""}) > 1]
    found = [title for word in GROUP_WORDS for title in varying if fold(title) == word]
    if not named:
        plain = [title for title in varying if not is_design_name(title)]
        found += [title for title in plain if VALUE not in map(kind, labels[title])] + plain
        found += [*varying, *labels]
    return next(iter(found), None)
