"""Rows of cells as CSV, as a workbook, as JSON and as aligned text. Text always stays text."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

Lines = Iterable[Sequence[Any]]
_LONGEST, _CUT = 32_767, "... (whole among the notes)"  # characters in a cell of Excel's


def lines_of(rows: list[dict[str, Any]]) -> list[Sequence[Any]]:
    """A header, and the values of each row."""
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def finite(value: Any) -> Any:
    """JSON and spreadsheets have no NaN or infinity."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(document: dict[str, Any]) -> str:
    return json.dumps(finite(document), indent=2, allow_nan=False) + "\n"


def as_csv(lines: Lines) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_inert, finite(line)) for line in lines)
    return stream.getvalue()


def _inert(value: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + value if risky else value


def as_xlsx(lines: Lines, notes: Sequence[str]) -> bytes:
    """The results on one sheet, and the notes on another."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return finite(value)
        if len(value) > _LONGEST:  # the notes come last, and take it whole
            parts.extend(_in_parts(value))
            value = value[: _LONGEST - len(_CUT)] + _CUT
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"
        return text

    book, stream = openpyxl.Workbook(write_only=True), io.BytesIO()
    parts = [part for note in notes for part in _in_parts(note)]
    for title, rows in [("results", lines), ("notes", ([part] for part in parts))]:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(map(cell, row)))
    book.save(stream)
    return stream.getvalue()


def _in_parts(text: str) -> list[str]:
    return [text[start : start + _LONGEST] for start in range(0, len(text), _LONGEST)]


def printable(text: str) -> str:
    """One line, with no control character that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text)


def aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def as_text(blocks: Iterable[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block) + "\n"
