"""The time and the group of each sample, from headings such as WT_ZT02_1."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from skhff._base import Floats
from skhff.io.cells import VALUE, Row, kind
from skhff.io.labels import CONTROL_WORDS, fold, time_unit, unified
from skhff.units import in_unit

FEWEST = 6  # samples, of a table and of a group
_NUMBER, _UNIT = r"(?P<time>-?\d+(?:[.,]\d+)?)", r" ?(?P<unit>h|hrs?|hours?|min|d|days?|s)(?![a-z])"
_MARK = r"(?P<mark>ct|zt|(?<![a-z])(?:time|tp|t|hours?|hr|day|min))[ _=.:]?"
# From the surest way of writing a time to the least sure; all headings must follow one.
_HEADINGS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<before>.*?){_MARK}{_NUMBER}(?:{_UNIT})?(?P<after>\D.*|)",
        rf"(?P<before>|.*?[^\d.,-]|.*?\D[.,-]){_NUMBER}{_UNIT}(?P<after>.*)",
        rf"(?P<before>|x|[^\W\d_]+[ _]){_NUMBER}(?P<after>[ _-].*|[a-z].*|)",
    )
]
_BETWEEN_WORDS = r"[ _()-]+|(?<!\d)[.,]|[.,](?!\d+ ?[^\W\d_])"  # the point of 0.1uM is none
_REPLICATE = re.compile(r"(replicate|rep|r|mouse|animal|sample|s|m)?\d*|[a-z]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Sampled:
    """Of the headings at these `places` of their row."""

    places: list[int]
    time: Floats
    unit: str
    groups: list[str] | None
    labels: dict[str, list[str]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def from_headings(row: Row) -> Sampled | None:
    for pattern in _HEADINGS:
        found = {j: match for j, cell in enumerate(row) if (match := pattern.fullmatch(cell))}
        if len(found) < max(FEWEST, sum(map(bool, row)) / 2):
            continue
        time, unit = _times([match.groupdict() for match in found.values()])
        unsure = pattern is _HEADINGS[-1]
        plain = all(kind(row[j]) == VALUE for j in found)
        counting = unsure and not plain and np.array_equal(np.diff(time), np.ones(time.size - 1))
        if counting or (plain and (np.diff(time) < 0).mean() > 1 / 4) or np.unique(time).size < 3:
            return None  # they number the samples, or they are data
        return Sampled(list(found), time, unit, _groups(list(found.values())))
    return None


def _times(parts: list[dict[str, str]]) -> tuple[Floats, str]:
    """In CT2.1 and CT2.2 the second number counts replicates; in CT2.5 and CT5 it is a decimal."""
    texts = [part["time"].replace(",", ".") for part in parts]
    ends: dict[str, list[int]] = {}
    for whole, _, end in (text.partition(".") for text in texts):
        ends.setdefault(whole, []).append(int(end or 0))
    counted = [
        sorted(e) in (list(range(len(e))), list(range(1, len(e) + 1))) for e in ends.values()
    ]
    replicates = (
        np.mean(counted) > 2 / 3
        and any(1 in e for e in ends.values())
        and not any(len(e) == 10 and 0 in e for e in ends.values())
    )
    time = [float(text.partition(".")[0] if replicates else text) for text in texts]
    words = [(part.get("unit") or part.get("mark") or "").lower() for part in parts]
    units = [
        "h" if w in ("ct", "zt") else "" if w in ("t", "tp", "time") else time_unit("", w)
        for w in words
    ]
    unit = Counter(units).most_common(1)[0][0]
    spans = [f"{t!r}{own}" if own and unit else t for t, own in zip(time, units, strict=True)]
    return np.array(in_unit(spans, unit)), unit


def _groups(matches: list[re.Match[str]]) -> list[str] | None:
    """The words of the headings that differ, less those that count replicates."""
    words = [
        [
            word
            for side in ("before", "after")
            for word in re.split(_BETWEEN_WORDS, match[side])
            if word
            and not (
                _REPLICATE.fullmatch(word) and (side == "after" or len(word) > 1 or word.isdigit())
            )
        ]
        for match in matches
    ]
    spelt = iter(unified([word for own in words for word in own])[0])
    words = _without_counts([[next(spelt) for _ in own] for own in words])
    shared, counts = set(words[0]).intersection(*words), Counter(w for own in words for w in own)
    labels = [
        "_".join(w for w in own if w not in shared and counts[w] > 1) or "other" for own in words
    ]
    return labels if len(set(labels)) > 1 else None


def _without_counts(words: list[list[str]]) -> list[list[str]]:
    """WT1, WT2, KO1 and KO2 are two groups. Per1 and Per2 alone are two as well."""
    numbers: dict[str, set[str]] = {}
    for word in {word for own in words for word in own}:
        numbers.setdefault(stem := word.rstrip("0123456789"), set()).add(word[len(stem) :])
    stems = {
        s for s, n in numbers.items() if len(n) > 1 and n == {str(k + 1) for k in range(len(n))}
    }
    if len(stems) == 1:
        stems = {stem for stem in stems if fold(stem) in CONTROL_WORDS}
    return [[s if (s := w.rstrip("0123456789")) in stems else w for w in own] for own in words]
