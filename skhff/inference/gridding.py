"""Put a jittered or gapped record on a grid of even steps, on which bursts can be scanned."""

from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats, Ints
from skhff.inference.results import Burst
from skhff.signal.checks import MAX_LENGTH, MAX_MISSING
from skhff.signal.record import Record

_GAP = 1.75  # steps; a longer one has lost a sample, and a shorter one is jitter
_LONG_GAP = 4.5  # steps; no burst is reported in a longer one
_MOST_JITTER = 0.4  # the spread of the other steps; at random times it is 0.7
_EMPTIEST = 20  # places of the grid a sample


@dataclass(frozen=True, eq=False)
class Gridded:
    """`record` is even, and `slots` has the place in it of each of the `source`'s samples."""

    source: Record
    record: Record
    slots: Ints

    def sampled(self, values: Floats) -> Floats:
        """Values on the grid, at the samples and in the user's order."""
        return self.source.as_given(values[self.slots])

    def place(self, burst: Burst) -> list[Burst]:
        """A burst in the user's time, cut into the stretches that have samples."""
        moments, fs = self.source.moments, self.record.fs
        if moments is None:
            offset = self.source.start
            return [replace(burst, start=offset + burst.start, stop=offset + burst.stop)]
        inside = np.flatnonzero(
            np.abs(self.slots / fs - (burst.start + burst.stop) / 2)
            <= (burst.stop - burst.start) / 2 + 0.5 / fs
        )
        runs = np.split(inside, 1 + np.flatnonzero(np.diff(self.slots[inside]) > _LONG_GAP))
        spans = [(float(moments[run[0]]), float(moments[run[-1]])) for run in runs if run.size]
        return [
            replace(burst, start=start, stop=stop, cycles=(stop - start) * burst.frequency)
            for start, stop in spans
            if (stop - start) * burst.frequency >= 1
        ]


def on_grid(record: Record) -> Gridded:
    if record.moments is None:
        return Gridded(record, Record(record.y, record.fs), np.arange(record.y.size))
    steps = np.diff(record.moments)
    rough = np.median(steps[steps > 0])
    usual = steps[(steps > 0) & (steps < _GAP * rough)]
    step = float(usual.mean())
    moves = np.where(steps < _GAP * rough, steps > 0, np.rint(steps / step)).astype(np.int64)
    slots = np.append(0, moves.cumsum())
    short = moves[(moves > 0) & (moves < _LONG_GAP)]
    lost, size = 1 - short.size / short.sum(), int(slots[-1]) + 1
    if (
        usual.std() > _MOST_JITTER * step
        or lost > MAX_MISSING
        or size > min(MAX_LENGTH, _EMPTIEST * slots.size)
    ):
        raise ValueError(
            "The sampling is too sparse or too irregular for bursts, which need stretches of "
            "nearly even steps. Test the whole record with hff_test, or one stretch at a time."
        )
    counts = np.bincount(slots)
    y = np.where(counts > 0, np.bincount(slots, record.y) / np.maximum(counts, 1), np.nan)
    return Gridded(record, Record(y, 1 / step), slots)
