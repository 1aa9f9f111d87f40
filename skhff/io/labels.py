"""What a column's label says: its unit, and whether it is time, a temperature or a well."""

import re
import unicodedata

_TIME_UNITS = {
    "s": "s sec secs second seconds",
    "ms": "ms msec millisecond milliseconds",
    "\u00b5s": "\u03bcs us usec microsecond microseconds",
    "ns": "ns nanosecond nanoseconds",
    "ps": "ps picosecond picoseconds",
    "fs": "fs",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "day": "d day days",
    "week": "week weeks",
    "month": "month months",
    "year": "yr year years",
}
_TIME_UNIT = {word: unit for unit, words in _TIME_UNITS.items() for word in words.split()}
_TIME_NAME = re.compile(
    r"(?:^|[^a-z])(time|timestamp|datetime|date|elapsed|zeit|datum|temps|tiempo|tempo|tijd)"
    r"(?:$|[^a-z])"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[pn\u03bcumk]?(v|a|w|g|m|l|hz|pa|mol)|volts?|abs|a\.?u\.?|rfu|rlu|od|counts?|%"
    r"|\u00b0[cf]|k|ppm|units?|sequence|h+:mm(:ss)?|\w{1,4}/\w{1,4}"
)


def fold(label: str) -> str:
    return unicodedata.normalize("NFKC", label).casefold().strip()


def unit_in(name: str) -> str:
    """The unit in brackets at the end of a name, if any."""
    match = re.search(r"[(\[\uff08]([^()\[\]]+)[)\]\uff09]$", name)
    return match[1].strip() if match else ""


def time_unit(name: str, unit: str) -> str:
    """The unit of a time column: from its unit, or the last word of a name such as time_ms."""
    if unit:
        return _TIME_UNIT.get(fold(unit), unit)
    return _TIME_UNIT.get(re.split(r"[\s_/,]+", fold(name))[-1], "")


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.search(fold(name)))


def may_be_time_name(name: str) -> bool:
    """Names such as t, s or year, which are time only if the values agree."""
    word = re.split(r"[\s_/(\[]", fold(name))[0]
    return is_time_name(name) or word == "t" or word in _TIME_UNIT


def is_unit(cell: str) -> bool:
    return fold(cell) in _TIME_UNIT or bool(_UNIT.fullmatch(fold(cell)))


def is_temperature(name: str) -> bool:
    return bool(re.match(r"temp(?!s|o)|t\b", fold(name)))


def is_well(name: str) -> bool:
    return bool(re.fullmatch(r"[A-P]\d\d?", name))
