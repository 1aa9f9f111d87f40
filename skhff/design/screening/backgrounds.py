"""What a row may hold besides the rhythm that is sought: drifts, slopes and other rhythms.

A background is white noise plus one hidden state, and perhaps other sinusoids of random size.
They lie close enough for a mix to stand for any other.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from skhff._base import Floats, Ints
from skhff.design.least_squares import fit_rows
from skhff.design.screening.sampling import Part, dummies

# A drift has so long a memory, in periods, and makes this share of the variance that a step adds.
_MEMORIES, _SHARES = (0.04, 0.08, 0.16, 0.35, 1.0, 10.0), (0.1, 0.4, 0.97)
# Replicates, which are taken within so much of a period, measure the white noise closely. The
# drift's size must then be as close: its ratio to the white noise goes in steps of three.
_TOGETHER, _FINE_SHARES = 0.01, 1 / (1 + 1 / np.geomspace(0.1, 1000, 9))
_SLOPES = (1.0, 10.0, 100.0)  # variances of a line's rise over the record, beside white noise
_MOST_SHARING = 16  # subjects; a drift that they share costs the square of their number
_OVERTONES, _HIGHEST = (4.0, 32.0), 6  # variances of the first, which fall as 1 / order
_SLOWER = ((2.0,), (3.0, 1.5))  # in periods: the rhythms of which this one could be a harmonic
_SLOWER_SIZES = (2.0, 30.0, 500.0)
_SPARE = 4  # degrees of freedom that other rhythms must leave, or they could not be told from noise
# Where no mix can be learned, the weights of the kinds; white noise has 1.
_DRIFTS, _OTHERS = 1.0, 0.05


@dataclass(frozen=True, eq=False)
class Family:
    """Backgrounds that one sweep over the samples fits. The last axis counts them.

    The samples go in `order`, by `series` and then by time. Of the state, a share `kept` passes
    from each sample to the next, and it adds to a sample by its `load`. Each of the `columns`
    has a variance: infinite for nuisance, and for the sinusoid in the last two.
    """

    kind: str
    order: Ints
    series: Ints
    kept: Floats
    load: Floats
    white: Floats
    state: Floats
    columns: Floats
    variances: Floats
    weight: float


def families(part: Part, period: float, drift: bool, learning: bool) -> list[Family]:
    """White noise comes first. Without drift, a few rows have nothing to tell other kinds by.

    Overtones need drift beside them. In one cycle, a sharp peak cannot be told from what the
    samples of one time share, such as a cage.
    """
    found = [_steady("white", part, period, np.empty((part.time.size, 0)), np.empty((0, 1)), 1.0)]
    if drift:
        own = "own" if part.series.any() else "common"
        found.append(_drifting(own, part, period, part.series))
        if 0 < part.series.max() < _MOST_SHARING:
            found.append(_drifting("common", part, period, 0 * part.series))
    if not (drift or learning):
        return found
    phases = np.unique(np.round(part.time / period % 1, 2) % 1).size
    orders = np.arange(2, min(phases // 2, _HIGHEST) + 1)
    others = [("overtones", 1 / orders, np.outer(2 / orders, _OVERTONES))]
    others *= drift and orders.size > 0
    others += [
        ("slower", np.array(times), np.outer(np.ones(len(times)), _SLOWER_SIZES))
        for times in _SLOWER
        if np.ptp(part.time) > 0.7 * times[0] * period
    ]
    for kind, times, sizes in others:
        if part.model.dof - 2 * times.size >= _SPARE:
            columns = np.hstack([part.wave(period * each) for each in times])
            if kind == "overtones":
                columns = _beside_the_rhythm(columns, part, period)
            found.append(_steady(kind, part, period, columns, sizes.repeat(2, axis=0), _OTHERS))
    return found


def _beside_the_rhythm(columns: Floats, part: Part, period: float) -> Floats:
    """Overtones belong to the rhythm, so they must not explain its fundamental away."""
    wave = part.wave(period)
    influence = fit_rows(columns.T, np.hstack([wave, part.nuisance]), part.series).influence
    return np.asarray(columns - wave @ influence[0, :2] @ columns)


def _steady(
    kind: str, part: Part, period: float, others: Floats, sizes: Floats, weight: float
) -> Family:
    order, count = np.argsort(part.series, kind="stable"), sizes.shape[1]
    columns = np.hstack([nuisance := part.nuisance, others, part.wave(period)])[order]
    variances = np.pad(sizes, ((nuisance.shape[1], 2), (0, 0)), constant_values=np.inf)
    none, white = np.zeros((order.size, count)), np.ones(count)
    return Family(
        kind, order, part.series[order], none, none, white, 0 * white, columns, variances, weight
    )


def _drifting(kind: str, part: Part, period: float, series: Ints) -> Family:
    order = np.lexsort((part.time, series))
    time, going_on = part.time[order] / period, np.diff(series[order], prepend=-1) == 0
    steps = np.diff(time, prepend=time[0]) * going_on
    replicated = np.mean(steps[going_on] < _TOGETHER) > 0.25
    memories = _MEMORIES[1::2] if replicated or part.series.any() else _MEMORIES
    memory, share = np.array(list(product(memories, _FINE_SHARES if replicated else _SHARES))).T
    state = share / -np.expm1(-2 * np.median(steps[steps > 0]) / memory)
    ones, line = np.ones((time.size, len(_SLOPES))), (time - time.mean()) / np.ptp(time)
    kept = np.hstack([np.exp(-steps[:, None] / memory), ones]) * going_on[:, None]
    load = np.hstack([np.ones((time.size, memory.size)), ones * line[:, None]])
    levels = dummies(part.series * (series.max() == 0))
    columns = np.hstack([levels, part.nuisance, part.wave(period)])[order]
    white, state = np.append(1 - share, ones[0]), np.append(state, _SLOPES)
    variances = np.full((columns.shape[1], white.size), np.inf)
    return Family(kind, order, series[order], kept, load, white, state, columns, variances, _DRIFTS)
