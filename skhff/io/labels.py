"""What a column's label says: its unit, and whether it is time, a temperature or a well."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from skhff.units import UNIT_OF

_TIME_NAME = re.compile(
    r"(?:^|[^a-z])(time|timestamp|timepoint|datetime|date|elapsed|zeit|datum|temps|tiempo|tempo|tijd"
    r"|время|дата|時間|時刻|时间|시간|χρόνοσ)(?:$|[^a-z])"
)
# "lifetime" and "daytime" are measurements.
_COMPOUND = re.compile(
    r"(real|run|abs|rel|acq|elapsed|sim|local|utc|wall|clock|obs|sample|frame|log|unix)time"
    r"|time(s|secs?|ms|mins?|h|hrs?|steps?)?|hhmm"
)
_MAYBE_TIME = {"t", "age", "zt", "ct", "jd", "mjd", "hjd", "bjd", "epoch"}
_DATE_PARTS = {
    "year": "year yr yyyy yy jahr",
    "month": "month mon mo mm monat",
    "quarter": "quarter qtr quartal",
    "week": "week wk",
    "day": "day dy dd da tag",
    "yearday": "doy dayofyear yday",
    "hour": "hour hr hh",
    "minute": "minute min mn mi",
    "second": "second sec ss",
}
_DATE_PART = {word: part for part, words in _DATE_PARTS.items() for word in words.split()}
_STRICT_IDS = {"id", "track", "series", "subject", "cell", "well", "gene", "star", "patient"}
_IDS = _STRICT_IDS | {"name", "sensor", "channel", "sample", "animal", "mouse", "replicate", "rep"}
_IDS |= {"station", "site", "roi", "particle", "object", "band", "filter", "variable", "device"}
_COUNTERS = {"#", "id", "index", "idx", "no", "nr", "record", "recno", "row", "frame", "cycle"}
_COUNTERS |= {"scan", "seq", "sequence", "counter", "slice", "unnamed"}
_FLAGS = {"flag", "flags", "status", "qc", "qa", "quality", "valid", "code", "ok", "visibility"}
_UNIT = re.compile(
    r"[(\[].*[)\]]|[pn\u03bcumk]?(v|a|w|g|m|l|hz|pa|mol)|volts?|amperes?|amps?|watts?|ohms?"
    r"|deg ?[cf]|abs|a\.?u\.?|rfu|rlu|od|counts?|%"
    r"|\u00b0[cf]|k|ppm|units?|sequence|h+:mm(:ss)?|\w{1,4}/\w{1,4}"
)
GROUP_WORDS = ("group", "condition", "treatment", "genotype", "strain")  # as headings, best first
# Headings of columns that describe a design, and are no groups.
DESIGN_WORDS = _IDS | {"dish", "donor", "person", "plate", "batch", "run", "block", "day", "date"}
DESIGN_WORDS |= {"dose", "concentration", "conc", "repeat", "row", "col", "column", "experiment"}
CONTROL_WORDS = ("control", "ctrl", "wt", "wildtype", "vehicle", "dmso", "untreated", "mock")


@lru_cache(maxsize=1024)
def fold(label: str) -> str:
    return unicodedata.normalize("NFKC", label).casefold().strip()


def loosely(label: str) -> str:
    """The same for labels that differ only in case, spacing or Unicode form.

    Case tells alleles apart, as in Aa and aa.
    """
    text = "".join(unicodedata.normalize("NFKC", label).split()).replace("\u200b", "")
    return text if re.fullmatch(r"(?:([a-z])/?\1)+|[a-z]", text.casefold()) else text.casefold()


def unified(labels: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each label in the first spelling that it has, and a note for each other spelling."""
    first: dict[str, str] = {}
    spelt = {label: first.setdefault(loosely(label), label) for label in dict.fromkeys(labels)}
    notes = [f"{old!r} was taken for {new!r}" for old, new in spelt.items() if old != new]
    return [spelt[label] for label in labels], notes


def is_design_name(name: str) -> bool:
    return not DESIGN_WORDS.isdisjoint(_words(name))


def is_control(label: str) -> bool:
    return "".join(filter(str.isalnum, fold(label))) in CONTROL_WORDS


def unit_in(name: str) -> str:
    """The unit in brackets at the end of a name, if any."""
    match = re.search(r"[(\[\uff08]([^()\[\]]+)[)\]\uff09]$", name)
    return match[1].strip() if match else ""


def time_unit(name: str, unit: str) -> str:
    """The unit of a time column: from its unit, or the last word of a name such as time_ms."""
    if unit:
        return UNIT_OF.get(fold(unit), unit)
    word = re.split(r"[\s_/,]+", fold(name))[-1]
    return "day" if word.endswith("jd") else "h" if word in ("zt", "ct") else UNIT_OF.get(word, "")


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.search(fold(name)))


def may_be_time_name(name: str) -> bool:
    """Names such as t, s or year, which are time only if the values agree."""
    words = re.split(r"[\s_/,(\[]", fold(name))
    position = words[-2:] == ["position", "t"]  # as trackers write it
    compound = any(map(_COMPOUND.fullmatch, _words(name)))
    return (
        is_time_name(name) or position or compound or words[0] in _MAYBE_TIME or words[0] in UNIT_OF
    )


@lru_cache(maxsize=64)
def _words(name: str) -> list[str]:
    """TrackID, track_id and "Track ID" all give track and id."""
    return re.findall(r"[^\W\d_]+|#", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


def is_axis_name(name: str) -> bool:
    """Time, or something that stands in for it."""
    return may_be_time_name(name) or "depth" in _words(name)


def date_part(name: str) -> str:
    """Such as "year" or "hour"; empty for any other name."""
    return _DATE_PART.get("".join(_words(name)).strip("#"), "")


def is_id_name(name: str, *, strictly: bool = False) -> bool:
    return not (_STRICT_IDS if strictly else _IDS).isdisjoint(_words(name))


def is_counter_name(name: str) -> bool:
    words = _words(name)
    return bool(words) and (words[0] in _COUNTERS or words[-1] in ("id", "no", "nr", "#", "number"))


def is_frame_name(name: str) -> bool:
    words = _words(name)
    return words[-1:] in (["frame"], ["slice"]) or words in (
        ["image", "number"],
        ["frame", "number"],
    )


def is_kind_name(name: str) -> bool:
    """Such as "Event Type", which says what kind of row it is."""
    return _words(name)[-1:] in (["type"], ["event"], ["kind"])


def is_flag_name(name: str) -> bool:
    return not _FLAGS.isdisjoint(_words(name))


def is_unit(cell: str) -> bool:
    return fold(cell) in UNIT_OF or bool(_UNIT.fullmatch(fold(cell)))


def is_temperature(name: str) -> bool:
    return bool(re.match(r"temp(?!s|o)|t\b", fold(name)))


def is_well(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Pa-p]\d\d?", name))
