"""What the rows say of their noise: a mix of backgrounds, each with a law of noise levels.

It is learned from what the sinusoid leaves of each row, which is the same with a rhythm and
without. Given that remainder, the row's F statistic has a known law under each background (Smyth,
2004). The p-value is the mean of those tails, weighted by the posterior. Nothing is simulated.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import digamma, gammaln, polygamma, softmax

from skhff._base import Floats, Mask
from skhff.design.screening.fits import Fits

FEWEST_ROWS = 100  # from fewer, the mix that is learned errs more than a fixed one
_ROUNDS = 100
_PRETENDED = 2.0  # rows that follow the fixed prior, so that no background is ruled out
_POOLED = 10.0  # rows that pull each background's levels to those of all
_DOFS = np.geomspace(60, 0.02, 200)  # beyond the first, a slightly noisier row would be called
_SPREADS = polygamma(1, _DOFS / 2)
_SETTLED = 3e-4  # a change of the shares in one round
_SQUARE = [[0, 1], [1, 2]]


@dataclass(frozen=True, eq=False)
class Waves:
    """The sinusoid of each row in one group: the weights of its cosine and sine, and their doubt.

    Of the `covariance`, so much is from a drift that is `shared` by the whole group, and that
    adds `level_drift` to the variance of the group's mean. `dof` counts the prior's and the doubt
    about the background, and `own_dof` neither.
    """

    pvalue: Floats
    weights: Floats
    covariance: Floats
    shared: Floats
    level_drift: Floats
    dof: Floats
    own_dof: Floats

    @classmethod
    def untested(cls, rows: int) -> "Waves":
        doubts = np.zeros((rows, 2, 2)), np.zeros((rows, 2, 2)), np.zeros(rows)
        return cls(np.ones(rows), np.zeros((rows, 2)), *doubts, np.ones(rows), np.zeros(rows))

    @property
    def tested(self) -> Mask:
        return self.own_dof > 0

    def put(self, rows: Any, other: "Waves", its_rows: Any = slice(None)) -> None:
        for name, values in vars(other).items():
            getattr(self, name)[rows] = values[its_rows]

    def times(self, factors: Floats) -> "Waves":
        squares = factors[:, None, None] ** 2
        doubts = self.covariance * squares, self.shared * squares, self.level_drift * factors**2
        return Waves(self.pvalue, self.weights * factors[:, None], *doubts, self.dof, self.own_dof)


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

    def judge(self, fits: Fits, common: Mask) -> Waves:
        """`common` marks the backgrounds whose drift all the samples of a group share."""
        rows = fits.tested
        left, dof = fits.left[:, rows], self.dof[:, None] + fits.dof[rows]
        chances = self.posterior(left, fits.volume[:, rows], fits.dof[rows])
        squares = left + (self.dof * self.level)[:, None]
        tails = np.exp(-dof / 2 * np.log1p(fits.explained[:, rows] / squares))
        weights, noise = fits.weights[:, :, rows], squares / dof
        mean = (chances * weights).sum(axis=1)
        x, y = weights - mean[:, None]
        each = noise * fits.covariance[:, :, rows] + np.array([x * x, x * y, y * y])
        sizes = np.log(each[0] + each[2])
        scatter = (chances * (sizes - (chances * sizes).sum(axis=0)) ** 2).sum(axis=0)
        drifting = (fits.mean_variance[:, rows] - fits.mean_variance[0, rows]).clip(0)
        shared = (chances * each)[:, common].sum(axis=1)
        found = Waves.untested(rows.size)
        found.pvalue[rows] = (chances * tails).sum(axis=0).clip(1e-300, 1)
        found.weights[rows], found.own_dof[rows] = mean.T, fits.dof[rows]
        found.covariance[rows] = (chances * each).sum(axis=1).T[:, _SQUARE]
        found.shared[rows] = shared.T[:, _SQUARE]
        found.dof[rows] = 1 / ((chances / dof).sum(axis=0) + scatter / 2)
        found.level_drift[rows] = (chances * noise * drifting)[common].sum(axis=0)
        return found


def fixed_prior(shares: Floats) -> Prior:
    """With no idea of the level."""
    return Prior(shares / shares.sum(), np.zeros(shares.size), np.ones(shares.size))


def dof_for(spread: Any) -> Any:
    """Of the inverse chi-squared law whose log has this variance."""
    return np.interp(spread, _SPREADS, _DOFS)


def learn_prior(fits: Fits, fixed: Prior) -> Prior:
    """By expectation and maximisation; the levels by the moments of their logs, as in limma."""
    prior = fixed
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
        own = dof_for(spread)
        settled = prior.learned and np.abs(shares - prior.shares).max() < _SETTLED
        prior = Prior(shares, own, np.exp(mean + digamma(own / 2)) * 2 / own, True)
        if settled:
            break
    return prior
