"""Displays of the spectral test: the spectrum, and the null cloud."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skhff._base import Floats
from skhff.paper.features import HFFeatures
from skhff.plots import style

if TYPE_CHECKING:
    from skhff.results.hff import HFFResult, Thresholds

_MOST_POINTS = 20_000


def _reciprocal(values: Any) -> Floats:
    return 1 / np.maximum(np.asarray(values, dtype=float), 1e-300)


@dataclass(eq=False)
class SpectrumDisplay:
    """The smoothed amplitude spectrum and its background, with a, b, G and D as in the paper.

    A second axis gives the period.

    Parameters
    ----------
    spectrum, background : ndarray
        Amplitudes from bin `m` on.
    m : int
        The smoothing.
    bin_width : float
        The frequency of bin 1.
    features : HFFeatures
        The peak to mark.
    unit, time_unit : str
        For the labels.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    spectrum: Floats
    background: Floats
    m: int
    bin_width: float
    features: HFFeatures
    unit: str = ""
    time_unit: str = ""

    @classmethod
    def from_result(
        cls, result: HFFResult, *, ax: Any = None, unit: str = "", time_unit: str | None = None
    ) -> Self:
        """Draw a result."""
        width, time_unit = result.bin_width, style.unit_of(result, time_unit)
        curves = result.spectrum, result.background
        return cls(*curves, result.m, width, result.features, unit, time_unit).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax = style.axes_or_new(ax)
        self.ax_, self.figure_ = ax, ax.figure
        ax.set_xlabel(style.frequency_label(self.time_unit))
        ax.set_ylabel(style.with_unit("amplitude", self.unit or "signal units"))
        if self.spectrum.size < 2:
            style.say(ax, "not tested")
            return self
        frequency = (self.m + np.arange(1, self.spectrum.size)) * self.bin_width
        spectrum = style.thin(frequency, self.spectrum[1:], log=True)
        ax.loglog(*spectrum, color=style.BLUE, lw=0.9, label=f"spectrum, m = {self.m}")
        background = style.thin(frequency, self.background[1:], log=True)
        ax.loglog(*background, color=style.GREY, ls="--", label="trend and noise")
        ax.margins(y=0.12)
        if frequency[-1] > 8 * frequency[0]:
            ax.tick_params(axis="x", which="minor", labelbottom=False)
        if self.features.D > 0:
            self._mark_peak(ax)
        periods = ax.secondary_xaxis("top", functions=(_reciprocal, _reciprocal))
        periods.set_xlabel(style.time_label(self.time_unit, "period"))
        periods.xaxis.set_major_formatter("{x:g}")
        periods.tick_params(which="minor", labeltop=False)
        ax.legend(loc="lower left", fontsize=8, framealpha=0.7)
        return self

    def _mark_peak(self, ax: Any) -> None:
        bins = np.array([self.features.crossing, self.features.peak, self.features.trough])
        (a, b, trough), (_, top, low) = bins * self.bin_width, self.spectrum[bins - self.m]
        ax.plot([a, b], [top, top], "o-", color=style.VERMILION, ms=4)
        ax.plot([trough, trough], [low, top], "_-", color=style.GREEN, lw=2)
        for text, point, offset, colour in [
            ("a", (a, top), (-8, -9), "black"),
            ("b", (b, top), (7, 3), "black"),
            ("G", (np.sqrt(a * b), top), (0, 8), style.VERMILION),
            ("D", (trough, low), (0, -9), style.GREEN),
        ]:
            where = {
                "xytext": offset,
                "textcoords": "offset points",
                "ha": "center",
                "va": "center",
            }
            ax.annotate(text, point, color=colour, weight="bold", **where)


@dataclass(eq=False)
class NullDisplay:
    """The null, the observation and the rejection region.

    The paper's test gets its cloud of G and D. The calibrated one gets the evidence that the null
    exceeds with each chance: much of that comes from a table, so it is a line, and not dots.

    Parameters
    ----------
    null_G, null_statistic : ndarray of shape (n_simulations,)
        The cloud, with G as a frequency.
    observed : tuple of float
        The signal's G and statistic.
    thresholds : Thresholds
        The rejection region, with G in bins.
    bin_width : float
        The frequency of bin 1.
    unit, time_unit : str
        For the labels.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    null_G: Floats
    null_statistic: Floats
    observed: tuple[float, float]
    thresholds: Thresholds
    bin_width: float
    unit: str = ""
    time_unit: str = ""

    @classmethod
    def from_result(
        cls,
        result: HFFResult,
        *,
        ax: Any = None,
        alpha: float = 0.05,
        unit: str = "",
        time_unit: str | None = None,
    ) -> Self:
        """Draw a result, with the rejection region at level `alpha`."""
        width, time_unit = result.bin_width, style.unit_of(result, time_unit)
        G = result.null_G
        size = min(G.size, result.n_simulations, _MOST_POINTS)
        cloud = G[:size] * width, result.null.statistic[:size]
        observed = result.G_frequency, result.statistic
        return cls(*cloud, observed, result.thresholds(alpha), width, unit, time_unit).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax = style.axes_or_new(ax)
        self.ax_, self.figure_ = ax, ax.figure
        limits, calibrated = self.thresholds, self.thresholds.G is None
        if calibrated:
            ax.set(xlabel="chance without a rhythm", ylabel="evidence")
        else:
            ax.set_xlabel(style.frequency_label(self.time_unit, "G"))
            ax.set_ylabel(style.with_unit("D", self.unit or "signal units"))
        if self.null_G.size == 0:
            style.say(ax, "not tested")
            return self
        at = self._draw_tail(ax) if calibrated else self._draw_cloud(ax)
        ax.plot(at, self.observed[1], "D", color=style.VERMILION, ms=7, label="signal")
        ax.margins(y=0.1)
        (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
        if limits.G is None or limits.D is None:
            x, y = np.array([left]), np.array([limits.statistic], dtype=float)
        else:
            x, y = limits.G * self.bin_width, limits.D
        if x.size and np.isfinite(y).all():
            label = f"{'p' if calibrated else 'proxy'} ≤ {limits.alpha:g}"
            look = {"step": "post", "color": style.ORANGE, "alpha": 0.25, "lw": 0, "label": label}
            ax.fill_between(np.append(x, right), np.append(y, y[-1]), max(top, y.max()), **look)
        ax.set(xlim=(left, right), ylim=(bottom, top))
        style.legend_above(ax)
        return self

    def _draw_cloud(self, ax: Any) -> float:
        dots = {"color": style.GREY, "ms": 2, "alpha": 0.5, "rasterized": True}
        ax.plot(self.null_G, self.null_statistic, ".", label="null", **dots)
        return self.observed[0]

    def _draw_tail(self, ax: Any) -> float:
        evidence = np.sort(self.null_statistic)[::-1]
        chances = np.arange(1, evidence.size + 2) / (evidence.size + 1)
        ax.semilogx(chances[:-1], evidence, color=style.GREY, label="null")
        ax.invert_xaxis()
        return float(chances[np.count_nonzero(evidence >= self.observed[1])])
