"""Rows whose verdict hangs on one sample."""

import numpy as np
from scipy.special import stdtr

from skhff._base import Floats, Mask
from skhff.design.least_squares import fit_rows, in_pieces
from skhff.design.screening.estimates import ALPHA
from skhff.design.screening.sampling import Sampling
from skhff.design.screening.waves import Found, after_search

_FALSE = 0.02  # the share of rows with Gaussian noise in which some sample is tried as an outlier
_FOLD, _CLEAR = 10.0, 0.01  # a p-value that moves so far, to or from below this, has changed


def hang_on_one(found: Found, sampling: Sampling, group: int, qvalue: Floats) -> Mask:
    """Where a sample lies far off the fit, and the call or the p-value changes without it."""
    part, Y, waves = sampling.parts[group], found.values[group], found.waves[group]
    bar = ALPHA * max((qvalue <= ALPHA).sum(), 1) / max(waves.tested.sum(), 1)
    flagged = np.zeros(len(Y), bool)
    for place, rows in found.by_period(waves.own_dof > 2):
        judge = found.judges[place][group]
        matrix = np.hstack([part.wave(sampling.periods[place]), part.nuisance])
        lent = judge.prior.dof[0]
        for piece in in_pieces(rows.size, matrix.size):
            fit = fit_rows(Y[some := rows[piece]], matrix, part.series)
            drops = fit.residuals**2 / np.maximum(1 - fit.leverage, 1e-6)
            prior = lent * judge.prior.level[0] * found.units[group][some] ** 2
            left = (fit.residuals**2).sum(axis=1) - drops.max(axis=1) + prior
            dof = waves.own_dof[some] - 1 + lent
            tail = 2 * stdtr(dof, -np.sqrt(drops.max(axis=1) * dof / np.maximum(left, 1e-30)))
            odd = tail * fit.there.sum(axis=1) <= _FALSE
            without, some = Y[some[odd]], some[odd]
            without[np.arange(some.size), drops[odd].argmax(axis=1)] = np.nan
            again = judge(without, found.units[group][some])
            pair = np.array(
                [found.pvalues[group][some], after_search(again.pvalue, again.dof, sampling)]
            )
            low, high = pair.min(axis=0), pair.max(axis=0)
            moved = (low <= _CLEAR) & (high > bar) & (high >= _FOLD * low)
            flagged[some] = moved | ((low <= bar) & (high > bar))
    return flagged
