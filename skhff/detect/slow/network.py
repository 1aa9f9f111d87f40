"""The network's forward pass. It does an integral: the simulator's Bayes factor at each frequency.

Convolutions in time make a few new series from the views. Their spectra and autocorrelations pass
through convolutions in frequency. `examples/training/model.py` has the same steps in PyTorch.
"""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

import numpy as np
from scipy import fft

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
_AT_ONCE = 8  # curves; so many share the cost of NumPy's calls, and stay in the processor's cache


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


def log_factors(grids: Array, facts: Array, weights: Mapping[str, Array] | None = None) -> Floats:
    """The log Bayes factor at each of `CYCLES`, for the views and facts of a stack of curves.

    It is the mean over a curve's sign and its direction in time, which so change nothing.
    """
    factors = np.empty((len(grids), CYCLES.size))
    for first in range(0, len(grids), _AT_ONCE):
        part = slice(first, first + _AT_ONCE)
        given = grids[part].swapaxes(1, 2)
        flips = np.empty((len(given), 4, *given.shape[1:]), np.float32)
        flips[:, 0], flips[:, 2] = given, given[..., ::-1] * REVERSED[:, None]
        np.multiply(flips[:, ::2], NEGATED[:, None], out=flips[:, 1::2])
        each = forward(weights or stored("weights"), flips, facts[part])
        factors[part] = each.sum(axis=1, dtype=np.float64) / 4
    return factors


def forward(weights: Mapping[str, Array], grids: Array, facts: Array) -> Array:
    """From curves by flips by views by cells, to curves by flips by frequencies."""

    def dense(name: str, x: Array) -> Array:
        return np.asarray(weights[f"{name}.weight"].T @ x + weights[f"{name}.bias"][:, None])

    def convolve(name: str, x: Array, reach: int, offset: Array | float = 0.0) -> Array:
        """Of each place with those `reach` before and after it."""
        bias = weights[f"{name}.bias"][:, None] + offset
        matrix = np.empty((*bias.shape[:-1], 3 * x.shape[2] + 1), np.float32)
        matrix[..., :-1], matrix[..., -1:] = weights[f"{name}.weight"].T, bias
        return relu(matrix @ _taps(x, reach))

    def relu(x: Array) -> Array:
        return np.maximum(x, _zeros(x.shape[2:]), out=x)

    facts = facts[:, None, :, None]
    h = convolve("first", grids, 1, dense("facts", facts))
    for index, reach in enumerate(TIME_REACHES):
        h += convolve(f"time.{index}", h, reach)
    whole = [h.mean(axis=3, keepdims=True), h.max(axis=3, keepdims=True)]
    pooled = np.concatenate([*whole, facts.repeat(h.shape[1], axis=1)], axis=2)
    # A flip does not change the spectra of the views themselves.
    read = _spectra(np.hstack([dense("waves", h).reshape(len(h), -1, CELLS), grids[:, 0, SHOWN]]))
    own = read[:, : -len(SHOWN)].reshape(*h.shape[:2], -1, CYCLES.size)
    shown = read[:, -len(SHOWN) :].reshape(len(h), 1, -1, CYCLES.size)
    mix, width = weights["mix.weight"].T, own.shape[2]
    g = mix[:, :width] @ own
    g += mix[:, width:] @ shown + (weights["place"] + weights["mix.bias"]).T
    g += dense("summary", relu(dense("pooled", pooled)))
    g = relu(g)
    for index, reach in enumerate(FREQUENCY_REACHES):
        context = dense("context", g.max(axis=3, keepdims=True)) if index else 0.0
        g += convolve(f"frequency.{index}", g, reach, context)
    return dense("last", g)[:, :, 0]


def _taps(x: Array, reach: int) -> Array:
    """Of channels by places: the earlier neighbours, the places, the later ones, and a row of ones.

    Beyond the ends are zeros. The channels are shifted as one line, which is quicker to copy.
    """
    *rows, width, places = x.shape
    taps, size = np.empty((*rows, 3 * width + 1, places), np.float32), width * places
    line, own = taps.reshape(*rows, -1), x.reshape(*rows, -1)
    line[..., reach:size], line[..., size : 2 * size] = own[..., :-reach], own
    line[..., 2 * size : 3 * size - reach], line[..., 3 * size :] = own[..., reach:], 1
    taps[..., :width, :reach] = taps[..., 2 * width : -1, -reach:] = 0
    return taps


@cache
def _zeros(shape: tuple[int, ...]) -> Array:
    """NumPy takes a maximum several times as fast with an array of zeros as with one."""
    return np.zeros(shape, np.float32)


def _spectra(waves: Array) -> Array:
    """From series by cells, to series by `readings`."""
    waves = (waves - waves.mean(axis=-1, keepdims=True)) * TAPER
    spectrum = fft.rfft(waves, 2 * CELLS)
    power = spectrum.real**2 + spectrum.imag**2
    read, split = power @ readings(), 5 * CYCLES.size
    logs = read[..., :split] + QUIET
    np.log(logs, out=logs)
    logs *= 0.5
    read[..., :split] = logs
    read[..., split:] *= 2 / (power.sum(axis=-1, keepdims=True) / CELLS + QUIET)
    return np.asarray(read)
