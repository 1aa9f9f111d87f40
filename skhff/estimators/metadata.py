"""The times and error bars that come with the rows, and which rows `fit` has seen with them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skhff._base import EPS, Floats
from skhff.signal.time import as_times
from skhff.units import in_unit

_DIGITS = 4 * EPS  # one formula gives other last digits on another machine
_MOST_TWINS = 8  # equal rows that are tried; after that, testing again is as quick


def routed_times(time: Any, unit: str) -> tuple[Floats, str]:
    """As numbers in `unit`, if it is known. The dates of each row count from that row's first.

    So a row's times do not depend on the rows that it is split off with.
    """
    if np.ndim(time) < 2 or np.asarray(time).dtype.kind in "iuf":
        shape, parts = np.shape(time), [as_times(time)]
    else:
        shape = np.shape(time)
        parts = [as_times(row) for row in np.asarray(time).reshape(-1, shape[-1])]
    units = {own for _, own in parts}
    unit = unit or (units.pop() if len(units) == 1 else "s")
    numbers = [t * (in_unit(f"1 {own}", unit) if own not in ("", unit) else 1) for t, own in parts]
    return np.reshape(numbers, shape), unit


def for_channels(values: Floats | None, rows: int, channels: int) -> Floats | None:
    """One line for all rows, or one for each; a signal's line serves all its channels."""
    if values is None or values.ndim < 2:
        return values
    if values.ndim == 2 and len(values) * channels == rows:
        return np.repeat(values, channels, axis=0)
    return values.reshape(-1, values.shape[-1])


def line_of(values: Any, index: int) -> Any:
    return values[index] if np.ndim(values) == 2 else values


def same(new: Any, old: Any) -> bool:
    if new is None or old is None or np.shape(new) != np.shape(old):
        return new is old
    slack = _DIGITS * np.nanmax(np.abs(new), initial=0)
    return bool(((np.abs(new - old) <= slack) | (np.isnan(new) & np.isnan(old))).all())


def matches(rows: Floats, known: Sequence[Floats] | Floats) -> list[list[int]]:
    """For each row, the known rows that equal it; the one in its own place comes first."""
    weights = np.random.default_rng(0).random(rows.shape[1])
    keys = np.array([np.nan_to_num(row) @ weights for row in known])
    order = np.argsort(keys)
    keys = keys[order]
    found: list[list[int]] = []
    for place, row in enumerate(rows):
        if not np.isfinite(key := np.nan_to_num(row, posinf=np.inf, neginf=np.inf) @ weights):
            found.append([])
            continue
        slack = 4 * _DIGITS * row.size * np.nanmax(np.abs(row), initial=0)
        low, high = np.searchsorted(keys, key - slack), np.searchsorted(keys, key + slack, "right")
        near = sorted(order[low:high].tolist(), key=lambda index: (index != place, index))
        found.append([index for index in near[:_MOST_TWINS] if same(row, known[index])])
    return found
