"""How an experiment was laid out, and the linear model that this gives for a question.

A design has terms, which are asked about; nuisance, which is allowed for; and a unit of
replication. Subjects and blocks can each play either of the last two parts. If the contrast can
be taken within their levels, each level gets a constant. If not, each level is averaged, and
counts once.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy.special import stdtrit

from skhff._base import Floats, Ints, Mask
from skhff.design.labels import Factor, codes_of
from skhff.design.least_squares import Fit, fit_rows, means_by
from skhff.design.welch import Estimate, estimate


@dataclass(frozen=True, eq=False)
class Model:
    """Observations become replicates by the means of `steps`; those have a row of `matrix` each.

    `within` names the factors that have constants; those of the first are its `levels`.
    `pooled` names the last factor that was averaged, and is empty if none was.
    """

    kept: Mask
    steps: tuple[Ints, ...]
    matrix: Floats
    levels: Ints | None
    sides: Ints
    within: tuple[str, ...]
    pooled: str

    @property
    def replicate(self) -> Ints:
        """Of each observation that is kept."""
        codes = np.arange(self.kept.sum())
        for step in self.steps:
            codes = step[codes]
        return codes

    def of_replicates(self, codes: Ints) -> Ints:
        """The code of each, given that of each observation."""
        return _of_each(self.replicate, codes[self.kept])

    def means(self, Y: Floats) -> Floats:
        Y = Y[..., self.kept]
        for step in self.steps:
            Y = means_by(Y, step)
        return Y

    def padded(self, contrast: Floats) -> Floats:
        return np.pad(contrast, (0, self.matrix.shape[1] - contrast.size))

    def test(
        self, Y: Floats, contrast: Floats, least_variance: float = 0.0
    ) -> tuple[Estimate, Fit, Floats]:
        """A contrast of the terms in each row, with the fit and the replicates' weights."""
        fit = fit_rows(Y := self.means(Y), self.matrix, self.levels)
        weights = fit.weights(self.padded(contrast))
        return estimate(Y, fit, weights, self.sides, least_variance), fit, weights

    @cached_property
    def _blank(self) -> Fit:
        return fit_rows(np.zeros((1, len(self.matrix))), self.matrix, self.levels)

    @property
    def dof(self) -> float:
        return float(len(self.matrix) - self._blank.leverage.sum())

    def width(self, contrasts: Floats) -> float:
        """Of the widest interval that the design gives, if a pooled level varies as a unit does."""
        fit, dof = self._blank, self.dof
        variances = 1 / np.bincount(self.replicate) + bool(self.pooled)
        worst = np.max([fit.weights(self.padded(c))[0] ** 2 @ variances for c in contrasts])
        return float(stdtrit(dof, 0.975) * worst**0.5) if dof > 0.5 and worst > 0 else np.inf


@dataclass(frozen=True, eq=False)
class Design:
    """Of the signals of a comparison, or the samples of a screen: the `each` of its messages."""

    each: str
    groups: Factor
    subjects: Factor | None = None
    blocks: Factor | None = None
    covariates: dict[str, Floats] = field(default_factory=dict)

    @property
    def nuisance_factors(self) -> list[Factor]:
        return [factor for factor in (self.subjects, self.blocks) if factor]

    def among(self, kept: Any) -> "Design":
        subjects, blocks = (f.among(kept) if f else None for f in (self.subjects, self.blocks))
        covariates = {name: columns[kept] for name, columns in self.covariates.items()}
        return Design(self.each, self.groups.among(kept), subjects, blocks, covariates)

    def model(
        self,
        terms: Floats,
        contrasts: Floats,
        kept: Mask,
        sides: Ints,
        *,
        pooling: tuple[str, ...] = ("subjects", "blocks"),
        constant: bool = True,
        conditions: Floats | None = None,
    ) -> Model | None:
        """The most precise of the valid models, judged by the design alone; None if there is none.

        `pooling` names the factors that may be the replicates. Without a `constant`, the terms
        hold it, and are tested against 0. What a subject gave under the same `conditions`, which
        are by default the terms, is averaged first.
        """
        if not kept.any():
            return None
        among, sides = self.among(kept), codes_of(sides[kept])
        alike = codes_of(*(terms if conditions is None else conditions)[kept].T)
        models = [
            replace(
                among._model(terms[kept], contrasts[0], alike, sides, within, constant), kept=kept
            )
            for within in among._roles(pooling)
        ]
        widths = [model.width(contrasts) for model in models]
        return models[int(np.argmin(widths))] if min(widths) < np.inf else None

    def _roles(self, pooling: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        """Each choice of the factors that get constants."""
        names = [factor.role for factor in self.nuisance_factors]
        choices = [[(name,), ()] if name in pooling else [(name,)] for name in names]
        return (sum(choice, ()) for choice in product(*choices))

    def _model(
        self,
        terms: Floats,
        contrast: Floats,
        conditions: Ints,
        sides: Ints,
        within: tuple[str, ...],
        constant: bool,
    ) -> Model:
        codes = {factor.role: codes_of(factor.codes) for factor in self.nuisance_factors}
        pooled = [name for name in codes if name not in within]
        stages = []
        if self.subjects:  # what one subject gave under one condition is a single replicate
            alike = codes_of(codes["subjects"], conditions)
            stages += [codes_of(alike, codes["blocks"]), alike] if self.blocks else [alike]
        for name in pooled:
            stages.append(_joined(stages[-1], codes[name]) if stages else codes[name])
        last = stages[-1] if stages else np.arange(len(terms))
        before = [np.arange(len(terms)), *stages]
        steps = tuple(_of_each(fine, coarse) for fine, coarse in zip(before, stages, strict=False))

        absorbed = within[0] if within and _is_nested(last, codes[within[0]]) else None
        dummies = [np.eye(codes[n].max() + 1)[codes[n]] for n in within if n != absorbed]
        matrix = np.column_stack([terms, *dummies, *self.covariates.values()])
        own = codes[absorbed] if absorbed else np.zeros(len(terms), int)
        levels = _of_each(last, own) if absorbed or constant else None
        model = Model(np.ones(len(terms), bool), steps, matrix, levels, sides, within, "")
        matrix = model.means(matrix.T).T
        if _is_nested(last, sides):
            sides = _of_each(last, sides)
        else:  # a replicate spans several sides, so they go by the sign of the contrast
            lean = matrix[:, : contrast.size] @ contrast
            sides = codes_of(lean > (lean.min() + lean.max()) / 2 + 1e-9)
        return replace(model, matrix=matrix, sides=sides, pooled="".join(pooled[-1:]))

    def replicates(self, unit: Factor | None) -> list[str]:
        """The true n of each group, as "4 dishes of 20 signals"."""
        told = []
        for k in range(len(self.groups.labels)):
            own = self.groups.codes == k
            sizes = np.bincount(codes_of(unit.codes[own])) if unit else np.array([own.sum()])
            low, high = sizes.min(), sizes.max()
            members = f"{low} to " * bool(low < high) + f"{high} {self.each}" + "s" * bool(high > 1)
            told.append(f"{unit.counted(sizes.size)} of {members}" if unit else members)
        return told


def _of_each(fine: Ints, coarse: Ints) -> Ints:
    """For each level of `fine`, its level of `coarse`."""
    levels = np.zeros(fine.max() + 1, int)
    levels[fine] = coarse
    return levels


def _is_nested(fine: Ints, coarse: Ints) -> bool:
    return bool((_of_each(fine, coarse)[fine] == coarse).all())


def _joined(one: Ints, other: Ints) -> Ints:
    """The levels of `other`, joined wherever a level of `one` spans two of them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size = other.max() + 1
    links = coo_array((np.ones(one.size), (other, _of_each(one, other)[one])), (size, size))
    return codes_of(connected_components(links, directed=False)[1][other])
