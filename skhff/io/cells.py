"""What the text of one cell is: a value, a missing-value mark, or words."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

VALUE, MISSING, TEXT = "v", "m", "t"
Row = list[str]

LONGEST_VALUE = 80  # characters

MISSING_MARKS = frozenset(
    [
        "",
        "-",
        "--",
        "---",
        "\u2013",
        "\u2014",
        ".",
        "?",
        "?????",
        ":",
        "..",
        "...",
        "\u2026",
        "***",
        "****",
        "*****",
        "\u221e",
        "-\u221e",
    ]
    + ["na", "n/a", "n.a.", "<na>", "nan", "-nan", "nat", "nd", "n.d.", "null", "none", "missing"]
    + ["overflow", "ovrflw", "over", "#sat"]
    + ["kz", "#n/a", "#na", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"]
)
_SUMMARIES = frozenset(["total", "totals", "grand total", "sum", "mean", "average"])
GROUPING = " '\u00a0\u202f\u2009"
_DIGITS = rf"\d+(?:[.,{GROUPING}]\d{{3}})*[.,]?\d*|[.,]\d+"
_NUMBER = rf"[-+\u2212]?(?:(?:{_DIGITS})(?:[ed][-+\u2212]?\d+)?|inf|infinity)"
CLOCK = r"\d+:\d\d(?::\d\d)?(?:[.,]\d+)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )"
DATE = (
    rf"{WEEKDAY}?(?:\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|\d{{4}}-\d\d"
    rf"|(?:\d\d?[- ])?{_MONTH}[- /]\d{{2,4}}"
    r"|\d\d?/\d{4}|\d{4}/\d\d|\d{4}(?:[- ]?q[0-4]|m\d\d)|q[0-4][- /]\d{4}"
    rf"|\d{{4}}[- ]{_MONTH}(?:[- ]\d\d?(?![:\d]))?"
    rf"|{_MONTH} \d\d?,? \d{{4}})"
)
OFFSET = r"(?:z|utc|[-+]\d\d:?\d\d)"
ZONE_NAME = r"(?: ?\[[\w/+-]+\]| \w+/[\w/+-]+| ?(?:gmt|utc)[-+][\d:]+| (?![ap]m|utc)[a-z]{2,4}[tz])"
_DAYTIME = rf"{CLOCK} ?(?:[ap]m)?(?: ?{OFFSET})?"
_DAYS = r"\d+(?: days?,? \+?|\.(?=\d\d:\d\d:))"  # before a clock time, as pandas and .NET write it
_MINUS = r"[-\u2212]?"
ELAPSED = rf"{_MINUS}(?:{_DAYS})?{CLOCK}"
_VALUE = re.compile(
    rf"{_NUMBER}|{_MINUS}(?:{_DAYS})?{_DAYTIME}|{DATE}(?:[t ]+{_DAYTIME}{ZONE_NAME}?)?",
    re.IGNORECASE,
)
_ONE_DIGIT = str.maketrans("123456789", "000000000")


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_MARKS


@lru_cache(maxsize=4096)
def kind(cell: str) -> str:
    if len(cell) < LONGEST_VALUE and _VALUE.fullmatch(cell) and not cell.endswith(","):
        return VALUE
    return MISSING if is_missing(cell) else TEXT


def is_comment(row: Row) -> bool:
    return row[0].startswith(("#", "!")) and kind(row[0]) == TEXT


def is_summary(row: Row) -> bool:
    """Whether it is labelled as a total or the like, as the last row of a table may be."""
    return next(filter(None, row), "").lower().rstrip(":") in _SUMMARIES


def signature(row: Row) -> str:
    """The kinds of a row's cells, without the empty ones at its end."""
    # With all digits made alike, a million cells have only a few shapes, which `kind` remembers.
    shapes = "\0".join(row).rstrip("\0").translate(_ONE_DIGIT)
    return "".join(map(kind, shapes.split("\0"))) if shapes else ""


def commonest(signatures: Iterable[str]) -> tuple[str, int]:
    """The layout that most values stand in, with gaps counted as values, and its number of rows.

    Lone values count only where there is little else: they pad the ends of aborted runs.
    """
    counts: Counter[str] = Counter()
    lone: Counter[str] = Counter()
    for layout, count in Counter(signatures).items():
        if VALUE in layout:
            counts[layout.replace(MISSING, VALUE)] += count
            lone[layout.replace(MISSING, VALUE)] += count * (layout.lstrip(MISSING) == VALUE)

    def weight(layout: str) -> tuple[bool, int]:
        values = layout.count(VALUE)
        return values > 1 and counts[layout] - lone[layout] >= 8, values * counts[layout] * min(
            counts[layout], 8
        )

    best = max(counts, key=weight, default="")
    return best, counts[best]
