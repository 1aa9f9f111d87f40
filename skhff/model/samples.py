"""A record as the spline model sees it: its cells, its weights, and the level of its noise."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats
from skhff.model.fit import Wave
from skhff.model.scatter import (
    around_overtone,
    cell_means,
    has_spikes,
    level_at,
    loudness,
)
from skhff.model.splines import STIFF, Curves, Equations, spline

_FEWEST_CELLS = 4  # in fewer cycles, a change of the rhythm cannot be told from the trend
MOST_CELLS = 1024  # a stiff curve's penalty grows as the fourth power, and outruns the digits
_SAMPLES_A_CELL = 5  # for its three coefficients
_TREND_REACH = 0.45  # cycles a cell; anything faster may be the rhythm's
_END_REACH = 1.2  # cycles more; a penalty straightens the ends, and a decay would leak from there
_LADDER = 1.6  # between the reaches that are tried
_LEAST_ERROR = 0.003  # of the height, in a cell; no trend is known more closely
_OVERTONE = 4.0  # times the power below it; noise that never rises seldom has so much there


@dataclass(frozen=True, eq=False)
class Samples:
    """Less a rough trend. `weights` are the `given` ones over the noise's changing variance.

    `top` is the most cycles that the samples resolve. A sweep starts with a phase that has a
    `lead` over the wave's, as coefficients, and its trend must keep below its `slowest` cycles.
    """

    clock: Floats
    given: Floats
    weights: Floats
    y: Floats
    wave: Wave
    cells: int
    top: float
    slowest: float = np.inf
    lead: Floats | None = None

    @property
    def trend_reach(self) -> float:
        return _TREND_REACH * min(self.cells, self.slowest) + _END_REACH

    def equations(self, y: Floats, *columns: Floats) -> Equations:
        return Equations.of(self.clock, self.weights, y, list(columns), self.cells)

    def detrended(self, y: Floats) -> Floats:
        trend = self.equations(y).solve((self.trend_reach,)).coefficients[0]
        return y - spline(trend)(self.clock)

    def level(self, left: Floats) -> float:
        least = (_LEAST_ERROR * self.wave.amplitude) ** 2 * self.weights.sum() / (2 * self.cells)
        near = level_at(self.clock, self.weights, left, self.wave.cycles, self.cells, self.top)
        return max(near, least, 1e-300)

    def first_level(self, left: Floats) -> float:
        """A steady fit leaves overtones that wander, and spikes that are early or late.

        Neither is noise, so the search starts from less. Its outcome is judged by `level`.
        """
        between, on = around_overtone(self.clock, self.weights, left, self.wave.cycles, self.top)
        lows = [between] * (on > _OVERTONE * between)
        lows += [float(self.weights @ left**2) / left.size] * has_spikes(
            self.clock, left, self.cells
        )
        return min([self.level(left), *lows])

    def log_variances(self, oscillation: Floats) -> Floats:
        """At each sample, of what it and a trend leave in that sample's cell."""
        left = self.detrended(self.y - oscillation)
        return np.log(cell_means(self.clock, self.given * left**2, self.cells) + 1e-300)

    def reweighted(self, noise: Floats) -> "Samples":
        squares = self.given * noise**2 + 1e-300
        return replace(self, weights=self.given / loudness(self.clock, squares, self.cells))

    @property
    def carrier(self) -> Floats:
        return 2 * np.pi * self.wave.cycles * (self.clock - 0.5)

    @property
    def started(self) -> Floats:
        return self.carrier if self.lead is None else self.carrier + spline(self.lead)(self.clock)

    def sidebands(self, left: Floats) -> Equations:
        """For what the steady fit has left, in step with it and a quarter of a cycle off."""
        return self.equations(left, np.cos(self.started), -np.sin(self.started))

    def beyond_sidebands(self, left: Floats) -> Floats:
        reaches = (self.trend_reach,) * 3
        trend, one, other = self.sidebands(left).solve(reaches).coefficients
        left = left - spline(trend)(self.clock) - spline(one)(self.clock) * np.cos(self.started)
        return left + spline(other)(self.clock) * np.sin(self.started)

    def likeliest(
        self, solved: Callable[[float], Curves], level: float, price: float = 0.0
    ) -> Curves:
        """Of one reach. The search is coarse first."""
        found = {STIFF: solved(STIFF)}

        def merit(reach: float) -> float:
            if reach not in found:
                found[reach] = solved(reach)
            return found[reach].evidence(level) - price * (reach > STIFF)

        most = self.cells / 2
        best = max(most / _LADDER ** np.arange(1, np.log(3 * most) / np.log(_LADDER), 3), key=merit)
        return found[max(STIFF, best, best * _LADDER, max(best / _LADDER, STIFF), key=merit)]


def cells_for(cycles: float, samples: int, top: float) -> int:
    """About one a cycle; 0 if no course can be followed."""
    cells = int(min(cycles, 2 * (top - cycles), samples / _SAMPLES_A_CELL, MOST_CELLS))
    return cells * (cells >= _FEWEST_CELLS and samples >= 2 * cycles)
