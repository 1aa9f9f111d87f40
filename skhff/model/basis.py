"""The slow part of a signal: its projection on the first cosines of the record.

Time here is the `clock`, which runs from 0 to 1 over the record, so a frequency is in cycles a
record and cosine k has k / 2 cycles. Nothing needs the samples to be evenly spaced.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebval, chebvander
from scipy import sparse

from skhff._base import Floats

COSINES = 72  # reach 36 cycles; the cost grows as the square of this
_CHUNK = 4096  # samples whose columns are held at once; they then stay in the processor's cache
# In a longer record the cosines run straight between nodes, which misses 2e-6 of their power.
_NODES = np.linspace(0, 1, 2049)
_LEAST_EIGENVALUE = 1e-9  # of the largest; below it a mix of cosines lies wholly in the gaps
# The knee, in cosines, and the exponent of each drift's spectrum: from a walk to a smooth curve.
_DRIFTS = ((1.5, 2), (1.5, 4), (1.5, 7), (8, 4), (8, 8), (20, 2))


class Basis:
    """Orthonormal coordinates for the slow part of weighted samples; their noise is white there.

    A sum of squares is a weighted mean square, in the signal's units. `cosines` has the
    coordinates of each cosine, and `polynomial` those of a level, a slope and a bend.
    """

    def __init__(self, clock: Floats, weights: Floats) -> None:
        self.clock, self.root = clock, np.sqrt(weights / weights.sum())
        count = min(COSINES, clock.size)
        if clock.size <= _CHUNK:
            at_nodes, whitened = np.eye(count), _cosines(clock, count) * self.root[:, None]
            self._gathers, gram = [whitened.T], whitened.T @ whitened
        else:
            at_nodes = _cosines(_NODES, count)
            self._gathers = [_hats(clock[part], self.root[part]) for part in self._parts()]
            gram = at_nodes.T @ (sum(hats @ hats.T for hats in self._gathers) @ at_nodes)
        values, vectors = np.linalg.eigh(gram)
        seen = values > _LEAST_EIGENVALUE * values[-1]
        self._whiten = (vectors[:, seen] / np.sqrt(values[seen])).T
        self._from_sums, self.cosines = self._whiten @ at_nodes.T, self._whiten @ gram
        self.polynomial = self.split(lambda part: np.vander(clock[part] - 0.5, 3))[0]

    def _parts(self) -> list[slice]:
        return [slice(start, start + _CHUNK) for start in range(0, self.clock.size, _CHUNK)]

    def split(self, columns: Callable[[slice], Floats]) -> tuple[Floats, Floats]:
        """The coordinates of some columns, and the Gram matrix of what those leave out.

        The columns are asked for a stretch of samples at a time, which bounds the memory.
        """
        sums: Floats | float = 0.0
        gram: Floats | float = 0.0
        for part, gather in zip(self._parts(), self._gathers, strict=True):
            values = self.root[part, None] * columns(part)
            sums, gram = sums + gather @ values, gram + values.T @ values
        slow = self._from_sums @ sums
        return slow, gram - slow.T @ slow

    def curve(self, coordinates: Floats) -> Floats:
        """At each sample, the sum of cosines that has these coordinates."""
        weights = coordinates @ self._whiten
        return chebval(np.cos(np.pi * self.clock), np.append(weights[0], np.sqrt(2) * weights[1:]))

    @cached_property
    def drifts(self) -> tuple[Floats, Floats, Floats]:
        """For each drift beside a free parabola: its axes, its variance on each, and beyond all."""
        free = np.linalg.svd(self.polynomial)[0][:, self.polynomial.shape[1] :]
        k = np.arange(self.cosines.shape[1])
        spectra = np.array([(1 + (k / knee) ** 2) ** (-power / 2) for knee, power in _DRIFTS])
        seen = free.T @ self.cosines
        # Cosines have no odd derivative at the ends, and a drift has. The parabola frees the first.
        # Held at 0, the third would let a smooth record's two ends decide a sinusoid.
        ends = free.T @ self.split(lambda part: (self.clock[part, None] - [0, 1]) ** 4 / 24)[0]
        thirds = spectra @ (np.pi * k) ** 6.0 * [power > 5 for _, power in _DRIFTS]
        covariances = (seen * spectra[:, None]) @ seen.T + thirds[:, None, None] * (ends @ ends.T)
        variances, axes = np.linalg.eigh(covariances)
        return (free @ axes).transpose(0, 2, 1), np.maximum(variances, 0), spectra[:, -1]


def basis_of(clock: Floats, weights: Floats) -> Basis:
    """The rows of a batch mostly share one."""
    if clock.size > 16 * _CHUNK:
        return Basis(clock, weights)
    return _remembered(clock.tobytes(), weights.tobytes())


@lru_cache(maxsize=2)
def _remembered(clock: bytes, weights: bytes) -> Basis:
    return Basis(np.frombuffer(clock), np.frombuffer(weights))


def _cosines(clock: Floats, count: int) -> Floats:
    """A column a cosine, with a mean square of 1 over the record."""
    values: Floats = chebvander(np.cos(np.pi * clock), count - 1) * np.sqrt(2)
    values[:, 0] = 1
    return values


def _hats(clock: Floats, root: Floats) -> sparse.csc_array:
    """The matrix that shares each weighted sample between the nodes on either side of it."""
    left = np.clip(np.searchsorted(_NODES, clock) - 1, 0, _NODES.size - 2)
    share = (clock - _NODES[left]) / _NODES[1]
    values = np.column_stack([1 - share, share]) * root[:, None]
    rows = np.column_stack([left, left + 1]).astype(np.int32)
    starts = np.arange(0, 2 * clock.size + 1, 2, dtype=np.int32)
    return sparse.csc_array((values.ravel(), rows.ravel(), starts), (_NODES.size, clock.size))
