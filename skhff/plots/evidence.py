"""The default test's evidence, against the period."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skhff._base import Floats
from skhff.plots import style

if TYPE_CHECKING:
    from skhff.results.hff import HFFResult

_LINEAR = 10.0  # evidence up to which the axis is linear; a clean line can have thousands
_SHOWN_BELOW = 8.0  # how far under the threshold, or under the best, the axis reaches


@dataclass(eq=False)
class EvidenceDisplay:
    """The evidence for a rhythm near each period, and what it takes to be significant.

    The test adds up the evidence of all slow periods, so several low hills can pass together.

    Parameters
    ----------
    periods, evidence : ndarray
        The curve.
    threshold : float
        The evidence that gives a p-value of `alpha`.
    alpha : float
        The level.
    period : float
        The period to mark; NaN for none.
    time_unit : str
        For the label.

    Attributes
    ----------
    ax_, figure_
        Where `plot` drew.
    """

    periods: Floats
    evidence: Floats
    threshold: float
    alpha: float = 0.05
    period: float = np.nan
    time_unit: str = ""

    @classmethod
    def from_result(
        cls, result: HFFResult, *, ax: Any = None, alpha: float = 0.05, time_unit: str | None = None
    ) -> Self:
        """Draw a result of the default test, with the threshold at level `alpha`."""
        if result.scan is None:
            raise ValueError(
                "This result has no evidence by period: its signal was not tested, or was tested "
                'with method="paper" or by an earlier release. Run hff_test on it with defaults.'
            )
        periods, threshold = 1 / (result.scan[0] * result.bin_width), result.null.threshold(alpha)
        found = result.period if result.pvalue <= alpha else np.nan
        unit = style.unit_of(result, time_unit)
        return cls(periods, result.scan[1], threshold, alpha, found, unit).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on new axes."""
        from matplotlib.ticker import LogLocator

        ax = style.axes_or_new(ax)
        self.ax_, self.figure_ = ax, ax.figure
        marker = "o" if self.periods.size < 3 else ""
        ax.semilogx(self.periods, self.evidence, color=style.BLUE, lw=1.2, marker=marker)
        ax.set(xlabel=style.time_label(self.time_unit, "period"), ylabel="evidence")
        heights = [float(self.evidence.max())]
        if np.isfinite(self.threshold):
            heights.append(self.threshold)
            ax.axhline(self.threshold, color=style.ORANGE, ls="--", label=f"p = {self.alpha:.2g}")
        if np.isfinite(self.period):
            ax.axvline(self.period, color=style.VERMILION, lw=1, label="rhythm")
        if max(heights) > 3 * _LINEAR:
            ax.set_yscale("symlog", linthresh=_LINEAR, linscale=2)
        ax.set_ylim(min(heights) - _SHOWN_BELOW, max(heights) + 1 + 0.1 * abs(max(heights)))
        if np.ptp(np.log10(self.periods)) > 0.4:  # else the labels of all tenths have room
            ax.xaxis.set_minor_locator(LogLocator(subs=(2, 3, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter("{x:g}")
        ax.tick_params(axis="x", which="minor", labelbottom=np.ptp(np.log10(self.periods)) < 0.8)
        if ax.get_legend_handles_labels()[0]:
            style.legend_above(ax)
        return self
