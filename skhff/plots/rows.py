"""The result of a screen as a whole figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from skhff._base import Floats, Ints
from skhff.plots import style
from skhff.plots.screen import PhaseMapDisplay

if TYPE_CHECKING:
    from skhff.results.screen import ScreenResult

SIZE = (12.0, 7.5)
_CLEAREST = 6


def plot_screen(result: ScreenResult, alpha: float, figure: Any, time_unit: str) -> Any:
    figure = style.figure_or_new(figure, SIZE)
    upper, lower = figure.subfigures(2, height_ratios=[1.1, 1])
    chances, peaks, heat = upper.subplots(1, 3, width_ratios=[1, 1, 1.5])
    count = len(result.values)
    pvalue, qvalue, peak = (
        x.reshape(count, -1) for x in (result.pvalue, result.qvalue, result.peak_time)
    )
    labels = style.tick_names(list(map(str, result.groups))) or ["rhythm"]
    for k, label in enumerate(labels):
        look = {"histtype": "step", "color": style.colour(k), "ls": style.dashes(k), "lw": 1.5}
        chances.hist(pvalue[:, k], np.linspace(0, 1, 21), label=f" {label}", **look)
        peaks.hist(
            peak[qvalue[:, k] <= alpha, k], np.linspace(0, np.max(result.period), 25), **look
        )
    if result.differs_pvalue is not None:
        chances.hist(result.differs_pvalue, np.linspace(0, 1, 21), color="0.85", label="differs")
    chances.axhline(count / 20, color=style.GREY, lw=0.8, label="by chance")
    chances.set(xlabel="p-value", ylabel="rows", xlim=(0, 1))
    chances.legend(frameon=False)
    peaks.set(xlabel=style.time_label(time_unit, "peak time"), ylabel="rhythmic rows", ylim=0)
    best = int((qvalue <= alpha).sum(axis=0).argmax())
    called = np.flatnonzero((qvalue <= alpha).any(axis=1))
    own = np.where(qvalue[:, best] <= alpha, best, qvalue.argmin(axis=1))
    _draw_map(
        heat,
        result,
        called[np.lexsort((peak[called, own[called]], own[called] != best))],
        labels,
        time_unit,
    )
    order = np.argsort(pvalue[:, 0] if result.differs_pvalue is None else result.differs_pvalue)
    axes = lower.subplots(2, _CLEAREST // 2, sharex=True)
    for ax, row in zip(axes.flat, order, strict=False):
        draw_row(ax, result, int(row))
    for ax in axes[-1]:
        ax.set_xlabel(style.time_label(time_unit))
    return figure


def _names(result: ScreenResult, rows: Any) -> list[str]:
    return [f"row {row}" if result.names is None else str(result.names[row]) for row in rows]


def _draw_map(ax: Any, result: ScreenResult, rows: Ints, labels: list[str], time_unit: str) -> None:
    """The groups stand side by side, on one scale."""
    values, times = np.ma.masked_invalid(result.adjusted(rows)), np.unique(result.time)
    members = [result.series == group for group in range(len(labels))]
    for own in members:
        values[:, own] -= values[:, own].mean(axis=1, keepdims=True)
    values /= values.std(axis=1, keepdims=True)
    grid = np.linspace(times[0], times[-1], 8 * times.size)
    parts = [_on_grid(values[:, own], result.time[own], grid) for own in members]
    width = np.ptp(times)
    ends = times[0], times[0] + len(parts) * width
    PhaseMapDisplay(np.hstack(parts), ends, _names(result, rows), time_unit).plot(ax)
    if len(parts) > 1 and rows.size:
        starts = times[0] + width * np.arange(len(parts))
        ax.vlines(starts[1:], -0.5, rows.size - 0.5, color="black", lw=1)
        ax.set_xticks(starts + width / 2, labels, size=8)
        ax.set_xlabel(f"each from {times[0]:g} to {style.literal(f'{times[-1]:g} {time_unit}')}")


def _on_grid(values: Any, time: Floats, grid: Floats) -> Floats:
    """The mean at the nearest time."""
    times, column = np.unique(time, return_inverse=True)
    means = np.ma.column_stack([values[:, column == k].mean(axis=1) for k in range(times.size)])
    return np.asarray(np.ma.filled(means, np.nan)[:, np.abs(grid[:, None] - times).argmin(axis=1)])


def draw_row(ax: Any, result: ScreenResult, row: int) -> None:
    """Its samples and its sinusoid, in each group."""
    for k, (time, values, grid, curve) in enumerate(result.curves(row)):
        ax.plot(time, values, style.marker(k), color=style.colour(k), ms=4)
        ax.plot(grid, curve, color=style.colour(k), ls=style.dashes(k), lw=1.2)
    differs = result.differs_qvalue
    text = (
        f"q = {result.qvalue[row]:.2g}" if differs is None else f"differs: q = {differs[row]:.2g}"
    )
    ax.set_title(f"{style.tick_names(_names(result, [row]))[0]}, {text}", size=9, loc="left")
