"""A row a year, and a column a month or a quarter: one signal, or one for each label."""

import re
from dataclasses import replace
from itertools import pairwise, takewhile, zip_longest

import numpy as np

from skhff._base import list_some
from skhff.io.calendars import month_named, quarter_named
from skhff.io.cells import GROUPING, Row
from skhff.io.labels import date_part
from skhff.io.table import Column, Grid, Request, Table, check_cells

_TOP = 200  # lines in which the months may stand
_YEAR = re.compile(rf"([12])[.,{GROUPING}]?(\d{{3}})(?:[.,]0+)?")  # a spreadsheet may format it
_FEWEST_MONTHS = 10  # with fewer, each is a signal over the years


def read(grid: Grid, request: Request) -> Table | None:
    if request.signals_in or request.columns or request.time is not None:
        return None
    for line, row in enumerate(grid.rows[:_TOP]):
        if months := _months(row):
            return _table(grid.rows, line, months)
    return _turned(grid.rows) or _unheaded(grid.rows)


def _turned(rows: list[Row]) -> Table | None:
    """A column a year, and a row a month."""
    for line, (head, below) in enumerate(pairwise(rows[:_TOP])):
        if below and month_named(below[0]) == 1 and _are_years(head[1:]):
            block = [["", *head][-len(below) :], *rows[line + 1 : line + 13]]
            turned = [list(cells) for cells in zip_longest(*block, fillvalue="")]
            if (months := _months(turned[0])) and (table := _table(turned, 0, months)):
                return replace(table, place_word="column", layout="a column a year, a row a month")
    return None


def _unheaded(rows: list[Row]) -> Table | None:
    """Years with twelve numbers each, under no names, as climate indices are published."""
    for line, row in enumerate(rows[:3]):
        if len(row) == 13:
            body = list(takewhile(lambda row: len(row) == 13, rows[line:]))
            months = {month: month for month in range(1, 13)}
            if not _are_years([row[0] for row in body]):
                return None
            table = _table([[], *body], 0, months)
            return table and replace(table, places=np.asarray(table.places) + line - 1)
    return None


def _year(row: Row, place: int) -> int:
    """0 if the cell is none."""
    match = _YEAR.fullmatch(row[place]) if place < len(row) else None
    return int(match[1] + match[2]) if match else 0


def _are_years(cells: Row) -> bool:
    years = [_year(cells, place) for place in range(len(cells))]
    return all(years) and set(np.diff(years)) in ({1}, {-1})


def _months(row: Row) -> dict[int, int]:
    """The month that each column stands for, if the row has the months or the quarters."""
    if not 4 <= len(row) <= 40:
        return {}
    numbered = any(date_part(cell) == "year" for cell in row)
    named = {j: month_named(cell) for j, cell in enumerate(row)}
    counted = {j: int(c) for j, c in enumerate(row) if numbered and re.fullmatch(r"\d\d?", c)}
    quarters = {j: max(3 * quarter_named(cell) - 2, 0) for j, cell in enumerate(row)}
    for found, fewest in ((named, _FEWEST_MONTHS), (counted, 12), (quarters, 4)):
        places = {j: month for j, month in found.items() if 0 < month <= 12}
        if len(set(places.values())) == len(places) >= fewest:
            return dict(sorted(places.items(), key=lambda item: item[1]))
    return {}


def _table(rows: list[Row], line: int, months: dict[int, int]) -> Table | None:
    head, below = rows[line], [(i, r) for i, r in enumerate(rows[line + 1 :], line + 2) if any(r)]
    if below and 0 in months and len(below[0][1]) > len(head):  # spaces leave no empty corner
        head, months = ["", *head], {j + 1: month for j, month in months.items()}
    start, others = min(months), [j for j in range(max(len(head), 1)) if j not in months]
    dated = {j: [(i, row) for i, row in below if _year(row, j)] for j in others}
    place = max(others, key=lambda j: len(dated[j]), default=None)
    if place is None or len(body := dated[place]) < max(len(below) / 2, 1):
        return None
    check_cells(len(body) * len(months) * (start + 1))

    def column(name: str, cells: list[str], *, words: bool = False) -> Column:
        return Column(name, "", cells, words=words)

    dates = [f"{_year(row, place)}-{month:02}" for _, row in body for month in months.values()]
    values = [row[j] if j < len(row) else "" for _, row in body for j in months]
    labels = [
        column(
            head[j] or f"column {j + 1}", [row[j] for _, row in body for _ in months], words=True
        )
        for j in range(start)
        if j != place
    ]
    unread = [
        cell for j, cell in enumerate(head) if j >= start and j in others and j != place and cell
    ]
    return Table(
        [column("date", dates), *labels, column("value", values)],
        np.repeat([i for i, _ in body], len(months)),
        layout=f"a row a year, and a column a {'month' if len(months) > 4 else 'quarter'}",
        notes=[f"left out {list_some(unread)}"] * bool(unread),
    )
