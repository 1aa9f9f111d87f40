"""One quantity of a comparison: by group, or by dose."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from skhff._base import Floats, Mask
from skhff.plots import style

if TYPE_CHECKING:
    from skhff.results.comparison import Comparison, Difference


def draw_difference(ax: Any, comparison: Comparison, quantity: str, unit: str) -> None:
    """A dot a replicate, and the difference with its interval, from the reference's mean."""
    values = comparison.measures.comparable(quantity, comparison.origin)
    members = [~np.isnan(values) & (comparison.members == k) for k in range(len(comparison.groups))]
    dots = [_replicates(comparison, values, own) for own in members]
    base = dots[comparison.groups.index(comparison.reference)]
    rows = [row for row in comparison.differences if row.quantity == quantity]
    by_group = {row.group: row for row in rows if row.term == "group"}
    base = np.zeros(1) if len(dots) == 1 else base  # a group alone is tested against 0
    if base.size:
        ax.axhline(base.mean(), color=style.GREY, lw=0.8)
    for k, label in enumerate(comparison.groups):
        look = {"marker": style.marker(k), "color": style.colour(k), "ls": ""}
        if comparison.subjects:
            ax.plot(_spread(k, members[k].sum()), values[members[k]], ms=1.5, alpha=0.3, **look)
        ax.plot(
            _spread(k, dots[k].size),
            dots[k],
            ms=3.5 + 2 * bool(comparison.subjects),
            alpha=0.7,
            **look,
        )
        if row := by_group.get(label):
            ends = base.mean() + np.array([row.low, row.difference, row.high])
            ax.plot([k + 0.3] * 3, ends, "k", marker="_", ms=7, lw=1.3)
            where = {"ha": "center", "va": "bottom", "transform": ax.get_xaxis_transform()}
            height, text = 1.01 + 0.06 * (k % 3), f"p = {row.pvalue:.2g}"
            if len(dots) > 4:  # too many to stand in steps
                height, where["rotation"] = 1.01, 90
            ax.text(k, height, text, size=8, weight="bold" if row.pvalue <= 0.05 else None, **where)
    _list_above(ax, [row for row in rows if row.term != "group"])
    names = style.tick_names(list(map(str, comparison.groups)), 18)
    ax.set_xticks(range(len(names)), names, rotation=40, ha="right", size=8)
    ax.set_xlim(-0.5, len(names) - 0.4)
    _finish(ax, values, quantity, unit)


def draw_response(ax: Any, comparison: Comparison, quantity: str, unit: str) -> None:
    """A dot a signal, at the rank of its dose, and the curve that was fitted to each group."""
    assert comparison.doses is not None
    values = comparison.measures.comparable(quantity, comparison.origin)
    levels, rank = np.unique(comparison.doses, return_inverse=True)
    rows = [r for r in comparison.differences if (r.term, r.quantity) == ("dose", quantity)]
    for k, label in enumerate(comparison.groups):
        own, aside = comparison.members == k, 0.4 * (k / len(comparison.groups) - 0.5)
        ax.plot(
            rank[own] + aside, values[own], style.marker(k), c=style.colour(k), ms=3.5, alpha=0.7
        )
        for row in (row for row in rows if row.group == label):
            shape = comparison.responses[label, quantity]
            used = np.flatnonzero(~np.isnan(shape))
            used = used[np.argsort(rank[used])]
            curve = row.difference * shape[used]
            curve += np.mean(values[used] - curve)
            ax.plot(rank[used], curve, color=style.colour(k), ls=style.dashes(k), lw=1.4)
    _list_above(ax, rows)
    shown = np.unique(np.linspace(0, levels.size - 1, 8).round().astype(int))
    ax.set_xticks(shown, [f"{dose:g}" for dose in levels[shown]], rotation=60, size=8)
    ax.set_xlabel(style.with_unit("dose", comparison.dose_unit))
    _finish(ax, values, quantity, unit)


def _replicates(comparison: Comparison, values: Floats, own: Mask) -> Floats:
    if not comparison.subjects:
        return values[own]
    subjects = np.unique(list(map(repr, comparison.subjects)), return_inverse=True)[1]
    return np.array([values[own & (subjects == k)].mean() for k in np.unique(subjects[own])])


def _spread(place: int, count: int) -> Floats:
    return place + np.linspace(-0.25, 0.15, count + 2)[1:-1]


def _list_above(ax: Any, rows: list[Difference]) -> None:
    """The clearest few."""
    rows = sorted(rows, key=lambda row: row.pvalue)[:4]
    names = style.tick_names([str(row.group) for row in rows], 16)
    lines = [f"{name}: p = {row.pvalue:.2g}" for name, row in zip(names, rows, strict=True)]
    if lines:
        ax.set_title("\n".join(lines), size=8, loc="left")


def _finish(ax: Any, values: Floats, quantity: str, unit: str) -> None:
    if np.isnan(values).all():
        style.say(ax, "no rhythm\ndetected")
    ax.set_ylabel(style.with_unit(quantity.replace("_", " "), unit))
    if quantity == "rhythmic":
        ax.set_yticks([0, 1], ["no", "yes"])
