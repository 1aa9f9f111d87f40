"""A rhythm in any phase: a band of the signals' spectra must stand above both of its flanks.

No background is fitted, since its small errors would add up over the signals. Each signal is put
in units of its own power near the band. The pooled band is then set against each pooled flank by
an F test, and the weaker of the two decides.
"""

import numpy as np
from scipy.special import fdtrc

from skhff._base import Array, Floats, Ints
from skhff.design.population.bands import Bands
from skhff.design.population.spectra import LAGS, Spectra, smooth_level

# A band must also have so many times the power of its flanks. Among hundreds of signals, the
# slight ripples that trends and gaps leave in a spectrum would be significant.
LEAST_RISE = 1.5
_HEAVY = 2.0  # what is shared has a longer tail than its variance says, so it counts double
_MOST_TERMS = 48  # of the flanks, in which to see what the signals still share
_CELLS = 100_000  # signals times bands, at a time
_TINY = 1e-100


class Powers:
    """Reads the mean power in bands and their flanks, with its degrees of freedom."""

    def __init__(self, spectra: Spectra) -> None:
        self._spectra = spectra
        self._power, self._kept = (_from_the_end(x) for x in (spectra.terms**2, spectra.kept))

    def __call__(self, bands: Bands) -> tuple[Floats, Floats]:
        """Each as signals, by lower flank, band and upper flank, by bands."""
        spectra, edges, line = self._spectra, bands.edges, bands.reach == 0
        power, kept = (-np.diff(sums[:, edges], axis=1) for sums in (self._power, self._kept))
        terms, weights = bands[line].lobes()
        parts = spectra.terms[:, terms] * weights
        power[:, 1, line] = ((parts[:, :2] + parts[:, 2:]) ** 2).sum(axis=1)
        kept[:, 1, line] = (spectra.kept[:, terms] * weights**2).sum(axis=1)
        widths = np.diff(edges, axis=0).clip(1)
        widths[1, line] = 2
        pairs = np.maximum(1 - np.arange(1, LAGS + 1)[:, None, None] / widths, 0)
        kept = kept.clip(_TINY)
        return power.clip(_TINY) / kept, kept / (1 + 2 * np.tensordot(spectra.ties**2, pairs, 1))


def _from_the_end(values: Floats) -> Floats:
    """Running sums that start among the quiet terms, where rounding would matter."""
    sums = np.zeros((len(values), values.shape[1] + 1))
    np.cumsum(values[:, ::-1], axis=1, dtype=np.float64, out=sums[:, -2::-1])
    return sums


def _against_flanks(spectra: Spectra, bands: Bands) -> tuple[Floats, Floats]:
    """Each band's pooled power over each flank's, and the degrees of freedom of all three."""
    count, read = len(spectra.terms), Powers(spectra)
    power, freedom = np.empty((2, 3, bands.centres.size))
    for start in range(0, bands.centres.size, size := max(_CELLS // count, 1)):
        some = slice(start, start + size)
        power[:, some], freedom[:, some] = _summed(*read(bands[some]))
    return power[1] / power[::2], freedom


def rise_of(spectra: Spectra, bands: Bands) -> Floats:
    """Each band's power over that of its higher flank."""
    return np.asarray(_against_flanks(spectra, bands)[0].min(axis=0))


def pool(spectra: Spectra, bands: Bands) -> Floats:
    """Each band's p-value, adjusted for the search."""
    count, (rises, freedom) = len(spectra.terms), _against_flanks(spectra, bands)
    rise, edges = rises.min(axis=0), bands.edges

    def pvalues(worth: Floats | float) -> Floats:
        chance = fdtrc(freedom[1] * worth, freedom[::2] * worth, rises).max(axis=0)
        return np.where(rise > LEAST_RISE, np.fmin(chance / bands.shares, 1), 1)

    parts = np.array_split(spectra.terms, 1 + spectra.terms.size // _CELLS)
    even = np.vstack([(part / np.sqrt(smooth_level(part**2))).astype(np.float32) for part in parts])
    shared = np.zeros(rise.size)
    for index in np.flatnonzero(pvalues(1.0) < 1):
        shared[index] = _still_shared(even, spectra.ties, edges[:, index])
    return pvalues(count / (count + _HEAVY * shared))


def _summed(power: Floats, freedom: Floats) -> tuple[Floats, Floats]:
    """Over the signals. So that one cannot carry a band, the clearest counts as the next."""
    power = (
        power * freedom.sum(axis=1, keepdims=True) / (power * freedom).sum(axis=1, keepdims=True)
    )
    *_, second, first = np.argpartition(power[:, 1], -2, axis=0)
    bands = np.arange(first.size)
    power[first, :, bands] = power[second, :, bands]
    weights = freedom[:, 1:2]  # the same for band and flanks, or unlike signals would bias them
    total = weights.sum(axis=0)
    return (power * weights).sum(axis=0) / total, total**2 / (weights**2 / freedom).sum(axis=0)


def _still_shared(even: Array, ties: Floats, edges: Ints) -> float:
    """The sum of squared correlations between different signals, in a band's flanks.

    A smooth drift shows in the lower flank alone, so that is also asked by itself.
    """
    sides = np.arange(edges[0], edges[1]), np.arange(edges[2], edges[3])
    lower, upper = (side[:: 1 + 2 * side.size // _MOST_TERMS] for side in sides)
    return max(0.0, *(_shared_in(even, ties, terms) for terms in (lower, np.append(lower, upper))))


def _shared_in(even: Array, ties: Floats, terms: Ints) -> float:
    """Two terms of independent signals have products that cancel, but for their `ties`."""
    block, apart = even[:, terms].astype(float), np.abs(terms - terms[:, None])
    block /= np.sqrt((block**2).mean(axis=1, keepdims=True)) + _TINY
    tied = np.concatenate([[0], ties.sum(axis=0), [0]])[np.minimum(apart, LAGS + 1)]
    excess = (block.T @ block - tied) ** 2 - (block**2).T @ block**2
    return float(excess[apart > 0].mean())
