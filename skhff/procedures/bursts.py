"""The test for bursts: oscillations that last for part of the record."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from operator import call
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Floats
from skhff.detect.bursts.pursuit import MAX_BURSTS, Found, pursue
from skhff.detect.bursts.scan import ScanStatistic, make_scales
from skhff.detect.options import Options, check_options
from skhff.detect.parts import WeighedParts, split
from skhff.model.separation import separated
from skhff.paper.trend import SLOWEST_CYCLES
from skhff.procedures.assumptions import assumptions, emit
from skhff.procedures.fields import Attempt, axis_fields, one_record, shared_fields, untested_fields
from skhff.results.bursts import Burst, BurstResult
from skhff.signal.alignment import aligned_samples
from skhff.signal.grid import LONG_GAP, on_grid
from skhff.signal.record import Record
from skhff.significance.runner import Runner

_COST = 6.5  # of a simulation, in draws of n normal numbers


def find_bursts(
    y: ArrayLike,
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
    time: ArrayLike | None = None,
    sequential: bool = False,
    random_state: Any = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> BurstResult:
    """Find when one signal oscillates, against the null hypothesis of :func:`hff_test`.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        The samples, raw: neither detrended nor smoothed.
    alpha : float, default=0.05
        The chance that a featureless signal gets any burst at all.
    lam, trend, noise, n_simulations, fs, missing, min_frequency, band : optional
        As in :func:`hff_test`.
    period_range, period, sequential, random_state, n_jobs, verbose : optional
        As in :func:`hff_test`.
    time : array-like of shape (n_times,), optional
        As in :func:`hff_test`, but the steps must be nearly even, apart from gaps.

    Returns
    -------
    BurstResult
        A p-value for the signal, its bursts, and its split into trend, oscillation and noise.

    Examples
    --------
    >>> from skhff import datasets, find_bursts
    >>> data = datasets.make_lennard_jones(n=2048, sigma=0.02, random_state=0)
    >>> (burst,) = find_bursts(data.y, fs=data.fs, random_state=0).bursts
    >>> round(burst.frequency), 1 < burst.start < burst.stop < 3.6
    (10, True)
    """
    time = aligned_samples(time, y, "time")
    trend = aligned_samples(trend, y, "trend")
    options = check_options(
        alpha=alpha, lam=lam, trend=trend, noise=noise, n_simulations=n_simulations, fs=fs,
        missing=missing, min_frequency=min_frequency, band=band, sequential=sequential,
        random_state=random_state, n_jobs=n_jobs, verbose=verbose, period=period, time=time,
        period_range=period_range,
    )  # fmt: skip
    records = one_record(y, options, "BurstTest")
    with Runner(n_jobs, verbose, n_simulations) as runner:
        (result,) = run_bursts(options, records, runner)
    emit([result.warnings], name_rows=False)
    return result


def run_bursts(
    options: Options, rows: Sequence[Record], runner: Runner, attempt: Attempt = call
) -> list[Any]:
    """The test of each checked signal."""
    cost = _COST * rows[0].y.size
    return runner.simulate_rows(partial(attempt, _test, options), rows, options.plan, cost)


def _test(options: Options, record: Record, runner: Runner) -> BurstResult:
    grid = on_grid(record)
    result = _test_even(options, grid, runner)
    bursts = [b for burst in result.bursts for b in _in_users_time(burst, grid, record.moments)]
    bursts.sort(key=lambda burst: burst.start)
    return replace(result, **axis_fields(record), bursts=tuple(bursts))


def _test_even(options: Options, record: Record, runner: Runner) -> BurstResult:
    y = record.y
    parts = split(record, options)
    wave = np.zeros(y.size)
    if not isinstance(parts, WeighedParts):
        runner.skip(options.plan)
        fields = untested_fields(record, parts, options)
        return BurstResult(**fields, bursts=(), alpha=options.alpha)
    scales = make_scales(y.size, *options.span(record, SLOWEST_CYCLES))
    if not scales:
        raise options.nothing_to_search(record, SLOWEST_CYCLES)
    if parts.rhythm is not None:  # it may itself be a burst, which would pass for spikes
        slow = separated(parts.flat, parts.sharp, parts.slow.peaks[0][1])
        parts = parts.without(slow.oscillation, options)
    model = parts.model()
    statistic = ScanStatistic(model, scales)
    _, null = runner.simulate(statistic, options.plan)
    pvalue = null.pvalue(statistic.observed)
    notes = assumptions(model, statistic.observed).notes(pvalue <= options.alpha)
    if options.alpha * (options.plan.n_simulations + 1) < 1:
        notes.append(f"No p-value can reach alpha={options.alpha:g}. Raise n_simulations.")
    found: list[Found] = []
    if pvalue <= options.alpha:
        found, wave, complete = pursue(statistic, null.threshold(options.alpha), parts.model)
        if not complete:
            notes.append(f"The search ended after {MAX_BURSTS} bursts. Test the record in parts.")
    bursts = tuple(
        Burst(
            start=item.track.start / record.fs,
            stop=item.track.stop / record.fs,
            frequency=item.track.frequency * record.fs,
            amplitude=item.track.amplitude * model.residual.scale,
            cycles=(item.track.stop - item.track.start) * item.track.frequency,
            pvalue=max(pvalue, null.pvalue(item.evidence)),
            harmonics=tuple(item.harmonics),
        )
        for item in found
    )
    oscillation = wave * model.residual.scale
    if bursts and parts.rhythm is None:
        parts = replace(parts.without(oscillation / parts.flat.scale, options), rhythm=None)
    return BurstResult(
        **shared_fields(record, parts, options, statistic.span),
        pvalue=pvalue,
        statistic=statistic.observed,
        sigma=parts.model(oscillation).sigma if bursts else model.sigma,
        warnings=(*options.notes, *notes),
        null=null,
        bursts=bursts,
        alpha=options.alpha,
        oscillation=record.as_given(oscillation, (0, 0)),
    )


def _in_users_time(burst: Burst, grid: Record, moments: Floats | None) -> list[Burst]:
    """A burst that was found on the grid, cut into the stretches that have samples."""
    if moments is None or grid.taken is None:
        return [replace(burst, start=grid.start + burst.start, stop=grid.start + burst.stop)]
    middle, reach = (burst.start + burst.stop) / 2, (burst.stop - burst.start + 1 / grid.fs) / 2
    inside = np.flatnonzero(np.abs(grid.taken / grid.fs - middle) <= reach)
    runs = np.split(inside, 1 + np.flatnonzero(np.diff(grid.taken[inside]) > LONG_GAP))
    spans = [(float(moments[run[0]]), float(moments[run[-1]])) for run in runs if run.size]
    return [
        replace(burst, start=start, stop=stop, cycles=(stop - start) * burst.frequency)
        for start, stop in spans
        if (stop - start) * burst.frequency >= 1
    ]
