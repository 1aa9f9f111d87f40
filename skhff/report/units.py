"""Times in the units that people use. Files for programs keep the file's own."""

import math

from skhff.results.bursts import BurstResult
from skhff.results.hff import HFFResult
from skhff.units import SECONDS, unit_named

_READABLE = 0.1, 300.0
_FROM = {"min": 2, "h": 2, "day": 4}  # so many of a larger unit, before it is preferred


def usual_unit(value: float, unit: str) -> tuple[float, str]:
    """The factor and the unit in which a time of this size reads well."""
    if unit_named(unit) not in SECONDS or not value > 0 or _READABLE[0] <= value < _READABLE[1]:
        return 1.0, unit
    unit = unit_named(unit)
    seconds = value * SECONDS[unit]
    fitting = [name for name, size in SECONDS.items() if seconds >= size * _FROM.get(name, 1)]
    chosen = fitting[-1] if fitting else "ps"
    return SECONDS[unit] / SECONDS[chosen], chosen


def main_period(result: HFFResult | BurstResult) -> float:
    """That of the peak or of the strongest burst; NaN if there is none."""
    if isinstance(result, HFFResult):
        return result.period
    return max(result.bursts, key=lambda b: b.amplitude).period if result.bursts else math.nan
