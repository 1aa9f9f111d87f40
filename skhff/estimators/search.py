"""A search over settings that pays for itself in the p-value."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.stats import rankdata
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid
from sklearn.utils.validation import check_is_fitted

from skhff._stored import public
from skhff.detect.options import Options, check_options
from skhff.estimators.rows import RowTest, gather
from skhff.estimators.testing import HFFeatureTest
from skhff.procedures.batch import run_hff
from skhff.procedures.search import Searched, run_search, with_search
from skhff.signal.checks import warn_assumption
from skhff.signal.record import Record

_SEARCHABLE = ("m", "lam", "trend", "noise", "min_frequency", "band", "period_range", "period")


@public
class HFFeatureSearch(RowTest):
    """Try a grid of settings, and repeat the search inside the null.

    The best candidate has the most evidence, on average over the rows. Its p-value for a row is
    the chance that *any* candidate finds as much evidence in that row's trend and noise alone.
    One row is enough: nothing is cross-validated. `transform`, `predict`, `decision_function` and
    `score` are those of the best candidate, with that corrected p-value.

    Parameters
    ----------
    estimator : HFFeatureTest
        The test, with the settings that are not searched.
    param_grid : dict or list of dict
        As in :class:`~sklearn.model_selection.GridSearchCV`, over any of `m`, `lam`, `trend`,
        `noise`, `min_frequency`, `band`, `period_range` and `period`.

    Attributes
    ----------
    best_params_ : dict
        The settings of the best candidate.
    best_index_ : int
        Its place in `candidates_`.
    results_ : list of HFFResult
        Its result for each row, with the corrected p-value.
    pvalue_, G_, D_ : ndarray of shape (n_signals,)
        From those results.
    candidates_ : dict
        A table for ``pandas.DataFrame``, with an entry a candidate: ``params``, ``param_<name>``,
        ``mean_statistic``, and for each row ``statistic``, ``pvalue`` (corrected) and
        ``uncorrected_pvalue``. :attr:`cv_results_` has it under the names of scikit-learn.
    """

    _function = "hff_test"
    _columns = HFFeatureTest._columns

    def __init__(self, estimator: HFFeatureTest, param_grid: Any) -> None:
        self.estimator = estimator
        self.param_grid = param_grid

    @property
    def _tester(self) -> Any:
        return self.estimator

    def _parameters(self) -> dict[str, Any]:
        if not isinstance(self.estimator, HFFeatureTest):
            raise ValueError(
                "estimator must be an HFFeatureTest, so that the search can be "
                "repeated inside the null. Put the search at the end of a pipeline, not around it."
            )
        if self.estimator.method == "paper":
            raise ValueError('The published proxy cannot be corrected. Use method="calibrated".')
        self._grid = list(ParameterGrid(self.param_grid))
        fixed = {name for params in self._grid for name in params}
        fixed = {name for name in fixed if name.split("__")[0] not in _SEARCHABLE}
        if fixed or not self._grid:
            raise ValueError(
                f"param_grid must vary some of {', '.join(_SEARCHABLE)}; got {sorted(fixed)}. "
                "Set other parameters on the estimator."
            )
        return super()._parameters()

    def _candidate(self, params: dict[str, Any]) -> dict[str, Any]:
        """The fit's settings with `params`. A trend that is kept is one object, and fitted once."""
        searched = {name: self._settings[name] for name in _SEARCHABLE}
        test = clone(HFFeatureTest(**searched)).set_params(**clone(params, safe=False))
        return self._settings | {
            top: getattr(test, top) for top in (n.split("__")[0] for n in params)
        }

    def _candidates(self, options: Options) -> list[Options]:
        axis = {"time": options.time, "time_unit": options.time_unit, "y_err": None}
        shared = options.trend
        return [
            each if any("trend" in name for name in params) else replace(each, trend=shared)
            for params in self._grid
            for each in [check_options(**self._candidate(params) | axis)]
        ]

    @property
    def cv_results_(self) -> dict[str, Any]:
        """`candidates_`, with ``mean_test_score``, ``std_test_score`` and ``rank_test_score``.

        The score is the statistic of a row, and these are taken over the rows: there are no folds.
        """
        check_is_fitted(self)
        mean = self.candidates_["mean_statistic"]
        spread = np.ma.masked_invalid(self.candidates_["statistic"]).std(axis=1).filled(np.nan)
        ranks = rankdata(-np.nan_to_num(mean, nan=-np.inf), method="min")
        scores = {"mean_test_score": mean, "std_test_score": spread, "rank_test_score": ranks}
        return self.candidates_ | scores

    @property
    def best_score_(self) -> float:
        """The mean statistic of the best candidate."""
        return float(self.cv_results_["mean_test_score"][self.best_index_])

    @property
    def best_estimator_(self) -> HFFeatureTest:
        """The test with `best_params_`, fitted.

        The rows that chose it keep their corrected p-values. Other rows need no correction.
        """
        check_is_fitted(self)
        best: HFFeatureTest = clone(self.estimator)
        best.set_params(**clone(self.best_params_, safe=False))
        shared = ("n_features_in_", "feature_names_in_", "_names", "_channels", "_routed")
        best.__dict__.update({name: vars(self)[name] for name in shared if name in vars(self)})
        best._settings = self._candidate(self.best_params_)
        best._keep(self.results_)
        return best

    def _fit(self, rows: list[Record], options: Options) -> list[Any]:
        candidates = self._candidates(options)
        searched = self._run(run_search, candidates, rows)
        statistic = np.array([row.statistic for row in searched]).T
        # A row that no candidate can test says nothing; a candidate that fails on another is NaN.
        testable = ~np.isnan(statistic).all(axis=0)
        mean = statistic[:, testable if testable.any() else slice(None)].mean(axis=1)
        self.best_index_ = int(np.argmax(np.nan_to_num(mean, nan=-np.inf)))
        self.best_params_ = self._grid[self.best_index_]
        names = sorted({name for params in self._grid for name in params})
        self.candidates_: dict[str, Any] = {
            "params": self._grid,
            **{f"param_{name}": [params.get(name) for params in self._grid] for name in names},
            "mean_statistic": mean,
            "statistic": list(statistic),
            "pvalue": list(gather(searched, "corrected").T),
            "uncorrected_pvalue": list(gather(searched, "alone").T),
        }
        if testable.any() and (
            failed := [p for p, v in zip(self._grid, mean, strict=True) if np.isnan(v)]
        ):
            warn_assumption(f"Some rows cannot be tested with {failed[0]}, whose score is NaN.")
        return self._best_results(rows, searched, candidates[self.best_index_])

    def _best_results(
        self, rows: list[Record], searched: list[Searched], best: Options
    ) -> list[Any]:
        results = self._run(run_hff, best, rows)
        return [
            with_search(result, record, best, row, self.best_index_)
            for result, record, row in zip(results, rows, searched, strict=True)
        ]

    def _test(self, rows: list[Record], options: Options) -> list[Any]:
        candidates = self._candidates(options)
        searched = self._run(run_search, candidates, rows)
        return self._best_results(rows, searched, candidates[self.best_index_])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = getattr(self.estimator, "missing", None) == "interpolate"
        return tags
