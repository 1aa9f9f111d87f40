"""What the displays share: colours, labels, and thinning long curves."""

from typing import Any

import numpy as np

from skhff._base import Array, Floats

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, VERMILION, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#8A8A8A"
COLOUR_MAP = "viridis"
_BUCKETS = 2000


def axes_or_new(ax: Any) -> Any:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def literal(text: object) -> str:
    """Users' text for a label: never parsed as mathematics, and short enough to fit."""
    shown = " ".join(str(text).split())
    return (shown if len(shown) <= 60 else shown[:59] + "…").replace("$", r"\$")


def with_unit(quantity: str, unit: str) -> str:
    return literal(f"{quantity} ({unit})" if unit and unit not in quantity else quantity)


def time_label(unit: str) -> str:
    return literal(f"time ({unit or 'time units'})")


def frequency_label(unit: str, quantity: str = "frequency") -> str:
    return literal(f"{quantity} ({'Hz' if unit == 's' else 'cycles / ' + (unit or 'time unit')})")


def default_unit(time_unit: str | None, fs: float) -> str:
    return ("sample" if fs == 1 else "") if time_unit is None else time_unit


def thin(x: Array, y: Floats, *, log: bool = False) -> tuple[Array, Array]:
    """The lowest and highest value of each of a few thousand stretches: it looks the same."""
    if y.size <= 2 * _BUCKETS:
        return x, y
    spacing = np.geomspace if log else np.linspace
    starts = np.unique(spacing(1, y.size, _BUCKETS).astype(int)) - 1
    extremes = np.column_stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)])
    return np.repeat(x[starts], 2), extremes.ravel()


def say(ax: Any, text: str) -> None:
    ax.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=ax.transAxes)


def legend_above(ax: Any) -> None:
    """Where it hides no data."""
    spacing = {"borderaxespad": 0, "columnspacing": 1, "handletextpad": 0.4}
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, **spacing)
