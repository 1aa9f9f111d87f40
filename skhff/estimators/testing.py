"""The two tests as estimators. A null belongs to one signal, so every row gets its own."""

import hashlib
from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np

from skhff._base import Array, Floats, Ints
from skhff.estimators.base import SignalEstimator
from skhff.estimators.score import HFFScore
from skhff.inference.assumptions import emit
from skhff.inference.batch import run_hff
from skhff.inference.bursts import run_bursts
from skhff.inference.multiple import adjust_pvalues
from skhff.inference.options import Options, check_options
from skhff.inference.results import BurstResult, HFFResult
from skhff.null.runner import Runner


class RowTest(SignalEstimator):
    """Tests each row, and remembers the rows seen in `fit`."""

    _columns: ClassVar[tuple[str, ...]]

    def _prepare(self) -> Options:
        """Check the parameters, and draw the seed that all rows share."""
        return check_options(**self.get_params(deep=False))

    def _test(self, rows: Floats) -> list[Any]:
        raise NotImplementedError

    def _run(
        self, test: Callable[..., list[Any]], settings: Any, rows: Floats, owner: Any
    ) -> list[Any]:
        """`test(settings, rows, runner)` on the workers of the estimator `owner`."""
        total = self._options.plan.n_simulations * len(rows)
        with Runner(owner.n_jobs, owner.verbose, total) as runner:
            return test(settings, list(rows), runner)

    def _fit_rows(self, X: Any) -> Floats:
        self._options = self._prepare()
        return self._rows(X, fitting=True, missing=self._options.missing)

    def _remember(self, rows: Floats, results: list[Any]) -> None:
        emit([result.warnings for result in results], name_rows=True)
        self.results_ = results
        self._seen = {_digest(row): index for index, row in enumerate(rows)}
        self.pvalue_ = np.array([result.pvalue for result in results])

    def fit(self, X: Any, y: Any = None) -> Self:
        """Simulate the null of each row of X; `y` is ignored."""
        rows = self._fit_rows(X)
        self._remember(rows, self._test(rows))
        return self

    @property
    def qvalue_(self) -> Floats:
        """`pvalue_` adjusted for the false discovery rate across the rows."""
        return adjust_pvalues(self.pvalue_)

    def _results(self, X: Any) -> list[Any]:
        missing = self._options.missing if hasattr(self, "_options") else None
        rows = self._rows(X, fitting=False, missing=missing)
        seen = [self._seen.get(_digest(row)) for row in rows]
        unseen = np.array([index is None for index in seen])
        fresh = iter(self._test(rows[unseen]) if unseen.any() else [])
        results = [next(fresh) if index is None else self.results_[index] for index in seen]
        emit(
            [r.warnings if new else () for r, new in zip(results, unseen, strict=True)],
            name_rows=True,
        )
        return results

    def transform(self, X: Any) -> Floats:
        """One row of features, ending in the p-value, for each signal."""
        return np.array([_features(result) for result in self._results(X)], dtype=np.float64)

    def predict(self, X: Any) -> Ints:
        """1 where a row's own p-value is at most `alpha`, else 0."""
        return np.array([int(result.pvalue <= self._options.alpha) for result in self._results(X)])

    def decision_function(self, X: Any) -> Floats:
        """The evidence of each row beyond `alpha`: at least 0 where `predict` gives 1."""
        evidence = np.array([result.evidence for result in self._results(X)])
        return evidence - np.log10(1 / self._options.alpha)

    def score(self, X: Any, y: Any = None) -> float:
        """The mean evidence of the rows, as an :class:`HFFScore` if they have G and D."""
        results = self._results(X)
        mean = float(np.mean([result.evidence for result in results]))
        if isinstance(results[0], BurstResult):
            return mean
        return HFFScore(mean, *(gather(results, name) for name in ("G", "D", "pvalue")))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the columns that `transform` gives."""
        self._input_names(input_features)
        return np.array(self._columns, dtype=object)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "results_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = getattr(self, "missing", None) == "interpolate"
        return tags


def gather(results: list[Any], name: str) -> Array:
    return np.array([getattr(result, name) for result in results])


def _digest(row: Floats) -> bytes:
    return hashlib.blake2b(row.tobytes(), digest_size=16).digest()


def _features(result: HFFResult | BurstResult) -> tuple[float, ...]:
    if isinstance(result, HFFResult):
        return result.G, result.D, result.pvalue
    if not result.bursts:
        return 0, 0, 0, result.pvalue
    top = max(result.bursts, key=lambda burst: burst.amplitude)
    return len(result.bursts), top.frequency, top.amplitude, result.pvalue


class HFFeatureTest(RowTest):
    """:func:`hff_test` for each row. `transform` gives the columns G, D and pvalue.

    A row's result does not depend on its position or its neighbours. Rows seen in `fit` are not
    simulated again.

    Parameters
    ----------
    m, lam, trend, noise, method, n_simulations, fs, missing, min_frequency, band : optional
        As in :func:`hff_test`.
    sequential, random_state, n_jobs, verbose : optional
        As in :func:`hff_test`.
    alpha : float, default=0.05
        The level of `predict`.

    Attributes
    ----------
    results_ : list of HFFResult
        One for each row seen in `fit`.
    G_, D_, pvalue_ : ndarray of shape (n_signals,)
        Their features and p-values.
    """

    _function = "hff_test"
    _columns = ("G", "D", "pvalue")

    def __init__(
        self,
        *,
        m: int | str = "auto",
        lam: float | str = "auto",
        trend: Any = "l1",
        noise: Any = "auto",
        method: str = "calibrated",
        n_simulations: int = 1999,
        fs: float = 1.0,
        missing: str = "raise",
        min_frequency: float | None = None,
        band: tuple[float | None, float | None] | None = None,
        sequential: bool = False,
        alpha: float = 0.05,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.m, self.lam, self.trend, self.noise, self.method = m, lam, trend, noise, method
        self.n_simulations, self.sequential, self.alpha = n_simulations, sequential, alpha
        self.fs, self.missing, self.min_frequency, self.band = fs, missing, min_frequency, band
        self.random_state, self.n_jobs, self.verbose = random_state, n_jobs, verbose

    def _test(self, rows: Floats) -> list[HFFResult]:
        return self._run(run_hff, self._options, rows, self)

    def _remember(self, rows: Floats, results: list[Any]) -> None:
        super()._remember(rows, results)
        self.G_, self.D_ = gather(results, "G"), gather(results, "D")


class BurstTest(RowTest):
    """:func:`find_bursts` for each row; it composes like :class:`HFFeatureTest`.

    `transform` gives the columns n_bursts, frequency, amplitude and pvalue. Frequency and
    amplitude are those of the strongest burst, and 0 where there is none.

    Parameters
    ----------
    alpha, lam, trend, noise, n_simulations, fs, missing, min_frequency, band : optional
        As in :func:`find_bursts`.
    sequential, random_state, n_jobs, verbose : optional
        As in :func:`find_bursts`.

    Attributes
    ----------
    results_ : list of BurstResult
        One for each row seen in `fit`.
    pvalue_ : ndarray of shape (n_signals,)
        Their p-values.
    bursts_ : list of tuple of Burst
        Their bursts.
    """

    _function = "find_bursts"
    _columns = ("n_bursts", "frequency", "amplitude", "pvalue")

    def __init__(
        self,
        *,
        alpha: float = 0.05,
        lam: float | str = "auto",
        trend: Any = "l1",
        noise: Any = "auto",
        n_simulations: int = 1999,
        fs: float = 1.0,
        missing: str = "raise",
        min_frequency: float | None = None,
        band: tuple[float | None, float | None] | None = None,
        sequential: bool = False,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.alpha, self.lam, self.trend, self.noise = alpha, lam, trend, noise
        self.n_simulations, self.sequential = n_simulations, sequential
        self.fs, self.missing, self.min_frequency, self.band = fs, missing, min_frequency, band
        self.random_state, self.n_jobs, self.verbose = random_state, n_jobs, verbose

    def _test(self, rows: Floats) -> list[BurstResult]:
        return self._run(run_bursts, self._options, rows, self)

    def _remember(self, rows: Floats, results: list[Any]) -> None:
        super()._remember(rows, results)
        self.bursts_ = [result.bursts for result in results]
