"""The difference between two groups in one number a signal, and Holm's adjustment."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import stats

from skhff._base import Floats, Ints, Mask

_LEVEL = 0.95
# Degrees of freedom that each side's variance takes from the pooled one. Two or three signals
# often agree by chance, and Welch's test alone then finds too much.
_BORROWED = 2.0


class Contrast(NamedTuple):
    """It is no new `look` if it could not have been significant, or only repeats another."""

    difference: float
    low: float
    high: float
    pvalue: float
    look: bool = True


def is_nested(treated: Mask, blocks: Ints) -> bool:
    """Whether most signals lie in blocks that hold one group only, as one animal's cells do."""
    shared = np.intersect1d(blocks[treated], blocks[~treated])
    return bool(max(np.isin(blocks[side], shared).mean() for side in (treated, ~treated)) < 0.5)


def of_means(
    values: Floats, treated: Mask, blocks: Ints, least_variance: float = 0.0
) -> Contrast | None:
    """Welch's test, within blocks; None unless each side has a spread to judge by.

    Nested blocks are the units of replication themselves.
    """
    if treated.all() or not treated.any():
        return None
    if is_nested(treated, blocks):
        keys, unit = np.unique(2 * blocks + treated, return_inverse=True)
        values, treated = np.bincount(unit, values) / np.bincount(unit), keys % 2 == 1
        blocks = np.zeros(keys.size, int)
    design = np.column_stack([treated, blocks[:, None] == np.unique(blocks)]).astype(float)
    inverse = np.linalg.pinv(design)
    left, free = values - design @ (inverse @ values), 1 - np.einsum("ij,ji->i", design, inverse)
    sides = np.array([treated, ~treated], float)
    if (dofs := sides @ free).min() < 0.25:
        return None
    variances = (sides @ left**2 + _BORROWED * (left @ left) / dofs.sum()) / (dofs + _BORROWED)
    parts = np.maximum(variances, least_variance) * (sides @ inverse[0] ** 2)
    difference, error = float(inverse[0] @ values), float(parts.sum() ** 0.5)
    if error <= 1e-9 * np.abs(values).max():  # each side has one value throughout
        return None
    law = stats.t(parts.sum() ** 2 / (parts**2 / dofs).sum())
    reach, pvalue = error * law.ppf((1 + _LEVEL) / 2), 2 * law.sf(abs(difference) / error)
    return Contrast(difference, difference - reach, difference + reach, float(pvalue))


def of_shares(hits: Mask, treated: Mask, blocks: Ints) -> Contrast | None:
    """Fisher's exact test, within blocks, and Newcombe's interval."""
    varies = bool(hits.any() and not hits.all())
    if is_nested(treated, blocks):
        pooled = (hits.sum() + 0.5) / (hits.size + 1)
        least = pooled * (1 - pooled) * np.unique(2 * blocks + treated).size / hits.size
        found = of_means(hits.astype(float), treated, blocks, least)
        return found and Contrast(
            found[0], max(found.low, -1), min(found.high, 1), found[3], varies
        )
    strata = [blocks == block for block in np.unique(blocks)]
    chances = reduce(
        np.convolve,
        (
            stats.hypergeom.pmf(np.arange(s.sum() + 1), s.sum(), hits[s].sum(), treated[s].sum())
            for s in strata
        ),
    )
    pvalue = chances[chances <= chances[(hits & treated).sum()] * (1 + 1e-9)].sum()
    counts = np.array([[(s & side).sum() for s in strata] for side in (treated, ~treated)])
    weights = counts.prod(axis=0) / counts.sum(axis=0)  # Mantel and Haenszel's
    (one, below, above), (other, under, over) = (
        _wilson([hits[s & side].sum() for s in strata], sizes, weights / weights.sum())
        for side, sizes in zip((treated, ~treated), counts, strict=True)
    )
    ends = one - other - np.hypot(below, over), one - other + np.hypot(above, under)
    return Contrast(one - other, *ends, min(float(pvalue), 1.0), varies)


def _wilson(hits: list[int], sizes: Ints, weights: Floats) -> tuple[float, float, float]:
    """A weighted share, and how far its interval reaches below and above."""
    share = float(weights @ (hits / np.maximum(sizes, 1)))
    size, z = 1 / (weights**2 / np.maximum(sizes, 1)).sum(), stats.norm.ppf((1 + _LEVEL) / 2)
    centre = (share * size + z**2 / 2) / (size + z**2)
    reach = z * np.sqrt(max(share * (1 - share), 0) * size + z**2 / 4) / (size + z**2)
    return share, max(share - centre + reach, 0), max(centre + reach - share, 0)


def holm(contrasts: list[Contrast]) -> Floats:
    """The chance of any false difference among them."""
    pvalues, looks = np.array([(c.pvalue, c.look) for c in contrasts]).reshape(-1, 2).T
    order, adjusted = np.argsort(pvalues, kind="stable"), np.ones(pvalues.size)
    left = np.maximum(looks[order][::-1].cumsum()[::-1], 1)
    adjusted[order] = np.maximum.accumulate(np.minimum(pvalues[order] * left, 1))
    return adjusted
