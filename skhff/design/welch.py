"""The test of a contrast whose sides may differ in their variance.

The statistic is Welch's. Its law is not approximated by a t, but is that of a normal over the root
of a weighted sum of chi-squares, by the integral of Craig (1991). The weights are estimates, and
they err where it matters most: when few replicates agree by chance. So the variances are taken
to differ more than they seem to, and a side with fewer replicates to be the noisier.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from skhff._base import Floats, Ints
from skhff.design.least_squares import Fit, sums_by

LEVEL = 0.95
# Powers of the ratio of the variances, and of the sizes. They were chosen by simulation, to keep
# Welch's power where the sizes are equal, and the level from 3 against 6 to 3 against 24.
_CAUTION, _FEAR = 1.2, 3.0
_NOISIEST = (
    16.0  # a ratio of variances; the level holds until the small side spreads 4 times as far
)
_LEAST_DOF = 0.25  # of a side; a pair of pairs has 0.5, and a lone value none
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_SINES = np.sin(np.pi / 4 * (_NODES + 1)) ** 2


@dataclass(frozen=True, eq=False)
class Estimate:
    """An entry a row. The difference is NaN where it, or its error, is unknown."""

    difference: Floats
    error: Floats
    shares: Floats  # by row and side: of the error's variance, for its law
    dofs: Floats
    spreads: Floats  # by row and side: the standard deviation of a replicate

    def tail(self, statistic: Floats | float) -> Floats:
        """The chance of a statistic so far from 0."""
        ratios = (np.square(statistic) * (self.shares / self.dofs).T).T[..., None] / _SINES
        logs = -0.5 * np.einsum("rk,rkn->rn", self.dofs, np.log1p(ratios))
        return np.clip(np.exp(logs) @ _WEIGHTS / 2, 1e-300, 1)

    @property
    def pvalue(self) -> Floats:
        return self.tail(self.difference / self.error)

    def reach(self) -> float:
        """Half the interval of a single row."""
        return float(self.error[0] * brentq(lambda t: self.tail(t)[0] - (1 - LEVEL), 1, 1e12))


def estimate(
    Y: Floats, fit: Fit, weights: Floats, sides: Ints, least_variance: float = 0.0
) -> Estimate:
    """Of the contrast with these `weights`, with a variance for each of the `sides`."""
    values = np.nan_to_num(Y)
    sizes = np.broadcast_to(sums_by(weights**2, sides), (len(Y), sides.max() + 1))
    dofs, squares = (sums_by(x, sides) for x in (fit.there - fit.leverage, fit.residuals**2))
    counts = sizes > 1e-9 * sizes.max(axis=1, keepdims=True)
    known = counts.any(axis=1) & ((dofs >= _LEAST_DOF) | ~counts).all(axis=1)
    dofs = np.maximum(dofs, _LEAST_DOF)
    variances = np.maximum(squares / dofs, least_variance)
    error = np.sqrt((sizes * variances).sum(axis=1))
    known &= error > 1e-8 * np.abs(values).max(axis=1)  # else each side has one value throughout

    rows, surest = np.arange(len(Y)), np.where(counts, sizes, np.inf).argmin(axis=1)
    fewer = sizes / np.maximum(sizes[rows, surest], 1e-300)[:, None]
    ratios = (variances / np.maximum(variances.max(axis=1, keepdims=True), 1e-300)) ** _CAUTION
    feared = np.minimum(fewer.clip(0, _NOISIEST) ** _FEAR, _NOISIEST) - 1
    parts = sizes * np.maximum(ratios, feared * ratios[rows, surest][:, None])
    seen = np.where(known, 1, np.nan)
    shares = parts / (parts.sum(axis=1) * seen)[:, None]
    return Estimate(
        (weights * values).sum(axis=1) * seen, error * seen, shares, dofs, variances**0.5
    )
