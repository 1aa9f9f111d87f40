"""Stage 4: put the signals on one clock where they share one, and else each on its own."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from skhff._base import Array, Floats, list_some
from skhff.io.roles import tags
from skhff.io.roles.ids import Ids
from skhff.io.roles.measures import Measures
from skhff.io.spacing import Spaced, on_steps
from skhff.io.table import Axis, Request, Table, check_cells
from skhff.signal.spacing import slots

_MOST_MEASURES = 4  # of a long table; more are a tracker's positions and qualities, as a rule
_UNION_GROWTH = 1.5  # uneven clocks are one if together they have at most this many more times
_SPLICED = 5  # rows; samples no further out of place, at times of their own, need only sorting
_SHUFFLED = 0.1  # of steps go back; fewer are a restart or a slip, not another order


@dataclass(frozen=True, eq=False)
class Assembled:
    """The rows of `spaced.values` are the signals, and then their errors if any has them."""

    names: list[str]
    units: list[str]
    spaced: Spaced
    unit: str
    notes: list[str]
    labels: dict[str, list[str]]


def assemble(
    table: Table, axis: Axis | None, ids: Ids | None, measures: Measures, request: Request
) -> Assembled:
    columns = list(measures.values)
    rows = list(measures.values.values())
    if measures.errors:
        rows += [measures.errors.get(c, np.full(len(c.cells), np.nan)) for c in columns]
    names, units = [c.name for c in columns], [c.unit for c in columns]
    notes, labels = [_source(axis)], tags.of_columns(columns)
    if ids:
        if len(columns) > _MOST_MEASURES and request.columns is None:
            raise ValueError(
                f"Each of its {len(ids.names)} {ids.columns[0].name!r} has {len(columns)} "
                f"measurements: {list_some(names, 12)}. Choose among them with the columns option."
            )
        members = np.split(
            np.argsort(ids.codes, kind="stable"), np.bincount(ids.codes).cumsum()[:-1]
        )
        filled = [any(not np.isnan(row[m]).all() for row in rows) for m in members]
        keys, members = list(compress(ids.names, filled)), list(compress(members, filled))
        if empty := [key for key, has in zip(ids.names, filled, strict=True) if not has]:
            notes.append(f"no values for {list_some(empty)}")
        if not members:
            raise ValueError("The chosen columns have no values. Check the columns option.")
        clocks = [axis.values[m] if axis else np.arange(m.size, dtype=float) for m in members]
        spaced = _merge(clocks * len(rows), [row[m] for row in rows for m in members], request)
        names = [key + f": {name}" * (len(columns) > 1) for name in names for key in keys]
        units = [unit for unit in units for _ in members]
        by_id = tags.of_long_table(table, axis, ids)
        labels = {kind: [tag[key] for key in keys] * len(columns) for kind, tag in by_id.items()}
    elif axis and any(column.times is not None for column in columns):
        clocks = [axis.values if column.times is None else column.times for column in columns]
        spaced = _merge(clocks * (len(rows) // len(columns)), rows, request)
    elif axis:
        spaced = _in_order(table, axis.values, _stack(rows), request, notes)
    else:
        spaced = Spaced(np.arange(len(rows[0]), dtype=float), _stack(rows), 1.0, True)
    unit = axis.unit if axis else "sample"
    if request.fs and not (axis and spaced.even and abs(request.fs * spaced.step - 1) < 1e-3):
        spaced, unit = (
            replace(spaced, time=np.arange(spaced.values.shape[1]) / request.fs, even=True),
            "",
        )
    notes += [spaced.note, "sampling rate as given" * bool(request.fs and axis)]
    return Assembled(names, units, spaced, unit, notes, labels)


def _source(axis: Axis | None) -> str:
    if axis is None:
        return "no time column"
    names = " and ".join(repr(column.name) for column in axis.columns)
    return f"time from {names or 'the step that the file states'}"


def _stack(rows: list[Floats]) -> Floats:
    return rows[0][None] if len(rows) == 1 else np.array(rows)


def _in_order(
    table: Table, time: Floats, values: Floats, request: Request, notes: list[str]
) -> Spaced:
    """The rows of a wide table that are samples."""
    empty, timed = np.isnan(values).all(axis=0), np.isfinite(time)
    if (lost := np.flatnonzero(~timed & ~empty)).size:
        raise ValueError(f"There are values but no time at {table.place(lost[0])}. Mend that row.")
    rows: Array | None = None
    if empty.any():
        # In an aborted run time stands still, and a logger notes events off its grid.
        last = np.flatnonzero(~empty).max(initial=0)
        rows = np.flatnonzero(timed & ((np.arange(time.size) <= last) | (time > time[last])))
        if slots(np.sort(time[rows])) is None:
            rows = np.flatnonzero(~empty)
        notes += [f"{time.size - rows.size} rows without values dropped"] * (rows.size < time.size)
        time, values = time[rows], values[:, rows]
    if time.size < 2 or time.min() == time.max():
        raise ValueError("It has only one time. Check the export, or the signals_in option.")
    back = np.flatnonzero(time[1:] < time[:-1])
    if back.size:
        falling = (time[1:] <= time[:-1]).all()
        restarts = back.size < 4 * _SHUFFLED * time.size and np.unique(time).size <= time.size / 2
        way = 1 if back.size < time.size / 2 else -1
        moved = np.abs(np.argsort(way * time, kind="stable") - np.arange(time.size)).max()
        spliced = moved <= _SPLICED and np.unique(time).size == time.size
        if not (falling or spliced) and (restarts or back.size < _SHUFFLED * time.size):
            place = table.place(back[0] + 1 if rows is None else rows[back[0] + 1])
            raise ValueError(
                f"Time goes back at {place}. Mend the file, name the column that tells its signals "
                "apart with the id option, or say with the time option that there is none."
            )
        order = np.argsort(time, kind="stable")
        time, values = time[order], values[:, order]
        notes.append("newest first, so reversed" if falling else "sorted by time")
    return on_steps(time, values, request.resample)


def _merge(clocks: list[Floats], rows: list[Floats], request: Request) -> Spaced:
    """Signals that each came with their own times."""
    series = []
    for clock, row in zip(clocks, rows, strict=True):
        if (~np.isfinite(clock) & ~np.isnan(row)).any():
            raise ValueError("A row has a value but no time. Mend or remove that row.")
        order = np.argsort(np.where(np.isfinite(clock), clock, np.nan), kind="stable")[
            : np.isfinite(clock).sum()
        ]
        series.append((clock[order], row[order]))
    longest = max((clock for clock, _ in series), key=len)
    union = np.unique(np.concatenate([clock for clock, _ in series]))
    if union.size < 2:
        raise ValueError("It has only one time. Check the export, or the id option.")
    if all(np.array_equal(clock, longest) for clock, _ in series):
        return on_steps(longest, np.array([row for _, row in series]), request.resample)
    steps = np.concatenate([np.diff(clock) for clock, _ in series])
    step = float(np.median(steps[steps > 0])) if steps.any() else 1.0
    gridded = slots(union) is not None and np.median(np.diff(union)) > 0.75 * step
    shared = steps.all() and (gridded or union.size <= _UNION_GROWTH * longest.size)
    check_cells(len(series) * (union.size if shared else longest.size))
    if shared:
        values = np.full((len(series), union.size), np.nan)
        for target, (clock, row) in zip(values, series, strict=True):
            target[np.searchsorted(union, clock)] = row
        return on_steps(union, values, request.resample)
    if request.resample:
        raise ValueError("Its signals share no clock to resample onto. Drop the resample option.")
    time, values = np.full((2, len(series), longest.size), np.nan)
    for index, (clock, row) in enumerate(series):
        time[index, : clock.size], values[index, : row.size] = clock, row
    return Spaced(time, values, step, False, "each signal has its own times")
