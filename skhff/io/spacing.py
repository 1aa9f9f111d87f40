"""Put samples on an even grid: allow rounding jitter, open gaps, or resample."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, Ints
from skhff.io.table import check_cells

_JITTER = 0.2  # of a step
_MAX_GROWTH = 4  # the grid may have this many slots for each sample
_CHUNK = 65_536  # samples; whole-length temporaries would double the memory of a long read
_ABSURD = 1e4  # one step so much longer than all the others together is a slip


@dataclass(frozen=True, eq=False)
class Spaced:
    """Values with their times. `step` is the median one unless they are `even`."""

    time: Floats
    values: Floats
    step: float
    even: bool
    note: str = ""


def slots(time: Floats) -> Ints | None:
    """The slot of each time on an even grid, or None if there is no such grid."""
    if time.size < 2 or not (time[1:] > time[:-1]).all() or not np.ptp(time) < 1e150:
        return None
    spread, plain = float(np.ptp(np.diff(time))), np.arange(time.size)
    if _fits(time, plain, spread):
        return plain
    steps = np.diff(time)
    step = np.median(steps[steps < 1.5 * np.quantile(steps, 0.25)])
    jumps = np.rint(steps / step)
    if jumps.min() < 1 or jumps.sum() > _MAX_GROWTH * time.size:
        return None
    if not (jumps == 1).any():
        return None
    step = steps[jumps == 1].mean()  # finer than the median where times are rounded
    spaced = np.append(0, np.rint(steps / step).cumsum()).astype(np.int64)
    return spaced if np.diff(spaced).min() >= 1 and _fits(time, spaced, spread) else None


def _line(index: Ints, time: Floats) -> tuple[float, float]:
    """The least-squares step, and the furthest that a time lies from that grid."""
    middle, parts = index.mean(), [slice(i, i + _CHUNK) for i in range(0, time.size, _CHUNK)]
    products = sum((index[p] - middle) @ (time[p] - time[0]) for p in parts)
    step = float(products / sum(((index[p] - middle) ** 2).sum() for p in parts))
    offset = sum((time[p] - time[0]).sum() for p in parts) / time.size - step * middle
    return step, max(
        float(np.abs(time[p] - time[0] - offset - step * index[p]).max()) for p in parts
    )


def _fits(time: Floats, index: Ints, spread: float) -> bool:
    step, stray = _line(index, time)
    # Times printed with few digits step by two neighbouring multiples of their last digit.
    rounding = spread if spread < 0.75 * step else 0.0
    return stray <= max(_JITTER * step, 0.55 * rounding)


def on_steps(time: Floats, values: Floats, resample: bool) -> Spaced:
    """Of times in order: on an even grid if they fit one or if asked, and else as they are."""
    if (grid := slots(time)) is not None:
        step, skipped = _line(grid, time)[0], int(grid[-1]) + 1 - time.size
        if not skipped:
            return Spaced(time, values, step, True)
        check_cells(len(values) * (time.size + skipped))
        even = time[0] + step * np.arange(grid[-1] + 1)
        placed = np.full((len(values), even.size), np.nan)
        even[grid], placed[:, grid] = time, values
        return Spaced(even, placed, step, True, f"{skipped} skipped samples are gaps")
    steps = np.diff(time)
    step, longest, span = float(np.median(steps[steps > 0])), int(steps.argmax()), np.ptp(time)
    if span > (
        _MAX_GROWTH * time.size * step if resample else _ABSURD * (span - steps[longest] + step)
    ):
        raise ValueError(
            f"Time jumps from {time[longest]:g} to {time[longest + 1]:g}, against a usual step of "
            f"{step:g}: nearly all of the record is a gap. Mend or split the file there."
        )
    if not resample:
        ties = f", and {np.count_nonzero(steps == 0)} times repeat" * (not steps.all())
        return Spaced(time, values, step, False, f"time is uneven{ties}")
    even = time[0] + step * np.arange(int(span / step + 1e-9) + 1)
    placed = np.array([np.interp(even, time, row) for row in values])
    after = np.clip(np.searchsorted(time, even), 1, time.size - 1)
    placed[:, np.minimum(time[after] - even, even - time[after - 1]) > step] = np.nan
    return Spaced(even, placed, step, True, "resampled linearly onto even steps")
