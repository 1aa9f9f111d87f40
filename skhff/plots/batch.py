"""Displays of many results: a search's grid, and a batch of signals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skhff._base import Floats, Mask
from skhff.plots import style
from skhff.significance.correction import adjust_pvalues

if TYPE_CHECKING:
    from skhff.results.base import Result

_MOST_NAMES = 48


@dataclass(eq=False)
class SearchDisplay:
    """The evidence of each candidate of a search, as a heat map with the best one starred.

    Parameters
    ----------
    evidence : ndarray of shape (n_y, n_x)
        The mean over the rows; the highest over any other parameter.
    x, y : str
        The parameters along the axes.
    x_values, y_values : list of str
        Their values.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    evidence: Floats
    x: str
    y: str
    x_values: Sequence[str]
    y_values: Sequence[str]

    @classmethod
    def from_estimator(cls, search: Any, *, ax: Any = None, x: str = "lam", y: str = "m") -> Self:
        """Draw a fitted :class:`HFFeatureSearch`."""
        base = search.estimator.get_params()
        if unknown := {x, y} - set(base):
            raise ValueError(f"x and y must name parameters of the test; got {sorted(unknown)}.")
        cells = [
            [
                f"{v:.3g}" if isinstance(v, float) else str(v)
                for v in (p.get(y, base[y]), p.get(x, base[x]))
            ]
            for p in search.candidates_["params"]
        ]
        rows, columns = (list(dict.fromkeys(values)) for values in zip(*cells, strict=True))
        evidence = np.full((len(rows), len(columns)), np.nan)
        for (row, column), value in zip(cells, search.candidates_["mean_statistic"], strict=True):
            at = rows.index(row), columns.index(column)
            evidence[at] = np.fmax(evidence[at], value)
        return cls(evidence, x, y, columns, rows).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax = style.axes_or_new(ax)
        image = ax.imshow(self.evidence, origin="lower", aspect="auto", cmap=style.COLOUR_MAP)
        row, column = np.unravel_index(np.nanargmax(self.evidence), self.evidence.shape)
        ax.plot(column, row, "*", color="white", mec="black", ms=15)
        ax.set_xticks(range(len(self.x_values)), list(map(style.literal, self.x_values)))
        ax.set_yticks(range(len(self.y_values)), list(map(style.literal, self.y_values)))
        ax.set(xlabel=self.x, ylabel=self.y)
        ax.figure.colorbar(image, ax=ax, label="evidence")
        self.ax_, self.figure_ = ax, ax.figure
        return self


@dataclass(eq=False)
class BatchDisplay:
    """The p-value of each signal of a batch, marking those that survive the correction.

    Parameters
    ----------
    pvalues : ndarray of shape (n_signals,)
        Uncorrected.
    names : list of str
        Of the signals.
    alpha : float
        The false discovery rate.
    verdicts : ndarray of bool, optional
        The paper's. With them, `pvalues` are its proxies, which cannot be corrected.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    pvalues: Floats
    names: Sequence[str]
    alpha: float = 0.05
    verdicts: Mask | None = None

    @classmethod
    def from_results(
        cls,
        results: Sequence[Result],
        *,
        ax: Any = None,
        names: Sequence[str] | None = None,
        alpha: float = 0.05,
    ) -> Self:
        """Draw results, such as a fitted estimator's `results_`."""
        labels = style.names_for(results, names)
        verdicts = None
        if any(getattr(result, "method", "") == "paper" for result in results):
            verdicts = np.array([result.is_significant(alpha) for result in results])
        pvalues = np.array([result.pvalue for result in results])
        return cls(pvalues, labels, alpha, verdicts).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        ax = style.axes_or_new(ax)
        index = np.arange(self.pvalues.size)
        found = (
            adjust_pvalues(self.pvalues) <= self.alpha if self.verdicts is None else self.verdicts
        )
        ax.vlines(index, 1, self.pvalues, color=style.GREY, lw=0.5)
        ax.plot(
            index[~found], self.pvalues[~found], "o", c=style.BLUE, ms=4, label="not significant"
        )
        label = f"significant at a false discovery rate of {self.alpha:g}"
        if self.verdicts is not None:
            label = "a feature, by the paper's rule"
        ax.plot(index[found], self.pvalues[found], "D", c=style.VERMILION, ms=5, label=label)
        ax.axhline(self.alpha, color=style.GREY, ls="--", lw=1, visible=self.verdicts is None)
        ax.set(
            yscale="log", xlabel="signal", ylabel="p-value" if self.verdicts is None else "proxy"
        )
        ax.set_ylim(1.3, min(self.pvalues.min(), self.alpha) / 2)
        shown = index[:: -(-index.size // _MOST_NAMES)]
        ax.set_xticks(shown, style.tick_names([self.names[i] for i in shown]), rotation=90)
        style.legend_above(ax)
        self.ax_, self.figure_ = ax, ax.figure
        return self
