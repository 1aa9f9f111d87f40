"""The difference between two shares of signals."""

from functools import reduce

import numpy as np
from scipy import stats

from skhff._base import Floats, Ints, Mask
from skhff.design.welch import LEVEL


def of_shares(hits: Mask, treated: Mask, blocks: Ints) -> tuple[float, float, float, float]:
    """With Newcombe's interval, and the p-value of Fisher's exact test within blocks."""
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
    return one - other, *ends, min(float(pvalue), 1.0)


def _wilson(hits: list[int], sizes: Ints, weights: Floats) -> tuple[float, float, float]:
    """A weighted share, and how far its interval reaches below and above."""
    share = float(weights @ (hits / np.maximum(sizes, 1)))
    size, z = 1 / (weights**2 / np.maximum(sizes, 1)).sum(), stats.norm.ppf((1 + LEVEL) / 2)
    centre = (share * size + z**2 / 2) / (size + z**2)
    reach = z * np.sqrt(max(share * (1 - share), 0) * size + z**2 / 4) / (size + z**2)
    return share, max(share - centre + reach, 0), max(centre + reach - share, 0)
