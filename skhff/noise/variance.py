"""The noise's variance over time, at any spacing of the samples."""

import numpy as np

from skhff._base import Floats, Ints

_ORDER = 3  # third differences ignore a parabola, and nearly all of a slow oscillation
_INFORMATION = 0.43  # independent values a third difference of white noise: 1 / sum of rho**2
_BLOCKS = 64
_LEAST_BLOCK = 4
_CHANGE_PRICE = 4.5  # even noise is cut in about 1 of 12 records, which does no harm
_RATES = np.linspace(-12, 12, 97)  # of the variance, a record
_RATE_PRICE = 1.5  # and is given a rate in as many
_QUIETEST = 1e-4  # of the mean variance; where the noise is less, a trend's misfit is more


def third_differences(y: Floats, clock: Floats) -> Floats:
    """What a parabola cannot explain of each four samples, scaled to the noise's variance."""
    count = y.size - _ORDER
    factors = np.ones((_ORDER + 1, count))
    for i in range(_ORDER + 1):
        for j in range(_ORDER + 1):
            if i != j:
                factors[i] /= (clock[i : i + count] - clock[j : j + count]) * y.size
    total = sum(factors[i] * y[i : i + count] for i in range(_ORDER + 1))
    return total / np.sqrt((factors**2).sum(axis=0))


def noise_energy(y: Floats, clock: Floats, least: float) -> Floats:
    """A rough, unbiased value of the noise's variance at each sample, plus `least`."""
    energy = np.pad(third_differences(y, clock) ** 2, (1, _ORDER - 1), "symmetric")
    return energy + max(least, _QUIETEST * energy.mean(), 1e-200)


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
