"""The screen of a table: check it, put it on its scale, and judge its rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Floats
from skhff.design.screening.judge import judge, teachers_among
from skhff.design.screening.sampling import Sampling, make_sampling
from skhff.design.screening.scale import Scale, as_controls, choose_scale
from skhff.results.screen import ScreenResult
from skhff.signal.alignment import aligned, axis_of
from skhff.signal.checks import as_floats, warn_assumption
from skhff.signal.options import checked
from skhff.signal.time import warn_if_ignored


def check_rows(X: ArrayLike) -> Floats:
    rows = as_floats(X, "X")
    if rows.ndim != 2 or not rows.size:
        raise ValueError(
            f"X must have shape (n_rows, n_samples), but has shape {rows.shape}. For one row, "
            "pass X.reshape(1, -1)."
        )
    if np.isinf(rows).any():
        raise ValueError(
            f"X is infinite in row {np.argwhere(np.isinf(rows))[0, 0]}, as the log of 0 is. Make "
            "such values NaN, or pass the raw counts."
        )
    return rows


def screen(
    X: ArrayLike,
    *,
    time: ArrayLike | None = None,
    period: Any = None,
    groups: ArrayLike | None = None,
    drift: bool | str = "auto",
    transform: str = "auto",
    random_state: Any = None,
    n_jobs: int | None = None,
    subjects: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    covariates: ArrayLike | None = None,
    period_range: Any = None,
    size_factors: Any = "auto",
    controls: ArrayLike | None = None,
) -> ScreenResult:
    """Test each of many short rows, such as genes, for a rhythm of a known period, or in a range.

    The noise's levels, and how far it drifts, are learned from all the rows together. A pandas
    Series is matched with the columns of a DataFrame X by its index.

    Parameters
    ----------
    X : array-like of shape (n_rows, n_samples)
        NaN where a value is missing. A row needs five values, and a design six samples.
    time : array-like of shape (n_samples,), optional
        The time of each column, in any order; it repeats for replicates. It must span a cycle.
        0, 1, 2, ... if None.
    period : float, str or timedelta
        In the unit of `time`. With dates or durations it may have its own, as "24h".
    groups : array-like of shape (n_samples,), optional
        The condition of each column. Each is screened, and their rhythms are compared.
    drift : "auto" or bool, default="auto"
        Whether a row may drift from sample to sample. "auto" allows it from 1.5 cycles on.
    transform : {"auto", "log", "none"}, default="auto"
        "auto" takes the log2 of counts, and of values whose noise grows with their level.
    random_state, n_jobs : optional
        Accepted as elsewhere, and without effect: nothing is simulated, and one core is enough.
    subjects : array-like of shape (n_samples,), optional
        The person, animal or culture of each column. Each has its own level, and its samples of
        one time are averaged. Groups are compared by the spread between their subjects.
    blocks : array-like of shape (n_samples,), optional
        The batch of each column. Each has its own level.
    covariates : array-like of shape (n_samples, n_covariates), optional
        Numbers, or words, that are allowed for.
    period_range : (low, high), optional
        In place of `period`: each row gets its best period, and pays for the search.
    size_factors : "auto", None or array-like of shape (n_samples,), default="auto"
        What each column is divided by. "auto" scales counts by their depth, and None nothing.
    controls : array-like, optional
        Rows known to have no rhythm, such as spike-ins, by name, number or mask. The columns are
        then scaled by those alone.

    Returns
    -------
    ScreenResult
        Each row's p-value, q-value, amplitude and peak time, and what was assumed.

    Warns
    -----
    AssumptionWarning
        If the values were logged without being asked, or the depth is rhythmic.

    Examples
    --------
    >>> import numpy as np
    >>> from skhff import screen
    >>> hours = np.repeat([0, 4, 8, 12, 16, 20], 2)
    >>> X = np.random.default_rng(0).normal(size=(500, 12))
    >>> X[:20] += 4 * np.cos(2 * np.pi * (hours - 6) / 24)
    >>> result = screen(X, time=hours, period=24)
    >>> bool((result.qvalue[:20] <= 0.05).all()), round(result.peak_time[:20].mean())
    (True, 6)
    """
    checked({"random_state": 0 if random_state is None else random_state, "n_jobs": n_jobs})
    return run_screen(
        X, check_rows(X), transform, size_factors, controls, time=time, period=period,
        period_range=period_range, groups=groups, subjects=subjects, blocks=blocks,
        covariates=covariates, drift=drift,
    )[0]  # fmt: skip


def run_screen(
    X: Any, rows: Floats, transform: str, size_factors: Any, controls: Any, **design: Any
) -> tuple[ScreenResult, Sampling, Scale]:
    """`rows` are the numbers of X, which may have names."""
    samples = axis_of(X, 1)
    if design["time"] is None:
        warn_if_ignored(samples, "X.columns", 1.0)
    sampling = make_sampling(rows.shape[1], index=samples, **design)
    sizes, marked = (
        aligned(size_factors, samples, "size_factors"),
        as_controls(controls, X, len(rows)),
    )
    scale = choose_scale(rows, sampling, transform, sizes, marked)
    values = scale.of(rows, sampling.design.groups.codes)
    result, warnings = judge(
        values, sampling, scale, teachers_among(values, sampling), axis_of(X, 0)
    )
    for warning in warnings:
        warn_assumption(warning)
    return result, sampling, scale
