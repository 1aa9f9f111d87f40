"""Recognise the noise of a smoothed derivative, such as a slope by Savitzky and Golay.

Its spectrum is the filter's gain: a broad lobe, and often lesser ones between notches. Each would
pass for a peak. So the usual filters are tried, at each width.
"""

from bisect import bisect
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from skhff._base import Floats, Ints, Mask
from skhff.noise.spectrum import power_of, transform, typical
from skhff.signal.record import even_clock
from skhff.signal.stacks import times

# The bin that a filter's last lobe must reach. Lower ones are too coarse to tell from a resonance
# or a comb of harmonics, and the network weighs them.
_LOWEST_TOP = 48
_SHORTEST = 128  # samples; in fewer, other noise is taken for a filter's as often as its own
_WIDEST, _WIDTH_STEP = 401, 1.05  # samples; the last lobe is then at most a tenth of itself off
_FITS = (1, 1), (3, 1), (2, 2)  # a polynomial's degree, and the order of its derivative
_OCTAVES, _AN_OCTAVE = 10, 16  # of bands; the last lobe has six
_LOBES, _FAINTEST = 4.5, 0.005  # read so far, or until the gain stays under this share of its top
_TREND_ENDS = np.array([0.12, 0.3, 0.6, 1.1])  # times the frequency of the first lobe's top
_ENDS = 0.06  # of the record, tapered: there a filter does something else, which fills the notches
_FLOOR = 0.03  # of the next lobe; leaks and later rounding fill a notch so far
_LEAKS = 1e-4  # of the gain's top; with a tenth of this, leaks from a trend lose filters
_LINE = 7.0  # times a band's rough level; a taller bin counts no more, so no rhythm decides
_CLEAR = 5.0  # in log likelihood, over white noise, and over the gain with its notches filled
# The misfit that is allowed: in its standard errors, and in each bin for a gain that is 40% off.
_CHANCE, _ROUGH = 2.5, 0.08
_EDGES = 0.5 * 2 ** np.linspace(-_OCTAVES, 0, _OCTAVES * _AN_OCTAVE + 1)  # cycles a sample
_CENTRES = np.sqrt(_EDGES[1:] * _EDGES[:-1])


@dataclass(frozen=True, eq=False)
class SlopeFilter:
    """Its weights, the bands in which it is read, and the frequency of the last lobe there."""

    weights: Floats
    bands: range
    last_top: float

    def tops(self, power: Floats, n: int) -> Floats:
        """In each bin, the highest mean that the noise of this periodogram has there or above."""
        gain = _floored(np.abs(np.fft.rfft(self.weights, n)) ** 2)
        bins = slice(*_first_bins(n)[[self.bands.start, self.bands.stop]])
        return typical(power[bins] / gain[bins]) * _tops(gain)


class _Reading:
    """The bands that n samples fill, and what each filter's likelihood needs of them."""

    def __init__(self, n: int) -> None:
        self.filters, gains, read = _bank()
        known = bisect(self.filters, -_LOWEST_TOP / n, key=lambda each: -each.last_top)
        edges = _first_bins(n)
        used = np.flatnonzero(np.diff(edges))
        self.first, self.starts, self.counts = edges[0], edges[used], np.diff(edges)[used]
        gains, self.bins = gains[:known, used], read[:known, used] * self.counts
        self.total, bands = self.bins.sum(axis=1), np.count_nonzero(self.bins, axis=1)
        self.allowed = bands / 2 + _CHANCE * np.sqrt(bands / 2) + _ROUGH * self.total
        shapes = gains, _tops(gains), np.ones_like(gains)
        self.shapes = [(self.bins / own, (self.bins * np.log(own)).sum(axis=1)) for own in shapes]
        self.ceilings = np.maximum(shapes[1], _LEAKS * shapes[1][:, :1])
        self.beyond = (_tops(self.bins) == 0) * self.counts

    def means(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, self.starts - self.first, axis=1) / self.counts)

    def levels(self, power: Floats) -> Floats:
        """Of each band."""
        power = power[:, self.first :] + 1e-300
        rough = np.exp(self.means(np.log(power)) + np.euler_gamma).repeat(self.counts, axis=1)
        return self.means(np.minimum(power, _LINE * rough))

    def misfits(self, own: Floats) -> list[Floats]:
        """Whittle's, beyond that of free bands: of each gain, of it without notches, and of 1."""
        free = times(self.bins, np.log(own))
        return [
            self.total * np.log(times(weights, own) / self.total) + logs - free
            for weights, logs in self.shapes
        ]

    def overflows(self, own: Floats, step: float, among: Ints) -> Mask:
        """Whether a row has more power, beyond the bands that are read, than a filter lets by.

        So it is with a wide sweep, which is like a lobe but stands on white noise. Rounding to
        a `step` adds some of its own.
        """
        level = self.shapes[0][0][among] @ own / self.total[among]
        over = np.maximum(own / (level[:, None] * self.ceilings[among] + step**2 / 12), 1)
        bins = self.beyond[among]
        return np.asarray(np.vecdot(bins, over - 1 - np.log(over) - _ROUGH) > _CLEAR)


_reading = lru_cache(maxsize=2)(_Reading)


def slope_filters(y: Floats, steps: Floats | float = 0.0) -> list[SlopeFilter | None]:
    """For each row, the filter that its noise shows, if any. They were rounded to `steps`."""
    if (n := y.shape[1]) < _SHORTEST:
        return [None] * len(y)
    reading, taper = _reading(n), np.minimum(np.sin(np.pi * even_clock(n)) / (np.pi * _ENDS), 1)
    levels = reading.levels(power_of(transform(y * taper**2)))
    left, filled, white = reading.misfits(levels)
    won = (np.minimum(filled, white) - left) * (left < reading.allowed)
    return [_best(reading, *row) for row in zip(levels, steps + np.zeros(len(y)), won, strict=True)]


def _best(reading: _Reading, levels: Floats, step: float, won: Floats) -> SlopeFilter | None:
    """None if a plain moving mean, which has like notches, explains the noise too."""
    filters, clear = reading.filters, np.flatnonzero(won > _CLEAR)
    if not clear.size or any(filters[k].weights.min() >= 0 for k in clear):
        return None
    clear = clear[~reading.overflows(levels, step, clear)]
    return filters[clear[won[clear].argmax()]] if clear.size else None


def _first_bins(n: int) -> Ints:
    """Of each band, and the end of the last."""
    return np.append(np.ceil(n * _EDGES[:-1]), n // 2 + 1).astype(np.int64)


@cache
def _bank() -> tuple[list[SlopeFilter], Floats, Floats]:
    """The filters, by falling `last_top`, with their gains, and 1 in the bands that are read."""
    ladder = np.geomspace(4, _WIDEST, round(np.log(_WIDEST / 4) / np.log(_WIDTH_STEP)))
    turns = np.exp(2j * np.pi * np.outer(np.arange(_WIDEST + 2), _CENTRES))
    bank = []
    for width in np.unique(np.rint(ladder).astype(np.int64)):
        for weights in _weights(np.linspace(-1, 1, width)):
            gain = np.abs(weights @ turns[: weights.size]) ** 2
            lobed = (weights.size * _CENTRES <= _LOBES) & (_tops(gain) > _FAINTEST * gain.max())
            rises = np.diff(gain[lobed], prepend=0, append=0) > 0
            tops = _CENTRES[lobed][rises[:-1] & ~rises[1:]]
            top = max(tops[0], 0.25 / width)  # a mean's is at 0
            firsts = np.searchsorted(_CENTRES, top * _TREND_ENDS)
            for first in firsts[firsts < lobed.sum() - _AN_OCTAVE / 2]:
                bank.append((SlopeFilter(weights, range(first, lobed.sum()), tops[-1]), gain))
    filters, gains = zip(*sorted(bank, key=lambda each: -each[0].last_top), strict=True)
    first, stop = np.array([[each.bands.start, each.bands.stop] for each in filters]).T[..., None]
    band = np.arange(_CENTRES.size)
    return list(filters), _floored(np.array(gains)), 1.0 * ((first <= band) & (band < stop))


def _weights(x: Floats) -> list[Floats]:
    """Slopes by polynomials, from end to end, and after a mean or a Gaussian. Then the mean."""
    fits, mean = _FITS * (x.size % 2), np.ones(x.size - 2)
    fitted = [np.linalg.pinv(np.vander(x, degree + 1))[degree - order] for degree, order in fits]
    central = [np.convolve(each, [1, 0, -1]) for each in (mean, np.exp(-8 * x**2))]
    return [*fitted, np.sign(x) * (np.abs(x) == 1), *central, mean]


def _tops(gain: Floats) -> Floats:
    return np.maximum.accumulate(gain[..., ::-1], axis=-1)[..., ::-1]


def _floored(gain: Floats) -> Floats:
    least = _FAINTEST**2 * gain.max(axis=-1, keepdims=True)
    return gain + _FLOOR * np.maximum(_tops(gain), least)
