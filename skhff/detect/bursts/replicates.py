"""Simulations of a null model.

They are white, because a flat spectrum is the never-rising one in which power most often exceeds
that of lower frequencies. They are the signal's own innovations with random signs, which keeps
every spike, jump and noisy stretch in its place.
"""

from dataclasses import dataclass

import numpy as np

from skhff._base import Array, Floats
from skhff.detect.null_model import NullModel
from skhff.signal.gaps import fill_gaps


@dataclass(frozen=True, eq=False)
class Draws:
    """A block of white simulations, one a row, of unit variance.

    `least` is, for each, the evidence that one lone look at Gaussian noise would give. No
    simulation counts for less: where one spike is all the noise, every simulation has a flat
    spectrum, and the faintest ripple in the signal would beat them all.
    """

    series: Array
    least: Floats


def draw(model: NullModel, rng: np.random.Generator, count: int) -> Draws:
    least = rng.standard_exponential(count)
    if model.declared is None:
        bits = rng.bit_generator.random_raw((count, (model.n + 31) // 32)).astype("<u4")
        return Draws(_flip_signs(model.envelope.innovations, bits), least)
    series = rng.standard_normal((count, model.n), dtype=np.float32)
    fill_gaps(series, model.gaps)
    if np.isfinite(model.declared.dof):  # the level was estimated: so is each simulation's
        series /= np.sqrt(rng.chisquare(model.declared.dof, (count, 1)) / model.declared.dof)
    return Draws(series, least)


def _flip_signs(values: Array, words: Array) -> Array:
    """The values, with the sign changed wherever a row of 32-bit words has a 0."""
    bits = np.unpackbits(~words.view(np.uint8), axis=1, count=values.size, bitorder="little")
    return (np.left_shift(bits, 31, dtype=np.uint32) ^ values.view(np.uint32)).view(np.float32)
