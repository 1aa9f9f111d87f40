"""The test for an oscillation anywhere in the record."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from skhff.detect.options import check_options
from skhff.procedures.assumptions import emit
from skhff.procedures.batch import run_hff
from skhff.procedures.fields import one_record
from skhff.results.hff import HFFResult
from skhff.signal.alignment import aligned_samples
from skhff.significance.runner import Runner


def hff_test(
    y: ArrayLike,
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
    time: ArrayLike | None = None,
    y_err: ArrayLike | None = None,
    sequential: bool = False,
    random_state: Any = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> HFFResult:
    """Test one signal for an oscillation.

    The null hypothesis is a trend, which may bend, jump and peak a few times, plus noise whose
    spectrum never rises with frequency and whose level may change over time.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        The samples, raw: neither detrended nor smoothed.
    m : int, "auto" or sequence of int, default="auto"
        The spectrum is smoothed over ``2 * m + 1`` bins. "auto" tries 0, 1, 2, 4, ... and pays
        for that in the p-value; with ``method="paper"`` it is the published rule, over 1 to
        the root of n, or over a rising sequence that you give.
    lam : float or "auto", default="auto"
        The penalty of :func:`l1_trend`. With "auto", the trend that is reported is the model's.
    trend : "l1", transformer or array-like of shape (n_times,), default="l1"
        How to estimate the trend, or the trend itself. What a trend of yours holds is not
        reported as an oscillation.
    noise : "auto", "white", estimator or float, default="auto"
        "auto" assumes no more than the null hypothesis. The others assume white Gaussian noise,
        with sigma from :func:`noise_level`, from the estimator, or as given.
    method : {"calibrated", "paper"}, default="calibrated"
        "paper" is the published procedure. Its number is not a p-value: it is below 0.05 for
        far more than 5% of featureless signals. Without ``m=3`` it misses the paper's own signal.
    n_simulations : int, default=1999
        Simulations of the null. The smallest p-value is ``1 / (n_simulations + 1)``.
    fs : float, default=1.0
        Samples a unit of time.
    missing : {"raise", "interpolate"}, default="raise"
        What to do with NaN and masked values. Up to a quarter can be interpolated; with uneven
        `time`, any number are left out.
    min_frequency : float, optional
        The lowest frequency of interest; anything slower is trend. 2.25 cycles a record if None.
    band : (low, high), optional
        Search only these frequencies, in the signal and the null alike. Either may be None.
        For uneven time the default ends where the median step is half a period.
    period_range : (low, high), optional
        The same as `band`, in periods.
    period : float, str or timedelta, optional
        A known period: test only that one. It needs two cycles, and 12 samples. A number is in
        the units of `fs` or `time`. With dates or durations it may have its own, as "12 months".
    time : array-like of shape (n_times,), optional
        The time of each sample, in place of `fs`: any spacing or order, ties allowed. Dates count
        from the earliest, in days, or in seconds if they are under 22 hours apart. Durations
        are in seconds. astropy's `Time` counts as dates, and a `Quantity` keeps its unit.
    y_err : array-like of shape (n_times,), optional
        Each sample's standard error. Only their ratios count.
    sequential : bool, default=False
        Stop once 20 simulations are as extreme as the signal (Besag and Clifford). The p-value
        stays valid, and is coarser above ``20 / n_simulations``.
    random_state : int, Generator, RandomState or None
        Seeds the null. One seed gives one result for any `n_jobs`.
    n_jobs : int, optional
        Workers, as in joblib.
    verbose : int, default=0
        Above 0, show a progress bar.

    Returns
    -------
    HFFResult
        The p-value, the rhythm with its intervals and its track, and what was assumed. Also the
        paper's G and D: the spectral peak's distance from the trend's frequencies, and its rise.

    Warns
    -----
    AssumptionWarning
        Where the data visibly break an assumption, or cannot be tested.

    Examples
    --------
    >>> from skhff import datasets, hff_test
    >>> data = datasets.make_lennard_jones(random_state=0)
    >>> result = hff_test(data.y, fs=data.fs, random_state=0)
    >>> result.pvalue, round(result.frequency)
    (0.0005, 10)
    """
    time = aligned_samples(time, y, "time")
    y_err, trend = aligned_samples(y_err, y, "y_err"), aligned_samples(trend, y, "trend")
    options = check_options(
        m=m, lam=lam, trend=trend, noise=noise, method=method, n_simulations=n_simulations, fs=fs,
        missing=missing, min_frequency=min_frequency, band=band, sequential=sequential,
        random_state=random_state, n_jobs=n_jobs, verbose=verbose, period=period, time=time,
        y_err=y_err, period_range=period_range,
    )  # fmt: skip
    records = one_record(y, options, "HFFeatureTest")
    with Runner(n_jobs, verbose, n_simulations) as runner:
        (result,) = run_hff(options, records, runner)
    emit([result.warnings], name_rows=False)
    return result
