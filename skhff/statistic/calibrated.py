"""The null distribution of the default test's evidence, over the slow and the fast range.

A signal is made white before it is weighed, so its evidence hardly depends on its own trend and
noise. One set of white replicates therefore serves every signal with the same `Scope`.
"""

import math
from dataclasses import dataclass

import numpy as np

from skhff._base import Array, Floats, Ints, kernel
from skhff.statistic.rhythm.basis import COSINES
from skhff.statistic.rhythm.evidence import slow_span, white_scan
from skhff.statistic.spectral.rise import scan_white
from skhff.statistic.spectral.windows import Windows, make_windows

# The columns of a replicate: its peak's evidence, bin and smoothing, and the power of that peak
# and of the lowest window before it, in units of the noise's.
EVIDENCE, BIN, SMOOTHING, TOP, LOW = range(5)


@dataclass(frozen=True)
class Scope:
    """What is searched: `low` to `high` cycles in n samples, at each smoothing of `ladder`.

    `dof` is that of the noise's level if the user declared it white, and 0 otherwise.
    """

    n: int
    low: float
    high: float
    ladder: tuple[int, ...]
    dof: float

    @property
    def slow(self) -> tuple[float, float] | None:
        return slow_span(self.n, self.low, self.high)

    @property
    def windows(self) -> Windows | None:
        """None where the slow range covers everything."""
        if self.slow and self.slow[1] >= self.high:
            return None
        low, high = math.ceil(self.low - 1e-9), math.floor(self.high + 1e-9)
        windows = make_windows(self.n, self.ladder, low, high)
        return windows if len(windows.table) else None


@dataclass(frozen=True)
class WhiteReplicates:
    """The experiment for one scope, with the columns above.

    For a search of several, the columns are the largest evidence and then that of each.
    """

    scopes: tuple[Scope, ...]
    observed: float
    search: bool = False

    @property
    def n(self) -> int:
        return self.scopes[0].n

    @property
    def cost(self) -> float:
        return len(self.scopes) * (0.5 + 1000 / self.n)

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        slow, fast, level = map(np.random.default_rng, seed.spawn(3))
        normals = slow.standard_normal((count, COSINES), dtype=np.float32)
        powers = fast.standard_exponential((count, self.n // 2 + 1))
        shares = level.random((count, 1))
        found = {s: _best_peaks(s, normals, powers, shares) for s in dict.fromkeys(self.scopes)}
        if self.search:
            each = np.column_stack([found[scope][:, EVIDENCE] for scope in self.scopes])
            return np.column_stack([each.max(axis=1), each])
        table = found[self.scopes[0]]
        _describe_peaks(powers, table)
        return table


def _best_peaks(scope: Scope, normals: Array, powers: Floats, shares: Floats) -> Floats:
    table = np.zeros((len(powers), 5))
    table[:, EVIDENCE] = -np.inf
    if windows := scope.windows:
        if 0 < scope.dof < np.inf:  # the level was estimated: so is each replicate's
            from scipy.special import chdtri

            powers = powers * (scope.dof / chdtri(scope.dof, shares))
        table[:, :TOP] = scan_white(powers, windows, scope.dof > 0)
    if scope.slow:
        evidence, cycles, power = white_scan(scope.n, *scope.slow)(normals)
        slow = np.column_stack([evidence, cycles.round().clip(max=scope.n // 2), 0 * cycles, power])
        wins = evidence > table[:, EVIDENCE]
        table[wins, :LOW] = slow[wins]
    return table


@kernel
def _describe_peaks(powers: Floats, table: Floats) -> None:
    """Fill in the power of each peak, where it is not known, and of the trough before it."""
    for row in range(powers.shape[0]):
        centre, m = int(table[row, BIN]), int(table[row, SMOOTHING])
        total = 0.0
        for k in range(1, 2 * m + 2):
            total += powers[row, k]
        low = total
        for k in range(m + 2, centre + 1):
            total += powers[row, k + m] - powers[row, k - m - 1]
            low = min(low, total)
        table[row, LOW] = max(low, 0.0) / (2 * m + 1)
        if table[row, TOP] == 0:
            table[row, TOP] = total / (2 * m + 1)


@dataclass(frozen=True, eq=False)
class Cloud:
    """The replicates' peaks, and the amplitude of one signal's trend and of its noise by bin."""

    peaks: Floats
    trend: Floats
    noise: Floats

    def features(self) -> tuple[Ints, Floats]:
        """G and D of each peak, when it is drawn on that trend and noise."""
        bins = self.peaks[:, BIN].astype(np.int64)
        top, low = (
            np.hypot(self.trend[bins], self.noise[bins] * np.sqrt(self.peaks[:, column]))
            for column in (TOP, LOW)
        )
        falling = np.minimum.accumulate(np.hypot(self.trend, self.noise)[1:])
        crossing = np.minimum(1 + np.searchsorted(-falling, -top), bins)
        return (bins - crossing).astype(np.int32), np.maximum(top - low, 0)
