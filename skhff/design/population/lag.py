"""The lag of one rhythm behind another, in one pair of signals or in many."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Array, Floats, Mask, list_some
from skhff.design.labels import Factor, as_factor
from skhff.design.population import difference, repairing
from skhff.design.population.members import SAME_PERIOD, Members, members_of, near
from skhff.design.population.membership import fit_mixture, log_ratios, probabilities
from skhff.design.population.panel import on_one_grid
from skhff.design.population.phases import Phases, phases_of
from skhff.design.population.routes import Call, judge
from skhff.design.rows import rows_and_times
from skhff.detect.options import Options, check_options
from skhff.results.lag import LagResult
from skhff.results.measures import ALPHA
from skhff.signal.alignment import aligned, aligned_samples, axis_of
from skhff.signal.checks import as_floats
from skhff.significance.runner import Runner

Side = tuple[Floats, Floats]  # signals by times, and the time of each value
_SHOWN = 2000  # times of the pair that the figure keeps


def phase_lag(
    X: ArrayLike,
    Y: ArrayLike,
    *,
    fs: float = 1.0,
    time: ArrayLike | None = None,
    period: Any = None,
    period_range: Any = None,
    blocks: ArrayLike | None = None,
    random_state: Any = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> LagResult:
    """Measure by how much the rhythm in Y follows that in X, and how well the two are locked.

    Parameters
    ----------
    X, Y : array-like of shape (n_times,) or (n_pairs, n_times)
        Raw signals, paired in order; NaN in their gaps, and before and after shorter ones.
    fs, time, period, period_range : optional
        As in :func:`hff_test`. `time` may have a row for each pair.
    blocks : array-like of shape (n_pairs,), optional
        The dish or run of each pair. For the p-value, signals are re-paired within these only.
    random_state, n_jobs, verbose : optional
        As in :func:`hff_test`.

    Returns
    -------
    LagResult
        The lag with its interval and its course. It is NaN if no common rhythm is detected.

    Examples
    --------
    >>> import numpy as np
    >>> from skhff import phase_lag
    >>> rng, hours = np.random.default_rng(0), np.arange(168)
    >>> x, y = 3 * np.cos(2 * np.pi * (hours - [[0], [5]]) / 24) + rng.normal(size=(2, 168))
    >>> round(phase_lag(x, y, random_state=0).lag)
    5
    """
    options = check_options(
        fs=fs, period=period, period_range=period_range, random_state=random_state, n_jobs=n_jobs,
        time=aligned_samples(time, X, "time"), verbose=verbose,
    )  # fmt: skip
    first, second = as_floats(X, "X"), as_floats(aligned(Y, axis_of(X, -1), "Y", -1), "Y")
    if first.shape != second.shape:
        raise ValueError(
            f"X has shape {first.shape} and Y has {second.shape}. Their rows are paired in order, "
            "so give them one shape, with NaN where a signal has no sample."
        )
    rows, times = rows_and_times(first[None] if first.ndim == 1 else X, options)
    index = axis_of(X, 0) if first.ndim == 2 else None
    names = list(range(len(rows)) if index is None else index)
    factor = as_factor(blocks, index, len(rows), "blocks", "row")
    sides = (rows, times), (second.reshape(rows.shape), times)
    with Runner(n_jobs, verbose, 2 * len(rows) * options.plan.n_simulations) as runner:
        return run_lag(options, sides, names, factor, runner)


def run_lag(
    options: Options,
    sides: tuple[Side, Side],
    names: Sequence[Any],
    blocks: Factor | None,
    runner: Runner,
    labels: tuple[str, str] = ("X", "Y"),
) -> LagResult:
    tested = [members_of(options, *side, names, runner) for side in sides]
    notes = [
        f"{label}: {note}"
        for label, side in zip(labels, tested, strict=True)
        for note in side.notes
    ]
    if not (places := sorted({*tested[0].places} & {*tested[1].places})):
        raise ValueError(f"No pair has two signals that can be tested. {' '.join(notes)}")
    tested, period, why = _common_rhythm(options, sides, tested, names, labels, runner.workers)
    rows = [np.searchsorted(side.places, places) for side in tested]
    panel = on_one_grid([side.flat[i] for side, own in zip(tested, rows, strict=True) for i in own])
    empty = LagResult(
        names=tuple(names), labels=labels, blocks=blocks.entries if blocks else None,
        notes=(*options.notes, *notes), time_unit=options.time_unit, seed=options.plan.seed,
        origin=options.origin, obstacle=why, shown=_shown(panel.time, panel.values, panel.seen, 0),
    )  # fmt: skip
    if why:
        return empty
    having = np.all(
        [_having(side, period)[own] for side, own in zip(tested, rows, strict=True)], axis=0
    )
    phases = phases_of(panel, period)
    turn = phases.turn * phases.weights
    found = _measured(
        replace(empty, shown=_shown(panel.time, panel.values, panel.seen, int(having.argmax()))),
        phases,
        turn,
        having,
        places,
    )
    codes = blocks.codes[places] if blocks else np.zeros(len(places), np.int64)
    if why := repairing.obstacle(codes):
        return replace(found, no_pvalue=why)
    x, y = np.split(turn, 2)
    pvalue = repairing.repairing_pvalue(x, y, codes, options.plan.n_simulations, options.plan.seed)
    return replace(found, pvalue=pvalue)


def _shown(time: Floats, values: Floats, seen: Mask, pair: int) -> Floats:
    rows = [pair, pair + len(values) // 2]
    return np.vstack([time, np.where(seen[rows], values[rows], np.nan)])[
        :, :: 1 + time.size // _SHOWN
    ]


def _call(options: Options, side: Members, workers: int) -> Call:
    if len(side.places) == 1:
        return Call(side.pvalues[0], side.periods[0])
    verdict = judge(options, side, workers)
    return Call(verdict.pvalue, verdict.period)


def _common_rhythm(
    options: Options, sides: tuple[Side, Side], tested: list[Members], names: Sequence[Any],
    labels: tuple[str, str], workers: int,
) -> tuple[list[Members], float, str]:  # fmt: skip
    """The sides and their period, or why there is none. One may tell the other where to look."""
    calls = [_call(options, side, workers) for side in tested]
    clear = [k for k in sorted((0, 1), key=lambda k: calls[k].pvalue) if calls[k].pvalue <= ALPHA]
    if len(clear) == 2 and near(calls[0].period, calls[1].period):
        return tested, float(np.sqrt(calls[0].period * calls[1].period)), ""
    for k in clear * (options.period is None):
        period, (low, high) = calls[k].period, options.band or (0.0, np.inf)
        band = max(low, 1 / (period * SAME_PERIOD)), min(high, SAME_PERIOD / period)
        with Runner(workers) as quiet:
            again = members_of(closer := replace(options, band=band), *sides[1 - k], names, quiet)
        if again.places == tested[1 - k].places and _call(closer, again, workers).pvalue <= ALPHA:
            return [again, tested[1]] if k else [tested[0], again], period, ""
    if len(clear) == 2:
        ratio = calls[1].period / calls[0].period
        return tested, np.nan, f"the period of {labels[1]} is {ratio:.2g} times that of {labels[0]}"
    flat = " or in ".join(label for k, label in enumerate(labels) if k not in clear)
    return tested, np.nan, f"no rhythm was detected in {flat}"


def _having(side: Members, period: float) -> Mask:
    if len(side.places) == 1:
        return np.ones(1, bool)
    ratios = log_ratios(side, period)
    return probabilities(ratios, *fit_mixture(ratios)) >= 0.5


def _own_periods(phases: Phases, turn: Array) -> Floats:
    """Of each pair, from how fast its two phases turn against the common period."""
    steps = np.add(*np.split((turn[:, 1:] * turn[:, :-1].conj()).sum(axis=1), 2))
    pace = np.angle(steps) / (2 * np.pi * (phases.time[1] - phases.time[0]))
    return np.asarray(1 / (1 / phases.period + pace), float)


def _measured(
    empty: LagResult, phases: Phases, turn: Array, having: Mask, places: list[int]
) -> LagResult:
    """`turn` is the phases times their weights."""
    x, y = np.split(turn, 2)
    differences: Array = x * y.conj()
    pace = (phases.time[1] - phases.time[0]) / phases.period
    angles = [difference.within_pair(row, pace) for row in differences]
    periods, known = _own_periods(phases, turn), having & [angle.is_known for angle in angles]
    pairs = np.full((len(empty.names), 5), np.nan)
    pairs[places] = np.column_stack([angles, periods])
    pairs[np.array(places)[~known], :3] = np.nan
    pairs[:, :2] *= pairs[:, 4:] / (2 * np.pi)
    locking = float(np.nanmean(pairs[places, 3][having])) if having.any() else np.nan
    empty = replace(empty, pairs=pairs, locking=locking)
    if not known.any():
        return replace(empty, obstacle="their phases do not keep to one difference")
    means = np.array([angle.mean for angle in angles])[known]
    angle = difference.across_pairs(means) if means.size > 1 else angles[int(known.argmax())]
    period = float(periods[known].mean())
    errors = np.hypot(*np.split(phases.error, 2))
    course, reach, count = difference.course_of(differences[known], errors[known], angle.mean)
    scale, lost = period / (2 * np.pi), [empty.names[p] for p in np.array(places)[~known]]
    note = f"Pair {list_some(lost)}: no common rhythm with a steady lag, so not in the mean."
    return replace(
        empty, lag=angle.mean * scale, standard_error=angle.error * scale, dof=angle.dof,
        period=period, course=np.array([phases.time, course * scale, reach * scale, count]),
        notes=empty.notes + (note,) * bool(lost),
    )  # fmt: skip
