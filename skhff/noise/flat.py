"""A record less a line, in units of its own height: what the test and the fit both start from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats, nothing
from skhff.noise.sharp import Sharp, find_sharp, no_sharp
from skhff.signal.gaps import bridged
from skhff.signal.record import SPARSE, Record
from skhff.signal.stacks import column, stack

_LONG_STEP = 3.0  # median steps; across a longer one, a change need not be a jump


@dataclass(frozen=True, eq=False)
class Flat:
    """`y` has its gaps bridged, and is in units of `scale`. `span` is the range that is searched.

    Only the samples that exist have `weights`. A stack has the `record` and the `weights` of its
    first row.
    """

    record: Record
    clock: Floats
    y: Floats
    weights: Floats
    scale: Any
    span: tuple[float, float]

    def sharp(self, y: Floats) -> Sharp:
        """The jumps, cliffs and spikes of values at its samples."""
        if self.span[1] > SPARSE * y.size:  # any sample may be a lone peak
            return no_sharp(y.size)
        sharp = find_sharp(y)
        if self.record.moments is None:
            return sharp
        steps = np.diff(self.clock, prepend=self.clock[0])
        sudden = np.diff(sharp.jumps, prepend=0.0) * (steps <= _LONG_STEP * np.median(steps))
        return replace(sharp, jumps=sudden.cumsum(), cliffs=nothing(steps.size))


def flattened(record: Record, weights: Floats, span: tuple[float, float]) -> Flat:
    return flattened_rows([record], [weights], span)[0]


def flattened_rows(
    records: Sequence[Record], weights: Sequence[Floats], span: tuple[float, float]
) -> list[Flat]:
    """Of records that are `alike`."""
    y, clock = bridged(stack([record.y for record in records])), records[0].clock
    y -= y[:, :1]
    y -= y.mean(axis=1, keepdims=True)
    t = clock - clock.mean()
    y -= t * column(np.vecdot(y, t) / (t @ t))
    scales = np.abs(y).max(axis=1)
    y /= column(scales)
    rows = zip(records, y, weights, scales.tolist(), strict=True)
    return [Flat(record, clock, row, own, scale, span) for record, row, own, scale in rows]
