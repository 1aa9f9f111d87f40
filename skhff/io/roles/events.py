"""Tell a logger's samples from the alerts, meals and calibrations that it notes between them."""

from dataclasses import replace

import numpy as np

from skhff._base import list_some
from skhff.io.labels import is_kind_name
from skhff.io.table import Axis, Table

_MOST_ROWS = 0.6  # are samples. Where kinds are more even, each is a signal of a long table.
_BETWEEN = 0.75  # of a step; a row this near to a sample has not taken a sample's place


def without_events(table: Table, axis: Axis) -> Table | None:
    """The rows of the commonest kind, if the others have no time, or times between theirs."""
    for column in table.columns:
        if not is_kind_name(column.name) or column in axis.columns:
            continue
        kinds, codes, counts = np.unique(column.cells, return_inverse=True, return_counts=True)
        kept = codes == counts.argmax()
        times = np.unique(axis.values[kept & np.isfinite(axis.values)])
        if kept.all() or kept.mean() < _MOST_ROWS or times.size < 3:
            continue
        others = axis.values[~kept]
        after = np.searchsorted(times, others).clip(1, times.size - 1)
        distance = np.minimum(np.abs(times[after] - others), np.abs(others - times[after - 1]))
        if np.mean(~(distance > _BETWEEN * np.median(np.diff(times)))) > 0.5:
            names = list_some([str(kind) for kind in np.delete(kinds, counts.argmax())])
            note = f"{others.size} rows left out, whose {column.name!r} is {names}"
            return replace(table.only(kept), notes=[*table.notes, note])
    return None
