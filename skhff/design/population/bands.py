"""The bands of a cosine transform that are searched, each with a flank below it and one above."""

import math
from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, Ints, Mask

SLOWEST = 6.0  # terms, so three cycles: a slower band has no flank that the trend has left
_LINE_REACH, LINE_STEP = 2.0, 2 / 3  # terms: a sinusoid's main lobe, and a step that loses 3%
# Half widths as shares of the frequency, with shares of the level: from an instrument's line
# to irregular cycles. What is narrower than a line is a line.
_WIDTHS = {0.008: 0.3, 0.03: 0.2, 0.07: 0.3, 0.16: 0.2}
_DOWN_TO = 1 / 3  # of the frequency: the flank then outweighs a moving average's side lobe
_UP_TO, _UPPER = 4 / 3, 12  # of the frequency, and terms at least
_FEWEST = 3  # terms in a flank


@dataclass(frozen=True, eq=False)
class Bands:
    """Around `centres`, in terms. A `reach` of 0 stands for one sinusoid, in any phase."""

    centres: Floats
    reach: Floats
    shares: Floats
    n: int

    def __getitem__(self, some: slice | Mask) -> "Bands":
        return Bands(self.centres[some], self.reach[some], self.shares[some], self.n)

    @property
    def edges(self) -> Ints:
        """Four lines: where the lower flank, the band and the upper flank begin, and the end."""
        reach = np.maximum(self.reach, _LINE_REACH)
        first, stop = np.floor(self.centres - reach) + 1, np.ceil(self.centres + reach)
        low = np.minimum(np.floor(self.centres * _DOWN_TO) + 1, first - _FEWEST)
        end = np.maximum(stop + _UPPER, stop * _UP_TO)
        return np.clip([low, first, stop, end], 1, self.n).astype(np.int64)

    @property
    def narrowest(self) -> Mask:
        return self.reach <= min(_WIDTHS) * self.centres

    def lobes(self) -> tuple[Ints, Floats]:
        """For each band the four terms of a sinusoid's main lobe, and their weights.

        About the record's middle its cosine lies in the even terms, and its sine in the odd ones.
        So the first and third make one unit vector, and the second and fourth another.
        """
        terms = np.floor(self.centres - _LINE_REACH).astype(np.int64) + np.arange(1, 5)[:, None]
        weights = (-1.0) ** (terms // 2) * np.sinc((terms - self.centres) / 2)
        return terms.clip(0, self.n - 1), weights / np.tile(
            np.hypot(weights[:2], weights[2:]), (2, 1)
        )


def bands_within(low: float, high: float, n: int) -> Bands:
    """For a range in cycles a record, and n terms. The level is spread evenly over octaves."""
    shares: dict[tuple[float, float], float] = {}
    for width, share in _WIDTHS.items():
        centre = max(2 * low, SLOWEST)
        while centre <= min(2 * high, n):
            reach = width * centre * (width * centre > _LINE_REACH)
            step = 2 * reach / 3 or LINE_STEP
            if math.ceil(centre + max(reach, _LINE_REACH)) + _FEWEST <= n:
                shares[centre, reach] = shares.get((centre, reach), 0) + share * step / centre
            centre += step
    rows = np.array([(*key, share) for key, share in sorted(shares.items())]).reshape(-1, 3)
    return Bands(rows[:, 0], rows[:, 1], rows[:, 2] / rows[:, 2].sum(), n)
