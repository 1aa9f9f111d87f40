"""When the samples of a screen were taken, and the scale on which its values are compared."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skhff._base import Floats, Ints
from skhff.design.labels import as_labels
from skhff.design.screening.fits import Fits, backgrounds, fit_rows
from skhff.signal.checks import check_choice, check_number
from skhff.signal.time import as_times
from skhff.units import in_unit

FEWEST_SAMPLES = 6
TRANSFORMS = ("auto", "log", "none")
_WHOLE = 0.8  # of a cycle, counted with the last step; times that span less cannot show one
_REPEATS = 1.5  # cycles; in fewer, a drift and a rhythm cannot be told apart
_ONE_PHASE = 0.02  # the spread of the phases across their narrowest way, of 0.5 if they are even
_MOST_SAMPLES = 1000  # the backgrounds take the square of this in memory
_COUNTING_ROWS = 50  # fewer cannot tell a sample's depth from a rhythm that they share
_SPREAD, _SLOPE = 10.0, 0.4  # levels differ so many times, and noise grows as this power of them


class TooShortError(ValueError):
    """The samples cannot show the period."""


@dataclass(frozen=True, eq=False)
class Design:
    """`series` numbers the group of each sample. Each group has its own mean and its own drift."""

    time: Floats
    period: float
    series: Ints
    groups: tuple[Any, ...]
    drift: bool
    time_unit: str = ""

    def of_group(self, index: int) -> "Design":
        time = self.time[self.series == index]
        return Design(time, self.period, np.zeros(time.size, int), (), self.drift)

    @property
    def wave(self) -> Floats:
        angle = 2 * np.pi * self.time / self.period
        return np.column_stack([np.cos(angle), np.sin(angle)])

    def fit(self, X: Floats) -> Fits:
        """For the sinusoid; with several groups, for how its weights differ from the first's."""
        members = np.eye(self.series.max() + 1)[self.series]
        covariances = backgrounds(self.time, self.period, self.series, self.drift)
        if members.shape[1] == 1:
            return fit_rows(X, covariances, members, self.wave)
        own = np.hstack([self.wave * member[:, None] for member in members.T[1:]])
        return fit_rows(X, covariances, np.hstack([members, self.wave]), own)


def make_design(size: int, time: Any, period: Any, groups: Any, drift: Any) -> Design:
    times, unit = as_times(np.arange(size) if time is None else time)
    if times.shape != (size,) or not np.isfinite(times).all():
        raise ValueError(
            f"time must give a finite time for each of the {size} columns of X, but has shape "
            f"{times.shape}. Repeat a time for replicates; if samples are in rows, transpose X."
        )
    if size > _MOST_SAMPLES:
        raise ValueError(
            f"X has {size:,} samples a row; a screen takes {_MOST_SAMPLES:,}. If samples are in "
            "rows, transpose X. Long records are for HFFeatureTest."
        )
    length = check_number(in_unit(period, unit), "period")
    names, series = (
        ((), np.zeros(size, int)) if groups is None else as_labels(groups, size, "groups", "column")
    )
    if groups is not None and len(names) < 2:
        raise ValueError(f"groups has only {names[0]!r}. Give two groups or more, or none.")
    spans = [_cycles(times[series == k], length, name) for k, name in enumerate(names or [None])]
    if not isinstance(drift, bool | np.bool_):
        drift = check_choice(drift, "drift", ("auto",)) and min(spans) >= _REPEATS
    return Design(times, length, series, names, bool(drift), unit)


def _cycles(time: Floats, period: float, group: Any) -> float:
    whose = "The samples" if group is None else f"The samples of {group!r}"
    if time.size < FEWEST_SAMPLES:
        raise TooShortError(f"{whose} number {time.size}, and a screen needs {FEWEST_SAMPLES}.")
    steps = np.diff(np.unique(time))
    cycles = float(steps.sum() + np.median(steps)) / period if steps.size else 0.0
    if cycles < _WHOLE:
        raise TooShortError(
            f"{whose} span {cycles:.2g} of a period of {period:g}, and must span a whole one. "
            "Check that the period is in the unit of the times."
        )
    angle = 2 * np.pi * time / period
    if np.linalg.eigvalsh(np.cov(np.cos(angle), np.sin(angle), ddof=0))[0] < _ONE_PHASE:
        raise TooShortError(
            f"{whose} fall on only one or two phases of a period of {period:g}, which cannot show "
            "its amplitude. Check the period's unit, or sample at other times."
        )
    return cycles


@dataclass(frozen=True, eq=False)
class Scale:
    """Logs are taken after adding `offset`, and dividing by each sample's depth if it has one."""

    offset: float | None = None
    depths: Floats | float = 1.0
    note: str = ""

    def of(self, X: Floats) -> Floats:
        if self.offset is None:
            return X
        if (X < 0).any() or (not self.offset and (X == 0).any()):
            raise ValueError('X has values that have no log. Mend them, or set transform="none".')
        return np.log2(X / self.depths + self.offset)


def choose_scale(X: Floats, transform: str) -> Scale:
    """Counts and raw intensities are far from Gaussian, so they are logged, and it is said."""
    values = X[~np.isnan(X)]
    if check_choice(transform, "transform", TRANSFORMS) == "none" or not values.any():
        return Scale()
    auto = transform == "auto"
    depths: Floats | float = 1.0
    if values.min() >= 0 and (values == np.rint(values)).all():
        offset, depths, why = 1.0, _depths(X), "The values are counts, so they"
    elif auto and (values.min() < 0 or not _noise_follows_level(X)):
        return Scale()
    else:
        offset = float(np.quantile(np.abs(values[values != 0]), 0.05)) * bool((values == 0).any())
        why = "The noise grows with the level, so the values" if auto else "The values"
    note = (
        f"{why} were tested as log2(value{f' + {offset:.3g}' * bool(offset)})"
        + ", after scaling each sample by its depth (median of ratios)" * (np.ndim(depths) > 0)
        + ". Amplitudes are on that scale."
        + ' For other values, set the transform option to "none".' * auto
    )
    return Scale(offset, depths, note)


def _depths(X: Floats) -> Floats | float:
    """After Anders and Huber (2010), from the rows that are counted in every sample."""
    logs = np.log(X[(X > 0).all(axis=1)])
    if len(logs) < _COUNTING_ROWS:
        return 1.0
    return np.exp(np.median(logs - logs.mean(axis=1, keepdims=True), axis=0))


def _noise_follows_level(X: Floats) -> bool:
    X = X[(X > 0).sum(axis=1) >= FEWEST_SAMPLES]
    mean, spread = np.nanmean(X, axis=1), np.nanstd(X, axis=1)
    mean, spread = np.log(mean[spread > 0]), np.log(spread[spread > 0])
    if mean.size < _COUNTING_ROWS or np.ptp(np.quantile(mean, [0.05, 0.95])) < np.log(_SPREAD):
        return False
    return bool(np.polyfit(mean, spread, 1)[0] > _SLOPE)
