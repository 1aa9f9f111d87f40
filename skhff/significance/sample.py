"""A sample of the null's statistic, and the p-values and thresholds that it gives."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skhff._base import Floats
from skhff._stored import Stored, public


@public
@dataclass(frozen=True, eq=False)
class NullSample(Stored):
    """The simulations' statistics, and whether sequential stopping cut them short."""

    statistic: Floats
    stopped: bool

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self.statistic)

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        return float(self.statistic.mean()), float(self.statistic.std())

    def pvalue(self, observed: float) -> float:
        """The Monte Carlo p-value; that of Besag and Clifford after an early stop."""
        size = self.statistic.size
        count = size - int(np.searchsorted(self._sorted, observed))
        return max(count, 1) / size if self.stopped else (count + 1) / (size + 1)

    def threshold(self, alpha: float) -> float:
        """The value that a statistic must exceed for a p-value of at most `alpha`."""
        extra = 0 if self.stopped else 1
        allowed = math.floor(alpha * (self.statistic.size + extra) + 1e-9)
        return float(self._sorted[-1 - allowed + extra]) if allowed else math.inf


NO_SAMPLE = NullSample(np.empty(0), stopped=False)
