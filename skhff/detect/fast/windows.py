"""The windows of the spectrum that are searched for a peak, and what each is compared with.

Neighbouring windows form a group that shares two reference bands. The higher of the two counts.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from skhff._base import Floats, Ints
from skhff.detect.bands import FAR_SHARE, far_start, group_edges, reference_start

# The columns of the table: the smoothing, the bins that the windows are centred on, the two bands.
M, FIRST, STOP, REF_START = range(4)
# The network reaches twice as far, so a rhythm near either border has a range that suits it.
FIRST_BIN = 32
_MANY = 4096  # windows an octave; more pay in full, or their alarms would drown the slow range's
_WIDEST_LINE = 2
_OVERHANG = 0.04  # of a frequency; a living rhythm at the range's end spreads so far beyond it


@dataclass(frozen=True, eq=False)
class Windows:
    """A row a group: its bins, its penalty, and the factors on the means of its two bands."""

    table: Ints
    penalty: Floats
    factors: Floats


def smoothing_ladder(n: int) -> tuple[int, ...]:
    """0, 1, 2, 4, ... up to sqrt(n)."""
    return (0, *(2**j for j in range(math.isqrt(n).bit_length())))


@lru_cache(maxsize=64)
def make_windows(n: int, ladder: tuple[int, ...], low: int, high: int) -> Windows:
    """The windows centred on bins `low` to `high`, for each m of the ladder.

    All but the narrowest keep to that range, or they would take in a rhythm next to it.
    """
    last = n // 2
    groups = [(np.empty((0, 7), np.int64), np.empty((0, 2)))]
    for m in ladder:
        inner = [max(m - int(_OVERHANG * end), 0) * (m > ladder[0]) for end in (low, high)]
        lowest, highest = low + inner[0], high - inner[1]
        first, stop = max(lowest, FIRST_BIN, 2 * m + 2), min(highest, last - m) + 1
        if first < stop:
            groups.append(_rises(m, first, stop))
        first, stop = max(lowest, 64, 32 * (2 * m + 1)), min(highest, int(last / 1.15)) + 1
        if m <= _WIDEST_LINE and first < stop:
            groups.append(_lines(m, first, stop, last))
    table, factors = (np.concatenate(part) for part in zip(*groups, strict=True))
    count = table[:, FIRST] / (2 * table[:, M] + 1)  # of such windows in the octave
    return Windows(table, 0.5 * np.log(count * np.maximum(count / _MANY, 1)), factors)


def _rises(m: int, first: int, stop: int) -> tuple[Ints, Floats]:
    """Windows compared with the frequencies below them."""
    edges = group_edges(first, stop, 6)
    k = edges[:-1]
    end = k - m - max(1, m // 2)
    start = np.minimum(reference_start(k - m), end - 1)
    table = np.column_stack(
        [np.full(k.size, m), k, edges[1:], start, end, far_start(k - m, start), end]
    )
    return table, np.tile([1.0, FAR_SHARE], (k.size, 1))


def _lines(m: int, first: int, stop: int, last: int) -> tuple[Ints, Floats]:
    """Narrow windows compared with both their flanks, to find a line on a steep background."""
    edges = group_edges(first, stop, 24)
    k, width = edges[:-1], np.maximum(edges[:-1] // 10, 10)
    below, above = k - m - 2, edges[1:] + m + 2
    bands = [below - width, below, above, np.minimum(above + width, last + 1)]
    return np.column_stack([np.full(k.size, m), k, edges[1:], *bands]), np.ones((k.size, 2))
