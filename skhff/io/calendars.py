"""Dates that are written as numbers: packed into one, or spread over several columns."""

import re
from itertools import dropwhile, takewhile

import numpy as np

from skhff._base import Floats
from skhff.io.labels import fold
from skhff.signal.time import in_natural_unit
from skhff.units import DAY

_PACKED = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_PACKED_YEARS = 1700, 2200  # narrower than `YEARS`: seconds since 1970 have ten digits too
YEARS = 1000, 2500
_SECONDS = {
    "day": DAY,
    "yearday": DAY,
    "week": 7 * DAY,
    "hour": 3600.0,
    "minute": 60.0,
    "second": 1.0,
}
_LIMITS = {
    "month": 12,
    "day": 31,
    "yearday": 366,
    "week": 53,
    "hour": 24,
    "minute": 59,
    "second": 61,
}
# How each month's name begins in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|jän|ene|gen", "feb|f[eé]v", "m[aä]r|mrz|mrt|maa", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ckut]t", "nov", "d[eéi][cz]",
)  # fmt: skip


def month_named(cell: str) -> int:
    """From 1 to 12, for a name or a code such as M03; 0 if it is neither."""
    if match := re.fullmatch(r"m(0[1-9]|1[0-2])", word := fold(cell)):
        return int(match[1])
    fits = (re.fullmatch(rf"(?:{start})[^\W\d_]{{0,7}}\.?", word) for start in _MONTHS)
    return next((month for month, fit in enumerate(fits, 1) if fit), 0)


def season_named(cell: str) -> int:
    """The middle month of three such as DJF; 0 for anything else."""
    return "djfmamjjasondj".find(fold(cell)) + 1 if len(cell) == 3 else 0


def quarter_named(cell: str) -> int:
    """From 1 to 4; 0 for anything else."""
    match = re.fullmatch(r"(?:q|qtr|quarter)\.? ?([1-4])", fold(cell))
    return int(match[1]) if match else 0


def are_years(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return bool(known.size and ((known % 1 == 0) & (known >= YEARS[0]) & (known <= YEARS[1])).all())


def packed_dates(values: Floats, name: str) -> list[str]:
    """Numbers such as 20240131 or 202401311200 as dates; nothing unless all of them are dates."""
    import pandas as pd

    first = values[0] if values.size else np.nan
    digits, (earliest, latest) = len(f"{first:.0f}"), _PACKED_YEARS
    if digits not in _PACKED or not earliest <= first // 10 ** (digits - 4) <= latest:
        return []
    if (digits == 6 and not re.search("date|month|yyyy", fold(name))) or (values % 1 > 0).any():
        return []
    dates = pd.to_datetime([f"{v:.0f}" for v in values], format=_PACKED[digits], errors="coerce")
    if (dates.isna() != np.isnan(values)).any():
        return []
    return [
        text if isinstance(text, str) else ""
        for text in dates.strftime("%Y-%m-%d" + " %H:%M:%S" * (digits > 8))
    ]


def from_parts(parts: dict[str, Floats]) -> tuple[Floats, str, list[str]] | None:
    """Times, their unit, and the parts used, from columns such as year, month and day."""
    within = next(
        (part for part in ("month", "yearday", "week", "quarter") if part in parts), "day"
    )
    chain = {
        "yearday": ["year", "yearday", "hour", "minute", "second"],
        "week": ["year", "week"],
        "quarter": ["year", "quarter"],
    }.get(within, ["year", "month", "day", "hour", "minute", "second"])
    chain = list(takewhile(parts.__contains__, dropwhile(lambda part: part not in parts, chain)))
    chain = list(takewhile(lambda part: part == chain[0] or in_range(parts[part], part), chain))
    if len(chain) < 2 or chain[0] == "month":
        return None
    seconds = sum(parts[part] * _SECONDS[part] for part in chain if part in _SECONDS)
    if chain[0] == "year":
        year = np.where(parts["year"] < 100, (parts["year"] + 31) % 100 + 1969, parts["year"])
        if not are_years(year):
            return None
        month = {"month": parts[within], "quarter": 3 * parts[within] - 2}.get(within, 1)
        months = 12 * (year - 1970) + np.where(np.equal(month, 0), np.nan, month) - 1
        days = np.nan_to_num(months).astype("M8[M]").astype("M8[D]").astype(float) + 0 * months
        if within == "week":  # as in ISO 8601, the first week holds the fourth of January
            days += 3 - (days + 6) % 7
        seconds = seconds + DAY * days
    if not np.isfinite(seconds).any():
        return None
    return *in_natural_unit(np.asarray(seconds - np.nanmin(seconds))), chain


def in_range(values: Floats, part: str) -> bool:
    known = values[np.isfinite(values)]
    whole = part == "second" or (known == np.rint(known)).all()
    return bool(known.size and whole and known.min() >= 0 and known.max() <= _LIMITS.get(part, 4))
