"""Stage 1: bytes to a grid of cells, or to a table. A format is known by its first bytes."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from skhff.io.formats import arrays, workbook
from skhff.io.table import MAX_BYTES, Grid, Request, Table, check_size

Loader = Callable[[IO[bytes], Request], Grid | Table]

_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_BINARY: dict[bytes, Loader] = {
    b"PK\x03\x04": workbook.load_xlsx,
    b"\xd0\xcf\x11\xe0": workbook.load_xls,
    b"\x93NUMPY": arrays.load_npy,
    b"PAR1": arrays.load_parquet,
    b"MATLAB 5.0": arrays.load_matlab,
    b"MATLAB 7.3": arrays.load_matlab,
    b"RIFF": arrays.load_wav,
    b"RIFX": arrays.load_wav,
}


def open_data(path: Path) -> IO[bytes]:
    """The file's bytes, unpacked if they are compressed."""
    check_size(path.stat().st_size)
    if not path.is_file():
        raise ValueError("It is not a regular file. Name the exported file itself.")
    with path.open("rb") as stream:
        head = stream.read(8)
    packer = next((module for magic, module in _PACKERS.items() if head.startswith(magic)), None)
    if packer is None:
        return path.open("rb")
    try:
        with packer.open(path) as unpacking:
            data = unpacking.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise ValueError(f"It cannot be unpacked ({error}). Copy or compress it again.") from None
    check_size(len(data), "Unpacked, the file")
    return io.BytesIO(data)


def binary_loader(stream: IO[bytes]) -> Loader | None:
    """None for text."""
    head = stream.read(256)
    stream.seek(0)
    if arrays.is_edf(head):
        return arrays.load_edf
    return next((load for magic, load in _BINARY.items() if head.startswith(magic)), None)
