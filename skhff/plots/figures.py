"""One result as a whole figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from skhff.plots import style
from skhff.plots.evidence import EvidenceDisplay
from skhff.plots.fold import FoldDisplay
from skhff.plots.frequency import NullDisplay, SpectrumDisplay
from skhff.plots.time import SignalDisplay, TimeFrequencyDisplay
from skhff.plots.track import ActogramDisplay, TrackDisplay, day_length

if TYPE_CHECKING:
    from skhff.results.bursts import BurstResult
    from skhff.results.hff import HFFResult

SIZE = (10.0, 6.2)
_TRACK_HEIGHT = 2.0
_DAYS = 5, 400  # for an actogram
_SAMPLES_A_DAY = 12


def _extras(result: Any, alpha: float, time_unit: str | None) -> tuple[bool, bool]:
    """Whether the rhythm changes, and whether it is a long daily record."""
    rhythm = getattr(result, "rhythm", None)
    if result.pvalue > alpha or not (rhythm and rhythm.has_track):
        return False, False
    day = day_length(result, style.unit_of(result, time_unit)) or np.inf
    long = _DAYS[0] <= 1 / (result.bin_width * day) < _DAYS[1]
    return result.rhythm.steadiness < 1, long and result.fs * day >= _SAMPLES_A_DAY


def size_of(result: Any, alpha: float, time_unit: str | None) -> tuple[float, float]:
    return SIZE[0], SIZE[1] + _TRACK_HEIGHT * any(_extras(result, alpha, time_unit))


def _new_figure(size: tuple[float, float]) -> Any:
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout="constrained")


def plot_test(
    result: HFFResult,
    *,
    alpha: float,
    figure: Any = None,
    name: str = "signal",
    unit: str = "",
    time_unit: str | None = None,
    start: float = 0.0,
) -> Any:
    figure = figure or _new_figure(size_of(result, alpha, time_unit))
    units: dict[str, Any] = {"unit": unit, "time_unit": time_unit}
    found, (tracked, daily) = result.is_significant(alpha), _extras(result, alpha, time_unit)
    rows = 1 + (tracked or daily)
    upper, lower = figure.add_gridspec(2, 1, height_ratios=[rows, 1])
    folds = found and result.rhythm is not None
    row = upper.subgridspec(rows, 1 + folds, width_ratios=[2.4, 1][: 1 + folds])
    top, scanned = figure.add_subplot(row[0]), result.scan is not None
    below = lower.subgridspec(1, 2 + scanned)
    SpectrumDisplay.from_result(result, ax=figure.add_subplot(below[-2]), **units)
    NullDisplay.from_result(result, ax=figure.add_subplot(below[-1]), alpha=alpha, **units)
    if folds:
        FoldDisplay.from_result(
            result, ax=figure.add_subplot(row[1] if daily else row[:, 1]), **units
        )
    if rows > 1:
        ax = figure.add_subplot(row[2], sharex=top)
        TrackDisplay.from_result(result, ax=ax, start=start, **units)
        if daily:
            ActogramDisplay.from_result(result, ax=figure.add_subplot(row[3]), **units)
    if scanned:
        ax = figure.add_subplot(below[0])
        EvidenceDisplay.from_result(result, ax=ax, alpha=alpha, time_unit=time_unit)
    title = f"{'proxy' if result.method == 'paper' else 'p'} = {result.pvalue:.3g}"
    if found:
        title += f", period {result.period:.4g} {style.unit_of(result, time_unit)}"
    SignalDisplay.from_result(result, ax=top, name=name, start=start, alpha=alpha, **units)
    top.set_title(style.literal(title), loc="left", size=11)
    return figure


def plot_bursts(
    result: BurstResult,
    *,
    alpha: float,
    figure: Any = None,
    name: str = "signal",
    unit: str = "",
    time_unit: str | None = None,
    start: float = 0.0,
) -> Any:
    figure = figure or _new_figure(SIZE)
    top, bottom = figure.subplots(2, sharex=True)
    axis: dict[str, Any] = {"time_unit": time_unit, "start": start}
    TimeFrequencyDisplay.from_result(result, ax=bottom, **axis)
    SignalDisplay.from_result(result, ax=top, name=name, unit=unit, alpha=alpha, **axis)
    top.set_title(f"p = {result.pvalue:.3g}, {len(result.bursts)} burst(s)", loc="left", size=11)
    return figure
