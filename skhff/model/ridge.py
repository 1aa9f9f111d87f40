"""The path of a rhythm's frequency through time, from a wavelet transform. Time is the clock."""

from itertools import pairwise

import numpy as np
from scipy import fft

from skhff._base import Floats
from skhff.noise.spectrum import power_of
from skhff.signal.stacks import groups

TIMES = 128
_AN_OCTAVE = 24
_CYCLES = 0.8  # the wavelet's standard deviation: short, so that a fast sweep is still a line
_QUIET = 0.25  # a quantile over time; a sweep leaves each frequency to the noise for longer
_MOST_MOVE = 4  # steps of frequency from one time to the next
_MOVE_PRICE = 0.06  # on their square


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
    widths = cycles / (np.pi * _CYCLES)  # in bins, of which a cycle has two
    starts = np.maximum((2 * cycles - 3 * widths).astype(np.int64), 1)
    stops = np.minimum((2 * cycles + 3 * widths).astype(np.int64) + 2, spectrum.size)
    sizes = 2 * TIMES * (1 + (stops - starts) // (2 * TIMES))
    for rows in groups(sizes.tolist()):
        size, width = sizes[rows[0]], widths[rows, None]
        bins = starts[rows, None] + np.arange((stops - starts)[rows].max())
        gain = np.exp(-0.5 * ((bins - 2 * cycles[rows, None]) / width) ** 2)
        band = spectrum.take(bins, mode="clip") * (gain * (bins < stops[rows, None]))
        fine = power_of(fft.ifft(band, size, norm="forward")[:, : size // 2])
        power[rows] = fine.reshape(len(rows), TIMES, -1).mean(axis=2) / width
    return power


def _likeliest_path(scores: Floats) -> np.ndarray:
    """Viterbi's, with a price on each move."""
    moves = np.arange(-_MOST_MOVE, _MOST_MOVE + 1)
    origins = (np.arange(len(scores))[:, None] + moves).clip(0, len(scores) - 1)
    totals, prices = scores.T.copy(), _MOVE_PRICE * moves**2
    each, against = origins.T.copy(), prices[:, None].repeat(len(scores), axis=1)
    for before, total in pairwise(totals):
        total += np.maximum.reduce(before[each] - against)
    path = [int(totals[-1].argmax())]
    for total in totals[-2::-1]:
        near = origins[path[-1]]
        path.append(near[(total[near] - prices).argmax()])
    return np.array(path[::-1])


def _smoothed(values: Floats) -> Floats:
    return np.convolve(np.pad(values, 2, "edge"), [1 / 9, 2 / 9, 3 / 9, 2 / 9, 1 / 9], "valid")
