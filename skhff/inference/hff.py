"""The test for a high-frequency feature in the spectrum of the whole record."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Floats
from skhff.inference.assumptions import broken_assumptions, emit
from skhff.inference.common import shared_fields, untested_fields
from skhff.inference.options import Options, check_options
from skhff.inference.parts import Parts, split
from skhff.inference.results import HFFResult
from skhff.null.runner import Runner
from skhff.signal.checks import check_signal
from skhff.statistic.calibrated import Single
from skhff.statistic.features import HFFeatures, amplitude_spectrum, check_m, peak_features, smooth
from skhff.statistic.paper.procedure import WhiteNull, choose_m, pvalue_proxy
from skhff.statistic.spectral.rise import RiseStatistic
from skhff.statistic.spectral.windows import make_windows, smoothing_ladder

_BROAD_PEAK = (
    "The peak is broad. A short burst looks like this, but so does noise that passed through a "
    "resonant or band-pass filter. Check the instrument with a blank, and look for bursts."
)


def hff_test(
    y: ArrayLike,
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
    random_state: Any = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> HFFResult:
    """Test one signal for an oscillation.

    The null hypothesis is a slow trend, which may jump, plus noise whose spectrum never rises
    with frequency and whose level may change over time.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        Evenly spaced samples, raw: neither detrended nor smoothed.
    m : int or "auto", default="auto"
        The spectrum is smoothed over ``2 * m + 1`` bins. "auto" tries 0, 1, 2, 4, ... and pays
        for that in the p-value; with ``method="paper"`` it is the published rule.
    lam : float or "auto", default="auto"
        The penalty of :func:`l1_trend`. "auto" follows `min_frequency`.
    trend : "l1", transformer or array-like of shape (n_times,), default="l1"
        How to estimate the trend, or the trend itself.
    noise : "auto", "white", estimator or float, default="auto"
        "auto" assumes no more than the null hypothesis. The others assume white Gaussian noise,
        with sigma from :func:`noise_level`, from the estimator, or as given.
    method : {"calibrated", "paper"}, default="calibrated"
        "paper" is the published procedure. Its number is not a p-value: it is below 0.05 for
        far more than 5% of featureless signals.
    n_simulations : int, default=1999
        Replicates of the null. The smallest p-value is ``1 / (n_simulations + 1)``.
    fs : float, default=1.0
        Samples a unit of time.
    missing : {"raise", "interpolate"}, default="raise"
        What to do with NaN and masked values. Up to a quarter can be interpolated.
    min_frequency : float, optional
        The lowest frequency of interest; anything slower is trend. Six cycles a record if None.
    band : (low, high), optional
        Search only these frequencies, in the signal and the null alike. Either may be None.
    sequential : bool, default=False
        Stop once 20 replicates are as extreme as the signal (Besag and Clifford). The p-value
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
        G, D, the p-value, the peak's period, and what was assumed.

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
    options = check_options(
        m=m, lam=lam, trend=trend, noise=noise, method=method, n_simulations=n_simulations, fs=fs,
        missing=missing, min_frequency=min_frequency, band=band, sequential=sequential,
        random_state=random_state, n_jobs=n_jobs, verbose=verbose,
    )  # fmt: skip
    values = check_signal(y, "HFFeatureTest", missing)
    with Runner(n_jobs, verbose, n_simulations) as runner:
        result = run_hff(options, values, runner)
    emit([result.warnings], name_rows=False)
    return result


def run_hff(options: Options, y: Floats, runner: Runner) -> HFFResult:
    """The test of a checked signal."""
    parts = split(y, options)
    if parts.obstacle:
        runner.skip(options.plan)
        empty = np.empty(0)
        return HFFResult(
            **untested_fields(y, parts, options),
            **_peak_fields(HFFeatures(), 0, 0, y.size, options),
            spectrum=empty,
            background=empty,
            null_G=empty,
            null_D=empty,
        )
    test = _paper if options.method == "paper" else _calibrated
    return test(y, parts, options, runner)


def rise_statistic(parts: Parts, options: Options) -> RiseStatistic:
    n = parts.filled.size
    ladder = smoothing_ladder(n) if options.m == "auto" else (check_m(options.m, n),)
    low, high = options.span(n)
    windows = make_windows(n, ladder, math.ceil(low), math.floor(high))
    if len(windows.table) == 0:
        raise options.nothing_to_search(n)
    return RiseStatistic(parts.model, windows)


def _calibrated(y: Floats, parts: Parts, options: Options, runner: Runner) -> HFFResult:
    statistic, model = rise_statistic(parts, options), parts.model
    table, null = runner.simulate(Single(statistic), options.plan)
    peak, pvalue = statistic.peak(), null.pvalue(statistic.observed)
    notes = broken_assumptions(model, options, pvalue)
    if pvalue <= options.alpha and peak.m >= 4 and 2 * peak.m + 1 > 0.15 * peak.position:
        notes.append(_BROAD_PEAK)
    mean = (
        np.hypot(np.abs(model.residual.trend_spectrum), model.colour)
        * model.residual.amplitude_unit
    )
    return HFFResult(
        **shared_fields(y, parts, options, statistic.windows.span),
        **_peak_fields(peak.features, peak.position, peak.m, y.size, options),
        pvalue=pvalue,
        statistic=statistic.observed,
        sigma=model.sigma,
        warnings=tuple(notes),
        null=null,
        spectrum=smooth(model.residual.amplitude, peak.m),
        background=smooth(mean, peak.m),
        null_G=table[:, 1].astype(np.int32),
        null_D=table[:, 2].copy(),
    )


def _paper(y: Floats, parts: Parts, options: Options, runner: Runner) -> HFFResult:
    n, sigma = y.size, parts.white.sigma if parts.white else 0.0
    m = choose_m(parts.filled) if options.m == "auto" else check_m(options.m, n)
    spectrum = smooth(amplitude_spectrum(parts.filled), m)
    features = peak_features(spectrum, m)
    experiment = WhiteNull(parts.trend, sigma, m, parts.gaps, features.D)
    table, null = runner.simulate(experiment, options.plan)
    null_G = table[:, 1].astype(np.int32)
    return HFFResult(
        **shared_fields(y, parts, options, (m + 1, n // 2 - m)),
        **_peak_fields(features, features.peak, m, n, options),
        pvalue=pvalue_proxy(features.G, features.D, null_G, null.statistic),
        statistic=features.D,
        sigma=sigma,
        warnings=(),
        null=null,
        spectrum=spectrum,
        background=smooth(np.hypot(amplitude_spectrum(parts.trend), 2 * sigma / n**0.5), m),
        null_G=null_G,
        null_D=null.statistic,
    )


def _peak_fields(
    features: HFFeatures, position: float, m: int, n: int, options: Options
) -> dict[str, Any]:
    frequency = position * options.fs / n if position else math.nan
    return {
        "G": features.G,
        "D": features.D,
        "frequency": frequency,
        "period": 1 / frequency,
        "G_frequency": features.G * options.fs / n,
        "features": features,
        "method": options.method,
        "m": m,
    }
