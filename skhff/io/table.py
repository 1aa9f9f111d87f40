"""What the stages of the reader hand on: the request, a grid of cells, a table of columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

import numpy as np

from skhff._base import Array, Floats, Ints, Mask, list_some
from skhff.io.cells import Row, is_missing
from skhff.io.labels import fold

MAX_BYTES = 200 * 10**6
MAX_CELLS = 50 * 10**6


def check_size(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"{what} is over {size // 10**6:,} MB; the limit is {MAX_BYTES // 10**6} MB. "
            "Export fewer columns or a shorter stretch."
        )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise ValueError(
            f"It spans {count:,} cells; the limit is {MAX_CELLS:,}. Export fewer columns or a "
            "shorter stretch, or remove stray cells far from the data."
        )


@dataclass(frozen=True)
class Request:
    """The options of `read_signals`, checked."""

    columns: Sequence[str | int] | None = None
    time: str | int | Literal[False] | None = None
    id: str | int | Literal[False] | None = None
    fs: float | None = None
    time_format: str | None = None
    resample: bool = False
    signals_in: str | None = None
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    na_values: Sequence[str] = ()
    sheet: str | None = None
    table: int | None = None
    errors: str = "raise"


@dataclass(frozen=True)
class Grid:
    """Rows of stripped cells; row i is line i + 1. `sep` is None for a workbook."""

    rows: list[Row]
    sep: str | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


@dataclass(eq=False)
class Column:
    """`cells` are text, or numbers or dates already.

    `words` marks labels. `aside` is why a layout knows that it is no signal. `times` are for a
    signal with a clock of its own. `elapsed` says that its cells were durations with a unit.
    `tags` are other labels that the file gives it.
    """

    name: str
    unit: str
    cells: list[str] | Array
    words: bool = False
    aside: str = ""
    times: Floats | None = None
    elapsed: bool = False
    tags: dict[str, str] = field(default_factory=dict)

    @property
    def first(self) -> str:
        """Its first text that is not a mark for a missing value."""
        cells = self.cells if isinstance(self.cells, list) else []
        return next((cell for cell in cells if not is_missing(cell)), "")


@dataclass(frozen=True, eq=False)
class Axis:
    """The times of a table's rows, and the columns that they came from."""

    values: Floats
    unit: str
    columns: list[Column]
    origin: datetime | None = None  # the date at which the values are 0
    warnings: tuple[str, ...] = ()


@dataclass(eq=False)
class Table:
    """Columns, and where each of their entries stands in the file.

    `clock` is the time column if the layout knows it. `step` is the start and step of time, and
    their unit, if the file states them. `notes` say how it was read, and `warnings` what was lost.
    """

    columns: list[Column]
    places: Sequence[int] | Ints
    place_word: str = "line"
    layout: str = "a column a signal"
    notes: list[str] = field(default_factory=list)
    clock: Column | None = None
    step: tuple[float, float, str] | None = None
    decimal_comma: bool = False
    warnings: list[str] = field(default_factory=list)

    def only(self, kept: Mask) -> "Table":
        """With these of its rows."""
        rows = np.flatnonzero(kept)
        own = {
            c: replace(
                c, cells=[c.cells[i] for i in rows] if isinstance(c.cells, list) else c.cells[rows]
            )
            for c in self.columns
        }
        places, clock = np.asarray(self.places)[rows], self.clock and own[self.clock]
        return replace(self, columns=list(own.values()), places=places, clock=clock)

    def place(self, index: int) -> str:
        return f"{self.place_word} {self.places[min(index, len(self.places) - 1)]}"

    def select(self, key: str | int) -> Column:
        """The column with this name, or at this position from 0. A name may be a number from 1."""
        if isinstance(key, str):
            for same in (str, fold):
                wanted = same(key)
                if found := next((c for c in self.columns if same(c.name) == wanted), None):
                    return found
        position = key if not isinstance(key, str) else int(key) - 1 if key.isdecimal() else -1
        if 0 <= position < len(self.columns):
            return self.columns[position]
        names = list_some([repr(column.name) for column in self.columns], 12)
        raise ValueError(f"It has no column {key!r}. Choose among {names}.")
