"""Displays along time: the signal, and its time-frequency map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from skhff._base import Floats
from skhff.inference.results import Burst, BurstResult, HFFResult
from skhff.noise.spectrum import fit_background, power_of, transform
from skhff.plots import style
from skhff.signal.gaps import fill_gaps
from skhff.statistic.bursts.scan import frame_starts, short_time_spectra, sine_window


@dataclass(eq=False)
class SignalDisplay:
    """A signal with its trend, and its bursts shaded.

    Parameters
    ----------
    time, signal, trend : ndarray of shape (n_times,)
        The curves.
    intervals : list of (start, stop)
        The stretches to shade.
    name, unit, time_unit : str
        For the labels.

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
    ) -> Self:
        """Draw a result; `start` is the time of its first sample."""
        time = start + np.arange(result.signal.size) / result.fs
        intervals = [(start + b.start, start + b.stop) for b in getattr(result, "bursts", ())]
        time_unit = style.default_unit(time_unit, result.fs)
        return cls(time, result.signal, result.trend, intervals, name, unit, time_unit).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax = style.axes_or_new(ax)
        ax.plot(*style.thin(self.time, self.signal), color=style.BLUE, lw=0.7, label="signal")
        ax.plot(*style.thin(self.time, self.trend), color="black", lw=1.3, label="trend")
        for index, (start, stop) in enumerate(self.intervals):
            label = None if index else "burst"
            ax.axvspan(start, stop, color=style.ORANGE, alpha=0.3, lw=0, label=label)
        ax.set(
            xlabel=style.time_label(self.time_unit), ylabel=style.with_unit(self.name, self.unit)
        )
        ax.margins(x=0)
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
        n, bursts = result.signal.size, getattr(result, "bursts", ())
        residual = result.signal - result.trend
        fill_gaps(residual, np.isnan(residual))
        residual /= np.abs(residual).max() or 1.0
        if window is None:
            window = n // 8
            if bursts:
                main = max(bursts, key=lambda b: b.amplitude**2 * (b.stop - b.start))
                window = int(result.fs * max(0.5 * (main.stop - main.start), 6 * main.period))
                window = min(window, max(n // 8, int(6 * main.period * result.fs)))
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
        frequencies = (np.append(rows, bins.size) - 0.5) / (2 * window) * result.fs
        unit = style.default_unit(time_unit, result.fs)
        return cls(start + times / result.fs, frequencies, ratio.T, bursts, unit).plot(ax)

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
