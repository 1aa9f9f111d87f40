"""Which group each signal is in: by a list, by a map of its plate, or by a pattern in its name."""

import re
from collections.abc import Sequence
from pathlib import Path
from string import ascii_uppercase

from skhff._base import list_some
from skhff.io.cells import Row
from skhff.io.labels import GROUP_WORDS, fold
from skhff.io.sheet import filled, mismatch, read_cells

Labels = dict[str, list[str]]  # for each kind of label, one a signal; empty for none
_WELL = re.compile(r"(?<![a-z0-9])([a-p])[ _-]?0?([1-9]|1\d|2[0-4])(?![a-z0-9])", re.IGNORECASE)
_PLATES = {(8, 12), (16, 24)}
_NAMES = {"name", "well", "signal", "sample", "id", "column", "cell", "position", ""}


def read_layout(path: Path, names: Sequence[str], *, partial: bool = False) -> Labels:
    """The file's labels for these signals, the groups first. It may list more if `partial`."""
    try:
        rows = filled(cells := read_cells(path))
        if wells := _plate(rows) or _bare_plate(cells):
            return _matched({w: [g] for w, g in wells.items()}, ["group"], names, partial)
        return _listed(rows, names, partial)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None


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


def _listed(rows: list[Row], names: Sequence[str], partial: bool) -> Labels:
    known = {_key(form) for name in names for form in (name, _well(name))}
    hits = [sum(_key(row[j]) in known for row in rows) for j in range(len(rows[0]))]
    at = hits.index(max(hits))
    heads = [fold(cell) for cell in rows[0]]
    titled = bool({*heads} & {*GROUP_WORDS}) or heads[at] in _NAMES or hits[at] == len(names)
    headed = titled and _key(rows[0][at]) not in known
    titles = rows[0] if headed else [""] * len(heads)
    others = [j for j in range(len(heads)) if j != at and any(row[j] for row in rows[headed:])]
    if not others:
        raise ValueError(
            "It has no groups. Give a name and its group on each line, or a plate map."
        )
    others.sort(key=lambda j: (*GROUP_WORDS, heads[j]).index(heads[j]))
    table: dict[str, list[str]] = {}
    for row in rows[headed:]:
        if table.setdefault(row[at], labels := [row[j] for j in others]) != labels:
            raise ValueError(f"It gives {row[at]!r} two different groups. Keep one.")
    kinds = [titles[j] or ("group" if j == others[0] else f"column {j + 1}") for j in others]
    return _matched(table, kinds, names, partial)


def _key(name: str) -> str:
    """Case, and the zero in A01, make no difference."""
    return fold(_WELL.sub(lambda match: match[1] + match[2], name))


def _well(name: str) -> str:
    return "".join(found[-1]).upper() if (found := _WELL.findall(name)) else name


def _matched(
    table: dict[str, list[str]],
    kinds: list[str],
    names: Sequence[str],
    partial: bool,
) -> Labels:
    """A name matches as it is, or else loosely, or else by the well in it."""
    loose = {_key(name): name for name in table}
    by_well = {_well(name): name for name in table if _WELL.fullmatch(name)}
    found = [n if n in table else loose.get(_key(n)) or by_well.get(_well(n)) for n in names]
    used = set(found)
    spare = [name for name, labels in table.items() if labels[0] and name not in used]
    lost = [name for name, match in zip(names, found, strict=True) if match is None]
    if lost or (spare and not partial):
        raise mismatch(spare, lost, "signals")
    return {kind: [table[str(match)][k] for match in found] for k, kind in enumerate(kinds)}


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
