"""A comparison of groups as a whole figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from skhff._base import Floats
from skhff.plots import style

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
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=SIZE, layout="constrained")
    upper, lower = figure.subfigures(2, height_ratios=[1.5, 1])
    mosaic = [["raw", "flat"], ["synchrony", "phases"]]
    axes = upper.subplot_mosaic(mosaic, per_subplot_kw={"phases": {"projection": "polar"}})
    last = max(np.nanmax(result.times) for result in comparison.results)
    grid = np.linspace(comparison.origin, last, _POINTS)
    for k, label in enumerate(style.tick_names(list(map(str, comparison.groups)), 30)):
        _draw_curves(axes, comparison, k, label, grid)
        _draw_phases(axes["phases"], comparison, k)
    titles = {"raw": "signal", "flat": "less the trend", "synchrony": "synchrony"}
    for name, title in titles.items():
        ylabel = style.with_unit(title, unit * (name != "synchrony"))
        axes[name].set(xlabel=style.time_label(time_unit), ylabel=ylabel, xlim=grid[[0, -1]])
    axes["synchrony"].set_ylim(0, 1.05)
    axes["raw"].set_title("mean and standard deviation", loc="left", size=10)
    axes["synchrony"].set_title("1: the rhythmic signals peak together", loc="left", size=10)
    upper.legend(handles=axes["raw"].lines, loc="outside upper center", ncols=4, frameon=False)
    for ax, quantity in zip(lower.subplots(1, len(units)), units, strict=True):
        _draw_difference(ax, comparison, quantity, units[quantity])
    return figure


def _on(grid: Floats, result: HFFResult, values: Floats) -> Floats:
    there = np.flatnonzero(~np.isnan(values))
    there = there[np.argsort(result.times[there])]
    return np.interp(grid, result.times[there], values[there], np.nan, np.nan)


def _draw_curves(axes: Any, comparison: Comparison, group: int, label: str, grid: Floats) -> None:
    own = np.flatnonzero(comparison.members == group)
    results = [comparison.results[i] for i in own]
    look = {"color": style.colour(group), "ls": style.dashes(group), "lw": 1.6}
    for name, flat in (("raw", 0), ("flat", 1)):
        curves = np.ma.masked_invalid([_on(grid, r, r.signal - flat * r.trend) for r in results])
        mean, spread = curves.mean(axis=0), curves.std(axis=0, ddof=min(1, own.size - 1))
        axes[name].plot(grid, mean, label=f" {label} (n = {own.size})", **look)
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


def _draw_difference(ax: Any, comparison: Comparison, quantity: str, unit: str) -> None:
    """A dot a signal. Beside them is the difference and its interval, from the reference's mean."""
    values, members = (
        comparison.measures.comparable(quantity, comparison.origin),
        comparison.members,
    )
    there = ~np.isnan(values)
    base = values[there & (members == comparison.groups.index(comparison.reference))]
    rows = {row.group: row for row in comparison.differences if row.quantity == quantity}
    if base.size:
        ax.axhline(base.mean(), color=style.GREY, lw=0.8)
    for k, label in enumerate(comparison.groups):
        own = values[there & (members == k)]
        places = k + np.linspace(-0.25, 0.15, own.size + 2)[1:-1]
        ax.plot(places, own, style.marker(k), color=style.colour(k), ms=3.5, alpha=0.7)
        if row := rows.get(label):
            ends = base.mean() + np.array([row.low, row.difference, row.high])
            ax.plot([k + 0.3] * 3, ends, "k", marker="_", ms=7, lw=1.3)
            where = {"ha": "center", "va": "bottom", "transform": ax.get_xaxis_transform()}
            weight = "bold" if row.pvalue <= 0.05 else None
            ax.text(
                k,
                1.01 + 0.07 * (k % 2 == 0),
                f"p = {row.pvalue:.2g}",
                size=8,
                weight=weight,
                **where,
            )
    if not there.any():
        style.say(ax, "no rhythm")
    names = style.tick_names(list(map(str, comparison.groups)), 18)
    ax.set_xticks(range(len(names)), names, rotation=40, ha="right", size=8)
    ax.set(xlim=(-0.5, len(names) - 0.4), ylabel=style.with_unit(quantity.replace("_", " "), unit))
    if quantity == "rhythmic":
        ax.set_yticks([0, 1], ["no", "yes"])
