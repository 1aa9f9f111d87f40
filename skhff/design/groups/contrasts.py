"""The answer to one question in one quantity, by the design's linear model."""

from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats, Mask
from skhff.design.groups.adjustment import best_of, cosines, step_down, surely_correlated
from skhff.design.groups.questions import Question
from skhff.design.groups.shares import of_shares
from skhff.design.linear import Design, Model

_PLAUSIBLE = 2.0  # variances, by which a shape may fit worse than the best: one unit of AIC's


@dataclass(frozen=True, eq=False)
class Contrast:
    """It is no new `look` if it could not have been significant, or only repeats another.

    `loadings` and `residuals` have an entry a signal, and tell how it goes with other contrasts.
    """

    difference: float
    low: float
    high: float
    pvalue: float
    model: Model
    terms: Floats
    loadings: Floats
    residuals: Floats
    dof: float
    look: bool = True

    def moved(self, by: float) -> "Contrast":
        return replace(
            self, difference=self.difference + by, low=self.low + by, high=self.high + by
        )


def model_for(question: Question, design: Design, there: Mask) -> Model | None:
    kept, shapes = question.contrasts(design.groups.codes, there)
    if not shapes:
        return None
    return design.model(
        shapes[0][0],
        shapes[0][1][None],
        kept,
        design.groups.codes,
        constant=not question.against_zero,
    )


def of_means(
    question: Question, design: Design, values: Floats, *, binary: bool = False
) -> Contrast | None:
    """None unless each side has a spread to judge by.

    Of several shapes the best fit is given, with an interval that spans all that are plausible.
    """
    kept, shapes = question.contrasts(design.groups.codes, ~np.isnan(values))
    tried = (
        _of_shape(design, values, kept, *shape, binary, not question.against_zero)
        for shape in shapes
    )
    if len(found := [each for each in tried if each]) < 2:
        return next(iter(found), None)
    best = min(found, key=lambda each: each.residuals @ each.residuals)
    together = cosines(np.array([each.loadings for each in found]))
    bar = best.residuals @ best.residuals * (1 + _PLAUSIBLE / best.dof)
    rivals = [each for each in found if each.residuals @ each.residuals <= bar]
    low, high = min(each.low for each in rivals), max(each.high for each in rivals)
    return replace(best, low=low, high=high, pvalue=best_of(best.pvalue, together))


def _of_shape(
    design: Design,
    values: Floats,
    kept: Mask,
    terms: Floats,
    contrast: Floats,
    binary: bool,
    constant: bool,
) -> Contrast | None:
    if not (
        model := design.model(terms, contrast[None], kept, design.groups.codes, constant=constant)
    ):
        return None
    replicate, least = model.replicate, 0.0
    sizes = np.bincount(replicate)
    if binary:  # replicates that agree by chance still vary as coins do
        share = (values[kept].sum() + 0.5) / (kept.sum() + 1)
        least = share * (1 - share) * np.mean(1 / sizes)
    found, fit, weights = model.test(values[None], contrast, least)
    if np.isnan(difference := float(found.difference[0])):
        return None
    spread = np.zeros((2, values.size))
    by_replicate = weights[0] * found.spreads[0, model.sides], fit.residuals[0]
    spread[:, kept] = (by_replicate / np.sqrt(sizes))[:, replicate]
    ends = difference - (reach := found.reach()), difference + reach
    pvalue, dof = float(found.pvalue[0]), float(found.dofs.sum())
    return Contrast(difference, *ends, pvalue, model, terms, spread[0], spread[1], dof)


def of_rhythmic(question: Question, design: Design, hits: Mask) -> Contrast | None:
    """Exact where two groups have one signal a replicate, and else by the replicates' shares."""
    if not (found := of_means(question, design, hits.astype(np.float64), binary=True)):
        return None
    model, group = found.model, design.groups.codes[found.model.kept]
    own, most = hits[model.kept], 2.0 if question.cells.size == 4 else 1.0
    found = replace(found, look=bool(own.any() and not own.all()))
    single = len(model.matrix) == own.size and model.matrix.shape[1] == 2
    if question.doses is not None or not single or model.levels is None:
        return replace(found, low=max(found.low, -most), high=min(found.high, most))
    strata = model.levels[model.replicate]
    difference, low, high, pvalue = of_shares(own, group == question.cells[0], strata)
    return replace(found, difference=difference, low=low, high=high, pvalue=pvalue)


def adjusted(table: list[dict[str, Contrast]]) -> Floats:
    """The p-values of each question's contrasts in turn, adjusted over them all."""
    rows = [(name, contrast) for answers in table for name, contrast in answers.items()]
    if not rows:
        return np.empty(0)
    names = list(dict.fromkeys(name for name, _ in rows))
    none = np.zeros(rows[0][1].residuals.size)
    residuals = [
        np.concatenate([getattr(answers.get(name), "residuals", none) for answers in table])
        * (name != "rhythmic")  # its test is not that of a mean
        for name in names
    ]
    between = surely_correlated(np.array(residuals), min(contrast.dof for _, contrast in rows))
    places = [names.index(name) for name, _ in rows]
    correlation = cosines(np.array([c.loadings for _, c in rows])) * between[np.ix_(places, places)]
    pvalues, looks = np.array([c.pvalue for _, c in rows]), np.array([c.look for _, c in rows])
    return step_down(pvalues, correlation, looks)
