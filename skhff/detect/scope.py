"""What the default test searches, and the null distribution of the evidence there.

The evidence hardly depends on a signal's own trend and noise, so one set of simulations serves
every signal with the same scope. A simulation's fast evidence is that of white noise, at the
record's own times. The slow range needs no draws: the simulations take, in a random order, evenly
spaced quantiles from the table of the worst families.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from skhff._base import Array, Floats
from skhff.detect.fast import periodogram
from skhff.detect.fast.rise import scan_white
from skhff.detect.fast.windows import FIRST_BIN, Windows, make_windows
from skhff.detect.slow.bayes_factor import slow_span
from skhff.detect.slow.table import null_evidence
from skhff.significance.cloud import EVIDENCE
from skhff.significance.runner import LARGE_BLOCK, block_size

_CHANCES = np.array([0.1, 0.01])  # of evidence that is clear, and beyond doubt
_FAST_BARS = -0.5, 2.0  # the same in a range that is all fast


class Bars(NamedTuple):
    """Evidence for which the trend makes room, and evidence that leaves no doubt."""

    clear: float
    certain: float


@lru_cache(maxsize=64)
def bars(n: int, low: float, high: float) -> Bars:
    slow = slow_span(n, low, high)
    return Bars(*(null_evidence(n, *slow, _CHANCES) if slow else _FAST_BARS))


@dataclass(frozen=True)
class Scope:
    """A `span` of cycles in n samples. Scopes that compare equal share their simulations.

    Even samples are searched at each smoothing of `ladder`. `dof` is that of the noise's level if
    the user declared it white, and 0 otherwise. Uneven ones have a `clock` and `weights`, as bytes.
    """

    n: int
    span: tuple[float, float]
    ladder: tuple[int, ...]
    dof: float = 0.0
    clock: bytes = b""
    weights: bytes = b""

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def windows(self) -> Windows | None:
        """The fast range of even samples, if they have one."""
        if self.clock or self.span[1] <= FIRST_BIN:
            return None
        low, high = math.ceil(self.span[0] - 1e-9), math.floor(self.span[1] + 1e-9)
        if low > high:  # the range lies between two bins
            low = high = min(round(self.span[0]), self.n // 2)
        windows = make_windows(self.n, self.ladder, low, high)
        return windows if len(windows.table) else None

    @property
    def lines(self) -> tuple[float, float] | None:
        """The fast range of uneven samples, if they have one."""
        (low, high), first = self.span, min(FIRST_BIN, self.n / 2)
        return (max(low, first), high) if self.clock and high > first else None

    @property
    def size(self) -> int:
        """The count of numbers that one simulation holds."""
        low, high = self.lines or (0, 0)
        return self.n + int((high - low) / periodogram.STEP)

    @cached_property
    def _periodogram(self) -> periodogram.Periodogram:
        assert self.lines
        whiten = sparse.diags_array(np.frombuffer(self.weights) ** 0.5, format="csr")
        return periodogram.make_periodogram(np.frombuffer(self.clock), whiten, *self.lines)

    def replicates(self, seed: np.random.SeedSequence, places: range, total: int) -> Floats:
        """For these `places` among `total` simulations, rows with the columns of a cloud."""
        tables, rng, count = [], _stream(seed, 0), len(places)
        if windows := self.windows:
            powers = rng.standard_exponential((count, self.n // 2 + 1))
            if 0 < self.dof < np.inf:  # the level was estimated: so is each simulation's
                powers *= self.dof / rng.chisquare(self.dof, (count, 1))
            tables.append(scan_white(powers, windows, self.dof > 0))
        elif self.lines:
            normals = rng.standard_normal((count, self.n))
            tables.append(_narrow(*periodogram.scan_white(self._periodogram, normals), rng))
        if slow := slow_span(self.n, *self.span):
            chances = _even_chances(seed.entropy, *slow, total)[places.start : places.stop]
            peaks = _tallest(_stream(seed, 1), count, *slow)
            tables.append(np.column_stack([null_evidence(self.n, *slow, chances), peaks]))
        return np.where(tables[0][:, :1] >= tables[-1][:, :1], tables[0], tables[-1])


@lru_cache(maxsize=16)
def _even_chances(seed: Any, low: float, high: float, total: int) -> Floats:
    """Each range has an order of its own, so a search pays for each as a new look."""
    rng = np.random.default_rng([seed, total, round(1000 * low), round(1000 * high)])
    return (rng.permutation(total) + 1) / (total + 1)


def _tallest(rng: np.random.Generator, count: int, low: float, high: float) -> Floats:
    """The highest bin of white noise in a range: its place, m, power, and the lowest before it."""
    first, last = max(round(low), 1), max(round(high), 1)
    powers = rng.standard_exponential((count, last))
    place = np.arange(count), first - 1 + powers[:, first - 1 :].argmax(axis=1)
    lowest = np.minimum.accumulate(powers, axis=1)
    return np.column_stack([place[1] + 1, np.zeros(count), powers[place], lowest[place]])


def _stream(seed: np.random.SeedSequence, *key: int) -> np.random.Generator:
    """The same for one seed and key, however often it is asked for."""
    own = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, *key))
    return np.random.default_rng(own)


def _narrow(evidence: Array, cycles: Array, power: Array, rng: np.random.Generator) -> Floats:
    """Simulations of narrow peaks. The lowest of k powers is exponential, with a mean of 1 / k."""
    low = np.minimum(rng.standard_exponential(len(power)) / cycles, power)
    return np.column_stack([evidence, np.floor(cycles + 0.49), 0 * power, power, low])


@dataclass(frozen=True)
class Replicates:
    """The experiment for one scope.

    For a `search` of several, the columns are the largest evidence and then that of each. All
    draw the same random numbers.
    """

    scopes: tuple[Scope, ...]
    observed: float
    total: int
    search: bool = False
    block = LARGE_BLOCK

    @property
    def n(self) -> int:
        return max(scope.size for scope in self.scopes)

    @property
    def cost(self) -> float:
        return len(set(self.scopes)) * (0.5 + 200 / self.n)

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        places = range(first := seed.spawn_key[0] * block_size(self), first + count)
        found = {scope: scope.replicates(seed, places, self.total) for scope in {*self.scopes}}
        if not self.search:
            return found[self.scopes[0]]
        each = np.column_stack([found[scope][:, EVIDENCE] for scope in self.scopes])
        return np.column_stack([each.max(axis=1), each])
