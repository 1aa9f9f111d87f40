"""Formats that hold columns of numbers already: npy, Parquet, WAV and EDF."""

import os
import re
from typing import IO, Any, Literal

import numpy as np

from skhff._base import Array
from skhff.io.formats.library import optional, parsing
from skhff.io.labels import unit_in
from skhff.io.table import Column, Request, Table, check_cells
from skhff.signal.checks import MIN_LENGTH, check_length


def table_of(columns: list[Column], note: str, **known: Any) -> Table:
    if not columns or not (length := max(len(column.cells) for column in columns)):
        raise ValueError("It holds no samples. Check the export.")
    return Table(columns, range(length), "sample", notes=[note], **known)


def columns_of(name: str, array: Array, unit: str = "") -> list[Column]:
    """Of numbers, dates, durations or words, a row a sample. Several a row are numbered."""
    if array.ndim > 1:
        lines = array.reshape(len(array), -1).T
        return [
            c for j, cells in enumerate(lines, 1) for c in columns_of(f"{name} {j}", cells, unit)
        ]
    if array.dtype.kind == "m":
        return [Column(name, "s", array / np.timedelta64(1, "s"), elapsed=True)]
    if array.dtype.kind in "biuf":
        return [Column(name, unit, array.astype(float))]
    texts = np.char.strip(array.astype(str)).tolist()
    return [Column(name, unit, texts, words=array.dtype.kind != "M")]


def load_npy(stream: IO[bytes], request: Request) -> Table:
    with parsing("array of numbers"):
        array = np.load(stream, allow_pickle=False)
    if array.dtype.names and array.ndim == 1:
        columns = [column for name in array.dtype.names for column in columns_of(name, array[name])]
        return table_of(columns, "npy, a field a column")
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(
            f"It holds {array.dtype} values of shape {array.shape}. Save 1-D or 2-D real numbers."
        )
    too_short = request.signals_in is None and len(array) < MIN_LENGTH <= array.shape[-1]
    word = "row" if array.ndim == 2 and (request.signals_in == "rows" or too_short) else "column"
    series = np.atleast_2d(array if word == "row" else array.T)
    check_length(series.shape[1], "It")
    columns = [Column(f"{word} {j + 1}", "", cells.astype(float)) for j, cells in enumerate(series)]
    return table_of(columns, f"npy, signals in {word}s", layout=f"a {word} a signal")


def load_parquet(stream: IO[bytes], request: Request) -> Table:
    parquet = optional("pyarrow.parquet", "parquet")
    with parsing("Parquet file"):
        file = parquet.ParquetFile(stream)
    check_cells(file.metadata.num_rows * file.metadata.num_columns)
    with parsing("Parquet file"):
        frame = file.read().to_pandas()
        if frame.index.names != [None] or frame.index.dtype.kind != "i":
            frame = frame.reset_index(allow_duplicates=True)
        return table_of(
            [_from_series(str(name), cells) for name, cells in frame.items()], "Parquet"
        )


def _from_series(name: str, cells: Any) -> Column:
    if cells.dtype.kind == "m":
        seconds = cells.dt.total_seconds().to_numpy(float, na_value=np.nan)
        return Column(name, "s", seconds, elapsed=bool((np.diff(seconds) >= 0).mean() > 0.9))
    if cells.dtype.kind in "biuf":
        return Column(name, unit_in(name), cells.to_numpy(float, copy=True, na_value=np.nan))
    texts = cells.astype(str).where(cells.notna(), "").tolist()
    numeric = all(re.fullmatch(r"[-+.\deE]*", text) for text in texts[:100])
    return Column(name, unit_in(name), texts, words=not numeric and cells.dtype.kind != "M")


def load_wav(stream: IO[bytes], request: Request) -> Table:
    from scipy.io import wavfile

    head, size = stream.read(28), stream.seek(0, os.SEEK_END)
    order: Literal["big", "little"] = "big" if head[:4] == b"RIFX" else "little"
    stated = 8 + int.from_bytes(head[20:] if head[:4] == b"RF64" else head[4:8], order)
    stream.seek(0)
    with parsing("WAV file"):
        if size < stated - 1:
            raise EOFError(f"it ends after {size:,} of {stated:,} bytes")
        rate, samples = wavfile.read(stream)
        step = 1 / rate
    check_length(len(samples), "It")
    full = 2.0 ** (8 * samples.itemsize - 1) if samples.dtype.kind in "iu" else 1.0
    channels = np.atleast_2d(samples.T) / full - (samples.dtype.kind == "u")
    columns = [
        Column(f"channel {j}", "full scale", c.astype(float)) for j, c in enumerate(channels, 1)
    ]
    return table_of(columns, "WAV", step=(0.0, step, "s"))


def is_edf(head: bytes) -> bool:
    """Its header has a version, two names, and then a date and a time."""
    return bool(re.match(rb"(?s)0 {7}.{160}\d\d\.\d\d\.\w\w\d\d[.:]\d\d[.:]\d\d", head))


def _check_edf_size(data: bytes) -> None:
    """edfio would only warn, and read what there is."""
    count, records = int(data[252:256]), int(data[236:244])
    first = 256 + 216 * count  # the samples a record, for each signal
    each = 2 * sum(int(data[at : at + 8]) for at in range(first, first + 8 * count, 8))
    if (body := len(data) - 256 * (count + 1)) % each or body < records * each:
        raise EOFError("its last record is incomplete")


def load_edf(stream: IO[bytes], request: Request) -> Table:
    edfio = optional("edfio", "edf")
    with parsing("EDF file"):
        _check_edf_size(data := stream.read())
        record = edfio.read_edf(data)
        whole = record.is_continuous
        found = [
            (s.label, s.physical_dimension, np.array(s.data), 1 / s.sampling_frequency)
            for s in record.signals
        ]
    if not whole:
        raise ValueError("It is an EDF+ record with interruptions. Export one stretch at a time.")
    steps = {step for *_, step in found}
    columns = [
        Column(name, unit, cells, times=step * np.arange(cells.size) if len(steps) > 1 else None)
        for name, unit, cells, step in found
    ]
    return table_of(columns, "EDF", step=(0.0, min(steps, default=1.0), "s"))
