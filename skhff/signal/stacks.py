"""Work on many rows at once. In a stack, the first axis runs over rows that are alike.

A row's bits must not depend on its neighbours. So a row is summed along the last axis of a
contiguous array, and has a matrix product of its own: BLAS rounds by the shape that it is given.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from skhff._base import Array, Floats, Ints, Mask

_T = TypeVar("_T")

_SHORT = 400  # points; on more, a call for each row is as quick as arithmetic on the whole stack


def stack(rows: Sequence[Any]) -> Array:
    """A lone row may be huge, and is not copied."""
    return np.asarray(rows[0])[None] if len(rows) == 1 else np.array(rows)


def stacked(items: Sequence[Any], *names: str) -> Any:
    """The first of some dataclasses, with these fields of them all as stacks."""
    return replace(items[0], **{name: stack([vars(x)[name] for x in items]) for name in names})


def column(values: Any) -> Array:
    """A number for each row, shaped to meet that row's samples."""
    return np.asarray(values)[..., None]


def times(matrix: Array, rows: Floats) -> Floats:
    """The matrix times each row."""
    return np.asarray(matrix @ rows[..., None])[..., 0]


def chord(rows: Floats, clock: Floats) -> Floats:
    """The line through each row's two ends."""
    along = (clock - clock[..., :1]) / (clock[..., -1:] - clock[..., :1])
    return np.asarray(rows[:, :1] + along * (rows[:, -1:] - rows[:, :1]))


def picked(rows: Array, places: Any) -> Any:
    """The item at its own place in each row."""
    return rows[np.arange(len(rows)), places] if np.ndim(places) else rows[places]


def where_seen(rows: Array, seen: Mask) -> Array:
    """The samples that exist, of which all rows have as many."""
    if seen.all():
        return rows
    return np.asarray(rows[np.broadcast_to(seen, rows.shape)].reshape(*rows.shape[:-1], -1))


def interp(at: Floats, known: Floats, values: Array) -> Floats:
    """`np.interp`, any of whose arguments may be a stack."""
    if at.ndim == known.ndim == values.ndim == 1:
        return np.interp(at, known, values)
    if at.ndim == known.ndim == 1 and at.size + known.size <= _SHORT:
        before, beyond = _between(at.tobytes(), known.tobytes())
        start = values.take(before, 1).astype(np.float64, copy=False)
        return np.asarray(start + beyond * (values.take(before + 1, 1, mode="clip") - start))
    rows = (each if each.ndim > 1 else repeat(each) for each in (at, known, values))
    return stack(list(map(np.interp, *rows)))


@lru_cache(maxsize=32)
def _between(at: bytes, known: bytes) -> tuple[Ints, Floats]:
    """The known point before each, and how far on it lies towards the next."""
    points = np.frombuffer(known)
    beyond, before = np.modf(np.interp(np.frombuffer(at), points, np.arange(points.size)))
    return before.astype(np.int64), beyond


def each_row(kernel: Callable[..., Any], shared: Sequence[Any], *own: Any, stacked: bool) -> None:
    """Call a kernel that writes its results: on the `shared` arguments, and then a row's `own`."""
    for row in zip(*own, strict=True) if stacked else [own]:
        kernel(*shared, *row)


def groups(keys: Iterable[Hashable]) -> list[list[int]]:
    """The places of each set of equal keys."""
    places: dict[Hashable, list[int]] = {}
    for place, key in enumerate(keys):
        places.setdefault(key, []).append(place)
    return list(places.values())


def by_group(work: Callable[[list[int]], Iterable[_T]], keys: Sequence[Hashable]) -> list[_T]:
    """`work` on the places of each of the `groups`. Its outcomes, in the order of the keys."""
    found: dict[int, _T] = {}
    for places in groups(keys):
        found.update(zip(places, work(places), strict=True))
    return [found[place] for place in range(len(keys))]
