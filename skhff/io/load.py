"""From a file of any supported format to one table."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from skhff.io.formats import check_size, load_text, load_workbook
from skhff.io.plates import is_plate_format, unstack_plates
from skhff.io.table import Column, Table, find_table, transpose
from skhff.signal.checks import MIN_LENGTH


def load_table(
    path: Path,
    signals_in: str | None,
    sep: str | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    choice: int | None,
) -> tuple[Table, list[str]]:
    """The table, and notes on how it was found."""
    check_size(path.stat().st_size)
    if not path.is_file():
        raise ValueError("It is not a regular file. Name the exported file itself.")
    with path.open("rb") as stream:
        magic = stream.read(6)
    if magic == b"\x93NUMPY":
        return _load_array(path, signals_in)
    if magic.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("It is an old Excel workbook (xls). Save it as xlsx or CSV.")
    zipped = magic.startswith(b"PK\x03\x04")
    loaded = load_workbook(path, sheet) if zipped else load_text(path, encoding, sep)
    if sep is None and loaded.sep == "," and _commas_are_decimals(loaded.rows, decimal):
        single = load_text(path, encoding, ";")
        loaded = replace(single, description=single.description.split(",")[0])
    rows, notes = loaded.rows, [loaded.description]
    if is_plate_format(rows):
        rows = unstack_plates(rows)
        notes.append("one block of wells a read")
    if signals_in == "rows":
        table = find_table(transpose(rows), None, choice)
        table.place_word = "column"
    else:
        table = find_table(rows, loaded.sep, choice)
    notes.append(f"data in {table.place_word}s {table.places[0]}-{table.places[-1]}")
    seen: Counter[str] = Counter()
    for column in table.columns:
        seen[column.name] += 1
        column.name += f" ({seen[column.name]})" * (seen[column.name] > 1)
    return table, notes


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


def _load_array(path: Path, signals_in: str | None) -> tuple[Table, list[str]]:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise ValueError(f"It is not a whole array of numbers ({error}). Save it again.") from None
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(
            f"It holds {array.dtype} values of shape {array.shape}. Save 1-D or 2-D real numbers."
        )
    too_short = signals_in is None and len(array) < MIN_LENGTH <= array.shape[-1]
    word = "row" if array.ndim == 2 and (signals_in == "rows" or too_short) else "column"
    series = np.atleast_2d(array if word == "row" else array.T).astype(np.float64)
    columns = [Column(f"{word} {j + 1}", "", np.array(cells)) for j, cells in enumerate(series)]
    return Table(columns, range(series.shape[1]), "sample"), [f"npy, signals in {word}s"]
