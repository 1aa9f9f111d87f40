"""Look through a level 5 MATLAB file before SciPy reads it.

SciPy cannot list the sizes of objects, and it crashes the interpreter on a damaged tag.
"""

import struct
import zlib

from skhff.io.table import MAX_CELLS

_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_VALUES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the types of numbers and of text
# By an array's class, its elements of values: flags, shape, name, data, and a sparse one's indices.
_ELEMENTS = dict.fromkeys(range(4, 16), 4) | {5: 6}
_COMPLEX = 0x800  # a flag; it adds an element


def checked_size(data: bytes) -> int:
    """The bytes of its variables once they are unpacked, as far as the limit."""
    order, at, total = "<" if data[126:128] == b"IM" else ">", _HEADER, 0
    while at + 8 <= len(data) and total <= 8 * MAX_CELLS:
        kind, size = struct.unpack_from(order + "II", data, at)
        body, at = memoryview(data)[at + 8 : at + 8 + size], at + 8 + size
        if kind == _COMPRESSED:  # the element inside begins with its own size
            size = struct.unpack(order + "II", zlib.decompressobj().decompress(body[:1000], 8))[1]
            if size <= 8 * MAX_CELLS:
                body = memoryview(zlib.decompressobj().decompress(body, 8 + size))[8:]
        if (total := total + size) <= 8 * MAX_CELLS:
            _check_array(body, order)
    return total


def _check_array(body: memoryview, order: str) -> None:
    at, values = 0, 0
    while at < len(body):
        kind, size = struct.unpack_from(order + "II", body, at)
        if kind >> 16:  # a small element has its size in its tag, and its data in the size's place
            kind, size = kind & 0xFFFF, 0
        if at + 8 + size > len(body) or kind not in {*_VALUES, _MATRIX}:
            raise ValueError("an array is damaged")
        if kind == _MATRIX:
            _check_array(body[at + 8 : at + 8 + size], order)
        at, values = at + 8 + size + -size % 8, values + (kind != _MATRIX)
    flags = struct.unpack_from(order + "I", body, 8)[0] if body else 0
    if values < _ELEMENTS.get(flags & 0xFF, 0) + bool(flags & _COMPLEX):
        raise ValueError("an array lacks its values")
