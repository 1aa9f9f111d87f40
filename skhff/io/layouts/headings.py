"""Read a row of headings as times: CT18, ZT0_rep1, 1 h 15 min, 0:15:00, or plain numbers."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, shared_start
from skhff.io.cells import VALUE, Row, kind
from skhff.io.clocks import distinct
from skhff.io.labels import time_unit
from skhff.units import SECONDS, UNIT_OF, in_unit, unit_named

_LONGEST = 40
_NUMBER = r"\d+(?:[.,]\d+)?"
_UNIT = r"(?:days?|d|hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s|ms)"
_SPAN = rf"({_NUMBER}) ?({_UNIT})(?![a-z])"
DURATION = rf"(?:{_NUMBER} ?{_UNIT}(?![a-z]) ?){{1,4}}"
_REPLICATE = r"(?:[ _.-]*(?P<replicate>(?:replicate|rep|r)[ _.]?\d+|[a-z])|[ _-]+(?P<number>\d+))?"
_HEADING = re.compile(
    rf"(?P<prefix>(?:[^\W\d_]+[ _.-])?(?:ct|zt|tp|t|x|time|day|hour|week|min|h|d))?[ _=.:]*"
    rf"(?:(?P<duration>{DURATION})|(?P<value>-?{_NUMBER})){_REPLICATE}",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Headings:
    """`times` stay text if they are plain values. `telling` headings can be nothing but times."""

    times: list[str] | Floats
    unit: str = ""
    replicates: tuple[str, ...] = ()
    telling: bool = False


def seconds_in(duration: str) -> float:
    spans = re.findall(_SPAN, duration, re.IGNORECASE)
    units = (SECONDS["min" if unit.lower() == "m" else time_unit("", unit)] for _, unit in spans)
    return sum(float(n.replace(",", ".")) * unit for (n, _), unit in zip(spans, units, strict=True))


def is_heading(cell: str) -> bool:
    return len(cell) <= _LONGEST and bool(_HEADING.fullmatch(cell))


def read_headings(cells: Row) -> Headings | None:
    if all(kind(cell) == VALUE for cell in cells):
        marked = (re.search(r":|-.*-|[QM]", cell) for cell in cells)
        return Headings(cells, telling=all(marked))
    return _spelt_out(cells) or _after_a_name(cells)


def _after_a_name(cells: Row) -> Headings | None:
    """As in alpha0, alpha7, alpha14. Numbers that merely count are samples or channels."""
    name = re.sub(r"\d+[.,]?\d*$", "", shared_start(cells))
    found = _spelt_out([cell[len(name) :] for cell in cells]) if name[:1].isalpha() else None
    if not found or found.telling:
        return found
    steps = np.diff(np.unique(found.times))
    return found if steps.size and np.median(steps) > 1 else None


def _spelt_out(cells: Row) -> Headings | None:
    matches = []
    for cell in cells:
        if len(cell) > _LONGEST or not (match := _HEADING.fullmatch(cell)):
            return None
        matches.append(match)
    prefixes = {(match["prefix"] or "").lower() for match in matches}
    if len({prefix[-2:] for prefix in prefixes}) > 1:
        return None
    groups = [
        (
            m["prefix"][:-2].strip(" _.-") if len(prefixes) > 1 else "",
            m["replicate"] or m["number"] or "",
        )
        for m in matches
    ]
    replicates = tuple(" ".join(filter(None, group)) for group in groups)
    replicates = replicates if len(set(replicates)) > 1 else ()
    spans = [match["duration"] for match in matches]
    if any(spans):
        if not all(
            match["duration"] or float(match["value"].replace(",", ".")) == 0 for match in matches
        ):
            return None
        seconds = np.array([seconds_in(span or "") for span in spans])
        units = {unit.lower() for span in spans for _, unit in re.findall(_SPAN, span or "", re.I)}
        unit = time_unit("", units.pop()) if len(units) == 1 and units != {"m"} else "s"
        return Headings(seconds / SECONDS[unit], unit, replicates, telling=True)
    word = re.split(r"[ _.-]", prefixes.pop())[-1]
    unit = "h" if word in ("ct", "zt") else time_unit("", word) if len(word) > 1 else ""
    times = np.array([float(match["value"].replace(",", ".")) for match in matches])
    return Headings(times, unit, replicates, telling=bool(unit) or word in ("time", "tp"))


def read_durations(cells: Row) -> tuple[Floats, str] | None:
    """A column such as "3 days", "-20 min", "1 h 15 min" or "Day 4" as numbers, and their unit."""
    if not re.search(r"\d", cells[0] + cells[-1]):
        return None
    codes, texts = distinct(cells)
    unit = unit_named(re.sub(r"[-+\d., ]", "", texts[0]))
    with suppress(ValueError):
        if unit in UNIT_OF.values() and len({re.sub(r"[-+\d., ]|s$", "", t) for t in texts}) == 1:
            return np.array(in_unit([text.replace(",", ".") for text in texts], unit))[codes], unit
    found = _spelt_out(texts) if len(texts) > 2 else None
    if found and found.unit and not found.replicates:
        return np.asarray(found.times)[codes], found.unit
    return None
