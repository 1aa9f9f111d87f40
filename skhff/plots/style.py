"""What the displays share: colours, labels, and thinning long curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from skhff._base import Array, Floats, shared_start

if TYPE_CHECKING:
    from skhff.results.base import Result

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, VERMILION, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#8A8A8A"
COLOUR_MAP = "viridis"
_BUCKETS = 2000


def colour(group: int) -> str:
    return (BLUE, VERMILION, GREEN, ORANGE, "#CC79A7", "#56B4E9", "black")[group % 7]


def dashes(group: int) -> str:
    """With `marker`, so that groups differ in more than colour."""
    return ("-", "--", "-.", ":")[group % 4]


def marker(group: int) -> str:
    return "os^Dv"[group % 5]


def axes_or_new(ax: Any) -> Any:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def figure_or_new(figure: Any, size: tuple[float, float]) -> Any:
    if figure is not None:
        return figure
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout="constrained")


def literal(text: object) -> str:
    """Users' text for a label: never parsed as mathematics, and short enough to fit."""
    shown = " ".join(str(text).split())
    return (_shortened(shown, 60)).replace("$", r"\$")


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def tick_names(names: Sequence[str], most: int = 24) -> list[str]:
    """Short labels, which differ if the names do: what all share goes first, then their middles."""
    if max(map(len, names), default=0) > most and len(set(names)) > 1:
        start = len(shared_start(names).rpartition(" ")[0])
        stop = len(shared_start([name[start:][::-1] for name in names]).rpartition(" ")[0])
        names = ["…" * bool(start) + n[start : len(n) - stop] + "…" * bool(stop) for n in names]
    labels = [literal(_shortened(name, most)) for name in names]
    if len(set(labels)) < len(set(names)):
        return [f"{number}: {label}" for number, label in enumerate(labels, 1)]
    return labels


def with_unit(quantity: str, unit: str) -> str:
    named = any(f"{left}{unit}{right}" in quantity for left, right in ("()", "[]"))
    return literal(f"{quantity} ({unit})" if unit and not named else quantity)


def time_label(unit: str, quantity: str = "time") -> str:
    return literal(f"{quantity} ({unit or 'time units'})")


def frequency_label(unit: str, quantity: str = "frequency") -> str:
    return literal(f"{quantity} ({'Hz' if unit == 's' else 'cycles / ' + (unit or 'time unit')})")


def unit_of(result: Result, given: str | None) -> str:
    """The unit of time that the user names, or else that the result knows."""
    counted = "sample" if result.fs == 1 and result.time is None else result.time_unit
    return counted if given is None else given


def names_for(results: Sequence[Result], names: Sequence[str] | None) -> list[str]:
    labels = list(map(str, range(len(results)) if names is None else names))
    if len(labels) != len(results):
        raise ValueError(f"There are {len(results)} results but {len(labels)} names.")
    return labels


def thin(x: Array, y: Floats, *, log: bool = False, buckets: int = _BUCKETS) -> tuple[Array, Array]:
    """The lowest and highest value of each of a few thousand stretches: it looks the same."""
    if y.size <= 2 * buckets:
        return x, y
    spacing = np.geomspace if log else np.linspace
    starts = np.unique(spacing(1, y.size, buckets).astype(int)) - 1
    extremes = np.column_stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)])
    return np.repeat(x[starts], 2), extremes.ravel()


def say(ax: Any, text: str) -> None:
    ax.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=ax.transAxes)


def legend_above(ax: Any, handles: Any = None) -> None:
    """Where it hides no data."""
    spacing = {"borderaxespad": 0, "columnspacing": 0.6, "handletextpad": 0.4, "handlelength": 1.0}
    ax.legend(
        handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, **spacing
    )
