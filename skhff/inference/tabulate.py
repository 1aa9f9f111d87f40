"""A result's measurements as the cells of one row of a table."""

import math

from skhff.inference.results import BurstResult, HFFResult
from skhff.inference.rhythm import QUANTITIES


def rhythm_cells(result: HFFResult | BurstResult, start: float = 0.0) -> dict[str, float]:
    """Each quantity with its 95% interval; NaN without a rhythm. `start` is added to times."""
    rhythm = getattr(result, "rhythm", None)
    cells: dict[str, float] = {}
    for name in QUANTITIES:
        values = (
            (getattr(rhythm, name), *rhythm.confidence_interval(name)) if rhythm else [math.nan] * 3
        )
        offset = start * (name == "peak_time")
        cells |= {
            name + end: v + offset for end, v in zip(("", "_low", "_high"), values, strict=True)
        }
    cells["steadiness"] = rhythm.steadiness if rhythm else math.nan
    if isinstance(result, HFFResult):
        cells["period"] = result.period
    return cells
