"""The data folded at the period."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skhff._base import Floats
from skhff.plots import style

if TYPE_CHECKING:
    from skhff.results.hff import HFFResult

_MOST_POINTS = 5000
_HARMONICS = 12


@dataclass(eq=False)
class FoldDisplay:
    """The signal less its trend, with all cycles laid over one another, and the mean fitted cycle.

    Parameters
    ----------
    phase : ndarray
        The time of each sample within its cycle; cycles begin at the first sample, or at the
        troughs of a rhythm that changes.
    residual, oscillation : ndarray
        The signal less its trend, and the fitted waveform, at those samples.
    period : float
        NaN if nothing was tested.
    unit, time_unit : str
        For the labels.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    phase: Floats
    residual: Floats
    oscillation: Floats
    period: float
    unit: str = ""
    time_unit: str = ""

    @classmethod
    def from_result(
        cls, result: HFFResult, *, ax: Any = None, unit: str = "", time_unit: str | None = None
    ) -> Self:
        """Draw a result."""
        used = np.flatnonzero(~np.isnan(result.signal))
        time, rhythm = result.times[used] - result.times[used].min(), result.rhythm
        if rhythm and rhythm.steadiness < 1 and rhythm.has_track:  # by its own phase
            turns = rhythm.track_at(result.times[used]).phase / (2 * np.pi)
            there = ~np.isnan(turns)
            used, time = used[there], (turns[there] + 0.5) * result.period
        kept = np.arange(used.size) if used.size <= _MOST_POINTS else _scattered(used.size)
        wave = np.zeros(result.signal.size) if result.oscillation is None else result.oscillation
        curves = (result.signal - result.trend)[used[kept]], wave[used[kept]]
        phase = time[kept] % result.period if result.period > 0 else time[kept]
        return cls(phase, *curves, result.period, unit, style.unit_of(result, time_unit)).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax = style.axes_or_new(ax)
        self.ax_, self.figure_ = ax, ax.figure
        ax.set_xlabel(style.time_label(self.time_unit, "time in the cycle"))
        ax.set_ylabel(style.with_unit("less the trend", self.unit))
        if not self.period > 0:
            style.say(ax, "not tested")
            return self
        size = float(np.clip(60 / self.phase.size**0.5, 1.5, 6))
        ax.plot(self.phase, self.residual, ".", color=style.BLUE, ms=size, alpha=0.7)
        if self.oscillation.any():
            ax.plot(*self._mean_cycle(), color=style.VERMILION, lw=1.8)
        ax.set_xlim(-0.02 * self.period, 1.02 * self.period)
        return self

    def _mean_cycle(self) -> tuple[Floats, Floats]:
        distinct = np.unique((self.phase / self.period * 4 * _HARMONICS).round()).size
        orders = np.arange(1, max(1, min(_HARMONICS, (distinct - 1) // 3)) + 1)

        def harmonics(phase: Floats) -> Floats:
            angle = 2 * np.pi * np.outer(phase / self.period, orders)
            return np.hstack([np.cos(angle), np.sin(angle)])

        grid = np.linspace(0, self.period, 200)
        weights = np.linalg.lstsq(harmonics(self.phase), self.oscillation, rcond=0.05)[0]
        return grid, harmonics(grid) @ weights


def _scattered(size: int) -> np.ndarray:
    """Some of the samples; evenly spaced ones could all fall on one phase."""
    return np.sort(np.random.default_rng(0).choice(size, _MOST_POINTS, replace=False))
