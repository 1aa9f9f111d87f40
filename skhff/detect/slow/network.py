"""The network's forward pass. It does an integral: the simulator's Bayes factor at each frequency.

Convolutions in time make a few new series from the views. Their spectra and autocorrelations pass
through convolutions in frequency. `examples/training/model.py` has the same steps in PyTorch.
"""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

import numpy as np
from scipy import fft
from scipy.linalg.blas import sgemm

from skhff._base import Array, Floats
from skhff.detect.slow.views import CELLS, NEGATED, REVERSED
from skhff.signal.record import even_clock

STEP = 0.5  # cycles a record
CYCLES = np.arange(2, CELLS / 2 + STEP, STEP)
PRIOR = 1 / CYCLES / (1 / CYCLES).sum()  # even in the log of the frequency
FEWEST_CYCLES = 2.25  # by default; a curve that rises and falls only twice is a trend
TIME_REACHES, FREQUENCY_REACHES = (1, 3, 9, 20), (1, 3, 9)
SHOWN = [3, 5, 8, 9, 10, 11]  # the views whose own spectra are taken too
TAPER = (np.sin(np.pi * even_clock(CELLS)) ** 0.6 / CELLS**0.5).astype(np.float32)
QUIET = 0.01  # added to a power before its log is taken


@cache
def readings() -> Array:
    """Takes a periodogram, at every half cycle from 0, to five powers and two products a frequency.

    The powers are at that frequency, at its double and its half, and in the bands just below and
    above it. The products are the autocovariances at one period and at half of one.
    """
    bins, cycles = np.arange(CELLS + 1)[:, None] * STEP, CYCLES

    def around(centre: Floats, reach: Floats | float) -> Floats:
        tent = np.maximum(1 - np.abs(bins - np.minimum(centre, CELLS / 2)) / reach, 0)
        return np.asarray(tent / tent.sum(axis=0))

    band = 0.25 * cycles + STEP
    powers = [around(cycles * factor, max(factor, 1) * STEP) for factor in (1, 2, 0.5)]
    powers += [around(cycles - band - STEP, band), around(cycles + band + STEP, band)]
    products = [np.cos(turn * bins / cycles) / CELLS for turn in (2 * np.pi, np.pi)]
    return np.hstack(powers + products).astype(np.float32)


@cache
def stored(name: str) -> dict[str, Array]:
    """The arrays of a file that training wrote."""
    with files(__package__).joinpath(f"{name}.npz").open("rb") as file, np.load(file) as arrays:
        return dict(arrays)


def log_factors(grid: Array, facts: Array, weights: Mapping[str, Array] | None = None) -> Floats:
    """The log Bayes factor at each of `CYCLES`, for the views and facts of one curve.

    It is the mean over the curve's sign and its direction in time, which so change nothing.
    """
    grids = np.empty((CELLS, 4, grid.shape[1]), np.float32)
    grids[:, 0], grids[:, 2] = grid, grid[::-1] * REVERSED
    np.multiply(grids[:, ::2], NEGATED, out=grids[:, 1::2])
    return forward(weights or stored("weights"), grids, facts).sum(axis=1, dtype=np.float64) / 4


def forward(weights: Mapping[str, Array], grids: Array, facts: Array) -> Array:
    """The log Bayes factors, by frequency, of one curve's `grids`: cells by flips by views.

    In that order a shift in time is a shift of whole rows, so a convolution copies nothing.
    """

    def dense(name: str, x: Array) -> Array:
        y = x.reshape(-1, x.shape[-1]) @ weights[f"{name}.weight"]
        return np.asarray(y.reshape(*x.shape[:-1], -1) + weights[f"{name}.bias"])

    def convolve(name: str, x: Array, reach: int, offset: Array | float = 0.0) -> Array:
        """Of each place with those `reach` before and after it; beyond the ends are zeros."""
        before, own, after = weights[f"{name}.weight"].reshape(3, x.shape[2], -1)
        y, shift = np.empty((len(x), flips * own.shape[1]), np.float32), reach * flips
        y[:] = (np.zeros((flips, 1), np.float32) + weights[f"{name}.bias"] + offset).ravel()
        rows, sums = x.reshape(-1, x.shape[2]), y.reshape(-1, own.shape[1])
        for taps, given, total in (
            (own, rows, sums),
            (before, rows[:-shift], sums[shift:]),
            (after, rows[shift:], sums[:-shift]),
        ):
            sgemm(1, taps.T, given.T, 1, total.T, overwrite_c=True)
        return relu(sums.reshape(len(x), flips, -1))

    def relu(x: Array) -> Array:
        """NumPy is several times as fast with an array of zeros as with one."""
        return np.maximum(x, np.zeros(x.size, np.float32).reshape(x.shape), out=x)

    flips = grids.shape[1]
    h = convolve("first", grids, 1, dense("facts", facts))
    for index, reach in enumerate(TIME_REACHES):
        h += convolve(f"time.{index}", h, reach)
    pooled = np.hstack([h.sum(axis=0) / CELLS, h.max(axis=0), np.tile(facts, (flips, 1))])
    # A flip does not change the spectra of the views themselves.
    read = _spectra(np.hstack([dense("waves", h).reshape(CELLS, -1), grids[:, 0, SHOWN]]).T)
    own, shown = (part.reshape(CYCLES.size, -1) for part in np.split(read, [-len(SHOWN)], axis=1))
    mix = weights["mix.weight"]
    g = (own.reshape(-1, width := len(mix) - shown.shape[1]) @ mix[:width]).reshape(
        len(own), flips, -1
    )
    g += (shown @ mix[width:] + weights["place"] + weights["mix.bias"])[:, None]
    g += dense("summary", relu(dense("pooled", pooled)))
    g = relu(g)
    for index, reach in enumerate(FREQUENCY_REACHES):
        g += convolve(
            f"frequency.{index}", g, reach, dense("context", g.max(axis=0)) if index else 0.0
        )
    return dense("last", g)[..., 0]


def _spectra(waves: Array) -> Array:
    """From series by cells, to frequencies by series by `readings`."""
    waves = (waves - waves.sum(axis=1, keepdims=True) / CELLS) * TAPER
    spectrum = fft.rfft(waves, 2 * CELLS)
    power = spectrum.real**2 + spectrum.imag**2
    read, split = power @ readings(), 5 * CYCLES.size
    read[:, :split] = np.log(read[:, :split] + QUIET) / 2
    read[:, split:] *= 2 / (power.sum(axis=1, keepdims=True) / CELLS + QUIET)
    return read.reshape(len(waves), -1, CYCLES.size).transpose(2, 0, 1)
