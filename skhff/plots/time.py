"""Displays along time: the signal, and its time-frequency map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skhff._base import Array, Floats
from skhff.noise.short_time import frame_starts, short_time_spectra, sine_window
from skhff.noise.spectrum import fit_background, power_of, transform
from skhff.plots import style
from skhff.plots.zoom import draw_zoom, zoom_range
from skhff.signal.gaps import fill_gaps, unpadded
from skhff.signal.grid import on_grid
from skhff.signal.record import Record

if TYPE_CHECKING:
    from skhff.results.base import Result
    from skhff.results.bursts import Burst, BurstResult
    from skhff.results.hff import HFFResult

_FEW = 60  # samples, up to which each gets a marker
_LONG_GAP = 6  # mean steps; at random times, one step in 400 is longer


def _in_time(result: Result) -> Array:
    """The places of the samples in order of time, less any that only pad the record."""
    used = np.flatnonzero(np.isfinite(result.times if result.even else result.signal))
    used = used[np.argsort(result.times[used], kind="stable")]
    return used[unpadded(result.signal[used])]


@dataclass(eq=False)
class SignalDisplay:
    """A signal with its trend, and its fitted rhythm on top of that.

    Bursts are shaded, and so is where a rhythm is present, unless that is throughout.

    Parameters
    ----------
    time, signal, trend : ndarray of shape (n_times,)
        The curves.
    intervals : list of (start, stop)
        The stretches to shade.
    name, unit, time_unit : str
        For the labels.
    oscillation : ndarray of shape (n_times,), optional
        The fitted rhythm.
    even : bool
        False draws the samples as points, and no line across a gap.
    zoom : (start, stop), optional
        A stretch to show in an inset, without its trend. A long record gets one at its burst.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    time: Floats
    signal: Floats
    trend: Floats
    intervals: Sequence[tuple[float, float]] = ()
    name: str = "signal"
    unit: str = ""
    time_unit: str = ""
    oscillation: Floats | None = None
    even: bool = True
    zoom: tuple[float, float] | None = None

    @classmethod
    def from_result(
        cls,
        result: HFFResult | BurstResult,
        *,
        ax: Any = None,
        name: str = "signal",
        unit: str = "",
        time_unit: str | None = None,
        start: float = 0.0,
        alpha: float = 0.05,
    ) -> Self:
        """Draw a result, with its rhythm if that is significant; `start` is added to its times."""
        order = _in_time(result)
        intervals = [(start + b.start, start + b.stop) for b in getattr(result, "bursts", ())]
        resolved = result.even or getattr(result, "period", 0) * result.fs >= 2  # else fold it
        shown = getattr(result, "rhythm", None) and result.pvalue <= alpha and resolved
        wave = result.oscillation[order] if shown and result.oscillation is not None else None
        rhythm: Any = getattr(result, "rhythm", None)
        if shown and rhythm.has_track and not rhythm.throughout:
            intervals = (start + rhythm.stretches).tolist()
        curves = start + result.times[order], result.signal[order], result.trend[order]
        labels = name, unit, style.unit_of(result, time_unit)
        period = getattr(result, "period", 0.0)
        if bursts := getattr(result, "bursts", ()):
            period = max(bursts, key=lambda burst: burst.amplitude).period
        zoom = None
        if result.is_significant(alpha) and result.even and period > 0:
            zoom = zoom_range(curves[0], curves[1] - curves[2], period)
        return cls(*curves, intervals, *labels, wave, result.even, zoom).plot(ax)

    def _line(self, values: Floats) -> tuple[Array, Array]:
        if self.even or self.time.size < 3:
            return style.thin(self.time, values)
        steps = np.diff(self.time)
        gaps = 1 + np.flatnonzero(steps > _LONG_GAP * steps.mean())
        return style.thin(
            np.insert(self.time, gaps, self.time[gaps]), np.insert(values, gaps, np.nan)
        )

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax = style.axes_or_new(ax)
        few = self.time.size <= _FEW
        look = {
            "lw": 0.7 * self.even,
            "marker": "." if few or not self.even else "",
            "ms": 3 + 2 * few,
        }
        ax.plot(*self._line(self.signal), color=style.BLUE, label="signal", **look)
        ax.plot(*self._line(self.trend), color="black", lw=1.3, label="trend", zorder=3)
        if self.oscillation is not None:
            fitted = self._line(self.trend + self.oscillation)
            ax.plot(*fitted, color=style.VERMILION, lw=1.1, alpha=0.85, label="rhythm")
        for index, (start, stop) in enumerate(self.intervals):
            label = None if index else "burst" if self.oscillation is None else "present"
            ax.axvspan(start, stop, color=style.ORANGE, alpha=0.3, lw=0, label=label)
        ax.set(
            xlabel=style.time_label(self.time_unit), ylabel=style.with_unit(self.name, self.unit)
        )
        ax.margins(x=0 if self.even else 0.01)
        if self.zoom:
            draw_zoom(ax, self.time, self.signal - self.trend, self.oscillation, self.zoom)
        style.legend_above(ax)
        self.ax_, self.figure_ = ax, ax.figure
        return self


@dataclass(eq=False)
class TimeFrequencyDisplay:
    """Short-time power over the noise's background, with the bursts marked.

    Parameters
    ----------
    time_edges, frequency_edges : ndarray
        The edges of the cells.
    ratio : ndarray of shape (n_frequencies, n_frames)
        Power over background. A cell of a long record shows the highest of those that it covers.
    bursts : list of Burst
        To mark, with times counted from the first edge.
    time_unit : str
        For the labels.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    time_edges: Floats
    frequency_edges: Floats
    ratio: Floats
    bursts: Sequence[Burst] = ()
    time_unit: str = ""

    @classmethod
    def from_result(
        cls,
        result: HFFResult | BurstResult,
        *,
        ax: Any = None,
        window: int | None = None,
        time_unit: str | None = None,
        start: float = 0.0,
    ) -> Self:
        """Draw a result, in windows of `window` samples: by default, to suit its main burst."""
        order = _in_time(result)
        moments, residual = result.times[order], (result.signal - result.trend)[order]
        whole = result.even and round(result.fs / result.bin_width) == moments.size
        grid = on_grid(Record(residual, result.fs, None if whole else moments))
        residual, fs, n = grid.y, grid.fs, grid.y.size
        bursts = [
            replace(b, start=b.start - moments[0], stop=b.stop - moments[0])
            for b in getattr(result, "bursts", ())
        ]
        fill_gaps(residual, np.isnan(residual))
        residual /= np.abs(residual).max() or 1.0
        if window is None:
            window = n // 8
            if bursts:
                main = max(bursts, key=lambda b: b.amplitude**2 * (b.stop - b.start))
                window = int(fs * max(0.5 * (main.stop - main.start), 6 * main.period))
                window = min(window, max(n // 8, int(6 * main.period * fs)))
        window = max(4, min(max(window, 16), n) // 2 * 2)
        padded = np.pad(residual, (0, max(0, window - n)))
        starts = frame_starts(padded.size, window, 8 if n < 100_000 else 2)
        power = power_of(short_time_spectra(padded, starts, sine_window(window), 2))
        background = fit_background(power_of(transform(padded)))
        bins = np.arange(power.shape[1]) / (2 * window)
        ratio = power / np.interp(bins, np.arange(background.size) / padded.size, background)
        rows = np.unique(np.geomspace(2, bins.size - 1, 300).astype(int))
        frames = np.unique(np.linspace(0, starts.size - 1, 600).astype(int))
        ratio = np.maximum.reduceat(np.maximum.reduceat(ratio, rows, axis=1), frames, axis=0)
        centres = starts[frames] + window / 2
        times = np.concatenate([[0], (centres[1:] + centres[:-1]) / 2, [padded.size - 1]])
        frequencies = (np.append(rows, bins.size) - 0.5) / (2 * window) * fs
        unit = style.unit_of(result, time_unit)
        return cls(start + moments[0] + times / fs, frequencies, ratio.T, bursts, unit).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        from matplotlib.colors import LogNorm

        ax = style.axes_or_new(ax)
        mesh = ax.pcolormesh(
            self.time_edges,
            self.frequency_edges,
            np.maximum(self.ratio, 1),
            norm=LogNorm(1, max(20, self.ratio.max())),
            cmap=style.COLOUR_MAP,
            rasterized=True,
        )
        for burst in self.bursts:
            left, right = self.time_edges[0] + burst.start, self.time_edges[0] + burst.stop
            low, high = burst.frequency / 1.3, burst.frequency * 1.3
            ax.plot([left, right, right, left, left], [low, low, high, high, low], c="white", lw=1)
        ax.set(yscale="log", ylim=self.frequency_edges[[0, -1]], xlim=self.time_edges[[0, -1]])
        ax.set(
            xlabel=style.time_label(self.time_unit), ylabel=style.frequency_label(self.time_unit)
        )
        ax.figure.colorbar(mesh, ax=ax, label="power / background", pad=0.01)
        self.ax_, self.figure_ = ax, ax.figure
        return self
