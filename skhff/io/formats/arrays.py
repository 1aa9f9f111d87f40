"""Formats that hold columns of numbers already: NumPy, Parquet, MATLAB, WAV and EDF."""

import math
import re
from typing import IO, Any

import numpy as np

from skhff._base import Array, list_some
from skhff.io.formats.library import optional, parsing
from skhff.io.labels import fold, may_be_time_name, unit_in
from skhff.io.table import Column, Request, Table, check_cells
from skhff.signal.checks import MIN_LENGTH, check_length

_RATE_NAMES = ("fs", "sr", "srate", "samplerate", "sample_rate", "sampling_rate", "samplingrate")


def _table(columns: list[Column], note: str, **known: Any) -> Table:
    if not columns or not (length := max(len(column.cells) for column in columns)):
        raise ValueError("It holds no samples. Check the export.")
    return Table(columns, range(length), "sample", notes=[note], **known)


def load_npy(stream: IO[bytes], request: Request) -> Table:
    with parsing("array of numbers"):
        array = np.load(stream, allow_pickle=False)
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(
            f"It holds {array.dtype} values of shape {array.shape}. Save 1-D or 2-D real numbers."
        )
    too_short = request.signals_in is None and len(array) < MIN_LENGTH <= array.shape[-1]
    word = "row" if array.ndim == 2 and (request.signals_in == "rows" or too_short) else "column"
    series = np.atleast_2d(array if word == "row" else array.T)
    check_length(series.shape[1], "It")
    columns = [Column(f"{word} {j + 1}", "", cells.astype(float)) for j, cells in enumerate(series)]
    return _table(columns, f"npy, signals in {word}s", layout=f"a {word} a signal")


def load_parquet(stream: IO[bytes], request: Request) -> Table:
    parquet = optional("pyarrow.parquet", "parquet")
    with parsing("Parquet file"):
        file = parquet.ParquetFile(stream)
    check_cells(file.metadata.num_rows * file.metadata.num_columns)
    with parsing("Parquet file"):
        frame = file.read().to_pandas()
        if frame.index.names != [None] or frame.index.dtype.kind != "i":
            frame = frame.reset_index(allow_duplicates=True)
        return _table([_from_series(str(name), cells) for name, cells in frame.items()], "Parquet")


def _from_series(name: str, cells: Any) -> Column:
    if cells.dtype.kind == "m":
        return Column(name, "s", cells.dt.total_seconds().to_numpy(float, na_value=np.nan))
    if cells.dtype.kind in "biuf":
        return Column(name, unit_in(name), cells.to_numpy(float, copy=True, na_value=np.nan))
    texts = cells.astype(str).where(cells.notna(), "").tolist()
    numeric = all(re.fullmatch(r"[-+.\deE]*", text) for text in texts[:100])
    return Column(name, unit_in(name), texts, words=not numeric and cells.dtype.kind != "M")


def load_matlab(stream: IO[bytes], request: Request) -> Table:
    from scipy import io

    if stream.read(10) == b"MATLAB 7.3":
        raise ValueError("It is a MATLAB file of version 7.3. Save it again with save(..., '-v7').")
    with parsing("MATLAB file"):
        sizes = [math.prod(shape) for _, shape, _ in io.whosmat(stream)]
    check_cells(sum(sizes))
    with parsing("MATLAB file"):
        arrays, others = _variables(io.loadmat(stream, simplify_cells=True))
    rate = next(
        (
            float(a)
            for k, a in arrays.items()
            if a.ndim == 0 and fold(k.split(".")[-1]) in _RATE_NAMES and a > 0
        ),
        None,
    )
    clocks = [a.size for name, a in arrays.items() if a.ndim == 1 and may_be_time_name(name)]
    length = (
        clocks[0] if clocks else max((max(a.shape, default=0) for a in arrays.values()), default=0)
    )
    columns = []
    for name, array in arrays.items():
        if array.ndim in (1, 2) and length in array.shape:
            across = len(array) != length or (
                request.signals_in == "rows" and array.shape[-1] == length
            )
            series = np.atleast_2d(array if across else array.T).astype(float)
            columns += [
                Column(f"{name} {j}" if array.ndim == 2 else name, "", cells)
                for j, cells in enumerate(series, 1)
            ]
        elif array.ndim:
            others.append(name)
    note = (
        "MATLAB"
        + f"; passed over {list_some(others)}, which are not {length} numbers long" * bool(others)
    )
    return _table(columns, note, step=(0.0, 1 / rate, "s") if rate else None)


def _variables(scope: dict[str, Any], prefix: str = "") -> tuple[dict[str, Array], list[str]]:
    """The real arrays, with those inside structs, and the names of all else."""
    arrays: dict[str, Array] = {}
    others: list[str] = []
    for name, value in scope.items():
        if isinstance(value, dict):
            more, rest = _variables(value, f"{prefix}{name}.")
            arrays, others = arrays | more, others + rest
        elif isinstance(value, np.ndarray | int | float) and np.asarray(value).dtype.kind in "biuf":
            arrays[prefix + name] = np.asarray(value)
        elif not name.startswith("__"):
            others.append(prefix + name)
    return arrays, others


def load_wav(stream: IO[bytes], request: Request) -> Table:
    from scipy.io import wavfile

    with parsing("WAV file"):
        rate, samples = wavfile.read(stream)
        step = 1 / rate
    check_length(len(samples), "It")
    full = 2.0 ** (8 * samples.itemsize - 1) if samples.dtype.kind in "iu" else 1.0
    channels = np.atleast_2d(samples.T) / full - (samples.dtype.kind == "u")
    columns = [
        Column(f"channel {j}", "full scale", c.astype(float)) for j, c in enumerate(channels, 1)
    ]
    return _table(columns, "WAV", step=(0.0, step, "s"))


def is_edf(head: bytes) -> bool:
    """Its header has a version, two names, and then a date and a time."""
    return bool(re.match(rb"(?s)0 {7}.{160}\d\d\.\d\d\.\w\w\d\d[.:]\d\d[.:]\d\d", head))


def load_edf(stream: IO[bytes], request: Request) -> Table:
    edfio = optional("edfio", "edf")
    with parsing("EDF file"):
        record = edfio.read_edf(stream.read())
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
    return _table(columns, "EDF", step=(0.0, min(steps, default=1.0), "s"))
