"""What either way of searching the fast range finds."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats

_SHOWN = 12  # points an octave, of the evidence against frequency


@dataclass(frozen=True, eq=False)
class FastEvidence:
    """`cycles` is the frequency of a peak at bin `centre`, which a smoothing of m shows best.

    `curve` is from `outline`. A `rival` is an alias that fits almost as well.
    """

    evidence: float
    cycles: float
    centre: int
    m: int
    curve: Floats
    rival: float | None = None


def outline(cycles: Floats, evidence: Floats) -> Floats:
    """The frequency and the evidence of the best in each small part of an octave."""
    order = np.argsort(-evidence, kind="stable")
    best = order[np.unique(np.floor(_SHOWN * np.log2(cycles[order])), return_index=True)[1]]
    return np.array([cycles[best], evidence[best]])
