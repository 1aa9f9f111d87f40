"""A row a signal, under a row of times, with its label in the first cells."""

from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from skhff.io.calendars import are_years
from skhff.io.cells import MISSING, TEXT, VALUE, Row, is_comment, is_summary, kind, signature
from skhff.io.labels import is_time_name, is_well, may_be_time_name, unit_in
from skhff.io.layouts import plain
from skhff.io.layouts.headings import Headings, is_heading, read_headings
from skhff.io.table import Column, Grid, Request, Table, check_cells

_FEWEST_TIMES = 6
_MOST_LABELS = 8
_TOP = 200  # lines in which the first row of times may stand


@dataclass(frozen=True, eq=False)
class _Head:
    """A row of times, which begin in column `start`."""

    line: int
    start: int
    label: str
    headings: Headings

    @property
    def stop(self) -> int:
        return self.start + len(self.headings.times)


def read(grid: Grid, request: Request) -> Table | None:
    if request.signals_in == "columns":
        return None
    grid = replace(grid, rows=_labels_first(grid.rows))
    head = _find_head(grid.rows, request) if request.time is None else None
    if head is None:
        return _transposed(grid, request) if request.signals_in == "rows" else None
    again = [
        i
        for i in range(head.line + 1, len(grid.rows))
        if _is_like(grid.rows[i], grid.rows[head.line], head)
    ]
    lines = [head.line, *again]
    if (request.table or 1) > len(lines) or (again and request.table is None):
        spans = ", ".join(f"{k}: from line {i + 1}" for k, i in enumerate(lines[:6], 1))
        raise ValueError(f"It has {len(lines)} tables ({spans}). Choose one with the table option.")
    chosen = (request.table or 1) - 1
    head = _head(grid.rows, lines[chosen]) or head
    return _table(
        head, _body(grid.rows[: [*lines, len(grid.rows)][chosen + 1]], head), grid.rows[head.line]
    )


def _labels_first(rows: list[Row]) -> list[Row]:
    """With any columns of labels that stand among or after the times moved to the front."""
    for row in rows[:_TOP]:
        times = [j for j, cell in enumerate(row) if kind(cell) == TEXT and is_heading(cell)]
        others = sorted(set(range(len(signature(row)))) - set(times))
        if len(times) >= _FEWEST_TIMES and len(others) <= _MOST_LABELS:
            headings = read_headings([row[j] for j in times])
            if not (headings and headings.telling and others and others[-1] > times[0]):
                break
            if any(may_be_time_name(row[j]) for j in others):
                break
            check_cells(len(rows) * len(row))
            return [[line[j] if j < len(line) else "" for j in others + times] for line in rows]
    return rows


def _head(rows: list[Row], line: int) -> _Head | None:
    row = rows[line][: len(signature(rows[line]))]
    for start in range(min(_MOST_LABELS, len(row) - _FEWEST_TIMES) + 1):
        if row[start] and (headings := read_headings(row[start:])):
            label = next((cell for cell in reversed(row[:start]) if cell), "")
            return _Head(line, start, label, headings) if _is_ordered(headings, label) else None
    return None


def _is_ordered(headings: Headings, label: str) -> bool:
    """Whether they rise. Years, and numbers that are labelled as time, may fall instead."""
    if headings.telling or not isinstance(headings.times, list):
        return (
            headings.telling
            or bool(headings.replicates)
            or bool((np.diff(headings.times) >= 0).all())
        )
    try:
        times = np.array([float(cell.replace(",", ".")) for cell in headings.times])
    except ValueError:
        return any("/" in cell or "-" in cell[1:] for cell in headings.times)  # dates
    steps = np.diff(times)
    if (steps < 0).all():
        return is_time_name(label) or (are_years(times) and bool((steps == -1).all()))
    return bool((steps >= 0).all() and np.mean(steps > 0) > 0.15)


def _is_like(row: Row, first: Row, head: _Head) -> bool:
    """Whether it is the row of times of another table."""
    return (row[: head.start] == first[: head.start] and is_time_name(head.label)) or row == first


def _find_head(rows: list[Row], request: Request) -> _Head | None:
    """The row of times, unless the table's first column is time."""
    long = [i for i, row in enumerate(rows[:_TOP]) if len(signature(row)) > _FEWEST_TIMES]
    long = [i for i in long if not rows[i][0].startswith("!")]
    numbers = [i for i in long if signature(rows[i]).count(VALUE) >= _FEWEST_TIMES][:4]
    heads = [head for i in long if i <= max(numbers, default=0) and (head := _head(rows, i))]
    named = [head for head in heads if may_be_time_name(head.label) or head.headings.telling]
    # Only its name tells a later row from a signal that happens to rise.
    first = long[0] if long and request.signals_in is None else min(numbers, default=0)
    heads = named or [head for head in heads if head.line <= first or _stands_alone(rows, head)]
    for head in heads:
        if (
            (head.start or head.headings.telling)
            and (body := _body(rows, head))
            and _runs_across(head, body, request)
        ):
            return head
    return None


def _stands_alone(rows: list[Row], head: _Head) -> bool:
    """Whether nothing above it could be the header, or the first data, of a table as wide."""
    return all(sum(map(bool, row)) < len(head.headings.times) for row in rows[: head.line])


def _runs_across(head: _Head, body: list[Row], request: Request) -> bool:
    if request.signals_in == "rows":
        return True
    labels = [signature(row[: head.start]) for row in body]
    if any(len(row) > head.stop + _MOST_LABELS and any(row[head.stop :]) for row in body):
        return False
    if not all(TEXT in label for label in labels):
        dated = any(":" in cell or "/" in cell for cell in body[0][: head.start])
        worded = (
            not isinstance(head.headings.times, list) or head.start > 0
        )  # else it is a row of data
        return head.headings.telling and worded and not may_be_time_name(head.label) and not dated
    first = body[0][: head.start]
    if (
        VALUE in labels[0]
        and not head.headings.telling
        and len({tuple(c for c in row[: head.start] if kind(c) == TEXT) for row in body})
        < len(body) / 2
    ):
        return False  # a long table, whose channels are numbered
    times = [str(time).removesuffix(".0") for time in head.headings.times]
    counting = any(times == [str(j + base) for j in range(len(times))] for base in (0, 1))
    if (
        counting
        and not (head.headings.telling or may_be_time_name(head.label))
        and len(body) > len(times)
    ):
        raise ValueError(
            f"Its columns are numbered {times[0]} to {times[-1]}, and its rows have labels such as "
            f"{first[0]!r}. The numbers may be times or channels: set the signals_in option to "
            '"rows" or "columns".'
        )
    return True


def _body(rows: list[Row], head: _Head) -> list[Row]:
    """The labelled rows under the times. After a break, only rows like them go on with it."""
    body: list[Row] = []
    broken = False
    for row in rows[head.line + 1 :]:
        kinds = signature(row[head.start : head.stop])
        if not any(row) or is_comment(row):
            broken = bool(body)
        elif kinds.count(TEXT) > len(kinds) / 2 or (
            broken and len(kinds) < len(head.headings.times) / 2
        ):
            broken |= bool(body) and not is_well(row[0])
        elif broken and _begins_another(row, body[0], head):
            break
        elif any(row[: head.start]) or VALUE in kinds:
            body.append(row)
            broken = False
    return body


def _begins_another(row: Row, first: Row, head: _Head) -> bool:
    """Whether it lacks the label that this table's rows have, or runs on far past its times."""
    unlabelled = TEXT in signature(first[: head.start]) and TEXT not in signature(row[: head.start])
    return unlabelled or len(signature(row)) > max(head.stop, len(signature(first))) + _MOST_LABELS


def _name(labels: Row, number: int) -> str:
    cells = [cell for cell in labels if kind(cell) != MISSING] or [f"row {number}"]
    if len(cells) > 1 and is_well(cells[0] + cells[1]):
        cells[:2] = [cells[0] + cells[1]]
    return " ".join(cells)


def _table(head: _Head, body: list[Row], titles: Row) -> Table:
    headings, width = head.headings, head.stop - head.start
    check_cells(width * len(body))
    clock = Column(
        head.label if may_be_time_name(head.label) else "time",
        headings.unit or unit_in(head.label),
        headings.times,
    )
    groups: dict[str, list[int]] = {}
    for place, replicate in enumerate(headings.replicates):
        groups.setdefault(replicate, []).append(place)
    if groups and min(map(len, groups.values())) < _FEWEST_TIMES / 2:  # samples' numbers, then
        groups = {}
    times = {key: np.asarray(headings.times, dtype=float)[places] for key, places in groups.items()}
    columns = []
    summed = len(body) > 2 and is_summary(body[-1])
    for number, row in enumerate(body[:-1] if summed else body, 1):
        name, cells = _name(row[: head.start], number), row[head.start : head.stop]
        cells += [""] * (width - len(cells))
        tags = {titles[j] or f"column {j + 1}": cell for j, cell in enumerate(row[: head.start])}
        own = [
            Column(f"{name} {key}", unit_in(name), [cells[j] for j in places], times=times[key])
            for key, places in groups.items()
        ] or [Column(name, unit_in(name), cells)]
        for column, key in zip(own, groups or [""], strict=True):
            column.tags = tags | {"series": key}
        columns += own
    layout = "a row a signal" + f", in {len(groups)} replicates" * bool(groups)
    notes = [f"times in line {head.line + 1}", "a last row of totals left out" * summed]
    return Table(
        [clock, *columns], range(head.start + 1, head.stop + 1), "column", layout, notes, clock
    )


def _transposed(grid: Grid, request: Request) -> Table:
    """On the user's word: the long rows, and all between them, become columns."""
    grid = replace(grid, rows=[[] if row and row[0][:1] == "!" else row for row in grid.rows])
    lengths = [len(signature(row)) * (VALUE in signature(row)) for row in grid.rows]
    longest = max(lengths, default=0)
    long = [i for i, length in enumerate(lengths) if length > longest / 2] or [0]
    stop = long[-1] + 1
    while stop < len(lengths) and lengths[stop]:  # a signal that ended early
        stop += 1
    between = [row for row in grid.rows[long[0] : stop] if any(row)]
    check_cells(len(between) * max(map(len, between), default=0))
    rows = [list(cells) for cells in zip_longest(*between, fillvalue="")]
    table = plain.read(Grid(rows, None, ()), request)
    return replace(table, place_word="column", layout="a row a signal")
