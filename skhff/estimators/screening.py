"""The screen as an estimator."""

from typing import Any, Self

import numpy as np

from skhff._base import Array, Floats, Ints
from skhff._stored import public
from skhff.design.screening.design import FEWEST_SAMPLES, TooShortError, make_design
from skhff.design.screening.screen import Null, check_rows, learn_null
from skhff.estimators.base import SignalEstimator
from skhff.estimators.provenance import MADE_BY
from skhff.signal.checks import check_alpha, warn_assumption


@public
class RhythmScreen(SignalEstimator):
    """:func:`screen` as an estimator: `fit` learns the null from all rows.

    `transform` then judges any rows by that null, and gives the columns amplitude, peak_time and
    pvalue; with `groups`, those of each group and differs_pvalue. An untested row gives 0, 0 and 1.

    Parameters
    ----------
    period : float, str or timedelta, default=24.0
        As in :func:`screen`.
    time, groups, drift, random_state, n_jobs : optional
        As in :func:`screen`.
    scale : {"auto", "log", "none"}, default="auto"
        The `transform` of :func:`screen`.
    alpha : float, default=0.05
        The false discovery rate of `predict`.

    Attributes
    ----------
    result_ : ScreenResult or None
        For the rows seen in `fit`. None if they were too short to test.
    pvalue_, qvalue_ : ndarray
        Its p-values and q-values.
    threshold_ : float
        The p-value up to which those rows are called at `alpha`; with groups, `differs_pvalue`.
    """

    _function = "screen"
    _refuses = tuple(MADE_BY)
    _instead = "Screen the raw rows: it allows for their drift and their noise itself."

    def __init__(
        self,
        *,
        period: Any = 24.0,
        time: Any = None,
        groups: Any = None,
        drift: bool | str = "auto",
        scale: str = "auto",
        alpha: float = 0.05,
        random_state: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.period, self.time, self.groups, self.drift = period, time, groups, drift
        self.scale, self.alpha, self.random_state, self.n_jobs = scale, alpha, random_state, n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the null from the rows of X, and screen them; `y` is ignored."""
        alpha, rows = check_alpha(self.alpha), check_rows(self._array(X, fitting=True))
        try:
            design = make_design(rows.shape[1], self.time, self.period, self.groups, self.drift)
        except TooShortError as error:
            if self.time is not None and rows.shape[1] >= FEWEST_SAMPLES:
                raise
            warn_assumption(f"{error} No row is tested, so p = 1. Set time and period.")
            self._null: Null | None = None
            self.result_, self.threshold_ = None, 0.0
            self.pvalue_, self.qvalue_ = np.ones((2, len(rows)))
            return self
        self._null = learn_null(rows, design, self.scale)
        self.result_ = found = self._null.judge(rows, X.index if hasattr(X, "columns") else None)
        self.pvalue_, self.qvalue_ = found.pvalue, found.qvalue
        decisive = found.qvalue if found.differs_qvalue is None else found.differs_qvalue
        tested = np.isfinite(found.amplitude).reshape(len(rows), -1).all(axis=1)
        self.threshold_ = alpha * max(int((decisive <= alpha).sum()), 1) / max(int(tested.sum()), 1)
        return self

    def transform(self, X: Any) -> Floats:
        """One row of features, ending in the p-value, for each row."""
        rows = check_rows(self._array(X, fitting=False))
        if self._null is None:
            return np.tile([0.0, 0.0, 1.0], (len(rows), 1))
        table = self._null.judge(rows).to_frame()[self.get_feature_names_out()]
        return np.nan_to_num(table.to_numpy())

    def predict(self, X: Any) -> Ints:
        """1 where a row's p-value is at most `threshold_`, else 0."""
        return (np.asarray(self.transform(X))[:, -1] <= self.threshold_).astype(np.int64)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the columns that `transform` gives."""
        self._input_names(input_features)
        groups = self._null.design.groups if self._null else ()
        ends = [f"_{group}" for group in groups] or [""]
        names = [name + end for end in ends for name in ("amplitude", "peak_time", "pvalue")]
        return np.array(names + ["differs_pvalue"] * bool(groups), dtype=object)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "threshold_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
