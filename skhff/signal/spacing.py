"""The one rule for when times are even: for files, and for arrays."""

import numpy as np

from skhff._base import Floats, Ints

_JITTER = 0.2  # of a step
MAX_GROWTH = 4  # the grid may have this many slots for each sample
_CHUNK = 65_536  # samples; whole-length temporaries would double the memory of a long read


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
    if jumps.min() < 1 or jumps.sum() > MAX_GROWTH * time.size:
        return None
    if not (jumps == 1).any():
        return None
    step = steps[jumps == 1].mean()  # finer than the median where times are rounded
    spaced = np.append(0, np.rint(steps / step).cumsum()).astype(np.int64)
    return spaced if np.diff(spaced).min() >= 1 and _fits(time, spaced, spread) else None


def fit_grid(index: Ints, time: Floats) -> tuple[float, float]:
    """The least-squares step, and the furthest that a time lies from that grid."""
    middle, parts = index.mean(), [slice(i, i + _CHUNK) for i in range(0, time.size, _CHUNK)]
    products = sum((index[p] - middle) @ (time[p] - time[0]) for p in parts)
    step = float(products / sum(((index[p] - middle) ** 2).sum() for p in parts))
    offset = sum((time[p] - time[0]).sum() for p in parts) / time.size - step * middle
    return step, max(
        float(np.abs(time[p] - time[0] - offset - step * index[p]).max()) for p in parts
    )


def _fits(time: Floats, index: Ints, spread: float) -> bool:
    step, stray = fit_grid(index, time)
    # Times printed with few digits step by two neighbouring multiples of their last digit.
    rounding = spread if spread < 0.75 * step else 0.0
    return stray <= max(_JITTER * step, 0.55 * rounding)
