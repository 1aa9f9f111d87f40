"""A step of time that is stated above the data."""

import re

from skhff.io.cells import Row
from skhff.io.labels import fold, time_unit

_STEP = (
    r"delta[ _]?[xt]|dt|x[ _]?increment|interval|epoch[ _]?(?:period|length)"
    r"|(?:sampl(?:e|ing)|time|scan)[ _]?(?:interval|period|step)"
)
_RATE = r"(?:sampl(?:e|ing)|scan|acquisition|frame)[ _]?(?:rate|freq(?:uency)?)|fs"
_NUMBER = r"\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
_STATED = re.compile(
    rf"[#%/* ]*(?:(?P<step>{_STEP})|{_RATE}) ?(?:[(\[](?P<before>[^\s()\[\]]+)[)\]])?[ :=\t]+"
    rf"(?:(?P<hours>\d+):(?P<minutes>\d\d):)?(?P<value>{_NUMBER})(?![:\d])"
    r"[ \t]*(?P<after>[^\W\d][\w/]*)?"
)
_PER_SECOND = {
    "": 1.0,
    "hz": 1.0,
    "khz": 1e3,
    "mhz": 1e6,
    "ghz": 1e9,
    "fps": 1.0,
    "s/s": 1.0,
    "sa/s": 1.0,
}
_MOST_LINES = 500


def stated_step(rows: list[Row]) -> tuple[float, float, str] | None:
    """The start, the step and their unit, from the last line that states a step or a rate."""
    for above, row in reversed(list(zip([[], *rows], rows, strict=False))[-_MOST_LINES:]):
        if found := _under_names(above, row) or _in_line("\t".join(filter(None, row))[:200], rows):
            return found
    return None


def _under_names(names: Row, values: Row) -> tuple[float, float, str] | None:
    """Rigol's oscilloscopes put them in the row of units."""
    settings = dict(zip(map(fold, names[:50]), values, strict=False))
    try:
        start, step = (float(settings[key].replace(",", ".")) for key in ("start", "increment"))
    except (KeyError, ValueError):
        return None
    return (start, step, "s") if step > 0 else None


def _in_line(line: str, rows: list[Row]) -> tuple[float, float, str] | None:
    match = _STATED.match(fold(line))
    if not match or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match["value"]):  # a thousand, or one?
        return None
    value, unit = float(match["value"].replace(",", ".")), match["before"] or match["after"] or ""
    if match["hours"]:
        value, unit = value + 60 * int(match["minutes"]) + 3600 * int(match["hours"]), "s"
    if not 0 < value < float("inf"):
        return None
    if match["step"]:
        in_seconds = any(row[:2] == ["X_Dimension", "Time"] for row in rows)  # LabVIEW
        return 0.0, value, "s" if in_seconds else time_unit("", unit)
    if unit not in _PER_SECOND:
        return None
    return 0.0, 1 / (value * (1e-3 if "mHz" in line else _PER_SECOND[unit])), "s"
