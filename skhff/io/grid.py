"""Put samples on an even grid: allow rounding jitter, open gaps, or resample."""

from collections.abc import Callable

import numpy as np

from skhff._base import Floats, Ints

_JITTER = 0.2  # of a step
_MAX_GROWTH = 4  # the grid may have this many slots for each sample


def slots(time: Floats) -> Ints | None:
    """The slot of each time on an even grid, or None if there is no such grid."""
    steps = np.diff(time)
    if steps.size == 0 or steps.min() <= 0:
        return None
    plain = np.arange(time.size)
    if _fits(time, plain, steps):
        return plain
    step = np.median(steps[steps < 1.5 * np.quantile(steps, 0.25)])
    jumps = np.rint(steps / step)
    if jumps.min() < 1 or jumps.sum() > _MAX_GROWTH * time.size:
        return None
    step = steps[jumps == 1].mean()  # finer than the median where times are rounded
    spaced = np.append(0, np.rint(steps / step).cumsum()).astype(np.int64)
    return spaced if np.diff(spaced).min() >= 1 and _fits(time, spaced, steps) else None


def _fits(time: Floats, index: Ints, steps: Floats) -> bool:
    step, start = np.polyfit(index, time - time[0], 1)
    # Times printed with few digits step by two neighbouring multiples of their last digit.
    rounding = np.ptp(steps) if np.ptp(steps) < 0.75 * step else 0.0
    return bool(
        np.abs(time - time[0] - start - step * index).max() <= max(_JITTER * step, 0.55 * rounding)
    )


def regularise(
    time: Floats, values: Floats, resample: bool, place: Callable[[int], str]
) -> tuple[Floats, Floats, float, str]:
    """Even times, the values on them, the step, and a note on what was done."""
    steps = np.diff(time)
    if steps.min() < 0 or (steps.min() == 0 and not resample) or not steps.any():
        index = int(np.argmax(steps < 0 if steps.min() < 0 else steps == 0)) + 1
        raise ValueError(
            f"Time {'goes back' if steps.min() < 0 else 'repeats'} at {place(index)}. Mend the "
            "file, or say with the time option that there is no time column and give fs."
        )
    grid = slots(time)
    if grid is not None:
        step = float(np.polyfit(grid, time - time[0], 1)[0])
        even = time[0] + step * np.arange(grid[-1] + 1)
        placed = np.full((len(values), even.size), np.nan)
        even[grid], placed[:, grid] = time, values
        skipped = even.size - time.size
        return even, placed, step, f"{skipped} skipped samples are gaps" if skipped else ""
    step = float(np.median(steps[steps > 0]))
    index = int(np.argmax(np.abs(steps - step))) + 1
    if time[-1] - time[0] > _MAX_GROWTH * time.size * step:
        raise ValueError(
            f"Time jumps by {steps[index - 1]:g} at {place(index)}, against a usual step of "
            f"{step:g}: most of the record is gaps. Split the file there."
        )
    if not resample:
        raise ValueError(
            f"Time is uneven: its steps run from {steps.min():g} to {steps.max():g} (the oddest "
            f"ends at {place(index)}). Set the resample option to interpolate onto even steps."
        )
    even = time[0] + step * np.arange(int((time[-1] - time[0]) / step + 1e-9) + 1)
    placed = np.array([np.interp(even, time, row) for row in values])
    after = np.clip(np.searchsorted(time, even), 1, time.size - 1)
    placed[:, np.minimum(time[after] - even, even - time[after - 1]) > step] = np.nan
    return even, placed, step, "resampled linearly onto even steps"
