"""What a screen returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff._stored import Stored, public
from skhff._version import __version__


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScreenResult(Stored):
    """The outcome of :func:`screen`.

    With `groups`, each of the first four arrays has a column for each group.

    Attributes
    ----------
    pvalue, qvalue : ndarray of shape (n_rows,) or (n_rows, n_groups)
        The chance of so clear a rhythm in a row without one, and that adjusted for the false
        discovery rate. Both are 1 for a row that is constant or has too few values.
    amplitude, peak_time : ndarray
        A and t0 in ``A * cos(2 * pi * (time - t0) / period)``; t0 lies from 0 to `period`. NaN for
        a row that was not tested.
    differs_pvalue, differs_qvalue : ndarray of shape (n_rows,), or None
        For a difference in amplitude or peak time between any of the groups.
    groups : tuple
        Their labels, in order of appearance; empty without groups.
    drift : bool
        Whether drift was allowed for. If not, the samples were taken as independent.
    learned : bool
        Whether the null was learned from the rows. If not, they were too few, and it is fixed.
    notes : tuple of str
        What was assumed, and what was done to the values.
    period : float
        As given, in the unit of `time`.
    time, series : ndarray of shape (n_samples,)
        Each sample's time, and the place of its group in `groups`.
    values : ndarray of shape (n_rows, n_samples)
        As they were tested, after any log.
    names : pandas.Index or None
        Of the rows, if they came in a DataFrame.
    """

    pvalue: Floats
    qvalue: Floats
    amplitude: Floats
    peak_time: Floats
    differs_pvalue: Floats | None = None
    differs_qvalue: Floats | None = None
    groups: tuple[Any, ...]
    drift: bool
    learned: bool
    notes: tuple[str, ...]
    period: float
    time: Floats
    series: np.ndarray
    values: Floats
    names: Any = None
    time_unit: str = ""

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row a row. With groups, columns are named as ``pvalue_WT``."""
        import pandas as pd

        columns = {}
        for place, end in enumerate([f"_{group}" for group in self.groups] or [""]):
            for name in ("pvalue", "qvalue", "amplitude", "peak_time"):
                columns[name + end] = getattr(self, name).reshape(len(self.values), -1)[:, place]
        if self.groups:
            columns |= {name: getattr(self, name) for name in ("differs_pvalue", "differs_qvalue")}
        return pd.DataFrame(columns, index=self.names)

    def curves(self, row: int) -> list[tuple[Floats, Floats, Floats, Floats]]:
        """For each group: the row's times and values, and fine times with its sinusoid there."""
        curves = []
        fits = np.atleast_1d(self.amplitude[row]), np.atleast_1d(self.peak_time[row])
        for k, (amplitude, peak) in enumerate(zip(*fits, strict=True)):
            time, values = self.time[self.series == k], self.values[row, self.series == k]
            fine = np.linspace(time.min(), time.max(), 200)
            own, wave = (
                amplitude * np.cos(2 * np.pi * (t - peak) / self.period) for t in (time, fine)
            )
            curves.append((time, values, fine, wave + np.ma.masked_invalid(values - own).mean()))
        return curves

    def summary(self, alpha: float = 0.05) -> str:
        """The finding at a false discovery rate of `alpha`, as a sentence for a paper."""
        calls = np.atleast_1d((self.qvalue <= alpha).sum(axis=0))
        places = [f" in {group}" for group in self.groups] or [""]
        counts = " and ".join(f"{k:,}{place}" for k, place in zip(calls, places, strict=True))
        period = f"{self.period:g} {self.time_unit}".strip()
        text = f"Of {len(self.values):,} rows, {counts} had a rhythm of period {period}"
        if self.differs_qvalue is not None:
            count = (self.differs_qvalue <= alpha).sum()
            text += f"; the rhythm differed between the groups in {count:,}"
        return f"{text} (false discovery rate {alpha:g})."

    def methods(self) -> str:
        """A paragraph for a paper."""
        noise = (
            "white noise and drifts, from AR(1) to random walks" if self.drift else "white noise"
        )
        return " ".join(
            [
                f"Each row was fitted with a sinusoid of period {self.period:g} by generalised "
                f"least squares, with skhff {__version__}. Its F test was averaged over {noise}"
                + (" with variances moderated across rows." if self.learned else "."),
                *["Differences were tested directly, as the interaction of group and sinusoid."]
                * bool(self.groups),
                "P-values were adjusted by the method of Benjamini and Hochberg.",
                *(note.split(" For other")[0] for note in self.notes),
            ]
        )

    def plot(self, *, alpha: float = 0.05, figure: Any = None, time_unit: str | None = None) -> Any:
        """A figure of the p-values, the rhythmic rows by phase, and the clearest rows."""
        from skhff.plots.rows import plot_screen

        unit = self.time_unit if time_unit is None else time_unit
        return plot_screen(self, alpha, figure, unit)

    def __repr__(self) -> str:
        return "\n  ".join(["ScreenResult(", self.summary(), *self.notes]) + "\n)"
