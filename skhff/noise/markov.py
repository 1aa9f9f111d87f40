"""Whiten noise at any spacing, by predicting each sample from the few before it.

This is Vecchia's approximation. It takes time in step with the number of samples, and is exact
for white noise and for an autoregression.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from skhff._base import Floats, Ints

_PAST = 6  # samples; more change the power at any frequency by a few percent
_TRIED_ON = 1200  # samples, which tell the backgrounds apart well enough
_MEMORIES = 5
_LONGEST = 0.1  # of the record; anything slower is left to the slow range
_HEIGHTS = {False: (0.5, 3.0, 20.0, 1e3), True: (30.0, 1e4)}  # by smoothness
_CHUNK = 20_000


@dataclass(frozen=True)
class Markov:
    """``height * exp(-lag)``, times ``1 + lag`` if `smooth`, beside the samples' own noise.

    The lag is in units of `memory`, a share of the record.
    """

    height: float = 0.0
    memory: float = 1.0
    smooth: bool = False


def _filters(noise: Markov, clock: Floats, variance: Floats, at: Ints) -> tuple[Floats, Ints]:
    """For each sample in `at`: the weights that give its unit innovation, and their samples."""
    index = at[:, None] + np.arange(-_PAST, 1)
    real, index = index >= 0, np.maximum(index, 0)
    lag = np.abs(clock[index][:, :, None] - clock[index][:, None]) / noise.memory
    covariance = noise.height * np.exp(-lag) * (1 + lag * noise.smooth)
    covariance *= real[:, :, None] & real[:, None]
    covariance += variance[index][:, None] * np.eye(_PAST + 1)
    row = np.linalg.solve(covariance, np.eye(_PAST + 1)[-1])
    return row / np.sqrt(row[:, -1:]), index


def fit_markov(y: Floats, clock: Floats, variance: Floats) -> Markov:
    """The likeliest background. `variance` has a median of 1."""
    return likeliest(y, clock, variance)[1]


def likeliest(y: Floats, clock: Floats, variance: Floats) -> tuple[float, Markov]:
    """With its log likelihood, on as many samples as are tried."""
    at = np.unique(np.linspace(0, y.size - 1, _TRIED_ON).astype(np.int64))
    shortest = min(float(np.quantile(np.diff(np.unique(clock)), 0.25)), _LONGEST)
    memories = np.geomspace(shortest, _LONGEST, _MEMORIES)
    tried = [
        Markov(h, m, smooth) for smooth in _HEIGHTS for h in _HEIGHTS[smooth] for m in memories
    ]

    def likelihood(noise: Markov) -> float:
        weights, index = _filters(noise, clock, variance, at)
        squares = ((weights * y[index]).sum(axis=1) ** 2).sum() + 1e-300
        return float(np.log(weights[:, -1]).sum() - at.size / 2 * np.log(squares))

    return max(((likelihood(noise), noise) for noise in [Markov(), *tried]), key=lambda x: x[0])


def whitener(noise: Markov, clock: Floats, variance: Floats) -> sparse.csr_array:
    if not noise.height:
        return sparse.diags_array(variance**-0.5, format="csr")
    chunks = np.array_split(np.arange(clock.size), 1 + clock.size // _CHUNK)
    weights, index = map(
        np.concatenate, zip(*(_filters(noise, clock, variance, at) for at in chunks), strict=True)
    )
    rows = np.repeat(np.arange(clock.size), _PAST + 1)
    return sparse.csr_array((weights.ravel(), (rows, index.ravel())), shape=(clock.size,) * 2)
