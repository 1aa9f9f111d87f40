"""Displays of a screen: its rhythmic rows in order of phase, and its plate."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skhff._base import Floats, Mask
from skhff.plots import style
from skhff.significance.correction import adjust_pvalues

if TYPE_CHECKING:
    from skhff.results.base import Result
    from skhff.results.hff import HFFResult

_MOST_NAMES = 40
_COLUMNS = 400
_PLATES = ((2, 3), (3, 4), (4, 6), (6, 8), (8, 12), (16, 24))


def _called(results: Sequence[Result], alpha: float) -> Mask:
    if any(getattr(result, "method", "") == "paper" for result in results):  # not p-values
        return np.array([result.is_significant() for result in results])
    return adjust_pvalues([result.pvalue for result in results]) <= alpha


@dataclass(eq=False)
class PhaseMapDisplay:
    """A heat map of the rhythmic signals less their trends, a row each, in order of phase.

    Parameters
    ----------
    values : ndarray of shape (n_rhythmic, n_columns)
        In units of each row's standard deviation; NaN where it has no sample near.
    times : tuple of float
        Of the first and the last column.
    names : list of str
        Of the rows.
    time_unit : str
        For the label.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    values: Floats
    times: tuple[float, float]
    names: Sequence[str]
    time_unit: str = ""

    @classmethod
    def from_results(
        cls,
        results: Sequence[HFFResult],
        *,
        ax: Any = None,
        names: Sequence[str] | None = None,
        alpha: float = 0.05,
        time_unit: str | None = None,
    ) -> Self:
        """Draw the results that are significant at a false discovery rate of `alpha`."""
        labels = style.names_for(results, names)
        rows = [
            ((r.rhythm.peak_time - np.nanmin(r.times)) / r.period % 1, name, r)
            for r, name, called in zip(results, labels, _called(results, alpha), strict=True)
            if called and r.rhythm
        ]
        rows.sort(key=lambda row: row[0])
        shown = [result for *_, result in rows] or results[:1]
        first, last = min(np.nanmin(r.times) for r in shown), max(np.nanmax(r.times) for r in shown)
        grid = np.linspace(first, last, min(_COLUMNS, max(r.signal.size for r in shown)))
        values = np.array([_on_columns(r, grid) for *_, r in rows]).reshape(len(rows), grid.size)
        unit = style.unit_of(results[0], time_unit)
        return cls(values, (first, last), [name for _, name, _ in rows], unit).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax = style.axes_or_new(ax)
        self.ax_, self.figure_ = ax, ax.figure
        ax.set_xlabel(style.time_label(self.time_unit))
        if not (count := len(self.values)):
            style.say(ax, "no signal is significant")
            return self
        look = {"cmap": "PuOr_r", "vmin": -2, "vmax": 2, "aspect": "auto"}
        image = ax.imshow(self.values, extent=(*self.times, count - 0.5, -0.5), **look)
        if count <= _MOST_NAMES:
            ax.set_yticks(range(count), style.tick_names(self.names), size=7)
        ax.set_ylabel(f"{count:,} rhythmic signal(s), by phase")
        ax.figure.colorbar(image, ax=ax, label="less the trend (standard deviations)", pad=0.01)
        return self


def _on_columns(result: HFFResult, grid: Floats) -> Floats:
    used = ~np.isnan(result.signal)
    residual = (result.signal - result.trend)[used]
    column = np.searchsorted((grid[1:] + grid[:-1]) / 2, result.times[used])
    sums, counts = (np.bincount(column, w, grid.size) for w in (residual / residual.std(), None))
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def wells_of(names: Sequence[str]) -> list[tuple[int, int]] | None:
    """The row and column of each name such as B7 or "B07 (OD600)"; None unless all are wells."""
    matches = [re.match(r"([A-P])(0?[1-9]|1\d|2[0-4])(?![^\W_])", name) for name in names]
    wells = [(ascii_uppercase.index(match[1]), int(match[2]) - 1) for match in matches if match]
    return wells if len(set(wells)) == len(names) else None


@dataclass(eq=False)
class PlateDisplay:
    """A plate, with each significant well coloured by its amplitude and marked with its period.

    Parameters
    ----------
    wells : list of (row, column)
        Counted from 0.
    period, amplitude : ndarray of shape (n_wells,)
        NaN where the well is not significant.
    unit, time_unit : str
        For the labels.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    wells: Sequence[tuple[int, int]]
    period: Floats
    amplitude: Floats
    unit: str = ""
    time_unit: str = ""

    @classmethod
    def from_results(
        cls,
        results: Sequence[HFFResult],
        names: Sequence[str],
        *,
        ax: Any = None,
        alpha: float = 0.05,
        unit: str = "",
        time_unit: str | None = None,
    ) -> Self:
        """Draw results whose `names` are wells, at a false discovery rate of `alpha`."""
        wells = wells_of(style.names_for(results, names))
        if wells is None:
            raise ValueError("names must be different wells, from A1 to P24. Use BatchDisplay.")
        values = [
            (r.period, r.rhythm.amplitude) if called and r.rhythm else (np.nan, np.nan)
            for r, called in zip(results, _called(results, alpha), strict=True)
        ]
        period, amplitude = np.transpose(values)
        return cls(wells, period, amplitude, unit, style.unit_of(results[0], time_unit)).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        from matplotlib.collections import PatchCollection
        from matplotlib.patches import Circle

        ax = style.axes_or_new(ax)
        last = np.max(self.wells, axis=0)
        height, width = next(plate for plate in _PLATES if (last < plate).all())
        circles = PatchCollection([Circle(w[::-1], 0.45) for w in self.wells], edgecolor=style.GREY)
        top = 1.4 * np.nanmax(np.append(self.amplitude, 1e-300))  # keeps the text legible
        circles.set(array=np.ma.masked_invalid(self.amplitude), cmap="Oranges", clim=(0, top))
        ax.add_collection(circles)
        for (row, column), period in zip(self.wells, self.period, strict=True):
            if np.isfinite(period):
                size = min(9, 96 / width)
                ax.text(column, row, f"{period:.3g}", ha="center", va="center", size=size)
        ax.set_xticks(range(width), range(1, width + 1))
        ax.set_yticks(range(height), ascii_uppercase[:height])
        ax.set(xlim=(-0.6, width - 0.4), ylim=(height - 0.4, -0.6), aspect="equal")
        ax.set_title(
            "colour: amplitude; " + style.time_label(self.time_unit, "number: period"), size=10
        )
        if np.isfinite(self.amplitude).any():
            ax.figure.colorbar(circles, ax=ax, label=style.with_unit("amplitude", self.unit))
        self.ax_, self.figure_ = ax, ax.figure
        return self
