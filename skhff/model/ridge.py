"""The path of a rhythm's frequency through time, from a wavelet transform. Time is the clock."""

import numpy as np
from scipy import fft

from skhff._base import Floats

TIMES = 128
_AN_OCTAVE = 24
_CYCLES = 0.8  # the wavelet's standard deviation: short, so that a fast sweep is still a line
_QUIET = 0.25  # a quantile over time; a sweep leaves each frequency to the noise for longer
_MOST_MOVE, _MOVE_PRICE = (
    4,
    0.06,
)  # steps of frequency from one time to the next, and their squares'


def ridge(y: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Of even samples without a trend: the cycles a record at even times, and their power there.

    That power is over the noise's, which is taken never to rise with the frequency.
    """
    cycles = np.geomspace(low, high, 2 + int(_AN_OCTAVE * np.log2(high / low)))
    power = _power(y, cycles)
    noise = np.minimum.accumulate(np.quantile(power, _QUIET, axis=1)) / -np.log1p(-_QUIET)
    ratio = power / (noise[:, None] + 1e-300)
    path = _likeliest_path(np.log1p(ratio))
    return _smoothed(cycles[path]), ratio[path, np.arange(TIMES)]


def _power(y: Floats, cycles: Floats) -> Floats:
    """By frequency and time; white noise has the same at each."""
    spectrum, power = fft.rfft(y, 2 * y.size), np.empty((cycles.size, TIMES))
    spectrum *= np.exp(1j * np.pi * np.arange(spectrum.size) * (0.5 / TIMES - 0.5 / y.size))
    for row, centre in zip(power, cycles, strict=True):
        width = centre / (np.pi * _CYCLES)  # in bins, of which a cycle has two
        bins = np.arange(
            max(int(2 * centre - 3 * width), 1), min(int(2 * centre + 3 * width) + 2, spectrum.size)
        )
        band = spectrum[bins] * np.exp(-0.5 * ((bins - 2 * centre) / width) ** 2)
        size = 2 * TIMES * (1 + bins.size // (2 * TIMES))
        fine = np.abs(fft.ifft(band, size, norm="forward")[: size // 2]) ** 2
        row[:] = fine.reshape(TIMES, -1).mean(axis=1) / width
    return power


def _likeliest_path(scores: Floats) -> np.ndarray:
    """Viterbi's, with a price on each move."""
    moves = np.arange(-_MOST_MOVE, _MOST_MOVE + 1)
    origins = (np.arange(len(scores))[:, None] + moves).clip(0, len(scores) - 1)
    total, before, rows = scores[:, 0], [], np.arange(len(scores))
    for column in scores.T[1:]:
        ways = total[origins] - _MOVE_PRICE * moves**2
        best = ways.argmax(axis=1)
        total = ways[rows, best] + column
        before.append(origins[rows, best])
    path = [int(total.argmax())]
    for came_from in before[::-1]:
        path.append(came_from[path[-1]])
    return np.array(path[::-1])


def _smoothed(values: Floats) -> Floats:
    return np.convolve(np.pad(values, 2, "edge"), [1 / 9, 2 / 9, 3 / 9, 2 / 9, 1 / 9], "valid")
