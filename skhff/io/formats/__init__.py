"""Stage 1: bytes to a grid of cells, or to a table. A format is known by its first bytes."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from skhff.io.formats import arrays, fits, variables, workbook
from skhff.io.table import MAX_BYTES, Grid, Request, Table, check_size

Loader = Callable[[IO[bytes], Request], Grid | Table]

# A text may begin with any short word, so each signature goes on into bytes that no header has.
_PACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d(1AY|\x17rE)": bz2, rb"\xfd7zXZ": lzma}
_BINARY: dict[bytes, Loader] = {
    rb"PK\x03\x04.{26}[^\0]*?\.npy": variables.load_npz,
    rb"PK\x03\x04": workbook.load_xlsx,
    rb"\xd0\xcf\x11\xe0": workbook.load_xls,
    rb"\x93NUMPY": arrays.load_npy,
    rb"PAR1[\0-\x08\x0e-\x1f]": arrays.load_parquet,
    rb"MATLAB (5\.0|7\.3) MAT": variables.load_matlab,
    rb"(RIF[FX]|RF64).{4}WAVE": arrays.load_wav,
    rb"\x89HDF\r\n": variables.refuse_hdf5,
    rb"CDF[\x01\x02\x05]": variables.refuse_hdf5,
    rb"SIMPLE  = {20}T": fits.load_fits,
}


def open_data(path: Path) -> IO[bytes]:
    """The file's bytes, unpacked if they are compressed."""
    check_size(path.stat().st_size)
    if not path.is_file():
        raise ValueError("It is not a regular file. Name the exported file itself.")
    with path.open("rb") as stream:
        head = stream.read(8)
    packer = next(
        (module for magic, module in _PACKERS.items() if re.match(magic, head, re.DOTALL)), None
    )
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
    if variables.is_old_matlab(head):
        return variables.load_matlab
    return next((load for magic, load in _BINARY.items() if re.match(magic, head, re.DOTALL)), None)
