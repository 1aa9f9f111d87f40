"""What every layer uses: array types, the warning class, the kernel decorator."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Array = NDArray[Any]

EPS = float(np.finfo(np.float64).eps)

_F = TypeVar("_F", bound=Callable[..., Any])


class AssumptionWarning(UserWarning):
    """The data visibly break an assumption of the test; the text says which, and what to do."""


def kernel(function: _F) -> _F:
    """Compile on first use, release the GIL, and cache on disk where a folder can be written."""
    import numba

    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # a read-only install and no writable home: compile in memory
        return cast(_F, numba.njit(**options)(function))


def subroutine(function: _F) -> _F:
    """A function that kernels call. Its compiled code has no wrapper, which saves time."""
    from numba.extending import register_jitable

    return cast(_F, register_jitable(error_model="numpy")(function))


def nothing(n: int) -> Floats:
    """Zeros that take no memory, and cannot be written to."""
    return np.broadcast_to(0.0, n)


def list_some(items: Sequence[object], most: int = 8) -> str:
    """The first few items for a message, and how many are left."""
    return ", ".join(map(str, items[:most])) + f" and {len(items) - most} more" * (
        len(items) > most
    )


def shared_start(texts: Sequence[str]) -> str:
    first, last = min(texts), max(texts)
    pairs = enumerate(zip(first, last, strict=False))
    return first[: next((i for i, (a, b) in pairs if a != b), len(first))]
