"""In a long table, find the columns that say which signal a row belongs to."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Array, Floats, Ints
from skhff.io.clocks import is_clock
from skhff.io.dates import is_date
from skhff.io.labels import is_id_name, loosely
from skhff.io.numbers import Numbers
from skhff.io.table import Axis, Column, Request, Table

_FEWEST_ROWS = 3  # a signal, on average; with fewer the column numbers the rows
_INTERLEAVED = 0.3  # of rows begin another label; the phases of one experiment change far less


@dataclass(frozen=True, eq=False)
class Ids:
    """`codes` gives each row's signal, counted in order of appearance."""

    columns: list[Column]
    codes: Ints
    names: list[str]


def find_ids(table: Table, numbers: Numbers, axis: Axis | None, request: Request) -> Ids | None:
    if request.id is False or (request.id is None and (table.clock or table.step)):
        return None
    if request.id is not None:
        return _group([table.select(request.id)])
    others = [
        c for c in table.columns if not ((axis and c in axis.columns) or is_date(c) or is_clock(c))
    ]
    known = axis.values[np.isfinite(axis.values)] if axis else np.empty(0)
    one_pass = (known[1:] > known[:-1]).all() or (known[1:] < known[:-1]).all()
    others = [
        c for c in others if (is_id_name(c.name) or not one_pass) and _could_label(c, numbers)
    ]
    groups = [
        ids for c in others if 1 < len((ids := _group([c])).names) <= len(c.cells) / _FEWEST_ROWS
    ]
    if axis is None or one_pass:
        named = (
            ids
            for ids in groups
            if (_is_interleaved(ids) and ids.columns[0].words)
            or (_is_stacked(ids) and _names_tracks(ids))
        )
        return next(named, None)
    most = int(np.unique(known, return_counts=True)[1].max())
    groups = [ids for ids in groups if _is_label(ids, most)]
    return _that_part(groups, axis.values)


def _names_tracks(ids: Ids) -> bool:
    """Where no time repeats, only a plain id will do. "Well 7" is a signal, whatever it holds."""
    name, whole = ids.columns[0].name, all(label.isdecimal() for label in ids.names)
    plain = is_id_name(name, strictly=True) and not any(map(str.isdigit, name))
    return plain and (ids.columns[0].words or whole)


def with_one_spelling(ids: Ids, axis: Axis | None) -> tuple[Ids, list[str]]:
    """Labels that only look alike are one signal, unless both have a value at one time."""
    import pandas as pd

    first: dict[str, int] = {}
    into, warnings = np.arange(len(ids.names)), []
    for code, name in enumerate(ids.names):
        if (other := first.setdefault(loosely(name), code)) == code:
            continue
        pair = f"{name!r} and {ids.names[other]!r}"
        if (
            axis
            and np.isin(axis.values[ids.codes == code], axis.values[into[ids.codes] == other]).any()
        ):
            warnings.append(f"{pair} look alike, but share times, so they are two signals")
        else:
            into[code] = other
            warnings.append(f"{pair} were taken for one signal")
    codes, kept = pd.factorize(into[ids.codes])
    return Ids(ids.columns, codes, [ids.names[k] for k in kept]), warnings


def _could_label(column: Column, numbers: Numbers) -> bool:
    if column.words:
        return sum(map(bool, column.cells)) > len(column.cells) / 2
    values = numbers.read(column) if numbers.has(column) else np.array([0.5])
    return bool(np.mean(values == np.rint(values)) > 0.5) or _changes(values) < values.size / 10


def _changes(values: Floats | Ints) -> int:
    return int(np.count_nonzero(values[1:] != values[:-1]))


def _is_stacked(ids: Ids) -> bool:
    return _changes(ids.codes) == len(ids.names) - 1


def _is_interleaved(ids: Ids) -> bool:
    return _changes(ids.codes) > _INTERLEAVED * ids.codes.size


def _is_label(ids: Ids, most: int) -> bool:
    """Numbers under any other name must have the pattern of labels: counts can repeat too."""
    if ids.columns[0].words or is_id_name(ids.columns[0].name) or _is_stacked(ids):
        return True
    return (
        len(ids.names) <= most and int(np.ptp(np.bincount(ids.codes))) <= ids.codes.size / most / 4
    )


def _that_part(groups: list[Ids], time: Floats) -> Ids | None:
    """The labels that leave the fewest repeated times: one column if it can, or else several."""
    moments = np.unique(time, return_inverse=True)[1]

    def faults(ids: Ids) -> int:
        order = np.argsort(ids.codes, kind="stable")
        back = (np.diff(moments[order]) < 0) & (np.diff(ids.codes[order]) == 0)
        repeats = time.size - np.unique(ids.codes * time.size + moments).size
        return repeats or -int(not back.any())

    scored = sorted(
        (
            (faults(ids), not is_id_name(ids.columns[0].name), len(ids.names), k)
            for k, ids in enumerate(groups)
        )
    )
    if not scored:
        return None
    best = groups[scored[0][-1]]
    for rival in (
        groups[k] for *key, k in scored[1:] if key[:2] == list(scored[0][:2]) and key[0] <= 0
    ):
        if not np.array_equal(rival.codes, best.codes):
            one, other = best.columns[0].name, rival.columns[0].name
            raise ValueError(
                f"Either {one!r} or {other!r} may say which signal a row belongs to. "
                "Name one with the id option."
            )
    for *_, k in scored[1:]:
        if faults(best) > 0:
            columns = sorted(
                best.columns + groups[k].columns, key=[g.columns[0] for g in groups].index
            )
            joint = _group(columns)
            if faults(joint) < faults(best) and len(joint.names) <= time.size / _FEWEST_ROWS:
                best = joint
    return best


def as_texts(cells: list[str] | Array) -> list[str]:
    numbers = not isinstance(cells, list) and cells.dtype.kind in "fiu"
    return [f"{v:.15g}" for v in cells] if numbers else list(map(str, cells))


def _group(columns: list[Column]) -> Ids:
    import pandas as pd

    texts = [as_texts(column.cells) for column in columns]
    labels = texts[0] if len(texts) == 1 else list(map(" ".join, zip(*texts, strict=True)))
    codes, names = pd.factorize(np.array(labels, dtype=object))
    return Ids(columns, codes, [name or "(no label)" for name in names])
