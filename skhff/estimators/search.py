"""A search over settings that pays for itself in the p-value."""

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid

from skhff.detect.options import Options
from skhff.estimators.rows import RowTest, gather
from skhff.estimators.testing import HFFeatureTest
from skhff.procedures.search import Searched, run_search, with_search
from skhff.signal.checks import warn_assumption
from skhff.signal.record import Record

_SEARCHABLE = ("m", "lam", "trend", "noise", "min_frequency", "band", "period_range", "period")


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
        ``uncorrected_pvalue``.
    """

    _function = "hff_test"
    _columns = HFFeatureTest._columns

    def __init__(self, estimator: HFFeatureTest, param_grid: Any) -> None:
        self.estimator = estimator
        self.param_grid = param_grid

    def _prepare(self) -> Options:
        if not isinstance(self.estimator, HFFeatureTest):
            raise ValueError(
                "estimator must be an HFFeatureTest, so that the search can be "
                "repeated inside the null. Put the search at the end of a pipeline, not around it."
            )
        base = self.estimator._prepare()
        if base.method == "paper":
            raise ValueError('The published proxy cannot be corrected. Use method="calibrated".')
        self._grid = list(ParameterGrid(self.param_grid))
        fixed = {name for params in self._grid for name in params}
        fixed = {name for name in fixed if name.split("__")[0] not in _SEARCHABLE}
        if fixed or not self._grid:
            raise ValueError(
                f"param_grid must vary some of {', '.join(_SEARCHABLE)}; got {sorted(fixed)}. "
                "Set other parameters on the estimator."
            )
        # A candidate that keeps the estimator's trend shares the one object, and so the one fit.
        self._candidates = [
            replace(
                options,
                plan=base.plan,
                trend=options.trend if any("trend" in name for name in params) else base.trend,
            )
            for params in self._grid
            for options in [
                clone(self.estimator).set_params(**clone(params, safe=False))._prepare()
            ]
        ]
        return base

    def _fit(self, rows: list[Record]) -> list[Any]:
        searched = self._search(rows)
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
        return self._best_results(rows, searched)

    def _search(self, rows: list[Record]) -> list[Searched]:
        return self._run(run_search, self._candidates, rows, self.estimator)

    def _best_results(self, rows: list[Record], searched: list[Searched]) -> list[Any]:
        best = clone(self.estimator)
        best._options = self._candidates[self.best_index_]
        return [
            with_search(result, row, self.best_index_)
            for result, row in zip(best._test(rows), searched, strict=True)
        ]

    def _test(self, rows: list[Record]) -> list[Any]:
        return self._best_results(rows, self._search(rows))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = getattr(self.estimator, "missing", None) == "interpolate"
        return tags
