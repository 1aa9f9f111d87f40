"""What every layer uses: array types, the warning class, and a few helpers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Array = NDArray[Any]

EPS = float(np.finfo(np.float64).eps)


class AssumptionWarning(UserWarning):
    """The data visibly break an assumption of the test; the text says which, and what to do."""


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
