"""The user's labels, doses and covariates, as numbers."""

import re
import unicodedata
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from skhff._base import Array, Floats, Ints, Mask
from skhff.signal.alignment import aligned

_PLURALS = {"mouse": "mice", "person": "people", "fly": "flies", "larva": "larvae", "fish": "fish"}
_PLURALS |= {word: word + "es" for word in ("dish", "batch")}
_REGULAR = "subject block animal donor patient participant rat slice plate run culture embryo well"
_PLURALS |= {word: word + "s" for word in f"{_REGULAR} plant cage flask experiment day".split()}
_DOSE = re.compile(r"(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)? *(.*)", re.IGNORECASE)
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "\u03bc": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3}
_MEASURE = re.compile(r"([pnu\u03bcmk]?)(M|mol|g|l|L|Gy|U|W|V|A)((?:/.*)?)")


@dataclass(frozen=True, eq=False)
class Factor:
    """The distinct `labels` in order of appearance, and which of them each entry has.

    `role` is the argument that gave it, and `title` the user's own name for it.
    """

    role: str
    labels: tuple[Any, ...]
    codes: Ints
    title: str = ""

    def among(self, kept: Any) -> "Factor":
        return replace(self, codes=self.codes[kept])

    @property
    def entries(self) -> tuple[Any, ...]:
        return tuple(self.labels[k] for k in self.codes)

    @property
    def name(self) -> str:
        """For messages."""
        return self.role + f" ({self.title})" * (self.title not in ("", self.role))

    def noun(self, plural: bool = True) -> str:
        words = re.findall(r"[a-z]+", self.title.casefold())
        known = {form: one for one, many in _PLURALS.items() for form in (one, many)}
        word = next((known[word] for word in words if word in known), self.role[:-1])
        return _PLURALS[word] if plural else word

    def counted(self, count: int | None = None) -> str:
        count = np.unique(self.codes).size if count is None else count
        return f"{count} {self.noun(count != 1)}"


def codes_of(*columns: Array) -> Ints:
    """From 0 on, one for each combination that occurs."""
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        distinct, own = np.unique(column, return_inverse=True)
        codes = np.unique(codes * distinct.size + own, return_inverse=True)[1]
    return codes


def _entries(given: Any, index: Any, count: int, role: str, each: str, what: str) -> Array:
    entries = np.asarray(aligned(given, index, role), dtype=object)
    entries = entries[:, 0] if entries.shape == (count, 1) else entries
    if entries.shape != (count,):
        raise ValueError(
            f"{role} must have {what} for each of the {count} {each}s of X, but has shape "
            f"{entries.shape}. Check them, or transpose X."
        )
    return entries


def as_factor(given: Any, index: Any, count: int, role: str, each: str) -> Factor | None:
    """`index` has the names of the `count` rows or columns, if X is a DataFrame."""
    import pandas as pd

    if given is None:
        return None
    codes, distinct = pd.factorize(_entries(given, index, count, role, each, "a label"))
    if (codes < 0).any():
        raise ValueError(
            f"{role} has no label for {each} {int(codes.argmin())}. Give it one, or drop it."
        )
    labels = tuple(v.item() if isinstance(v, np.generic) else v for v in distinct)
    title = getattr(given, "name", None)
    return Factor(role, labels, codes, "" if title is None else str(title))


def as_doses(given: Any, index: Any, controls: Mask) -> tuple[Floats, str]:
    """Numbers, or text such as "10 nM", in the largest unit that occurs. The controls have 0."""
    doses, units = np.zeros(controls.size), {}
    entries = _entries(given, index, controls.size, "dose", "row", "a number")
    for row in np.flatnonzero(~controls):
        doses[row], units[row] = _dose(entries[row], int(row))
    used = {unit for row, unit in units.items() if doses[row]}
    if len(used) < 2:
        return doses, "".join(used)
    parsed = {unit: _MEASURE.fullmatch(unit) for unit in used}
    scales = {unit: _PREFIXES[match[1]] for unit, match in parsed.items() if match}
    if len(scales) < len(used) or len({m[2] + m[3].lower() for m in parsed.values() if m}) > 1:
        raise ValueError(f"The doses have the units {sorted(used)}. Write them all in one kind.")
    largest = max(sorted(scales), key=scales.__getitem__)
    for row, unit in units.items():
        doses[row] = float(f"{doses[row] * scales.get(unit, 0) / scales[largest]:.12g}")
    return doses, largest


def _dose(entry: Any, row: int) -> tuple[float, str]:
    if isinstance(entry, Real) and 0 <= float(entry) < np.inf:
        return float(entry), ""
    match = _DOSE.fullmatch(unicodedata.normalize("NFKC", str(entry)).strip())
    if not match or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]) or re.match(r"[-\d.,]", match[3]):
        raise ValueError(
            f"dose is {entry!r} in row {row}. Give a number of at least 0, as 0.5 or 10 nM, "
            "without a mark for thousands. Only the reference needs none."
        )
    return float(match[1].replace(",", ".") + (match[2] or "")), match[3]


def as_covariates(given: Any, index: Any, count: int) -> dict[str, Floats]:
    """Centred columns by name. One that holds words gives a column for each but the first."""
    import pandas as pd

    if given is None:
        return {}
    frame = pd.DataFrame(aligned(given, index, "covariates")).infer_objects()
    if len(frame) != count:
        raise ValueError(
            f"covariates must have a row for each of the {count} columns of X, but has shape "
            f"{frame.shape}. Transpose them, or X."
        )
    found = {}
    for place, (title, column) in enumerate(frame.items()):
        name = title if isinstance(title, str) and title not in found else f"covariate {place + 1}"
        numeric = column.dtype.kind in "biuf"
        if (lost := column.isna() | column.isin([np.inf, -np.inf])).any():
            raise ValueError(
                f"covariates lack {name} for column {lost.argmax()} of X. Give it, or drop that."
            )
        columns = column.to_frame() if numeric else pd.get_dummies(column, drop_first=True)
        values = columns.to_numpy(float)
        found[name] = values - values.mean(axis=0)
    return found
