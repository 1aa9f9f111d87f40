"""Actiwatch AWD files: seven lines of header, then counts, perhaps light, and M for an event."""

import re

from skhff.io.cells import DATE
from skhff.io.table import Column, Grid, Request, Table

_HEADER = 7
_STEPS = {"1": 15, "2": 30, "4": 60, "8": 120, "20": 300, "81": 2, "C1": 5, "C2": 10}  # seconds
_CLOCK = r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?"
_NAMES = ("activity", "light")


def read(grid: Grid, request: Request) -> Table | None:
    head = [" ".join(row).strip() for row in grid.rows[:_HEADER]]
    if len(grid.rows) <= _HEADER or not re.fullmatch(DATE, head[1], re.IGNORECASE):
        return None
    if not re.fullmatch(_CLOCK, head[2]) or not re.fullmatch(r"[\dC]\d?", head[3]):
        return None
    if head[3] not in _STEPS and not request.fs:
        raise ValueError(
            f"Its fourth line codes the step as {head[3]!r}, which is not a known code. Give the "
            "samples a second with the fs option."
        )
    lines = [(i + 1, row) for i, row in enumerate(grid.rows) if i >= _HEADER and any(row)]
    fields = [re.findall(r"[^\s,M]+", " ".join(row)) for _, row in lines]
    columns = [
        Column(
            _NAMES[j] if j < len(_NAMES) else f"column {j + 1}",
            "",
            [[*f, *[""] * (j + 1)][j] for f in fields],
        )
        for j in range(min(max(map(len, fields), default=0), 8))
    ]
    if not columns:
        return None
    step = (0.0, float(_STEPS.get(head[3], 1)), "s")
    notes = [f"from {head[1]} {head[2]}"]
    return Table(columns, [i for i, _ in lines], layout="an AWD record", notes=notes, step=step)
