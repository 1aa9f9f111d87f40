"""Files of named arrays: MATLAB's and NumPy's."""

import math
import struct
import zipfile
from typing import IO, Any

import numpy as np

from skhff._base import Array, list_some
from skhff.io.formats.arrays import table_of
from skhff.io.formats.library import parsing
from skhff.io.labels import fold, may_be_time_name
from skhff.io.table import Column, Request, Table, check_cells, check_size

_RATE_NAMES = ("fs", "sr", "srate", "samplerate", "sample_rate", "sampling_rate", "samplingrate")


def is_old_matlab(head: bytes) -> bool:
    """Version 4 has no signature: five integers describe the first array, and its name follows."""
    for order in "<>" if len(head) > 20 else "":
        code, rows, columns, is_complex, length = struct.unpack(order + "5I", head[:20])
        name = head[20 : 20 + length]
        if code < 2000 and rows * columns and is_complex < 2 and name.find(0) == length - 1 > 0:
            return name[:-1].replace(b"_", b"").isalnum()
    return False


def load_matlab(stream: IO[bytes], request: Request) -> Table:
    from scipy import io

    if stream.read(10) == b"MATLAB 7.3":
        raise ValueError("It is a MATLAB file of version 7.3. Save it again with save(..., '-v7').")
    with parsing("MATLAB file"):
        sizes = [math.prod(shape) for _, shape, _ in io.whosmat(stream)]
    check_cells(sum(sizes))
    with parsing("MATLAB file"):
        scope = io.loadmat(stream, simplify_cells=True)
    return _table(scope, "MATLAB", request)


def load_npz(stream: IO[bytes], request: Request) -> Table:
    check_size(sum(i.file_size for i in zipfile.ZipFile(stream).infolist()), "Unpacked, the file")
    stream.seek(0)
    with parsing("archive of NumPy arrays"), np.load(stream, allow_pickle=False) as archive:
        scope = {name: np.squeeze(archive[name]) for name in archive}
    check_cells(sum(array.size for array in scope.values()))
    return _table(scope, "npz", request)


def _variables(scope: dict[str, Any], prefix: str = "") -> tuple[dict[str, Array], list[str]]:
    """The arrays of real numbers or dates, with those inside structs, and the names of all else."""
    arrays: dict[str, Array] = {}
    others: list[str] = []
    for name, value in scope.items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            value = {str(k): item for k, item in enumerate(value, 1)}
        if isinstance(value, dict):
            more, rest = _variables(value, f"{prefix}{name}.")
            arrays, others = arrays | more, others + rest
        elif (
            isinstance(value, np.ndarray | int | float) and np.asarray(value).dtype.kind in "biufM"
        ):
            arrays[prefix + name] = np.asarray(value)
        elif not name.startswith("__"):
            others.append(prefix + name)
    return arrays, others


def _table(scope: dict[str, Any], kind: str, request: Request) -> Table:
    """Structs that state different rates are each read at their own."""
    arrays, others = _variables(scope)
    rates = {
        name[: name.rfind(".") + 1]: float(array)
        for name, array in arrays.items()
        if array.ndim == 0 and fold(name.split(".")[-1]) in _RATE_NAMES and 0 < array < np.inf
    }
    arrays = {name: array for name, array in arrays.items() if array.ndim}
    if len(set(rates.values())) < 2:
        columns = _columns(arrays, request)
    else:
        columns = []
        owners = {k: max(filter(k.startswith, rates), key=len, default=None) for k in arrays}
        for owner, rate in rates.items():
            for column in _columns(
                {k: a for k, a in arrays.items() if owners[k] == owner}, request
            ):
                column.times = np.arange(len(column.cells)) / rate
                columns += [column] * (not may_be_time_name(column.name.removeprefix(owner)))
    used = {column.name.split(" ")[0] for column in columns} | {column.name for column in columns}
    others += [name for name in arrays if name not in used]
    note = kind + f"; passed over {list_some(others)}, which are no samples" * bool(others)
    return table_of(columns, note, step=(0.0, 1 / max(rates.values()), "s") if rates else None)


def _columns(arrays: dict[str, Array], request: Request) -> list[Column]:
    """Those as long as the longest clock that times another array, or else as the longest array."""
    clocks = [
        clock.size
        for name, clock in arrays.items()
        if clock.ndim == 1
        and may_be_time_name(name)
        and any(clock.size in other.shape for other in arrays.values() if other is not clock)
    ]
    length = max(clocks or [max(array.shape) for array in arrays.values()], default=0)
    columns = []
    for name, array in arrays.items():
        if array.dtype.kind == "M":
            columns += [Column(name, "", array.astype(str).tolist())] * (array.shape == (length,))
        elif array.ndim <= 2 and length in array.shape:
            rows = request.signals_in == "rows" and array.shape[-1] == length
            series = np.atleast_2d(array if len(array) != length or rows else array.T).astype(float)
            columns += [
                Column(f"{name} {j}" if array.ndim == 2 else name, "", cells)
                for j, cells in enumerate(series, 1)
            ]
    return columns
