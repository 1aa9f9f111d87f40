"""What a comparison asks: each group against the reference, each dose series, or two factors."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from skhff._base import Floats, Ints, Mask
from skhff.design.labels import Factor, as_factor, codes_of


@dataclass(frozen=True, eq=False)
class Question:
    """A row of the table for each quantity. `cells` are the groups that it sets against each other.

    Their `weights` have a line for each stratum, such as a level of another factor, and the
    contrast is the mean of the lines that have values. A question of `doses` has none.
    """

    term: str
    group: Any
    reference: Any
    cells: Ints
    weights: Floats | None = None
    doses: Floats | None = None

    @property
    def against_zero(self) -> bool:
        return self.doses is None and self.cells.size == 1

    def contrasts(self, group: Ints, there: Mask) -> tuple[Mask, list[tuple[Floats, Floats]]]:
        """The signals that count, and each shape that is tried: its terms, and their contrast."""
        members = group[:, None] == self.cells
        kept = there & members.any(axis=1)
        if self.doses is not None:
            return kept, [(shape[:, None], np.ones(1)) for shape in _shapes(self.doses, kept)]
        assert self.weights is not None
        whole = self.weights[~self.weights[:, ~members[kept].any(axis=0)].any(axis=1)]
        if not len(whole):
            return kept, []
        contrast = whole.mean(axis=0)
        return kept & members[:, contrast != 0].any(axis=1), [(1.0 * members, contrast)]


def _shapes(doses: Floats, kept: Mask) -> list[Floats]:
    """Rising from 0 to 1: evenly by rank, late, early, in three steps, and as the dose itself."""
    levels = np.unique(doses[kept])
    if levels.size < 2:
        return []
    rank = np.interp(doses, levels, np.linspace(0, 1, levels.size))
    steps = [rank**3 / (rank**3 + (odds * (1 - rank)) ** 3) for odds in (0.6, 1, 1 / 0.6)]
    curves = rank, rank**3, 1 - (1 - rank) ** 3, *steps
    linear = (doses - levels[0]) / np.ptp(levels)
    return list({shape[kept].round(9).tobytes(): shape for shape in (*curves, linear)}.values())


def against_reference(groups: Factor, base: int, doses: Floats | None) -> list[Question]:
    labels = groups.labels
    pairs = [(label, np.array([k, base])) for k, label in enumerate(labels) if k != base]
    weights = np.array([[1.0, -1.0]])
    found = [Question("group", label, labels[base], cells, weights) for label, cells in pairs]
    if doses is not None:
        series = pairs or [(labels[base], np.array([base]))]
        found += [
            Question("dose", label, labels[base], cells, None, doses) for label, cells in series
        ]
    return found


def crossed(
    frame: Any, index: Any, count: int, reference: Any
) -> tuple[Factor, int, list[Question]]:
    """The cells of two factors, the place of the reference cell, and the questions."""
    if frame.shape[1] != 2 or frame.columns[0] == frame.columns[1]:
        raise ValueError(
            f"groups has the columns {list(frame.columns)}. Give one factor, or two with different "
            "names; plates and animals go in blocks and subjects."
        )
    factors = [as_factor(frame[name], index, count, "groups", "row") for name in frame]
    first, second = (factor for factor in factors if factor)
    if lone := [f for f in (first, second) if len(f.labels) < 2]:
        raise ValueError(f"{lone[0].title} is {lone[0].labels[0]!r} throughout. Drop that factor.")
    if codes_of(first.codes, second.codes).max() < max(len(first.labels), len(second.labels)):
        raise ValueError(
            f"{first.title} and {second.title} are confounded: one follows from the other. Compare "
            "by one of them, or give the finer as subjects."
        )
    pairs = list(zip(first.codes.tolist(), second.codes.tolist(), strict=True))
    place = {pair: k for k, pair in enumerate(dict.fromkeys(pairs))}
    labels = tuple(f"{first.labels[a]}:{second.labels[b]}" for a, b in place)
    a0, b0 = _references(first, second, reference)
    others = [[k for k in range(len(f.labels)) if k != k0] for f, k0 in ((first, a0), (second, b0))]

    def ask(term: str, group: Any, base: Any, lines: list[dict[tuple[int, int], int]]) -> Question:
        cells = list(dict.fromkeys(pair for line in lines for pair in line))
        weights = np.array([[line.get(pair, 0) for pair in cells] for line in lines], float)
        return Question(term, group, base, np.array([place.get(c, -1) for c in cells]), weights)

    one, other = first.labels, second.labels
    questions = [
        ask(first.title, one[a], one[a0], [{(a, b): 1, (a0, b): -1} for b in range(len(other))])
        for a in others[0]
    ]
    questions += [
        ask(second.title, other[b], other[b0], [{(a, b): 1, (a, b0): -1} for a in range(len(one))])
        for b in others[1]
    ]
    questions += [
        ask(
            f"{first.title}:{second.title}",
            f"{one[a]}:{other[b]}",
            f"{one[a0]}:{other[b0]}",
            [{(a, b): 1, (a, b0): -1, (a0, b): -1, (a0, b0): 1}],
        )
        for a, b in product(*others)
    ]
    groups = Factor("groups", labels, np.array([place[pair] for pair in pairs]))
    return groups, place.get((a0, b0), 0), questions


def _references(first: Factor, second: Factor, reference: Any) -> tuple[int, int]:
    """A pair of levels, a dict of them by factor, or one level. The rest are the first."""
    factors = {first.title: first, second.title: second}
    if isinstance(reference, tuple | list) and len(reference) == 2:
        reference = dict(zip(factors, reference, strict=True))
    elif reference is None:
        reference = {}
    elif not isinstance(reference, dict):
        having = [title for title, factor in factors.items() if reference in factor.labels]
        reference = dict.fromkeys(having or [first.title], reference)
    for title, level in reference.items():
        if str(title) not in factors or level not in factors[str(title)].labels:
            raise ValueError(
                f"The reference {level!r} is no level of {title}. Give a pair from "
                f"{list(first.labels)} and {list(second.labels)}."
            )
    chosen = {str(title): level for title, level in reference.items()}
    a, b = (f.labels.index(chosen.get(f.title, f.labels[0])) for f in (first, second))
    return a, b
