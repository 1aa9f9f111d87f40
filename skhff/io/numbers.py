"""Turn a column's text into numbers, whichever way its decimals and thousands are written."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from skhff._base import Floats
from skhff.io.cells import GROUPING, LONGEST_VALUE, MISSING_MARKS
from skhff.io.clocks import is_clock
from skhff.io.dates import is_date
from skhff.io.table import Column, Table

_SAMPLE = 2000
_MARKED = re.compile(rf"[-+\u2212]?([\d.,{GROUPING}]*)([.,])(\d+)([eE][-+]?\d+)?")
_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.25, -999.99, -9999.0, -99999.0)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that the cells prove, "" if they have none, None if they allow both."""
    undecided = False
    for cell in cells:
        match = _MARKED.fullmatch(cell) if len(cell) < LONGEST_VALUE else None
        if not match:
            continue
        whole, mark, digits, exponent = match.groups()
        if mark in whole:
            if len(digits) == 3:
                return "," if mark == "." else "."
        elif len(digits) != 3 or exponent or not re.fullmatch(r"[1-9]\d{0,2}", whole):
            return mark
        else:
            undecided = True
    return None if undecided else ""


class Numbers:
    """Reads the columns of one table; a column that proves no decimal mark follows the others."""

    def __init__(self, table: Table, decimal: str | None, na_values: Collection[str]) -> None:
        self._table, self._decimal, self._na_values = table, decimal, frozenset(na_values)
        self._marks = {
            column: decimal_mark(column.cells[:: 1 + len(column.cells) // _SAMPLE])
            for column in table.columns
            if isinstance(column.cells, list)
        }
        self._proven = {mark for mark in self._marks.values() if mark}
        self._read: dict[Column, Floats | str] = {}
        self.used_comma = table.decimal_comma

    def read(self, column: Column) -> Floats:
        """Its numbers, which others share: do not write to them."""
        if column not in self._read:
            try:
                self._read[column] = self._convert(column)
            except ValueError as error:
                self._read[column] = str(error)
        values = self._read[column]
        if isinstance(values, str):
            raise ValueError(values)
        return values

    def has(self, column: Column) -> bool:
        """Whether it holds numbers alone."""
        if column.words or is_date(column) or is_clock(column):
            return False
        try:
            self.read(column)
        except ValueError:
            return False
        return True

    def _convert(self, column: Column) -> Floats:
        values = column.cells
        if isinstance(values, list):
            absent = self._na_values
            cells = ["nan" if c.lower() in MISSING_MARKS or c in absent else c for c in values]
            values = self._parse(cells, column)
        codes = [float(mark) for mark in self._na_values if re.fullmatch(r"-?\d+\.?\d*", mark)]
        return np.where(np.isin(values, codes), np.nan, values) if codes else values

    def _mark(self, column: Column, cells: list[str]) -> str:
        mark = self._decimal or self._marks[column]
        if not mark and len(self._proven) == 1:
            mark = next(iter(self._proven))
        if not mark and (doubtful := next((cell for cell in cells if "," in cell), None)):
            mark = decimal_mark(cells)
            if mark is None:
                raise ValueError(
                    f"In {column.name!r}, the comma in {doubtful!r} may mark decimals or "
                    "thousands. Say which mark is the decimal one with the decimal option."
                )
        return mark or "."

    def _parse(self, cells: list[str], column: Column) -> Floats:
        mark = self._mark(column, cells)
        if mark == "." and "_" not in "".join(cells):  # float() would accept 1_0
            try:
                return np.array(cells, dtype=np.float64)
            except ValueError:
                pass
        self.used_comma |= mark == ","
        group = GROUPING + ("," if mark == "." else ".")
        whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+"
        number = re.compile(
            rf"[-+\u2212]?(?:(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[ed][-+\u2212]?\d+)?"
            "|nan|inf|infinity)",
            re.IGNORECASE,
        )
        plain = str.maketrans(mark + "\u2212dD", ".-ee", group)
        for index, cell in enumerate(cells):
            if len(cell) > LONGEST_VALUE * 10 or not number.fullmatch(cell):
                raise ValueError(
                    f"In {column.name!r}, {self._table.place(index)}: {cell[:40]!r} is not a "
                    f"number with {mark!r} for decimals. Mend it, or name it in the "
                    "na_values option."
                )
        return np.array([float(cell.translate(plain)) for cell in cells])


def blank_sentinels(values: Floats) -> tuple[Floats, float | None]:
    """The values with gaps for a code such as -999, far below all others; and that code."""
    lowest = float(np.fmin.reduce(values, initial=np.inf))
    if lowest in _SENTINELS:
        others = values[np.isfinite(values) & (values > lowest)]
        if others.size and others.min() - lowest > 2 * np.ptp(others):
            return np.where(values == lowest, np.nan, values), lowest
    return values, None
