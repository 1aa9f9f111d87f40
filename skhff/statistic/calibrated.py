"""The calibrated statistics as experiments for the runner: one alone, or the best of a search."""

from collections.abc import Sequence

import numpy as np

from skhff._base import Floats
from skhff.null.replicates import draw
from skhff.statistic.bursts.scan import ScanStatistic
from skhff.statistic.spectral.rise import RiseStatistic


class Single:
    """One statistic."""

    def __init__(self, statistic: RiseStatistic | ScanStatistic) -> None:
        self.statistic = statistic
        self.n, self.cost, self.observed = statistic.model.n, statistic.cost, statistic.observed

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        return self.statistic.measure(
            draw(self.statistic.model, np.random.default_rng(seed), count)
        )


class BestOf:
    """The largest of several statistics of one signal, followed by each of them.

    All candidates use the same random numbers, and those with one null model the same replicates.
    Evidence is on one scale, so its maximum is the search repeated inside the null.
    """

    def __init__(self, statistics: Sequence[RiseStatistic]) -> None:
        self.statistics = statistics
        self.n = statistics[0].model.n
        self.cost = sum(statistic.cost for statistic in statistics)
        self.observed = max(statistic.observed for statistic in statistics)

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        table = np.empty((count, 1 + len(self.statistics)))
        for model in dict.fromkeys(statistic.model for statistic in self.statistics):
            draws = draw(model, np.random.default_rng(seed), count)
            for column, statistic in enumerate(self.statistics, start=1):
                if statistic.model is model:
                    table[:, column] = statistic.measure(draws, cloud=False)[:, 0]
        table[:, 0] = table[:, 1:].max(axis=1)
        return table
