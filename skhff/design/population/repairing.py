"""Are the true pairs more locked than the same signals in other pairs?

Signals of equal period look locked whether or not they belong together, so no single pair can tell.
"""

import math
from collections.abc import Iterator
from itertools import permutations, product

import numpy as np

from skhff._base import Array, Floats, Ints
from skhff.results.measures import ALPHA

FEWEST_PAIRS = 4  # three can be paired in six ways only
_LARGEST = 40  # pairs that are shuffled together; the work then grows in step with their number


def obstacle(blocks: Ints) -> str:
    """Why no p-value can be given; empty if one can."""
    if blocks.size < FEWEST_PAIRS:
        return (
            f"There is no p-value, since it takes {FEWEST_PAIRS} pairs or more: any two signals of "
            "one period look locked, and only other pairings can show that these are more so."
        )
    if (ways := _ways(np.bincount(blocks).tolist())) < 1 / ALPHA:
        return (
            f"There is no p-value, since the blocks allow only {ways} pairing(s), and it takes "
            f"{1 / ALPHA:.0f}. Give more pairs a block."
        )
    return ""


def _ways(sizes: list[int]) -> int:
    return math.prod(math.factorial(min(size, _LARGEST)) for size in sizes)


def repairing_pvalue(x: Array, y: Array, blocks: Ints, count: int, seed: int) -> float:
    """Of pairs by times of phases, as complex numbers whose size is their weight.

    A pair may be tied by wandering together, or by keeping the lag that all pairs have. The
    statistic is the larger standard score of the two, among all pairings or `count` random ones.
    """
    members = [np.flatnonzero(blocks == block) for block in np.unique(blocks)]
    sets = [some for own in members for some in np.array_split(own, math.ceil(own.size / _LARGEST))]
    tight, mean = np.zeros(1), np.zeros(1, complex)
    for some, order in zip(sets, _pairings([s.size for s in sets], count, seed), strict=True):
        first, second = x[some].astype(complex), y[some].astype(complex)
        locking = first @ second.conj().T / (np.abs(first) @ np.abs(second).T + 1e-300)
        chosen = locking[np.arange(some.size), order]
        tight = tight - np.log(1 + 1e-6 - np.abs(chosen)).sum(axis=1)
        mean = mean + chosen.sum(axis=1)
    scores = np.maximum(_standard(tight), _standard(np.abs(mean)))
    return float(np.mean(scores >= scores[0] - 1e-9))


def _pairings(sizes: list[int], count: int, seed: int) -> Iterator[Ints]:
    """For each set, a row of partners for each pairing. The first is the true one."""
    if _ways(sizes) <= count + 1:
        every = product(*(permutations(range(size)) for size in sizes))
        return map(np.array, zip(*every, strict=True))
    rng, same = np.random.default_rng(seed), (np.tile(np.arange(k), (count, 1)) for k in sizes)
    return (np.vstack([rows[:1], rng.permuted(rows, axis=1)]) for rows in same)


def _standard(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / (values.std() + 1e-9))
