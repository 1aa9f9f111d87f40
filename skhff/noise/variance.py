"""The noise's variance over time, at any spacing of the samples."""

from itertools import permutations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from skhff._base import Floats, Ints

_ORDER = 3  # third differences ignore a parabola, and nearly all of a slow oscillation
_INFORMATION = 0.43  # independent values a third difference of white noise: 1 / sum of rho**2
_UNTIE = 1e-6  # of a mean step; two samples at one time then give their plain difference
_SCATTERS = np.array([0, 0.1, 0.5, 2, 10])  # in units of the median stated variance
_SCATTER_PRICE = 2.0
_BLOCKS = 64
_LEAST_BLOCK = 4
_CHANGE_PRICE = 4.5  # even noise is cut in about 1 of 12 records, which does no harm
_RATES = np.linspace(-12, 12, 97)  # of the variance, a record
_RATE_PRICE = 1.5  # and is given a rate in as many
_QUIETEST = 1e-4  # of the mean variance; where the noise is less, a trend's misfit is more


def _differences(y: Floats, clock: Floats) -> tuple[Floats, Floats]:
    """What a parabola cannot explain of each four samples, and the weights that give it."""
    count, clock = y.size - _ORDER, clock * y.size + _UNTIE * np.arange(y.size)
    factors = np.ones((_ORDER + 1, count))
    for i, j in permutations(range(_ORDER + 1), 2):
        factors[i] /= clock[i : i + count] - clock[j : j + count]
    return (factors * sliding_window_view(y, count)).sum(axis=0), factors


def noise_energy(y: Floats, clock: Floats, least: float, shape: Floats | None = None) -> Floats:
    """A rough, unbiased value of the noise's variance at each sample, plus `least`.

    Given a `shape` that the variance is known to follow, it is the factor on that.
    """
    values, factors = _differences(y, clock)
    spread = factors**2 if shape is None else factors**2 * sliding_window_view(shape, values.size)
    energy = np.pad(values**2 / spread.sum(axis=0), (1, _ORDER - 1), "symmetric")
    return energy + max(least, _QUIETEST * energy.mean(), 1e-200)


def with_scatter(y: Floats, clock: Floats, stated: Floats) -> Floats:
    """The variances that error bars state, plus as much even scatter as the samples call for."""
    values, factors = _differences(y, clock)
    own = (factors**2 * sliding_window_view(stated, values.size)).sum(axis=0)
    variances = own + np.outer(_SCATTERS, (factors**2).sum(axis=0))
    misfit = values.size * np.log((values**2 / variances).sum(axis=1) + 1e-300)
    misfit += np.log(variances).sum(axis=1)
    return (
        stated + _SCATTERS[np.argmin(_INFORMATION * misfit / 2 + _SCATTER_PRICE * (_SCATTERS > 0))]
    )


def local_variance(energy: Floats) -> Floats:
    """Constant, unless it clearly grows or fades exponentially, or changes in steps, or both."""
    edges = np.linspace(0, energy.size, min(_BLOCKS, energy.size // _LEAST_BLOCK) + 1).astype(int)
    sums = np.add.reduceat(energy, edges[:-1])
    t = (np.arange(energy.size) + 0.5) / energy.size - 0.5
    middles = (edges[1:] + edges[:-1]) / (2 * energy.size) - 0.5
    rate = _RATES[np.argmin(np.exp(-np.outer(_RATES, middles)) @ sums)]
    fits = []
    for growth, price in ((np.ones(t.size), 0.0), (np.exp(rate * t), _RATE_PRICE)):
        totals = np.append(0.0, np.add.reduceat(energy / growth, edges[:-1]).cumsum())
        cost, cuts = _best_cuts(edges, totals)
        lengths = np.diff(edges[cuts])
        fits.append((cost + price, growth * np.repeat(np.diff(totals[cuts]) / lengths, lengths)))
    return min(fits, key=lambda fit: fit[0])[1]


def _best_cuts(edges: Ints, sums: Floats) -> tuple[float, list[int]]:
    """The partition of highest penalised likelihood, by dynamic programming."""
    lengths = np.maximum(edges[:, None] - edges, 1)
    means = np.maximum(sums[:, None] - sums, 1e-300) / lengths
    costs = 0.5 * _INFORMATION * lengths * np.log(means) + _CHANGE_PRICE
    best, previous = np.zeros(edges.size), [0]
    for stop in range(1, edges.size):
        totals = best[:stop] + costs[stop, :stop]
        previous.append(int(totals.argmin()))
        best[stop] = totals[previous[-1]]
    cuts = [edges.size - 1]
    while cuts[-1]:
        cuts.append(previous[cuts[-1]])
    return float(best[-1]), cuts[::-1]
