"""The test of a population as an estimator."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skhff._base import Array, Floats, Ints
from skhff._stored import public
from skhff.design.labels import as_factor
from skhff.design.population.members import members_of
from skhff.design.population.membership import log_ratios, probabilities
from skhff.design.population.shared import of_members
from skhff.design.rows import rows_and_times
from skhff.detect.options import Options, check_options
from skhff.estimators.base import SignalEstimator
from skhff.estimators.metadata import for_channels, routed_times
from skhff.estimators.provenance import noted
from skhff.results.population import PopulationResult
from skhff.signal.alignment import aligned_samples, axis_of
from skhff.signal.checks import warn_assumption
from skhff.signal.time import warn_if_ignored
from skhff.significance.runner import Runner

_TIME = {"time": True}


@public
class PopulationTest(SignalEstimator):
    """:func:`population_test` of the rows. `transform` gives each row's probability of the rhythm.

    `fit` learns the period, and how strong and how common the rhythm is. Any row, old or new, is
    then judged alone by those. Each channel of a panel is a population of its own.

    Parameters
    ----------
    fs, time, period, period_range, random_state, n_jobs, verbose : optional
        As in :func:`population_test`.

    Attributes
    ----------
    result_ : PopulationResult, or a list with one a channel
        None if fewer than two rows could be tested.
    pvalue_, period_, share_ : float, or ndarray of shape (n_channels,)
        As in the result.
    probability_ : ndarray of shape (n_signals,) or (n_signals, n_channels)
        That each row of `fit` has the rhythm; 0 for one that could not be tested.
    """

    _function = "hff_test"
    _refuses = ("trend", "residual", "denoised", "sigma", "spectrum", "features")
    _instead = "Give it the raw signals: it allows for their trends and noise itself."
    __metadata_request__fit = _TIME | {"subjects": True}
    __metadata_request__transform = __metadata_request__predict = _TIME

    def __init__(
        self,
        *,
        fs: float = 1.0,
        time: Any = None,
        period: Any = None,
        period_range: Any = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.fs, self.time, self.period, self.period_range = fs, time, period, period_range
        self.random_state, self.n_jobs, self.verbose = random_state, n_jobs, verbose

    def _rows(self, X: Any, time: Any, settings: dict[str, Any], fitting: bool) -> Any:
        """The options, and for each channel its rows and their times."""
        rows = self._array(X, fitting=fitting)
        if np.isinf(rows).any():
            raise ValueError("X has an infinite value. Make it NaN, if it is missing.")
        if time is not None:
            unit = settings.get("time_unit", "")
            time, unit = routed_times(aligned_samples(time, X, "time"), unit)
            settings = settings | {"time": time, "time_unit": unit}
        options = check_options(**settings)
        if options.time is None and fitting:
            warn_if_ignored(getattr(X, "columns", None), "X.columns", options.fs)
        own = replace(options, time=for_channels(options.time, len(rows), self._channels))
        rows, times = rows_and_times(rows, own)
        step = self._channels
        return options, [(rows[k::step], times[k::step]) for k in range(step)]

    def _runner(self, options: Options, count: int) -> Runner:
        total = options.plan.n_simulations * count * self._channels
        return Runner(self.n_jobs, self.verbose, total)

    def fit(self, X: Any, y: Any = None, *, time: Any = None, subjects: Any = None) -> Self:
        """Test the rows of X; `y` is ignored. `time` and `subjects` can be routed as metadata."""
        with self._all_or_nothing():
            given = self.get_params() | {"time": aligned_samples(self.time, X, "time")}
            options, channels = self._rows(X, time, given, fitting=True)
            count, index = len(channels[0][0]), axis_of(X, 0)
            factor = as_factor(subjects, index, count, "subjects", "row")
            names = list(range(count) if index is None else index)
            self._settings = given | {"random_state": options.plan.seed, "time": options.time}
            self._settings["time_unit"] = options.time_unit
            self._results: list[PopulationResult | None] = []
            with self._runner(options, count) as runner:
                for rows, times in channels:
                    members = members_of(options, rows, times, names, runner)
                    able = len(members.places) > 1
                    self._results.append(
                        of_members(options, members, names, factor, runner) if able else None
                    )
                    for note in members.notes + ["Under two rows can be tested, so p = 1."] * (
                        not able
                    ):
                        warn_assumption(note)
            self._keep(count)
        return self

    def _keep(self, count: int) -> None:
        def each(name: str, otherwise: Any) -> Any:
            values = [getattr(result, name, otherwise) for result in self._results]
            return np.transpose(values) if self._channels > 1 else values[0]

        self.result_ = self._results if self._channels > 1 else self._results[0]
        self.pvalue_, self.period_ = each("pvalue", 1.0), each("period", np.nan)
        self.share_ = each("share", 0.0)
        self.probability_ = np.nan_to_num(each("probability", np.zeros(count)))

    def fit_transform(
        self, X: Any, y: Any = None, *, time: Any = None, subjects: Any = None, **fit_params: Any
    ) -> Floats:
        """`fit`, and the probabilities of its rows."""
        self.fit(X, time=time, subjects=subjects, **fit_params)
        return noted(self.probability_.reshape(-1, self._channels).copy(), "features")

    def _probability(self, X: Any, time: Any) -> Floats:
        check_is_fitted(self)
        if time is None and np.ndim(self._settings["time"]) == 2:
            warn_assumption("Each row of fit had its own time, and these take them. Pass time=.")
        options, channels = self._rows(X, time, self._settings, fitting=False)
        found = np.zeros((count := len(channels[0][0]), self._channels))
        with self._runner(options, count) as runner:
            for k, ((rows, times), result) in enumerate(zip(channels, self._results, strict=True)):
                if result and result.prior:
                    members = members_of(options, rows, times, range(count), runner)
                    ratios = log_ratios(members, result.period)
                    found[members.places, k] = probabilities(ratios, result.prior, result.strengths)
                    for note in members.notes:
                        warn_assumption(note)
        return found

    def transform(self, X: Any, *, time: Any = None) -> Floats:
        """The probability that each row has the fitted rhythm; 0 if none was detected."""
        return noted(self._probability(X, time), "features")

    def predict(self, X: Any, *, time: Any = None) -> Ints:
        """1 where a row more probably has the fitted rhythm than not; else 0."""
        return self._by_channel((self._probability(X, time).ravel() >= 0.5).astype(np.int64))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the columns that `transform` gives."""
        self._input_names(input_features)
        return self._names_out(["probability"])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
