"""A table with a row a gene and a column a sample, and when and in what each sample was taken."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from skhff._base import Floats, list_some
from skhff._stored import Stored, public
from skhff.io.cells import VALUE, Row, is_comment, kind
from skhff.io.labels import CONTROL_WORDS, GROUP_WORDS, fold, may_be_time_name, time_unit, unit_in
from skhff.io.layouts.headings import read_durations
from skhff.io.numbers import Numbers
from skhff.io.sheet import filled, mismatch, read_cells, read_grid
from skhff.io.table import Column, Request, Table, check_cells
from skhff.units import in_unit

_FEWEST = 6  # samples, of a table and of a group
_TOP = 200  # lines in which the headings may stand
_NUMBER, _UNIT = r"(?P<time>-?\d+(?:[.,]\d+)?)", r" ?(?P<unit>h|hrs?|hours?|min|d|days?|s)(?![a-z])"
_MARK = r"(?P<mark>ct|zt|(?<![a-z])(?:time|tp|t|hours?|hr|day|min))[ _=.:]?"
# From the surest way of writing a time to the least sure; all headings must follow one.
_HEADINGS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<before>.*?){_MARK}{_NUMBER}(?:{_UNIT})?(?P<after>\D.*|)",
        rf"(?P<before>|.*?[^\d.,-]|.*?\D[.,-]){_NUMBER}{_UNIT}(?P<after>.*)",
        rf"(?P<before>|x|[^\W\d_]+[ _]){_NUMBER}(?P<after>[ _-].*|[a-z].*|)",
    )
]
_REPLICATE = re.compile(r"(replicate|rep|r|mouse|animal|sample|s|m)?\d*|[a-z]", re.IGNORECASE)


@public
@dataclass(frozen=True, eq=False)
class Samples(Stored):
    """A table of rows by samples.

    Attributes
    ----------
    values : ndarray of shape (n_rows, n_samples)
        NaN where one is missing.
    names : list of str
        Of the rows.
    time : ndarray of shape (n_samples,)
        In `time_unit`, which is empty where the file gives none.
    groups : list of str, or None
        A label a sample, if the file names several groups.
    description : str
        How the file was read.
    """

    values: Floats
    names: list[str]
    time: Floats
    time_unit: str
    groups: list[str] | None
    description: str


@dataclass(frozen=True, eq=False)
class _Design:
    """Of the headings at these `places` of their row."""

    places: list[int]
    time: Floats
    unit: str
    groups: list[str] | None


class NoSamplesError(ValueError):
    """No line of the file names samples with their times."""


def read_samples(
    path: str | os.PathLike[str],
    *,
    samples: str | os.PathLike[str] | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    na_values: Sequence[str] = (),
    sheet: str | None = None,
) -> Samples:
    """Read a table for :func:`screen`: a row a gene, and a column a sample.

    Replicates stay in their row. Times and groups are taken from headings such as ``ZT02_1``,
    ``CT2.1``, ``CT0_1_A``, ``T4 rep2``, ``4h`` and ``WT_CT00``.

    Parameters
    ----------
    path : path-like
        Delimited text, which may be compressed, or a workbook.
    samples : path-like, optional
        A sample sheet, in place of the headings: each sample's name, a column "time", and perhaps
        one named "group" or "condition". Columns that it does not list are left out.
    sep, decimal, encoding, na_values, sheet : optional
        As in :func:`read_signals`.

    Returns
    -------
    Samples
        The values, the rows' names, and each column's time and group.
    """
    request = Request(sep=sep, decimal=decimal, encoding=encoding, na_values=na_values, sheet=sheet)
    return _read(Path(path), request, Path(samples) if samples else None)


def _read(path: Path, request: Request, sheet: Path | None) -> Samples:
    listed = _read_sheet(sheet) if sheet else None
    try:
        grid = read_grid(path, request)
        line, design = _find_design(grid.rows[:_TOP], listed)
        return _assemble(grid.rows, line, design, request, grid.notes)
    except ValueError as error:
        name = sheet.name if sheet and "match nothing" in str(error) else path.name
        raise (NoSamplesError if isinstance(error, NoSamplesError) else ValueError)(
            f"{name}: {error}"
        ) from None


def _find_design(rows: list[Row], listed: tuple[list[str], _Design] | None) -> tuple[int, _Design]:
    if listed:
        names, design = listed
        line = int(np.argmax([len({*row} & {*names}) for row in rows] or [0]))
        head = [*rows, []][line]
        if spare := [name for name in names if name not in head]:
            raise mismatch(spare, [cell for cell in head[1:] if cell not in names], "columns")
        return line, _Design(
            [head.index(n) for n in names], design.time, design.unit, design.groups
        )
    wide = [line for line, row in enumerate(rows) if sum(map(bool, row)) >= _FEWEST]
    for line in wide:
        row, below = rows[line], [*rows, []][line + 1] or [""]
        plain = sum(kind(cell) == VALUE for cell in row) >= _FEWEST
        down = may_be_time_name(row[0]) and kind(below[0]) == VALUE and not re.search(r"\d", row[0])
        if not (down or (plain and line > wide[0])) and (found := _from_headings(row)):
            return line, found
        if down or plain:  # time runs down the first column, or the data have begun
            break
    raise NoSamplesError(
        "Its headings name no times, as ZT02_1, CT2.1 or WT_CT00 do. List each sample's name and "
        "time in a file, and give that with the samples option."
    )


def _from_headings(row: Row) -> _Design | None:
    for pattern in _HEADINGS:
        found = {j: match for j, cell in enumerate(row) if (match := pattern.fullmatch(cell))}
        if len(found) < max(_FEWEST, sum(map(bool, row)) / 2):
            continue
        time, unit = _times([match.groupdict() for match in found.values()])
        unsure = pattern is _HEADINGS[-1]
        plain = all(kind(row[j]) == VALUE for j in found)
        counting = unsure and not plain and np.array_equal(np.diff(time), np.ones(time.size - 1))
        if counting or (plain and (np.diff(time) < 0).mean() > 1 / 4) or np.unique(time).size < 3:
            return None  # they number the samples, or they are data
        return _Design(list(found), time, unit, _groups(list(found.values())))
    return None


def _times(parts: list[dict[str, str]]) -> tuple[Floats, str]:
    """In CT2.1 and CT2.2 the second number counts replicates; in CT2.5 and CT5 it is a decimal."""
    texts = [part["time"].replace(",", ".") for part in parts]
    ends: dict[str, list[int]] = {}
    for whole, _, end in (text.partition(".") for text in texts):
        ends.setdefault(whole, []).append(int(end or 0))
    counted = [
        sorted(e) in (list(range(len(e))), list(range(1, len(e) + 1))) for e in ends.values()
    ]
    replicates = (
        np.mean(counted) > 2 / 3
        and any(1 in e for e in ends.values())
        and not any(len(e) == 10 and 0 in e for e in ends.values())
    )
    time = [float(text.partition(".")[0] if replicates else text) for text in texts]
    words = [(part.get("unit") or part.get("mark") or "").lower() for part in parts]
    units = [
        "h" if w in ("ct", "zt") else "" if w in ("t", "tp", "time") else time_unit("", w)
        for w in words
    ]
    unit = Counter(units).most_common(1)[0][0]
    spans = [f"{t!r}{own}" if own and unit else t for t, own in zip(time, units, strict=True)]
    return np.array(in_unit(spans, unit)), unit


def _groups(matches: list[re.Match[str]]) -> list[str] | None:
    """The words of the headings that differ, less those that count replicates."""
    words = [
        [
            word
            for side in ("before", "after")
            for word in re.split(r"[ _.,()-]+", match[side])
            if word
            and not (
                _REPLICATE.fullmatch(word) and (side == "after" or len(word) > 1 or word.isdigit())
            )
        ]
        for match in matches
    ]
    words = _without_counts(words)
    shared, counts = set(words[0]).intersection(*words), Counter(w for own in words for w in own)
    labels = [
        "_".join(w for w in own if w not in shared and counts[w] > 1) or "other" for own in words
    ]
    return labels if len(set(labels)) > 1 else None


def _without_counts(words: list[list[str]]) -> list[list[str]]:
    """WT1, WT2, KO1 and KO2 are two groups. Per1 and Per2 alone are two as well."""
    numbers: dict[str, set[str]] = {}
    for word in {word for own in words for word in own}:
        numbers.setdefault(stem := word.rstrip("0123456789"), set()).add(word[len(stem) :])
    stems = {
        s for s, n in numbers.items() if len(n) > 1 and n == {str(k + 1) for k in range(len(n))}
    }
    if len(stems) == 1:
        stems = {stem for stem in stems if fold(stem) in CONTROL_WORDS}
    return [[s if (s := w.rstrip("0123456789")) in stems else w for w in own] for own in words]


def _read_sheet(path: Path) -> tuple[list[str], _Design]:
    try:
        head, *rows = filled(read_cells(path))
        heads = [fold(cell) for cell in head]
        at = next(
            (
                j
                for j, cell in enumerate(head)
                if j and (may_be_time_name(cell) or heads[j] in ("zt", "ct"))
            ),
            None,
        )
        if at is None or not rows:
            raise ValueError(
                "It needs a header, the samples' names first, and a column named time."
            )
        names, cells = [row[0] for row in rows], [row[at] for row in rows]
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(f"It lists {twice[0]!r} twice. Keep one.")
        column = Column(head[at], "", cells)
        unit = "h" if heads[at] in ("zt", "ct") else time_unit(head[at], unit_in(head[at]))
        table = Table([column], range(2, len(rows) + 2))
        time, unit = read_durations(cells) or (Numbers(table, None, ()).read(column), unit)
        if np.isnan(time).any():
            raise ValueError(f"{names[int(np.isnan(time).argmax())]!r} has no time. Give it one.")
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None
    label = next((heads.index(word) for word in GROUP_WORDS if word in heads), None)
    groups = None if label is None else [row[label] or "other" for row in rows]
    return names, _Design([], time, unit, groups if groups and len(set(groups)) > 1 else None)


def _assemble(
    rows: list[Row], line: int, design: _Design, request: Request, notes: tuple[str, ...]
) -> Samples:
    lines = [i for i in range(line + 1, len(rows)) if any(rows[i]) and not is_comment(rows[i])]
    if not lines:
        raise ValueError("It has no rows under its headings. Check the export.")
    shift = int(
        len(rows[lines[0]]) == len(rows[line]) + 1 and bool(rows[lines[0]][-1])
    )  # as R writes
    head, places = [""] * shift + rows[line], [j + shift for j in design.places]
    check_cells(len(lines) * len(places))
    if long := next((i for i in lines if any(rows[i][len(head) :])), None):
        raise ValueError(
            f"Line {long + 1} has more cells than the headings. Mend it, or set the sep option."
        )
    cells = list(zip(*(rows[i] + [""] * (len(head) - len(rows[i])) for i in lines), strict=False))
    columns = [Column(head[j], "", list(cells[j])) for j in places]
    numbers = Numbers(Table(columns, [i + 1 for i in lines]), request.decimal, request.na_values)
    others = [j for j in range(len(head)) if j not in places and any(cells[j])]
    names = cells[others[0]] if others else [f"row {k + 1}" for k in range(len(lines))]
    counts = np.unique(design.time, return_counts=True)[1]
    groups = Counter(design.groups or ())
    described = [
        f"{len(lines):,} rows of {len(places)} samples at {counts.size} times, "
        f"{design.time.min():g} to {design.time.max():g} {design.unit}".strip(),
        *notes,
        "groups " * bool(groups) + ", ".join(f"{name!r} ({size})" for name, size in groups.items()),
        f"left out {list_some([repr(head[j]) for j in others[1:]])}" * (len(others) > 1),
    ]
    values = np.column_stack([numbers.read(column) for column in columns])
    description = "; ".join(filter(None, described))
    return Samples(values, list(names), design.time, design.unit, design.groups, description)
