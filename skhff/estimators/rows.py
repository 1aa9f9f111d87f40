"""What the estimators that test each row share."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skhff._base import EPS, Array, Floats, Ints
from skhff.detect.options import Options, check_options
from skhff.estimators.base import SignalEstimator
from skhff.estimators.score import HFFScore
from skhff.procedures.assumptions import emit
from skhff.procedures.search import floor_note
from skhff.results.bursts import BurstResult
from skhff.results.hff import HFFResult
from skhff.results.tabulate import IN_TIME, rhythm_cells
from skhff.signal.checks import warn_assumption
from skhff.signal.record import Record
from skhff.signal.time import warn_if_ignored
from skhff.significance.correction import adjust_pvalues
from skhff.significance.runner import Runner


class RowTest(SignalEstimator):
    """Tests each row, and remembers the rows seen in `fit`."""

    _columns: ClassVar[tuple[str, ...]]
    _names: Any = None  # of the rows, if they came in a DataFrame

    def _prepare(self) -> Options:
        """Check the parameters, and draw the seed that all rows share."""
        return check_options(**self.get_params(deep=False))

    def _test(self, records: list[Record]) -> list[Any]:
        raise NotImplementedError

    def _features(self, result: Any) -> tuple[float, ...]:
        return result.G, result.D, result.pvalue

    def _fit(self, records: list[Record]) -> list[Any]:
        return self._test(records)

    def _run(
        self, test: Callable[..., list[Any]], settings: Any, records: list[Record], owner: Any
    ) -> list[Any]:
        """`test(settings, records, runner)` on the workers of the estimator `owner`."""
        total = self._options.plan.n_simulations * len(records)
        with Runner(owner.n_jobs, owner.verbose, total) as runner:
            return test(settings, records, runner)

    def _records(self, X: Any, *, fitting: bool) -> list[Record]:
        rows = self._array(X, fitting=fitting)
        if self._options.time is None:
            warn_if_ignored(getattr(X, "columns", None), "X.columns", self._options.fs)
        records = self._options.records(rows, lambda index: f"X, row {index},")
        if fitting and self._options.time is None and self._options.period is None:
            self._warn_if_transposed(rows)
        return records

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """Leave the estimator as it was if a fit fails or is interrupted."""
        before = vars(self).copy()
        try:
            yield
        except BaseException:
            self.__dict__ = before
            raise

    def fit(self, X: Any, y: Any = None) -> Self:
        """Test each row of X; `y` is ignored."""
        with self._all_or_nothing():
            self._options = self._prepare()
            records = self._records(X, fitting=True)
            self.results_ = self._fit(records)
            self._seen = {_digest(record): index for index, record in enumerate(records)}
            self._names = X.index if hasattr(X, "columns") and hasattr(X, "index") else None
            self.pvalue_ = gather(self.results_, "pvalue")
            if isinstance(self.results_[0], HFFResult):
                self.G_, self.D_ = gather(self.results_, "G"), gather(self.results_, "D")
            else:
                self.bursts_ = [result.bursts for result in self.results_]
            emit([result.warnings for result in self.results_], name_rows=True)
            if note := floor_note(self.pvalue_, self._options):
                warn_assumption(note)
        return self

    @property
    def qvalue_(self) -> Floats:
        """`pvalue_` adjusted for the false discovery rate across the rows."""
        return adjust_pvalues(self.pvalue_)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each signal seen in `fit`, under that signal's name.

        It has ``pvalue`` and ``qvalue``, each quantity of the rhythm with the ends of its 95%
        interval (``period``, ``period_low``, ``period_high``, ...), the features, and the
        rhythm's ``start``, ``stop``, ``cycles`` and ``peak_amplitude``.
        """
        import pandas as pd

        check_is_fitted(self)
        rows = []
        for result, qvalue in zip(self.results_, self.qvalue_, strict=True):
            cells = rhythm_cells(result) if isinstance(result, HFFResult) else {}
            last = {name: cells.pop(name) for name in IN_TIME if name in cells}
            features = dict(zip(self._columns, self._features(result), strict=True))
            rows.append({"pvalue": result.pvalue, "qvalue": qvalue} | cells | features | last)
        return pd.DataFrame(rows, index=self._names)

    def _recall(self, records: list[Record]) -> list[int | None]:
        """The place of each row in `fit`, if it was there.

        The same formula gives other last digits on another machine, and a stored fit should
        still know its rows.
        """
        seen = [self._seen.get(_digest(record)) for record in records]
        if None not in seen or self._options.y_err is not None:
            return seen
        known = gather(self.results_, "signal")
        for place, record in enumerate(records):
            y = record.as_given(record.y)
            if seen[place] is None and y.shape == known.shape[1:]:
                slack = 4 * EPS * np.abs(y).max()
                near = np.flatnonzero(np.abs(known[:, 0] - y[0]) <= slack)
                near = near[np.abs(known[near] - y).max(axis=1) <= slack]
                seen[place] = int(near[0]) if near.size else None
        return seen

    def _results(self, X: Any) -> list[Any]:
        check_is_fitted(self)
        records = self._records(X, fitting=False)
        seen = self._recall(records)
        unseen = [record for record, index in zip(records, seen, strict=True) if index is None]
        fresh = iter(self._test(unseen) if unseen else [])
        results = [next(fresh) if index is None else self.results_[index] for index in seen]
        notes = [r.warnings if i is None else () for r, i in zip(results, seen, strict=True)]
        emit(notes, name_rows=True)
        return results

    def transform(self, X: Any) -> Floats:
        """One row of features for each signal."""
        return np.array([self._features(result) for result in self._results(X)], dtype=np.float64)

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


def _digest(record: Record) -> bytes:
    parts = (record.y, record.error, record.time, record.places)
    content = b"".join(part.tobytes() for part in parts if part is not None)
    return hashlib.blake2b(content, digest_size=16).digest()
