"""A rhythm's measurements as the cells of one row of a table."""

import math
from typing import Any

from skhff.results.rhythm import LEVELS, QUANTITIES, Rhythm

IN_TIME = ("start", "stop", "cycles", "peak_amplitude")
PUBLISHED = ("m", "sigma", "G_frequency")  # with G and D, the columns of the paper's tables
_MOMENTS = ("peak_time", "start", "stop")


def cells(rhythm: Rhythm | None, start: float = 0.0) -> dict[str, float]:
    """Each quantity with its 95% interval; NaN where it was not measured. Times get `start`."""
    found: dict[str, float] = {}
    for name in QUANTITIES:
        values = (
            (getattr(rhythm, name), *rhythm.confidence_interval(name)) if rhythm else [math.nan] * 3
        )
        offset = start * (name in _MOMENTS)
        found |= {
            name + end: v + offset for end, v in zip(("", "_low", "_high"), values, strict=True)
        }
    found["steadiness"] = rhythm.steadiness if rhythm else math.nan
    for name in IN_TIME:
        value = getattr(rhythm, name) if rhythm and rhythm.has_track else math.nan
        found[name] = value + start * (name in _MOMENTS)
    return found


def rhythm_cells(result: Any, start: float = 0.0) -> dict[str, float]:
    """Of an `HFFResult`, which may have a period without a rhythm."""
    return cells(result.rhythm, start) | {"period": result.period}


def level_cells(rhythm: Rhythm | None) -> dict[str, float]:
    """The frequency, the baseline and the relative amplitude with their intervals, and Q."""
    found: dict[str, float] = {}
    for name in ("frequency", *LEVELS):
        known = rhythm is not None and hasattr(rhythm, name)
        values = (
            (getattr(rhythm, name), *rhythm.confidence_interval(name))
            if rhythm and known
            else [math.nan] * 3
        )
        found |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
    return found | {"quality": getattr(rhythm, "quality", math.nan)}
