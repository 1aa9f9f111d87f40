"""Whether the phases of a group's signals all step at one time, as after a change of medium."""

import numpy as np

from skhff._base import Floats
from skhff.results.hff import HFFResult

_FEWEST_SIGNALS, _MOST_SIGNALS = 3, 24
_CYCLES = 3.5, 40  # a step needs a cycle and more on either side, and hardly moves a longer mean
_LEAST_STEP, _SURE = 0.3, 4.0  # radians, which are an hour in a day; and standard errors
_SHARPER = 0.5  # of what a smooth change of period leaves of the mean phase


def common_step(results: list[HFFResult]) -> float | None:
    """When it happens, if the results' rhythms have one."""
    if len(results := results[:_MOST_SIGNALS]) < _FEWEST_SIGNALS:
        return None
    period = float(np.median([result.period for result in results]))
    start = max(np.nanmin(result.times) for result in results)
    cycles = (min(np.nanmax(result.times) for result in results) - start) / period
    if not _CYCLES[0] < cycles < _CYCLES[1]:
        return None
    at = np.arange(0.5, cycles - 0.5, 0.25)
    phases = np.array([_phases(result, start + at * period) for result in results])
    mean, places = phases.mean(axis=0), at[3:-3]
    fits = [_fit(np.c_[at**0, at, np.clip(at - place, -0.5, 0.5)], phases) for place in places]
    best = int(np.argmin([left for left, _ in fits]))
    (left, steps), bends = fits[best], [np.c_[at**0, at, np.abs(at - place)] for place in places]
    smooth = min(_fit(columns, mean[None])[0] for columns in [np.vander(at, 3), *bends])
    size = abs(steps.mean())
    clear = size > max(_LEAST_STEP, _SURE * steps.std(ddof=1) / steps.size**0.5)
    return float(start + places[best] * period) if clear and left < _SHARPER * smooth else None


def _phases(result: HFFResult, times: Floats) -> Floats:
    """In a window of one cycle around each of the times, against the result's own period."""
    left = result.signal - result.trend
    time, left = result.times[np.isfinite(left)], left[np.isfinite(left)]
    order = np.argsort(time)
    sums = np.append(
        0, (left * np.exp(-2j * np.pi * (time - times[0]) / result.period))[order].cumsum()
    )
    first, last = np.searchsorted(
        time[order], [times - result.period / 2, times + result.period / 2]
    )
    return np.unwrap(np.angle(sums[last] - sums[first]))


def _fit(columns: Floats, phases: Floats) -> tuple[float, Floats]:
    """The squares that they leave of the mean, and each signal's weight of the last."""
    weights = np.linalg.lstsq(columns, phases.T)[0]
    return float(((phases.T - columns @ weights).mean(axis=1) ** 2).sum()), weights[-1]
