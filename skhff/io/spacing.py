"""Put samples on an even grid: allow rounding jitter, open gaps, or resample."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats
from skhff.io.table import check_cells
from skhff.signal.spacing import MAX_GROWTH, fit_grid, slots

_ABSURD = 1e4  # one step so much longer than all the others together is a slip


@dataclass(frozen=True, eq=False)
class Spaced:
    """Values with their times. `step` is the median one unless they are `even`."""

    time: Floats
    values: Floats
    step: float
    even: bool
    note: str = ""


def on_steps(time: Floats, values: Floats, resample: bool) -> Spaced:
    """Of times in order: on an even grid if they fit one or if asked, and else as they are."""
    if (grid := slots(time)) is not None:
        step, skipped = fit_grid(grid, time)[0], int(grid[-1]) + 1 - time.size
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
        MAX_GROWTH * time.size * step if resample else _ABSURD * (span - steps[longest] + step)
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
