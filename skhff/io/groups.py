"""Which group each signal is in: by a list, by a map of its plate, or by a pattern in its name."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from string import ascii_uppercase

from skhff._base import list_some
from skhff.io.cells import Row
from skhff.io.labels import fold, loosely, unified
from skhff.io.listing import Listing, find_listing, likely_groups
from skhff.io.sheet import filled, mismatch, read_cells

_WELL = re.compile(r"(?<![a-z0-9])([a-p])[ _-]?0?([1-9]|1\d|2[0-4])(?![a-z0-9])", re.IGNORECASE)
_PLATES = {(8, 12), (16, 24)}


def read_layout(
    path: Path, names: Sequence[str], *, partial: bool = False, absent: Collection[str] = ()
) -> Listing:
    """The file's labels for these signals, the groups first.

    It may list more if it is `partial`, and in any case the columns that are `absent`.
    """
    try:
        rows = filled(cells := read_cells(path))
        if wells := _plate(rows) or _bare_plate(cells):
            groups, notes = unified(list(wells.values()))
            listing = Listing(list(wells), {"group": groups}, notes)
        else:
            listing = find_listing(rows, _keys(names, rows), _key)
        if not (first := likely_groups(listing.labels)):
            raise ValueError(
                "It has no groups. Give a name and its group on each line, or a plate map."
            )
        listing.labels = {first: listing.labels[first]} | listing.labels
        return _matched(listing, names, partial, absent)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None


def _keys(names: Sequence[str], rows: list[Row]) -> set[str]:
    """Of each name, or else of the well in it."""
    written = {_key(cell) for row in rows for cell in row}
    return {_key(name if _key(name) in written else _well(name)) for name in names}


def _plate(rows: list[Row]) -> dict[str, str] | None:
    """Each well's label, from a grid with the plate's letters and numbers."""
    for line, row in enumerate(rows[:-1]):
        numbers, below = [cell.lstrip("0") for cell in row[1:] if cell], rows[line + 1 :]
        lettered = [r for r in below if len(r[0]) == 1 and r[0].upper() in ascii_uppercase[:16]]
        if len(numbers) > 1 and all(map(str.isdecimal, numbers)) and below[0] in lettered:
            if len({r[0].upper() for r in lettered}) < len(lettered):
                raise ValueError("It holds several plate maps. Keep one, or list the signals.")
            return {
                r[0].upper() + number.lstrip("0"): cell
                for r in lettered
                for number, cell in zip(row[1:], r[1:], strict=True)
                if number
            }
    return None


def _bare_plate(rows: list[Row]) -> dict[str, str] | None:
    """A grid without letters and numbers must have a plate's exact size."""
    if (len(rows), max(map(len, rows))) in _PLATES:
        return {
            f"{letter}{number}": cell
            for letter, row in zip(ascii_uppercase, rows, strict=False)
            for number, cell in enumerate(row, 1)
        }
    return None


def _key(name: str) -> str:
    """Case, spacing and the zero in A01, make no difference."""
    return fold(loosely(_WELL.sub(lambda match: match[1] + match[2], name)))


def _well(name: str) -> str:
    return "".join(found[-1]).upper() if (found := _WELL.findall(name)) else name


def _matched(
    listing: Listing, names: Sequence[str], partial: bool, absent: Collection[str]
) -> Listing:
    """A name matches as it is, or else loosely, or else by the well in it."""
    table: dict[str, tuple[str, ...]] = {}
    for name, *labels in zip(listing.names, *listing.labels.values(), strict=True):
        if table.setdefault(name, tuple(labels)) != tuple(labels):
            raise ValueError(f"It gives {name!r} two different groups. Keep one.")
    loose = {_key(name): name for name in table}
    by_well = {_well(name): name for name in table if _WELL.fullmatch(name)}

    def match(name: str) -> str | None:
        return name if name in table else loose.get(_key(name)) or by_well.get(_well(name))

    found = list(map(match, names))
    used = {*found, *map(match, absent)}
    spare = [name for name, labels in table.items() if labels[0] and name not in used]
    lost = [name for name, entry in zip(names, found, strict=True) if entry is None]
    if lost or (spare and not partial):
        raise mismatch(spare, lost, "signals")
    columns = {kind: [table[str(e)][k] for e in found] for k, kind in enumerate(listing.labels)}
    return Listing(list(names), columns, listing.notes)


def by_pattern(pattern: str, names: Sequence[str]) -> list[str]:
    """What a regular expression's first bracket, or all of it, matches in each name."""
    try:
        matches = [re.search(pattern, name) for name in names]
    except re.error as error:
        raise ValueError(f"{pattern!r} is no regular expression ({error}). Try '^[^_]+'.") from None
    if lost := [repr(name) for name, match in zip(names, matches, strict=True) if not match]:
        raise ValueError(
            f"The pattern {pattern!r} matches nothing in {list_some(lost, 12)}. Mend it, or leave "
            "those signals out with the columns option."
        )
    return [match[min(1, match.re.groups)] or "" for match in matches if match]
