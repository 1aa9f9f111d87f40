"""The columns of a layout or a sample sheet that the command line names."""

import csv
from collections.abc import Sequence
from typing import Any

import pandas as pd

from skhff._base import list_some
from skhff.io.cells import is_missing
from skhff.io.listing import Labels, column_named


class Columns:
    """The `labels` of the signals or samples with these `names`. It remembers which are used."""

    def __init__(self, labels: Labels, names: Sequence[str], source: str) -> None:
        self.labels, self._names, self._source = labels, names, source
        self.used: list[list[str]] = []

    def titles(self, asked: str, flag: str) -> list[str]:
        """Several are parted by commas."""
        parts = [asked] if column_named(asked, self.labels) else next(csv.reader([asked]))
        found = [column_named(part.strip(), self.labels) for part in parts]
        if None in found:
            choices = f"Choose among {list(self.labels)}" if self.labels else "There are none"
            raise ValueError(
                f"{flag} {parts[found.index(None)]!r} is no column of the {self._source}. "
                f"{choices}."
            )
        return [title for title in found if title]

    def take(self, asked: str | None, flag: str, *, blanks: bool = False) -> Any:
        """A Series, or None. Several columns make one label, as for dish 1 of plate 2."""
        if not asked:
            return None
        columns = [self.labels[title] for title in self.titles(asked, flag)]
        lost = [name for name, *own in zip(self._names, *columns, strict=True) if "" in own]
        if lost and not blanks:
            raise ValueError(f"{flag} {asked} is empty for {list_some(lost)}. Fill it in.")
        joined = [":".join(own) for own in zip(*columns, strict=True)]
        self.used += [*columns, joined]
        return pd.Series(joined, name=self.titles(asked, flag)[-1])

    def numbers(self, asked: str | None, flag: str) -> Any:
        """A DataFrame, or None. A column of numbers is given as such, and any other as words."""
        found = {}
        for title in self.titles(asked, flag) if asked else ():
            cells = self.take(title, flag)
            values = pd.to_numeric(cells.str.replace(r"(?<=\d),(?=\d)", ".", regex=True), "coerce")
            if values.notna().any() and values.isna().any():
                odd = int(values.isna().argmax())
                what = "missing" if is_missing(cells[odd]) else f"{cells[odd]!r}, among numbers,"
                raise ValueError(f"{title} is {what} for {self._names[odd]!r}. Give a number.")
            found[title] = values if values.notna().all() else cells
        return pd.DataFrame(found) if found else None

    def unused(self, flags: str) -> list[str]:
        """A note on the columns that look like a design, and say more than those that were used."""
        codes = [pd.factorize(pd.Series(cells))[0].tolist() for cells in self.used]
        idle = [
            title
            for title, cells in self.labels.items()
            if 1 < len({*cells}) < len(cells)
            and pd.factorize(pd.Series(cells))[0].tolist() not in codes
        ]
        return [
            f"The {self._source}'s column(s) {list_some([repr(title) for title in idle])} look "
            f"like part of the design, and were not used. If they are, name them with {flags}: "
            "otherwise a difference may be false."
        ] * bool(idle)
