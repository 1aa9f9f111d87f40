"""One number a signal for each quantity, measured so that a lost rhythm counts."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.stats import binom

from skhff._base import Floats, Ints, Mask
from skhff.model.separation import with_sinusoid
from skhff.model.steady import near as near_period
from skhff.paper.wavelet import noise_level
from skhff.procedures.fields import tolerate
from skhff.results.hff import HFFResult
from skhff.results.measures import ALPHA, Measures
from skhff.results.rhythm import LEVELS
from skhff.signal.record import Record, make_record

_BY_CHANCE = 0.01  # a group has a rhythm if false alarms alone would give as many so seldom
_MEASURED = "period", "amplitude", "peak_time", "damping", "cycles"
_LOOKS = 1.0, 0.5  # shares of the record
SAME_RHYTHM = 1.5  # a ratio of periods; further from its group's, it is another rhythm
Closer = Callable[[list[Record], tuple[float, float]], list[Any]]  # tests within a range of periods


def measure_signals(
    records: Sequence[Record],
    results: Sequence[HFFResult],
    group: Ints,
    reference: int,
    known: float | None,
    closer: Closer | None = None,
) -> Measures:
    """A signal without its group's rhythm, or else the reference's, is measured at that period.

    A group without a rhythm gets a `closer` look, near the period that the others have shown. That
    range owes nothing to its own signals, so the look is a fair test, and a sharper one. A weak
    clock fades early, so another look is at the first half of each record.
    """
    rhythmic = np.array([result.pvalue <= ALPHA for result in results])
    own = np.array([result.period for result in results])
    periods = np.array(
        [period_of(own[group == k], rhythmic[group == k]) for k in range(group.max() + 1)]
    )
    others = np.append(periods[reference], periods)
    fallback = known or next(iter(others[others > 0]), np.nan)
    results, shown, seen = list(results), rhythmic.copy(), np.ones(own.size)
    for k in np.flatnonzero(np.isnan(periods)):
        if not closer or known or not fallback > 0:
            break
        members = {i: records[i] for i in np.flatnonzero(group == k).tolist()}
        periods[k], share, found = _best_look(members, closer, fallback)
        for index, result in found.items():
            results[index], own[index], seen[index] = result, result.period, share
            shown[index] = result.pvalue <= ALPHA
    aims = np.where(periods > 0, periods, fallback)[group]
    near = shown & (np.abs(np.log(own / aims)) < np.log(SAME_RHYTHM))
    columns = np.full((5, len(results)), np.nan)
    for index, (record, result) in enumerate(zip(records, results, strict=True)):
        if near[index]:
            columns[:, index] = [getattr(result.rhythm, name) for name in _MEASURED]
            columns[1, index] *= seen[index] ** 0.5  # as the root mean square over the whole record
        elif aims[index] > 0:
            columns[1, index] = amplitude_at(record, aims[index])
    columns[np.ix_([0, 2, 3, 4], np.isnan(periods[group]))] = np.nan
    period, amplitude, peak_time, damping, cycles = columns
    more = np.transpose(
        [_levels(*each) for each in zip(results, period > 0, amplitude, strict=True)]
    )
    levels = dict(zip(LEVELS, more, strict=True))
    return Measures(rhythmic, period, amplitude, peak_time, damping, cycles, periods, levels)


def _best_look(
    members: dict[int, Record], closer: Closer, period: float
) -> tuple[float, float, dict[int, HFFResult]]:
    """Of the looks that show a group's rhythm, the one that shows it in the most signals.

    That is its period, the share of each record that was seen, and each signal's result.
    """
    best: tuple[float, float, dict[int, HFFResult]] = np.nan, 1.0, {}
    most = 0
    for share in _LOOKS:
        cut = {i: tolerate(_start_of, record, share) for i, record in members.items()}
        parts = {i: part for i, part in cut.items() if isinstance(part, Record)}
        if len(parts) <= max(most, 1):
            continue
        again = closer(list(parts.values()), (period / SAME_RHYTHM, period * SAME_RHYTHM))
        found = {i: r for i, r in zip(parts, again, strict=True) if isinstance(r, HFFResult)}
        pvalues, named = np.reshape([(r.pvalue, r.period) for r in found.values()], (-1, 2)).T
        shown = pvalues <= ALPHA
        if len(found) > 1 and shown.sum() > most and (own := period_of(named, shown)) > 0:
            best, most = (own, share, found), int(shown.sum())
    return best


def _start_of(record: Record, share: float) -> Record:
    """With the samples after that share of its duration left out. Its gaps may then be too many."""
    if share == 1:
        return record
    y = record.as_given(np.where(record.clock < share, record.y, np.nan))
    error = None if record.error is None else record.as_given(record.error)
    return make_record(
        y, "X", missing="interpolate", fs=record.fs, time=record.time, unit=record.unit, error=error
    )


def _levels(result: HFFResult, rhythmic: bool, amplitude: float) -> tuple[float, float]:
    if rhythmic and result.rhythm:
        return result.rhythm.baseline, result.rhythm.relative_amplitude
    baseline = float(np.nanmean(result.signal))
    return baseline, amplitude / baseline if np.nanmin(result.trend) > 0 else np.nan


def period_of(periods: Floats, rhythmic: Mask) -> float:
    """The median of the most signals that agree, if they are more than chance would give."""
    logs = np.log(periods[rhythmic])
    agree = np.abs(logs[:, None] - logs) < np.log(SAME_RHYTHM)
    most = logs[agree[agree.sum(axis=1).argmax()]] if logs.size else logs
    sure = binom.sf(most.size - 1, periods.size, ALPHA) < _BY_CHANCE or most.size == periods.size
    return float(np.exp(np.median(most))) if sure and most.size else np.nan


def amplitude_at(record: Record, period: float) -> float:
    """Less what white noise adds to its square, as far as that leaves any."""
    if (flat := near_period(record, period)) is None:
        return 0.0 if np.nanstd(record.y) == 0 else np.nan
    y = record.y[record.present]
    squares = (
        with_sinusoid(flat, flat.sharp(flat.y), flat.span[0]).fit.envelope[0] * flat.scale
    ) ** 2
    return float(max(squares - 4 * noise_level(y) ** 2 / y.size, 0) ** 0.5)
