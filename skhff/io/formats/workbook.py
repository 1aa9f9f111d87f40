"""Excel workbooks, new and old, as a grid of text."""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import IO, Any
from xml.etree import ElementTree

from skhff.io.cells import VALUE, Row, signature
from skhff.io.formats.library import parsing
from skhff.io.table import Grid, Request, check_cells, check_size
from skhff.signal.checks import MIN_LENGTH

_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"[^<>]{0,200}(?<!/)>\s{0,99}<(?!/)')
_UNWORKED = re.compile(rb'(?<!t="str")><f[ >][^<]{0,9000}</f>(?:<v ?/>|<v></v>)?</c>')
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_PHANTOM_DAY = datetime.datetime(1900, 3, 1)  # Excel counts a 29 February before it


def load_xlsx(stream: IO[bytes], request: Request) -> Grid:
    import openpyxl

    with parsing("xlsx workbook"):
        archive = zipfile.ZipFile(stream)
    if not any(name.startswith("xl/") for name in archive.namelist()):
        raise ValueError(
            "It is an OpenDocument file or another zip archive, and no xlsx workbook. Save the "
            "sheet as xlsx or CSV, or unpack the archive."
        )
    check_size(sum(item.file_size for item in archive.infolist()), "Unpacked, the workbook")
    with parsing("xlsx workbook"):
        extents, unworked = _extents(archive)
    check_cells(sum((height or 0) * (width or 0) for height, width in extents.values()))
    with parsing("xlsx workbook"):
        sheets = {}
        for page in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            page.reset_dimensions()  # some writers state them wrongly
            height, width = extents[page.title]
            cells = page.iter_rows(max_row=height, max_col=width, values_only=True)
            sheets[page.title] = _as_text(cells)
    grid = _choose(sheets, request.sheet, "xlsx")
    count = sum(unworked[name] for name, rows in sheets.items() if rows is grid.rows)
    warning = (
        f"each of {count:,} formula(s) was left out, as no spreadsheet has calculated it: open the "
        "workbook, and save it again"
    )
    return replace(grid, warnings=(warning,) * bool(count))


def _extents(
    archive: zipfile.ZipFile,
) -> tuple[dict[str, tuple[int | None, int | None]], dict[str, int]]:
    """Each sheet's last row and column with a value, and its count of formulas without one.

    openpyxl would walk all that is formatted.
    """
    from openpyxl.utils import column_index_from_string

    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets, extents = {link.get("Id"): link.get("Target", "") for link in links}, {}
    unworked = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        height, letters = 0, set()
        content = archive.read(posixpath.join("/xl", target)[1:])
        unworked[sheet.get("name", "")] = len(_UNWORKED.findall(content))
        for match in _FILLED_CELL.finditer(content):
            height = max(height, int(match[2]))
            letters.add(match[1])
        width = max((column_index_from_string(s.decode()) for s in letters), default=None)
        extents[sheet.get("name", "")] = height or None, width
    return extents, unworked


def load_xls(stream: IO[bytes], request: Request) -> Grid:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return int(cell.value) if cell.value.is_integer() else cell.value
        return (
            xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_ERROR
            else cell.value
        )

    with parsing("xls workbook"):
        book = xlrd.open_workbook(
            file_contents=stream.read(), logfile=io.StringIO(), ragged_rows=True
        )
        sheets = {
            s.name: _as_text([value(c) for c in row] for row in s.get_rows()) for s in book.sheets()
        }
    return _choose(sheets, request.sheet, "xls")


def _choose(sheets: dict[str, list[Row]], name: str | None, kind: str) -> Grid:
    if name is None and len(sheets) > 1:
        sizes = {
            key: sum(signature(row).count(VALUE) > 0 for row in rows)
            for key, rows in sheets.items()
        }
        wide = {
            key
            for key, rows in sheets.items()
            if any(signature(row).count(VALUE) >= MIN_LENGTH for row in rows)
        }
        full = (
            [key for key, size in sizes.items() if size >= MIN_LENGTH]
            or list(wide)
            or [max(sizes, key=sizes.__getitem__)]
        )
        if len(full) > 1:
            raise ValueError(
                f"Several sheets hold data: {sorted(full)}. Choose one with the sheet option."
            )
        name = full[0]
    name = next(iter(sheets), "") if name is None else name
    if name not in sheets:
        raise ValueError(f"It has no sheet {name!r}. Choose one of {list(sheets)}.")
    return Grid(sheets[name], None, (f"{kind}, sheet {name!r}",))


def _as_text(cells: Iterable[Sequence[Any]]) -> list[Row]:
    """Where times of day run on into the first days of 1900, they are durations."""
    rows, clocks = [], set()
    for row in cells:
        texts = []
        for place, value in enumerate(row):
            if isinstance(value, datetime.time):
                clocks.add(place)
            elif isinstance(value, datetime.datetime) and value.year == 1900 and place in clocks:
                value = value - _DAY_ZERO + datetime.timedelta(days=int(value >= _PHANTOM_DAY))
            texts.append(_text(value))
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
    return rows


def _text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds(), 6), 60)
        return "-" * (value.days < 0) + f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).strip()
