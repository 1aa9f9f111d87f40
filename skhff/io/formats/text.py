"""Delimited text as a grid."""

import csv
import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

from skhff.io.cells import (
    LONGEST_VALUE,
    MISSING,
    TEXT,
    VALUE,
    Row,
    commonest,
    kind,
    signature,
)
from skhff.io.formats.encoding import decode
from skhff.io.table import Grid, Request, check_cells
from skhff.units import UNIT_OF

WHITESPACE = " "
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", WHITESPACE: "space"}
_NUMBER = r"[-+]?[\d.]{1,30}(?:[eE][-+]?\d{1,3})?"
_VECTOR = re.compile(rf"(?<![^\s,;])[(\[]({_NUMBER}(?:[ ,;] {{0,20}}{_NUMBER}){{1,8}})[)\]]")
_FEWEST_VECTORS = 16  # fewer are places or settings, among the metadata
_SAMPLE_LINES = 3000
_SAMPLE_CHARACTERS = 150_000


def load_text(data: bytes, request: Request) -> Grid:
    text, encoding = decode(data, request.encoding)
    if re.match(r'[\s\ufeff\[]*\{\s*"[^"]*"\s*:', text[:1000]):
        raise ValueError("It is JSON, and no table. Export the samples as CSV or xlsx.")
    if re.match(r"(?i)[\s\ufeff]*<(\?xml|!doctype|html)\b", text[:1000]):
        raise ValueError(
            "It is XML or a web page, and no table. Export the samples as CSV or xlsx."
        )
    text = _without_brackets(text)
    lines = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):  # a hint for Excel
        lines[0], request = "", replace(request, sep=request.sep or stated[1])
    sep = request.sep or _find_separator(_sample(lines, len(text)))
    if len(sep) != 1 or sep in '"\r\n':
        raise ValueError(f'sep must be one character, or " " for any white space; got {sep!r}.')
    check_cells(text.count(sep) * (sep != WHITESPACE))
    rows = _split(lines, sep)
    if request.sep is None and sep == "," and _commas_are_decimals(rows, request.decimal):
        return Grid(_split(lines, ";"), ";", (encoding,))
    return Grid(rows, sep, (f"{encoding}, {_SEPARATORS.get(sep, sep)}-separated",))


def _without_brackets(text: str) -> str:
    """A vector, as in (0.7 0.2 0.0), is a cell for each of its numbers."""
    if len(_VECTOR.findall(text[:_SAMPLE_CHARACTERS])) < _FEWEST_VECTORS:
        return text
    lines = text[:_SAMPLE_CHARACTERS].splitlines()[:-1]
    line = next((line for line in reversed(lines) if _VECTOR.search(line)), "")
    inner, outer = "".join(_VECTOR.findall(line)), _VECTOR.sub("", line)
    alike = all((mark in inner) == (mark in outer) for mark in ",;") and '"' not in line
    return _VECTOR.sub(r"\1", text) if alike else text


def _sample(lines: list[str], size: int) -> list[str]:
    """The first lines and some from all over; fewer, the longer they are."""
    count = max(60, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS * len(lines) // (size + 1)))
    return lines[:count] + lines[count :: 1 + 3 * len(lines) // count]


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
            if spanned > 3 or (spanned and _swallowed(row, sep)):
                raise csv.Error
            rows += [[] for _ in range(spanned)]
            rows.append([cell.strip().replace("\n", " ") for cell in row])
    except csv.Error:
        try:
            return [[c.strip() for c in next(csv.reader([line], **options), [])] for line in lines]
        except csv.Error:  # a cell past the parser's size limit: this is not the separator
            return [[line] for line in lines]
    return rows


def _swallowed(row: Row, sep: str) -> bool:
    """Whether a cell of several lines, in a row of values, holds the cells of other rows."""
    torn = any("\n" in cell and sep in cell for cell in row)
    return torn and any(kind(cell.strip()) == VALUE for cell in row)


def _find_separator(lines: list[str]) -> str:
    """The first of the usual separators that cuts most lines cleanly into values."""
    scores = {}
    for sep in _SEPARATORS:
        rows = _split(lines, sep)
        signatures = [signature(row) for row in rows]
        best, count = commonest(signatures)
        layouts = [s.replace(MISSING, VALUE) if VALUE in s else "" for s in signatures]
        cells = rows[layouts.index(best)]
        torn = any(kind(cell) == TEXT and _is_torn(cell) for cell in cells)
        splits = len(cells) > 1 or sep == WHITESPACE
        values = best.count(VALUE) + any(_is_span(cell[:LONGEST_VALUE]) for cell in cells)
        scores[sep] = 0 if torn or not splits else count * min(values, 2)
    return next(sep for sep, score in scores.items() if score >= 0.6 * max(scores.values()))


def _is_span(cell: str) -> bool:
    """Such as "3 weeks" or "Day 4", which a space would cut into one more value."""
    words = cell.lower().split()
    return len(words) > 1 and not UNIT_OF.keys().isdisjoint(words) and bool(re.search(r"\d", cell))


def _is_torn(cell: str) -> bool:
    """Whether it is several numbers, between separators of another kind."""
    return bool(re.fullmatch(r"[-+\d.,eE]+[\s;|,]+[-+\d.,eE\s;|]+", cell[:LONGEST_VALUE]))


def _commas_are_decimals(rows: list[list[str]], decimal: str | None) -> bool:
    """Whether lines such as 1,25 are one number each and not two."""
    filled = [row for row in rows if any(row)]
    pairs = [row for row in filled if row[0].lstrip("-").isdigit()]
    if not pairs or any(
        len(row) > 2 or not row[-1].lstrip("-").isdigit() for row in pairs if row[-1]
    ):
        return False
    if decimal or any(row[-1].startswith("-") for row in pairs if len(row) == 2):
        return decimal == ","
    head = filled.index(pairs[0])
    counting = all(int(a[0]) < int(b[0]) for a, b in pairwise(pairs))
    if head and len(filled[head - 1]) > 1:
        return False
    if bool(head) != counting:  # one name over irregular numbers, or no name over a time column
        return bool(head)
    raise ValueError(
        f"{','.join(pairs[0])!r} may be one number or two. Set the decimal option to ',' or '.'."
    )
