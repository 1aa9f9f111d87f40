"""The test of a population as a whole figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import LogLocator

from skhff.plots import style

if TYPE_CHECKING:
    from skhff.results.population import PopulationResult

SIZE = (10.0, 9.0)
_MOST_NAMED, _MOST_IN_LEGEND = 30, 8


def plot_population(
    result: PopulationResult, figure: Any, unit: str, title: str, alpha: float
) -> Any:
    figure = style.figure_or_new(figure, SIZE)
    evidence, signals, order = figure.subplots(3, height_ratios=[1, 2, 1])
    order.sharex(signals)
    _draw_evidence(evidence, result, unit, alpha)
    evidence.set_title(style.literal(title), loc="left", size=10)
    _draw_map(signals, result)
    _draw_order(order, result)
    order.set(xlabel=style.time_label(unit), xlim=result.map_time[[0, -1]])
    return figure


def _draw_evidence(ax: Any, result: PopulationResult, unit: str, alpha: float) -> None:
    ax.plot(*result.scan, ".-" if result.scan.shape[1] < 3 else "-", color=style.BLUE, lw=1.2)
    ax.axhline(1, color=style.GREY, lw=0.8)
    if (alone := result.period_alone[result.pvalue_alone <= alpha]).size:
        where = {"transform": ax.get_xaxis_transform(), "label": "a signal that is called alone"}
        ax.plot(alone, np.full(alone.size, 0.06), "|", color=style.ORANGE, ms=9, **where)
        style.legend_above(ax)
    if result.pvalue <= alpha:
        ax.axvline(result.period, color=style.VERMILION, ls="--", lw=1)
    ax.set(xscale="log", xlabel=style.time_label(unit, "period"), ylabel="power over its flanks")
    ax.set_ylim(0, max(3.0, 1.1 * result.scan[1].max(initial=0)))
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")


def _draw_map(ax: Any, result: PopulationResult) -> None:
    values = np.ma.masked_invalid(result.map_values)
    scores = values / (values.std(axis=1, keepdims=True) + 1e-300)
    half = (result.map_time[1] - result.map_time[0]) / 2
    extent = result.map_time[0] - half, result.map_time[-1] + half, len(values) - 0.5, -0.5
    image = ax.imshow(scores, "RdBu_r", aspect="auto", vmin=-2.5, vmax=2.5, extent=extent)
    ax.set_facecolor("0.75")
    ax.figure.colorbar(image, ax=ax, pad=0.01, label="less the trend, in standard deviations")
    places, names = np.arange(len(values)), [str(result.names[row]) for row in result.map_rows]
    if result.subjects and len(result.orders) > 1:
        labels = np.array([str(result.subjects[row]) for row in result.map_rows])
        starts = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
        ax.hlines(starts[1:] - 0.5, *extent[:2], color="black", lw=0.8)
        places, names = (starts + np.append(starts[1:], len(values)) - 1) / 2, list(labels[starts])
    named = len(names) <= _MOST_NAMED
    ax.set_yticks(places if named else [], style.tick_names(names) if named else [], size=8)
    ax.set_title(f"{result.n_signals} signals, in the order of their phases", loc="left", size=10)


def _draw_order(ax: Any, result: PopulationResult) -> None:
    time, few = result.order_time, len(result.orders) <= _MOST_IN_LEGEND
    names = style.tick_names([str(label) for label in result.orders])
    for k, (name, columns) in enumerate(zip(names, result.orders.values(), strict=True)):
        colour = style.colour(k if few else 0)
        ax.plot(time, columns["order"], color=colour, lw=1.4 if few else 0.5, label=f" {name}")
        if few:
            ax.fill_between(time, columns["low"], columns["high"], color=colour, alpha=0.15, lw=0)
    levels = np.ma.masked_invalid([columns["chance"] for columns in result.orders.values()])
    ax.plot(time, np.ma.median(levels, axis=0), ":", color="black", lw=1, label="chance (95%)")
    style.legend_above(ax, ax.lines if few and len(names) > 1 else ax.lines[-1:])
    ax.set(ylim=(0, 1.05), ylabel="order (1: in step)")
