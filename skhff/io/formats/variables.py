"""Files of named arrays: MATLAB's and NumPy's."""

import struct
import zipfile
from typing import IO, Any

import numpy as np

from skhff._base import Array, list_some
from skhff.io.formats.arrays import columns_of, table_of
from skhff.io.formats.library import parsing
from skhff.io.formats.matlab import checked_size
from skhff.io.labels import fold, may_be_time_name
from skhff.io.table import Column, Request, Table, check_cells, check_size
from skhff.signal.checks import MIN_LENGTH

_EVEN = 0.02  # the range of a clock's steps, as a share of one
_RATE_NAMES = ("fs", "sr", "srate", "samplerate", "sample_rate", "sampling_rate", "samplingrate")


def is_old_matlab(head: bytes) -> bool:
    """Version 4 has no signature: five integers describe the first array, and its name follows."""
    for order in "<>" if len(head) > 20 else "":
        code, rows, columns, is_complex, length = struct.unpack(order + "5I", head[:20])
        name = head[20 : 20 + length]
        if code < 2000 and rows * columns and is_complex < 2 and name.find(0) == length - 1 > 0:
            return name[:-1].replace(b"_", b"").isalnum()
    return False


def _table(scope: dict[str, Any], kind: str, request: Request) -> Table:
    """Structs that state different rates are each read at their own."""
    arrays, others = _variables(scope)
    check_cells(sum(array.size for array in arrays.values()))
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
    if others and all(may_be_time_name(column.name) for column in columns):
        raise ValueError(
            f"It holds no signal as an array of numbers, only {list_some(others)}. Save a table or "
            "another object as plain arrays, or as CSV."
        )
    step = (0.0, 1 / max(rates.values()), "s") if rates else None
    clock = None if rates or request.id is not None else _clock(columns)
    lost = [name for name in others if name in arrays and arrays[name].size >= MIN_LENGTH]
    warnings = [f"{list_some(lost)} was left out, being of another length than the rest"] * bool(
        lost
    )
    return table_of(columns, note, step=step, clock=clock, warnings=warnings)


def refuse_hdf5(stream: IO[bytes], request: Request) -> Table:
    raise ValueError(
        "It is an HDF5 or netCDF file, which is not read. Save the arrays as npz or CSV."
    )


def load_matlab(stream: IO[bytes], request: Request) -> Table:
    from scipy import io

    data = stream.read()
    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("It is a MATLAB file of version 7.3. Save it again with save(..., '-v7').")
    with parsing("MATLAB file"):
        size = checked_size(data) if data.startswith(b"MATLAB") else len(data)
    check_cells(size // 8)
    stream.seek(0)
    with parsing("MATLAB file"):
        scope = io.loadmat(stream, squeeze_me=True, struct_as_record=False)
    return _table({k: v for k, v in scope.items() if not k.startswith("__")}, "MATLAB", request)


def load_npz(stream: IO[bytes], request: Request) -> Table:
    with parsing("archive of NumPy arrays"):
        size = sum(item.file_size for item in zipfile.ZipFile(stream).infolist())
    check_size(size, "Unpacked, the file")
    stream.seek(0)
    scope: dict[str, Any] = {}
    with parsing("archive of NumPy arrays"), np.load(stream, allow_pickle=False) as archive:
        for name in archive:
            try:
                scope[name] = np.squeeze(archive[name])
            except ValueError as error:
                if "pickle" not in str(error):
                    raise
                scope[name] = None  # opening a pickle could run code
    return _table(scope, "npz", request)


def _members(value: Any) -> dict[str, Any] | None:
    """Of a struct, a structured array or a cell array; None for anything else."""
    from scipy.io.matlab import MatlabOpaque, mat_struct

    if isinstance(value, mat_struct):
        return {name: member for name, member in vars(value).items() if name[0] != "_"}
    if not isinstance(value, np.ndarray) or isinstance(value, MatlabOpaque):
        return None
    if value.dtype.names:
        return {name: value[name] for name in value.dtype.names}
    holds = value.dtype.kind == "O" and any(np.size(x) > 1 or _members(x) for x in value.flat)
    return {str(k): item for k, item in enumerate(value.flat, 1)} if holds else None


def _variables(scope: dict[str, Any], prefix: str = "") -> tuple[dict[str, Array], list[str]]:
    """The arrays of real numbers or times, with those inside others, and the names of all else."""
    arrays: dict[str, Array] = {}
    others: list[str] = []
    for name, value in scope.items():
        if (members := _members(value)) is not None:
            more, rest = _variables(members, f"{prefix}{name}.")
            arrays, others = arrays | more, others + rest
        elif (array := np.asarray(value)).dtype.kind in "biufMm" and array.ndim <= 2:
            arrays[prefix + name] = array
        else:
            others.append("an object" if type(value).__name__ == "MatlabOpaque" else prefix + name)
    return arrays, others


def _is_clock(name: str, array: Array) -> bool:
    named = may_be_time_name(name) or may_be_time_name(name.rpartition(".")[2])
    return array.ndim == 1 and (named or array.dtype.kind in "Mm")


def _columns(arrays: dict[str, Array], request: Request) -> list[Column]:
    """Those as long as the longest clock that times another array, or else as the longest array."""
    clocks = [
        clock.size
        for name, clock in arrays.items()
        if _is_clock(name, clock)
        and any(clock.size in other.shape for other in arrays.values() if other is not clock)
    ]
    length = max(clocks or [max(array.shape) for array in arrays.values()], default=0)
    columns = []
    for name, array in arrays.items():
        if length in array.shape:
            rows = request.signals_in == "rows" and array.shape[-1] == length
            columns += columns_of(name, array.T if len(array) != length or rows else array)
    return columns


def _clock(columns: list[Column]) -> Column | None:
    """Variables have no order, so time is known by what it does wherever it stands."""
    rising = [
        (column, steps)
        for column in columns
        if isinstance(column.cells, np.ndarray)
        and (steps := np.diff(column.cells)).size
        and steps.min() > 0
    ]
    named = [column for column, _ in rising if may_be_time_name(column.name.rpartition(".")[2])]
    even = [column for column, steps in rising if np.ptp(steps) < _EVEN * steps.min()]
    timed = any(may_be_time_name(c.name) or isinstance(c.cells, list) or c.elapsed for c in columns)
    found = named or [column for column in even if column is not columns[0]] * (len(even) == 1)
    return found[0] if len(found) == 1 < len(columns) and not timed else None
