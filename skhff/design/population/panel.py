"""Signals of any length and spacing, on one even grid of times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.interpolate import make_lsq_spline

from skhff._base import Floats, Mask
from skhff.results.hff import HFFResult
from skhff.signal.record import Record

_FINEST = 8  # cells for each sample of the longest signal; tight clusters would ask for millions
_NEAR = 0.75  # steps; a cell so near a sample counts as seen
_PIECES = 12  # of the spline that carries a trend across gaps
_SUPPORT = 8  # samples for each of its pieces, at least


@dataclass(frozen=True, eq=False)
class Panel:
    """A row of `values` a signal, with no NaN. Gaps are bridged, and ends are held level.

    `seen` marks the cells that a sample is near, and `inside` those between a signal's ends.
    """

    time: Floats
    values: Floats
    seen: Mask
    inside: Mask

    @property
    def step(self) -> float:
        return float(np.ptp(self.time)) / (self.time.size - 1)

    @property
    def duration(self) -> float:
        return self.step * self.time.size

    def take(self, rows: Any) -> "Panel":
        return replace(
            self, values=self.values[rows], seen=self.seen[rows], inside=self.inside[rows]
        )


def samples_of(record: Record) -> tuple[Floats, Floats]:
    """Its distinct times, and the mean at each."""
    there = record.present
    if record.moments is None:
        return record.start + np.flatnonzero(there) / record.fs, record.y[there]
    times, which = np.unique(record.moments, return_inverse=True)
    return times, np.bincount(which, record.y) / np.bincount(which)


def on_one_grid(records: Sequence[Record]) -> Panel:
    spans = [(t[0], t[-1], np.median(np.diff(t)), t.size) for t, _ in map(samples_of, records)]
    starts, stops, steps, sizes = np.transpose(spans)
    first, last = starts.min(), stops.max()
    cells = min(round((last - first) / np.median(steps)) + 1, _FINEST * int(sizes.max()))
    grid, step = np.linspace(first, last, cells, retstep=True)
    values = np.empty((len(records), cells))
    seen, inside = np.empty((2, *values.shape), bool)
    for row, (times, y) in enumerate(map(samples_of, records)):
        after = np.searchsorted(times, grid).clip(1, times.size - 1)
        distance = np.minimum(np.abs(times[after] - grid), np.abs(grid - times[after - 1]))
        seen[row] = distance < _NEAR * max(step, steps[row])
        inside[row] = (grid > times[0] - step / 2) & (grid < times[-1] + step / 2)
        whole = distance[inside[row]].max(initial=0) < 1e-6 * step
        values[row] = np.interp(grid, times, y) if whole else _bridged(grid, times, y)
    return Panel(grid, values, seen & inside, inside)


def less_trend(record: Record, result: HFFResult) -> Record:
    return replace(record, y=record.y - record.from_given(result.trend))


def _bridged(grid: Floats, times: Floats, y: Floats) -> Floats:
    """Straight bridges would cut a trend's bends, and regular gaps would make a rhythm of that."""
    pieces = min(_PIECES, times.size // _SUPPORT, int(np.ptp(times) / np.diff(times).max() / 2))
    if pieces < 1:
        return np.interp(grid, times, y)
    knots = np.pad(np.quantile(times, np.linspace(0, 1, pieces + 1)), 3, "edge")
    trend = make_lsq_spline(times, y, knots)
    return np.asarray(
        trend(grid.clip(times[0], times[-1])) + np.interp(grid, times, y - trend(times))
    )
