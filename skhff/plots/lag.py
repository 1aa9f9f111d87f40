"""A lag as a whole figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from skhff.plots import style

if TYPE_CHECKING:
    from skhff.results.lag import LagResult

SIZE = (11.0, 6.5)
_MOST_NAMED = 25


def plot_lag(result: LagResult, figure: Any, unit: str) -> Any:
    figure, many = style.figure_or_new(figure, SIZE), len(result.names) > 1
    axes = figure.subplot_mosaic("AAB;CCB" if many else "A;C")
    axes["C"].sharex(axes["A"])
    time, *pair = result.shown
    for k, (label, values) in enumerate(zip(result.labels, pair, strict=True)):
        look = {"color": style.colour(k), "ls": style.dashes(k), "lw": 1}
        axes["A"].plot(
            time, values / (np.nanstd(values) or 1), label=f" {style.literal(label)}", **look
        )
    axes["A"].set(ylabel="less the trend, scaled", xlim=time[[0, -1]])
    axes["A"].set_title("one of the pairs" * many, loc="left", size=10)
    style.legend_above(axes["A"])
    _draw_course(axes["C"], result, unit)
    if many:
        _draw_pairs(axes["B"], result, unit)
    return figure


def _draw_course(ax: Any, result: LagResult, unit: str) -> None:
    ax.set(xlabel=style.time_label(unit), ylabel=style.time_label(unit, "lag"))
    if result.obstacle:
        style.say(ax, "no common rhythm detected")
        return
    time, lag, reach, _ = result.course
    ax.plot(time, lag, color=style.GREEN)
    ax.fill_between(time, lag - reach, lag + reach, color=style.GREEN, alpha=0.2, lw=0)
    ax.axhline(result.lag, color="black", ls="--", lw=0.8)
    ax.axhline(0, color=style.GREY, lw=0.8)
    title = f"positive: {result.labels[1]} is later; locking {result.locking:.2f}"
    ax.set_title(style.literal(title), loc="left", size=10)


def _draw_pairs(ax: Any, result: LagResult, unit: str) -> None:
    """Each lag is drawn in the cycle that is nearest to the mean."""
    frame = result.to_frame()
    lag, places = frame["lag"].to_numpy(), np.arange(len(frame))
    if not result.obstacle:
        lag = lag - result.period * np.round((lag - result.lag) / result.period)
        ax.axvspan(*result.confidence_interval(), color=style.GREEN, alpha=0.2, lw=0)
        ax.axvline(result.lag, color="black", ls="--", lw=0.8)
    ax.errorbar(
        lag, places, xerr=frame["lag_high"] - frame["lag"], fmt="o", ms=4, lw=0.8, color=style.BLUE
    )
    named = len(frame) <= _MOST_NAMED
    names = style.tick_names([str(name) for name in result.names]) if named else []
    ax.set_yticks(places if named else [], names, size=8)
    ax.set(xlabel=style.time_label(unit, "lag"), ylim=(len(frame) - 0.5, -0.5))
    ax.set_title("each pair, and their mean", loc="left", size=10)
