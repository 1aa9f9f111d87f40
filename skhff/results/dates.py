"""The times of a dated record, as dates and times of day."""

from datetime import datetime, timedelta
from typing import Any

from skhff.results.rhythm import Rhythm
from skhff.units import DAY, SECONDS


def date_at(origin: datetime, time: float, unit: str) -> datetime:
    return origin + timedelta(seconds=time * SECONDS[unit])


def written(moment: datetime, period: float) -> str:
    """As finely as matters in a rhythm of so many seconds."""
    if period >= 20 * DAY:
        return moment.date().isoformat()
    finest = "minutes" if period >= 3600 else "seconds" if period >= 60 else "milliseconds"
    return moment.replace(tzinfo=None).isoformat(" ", finest)


def shown_date(origin: datetime, time: float, period: float, unit: str) -> str:
    return written(date_at(origin, time, unit), period * SECONDS[unit])


def dated(origin: datetime, rhythm: Rhythm, unit: str) -> str:
    """A sentence on when it peaks, and on when it is present if that is not throughout."""
    times = [0.0, rhythm.peak_time, *rhythm.confidence_interval("peak_time")]
    if times[3] - times[2] > rhythm.period:
        times[2:] = rhythm.peak_time - rhythm.period / 2, rhythm.peak_time + rhythm.period / 2
    zero, peak, low, high = (shown_date(origin, time, rhythm.period, unit) for time in times)
    text = f"Time counts from {zero}, so that peak was at {peak} (95% CI {low} to {high})"
    if rhythm.has_track and not rhythm.throughout:
        ends = (
            shown_date(origin, time, rhythm.period, unit) for time in (rhythm.start, rhythm.stop)
        )
        text += ", and the rhythm was present from {} to {}".format(*ends)
    return text + "."


def with_dates(frame: Any, origin: datetime | None, unit: str) -> Any:
    """A DataFrame with its rows numbered afresh, and the date of each time if there are dates."""
    frame = frame.reset_index(drop=True)
    return frame.assign(date=[date_at(origin, t, unit) for t in frame["time"]]) if origin else frame
