"""Test every signal, and then compare each group's signals with the reference's."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Floats, Ints, list_some
from skhff.design.groups.contrasts import Contrast, holm, is_nested, of_means, of_shares
from skhff.design.groups.signals import measure_signals
from skhff.design.labels import as_labels
from skhff.detect.options import Options, check_options
from skhff.procedures.batch import run_hff
from skhff.procedures.fields import tolerate
from skhff.results.comparison import QUANTITIES, Comparison, Difference
from skhff.results.hff import HFFResult
from skhff.results.measures import ALPHA, Measures, unwrapped_peaks
from skhff.signal.checks import as_floats
from skhff.signal.record import Record, make_record
from skhff.signal.time import warn_if_ignored
from skhff.significance.runner import Runner

_LONGER = 1.1  # a ratio of lengths, from which it must be said that it bears on the cycles


def compare_groups(
    X: ArrayLike,
    groups: ArrayLike,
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
) -> Comparison:
    """Compare the rhythms of groups of signals, each against a reference.

    Each signal is tested and measured as by :func:`hff_test`, and gives one number for each
    quantity. Groups are compared by Welch's test, and in their share of rhythmic signals by
    Fisher's. The p-values are adjusted over the whole table.

    Parameters
    ----------
    X : array-like of shape (n_signals, n_times)
        Raw signals; NaN in their gaps, and before and after shorter ones.
    groups : array-like of shape (n_signals,)
        A label for each.
    fs, time, period, period_range : optional
        As in :func:`hff_test`. `time` may have a row for each signal.
    reference : label, optional
        The group that the others are compared with. The first if None.
    blocks : array-like of shape (n_signals,), optional
        The plate, run or animal of each signal. Groups are compared within blocks. If each block
        holds one group only, the blocks are the replicates.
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
        fs=fs, time=time, period=period, period_range=period_range, n_simulations=n_simulations,
        random_state=random_state, n_jobs=n_jobs,
    )  # fmt: skip
    rows = as_floats(X, "X")
    if rows.ndim != 2:
        raise ValueError(f"X must have shape (n_signals, n_times), but has shape {rows.shape}.")
    if options.time is None:
        warn_if_ignored(getattr(X, "columns", None), "X.columns", options.fs)
    times = np.arange(rows.shape[1]) / options.fs if options.time is None else options.time
    if times.shape not in (rows.shape, rows.shape[1:]):
        raise ValueError(
            f"time has shape {times.shape}, but X has {rows.shape}. Give a time for each column; "
            "if signals are in columns, transpose X."
        )
    names: Any = X.index if hasattr(X, "columns") and hasattr(X, "index") else range(len(rows))
    with Runner(n_jobs, 0, n_simulations * len(rows)) as runner:
        axis = np.broadcast_to(times, rows.shape)
        return run_comparison(options, rows, axis, list(names), groups, reference, blocks, runner)


def run_comparison(
    options: Options,
    X: Floats,
    times: Floats,
    names: list[Any],
    groups: Any,
    reference: Any,
    blocks: Any,
    runner: Runner,
) -> Comparison:
    labels, group = as_labels(groups, len(X), "groups", "row")
    block = None if blocks is None else as_labels(blocks, len(X), "blocks", "row")[1]
    reference = labels[0] if reference is None else reference
    if len(labels) < 2:
        raise ValueError(f"All signals are in the group {labels[0]!r}. Give two groups or more.")
    if reference not in labels:
        raise ValueError(f"The reference {reference!r} is no group. Choose among {list(labels)}.")
    if options.plan.n_simulations + 1 < 1 / ALPHA:
        raise ValueError("No signal can be significant with so few simulations. Use 19 or more.")
    records, results, kept, notes = _test_each(options, X, times, names, runner)
    if lost := [label for k, label in enumerate(labels) if k not in group[kept]]:
        raise ValueError(f"No signal of {lost[0]!r} can be tested. {' '.join(notes)}")
    names, block = [names[i] for i in kept], None if block is None else block[kept]
    base = labels.index(reference)
    return compare_tested(
        records, results, names, labels, group[kept], base, block, options.period, notes
    )


def compare_tested(
    records: list[Record],
    results: list[HFFResult],
    names: list[Any],
    labels: tuple[Any, ...],
    group: Ints,
    base: int,
    blocks: Ints | None,
    known: float | None,
    notes: list[str],
) -> Comparison:
    """`group` and `base`, the reference, are places in `labels`. The period may be `known`."""
    block, reference = np.zeros_like(group) if blocks is None else blocks, labels[base]
    measures = measure_signals(records, results, group, base, known)
    origin, found = min(record.start for record in records), []
    for k in (k for k in range(len(labels)) if k != base):
        pair = np.flatnonzero((group == k) | (group == base))
        contrasts = _contrasts(measures, pair, group[pair] == k, block[pair], origin, known)
        found += [(labels[k], name, contrast) for name, contrast in contrasts.items() if contrast]
        notes += _remarks(contrasts, measures, records, group, block, (k, base), labels)
    differences = tuple(
        Difference(
            label,
            reference,
            name,
            float(contrast.difference),
            float(contrast.low),
            float(contrast.high),
            float(pvalue),
        )
        for (label, name, contrast), pvalue in zip(found, holm([c for *_, c in found]), strict=True)
    )
    return Comparison(
        differences=differences, groups=labels, reference=reference,
        notes=tuple(dict.fromkeys(notes)),
        results=tuple(results), names=tuple(names), members=group,
        measures=measures, origin=float(origin), blocked=blocks is not None,
        known_period=known, time_unit=records[0].unit,
    )  # fmt: skip


def _test_each(
    options: Options, X: Floats, times: Floats, names: list[Any], runner: Runner
) -> tuple[list[Record], list[HFFResult], list[int], list[str]]:
    """A signal that cannot be tested is left out, with a note. A constant one has no rhythm."""

    def record(y: Floats, time: Floats) -> Record:
        there = ~np.isnan(y)
        if not there.any():
            raise ValueError("It has no values.")
        return make_record(
            y[there], "It", missing="raise", time=time[there], unit=options.time_unit
        )

    rows = [tolerate(record, y, time) for y, time in zip(X, times, strict=True)]
    usable = [row for row in rows if isinstance(row, Record)]
    tested = iter(run_hff(options, usable, runner, tolerate) if usable else [])
    records, results, kept = [], [], []
    reasons: dict[str, list[Any]] = {}
    for index, row in enumerate(rows):
        result = next(tested) if isinstance(row, Record) else row
        if isinstance(result, ValueError):
            reasons.setdefault(str(result), []).append(names[index])
        elif not result.n_simulations and np.ptp(result.signal) > 0:
            reasons.setdefault(result.warnings[0], []).append(names[index])
        else:
            records.append(row)
            results.append(result)
            kept.append(index)
    return (
        records,
        results,
        kept,
        [f"Left out {list_some(who)}: {why}" for why, who in reasons.items()],
    )


def _contrasts(
    measures: Measures, pair: Ints, treated: Any, block: Ints, origin: float, known: float | None
) -> dict[str, Contrast | None]:
    if min(treated.sum(), (~treated).sum()) < 2:
        return dict.fromkeys(QUANTITIES)
    found = {"rhythmic": of_shares(measures.rhythmic[pair], treated, block)}
    for name in QUANTITIES[1:]:
        values = getattr(measures, name)[pair]
        there = ~np.isnan(values)
        values, periods = values[there], measures.period[pair][there]
        if name == "peak_time" and there.any():
            values = unwrapped_peaks(values, periods, origin)
        found[name] = contrast = of_means(values, treated[there], block[there])
        if contrast and name == "peak_time":
            shift = periods.mean() * round(contrast.difference / periods.mean())
            found[name] = Contrast(*np.subtract(contrast[:4], [shift, shift, shift, 0]))
        if contrast and name == "cycles" and np.ptp(values * periods) < 1e-6 * periods.mean():
            found[name] = _as_the_period(contrast, found["period"])
    if known:
        del found["period"]
    return found


def _as_the_period(cycles: Contrast, period: Contrast | None) -> Contrast:
    """Rhythms that fill like records differ in cycles just as in period. That is no second test."""
    return cycles._replace(pvalue=period.pvalue, look=False) if period else cycles


def _remarks(
    contrasts: dict[str, Contrast | None],
    measures: Measures,
    records: list[Record],
    group: Ints,
    block: Ints,
    sides: tuple[int, int],
    labels: tuple[Any, ...],
) -> list[str]:
    """Why a quantity was not compared, and what else bears on the table."""
    one, other = (labels[k] for k in sides)
    if lone := [labels[k] for k in sides if (group == k).sum() < 2]:
        return [
            f"{name} has one signal, so its spread is unknown and it is not tested."
            for name in lone
        ]
    pair, notes = np.isin(group, sides), []
    missing = [name.replace("_", " ") for name, found in contrasts.items() if not found]
    for k in (k for k in sides if np.isnan(measures.periods[k])):
        notes.append(
            f"{labels[k]} has no rhythm ({measures.rhythmic[group == k].sum()} of "
            f"{(group == k).sum()} signals rhythmic), so it has no period, peak time, damping or "
            "cycles to compare."
        )
    if len(notes) == 2 and not contrasts["amplitude"]:
        notes.append(
            "No group has a period at which to compare amplitudes. Give one if it is known."
        )
    if missing and not notes:
        notes.append(
            f"{one} and {other} are not compared in {', '.join(missing)}: too few of their signals "
            "or blocks have a value, or all have the same."
        )
    if block.any() and is_nested(group[pair] == sides[0], block[pair]):
        notes.append(
            f"{one} and {other} lie in different blocks, so each block counts as one value."
        )
    durations = np.array([record.duration for record in records])
    lengths = [durations[group == k].mean() for k in sides]
    if contrasts.get("cycles") and max(lengths) > _LONGER * min(lengths):
        notes.append(
            f"The records of {one} last {lengths[0] / lengths[1]:.2g} times as long as those of "
            f"{other}. That bears on the cycles and the amplitude."
        )
    return notes
