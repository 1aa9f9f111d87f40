"""The screen as an estimator."""

from copy import deepcopy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from skhff._base import Array, Floats, Ints
from skhff._stored import public
from skhff.design.screening.judge import judge, teachers_among
from skhff.design.screening.sampling import FEWEST_SAMPLES, TooShortError, make_sampling
from skhff.design.screening.scale import COUNTING_ROWS, Scale, typical_row
from skhff.design.screening.screen import check_rows, run_screen
from skhff.estimators.base import SignalEstimator
from skhff.estimators.metadata import matches, routed_times, same
from skhff.estimators.provenance import MADE_BY
from skhff.legacy.estimators import upgraded_screen
from skhff.results.screen import ScreenResult
from skhff.signal.alignment import aligned, axis_of
from skhff.signal.checks import check_alpha, is_auto, warn_assumption
from skhff.units import in_unit

_WANTED = {"time": True, "y_err": False}
_DESIGN = ("period_range", "groups", "subjects", "blocks", "covariates", "drift")
_SCALE = ("offset", "sizes", "shifts", "zero_is_missing")


@public
class RhythmScreen(SignalEstimator):
    """:func:`screen` as an estimator: `fit` learns the null from all rows.

    `transform` then judges any rows by that null, and gives the columns amplitude, peak_time and
    pvalue; with `groups`, those of each group and differs_pvalue. An untested row gives 0, 0 and 1.
    A new table of counts is scaled by its own depths.

    Parameters
    ----------
    period : float, str or timedelta, default=24.0
        As in :func:`screen`.
    time, groups, drift, random_state, n_jobs : optional
        As in :func:`screen`.
    subjects, blocks, covariates, size_factors, controls : optional
        As in :func:`screen`.
    period_range : (low, high), optional
        Takes the place of `period`.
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

    result_: ScreenResult | None
    _function = "screen"
    _refuses = tuple(MADE_BY)
    _instead = "Screen the raw rows: it allows for their drift and their noise itself."

    __metadata_request__fit = __metadata_request__transform = _WANTED
    __metadata_request__predict = _WANTED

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
        subjects: Any = None,
        blocks: Any = None,
        covariates: Any = None,
        period_range: Any = None,
        size_factors: Any = "auto",
        controls: Any = None,
    ) -> None:
        self.period, self.time, self.groups, self.drift = period, time, groups, drift
        self.scale, self.alpha, self.random_state, self.n_jobs = scale, alpha, random_state, n_jobs
        self.subjects, self.blocks, self.covariates = subjects, blocks, covariates
        self.period_range, self.size_factors, self.controls = period_range, size_factors, controls

    def fit(self, X: Any, y: Any = None, *, time: Any = None, y_err: Any = None) -> Self:
        """Learn the null from the rows of X, and screen them; `y` is ignored.

        `time` takes the place of the parameter, and can be routed. All rows must share it.
        """
        with self._all_or_nothing():
            alpha, rows = check_alpha(self.alpha), check_rows(self._array(X, fitting=True))
            time = self.time if time is None else _shared(time)
            design = {name: getattr(self, name) for name in _DESIGN} | {"time": time}
            design["period"] = self.period if self.period_range is None else None
            _ignore(y_err)
            try:
                self._learn(X, rows, design)
            except TooShortError as error:
                if time is not None and rows.shape[1] >= FEWEST_SAMPLES:
                    raise
                warn_assumption(f"{error} No row is tested, so p = 1. Set time and period.")
                self.result_, self.threshold_ = None, 0.0
                self.pvalue_, self.qvalue_ = np.ones((2, len(rows)))
                return self
            found = self.result_
            assert found
            self.pvalue_, self.qvalue_ = found.pvalue, found.qvalue
            decisive = found.qvalue if found.differs_qvalue is None else found.differs_qvalue
            tested = np.isfinite(found.amplitude).reshape(len(rows), -1).all(axis=1)
            calls = max(int((decisive <= alpha).sum()), 1)
            self.threshold_ = alpha * calls / max(int(tested.sum()), 1)
        return self

    def _learn(self, X: Any, rows: Floats, design: dict[str, Any]) -> None:
        """It keeps plain values, from which the null can be learned again."""
        self.result_, sampling, scale = run_screen(
            X, rows, self.scale, self.size_factors, self.controls, **design
        )
        design = {name: aligned(given, axis_of(X, 1), name) for name, given in design.items()}
        design |= {k: in_unit(design[k], sampling.time_unit) for k in ("period", "period_range")}
        self._design = deepcopy(design | {"time": sampling.time})
        self._scale = {name: getattr(scale, name) for name in _SCALE}
        estimated = is_auto(self.size_factors) and self.controls is None
        self._by_depth = estimated and scale.sizes is not None

    def fit_transform(
        self, X: Any, y: Any = None, *, time: Any = None, y_err: Any = None, **fit_params: Any
    ) -> Floats:
        """`fit`, and the features of its rows."""
        return self._features(
            self.fit(X, time=time, y_err=y_err, **fit_params).result_, len(self.pvalue_)
        )

    def transform(self, X: Any, *, time: Any = None, y_err: Any = None) -> Floats:
        """One row of features, ending in the p-value, for each row."""
        rows, fitted = check_rows(self._array(X, fitting=False)), self.result_
        _ignore(y_err)
        if fitted is None:
            return self._features(None, len(rows))
        design, scale = dict(self._design), Scale(**self._scale)
        if time is not None:
            design["time"] = routed_times(_shared(time), fitted.time_unit)[0]
        moved = not same(design["time"], fitted.time)
        twins = [[]] if moved else matches(scale.of(rows, fitted.series), fitted.values)
        if all(twins):
            return self._side_by_side(self._table(fitted)[[own[0] for own in twins]])
        if self._by_depth and not any(twins):
            scale = _with_own_depths(scale, rows)
        sampling, values = make_sampling(rows.shape[1], **design), scale.of(rows, fitted.series)
        if moved:  # what was learned at other times says nothing of these
            return self._features(
                judge(values, sampling, scale, teachers_among(values, sampling))[0], 0
            )
        known = fitted.values[teachers_among(fitted.values, sampling)]
        found = judge(np.vstack([known, values]), sampling, scale, np.arange(len(known)))[0]
        return self._side_by_side(self._table(found)[len(known) :])

    def _table(self, result: ScreenResult) -> Floats:
        return np.nan_to_num(result.to_frame()[self._columns].to_numpy())

    def _features(self, result: ScreenResult | None, rows: int) -> Floats:
        return self._side_by_side(self._table(result) if result else [[0, 0, 1]] * rows)

    def predict(self, X: Any, *, time: Any = None, y_err: Any = None) -> Ints:
        """1 where a row's p-value is at most `threshold_`, else 0."""
        table = np.asarray(self.transform(X, time=time, y_err=y_err))
        pvalues = table.reshape(-1, len(self._columns))[:, -1]
        return self._by_channel((pvalues <= self.threshold_).astype(np.int64))

    @property
    def _columns(self) -> list[str]:
        groups = self.result_.groups if self.result_ else ()
        ends = [f"_{group}" for group in groups] or [""]
        names = [name + end for end in ends for name in ("amplitude", "peak_time", "pvalue")]
        return names + ["differs_pvalue"] * bool(groups)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the columns that `transform` gives."""
        self._input_names(input_features)
        return self._names_out(self._columns)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "threshold_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(upgraded_screen(state))


def _shared(time: Any) -> Any:
    if np.ndim(time) < 2:
        return time
    if ((lines := np.asarray(time)) != lines[0]).any():
        raise ValueError("A screen's rows share their times. For a time each, use HFFeatureTest.")
    return lines[0]


def _ignore(y_err: Any) -> None:
    if y_err is not None:
        warn_assumption("A screen learns the noise from its rows, so y_err is ignored.")


def _with_own_depths(scale: Scale, rows: Floats) -> Scale:
    typical = typical_row(np.log2(np.where(rows > 0, rows, np.nan)), COUNTING_ROWS)
    if typical is None:
        warn_assumption(
            f"Fewer than {COUNTING_ROWS} new rows cannot tell their samples' depths, so those seen "
            "in fit are used. That is right only for other rows of the same samples."
        )
        return scale
    return replace(scale, sizes=2**typical)
