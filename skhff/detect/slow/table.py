"""The null distribution of the slow evidence, by length and by range, under the worst families.

`examples/training/remake.py` makes `null.npz` from the simulator. It holds quantiles of the log
of the mean Bayes factor in a range, for 12 to 8,192 samples; longer records count as the longest.
"""

import math
from functools import lru_cache

import numpy as np

from skhff._base import Floats
from skhff.detect.slow.bayes_factor import prior_within, widened
from skhff.detect.slow.network import stored


def null_evidence(n: int, low: float, high: float, chances: Floats) -> Floats:
    """The evidence in a `slow_span` that n featureless samples exceed with these chances."""
    rarities, quantiles = _quantiles(n, low, high)
    return np.interp(-np.log(chances), rarities, quantiles)


def weights_version() -> str:
    """Names the weights, and the table that goes with them."""
    return str(stored("null")["version"])


@lru_cache(maxsize=64)
def _quantiles(n: int, low: float, high: float) -> tuple[Floats, Floats]:
    table = stored("null")
    values, (middle, reach) = table["quantiles"], widened(low, high)
    for name, at in (("lengths", n), ("lows", middle - reach), ("widths", 2 * reach)):
        knots = np.log(table[name])
        place = np.interp(math.log(max(at, table[name][0])), knots, np.arange(knots.size))
        values = np.tensordot(np.maximum(1 - np.abs(np.arange(knots.size) - place), 0), values, 1)
    return -np.log(table["chances"]), values + math.log(prior_within(low, high).sum())
