"""What the rows say of their noise: a mix of backgrounds, each with a law of noise levels.

It is learned from what the sinusoid leaves of each row, which is the same with a rhythm and
without. Given that remainder, the row's F statistic has a known law under each background (Smyth,
2004). The p-value is the mean of those tails, weighted by the posterior. Nothing is simulated.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, fdtrc, gammaln, polygamma, softmax

from skhff._base import Floats
from skhff.design.screening.fits import Fits

FEWEST_ROWS = 100  # from fewer, the mix that is learned errs more than a fixed one
_ROUNDS = 200
_PRETENDED = 2.0  # rows that follow the fixed prior, so that no background is ruled out
_POOLED = 10.0  # rows that pull each background's levels to those of all
_DOFS = np.geomspace(60, 0.02, 200)  # beyond the first, a slightly noisier row would be called


@dataclass(frozen=True, eq=False)
class Prior:
    """For each background its share, and its level's scaled inverse chi-squared law."""

    shares: Floats
    dof: Floats
    level: Floats
    learned: bool = False

    def posterior(self, left: Floats, volume: Floats, dof: np.ndarray) -> Floats:
        own, squares = self.dof[:, None], (self.dof * self.level)[:, None]
        fit = -(volume + (own + dof) * np.log(squares + left)) / 2
        if self.learned:
            gammas = gammaln((own + np.arange(dof.max(initial=0) + 1)) / 2) - gammaln(own / 2)
            fit += gammas[:, dof] + own / 2 * np.log(squares)
        return np.asarray(softmax(fit + np.log(self.shares)[:, None], axis=0))

    def judge(self, fits: Fits) -> tuple[Floats, Floats]:
        """Each row's p-value, and the weights of its tested columns; 1 and NaN if untested."""
        rows, count = fits.tested, fits.weights.shape[2]
        left, dof = fits.left[:, rows], self.dof[:, None] + fits.dof[rows]
        chances = self.posterior(left, fits.volume[:, rows], fits.dof[rows])
        ratio = fits.explained[:, rows] / count * dof / (left + (self.dof * self.level)[:, None])
        tails = (1 + 2 * ratio / dof) ** (-dof / 2) if count == 2 else fdtrc(count, dof, ratio)
        pvalue, weights = np.ones(rows.size), np.full((rows.size, count), np.nan)
        pvalue[rows] = (chances * tails).sum(axis=0).clip(1e-300, 1)
        weights[rows] = np.einsum("br,brk->rk", chances, fits.weights[:, rows])
        return pvalue, weights


def fixed_prior(count: int) -> Prior:
    """Half for white noise, half for the drifts, and no idea of the level."""
    shares = np.append(max(count - 1, 1), np.ones(count - 1))
    return Prior(shares / shares.sum(), np.zeros(count), np.ones(count))


def learn_prior(fits: Fits) -> Prior:
    """By expectation and maximisation; the levels by the moments of their logs, as in limma."""
    prior = fixed = fixed_prior(len(fits.left))
    rows = np.flatnonzero(fits.tested)
    if rows.size < FEWEST_ROWS:
        return prior
    left, volume, dof = fits.left[:, rows], fits.volume[:, rows], fits.dof[rows]
    logs, noise = np.log(left / 2) - digamma(dof / 2), polygamma(1, dof / 2)
    excess = logs**2 - noise
    for _ in range(_ROUNDS if len(left) > 1 else 1):
        chances = prior.posterior(left, volume, dof)
        shares = (chances.sum(axis=1) + _PRETENDED * fixed.shares) / (rows.size + _PRETENDED)
        chances += _POOLED / rows.size
        chances /= chances.sum(axis=1, keepdims=True)
        mean = np.einsum("br,br->b", chances, logs)
        spread = np.einsum("br,br->b", chances, excess) - mean**2
        own = np.interp(spread, polygamma(1, _DOFS / 2), _DOFS)
        prior = Prior(shares, own, np.exp(mean + digamma(own / 2)) * 2 / own, True)
    return prior
