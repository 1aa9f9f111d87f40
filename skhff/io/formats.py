"""Load a text file or a workbook as rows of text cells."""

import codecs
import csv
import datetime
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from skhff.io.cells import MISSING, TEXT, VALUE, Row, commonest, kind, signature

MAX_BYTES = 200 * 10**6
WHITESPACE = " "
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", WHITESPACE: "space"}
_SAMPLE_LINES = 3000


@dataclass(frozen=True)
class Sheet:
    """Rows of stripped cells; row i is line i + 1. `sep` is None for a workbook."""

    rows: list[Row]
    sep: str | None
    description: str


def check_size(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"{what} is {size / 1e6:,.0f} MB; the limit is {MAX_BYTES // 10**6} MB. "
            "Export fewer columns or a shorter stretch."
        )


def load_text(path: Path, encoding: str | None, sep: str | None) -> Sheet:
    text, encoding = _decode(path.read_bytes(), encoding)
    lines = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if sep is None:
        sep = _find_separator(
            lines[:_SAMPLE_LINES] + lines[_SAMPLE_LINES :: 1 + len(lines) // 1000]
        )
    elif len(sep) != 1:
        raise ValueError(f'sep must be one character, or " " for any white space; got {sep!r}.')
    return Sheet(_split(lines, sep), sep, f"{encoding}, {_SEPARATORS.get(sep, sep)}-separated")


def _decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    if encoding is None:
        encoding = _find_encoding(data)
    try:
        text = data.decode(encoding)
    except (LookupError, UnicodeDecodeError) as error:
        raise ValueError(f"It is not {encoding} text ({error}). Set the encoding option.") from None
    if "\0" in text.rstrip("\0"):
        raise ValueError("It is not a text file. Export it as CSV, text, xlsx or npy.")
    return text.rstrip("\0\x1a"), encoding


def _find_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:2000]
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > 0.8 * len(zeros):
            return name
    if _decodes(data, "utf-8"):
        return "utf-8"
    # A stray degree or micro sign gives a detector nothing to go on; words in another script do.
    if re.search(rb"[\x80-\xff]{3}", data):
        from charset_normalizer import from_bytes

        words = b"\n".join(line for line in data[:100_000].splitlines() if not line.isascii())
        guess = from_bytes(words).best()
        if guess and _decodes(data, guess.encoding) and "0,".encode(guess.encoding) == b"0,":
            return guess.encoding
    return "cp1252" if _decodes(data, "cp1252") else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _split(lines: list[str], sep: str) -> list[Row]:
    """One row a line. A quoted cell may span a few lines; a stray quote may not swallow more."""
    if sep == WHITESPACE:
        lines = [line.replace("\t", " ").strip() for line in lines]
    options: dict[str, Any] = {"delimiter": sep, "skipinitialspace": True}
    rows: list[Row] = []
    reader = csv.reader((line + "\n" for line in lines), strict=True, **options)
    try:
        for row in reader:
            spanned = reader.line_num - len(rows) - 1
            if spanned > 3 or (spanned and any(kind(cell.strip()) == VALUE for cell in row)):
                raise csv.Error
            rows += [[] for _ in range(spanned)]
            rows.append([cell.strip().replace("\n", " ") for cell in row])
    except csv.Error:
        try:
            return [[c.strip() for c in next(csv.reader([line], **options), [])] for line in lines]
        except csv.Error:  # a cell past the parser's size limit: this is not the separator
            return [[line] for line in lines]
    return rows


def _find_separator(lines: list[str]) -> str:
    """The first of the usual separators that cuts most lines cleanly into values."""
    scores = {}
    for sep in _SEPARATORS:
        rows = _split(lines, sep)
        signatures = [signature(row) for row in rows]
        best, count = commonest(signatures)
        layouts = [s.replace(MISSING, VALUE) if VALUE in s else "" for s in signatures]
        cells = rows[layouts.index(best)]
        torn = any(
            kind(cell) == TEXT and re.fullmatch(r"[-+\d.,eE]+[\s;|,]+[-+\d.,eE\s;|]+", cell)
            for cell in cells
        )
        splits = len(cells) > 1 or sep == WHITESPACE
        scores[sep] = 0 if torn or not splits else count * min(best.count(VALUE), 2)
    return next(sep for sep, score in scores.items() if score >= 0.6 * max(scores.values()))


def load_workbook(path: Path, sheet: str | None) -> Sheet:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(item.file_size for item in archive.infolist())
    except zipfile.BadZipFile:
        raise ValueError("It is not a whole xlsx workbook. Save it again as xlsx or CSV.") from None
    check_size(unpacked, "Unpacked, the workbook")
    try:
        with path.open("rb") as stream:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {}
            for page in book.worksheets:
                page.reset_dimensions()  # some writers state them wrongly
                sheets[page.title] = [list(map(_text, row)) for row in page.values]
    except Exception as error:  # openpyxl raises whatever its XML parser meets
        raise ValueError(f"It is not a readable xlsx workbook ({error}). Save it as CSV.") from None
    if sheet is None:
        sizes = {name: sum(VALUE in signature(r) for r in rows) for name, rows in sheets.items()}
        full = [name for name, size in sizes.items() if size >= min(16, max(sizes.values()))]
        if len(full) > 1:
            raise ValueError(f"Several sheets hold data: {full}. Choose one with the sheet option.")
        sheet = full[0]
    if sheet not in sheets:
        raise ValueError(f"It has no sheet {sheet!r}. Choose one of {list(sheets)}.")
    return Sheet(sheets[sheet], None, f"xlsx, sheet {sheet!r}")


def _text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).strip()
