"""The published procedure: the rule for m, the white null, P(g, d) and the p-value proxy."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints, Mask
from skhff._kernels import kernel
from skhff.paper.features import (
    amplitude_spectrum,
    highest_rise,
    noisy_power,
    peak_features,
    smooth,
    window_means,
)
from skhff.signal.gaps import fill_gaps
from skhff.significance.runner import BLOCK


def choose_m(y: Floats, sequence: Sequence[int] | None = None) -> int:
    """The paper's m-hat, among a rising sequence; by default 1 to floor(sqrt(n))."""
    amplitude = amplitude_spectrum(y)
    sequence = sequence or range(1, min(math.isqrt(y.size), y.size // 4) + 1)
    G = [peak_features(smooth(amplitude, m)).G for m in sequence]
    return sequence[m_at_largest_jump(G) - 1] if len(G) > 1 else sequence[0]


def m_at_largest_jump(G: Sequence[int]) -> int:
    """Given G at m = 1, 2, ...: of the two m around its first largest jump, that with larger G."""
    jumps = np.diff(G)
    i = int(np.argmax(np.abs(jumps)))
    return i + 2 if jumps[i] > 0 else i + 1


class WhiteNull:
    """Trend plus white noise, with m held fixed. A simulation's columns are D and G."""

    cost, block = 1.0, BLOCK

    def __init__(self, trend: Floats, sigma: float, m: int, gaps: Mask, observed: float) -> None:
        self.n, self.m, self.gaps, self.observed = trend.size, m, gaps, observed
        self._scale = max(float(np.ptp(trend)), sigma) or 1.0
        self._sigma = sigma / self._scale
        self._trend = (trend - trend[0]) / self._scale
        self._spectrum = fft.rfft(self._trend, norm="ortho")

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        rng = np.random.default_rng(seed)
        size = self._spectrum.size
        if self.gaps.any():
            series = self._trend + self._sigma * rng.standard_normal((count, self.n))
            fill_gaps(series, self.gaps)
            trend, colour = np.zeros(size, complex), np.ones(size)
            noise = fft.rfft(series, norm="ortho").astype(np.complex64)
        else:  # white noise stays white under the DFT, so it is drawn there
            trend, colour = self._spectrum, np.full(size, self._sigma)
            noise = draw_white_spectra(rng, count, self.n)
        table = _features(trend, colour, noise, self.m)
        table[:, 0] *= 2 * self._scale / math.sqrt(self.n)
        return table


@kernel
def draw_white_spectra(rng: np.random.Generator, count: int, n: int) -> Array:
    """Orthonormal DFTs of unit white noise; bin 0 and the Nyquist bin are real."""
    spectra = np.empty((count, n // 2 + 1), np.complex64)
    half = math.sqrt(0.5)
    for row in range(count):
        spectra[row, 0] = rng.standard_normal()
        for k in range(1, (n + 1) // 2):
            spectra[row, k] = complex(half * rng.standard_normal(), half * rng.standard_normal())
        if n % 2 == 0:
            spectra[row, n // 2] = rng.standard_normal()
    return spectra


@kernel
def _features(trend: Array, colour: Floats, noise: Array, m: int) -> Floats:
    table = np.empty((noise.shape[0], 2))
    for row in range(noise.shape[0]):
        values = window_means(noisy_power(trend, colour, noise[row], trend.size), m)
        a, b, trough = highest_rise(values, True)
        table[row, 0] = math.sqrt(values[b]) - math.sqrt(values[trough])
        table[row, 1] = b - a
    return table


def cloud_levels(G: Array, D: Floats) -> Floats:
    """The paper's P at every point of the cloud, in O(N log N): the share to its north-east."""
    ranks = np.unique(-D, return_inverse=True)[1].astype(np.int64)
    order = np.argsort(-G, kind="stable")
    counts = np.empty(G.size)
    counts[order] = _count_north_east(G[order].astype(np.float64), ranks[order])
    return counts / G.size


@kernel
def _count_north_east(G: Floats, ranks: Ints) -> Ints:
    """Sweep G downwards, keeping the ranks of D seen so far in a Fenwick tree."""
    tree, counts = np.zeros(G.size + 1, np.int64), np.zeros(G.size, np.int64)
    entered = 0
    for point in range(G.size):
        while entered < G.size and G[entered] >= G[point]:
            node = ranks[entered] + 1
            while node <= G.size:
                tree[node] += 1
                node += node & -node
            entered += 1
        node = ranks[point] + 1
        while node > 0:
            counts[point] += tree[node]
            node -= node & -node
    return counts


def pvalue_proxy(g: float, d: float, G: Array, D: Floats) -> float:
    """The lowest P among the null points that (g, d) dominates; 1 if it dominates none."""
    return float(cloud_levels(G, D)[(g >= G) & (d >= D)].min(initial=1.0))


def rejection_corners(G: Array, D: Floats, alpha: float) -> tuple[Array, Floats]:
    """The staircase, by rising G, of points that must be dominated for a proxy <= `alpha`."""
    chosen = np.flatnonzero(cloud_levels(G, D) <= alpha)
    chosen = chosen[np.lexsort((D[chosen], G[chosen]))]
    lowest_before = np.minimum.accumulate(np.append(np.inf, D[chosen]))[:-1]
    corners = chosen[D[chosen] < lowest_before]
    return G[corners], D[corners]
