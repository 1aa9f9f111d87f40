"""Turn the user's times, whether numbers, dates or durations, into numbers."""

from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.signal.checks import as_floats, warn_assumption

DAY = 86_400.0
_HOLE = 1.5  # usual steps; months and years differ in length by far less


def in_natural_unit(seconds: Floats) -> tuple[Floats, str]:
    """Dates count in days if they are mostly a day or more apart, and else in seconds."""
    steps = np.diff(np.unique(seconds[np.isfinite(seconds)]))
    return (seconds / DAY, "day") if steps.size and np.median(steps) >= DAY else (seconds, "s")


def as_times(time: Any) -> tuple[Floats, str]:
    """The times as numbers, and their unit if it is known.

    Dates count from the earliest. Durations are in seconds, as the clock times of a file are.
    """
    kind = getattr(getattr(time, "dtype", None), "kind", "O")
    if kind not in "biuf":
        array = np.asarray(time)
        if array.dtype.kind in "Mm" or (array.dtype.kind == "O" and array.size):
            found = _from_pandas(time if array.ndim == 1 else array.ravel())
            if found is not None:
                return found[0].reshape(array.shape), found[1]
        if array.dtype.kind in "US":
            raise ValueError("time holds text. Convert it first, as pandas.to_datetime does.")
    return as_floats(time, "time"), ""


def _from_pandas(time: Any) -> tuple[Floats, str] | None:
    import pandas as pd

    index = pd.Index(time)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if index.inferred_type in ("timedelta", "timedelta64"):
        return pd.to_timedelta(index).total_seconds().to_numpy(dtype=float), "s"
    if index.inferred_type in ("date", "datetime", "datetime64"):
        dates = pd.to_datetime(index, utc=True)
        return in_natural_unit((dates - dates.min()).total_seconds().to_numpy(dtype=float))
    return None


def warn_of_holes(index: Any, source: str) -> None:
    """Warn where a pandas index of dates or durations is uneven, and is about to be ignored."""
    if getattr(getattr(index, "dtype", None), "kind", "") not in ("M", "m") or len(index) < 3:
        return
    steps = np.abs(np.diff(as_times(index)[0]))
    usual = np.median(steps)
    if not ((steps < _HOLE * usual) & (steps > usual / _HOLE)).all():
        warn_assumption(
            f"The times in {source} have holes or uneven steps, but the samples are taken as "
            f"evenly spaced. Pass time={source} to use them."
        )
