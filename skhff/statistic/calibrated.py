"""The null distribution of the default test's evidence.

A signal is made white before it is weighed, so its evidence hardly depends on its own trend and
noise. One set of replicates therefore serves every signal with the same scope. Scopes are values:
those that compare equal share their replicates.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from skhff._base import Array, Floats, Ints
from skhff.null.runner import LARGE_BLOCK
from skhff.statistic.lines import periodogram as lines
from skhff.statistic.rhythm.basis import COSINES, UNEVEN, make_basis
from skhff.statistic.rhythm.evidence import Scan, even_scan, slow_span, white_scan
from skhff.statistic.rhythm.known import known_scan
from skhff.statistic.spectral.rise import scan_white
from skhff.statistic.spectral.windows import Windows, make_windows

# The columns of a replicate: its peak's evidence, bin and smoothing, and the power of that peak
# and of the lowest window before it, in units of the noise's.
EVIDENCE, BIN, SMOOTHING, TOP, LOW = range(5)


class Scope(Protocol):
    """What is searched. `n` is the count of numbers that one replicate holds."""

    @property
    def n(self) -> int: ...

    def __hash__(self) -> int: ...

    def replicates(self, seed: np.random.SeedSequence, count: int) -> Floats:
        """A row each, with the columns above."""


def _streams(seed: np.random.SeedSequence) -> list[np.random.Generator]:
    """The same three for one seed, however often they are asked for."""
    keys = ((*seed.spawn_key, stream) for stream in range(3))
    return [np.random.default_rng(np.random.SeedSequence(seed.entropy, spawn_key=k)) for k in keys]


def _lines(evidence: Array, cycles: Array, power: Array, rng: np.random.Generator) -> Floats:
    """Replicates of narrow peaks. The lowest of k powers is exponential, with a mean of 1 / k."""
    low = np.minimum(rng.standard_exponential(len(power)) / cycles, power)
    return np.column_stack([evidence, np.floor(cycles + 0.49), 0 * power, power, low])


def _better(one: Floats | None, other: Floats) -> Floats:
    return other if one is None else np.where((one[:, :1] >= other[:, :1]), one, other)


@dataclass(frozen=True)
class EvenScope:
    """`low` to `high` cycles in n even samples, at each smoothing of `ladder`.

    `dof` is that of the noise's level if the user declared it white, and 0 otherwise.
    """

    n: int
    low: float
    high: float
    ladder: tuple[int, ...]
    dof: float

    @property
    def slow(self) -> tuple[float, float] | None:
        return slow_span(self.low, self.high)

    @property
    def windows(self) -> Windows | None:
        """None where the slow range covers everything."""
        if self.slow and self.slow[1] >= self.high:
            return None
        low, high = math.ceil(self.low - 1e-9), math.floor(self.high + 1e-9)
        if low > high:  # the range lies between two bins
            low = high = min(round(self.low), self.n // 2)
        windows = make_windows(self.n, self.ladder, low, high)
        return windows if len(windows.table) else None

    def replicates(self, seed: np.random.SeedSequence, count: int) -> Floats:
        (slow, fast, other), table = _streams(seed), None
        if windows := self.windows:
            powers = fast.standard_exponential((count, self.n // 2 + 1))
            if 0 < self.dof < np.inf:  # the level was estimated: so is each replicate's
                powers *= self.dof / other.chisquare(self.dof, (count, 1))
            table = scan_white(powers, windows, self.dof > 0)
        if self.slow:
            normals = slow.standard_normal((count, COSINES), dtype=np.float32)
            table = _better(table, _lines(*even_scan(self.n, *self.slow)(normals), other))
        assert table is not None
        return table


@dataclass(frozen=True)
class UnevenScope:
    """`low` to `high` cycles, at a clock and with weights that are given as bytes."""

    clock: bytes
    weights: bytes
    low: float
    high: float

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def fast(self) -> tuple[float, float] | None:
        slow = slow_span(self.low, self.high)
        if slow and slow[1] >= self.high:
            return None
        return max(self.low, lines.FIRST_CYCLES), self.high

    @property
    def n(self) -> int:
        return len(self.clock) // 8 + int((self.high - self.low) / lines.STEP)

    @cached_property
    def _scans(self) -> tuple[Scan | None, lines.Periodogram | None]:
        clock, weights = np.frombuffer(self.clock), np.frombuffer(self.weights)
        span, whiten = (
            slow_span(self.low, self.high),
            sparse.diags_array(weights**0.5, format="csr"),
        )
        basis = make_basis(UNEVEN, clock, weights)
        return (
            white_scan(basis, *span) if span else None,
            lines.make_periodogram(clock, whiten, *self.fast) if self.fast else None,
        )

    def replicates(self, seed: np.random.SeedSequence, count: int) -> Floats:
        (slow, fast, other), table = _streams(seed), None
        scan, periodogram = self._scans
        if periodogram:
            normals = fast.standard_normal((count, periodogram.clock.size))
            table = _lines(*lines.scan_white(periodogram, normals), other)
        if scan:
            found = scan(slow.standard_normal((count, COSINES), dtype=np.float32))
            table = _better(table, _lines(found[0], found[1], found[2], other))
        assert table is not None
        return table


@dataclass(frozen=True)
class KnownScope:
    """One frequency, in a short record."""

    clock: tuple[float, ...]
    cycles: float

    @property
    def n(self) -> int:
        return len(self.clock)

    def replicates(self, seed: np.random.SeedSequence, count: int) -> Floats:
        slow, _, other = _streams(seed)
        evidence, power = known_scan(self.clock, self.cycles)(slow.standard_normal((count, self.n)))
        return _lines(evidence, np.full(count, self.cycles), power, other)


@dataclass(frozen=True)
class Replicates:
    """The experiment for one scope.

    For a `search` of several, the columns are the largest evidence and then that of each. All
    draw the same random numbers.
    """

    scopes: tuple[Scope, ...]
    observed: float
    search: bool = False
    block = LARGE_BLOCK

    @property
    def n(self) -> int:
        return max(scope.n for scope in self.scopes)

    @property
    def cost(self) -> float:
        return len(set(self.scopes)) * (0.5 + 2000 / self.n)

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        found = {scope: scope.replicates(seed, count) for scope in dict.fromkeys(self.scopes)}
        if not self.search:
            return found[self.scopes[0]]
        each = np.column_stack([found[scope][:, EVIDENCE] for scope in self.scopes])
        return np.column_stack([each.max(axis=1), each])


@dataclass(frozen=True, eq=False)
class Cloud:
    """The replicates' peaks, and the amplitude of one signal's trend and of its noise by bin."""

    peaks: Floats
    trend: Floats
    noise: Floats

    def features(self) -> tuple[Ints, Floats]:
        """G and D of each peak, when it is drawn on that trend and noise."""
        bins = self.peaks[:, BIN].astype(np.int64).clip(1, self.trend.size - 1)
        top, low = (
            np.hypot(self.trend[bins], self.noise[bins] * np.sqrt(self.peaks[:, column]))
            for column in (TOP, LOW)
        )
        falling = np.minimum.accumulate(np.hypot(self.trend, self.noise)[1:])
        crossing = np.minimum(1 + np.searchsorted(-falling, -top), bins)
        return (bins - crossing).astype(np.int32), np.maximum(top - low, 0)
