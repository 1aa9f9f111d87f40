"""Spectra of random slow movement: the variance of each cosine over that of the white noise.

A background is a drift, or noise that an instrument smoothed. A resonance is a noise-driven
oscillation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import product

import numpy as np

from skhff._base import Floats
from skhff.statistic.rhythm.basis import COSINES

_TALLEST = 1e9  # double precision can whiten no more
_STENCIL = np.array(list(product((0, -1, 1), repeat=3)))
_REFINEMENTS = (0.5, 0.25)  # steps from the best point of a grid, in units of its spacing

Cost = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Family:
    """Spectra with three positive parameters, and a grid of them that is even in their logs."""

    formula: Callable[..., Floats]
    grid: Floats
    spacing: Floats
    spectra: Floats

    def best(self, cost: Cost) -> tuple[Floats, Floats]:
        """The spectrum that costs least, and its parameters."""
        point = self.grid[np.argmin(cost(self.spectra))]
        for step in _REFINEMENTS:
            points = (point + step * self.spacing * _STENCIL).clip(self.grid[0], self.grid[-1])
            spectra = self.formula(*np.exp(points).T[..., None])
            index = np.argmin(cost(spectra))
            point = points[index]
        return spectra[index], np.exp(point)


def _family(formula: Callable[..., Floats], *ranges: tuple[float, float, int]) -> Family:
    axes = [np.linspace(np.log(low), np.log(high), count) for low, high, count in ranges]
    grid = np.array(list(product(*axes)))
    spacing = np.array([np.ptp(axis) / max(axis.size - 1, 1) for axis in axes])
    return Family(formula, grid, spacing, formula(*np.exp(grid).T[..., None]))


def _indices(n: int) -> Floats:
    return np.maximum(np.arange(min(COSINES, n)), 0.5)


def _bent(n: int) -> Floats:
    """The index of each cosine, bent as sampling bends a spectrum near its top."""
    return 2 * n / np.pi * np.sin(np.pi * _indices(n) / (2 * n))


def _drift(k: Floats, height: Floats, knee: Floats, exponent: Floats) -> Floats:
    return height * np.exp(-exponent / 2 * np.log1p((k / knee) ** 2))


def _low_pass(k: Floats, height: Floats, knee: Floats, exponent: Floats) -> Floats:
    return height / (1 + np.exp(exponent * np.log(k / knee)))


def _high_pass(k: Floats, height: Floats, cut: Floats, exponent: Floats) -> Floats:
    return height * np.exp((1 - exponent) * np.log(k / cut)) / (1 + (cut / k) ** 8)


def _moving_mean(k: Floats, bent: Floats, height: Floats, notch: Floats, passes: Floats) -> Floats:
    return height * ((np.sinc(k / notch) * k / bent) ** 2) ** passes


def _resonance(k: Floats, height: Floats, cycles: Floats, quality: Floats) -> Floats:
    x = k / (2 * cycles)
    return height / ((quality * (1 - x**2)) ** 2 + x**2)


@lru_cache(maxsize=8)
def drifts(n: int) -> Family:
    """``height / (1 + (k / knee)**2) ** (exponent / 2)``: 1/f noise, a random walk, or smoother."""
    return _family(partial(_drift, _bent(n)), (1, _TALLEST, 10), (1.5, 96, 7), (1, 6, 4))


@lru_cache(maxsize=8)
def low_passes(n: int) -> Family:
    """``height / (1 + (k / knee)**exponent)``: noise through a filter with a sharp cut-off."""
    return _family(partial(_low_pass, _bent(n)), (10, _TALLEST, 5), (6, 64, 12), (4, 16, 3))


@lru_cache(maxsize=8)
def high_passes(n: int) -> Family:
    """A power law with its slow end cut away, as the removal of a trend leaves it."""
    return _family(partial(_high_pass, _bent(n)), (10, 1e7, 4), (3, 64, 14), (1, 5, 4))


@lru_cache(maxsize=8)
def moving_means(n: int) -> Family:
    """Noise that was averaged: it has lobes, between notches at multiples of the first."""
    formula = partial(_moving_mean, _indices(n), _bent(n))
    return _family(formula, (1e2, 1e4, 2), (8, 68, 40), (1, 2, 2))


@lru_cache(maxsize=8)
def resonances(n: int, low: float, high: float) -> Family:
    """``height / (Q**2 * (1 - x**2)**2 + x**2)``, with x in units of `low` to `high` cycles."""
    count = 2 + int(np.log(high / low) / np.log(1.15))  # within the width of a peak
    return _family(partial(_resonance, _indices(n)), (8, 1e7, 7), (low, high, count), (4, 12, 2))


@lru_cache(maxsize=8)
def walks(n: int) -> Floats:
    """A few plain backgrounds to start a search from: none, two random walks, a smooth one."""
    k = _bent(n)
    return np.array([0 * k, 3e2 / k**2, 1e4 / k**2, 1e6 / k**4])
