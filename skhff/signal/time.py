"""Turn the user's times, whether numbers, dates or durations, into numbers."""

from datetime import datetime, timezone
from typing import Any

import numpy as np

from skhff._base import Array, Floats
from skhff.signal.checks import as_floats, warn_assumption
from skhff.units import DAY, unit_named

_HOLE = 1.5  # usual steps; months and years differ in length by far less
_DAILY = 22 * 3600  # seconds; daily readings come early or late, and none come every 22 hours
_LONGEST_IN_NS = np.timedelta64(250 * 365, "D")
CLOCKS_CHANGED = (
    "The clocks changed during this record. Time is counted as it elapsed, and times of day are "
    "on the first clock. A routine that keeps to the local clock shifts there, which biases its "
    "period: test it on local times without a zone, or on each side apart."
)


def in_natural_unit(seconds: Floats) -> tuple[Floats, str]:
    """Dates count in days if they are mostly about a day or more apart, and else in seconds."""
    steps = np.diff(np.sort(seconds[np.isfinite(seconds)]))
    daily = steps.any() and np.median(steps[steps > 0]) >= _DAILY
    return (seconds / DAY, "day") if daily else (seconds, "s")


def since_first(dates: Array) -> Floats:
    """Seconds from the earliest of NumPy's dates, over more centuries than nanoseconds span."""
    first, last = np.fmin.reduce(dates, None), np.fmax.reduce(dates, None)
    if last.astype("M8[D]") - first.astype("M8[D]") > _LONGEST_IN_NS:
        dates, first = dates.astype("M8[us]"), first.astype("M8[us]")
    return np.asarray((dates - first) / np.timedelta64(1, "s"))


def as_times(time: Any) -> tuple[Floats, str]:
    """The times as numbers, and their unit if it is known.

    Dates count from the earliest. Durations are in seconds, as the clock times of a file are.
    """
    if hasattr(time, "jd1"):  # astropy's Time, or its TimeDelta
        days = as_floats(time.jd1, "time") - np.nanmin(np.asarray(time.jd1)) * hasattr(time, "mjd")
        seconds = DAY * (days + as_floats(time.jd2, "time"))
        return (
            in_natural_unit(seconds - np.nanmin(seconds))
            if hasattr(time, "mjd")
            else (seconds, "s")
        )
    if hasattr(time, "to_value"):  # its Quantity
        return as_floats(time, "time"), unit_named(str(time.unit))
    kind = getattr(getattr(time, "dtype", None), "kind", "O")
    if kind not in "biuf":
        array = np.asarray(time)
        if array.dtype.kind in "Mm" or (array.dtype.kind == "O" and array.size):
            found = _from_pandas(array.ravel() if array.ndim > 1 or kind == "m" else time)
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
        return in_natural_unit(since_first(dates.tz_localize(None).to_numpy()))
    return None


def calendar_of(time: Any) -> tuple[datetime | None, tuple[str, ...]]:
    """The date that `as_times` counts from, if they are dates; and a note if the clocks change."""
    if time is None or hasattr(time, "to_value") or np.asarray(time).dtype.kind not in "MO":
        return None, ()
    import pandas as pd

    index = pd.Index(time if np.ndim(time) == 1 else np.asarray(time).ravel()).dropna()
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if index.inferred_type not in ("date", "datetime", "datetime64") or not len(index):
        return None, ()
    first = pd.Timestamp(index.min())
    zoned = (
        first.tzinfo is not None
        and len({moment.utcoffset() for moment in index[:: 1 + len(index) // 1000]}) > 1
    )
    return as_datetime(first), (CLOCKS_CHANGED,) * zoned


def as_datetime(moment: Any) -> datetime | None:
    """Of a pandas Timestamp, with its offset as a fixed one; None before the year 1."""
    if not 1 <= moment.year <= 9999:
        return None
    found: datetime = moment.to_pydatetime(warn=False)
    return found.replace(tzinfo=timezone(moment.utcoffset())) if found.tzinfo else found


def warn_if_ignored(index: Any, source: str, fs: float) -> None:
    """Warn of a pandas index of dates or durations, unless it is even and `fs` stands for it."""
    dtype = getattr(index, "dtype", None)
    if not (getattr(dtype, "kind", "") in ("M", "m") or hasattr(dtype, "freq")) or len(index) < 3:
        return
    steps = np.diff(as_times(index)[0])
    if (steps < 0).any():
        warn_assumption(
            f"The times in {source} are ignored, and are not in order. Pass time={source}."
        )
        return
    even = ((steps < _HOLE * np.median(steps)) & (steps > np.median(steps) / _HOLE)).all()
    if fs == 1 or not even:
        fault = "periods count in samples" if even else "their holes and uneven steps are too"
        warn_assumption(f"The times in {source} are ignored, so {fault}. Pass time={source}.")
