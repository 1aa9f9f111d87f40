"""What a file says of each signal besides its name, such as its treatment or its plate."""

import re

import numpy as np

from skhff.io.labels import unified
from skhff.io.roles.ids import Ids, as_texts
from skhff.io.table import Axis, Column, Table


def of_columns(columns: list[Column]) -> dict[str, list[str]]:
    """From the other rows of a header, or the first cells of a signal's row, or repeated names."""
    kinds = dict.fromkeys(kind for column in columns for kind in column.tags)
    tags = {kind: [column.tags.get(kind, "") for column in columns] for kind in kinds}
    tags["heading"] = [re.sub(r"( \(\d+\)|\.\d+)$", "", column.name) for column in columns]
    return _grouping(tags)


def of_long_table(table: Table, axis: Axis | None, ids: Ids) -> dict[str, dict[str, str]]:
    """For each column that keeps one value within each signal, that value by the signal's id."""
    firsts, tags = np.unique(ids.codes, return_index=True)[1], {}
    for column in table.columns:
        cells = np.array(column.cells, object) if isinstance(column.cells, list) else column.cells
        if not (axis and column in axis.columns) and (cells == cells[firsts][ids.codes]).all():
            tags[column.name] = as_texts(cells[firsts])
    return {kind: dict(zip(ids.names, tag, strict=True)) for kind, tag in _grouping(tags).items()}


def _grouping(tags: dict[str, list[str]]) -> dict[str, list[str]]:
    """Those that part the signals, and put some together."""
    tags = {kind: unified(tag)[0] for kind, tag in tags.items()}
    return {kind: tag for kind, tag in tags.items() if 1 < len(set(tag)) < len(tag)}
