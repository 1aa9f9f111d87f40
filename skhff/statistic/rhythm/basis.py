"""The slow part of a signal: its projection on the first cosines of the record.

Time here is the `clock`, which runs from 0 to 1 over the record, so a frequency is in cycles a
record and cosine k has k / 2 cycles. Nothing needs the samples to be evenly spaced.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval, chebvander
from scipy import sparse

from skhff._base import Floats
from skhff.signal.record import even_clock

COSINES = 72  # reach 36 cycles; the cost grows as the square of this
POLYNOMIAL = 3  # a level, a slope and a bend are always free
_KNOTS = 256  # eight to the fastest cycle, so that straight lines between them do for a curve
UNEVEN = 10**6  # the n of uneven samples, whose cosines know no Nyquist frequency
_CHUNK = 4096  # samples whose columns are held at once; they then stay in the processor's cache
_KEPT_PIECES = 64  # for later ones the sums by node are set up anew, to save memory
# In a longer record the cosines run straight between nodes, which misses 2e-6 of their power.
_NODES = np.linspace(0, 1, 2049)
_LEAST_EIGENVALUE = 1e-9  # of the largest; below it a mix of cosines lies wholly in the gaps


class _Piece(NamedTuple):
    """What whitens a stretch of samples, and what then sums them by node, or by cosine."""

    part: slice
    whiten: sparse.csr_array
    gather: Floats | sparse.csc_array | None


@dataclass(frozen=True, eq=False)
class Basis:
    """Orthonormal coordinates for the slow part of weighted samples; their noise is white there.

    Attributes
    ----------
    n : the number of samples that would fill the record evenly, or `UNEVEN`.
    weights : sum to 1; a sum of squares is a mean square, in the signal's units.
    cosines : a column a cosine; the identity for even samples of equal weight.
    modulated : the same, for cosines that swell and fade with the noise.
    from_knots : takes a curve's values at the knots to its coordinates.
    """

    n: int
    clock: Floats
    weights: Floats
    cosines: Floats
    modulated: Floats
    from_knots: Floats
    _pieces: list[_Piece]
    _from_sums: Floats

    @property
    def knots(self) -> Floats:
        return knots_for(self.n)

    @property
    def polynomial(self) -> Floats:
        return self.from_knots @ np.vander(self.knots - 0.5, POLYNOMIAL)

    def split(self, columns: Callable[[slice], Floats]) -> tuple[Floats, Floats]:
        """The coordinates of some columns, and the Gram matrix of what those leave out.

        The columns are asked for a stretch of samples at a time, which bounds the memory.
        """
        sums: Floats | float = 0.0
        gram: Floats | float = 0.0
        for part, whiten, gather in self._pieces:
            values = whiten @ columns(part)
            if gather is None:
                gather = (whiten @ _hats(self.clock[part], _NODES)).T
            sums, gram = sums + gather @ values, gram + values.T @ values
        slow = self._from_sums @ sums
        return slow, gram - slow.T @ slow

    def at_knots(self, values: Floats) -> Floats:
        """The mean of the samples' values at each knot; their overall mean where it has none."""
        cell = np.searchsorted((self.knots[1:] + self.knots[:-1]) / 2, self.clock)
        sums, counts = (np.bincount(cell, w, self.knots.size) for w in (values, None))
        return np.where(counts > 0, sums / np.maximum(counts, 1), values.mean())

    def between_knots(self, values: Floats) -> Floats:
        return _hats(self.clock, self.knots) @ values

    def sum_of_cosines(self, weights: Floats) -> Floats:
        return chebval(np.cos(np.pi * self.clock), np.append(weights[0], np.sqrt(2) * weights[1:]))

    def project(self, y: Floats) -> Floats:
        return self.split(lambda part: y[part, None])[0][:, 0]


@lru_cache(maxsize=8)
def knots_for(n: int) -> Floats:
    """Where curves are evaluated: at the samples of a short, even record."""
    return even_clock(n) if n <= _KNOTS else np.linspace(0, 1, _KNOTS + 1)


def cosines_at(clock: Floats, count: int) -> Floats:
    """A column a cosine, with a mean square of 1 over the record."""
    values: Floats = chebvander(np.cos(np.pi * clock), count - 1) * np.sqrt(2)
    values[:, 0] = 1
    return values


def _stretches(whiten: sparse.csr_array) -> list[tuple[slice, sparse.csr_array]]:
    """Stretches of rows of a banded matrix, each with the samples that it needs."""
    size = whiten.shape[0]
    if size <= _CHUNK:
        return [(slice(None), whiten)]
    blocks = (whiten[start : start + _CHUNK] for start in range(0, size, _CHUNK))
    parts = ((slice(block.indices.min(), block.indices.max() + 1), block) for block in blocks)
    return [(part, block[:, part]) for part, block in parts]


def _hats(clock: Floats, knots: Floats) -> sparse.csr_array:
    """The matrix that joins values at the knots by straight lines."""
    left = np.clip(np.searchsorted(knots, clock) - 1, 0, knots.size - 2)
    share = (clock - knots[left]) / (knots[left + 1] - knots[left])
    values = np.column_stack([1 - share, share])
    columns = np.column_stack([left, left + 1]).astype(np.int32)
    rows = np.arange(0, 2 * clock.size + 1, 2, dtype=np.int32)
    return sparse.csr_array((values.ravel(), columns.ravel(), rows), shape=(clock.size, knots.size))


def make_basis(
    n: int, clock: Floats, weights: Floats, whiten: sparse.csr_array | None = None
) -> Basis:
    """`whiten` is for noise that is correlated faster than the cosines can follow."""
    count, knots, weights = min(COSINES, n), knots_for(n), weights / weights.sum()
    if whiten is None:
        whiten = sparse.diags_array(np.sqrt(weights), format="csr")
    whiten = whiten / np.linalg.norm(whiten @ np.ones(clock.size))
    at_nodes = cosines_at(_NODES, count) if clock.size > _CHUNK else None
    gram, mixed = np.zeros((2, count, count))
    tents = np.zeros((knots.size, count))
    pieces: list[_Piece] = []
    for part, block in _stretches(whiten):
        hats = None if at_nodes is None else _hats(clock[part], _NODES)
        plain = cosines_at(clock, count) if hats is None else hats @ at_nodes
        whitened = block @ plain
        gram += whitened.T @ whitened
        back = block.T @ whitened
        mixed += back.T @ (plain / np.sqrt(weights[part, None] * clock.size))
        tents += _hats(clock[part], knots).T @ back
        gather = (whitened if hats is None else block @ hats).T
        pieces.append(_Piece(part, block, gather if len(pieces) < _KEPT_PIECES else None))
    values, vectors = np.linalg.eigh(gram)
    seen = values > _LEAST_EIGENVALUE * values[-1]
    root = (vectors[:, seen] / np.sqrt(values[seen])).T
    slow = root @ gram, root @ mixed, root @ tents.T
    return Basis(n, clock, weights, *slow, pieces, root if at_nodes is None else root @ at_nodes.T)


@lru_cache(maxsize=2)
def even_basis(n: int) -> Basis:
    return make_basis(n, even_clock(n), np.ones(n))
