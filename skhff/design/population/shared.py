"""The test for a rhythm that many signals share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Array, Floats, Ints
from skhff.design.labels import Factor, as_factor
from skhff.design.population.members import Members, members_of
from skhff.design.population.membership import fit_mixture, log_ratios, probabilities
from skhff.design.population.phases import phases_of
from skhff.design.population.routes import judge
from skhff.design.population.synchrony import order_over_time
from skhff.design.rows import rows_and_times
from skhff.detect.options import Options, check_options
from skhff.results.measures import ALPHA
from skhff.results.population import PopulationResult
from skhff.signal.alignment import aligned_samples, axis_of
from skhff.significance.runner import Runner

_SHOWN = 400, 1200  # signals and times that the heat map keeps


def population_test(
    X: ArrayLike,
    *,
    fs: float = 1.0,
    time: ArrayLike | None = None,
    period: Any = None,
    period_range: Any = None,
    subjects: ArrayLike | None = None,
    random_state: Any = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> PopulationResult:
    """Test whether signals share a rhythm, even one too faint to show in any of them alone.

    They need not be in phase. One strong signal among flat ones is not a shared rhythm, and nor is
    a drift or a peak that all of them have. An instrument's own rhythm is one.

    Parameters
    ----------
    X : array-like of shape (n_signals, n_times)
        Raw signals; NaN in their gaps, and before and after shorter ones.
    fs, time, period, period_range : optional
        As in :func:`hff_test`. `time` may have a row for each signal.
    subjects : array-like of shape (n_signals,), optional
        The dish or animal of each signal. Synchrony is measured within each.
    random_state, n_jobs, verbose : optional
        As in :func:`hff_test`.

    Returns
    -------
    PopulationResult
        The p-value, the period, which signals have the rhythm, and their synchrony over time.

    Examples
    --------
    >>> import numpy as np
    >>> from skhff import population_test
    >>> rng, hours = np.random.default_rng(0), np.arange(168)
    >>> X = 0.4 * np.cos(2 * np.pi * (hours / 24 + rng.random((24, 1))))
    >>> X += rng.normal(size=X.shape)
    >>> result = population_test(X, random_state=0)
    >>> result.pvalue, round(result.period)
    (0.0005, 24)
    """
    options = check_options(
        fs=fs, period=period, period_range=period_range, random_state=random_state, n_jobs=n_jobs,
        time=aligned_samples(time, X, "time"), verbose=verbose,
    )  # fmt: skip
    rows, times = rows_and_times(X, options)
    index = axis_of(X, 0)
    factor = as_factor(subjects, index, len(rows), "subjects", "row")
    names = list(range(len(rows)) if index is None else index)
    with Runner(n_jobs, verbose, options.plan.n_simulations * len(rows)) as runner:
        return of_members(
            options, enough(members_of(options, rows, times, names, runner)), names, factor, runner
        )


def enough(members: Members) -> Members:
    if len(members.places) < 2:
        raise ValueError(
            f"A population needs two signals that can be tested, and has {len(members.places)}. "
            f"Each row is a signal; test one alone with hff_test. {' '.join(members.notes)}".strip()
        )
    return members


def of_members(
    options: Options,
    members: Members,
    names: Sequence[Any],
    subjects: Factor | None,
    runner: Runner,
) -> PopulationResult:
    verdict, panel = judge(options, members, runner.workers), members.detrended
    count, notes = len(members.places), [*options.notes, *members.notes]
    prior, strengths, chances = 0.0, np.empty(0), np.zeros(count)
    if found := verdict.pvalue <= ALPHA:
        prior, strengths = fit_mixture(ratios := log_ratios(members, verdict.period))
        chances = probabilities(ratios, prior, strengths)
    labels = subjects.labels if subjects else ("all",)
    codes = subjects.codes[members.places] if subjects else np.zeros(count, np.int64)
    having = chances >= 0.5
    if found and np.unique(codes).size > 1 == np.unique(codes[having]).size:
        notes.append(
            f"Only signals of {labels[codes[having][0]]!r} have the rhythm, so it may be that "
            "one's alone."
        )
    counted = having if having.sum() > 1 else np.ones(count, bool)
    phases = phases_of(panel, verdict.period if verdict.period > 0 else panel.duration)
    weights = phases.weights * counted[:, None]
    orders = [
        order_over_time(phases.turn[codes == k], weights[codes == k]) for k in range(len(labels))
    ]
    rows = _by_phase(codes, counted, (weights * phases.turn).sum(axis=1))
    rows, columns = (
        rows[:: 1 + count // _SHOWN[0]],
        slice(None, None, 1 + panel.time.size // _SHOWN[1]),
    )

    def each(values: Floats) -> Floats:
        spread = np.full(len(names), np.nan)
        spread[members.places] = values
        return spread

    return PopulationResult(
        pvalue=verdict.pvalue, period=verdict.period, share=float(chances.mean()),
        probability=each(chances), prior=prior, origin=options.origin,
        routes=verdict.routes, scan=verdict.scan, strengths=strengths, names=tuple(names),
        subjects=subjects.entries if subjects else None, pvalue_alone=each(members.pvalues),
        period_alone=each(members.periods), order_time=phases.time,
        orders=dict(zip(labels, orders, strict=True)), map_time=panel.time[columns],
        map_rows=np.array(members.places)[rows],
        map_values=np.where(panel.seen[rows, columns], panel.values[rows, columns], np.nan),
        known_period=options.period is not None, notes=tuple(notes), time_unit=options.time_unit,
        seed=options.plan.seed, pvalue_floor=1 / (options.plan.n_simulations + 1),
    )  # fmt: skip


def _by_phase(codes: Ints, counted: Array, turn: Array) -> Ints:
    """Subject by subject: those with the rhythm first, in the order in which they peak."""
    return np.lexsort((-np.angle(turn * turn.sum().conjugate()), ~counted, codes))
