"""What an event does to each signal: its two sides are fitted apart, and carried to the event.

A fit of the whole record would take a step in phase for a change of period.
"""

from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np

from skhff._base import Floats, Ints
from skhff.design.groups.signals import SAME_RHYTHM, amplitude_at, period_of
from skhff.model.separation import with_steady
from skhff.model.steady import near
from skhff.procedures.fields import tolerate
from skhff.procedures.measuring import measure
from skhff.results.measures import ALPHA, Measures, unwrapped_peaks
from skhff.results.rhythm import Rhythm
from skhff.signal.alignment import aligned
from skhff.signal.checks import as_floats
from skhff.signal.gaps import bridged
from skhff.signal.record import Record, make_record
from skhff.units import in_unit

_FEWEST_CYCLES, _FEWEST_SAMPLES = 1.4, 12  # of a side; with fewer its period is its trend's
_SEEN = 3.0  # standard errors of amplitude, from which a side has a phase
_ALIKE = 1.25  # a ratio of periods; rhythms that differ more have no phase in common

Tester = Callable[[list[Record]], list[Any]]


def as_events(event: Any, index: Any, count: int, unit: str, origin: Any) -> Floats:
    """For each signal, when its event starts and when it stops. Dates count from `origin`."""
    import pandas as pd

    def time(value: Any) -> Any:
        if isinstance(value, np.datetime64 | date):
            if origin is None:
                raise ValueError("event is a date, and time has none. Give it in the unit of time.")
            moment = pd.Timestamp(value)
            value = (moment if moment.tzinfo else moment.tz_localize(origin.tzinfo)) - origin
        return in_unit(value, unit)

    stretch = isinstance(event, tuple) and len(event) == 2
    given = [aligned(end, index, "event") for end in (event if stretch else (event, event))]
    ends = [
        as_floats([time(x) for x in (end if np.ndim(end) else [end])], "event") for end in given
    ]
    if any(end.shape not in ((1,), (count,)) or not np.isfinite(end).all() for end in ends):
        raise ValueError(
            f"event must be a time, a time for each of the {count} signals, or a tuple (start, "
            "stop). A control takes the time of its sham treatment."
        )
    if (ends[1] < ends[0]).any():
        raise ValueError("event stops before it starts. Give (start, stop).")
    return np.column_stack([np.broadcast_to(end, count) for end in ends])


def measure_events(
    records: list[Record],
    events: Floats,
    group: Ints,
    whole: Measures,
    test: Tester,
    known: float | None,
) -> dict[str, Floats]:
    """The changes by name, and the `event_phase`: the share of its cycle that had passed."""
    sides = [
        [_side(record, *limits) for record, limits in zip(records, ranges, strict=True)]
        for ranges in (
            np.c_[np.full(len(events), -np.inf), events[:, 0]],
            np.c_[events[:, 1], np.full(len(events), np.inf)],
        )
    ]
    own = [_periods(side, group, test) for side in sides]
    others = np.concatenate([own[0], whole.periods, own[1]])
    last = known or next(iter(others[others > 0]), np.nan)
    found = []
    for side, first, second in zip(sides, own, own[::-1], strict=True):
        aims = np.array([first, second, whole.periods, np.full(first.size, last)])
        aims = aims[(aims > 0).argmax(axis=0), np.arange(first.size)][group]
        found.append(
            [_at_event(*each, known) for each in zip(side, aims, events[:, 0], strict=True)]
        )
    (period, amplitude, phase), (later, taller, next_phase) = np.transpose(found, (0, 2, 1))
    alike = np.abs(np.log(later / period)) < np.log(_ALIKE)
    for k in np.unique(group):  # the few that keep their period are no sample of their group
        timed = (group == k) & np.isfinite(later - period)
        alike[timed] &= 2 * alike[timed].sum() >= timed.sum()
    shift = np.where(alike, (phase - next_phase) * period, np.nan)
    if alike.any():
        shift[alike] = unwrapped_peaks(shift[alike], period[alike], 0.0)
        shift[alike] -= period[alike] * np.rint(np.mean(shift[alike] / period[alike]))
    changes = {
        "phase_shift": shift,
        "period_change": later - period,
        "amplitude_change": taller - amplitude,
    }
    return changes | {"event_phase": phase % 1, "period_before": period, "period_after": later}


def _side(record: Record, start: float, stop: float) -> Record | None:
    assert record.time is not None
    y, kept = record.as_given(record.y), (record.time >= start) & (record.time < stop)
    if kept.sum() < _FEWEST_SAMPLES:
        return None
    error = None if record.error is None else record.as_given(record.error)[kept]
    side = tolerate(make_record, y[kept], "y", missing="raise", time=record.time[kept], error=error)
    return side if isinstance(side, Record) else None


def _periods(side: list[Record | None], group: Ints, test: Tester) -> Floats:
    """Of each group on this side; NaN where its tests show none."""
    usable = [k for k, record in enumerate(side) if record]
    periods, rhythmic = np.full(len(side), np.nan), np.zeros(len(side), bool)
    for k, result in zip(usable, test([r for r in side if r]) if usable else [], strict=True):
        if not isinstance(result, ValueError):
            periods[k], rhythmic[k] = result.period, result.pvalue <= ALPHA
    return np.array(
        [period_of(periods[group == k], rhythmic[group == k]) for k in range(group.max() + 1)]
    )


def _at_event(side: Record | None, aim: float, event: float, known: float | None) -> list[float]:
    """Its period, amplitude and phase there. Without a clear rhythm it has only an amplitude."""
    if side is None or not side.duration >= _FEWEST_CYCLES * aim:
        return [np.nan] * 3
    rhythm = _steady(side, aim, known)
    if rhythm is None or rhythm.amplitude < _SEEN * rhythm.standard_errors[1]:
        return [np.nan, amplitude_at(side, aim), np.nan]
    return [
        rhythm.period,
        rhythm.track_at(event).amplitude[0],
        (event - rhythm.peak_time) / rhythm.period,
    ]


def _steady(side: Record, aim: float, known: float | None) -> Rhythm | None:
    if (flat := near(side, aim, 1.0 if known else SAME_RHYTHM)) is None:
        return None
    found = with_steady(flat, flat.record.duration / aim)
    trend = bridged(flat.record.y) - found.oscillation * flat.scale
    return measure(found, [flat.record], trend[None], known)[0]
