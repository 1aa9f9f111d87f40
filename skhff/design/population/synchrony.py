"""Kuramoto's order: the length of the mean of the signals' phases, from 0 to 1."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from skhff._base import Array, Floats, Ints
from skhff.design.population.panel import less_trend, on_one_grid
from skhff.design.population.phases import phases_of
from skhff.results.hff import HFFResult
from skhff.results.measures import ALPHA
from skhff.signal.record import Record


def order_over_time(turn: Array, weights: Floats) -> dict[str, Array]:
    """With its 95% band, and the order that as many random phases exceed one time in twenty."""
    count = np.count_nonzero(weights, axis=0)
    share = weights / np.where(count > 1, weights.sum(axis=0), np.nan)
    mean, worth = (share * turn).sum(axis=0), 1 / (share**2).sum(axis=0)
    order = np.abs(mean).clip(max=1)
    along = (turn * np.exp(-1j * np.angle(mean))).real - order
    error = np.sqrt((share**2 * along**2).sum(axis=0) * count / np.maximum(count - 1, 1))
    reach = stdtrit(np.maximum(count - 1, 1), 0.975) * error
    # Zar's (1999) form of Rayleigh's test, solved for the order.
    squared = worth**2 - ((1 + 2 * worth + np.log(ALPHA)) ** 2 - 1 - 4 * worth) / 4
    return {
        "order": order,
        "low": (order - reach).clip(0),
        "high": (order + reach).clip(max=1),
        "chance": (np.sqrt(squared) / worth).clip(max=1),
        "n": count,
    }


def within_subjects(
    records: Sequence[Record],
    results: Sequence[HFFResult],
    cells: Ints,
    periods: Floats,
    group: Ints,
) -> Floats:
    """For each signal, the order of its cell over the record, at its group's period.

    Few random phases have a high order, so it is the root of the mean cosine between pairs, which
    does not depend on their number. A lone signal, or a group without a rhythm, has NaN.
    """
    found = np.full(cells.size, np.nan)
    for cell in np.unique(cells):
        own = np.flatnonzero(cells == cell).tolist()
        if len(own) < 2 or not (period := periods[group[own[0]]]) > 0:
            continue
        phases = phases_of(on_one_grid([less_trend(records[i], results[i]) for i in own]), period)
        weights, selves = phases.weights, (phases.weights**2).sum()
        if (pairs := (weights.sum(axis=0) ** 2).sum() - selves) > 1e-9:
            cosine = ((np.abs((weights * phases.turn).sum(axis=0)) ** 2).sum() - selves) / pairs
            found[own] = np.sign(cosine) * np.sqrt(abs(cosine))
    return found
