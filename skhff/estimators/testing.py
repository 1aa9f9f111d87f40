"""The two tests as estimators, and the rhythm as features."""

from collections.abc import Sequence
from typing import Any

from skhff._stored import public
from skhff.detect.options import Options
from skhff.estimators.rows import RowTest
from skhff.procedures.batch import run_hff
from skhff.procedures.bursts import run_bursts
from skhff.results.bursts import BurstResult
from skhff.results.hff import HFFResult
from skhff.results.rhythm import QUANTITIES
from skhff.signal.checks import warn_assumption
from skhff.signal.record import Record

_UNWANTED = {"time": True, "y_err": False}


@public
class HFFeatureTest(RowTest):
    """:func:`hff_test` for each row. `transform` gives the columns G, D and pvalue.

    A row's result does not depend on its position or its neighbours. Rows with one time axis share
    their simulations, and rows seen in `fit` are not tested again. With
    ``missing="interpolate"``, NaN at a row's ends only pad it. In a panel of shape (n_signals,
    n_channels, n_times) each channel is tested, and has its own columns, as ``channel0__G``.

    Parameters
    ----------
    m, lam, trend, noise, method, n_simulations, fs, missing, min_frequency, band : optional
        As in :func:`hff_test`.
    period_range, period, sequential, random_state, n_jobs, verbose : optional
        As in :func:`hff_test`.
    time, y_err : array-like of shape (n_times,) or (n_signals, n_times), optional
        As in :func:`hff_test`: for all rows, or for each.
    alpha : float, default=0.05
        The level of `predict`.
    evidence : bool, default=False
        Add the column evidence to `transform`. It still orders the rows whose p-values tie at
        their floor.

    Attributes
    ----------
    results_ : list of HFFResult
        One for each row seen in `fit`; for a panel, signal by signal.
    G_, D_, pvalue_ : ndarray of shape (n_signals,) or (n_signals, n_channels)
        Their features and p-values.
    """

    _function = "hff_test"
    _columns = ("G", "D", "pvalue")
    period_range = period = time = y_err = None  # releases have had them on the class

    def __init__(
        self,
        *,
        m: int | str | Sequence[int] = "auto",
        lam: float | str = "auto",
        trend: Any = "l1",
        noise: Any = "auto",
        method: str = "calibrated",
        n_simulations: int = 1999,
        fs: float = 1.0,
        missing: str = "raise",
        min_frequency: float | None = None,
        band: tuple[float | None, float | None] | None = None,
        period_range: Any = None,
        period: Any = None,
        time: Any = None,
        y_err: Any = None,
        sequential: bool = False,
        alpha: float = 0.05,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
        evidence: bool = False,
    ) -> None:
        self.m, self.lam, self.trend, self.noise, self.method = m, lam, trend, noise, method
        self.n_simulations, self.sequential, self.alpha = n_simulations, sequential, alpha
        self.fs, self.missing, self.min_frequency, self.band = fs, missing, min_frequency, band
        self.period_range, self.period, self.time, self.y_err = period_range, period, time, y_err
        self.random_state, self.n_jobs, self.verbose = random_state, n_jobs, verbose
        self.evidence = evidence

    def _test(self, records: list[Record], options: Options) -> list[HFFResult]:
        return self._run(run_hff, options, records)


@public
class RhythmFeatures(HFFeatureTest):
    """Each row's rhythm as the features period, amplitude, peak_time and damping.

    It takes the parameters of :class:`HFFeatureTest`, and has its attributes and methods. A row
    that is not significant gives its best fit, whose small amplitude says so; one that cannot be
    tested gives zeros.
    """

    _columns = QUANTITIES  # type: ignore[assignment]

    def _parameters(self) -> dict[str, Any]:
        if self.method == "paper":
            raise ValueError('The published procedure measures no rhythm. Use method="calibrated".')
        return super()._parameters()

    def _features(self, result: HFFResult) -> tuple[float, ...]:
        return tuple(getattr(result.rhythm, name, 0.0) for name in QUANTITIES)


@public
class BurstTest(RowTest):
    """:func:`find_bursts` for each row; it composes like :class:`HFFeatureTest`.

    `transform` gives the columns n_bursts, frequency, amplitude and pvalue. Frequency and
    amplitude are those of the strongest burst, and 0 where there is none.

    Parameters
    ----------
    alpha, lam, trend, noise, n_simulations, fs, missing, min_frequency, band : optional
        As in :func:`find_bursts`.
    period_range, period, time, sequential, random_state, n_jobs, verbose : optional
        As in :func:`find_bursts`.
    evidence : bool, default=False
        Add the column evidence to `transform`.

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
    period_range = period = time = None  # releases have had them on the class
    __metadata_request__fit = __metadata_request__transform = _UNWANTED
    __metadata_request__predict = __metadata_request__score = _UNWANTED
    __metadata_request__decision_function = _UNWANTED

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
        period_range: Any = None,
        period: Any = None,
        time: Any = None,
        sequential: bool = False,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
        evidence: bool = False,
    ) -> None:
        self.alpha, self.lam, self.trend, self.noise = alpha, lam, trend, noise
        self.n_simulations, self.sequential = n_simulations, sequential
        self.fs, self.missing, self.min_frequency, self.band = fs, missing, min_frequency, band
        self.period_range, self.period, self.time = period_range, period, time
        self.random_state, self.n_jobs, self.verbose = random_state, n_jobs, verbose
        self.evidence = evidence

    def _test(self, records: list[Record], options: Options) -> list[BurstResult]:
        return self._run(run_bursts, options, records)

    def _options(self, settings: dict[str, Any], rows: int, time: Any, y_err: Any) -> Options:
        if y_err is not None:
            warn_assumption("The search for bursts takes no error bars, so y_err is ignored.")
        return super()._options(settings, rows, time, None)

    def _features(self, result: BurstResult) -> tuple[float, ...]:
        if not result.bursts:
            return 0, 0, 0, result.pvalue
        top = max(result.bursts, key=lambda burst: burst.amplitude)
        return len(result.bursts), top.frequency, top.amplitude, result.pvalue
