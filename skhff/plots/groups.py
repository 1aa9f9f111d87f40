"""A comparison of groups as a whole figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from skhff._base import Floats
from skhff.plots import style
from skhff.plots.differences import draw_difference, draw_response

if TYPE_CHECKING:
    from skhff.results.comparison import Comparison
    from skhff.results.hff import HFFResult

SIZE = (12.0, 9.5)
_POINTS = 400
_FEWEST_IN_STEP = 3  # signals; fewer are in step by chance too often


def plot_comparison(
    comparison: Comparison, figure: Any, unit: str, time_unit: str, units: dict[str, str]
) -> Any:
    """`units` has the unit of each quantity that gets a panel."""
    figure = style.figure_or_new(figure, SIZE)
    upper, lower = figure.subfigures(2, height_ratios=[1.5, 1])
    mosaic = [["raw", "flat"], ["synchrony", "phases"]]
    events = comparison.events
    timed = events is not None and np.ptp(events[:, 0]) > 0  # then the phases respond to their time
    axes = upper.subplot_mosaic(
        mosaic, per_subplot_kw={"phases": {} if timed else {"projection": "polar"}}
    )
    last = max(np.nanmax(result.times) for result in comparison.results)
    grid = np.linspace(comparison.origin, last, _POINTS)
    for k, label in enumerate(style.tick_names(list(map(str, comparison.groups)), 30)):
        _draw_curves(axes, comparison, k, label, grid)
        (_draw_response if timed else _draw_phases)(axes["phases"], comparison, k)
    if timed:
        axes["phases"].set_ylabel(style.with_unit("phase shift", time_unit))
    elif events is not None:
        for name in ("raw", "flat", "synchrony"):
            axes[name].axvspan(*events[0], color=style.GREY, alpha=0.5, lw=1)
    titles = {"raw": "signal", "flat": "less the trend", "synchrony": "synchrony"}
    for name, title in titles.items():
        ylabel = style.with_unit(title, unit * (name != "synchrony"))
        axes[name].set(xlabel=style.time_label(time_unit), ylabel=ylabel, xlim=grid[[0, -1]])
    axes["synchrony"].set_ylim(0, 1.05)
    axes["raw"].set_title("mean and standard deviation", loc="left", size=10)
    axes["synchrony"].set_title("1: the rhythmic signals peak together", loc="left", size=10)
    upper.legend(handles=axes["raw"].lines, loc="outside upper center", ncols=4, frameon=False)
    panels = lower.subplots(1, len(units), squeeze=False)[0]
    for ax, quantity in zip(panels, units, strict=True):
        draw = draw_difference if comparison.doses is None else draw_response
        draw(ax, comparison, quantity, units[quantity])
    return figure


def _on(grid: Floats, result: HFFResult, values: Floats) -> Floats:
    there = np.flatnonzero(~np.isnan(values))
    there = there[np.argsort(result.times[there])]
    return np.interp(grid, result.times[there], values[there], np.nan, np.nan)


def _draw_curves(axes: Any, comparison: Comparison, group: int, label: str, grid: Floats) -> None:
    own = np.flatnonzero(comparison.members == group)
    results = [comparison.results[i] for i in own]
    look = {"color": style.colour(group), "ls": style.dashes(group), "lw": 1.6}
    count = len({comparison.subjects[i] for i in own}) if comparison.subjects else own.size
    for name, flat in (("raw", 0), ("flat", 1)):
        curves = np.ma.masked_invalid([_on(grid, r, r.signal - flat * r.trend) for r in results])
        mean, spread = curves.mean(axis=0), curves.std(axis=0, ddof=min(1, own.size - 1))
        axes[name].plot(grid, mean, label=f" {label} (n = {count})", **look)
        axes[name].fill_between(
            grid, mean - spread, mean + spread, color=look["color"], alpha=0.15, lw=0
        )
    having = [comparison.results[i].rhythm for i in own if comparison.measures.period[i] > 0]
    if len(having) >= _FEWEST_IN_STEP:
        turns = np.ma.masked_invalid([rhythm.track_at(grid).phase for rhythm in having if rhythm])
        order = np.ma.hypot(np.ma.cos(turns).mean(axis=0), np.ma.sin(turns).mean(axis=0))
        axes["synchrony"].plot(
            grid, np.ma.masked_where(turns.count(axis=0) < _FEWEST_IN_STEP, order), **look
        )


def _draw_response(ax: Any, comparison: Comparison, group: int) -> None:
    """The phase-response curve: a dot a signal, and a sinusoid through them if they are enough."""
    more = comparison.measures.more
    own = (comparison.members == group) & np.isfinite(more["phase_shift"])
    phase, shift, colour = more["event_phase"][own], more["phase_shift"][own], style.colour(group)
    ax.plot(phase, shift, style.marker(group), color=colour, ms=5)
    if np.unique(np.floor(6 * phase)).size >= 5:
        fine = np.linspace(0, 1, 100)
        seen, drawn = (
            np.c_[x**0, np.cos(2 * np.pi * x), np.sin(2 * np.pi * x)] for x in (phase, fine)
        )
        ax.plot(fine, drawn @ np.linalg.lstsq(seen, shift)[0], color=colour, ls=style.dashes(group))
    ax.axhline(0, color=style.GREY, lw=0.8)
    ax.set(xlim=(0, 1), xlabel="phase at the event, in cycles after the peak")
    ax.set_title("phase response: a delay is positive", loc="left", size=10)


def _draw_phases(ax: Any, comparison: Comparison, group: int) -> None:
    """A ring a group. The line is their mean direction, and is as long as they agree."""
    measures = comparison.measures
    own = (comparison.members == group) & (measures.period > 0)
    angles = 2 * np.pi * (measures.peak_time[own] - comparison.origin) / measures.period[own]
    radius = 1 - 0.4 * group / len(comparison.groups)
    marker = style.marker(group)
    ax.plot(
        angles, np.full(angles.size, radius), marker, color=style.colour(group), ms=5, alpha=0.7
    )
    if angles.size:
        mean = np.exp(1j * angles).mean()
        ax.plot([np.angle(mean)] * 2, [0, radius * abs(mean)], color=style.colour(group), lw=2)
    ax.set(theta_direction=-1, theta_offset=np.pi / 2, rlim=(0, 1.12), rticks=[])
    ax.set_xticks(np.arange(4) * np.pi / 2, ["0", "¼", "½", "¾"])
    ax.set_title("first peak, as a share of the cycle", size=10)
