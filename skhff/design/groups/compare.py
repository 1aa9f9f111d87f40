"""Test every signal, and then compare each group's signals with the reference's."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Floats
from skhff.design.groups.events import as_events
from skhff.design.groups.experiment import Layout, lay_out
from skhff.design.groups.table import compare_tested
from skhff.design.rows import each_alone, rows_and_times
from skhff.detect.options import Options, check_options
from skhff.procedures.batch import run_hff
from skhff.procedures.fields import tolerate
from skhff.results.comparison import Comparison
from skhff.results.measures import ALPHA
from skhff.signal.alignment import aligned_samples, axis_of
from skhff.signal.record import Record
from skhff.significance.runner import Runner


def compare_groups(
    X: ArrayLike,
    groups: Any = None,
    *,
    fs: float = 1.0,
    time: ArrayLike | None = None,
    period: Any = None,
    period_range: Any = None,
    reference: Any = None,
    blocks: ArrayLike | None = None,
    n_simulations: int = 1999,
    random_state: Any = None,
    n_jobs: int | None = None,
    subjects: ArrayLike | None = None,
    dose: ArrayLike | None = None,
    quantities: Sequence[str] | None = None,
    y_err: ArrayLike | None = None,
    event: Any = None,
) -> Comparison:
    """Compare the rhythms of groups of signals, each against a reference.

    Each signal is tested and measured as by :func:`hff_test`, and gives one number for each
    quantity. Those are averaged within each replicate, and the design is fitted to the means, with
    a variance for each group. The p-values are adjusted over the whole table. A pandas Series is
    matched with a DataFrame X by its index.

    Parameters
    ----------
    X : array-like of shape (n_signals, n_times)
        Raw signals; NaN in their gaps, and before and after shorter ones.
    groups : array-like of shape (n_signals,), or DataFrame of two columns
        A label for each. Two factors give the effect of each, and their interaction.
    fs, time, y_err, period, period_range : optional
        As in :func:`hff_test`. `time` and `y_err` may have a row for each signal.
    reference : label, optional
        The group that the others are compared with. The first if None. For two factors, a pair.
    blocks : array-like of shape (n_signals,), optional
        The plate or run of each signal. Groups are compared within blocks. If each block holds one
        group only, the blocks are the replicates.
    subjects : array-like of shape (n_signals,), optional
        The dish or animal of each signal. Signals that share one are a single replicate, and a
        subject that is in two groups is paired.
    dose : array-like of shape (n_signals,), optional
        Numbers, or text such as "10 nM". Adds for each group the fitted change from the lowest
        dose to the highest. The reference stands as dose 0 of every group.
    quantities : list of str, optional
        Some of "rhythmic", "period", "amplitude", "peak_time", "damping" and "cycles". Only these
        are reported and paid for. All of them if None; "baseline", "relative_amplitude" and, with
        `subjects`, "synchrony" come only when asked for.
    event : time, array-like of shape (n_signals,), or tuple (start, stop), optional
        When something was done; a tuple leaves that stretch out. Each signal's after is set against
        its before, in "phase_shift" (at the event; a delay is positive), "period_change" and
        "amplitude_change". They are tested against the reference, or against 0 without `groups`.
    n_simulations, random_state, n_jobs : optional
        As in :func:`hff_test`.

    Returns
    -------
    Comparison
        The differences with their intervals and p-values, and what could not be compared.

    Examples
    --------
    >>> import numpy as np
    >>> from skhff import compare_groups
    >>> rng, hours = np.random.default_rng(0), np.arange(120)
    >>> periods = rng.normal([24] * 6 + [27] * 6, 0.3)[:, None]
    >>> X = 3 * np.cos(2 * np.pi * hours / periods) + rng.normal(size=(12, 120))
    >>> table = compare_groups(X, ["control"] * 6 + ["drug"] * 6, random_state=0).to_frame()
    >>> round(table.set_index("quantity").loc["period", "difference"])
    3
    """
    options = check_options(
        fs=fs, period=period, period_range=period_range, n_simulations=n_simulations,
        random_state=random_state, n_jobs=n_jobs, time=aligned_samples(time, X, "time"),
        y_err=aligned_samples(y_err, X, "y_err"),
    )  # fmt: skip
    rows, times = rows_and_times(X, options)
    index = axis_of(X, 0)
    events = (
        None
        if event is None
        else as_events(event, index, len(rows), options.time_unit, options.origin)
    )
    layout = lay_out(
        len(rows), groups, index=index, reference=reference, subjects=subjects, blocks=blocks,
        dose=dose, quantities=quantities, events=events,
    )  # fmt: skip
    names = range(len(rows)) if index is None else index
    with Runner(n_jobs, 0, n_simulations * len(rows)) as runner:
        return run_comparison(options, rows, times, list(names), layout, runner)


def run_comparison(
    options: Options, X: Floats, times: Floats, names: list[Any], layout: Layout, runner: Runner
) -> Comparison:
    if options.plan.n_simulations + 1 < 1 / ALPHA:
        raise ValueError("No signal can be significant with so few simulations. Use 19 or more.")
    records, results, kept, notes = each_alone(options, X, times, names, runner)
    layout, groups = layout.among(kept), layout.design.groups
    if lost := [label for k, label in enumerate(groups.labels) if k not in groups.codes[kept]]:
        raise ValueError(f"No signal of {lost[0]!r} can be tested. {' '.join(notes)}")
    names, notes = [names[i] for i in kept], [*notes, *layout.notes]

    def closer(some: list[Record], periods: tuple[float, float]) -> list[Any]:
        low, high = options.band or (0.0, np.inf)
        band = max(low, 1 / periods[1]), min(high, 1 / periods[0])
        return tester(some, band)

    def tester(some: list[Record], band: Any = options.band) -> list[Any]:
        with Runner(runner.workers) as quiet:
            return run_hff(replace(options, band=band), some, quiet, tolerate)

    return compare_tested(records, results, names, layout, options.period, notes, closer, tester)
