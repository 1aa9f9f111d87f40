"""Put a jittered or gapped record on a grid of even steps, on which bursts can be scanned."""

import numpy as np

from skhff.signal.checks import MAX_LENGTH, MAX_MISSING
from skhff.signal.record import Record

_GAP = 1.75  # steps; a longer one has lost a sample, and a shorter one is jitter
LONG_GAP = 4.5  # steps; no burst is reported in a longer one
_MOST_JITTER = 0.4  # the spread of the other steps; at random times it is 0.7
_STRETCH, _MOST_DRIFT = 64, 0.1  # steps, and how far their mean may differ: a period does as far
_EMPTIEST = 20  # places of the grid a sample


def on_grid(record: Record) -> Record:
    if record.moments is None:
        return record
    steps = np.diff(record.moments)
    rough = np.median(steps[steps > 0])
    usual = steps[(steps > 0) & (steps < _GAP * rough)]
    step = float(usual.mean())
    moves = np.where(steps < _GAP * rough, steps > 0, np.rint(steps / step)).astype(np.int64)
    slots = np.append(0, moves.cumsum())
    short = moves[(moves > 0) & (moves < LONG_GAP)]
    lost, size = 1 - short.size / short.sum(), int(slots[-1]) + 1
    stretches = usual[: usual.size // _STRETCH * _STRETCH].reshape(-1, _STRETCH).mean(axis=1)
    if (
        (np.abs(stretches / step - 1) > _MOST_DRIFT).any()
        or usual.std() > _MOST_JITTER * step
        or lost > MAX_MISSING
        or size > min(MAX_LENGTH, _EMPTIEST * slots.size)
    ):
        raise ValueError(
            "The sampling is too sparse or too irregular for bursts, which need stretches of "
            "nearly even steps. Test the whole record with hff_test, or one stretch at a time."
        )
    return record.in_slots(slots, 1 / step)
