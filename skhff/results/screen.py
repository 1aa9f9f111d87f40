"""What a screen returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from skhff._base import Array, Floats, Mask
from skhff._stored import Stored, public
from skhff._version import __version__
from skhff.signal.checks import check_alpha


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
    period : float, or ndarray of shape (n_rows,)
        As given, in the unit of `time`. With a `period_range`, the best of each row.
    time, series : ndarray of shape (n_samples,)
        Each sample's time, and the place of its group in `groups`.
    values : ndarray of shape (n_rows, n_samples)
        As they were tested, after any log.
    names : pandas.Index or None
        Of the rows, if they came in a DataFrame.
    amplitude_ci_low, amplitude_ci_high, peak_time_ci_low, peak_time_ci_high : ndarray
        The ends of 95% intervals. That of the peak is not wrapped, and may be a whole period wide.
    outlier : ndarray of bool, shape (n_rows,)
        Whether one sample that lies far off makes or hides the row's rhythm.
    changes : dict of ndarray
        From the first group to the second: ``level_change``, ``amplitude_change`` and
        ``peak_shift``, each with its ``_pvalue``, and the kind of ``change``. With more groups,
        each name ends in that of the group.
    design : str
        The design that was assumed, with the true number of replicates.
    offset : float or None
        The values were tested as ``log2(value / size_factors + offset)``; None if no log was taken.
    size_factors : ndarray of shape (n_samples,), or None
        What each sample was divided by.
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
    period: Any
    time: Floats
    series: np.ndarray
    values: Floats
    names: Any = None
    time_unit: str = ""
    amplitude_ci_low: Floats | None = None
    amplitude_ci_high: Floats | None = None
    peak_time_ci_low: Floats | None = None
    peak_time_ci_high: Floats | None = None
    outlier: Mask | None = None
    changes: dict[str, Array] = field(default_factory=dict)
    design: str = ""
    period_range: tuple[float, float] | None = None
    offset: float | None = None
    size_factors: Floats | None = None
    nuisance: Floats | None = None  # the columns that were allowed for

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row a row. With groups, columns are named as ``pvalue_WT``."""
        import pandas as pd

        def by_group(names: list[str]) -> dict[str, Array]:
            return {
                name + end: getattr(self, name).reshape(len(self.values), -1)[:, place]
                for place, end in enumerate([f"_{group}" for group in self.groups] or [""])
                for name in names
            }

        columns = by_group(["pvalue", "qvalue", "amplitude", "peak_time"])
        if self.groups:
            columns |= {name: getattr(self, name) for name in ("differs_pvalue", "differs_qvalue")}
        if self.outlier is not None:
            ends = [f"{n}_ci_{end}" for n in ("amplitude", "peak_time") for end in ("low", "high")]
            columns |= by_group(ends) | {"outlier": self.outlier} | self.changes
        if self.period_range:
            columns["period"] = self.period
        return pd.DataFrame(columns, index=self.names)

    def _waves(self, rows: Any, time: Floats, series: Any) -> Floats:
        amplitude, peak = (
            x.reshape(len(self.values), -1)[rows][:, series]
            for x in (self.amplitude, self.peak_time)
        )
        period = np.broadcast_to(self.period, len(self.values))[rows, None]
        return np.asarray(amplitude * np.cos(2 * np.pi * (time - peak) / period))

    def adjusted(self, rows: Any) -> Floats:
        """The `values` of these rows, less what subjects, blocks and covariates add in a group."""
        values = self.values[rows]
        if self.nuisance is None:
            return values
        left = np.ma.masked_invalid(
            values - np.nan_to_num(self._waves(rows, self.time, self.series))
        )
        for own in self.series == np.c_[: self.series.max() + 1]:
            columns = self.nuisance[own] - self.nuisance[own].mean(axis=0)
            centred = (left[:, own] - left[:, own].mean(axis=1)[:, None]).filled(0)
            values[:, own] -= centred @ (columns @ np.linalg.pinv(columns, 1e-9))
        return values

    @property
    def _searched(self) -> str:
        if self.period_range:
            return "{:g} to {:g}".format(*self.period_range)
        return f"{self.period:g}"

    def curves(self, row: int) -> list[tuple[Floats, Floats, Floats, Floats]]:
        """For each group: the row's times and `adjusted` values, and its sinusoid at fine times."""
        curves, (adjusted,) = [], self.adjusted([row])
        for k in range(self.series.max() + 1):
            time, values = self.time[self.series == k], adjusted[self.series == k]
            fine = np.linspace(time.min(), time.max(), 200)
            own, wave = (self._waves([row], t, [k])[0] for t in (time, fine))
            curves.append((time, values, fine, wave + np.ma.masked_invalid(values - own).mean()))
        return curves

    def summary(self, alpha: float = 0.05) -> str:
        """The finding at a false discovery rate of `alpha`, as a sentence for a paper."""
        calls = np.atleast_1d((self.qvalue <= check_alpha(alpha)).sum(axis=0))
        places = [f" in {group}" for group in self.groups] or [""]
        counts = " and ".join(f"{k:,}{place}" for k, place in zip(calls, places, strict=True))
        period = f"{self._searched} {self.time_unit}".strip()
        text = f"Of {len(self.values):,} rows, {counts} had a rhythm of period {period}"
        if self.differs_qvalue is not None:
            count = (self.differs_qvalue <= alpha).sum()
            text += f"; the rhythm differed between the groups in {count:,}"
        return f"{text} (false discovery rate {alpha:g}). {self.design}".strip()

    def methods(self) -> str:
        """A paragraph for a paper."""
        noise = (
            "white noise and drifts, from AR(1) to random walks" if self.drift else "white noise"
        )
        return " ".join(
            [
                f"Each row was fitted with a sinusoid of period {self._searched} by generalised "
                f"least squares, with skhff {__version__}. Its F test was averaged over {noise}"
                + (" with variances moderated across rows." if self.learned else "."),
                *[self.design] * bool(self.design),
                *["Each row's best period was taken, and its p-value adjusted for the search."]
                * bool(self.period_range),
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
