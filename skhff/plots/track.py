"""Displays of how a rhythm changes: its period and amplitude over time, and an actogram."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skhff._base import Floats
from skhff.plots import style
from skhff.units import SECONDS, unit_named

if TYPE_CHECKING:
    from skhff.results.hff import HFFResult
    from skhff.results.rhythm import Track

_MOST_POINTS = 2000  # a track is smooth
_LEAST_RANGE = 0.1  # of the period, to either side: a steady one must look steady
_MOST_BINS = 144  # of a row: ten minutes of a day
_MOST_ROWS = 400
_DAILY = 20 / 24, 28 / 24  # days
_TOP = 0.98  # the quantile of the values that is drawn darkest


@dataclass(eq=False)
class TrackDisplay:
    """The period, on the left axis, and the amplitude, on the right, with their 95% bands.

    Parameters
    ----------
    track : Track
        As in `Rhythm.track`.
    unit, time_unit : str
        For the labels.
    start : float
        Added to the times.

    Attributes
    ----------
    ax_, amplitude_ax_, figure_
        Where `plot` drew.
    """

    track: Track
    unit: str = ""
    time_unit: str = ""
    start: float = 0.0

    @classmethod
    def from_result(
        cls,
        result: HFFResult,
        *,
        ax: Any = None,
        unit: str = "",
        time_unit: str | None = None,
        start: float = 0.0,
    ) -> Self:
        """Draw a result's first rhythm."""
        if result.rhythm is None:
            raise ValueError(
                'This result has no rhythm: its signal was not tested, or with method="paper". '
                "Run hff_test on it with defaults."
            )
        return cls(result.rhythm.track, unit, style.unit_of(result, time_unit), start).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax, track = style.axes_or_new(ax), self.track
        self.ax_, self.amplitude_ax_, self.figure_ = ax, ax.twinx(), ax.figure
        kept = np.unique(np.linspace(0, track.time.size - 1, _MOST_POINTS).astype(int))
        for axes, name, colour, dashes, label in (
            (ax, "period", style.BLUE, "-", style.time_label(self.time_unit, "period")),
            (
                self.amplitude_ax_,
                "amplitude",
                style.VERMILION,
                "--",
                style.with_unit("amplitude", self.unit),
            ),
        ):
            value, low, high = (getattr(track, name + end)[kept] for end in ("", "_low", "_high"))
            time = self.start + track.time[kept]
            axes.plot(time, value, dashes, color=colour, lw=1.5, label=name)
            axes.fill_between(time, low, high, color=colour, alpha=0.18, lw=0)
            axes.set_ylabel(label, color=colour)
        shortest, longest = np.nanmin(track.period), np.nanmax(track.period)
        ax.set_ylim((1 - _LEAST_RANGE) * shortest, (1 + _LEAST_RANGE) * longest)
        self.amplitude_ax_.set_ylim(0, 1.1 * track.amplitude_high.max() or None)
        ax.set(xlabel=style.time_label(self.time_unit), xlim=self.start + track.time[[0, -1]])
        style.legend_above(ax, [*ax.lines, *self.amplitude_ax_.lines])
        return self


def day_length(result: HFFResult, time_unit: str) -> float | None:
    """In the result's time, if its rhythm is about daily."""
    if (unit := unit_named(time_unit)) not in SECONDS:
        return None
    day = SECONDS["day"] / SECONDS[unit]
    return day if _DAILY[0] <= result.period / day <= _DAILY[1] else None


@dataclass(eq=False)
class ActogramDisplay:
    """A row a day, each followed by the next, so that a drift or a shift of phase shows as a slant.

    Parameters
    ----------
    values : ndarray of shape (n_rows, n_bins)
        The mean in each part of each day; NaN where there is no sample.
    length : float
        Of a row's day.
    peaks : ndarray
        The times of the rhythm's peaks, from the start of the first row.
    unit, time_unit : str
        For the labels.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    values: Floats
    length: float
    peaks: Floats
    unit: str = ""
    time_unit: str = ""

    @classmethod
    def from_result(
        cls,
        result: HFFResult,
        *,
        ax: Any = None,
        length: float | None = None,
        unit: str = "",
        time_unit: str | None = None,
        alpha: float = 0.05,
    ) -> Self:
        """Draw a result from its first sample on, with the peaks of a significant rhythm.

        A row's `length` is a day if the rhythm is about daily in a known unit, and else its period.
        """
        time_unit, used = style.unit_of(result, time_unit), ~np.isnan(result.signal)
        length = (day_length(result, time_unit) or result.period) if length is None else length
        first = result.times[used].min()
        days = (result.times[used] - first) / length if length > 0 else np.full(1, np.inf)
        if not days.max() < _MOST_ROWS:
            raise ValueError(
                f"An actogram needs a length above 0 that gives at most {_MOST_ROWS} rows; got "
                f"{length:.4g}. Set length, in the unit of the time."
            )
        rows, bins = (
            int(days.max() + 1e-9) + 1,
            int(np.clip(result.fs * length + 1e-6, 2, _MOST_BINS)),
        )
        place = (days * bins + 1e-6).astype(int).clip(max=rows * bins - 1)
        sums, counts = (np.bincount(place, w, rows * bins) for w in (result.signal[used], None))
        values = (sums / np.where(counts, counts, np.nan)).reshape(rows, bins)
        found = result.rhythm if result.pvalue <= alpha else None
        peaks = found.peak_times - first if found else np.empty(0)
        return cls(values, length, peaks, unit, time_unit).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        from matplotlib.ticker import MaxNLocator

        ax, (rows, bins) = style.axes_or_new(ax), self.values.shape
        self.ax_, self.figure_ = ax, ax.figure
        double = np.hstack([self.values, np.vstack([self.values[1:], np.full(bins, np.nan)])])
        low, high = np.nanquantile(self.values, [1 - _TOP, _TOP])
        look = {"cmap": "Greys", "aspect": "auto", "interpolation": "nearest"}
        extent = 0, 2 * self.length, rows + 0.5, 0.5
        image = ax.imshow(double, extent=extent, vmin=low, vmax=high, **look)
        day, time = np.divmod(self.peaks, self.length)
        marks = np.append(time, time + self.length), np.append(day + 1, day)
        ax.plot(*marks, "o", color=style.ORANGE, mec="black", mew=0.4, ms=4, label="peak")
        ax.set(xlim=extent[:2], ylim=extent[2:], xticks=np.linspace(0, 2 * self.length, 5))
        ax.set(xlabel=style.time_label(self.time_unit, "time"), ylabel="day or cycle")
        ax.xaxis.set_major_formatter("{x:.4g}")
        ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        ax.figure.colorbar(image, ax=ax, label=style.literal(self.unit), pad=0.02)
        return self
