"""What the estimators that test each row share."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skhff._base import Array, Floats, Ints
from skhff.detect.options import Options, check_options
from skhff.estimators.base import SignalEstimator
from skhff.estimators.metadata import for_channels, line_of, matches, routed_times, same
from skhff.estimators.provenance import noted
from skhff.estimators.score import HFFScore
from skhff.legacy.estimators import upgraded_test
from skhff.procedures.assumptions import emit
from skhff.procedures.search import floor_note
from skhff.results.bursts import BurstResult
from skhff.results.hff import HFFResult
from skhff.results.phrases import ABOUT_M
from skhff.results.tabulate import IN_TIME, PUBLISHED, level_cells, rhythm_cells
from skhff.signal.alignment import aligned_samples
from skhff.signal.checks import is_auto, warn_assumption
from skhff.signal.record import Record
from skhff.signal.time import warn_if_ignored
from skhff.significance.correction import adjust_pvalues
from skhff.significance.runner import Runner

_WANTED = {"time": True, "y_err": True}


class RowTest(SignalEstimator):
    """Tests each row, and remembers the rows seen in `fit`.

    A fit keeps its `_settings` as plain parameters: with the seed that was drawn, and the times
    as numbers. `_routed` names those that came as arguments of `fit`.
    """

    _columns: ClassVar[tuple[str, ...]]
    _refuses = ("trend", "denoised", "sigma", "spectrum", "features")
    _settings: dict[str, Any]
    _names: Any = None  # of the rows, if they came in a DataFrame
    _routed: tuple[str, ...] = ()

    __metadata_request__fit = __metadata_request__transform = _WANTED
    __metadata_request__predict = __metadata_request__score = _WANTED
    __metadata_request__decision_function = _WANTED

    @property
    def _tester(self) -> Any:
        """The estimator whose parameters are the test's."""
        return self

    def _parameters(self) -> dict[str, Any]:
        given = self._tester.get_params(deep=False)
        if not isinstance(evidence := given.pop("evidence"), bool | np.bool_):
            raise ValueError(f"evidence must be True or False; got {evidence!r}.")
        return dict(given)

    def _test(self, records: list[Record], options: Options) -> list[Any]:
        raise NotImplementedError

    def _features(self, result: Any) -> tuple[float, ...]:
        return result.G, result.D, result.pvalue

    def _fit(self, records: list[Record], options: Options) -> list[Any]:
        return self._test(records, options)

    def _run(self, test: Callable[..., list[Any]], how: Any, records: list[Record]) -> list[Any]:
        total = self._settings["n_simulations"] * len(records)
        with Runner(self._tester.n_jobs, self._tester.verbose, total) as runner:
            return test(how, records, runner)

    def _options(self, settings: dict[str, Any], rows: int, time: Any, y_err: Any) -> Options:
        """`time` and `y_err` take the place of those in `settings`."""
        settings = settings | ({} if y_err is None else {"y_err": y_err})
        if time is not None:
            settings["time"], settings["time_unit"] = routed_times(
                time, settings.get("time_unit", "")
            )
        options = check_options(**settings)
        time, y_err = (for_channels(x, rows, self._channels) for x in (options.time, options.y_err))
        return replace(options, time=time, y_err=y_err)

    def fit(self, X: Any, y: Any = None, *, time: Any = None, y_err: Any = None) -> Self:
        """Test each row of X; `y` is ignored.

        `time` and `y_err` are for these rows: one line for all, or one for each. Here and in the
        other methods they take the place of the parameters, and can be routed as metadata.
        """
        with self._all_or_nothing():
            given, rows = self._parameters(), self._array(X, fitting=True)
            given |= {
                name: aligned_samples(given[name], X, name) for name in _WANTED if name in given
            }
            time, y_err = aligned_samples(time, X, "time"), aligned_samples(y_err, X, "y_err")
            options = self._options(given, len(rows), time, y_err)
            drawn = {"random_state": options.plan.seed, "time_unit": options.time_unit}
            drawn |= {"time": options.time, "y_err": options.y_err}
            self._settings = deepcopy({k: v for k, v in given.items() if k not in drawn}) | drawn
            self._routed = ("time",) * (time is not None) + ("y_err",) * (y_err is not None)
            if options.time is None:
                warn_if_ignored(getattr(X, "columns", None), "X.columns", options.fs)
            records = options.records(rows, self._row_name)
            if options.time is None and options.period is None:
                self._warn_if_transposed(rows)
            self._names = X.index if hasattr(X, "columns") and hasattr(X, "index") else None
            self._keep(self._fit(records, options))
            self._emit([result.warnings for result in self.results_])
            if note := floor_note(self.pvalue_.ravel(), options):
                warn_assumption(note)
        return self

    def fit_transform(
        self, X: Any, y: Any = None, *, time: Any = None, y_err: Any = None, **fit_params: Any
    ) -> Floats:
        """`fit`, and the features of its rows."""
        return self._table(self.fit(X, time=time, y_err=y_err, **fit_params).results_)

    def _keep(self, results: list[Any]) -> None:
        self.results_, self.pvalue_ = results, self._gather(results, "pvalue")
        if isinstance(results[0], HFFResult):
            self.G_, self.D_ = self._gather(results, "G"), self._gather(results, "D")
        else:
            self.bursts_ = [result.bursts for result in results]

    def _gather(self, results: list[Any], name: str) -> Array:
        return self._by_channel(gather(results, name))

    def _emit(self, notes: list[tuple[str, ...]]) -> None:
        """A panel's notes name the signal, whichever channel they concern."""
        step = self._channels
        merged = [dict.fromkeys(sum(notes[k : k + step], ())) for k in range(0, len(notes), step)]
        emit([list(each) for each in merged], name_rows=True)

    @property
    def qvalue_(self) -> Floats:
        """`pvalue_` adjusted for the false discovery rate. NaN for the paper's proxies."""
        if getattr(self.results_[0], "method", "") == "paper":
            return np.full(self.pvalue_.shape, np.nan)
        return adjust_pvalues(self.pvalue_.ravel()).reshape(self.pvalue_.shape)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each signal seen in `fit`, under that signal's name.

        It has ``pvalue`` and ``qvalue``, each quantity of the rhythm with the ends of its 95%
        interval (``period``, ``period_low``, ``period_high``, ...), the features, the rhythm's
        ``start``, ``stop``, ``cycles`` and ``peak_amplitude``, and the paper's ``m``, ``sigma``
        and ``G_frequency``; and last ``frequency``, ``baseline``, ``relative_amplitude`` and
        ``quality``. A panel has a row for each signal and channel.
        """
        import pandas as pd

        check_is_fitted(self)
        rows, index = [], self._names
        for result, qvalue in zip(self.results_, self.qvalue_.ravel(), strict=True):
            cells = rhythm_cells(result) if isinstance(result, HFFResult) else {}
            last = {name: cells.pop(name) for name in IN_TIME if name in cells}
            last |= {name: getattr(result, name) for name in PUBLISHED if cells}
            last |= level_cells(result.rhythm) if cells else {}
            features = dict(zip(self._columns, self._features(result), strict=True))
            rows.append({"pvalue": result.pvalue, "qvalue": qvalue} | cells | features | last)
        if self._channels > 1:
            ranges = [range(count) for count in self.pvalue_.shape]
            index = pd.MultiIndex.from_product(ranges, names=["signal", "channel"])
        return pd.DataFrame(rows, index=index)

    def _recall(self, rows: Floats, options: Options, given: list[str]) -> list[int | None]:
        """The place of each row in `fit`, if it was there with the metadata that are `given`."""

        def agrees(place: int, index: int) -> bool:
            return all(
                same(line_of(vars(options)[name], place), line_of(self._settings[name], index))
                for name in given
            )

        twins = matches(rows, [result.signal for result in self.results_])
        return [next((i for i in own if agrees(k, i)), None) for k, own in enumerate(twins)]

    def _check_borrowed(self, given: list[str]) -> None:
        """New rows must not take the times of other rows unawares."""
        for name in _WANTED:
            if name in given or np.ndim(self._settings[name]) < 2:
                continue
            fault = f"X has rows that fit did not see, and {name} was given for each row of fit"
            if name in self._routed:
                raise ValueError(f"{fault}. Pass {name}= for these rows too.")
            warn_assumption(f"{fault}, so they take that of other rows. Pass their own {name}=.")

    def _results(self, X: Any, time: Any, y_err: Any) -> list[Any]:
        rows = self._array(X, fitting=False)
        given = ["time"] * (time is not None) + ["y_err"] * (y_err is not None)
        time, y_err = aligned_samples(time, X, "time"), aligned_samples(y_err, X, "y_err")
        options = self._options(self._settings, len(rows), time, y_err)
        for name in given:
            if np.ndim(values := vars(options)[name]) == 2 and len(values) != len(rows):
                raise ValueError(
                    f"{name} has {len(values)} rows for {len(rows)} signal(s). Give one for each."
                )
        seen, fresh = self._recall(rows, options, given), []
        if None in seen:
            self._check_borrowed(given)
            records = options.records(rows, self._row_name)
            fresh = self._test(
                [r for r, i in zip(records, seen, strict=True) if i is None], options
            )
        tested = iter(fresh)
        results = [next(tested) if index is None else self.results_[index] for index in seen]
        self._emit([r.warnings if i is None else () for r, i in zip(results, seen, strict=True)])
        return results

    def _table(self, results: list[Any]) -> Floats:
        more = bool(self._tester.evidence)
        rows = [(*self._features(result), *[result.evidence] * more) for result in results]
        return noted(self._side_by_side(rows), "features")

    def transform(self, X: Any, *, time: Any = None, y_err: Any = None) -> Floats:
        """One row of features for each signal."""
        return self._table(self._results(X, time, y_err))

    def predict(self, X: Any, *, time: Any = None, y_err: Any = None) -> Ints:
        """1 where a row's own p-value is at most `alpha`, or the paper finds a feature; else 0."""
        results, settings = self._results(X, time, y_err), self._settings
        if settings.get("method") == "paper" and is_auto(settings["m"]):
            warn_assumption(ABOUT_M)
        return self._by_channel(
            np.array([int(r.is_significant(settings["alpha"])) for r in results])
        )

    def decision_function(self, X: Any, *, time: Any = None, y_err: Any = None) -> Floats:
        """The evidence of each row beyond its level: at least 0 where `predict` gives 1."""
        results = self._results(X, time, y_err)
        levels = np.array([result.level(self._settings["alpha"]) for result in results])
        return self._by_channel(gather(results, "evidence") - np.log10(1 / levels))

    def score(
        self,
        X: Any,
        y: Any = None,
        *,
        time: Any = None,
        y_err: Any = None,
        sample_weight: Any = None,
    ) -> float:
        """The mean evidence of the rows, as an :class:`HFFScore` if they have G and D."""
        results = self._results(X, time, y_err)
        evidence = gather(results, "evidence").reshape(-1, self._channels).mean(axis=1)
        mean = float(np.average(evidence, weights=sample_weight))
        if isinstance(results[0], BurstResult):
            return mean
        return HFFScore(mean, *(self._gather(results, name) for name in ("G", "D", "pvalue")))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the columns that `transform` gives."""
        self._input_names(input_features)
        return self._names_out([*self._columns, *["evidence"] * bool(self._tester.evidence)])

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "results_")

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(upgraded_test(state))


def gather(results: list[Any], name: str) -> Array:
    return np.array([getattr(result, name) for result in results])
