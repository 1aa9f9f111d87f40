"""Each signal's cosine transform, less its own rise or fall and less what all have in common.

Term k makes k / 2 cycles in the record. Whatever is fitted takes some noise with it, so each term
says what share of its noise it has `kept`.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.fft import dct
from scipy.special import expit

from skhff._base import Array, Floats
from skhff.design.population.panel import Panel
from skhff.signal.record import even_clock

LAGS = 8  # terms further apart than this are hardly tied by a noise level that changes slowly
_MIDDLES, _WIDTHS = np.linspace(-0.1, 1.1, 41), np.geomspace(0.015, 0.3, 12)  # of the record
_SLOWEST = 256  # terms; the steepest of those curves has nothing beyond
_CHUNK = 512  # signals
_OUTLYING = 4.0  # times the median size of a term: 2.7 standard deviations
_CHANCE_TIE = 35 / 54  # the variance of a tie in white noise, over the summed squared loudness
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Spectra:
    """A row a signal. `ties` are the correlations of terms that lie 1 to `LAGS` apart."""

    terms: Floats
    kept: Array
    ties: Floats


def spectra_of(panel: Panel) -> Spectra:
    values = panel.values - panel.values[:, :1]
    values /= np.abs(values).max(axis=1, keepdims=True).clip(1e-300)
    terms, kept = dct(values, norm="ortho"), np.ones(values.shape, np.float32)
    ties = np.empty((len(values), LAGS))
    for start in range(0, len(values), _CHUNK):
        rows = slice(start, start + _CHUNK)
        ties[rows] = _ties(values[rows])
        slow = terms[rows, :_SLOWEST]
        basis = _trend_basis(slow, values.shape[1])
        slow -= np.einsum("skb,sb->sk", basis, np.einsum("skb,sk->sb", basis, slow))
        kept[rows, :_SLOWEST] -= (basis**2).sum(axis=2)
    return Spectra(terms, kept, ties)


def _ties(values: Floats) -> Floats:
    """Where the noise is loud in a part of the record only, neighbouring terms say the same."""
    loudness = np.pad(np.diff(values, 2) ** 2, ((0, 0), (1, 1)), "edge")
    waves = np.cos(np.pi * np.outer(even_clock(values.shape[1]), np.arange(1, LAGS + 1)))
    loudness /= loudness.sum(axis=1, keepdims=True) + 1e-300
    ties, chance = loudness @ waves, _CHANCE_TIE * (loudness**2).sum(axis=1, keepdims=True)
    return np.asarray(np.sign(ties) * np.sqrt(np.maximum(ties**2 - chance, 0)))


@lru_cache(maxsize=8)
def _logistics(n: int) -> tuple[Floats, Floats, Floats]:
    """The terms of a line; of each curve and its two derivatives; and of each, less the line."""
    t = even_clock(cells := min(n, 4 * _SLOWEST))
    x = ((t - _MIDDLES[:, None, None]) / _WIDTHS[:, None]).reshape(-1, cells)
    slope = expit(x) * expit(-x)
    line = np.linalg.qr(dct([t**0, t], norm="ortho")[:, :_SLOWEST].T)[0]
    curves = dct([expit(x), slope, x * slope], norm="ortho")[..., :_SLOWEST]
    shapes = curves[0] - curves[0] @ line @ line.T
    return line, curves.transpose(1, 2, 0), shapes / np.linalg.norm(shapes, axis=1, keepdims=True)


def _trend_basis(terms: Floats, n: int) -> Floats:
    """Orthonormal for each signal: a line, its nearest logistic curve, and the way to those near.

    Growth, decay and saturation are all parts of one. Left in, they would bury a slow rhythm.
    """
    line, curves, shapes = _logistics(n)
    nearest = curves[np.abs(terms @ shapes.T).argmax(axis=1)]
    lines = np.broadcast_to(line, (len(terms), *line.shape))
    return np.asarray(np.linalg.qr(np.concatenate([lines, nearest], axis=2))[0])


def smooth_level(power: Floats) -> Floats:
    """The mean of each term's neighbours, from two thirds of its frequency to four thirds."""
    k = np.arange(power.shape[-1])
    reach = np.maximum(k // 3, 3)
    low, high = np.maximum(k - reach, 0), np.minimum(k + reach + 1, k.size)
    sums = np.zeros((*power.shape[:-1], k.size + 1))
    sums[..., -2::-1] = power[..., ::-1].cumsum(axis=-1)  # from the quiet end, against rounding
    return np.asarray((sums[..., low] - sums[..., high]) / (high - low) + _TINY**2)


def without_common(spectra: Spectra) -> Spectra:
    """Less each signal's multiple of the mean curve, fitted so that all frequencies count alike."""
    terms = np.abs(spectra.terms)
    size = np.median(terms, axis=1, keepdims=True, overwrite_input=True) + _TINY
    usual = np.median(
        np.abs(np.divide(spectra.terms, size, out=terms)), axis=0, overwrite_input=True
    )
    level = np.sqrt(smooth_level(usual**2))
    most = _OUTLYING * np.maximum(usual, level)  # one strong signal must not enter all the others
    common = terms.clip(-most, most).mean(axis=0) / level
    common /= np.linalg.norm(common) + _TINY
    terms -= np.outer(terms @ (common / level), common * level)
    return Spectra(terms, spectra.kept * (1 - common**2).astype(np.float32), spectra.ties)
