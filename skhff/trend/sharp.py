"""Find the jumps, cliffs and spikes of a signal, which would add power at every frequency.

This is a matching pursuit. Each round whitens what is left by its own smoothed spectrum, slides
every shape along it, and takes out the clearest. An oscillation is part of that spectrum, so it
attracts no shape. The signal is mirrored at its ends, which makes each slide one transform.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints

_SPIKE, _JUMP, _CLIFF = range(3)
_ROUNDS = 16
_WIDEST = 1 / 40  # of the record; anything broader has no power above the slow range
_WIDTH_RATIO = 2.5  # a shape half a step off in width still takes 95% of the power
_MARGIN = 12.0  # on 2 log(n), which noise reaches by chance; white noise passes in 1 of 100
_CLIFF_PRICE = 4.0  # twice the log of how many more cliffs are tried than spikes or jumps
_PEERS = 0.6  # of the clearest place's score; those above are taken in the same round
_NEIGHBOURHOOD = 24  # widths of a shape, over which it must stand out
_MEDIAN_SQUARE = 0.455  # of a standard normal number
_IN_STEP = 0.1  # of their spacing; how far events may stray and still be said to repeat
_CLIFF_ERROR = 0.15  # of its amplitude, at any frequency; what half a step in width can miss


@dataclass(frozen=True, eq=False)
class Sharp:
    """`spikes` belong to the noise; `jumps` and `cliffs`, which are less abrupt, to the trend.

    `doubt` is the amplitude, in each bin, that taking out the cliffs may have left or added.
    """

    spikes: Floats
    jumps: Floats
    cliffs: Floats
    doubt: Floats

    def times(self, scale: float) -> "Sharp":
        return Sharp(*(scale * part for part in (self.spikes, self.jumps, self.cliffs, self.doubt)))

    @property
    def edges(self) -> Floats:
        return self.jumps + self.cliffs


class _Shape(NamedTuple):
    kind: int
    width: float
    transfer: Array


class _Match(NamedTuple):
    """A shape's score and best height at each sample, and where it stands out from around it."""

    shape: _Shape
    score: Floats
    height: Floats
    clear: Ints

    @property
    def merit(self) -> float:
        best = self.score[self.clear].max(initial=-np.inf)
        return float(best) - _CLIFF_PRICE * (self.shape.kind == _CLIFF)


def find_sharp(y: Floats) -> Sharp:
    """Of a signal of moderate size, from which a line has been removed."""
    n = y.size
    taken, doubt = np.zeros((3, n)), np.zeros(n // 2 + 1)
    for _ in range(_ROUNDS):
        left = y - taken.sum(axis=0)
        spectrum = fft.rfft(np.append(left, left[::-1]))
        precision = 1 / _smoothed(np.abs(spectrum) ** 2 / (2 * n))
        precision[:4] = 0  # the slowest cosines are trend in any case
        matches = (_slide(shape, spectrum, precision) for shape in _shapes(n))
        match = max(matches, key=lambda match: match.merit)
        if not match.clear.size:
            break
        places = _peaks(match)
        if _repeat(match, places):
            break
        heights, places = np.zeros(2 * n), np.intersect1d(places, match.clear)
        heights[places] = match.height[places]
        added = fft.rfft(heights) * match.shape.transfer
        curve = fft.irfft(added)
        taken[match.shape.kind] += curve[:n] + curve[: n - 1 : -1]
        if match.shape.kind == _CLIFF:
            doubt += _CLIFF_ERROR**2 * np.abs(added[::2]) ** 2 / n
    return Sharp(taken[_SPIKE], taken[_JUMP], taken[_CLIFF], np.sqrt(doubt))


def _shapes(n: int) -> Iterator[_Shape]:
    """A spike, a jump and a kink; then bumps, sigmoids and pulses of each width."""
    omega = np.pi * np.maximum(np.arange(n + 1), 0.5) / n
    delay = np.exp(-1j * omega)
    jump = 1 / (1 - delay)
    yield _Shape(_SPIKE, 1, np.ones(n + 1))
    yield _Shape(_JUMP, 1, jump)
    yield _Shape(_CLIFF, 2, np.abs(jump) ** 2)
    width = 1.0
    while width <= _WIDEST * n:
        blur = np.exp(-0.5 * np.minimum((omega * width) ** 2, 200))
        for transfer in (blur, blur * jump, 1 / (1 - math.exp(-0.5 / width) * delay)):
            yield _Shape(_CLIFF, width, transfer)
        width *= _WIDTH_RATIO


def _smoothed(power: Floats) -> Floats:
    """Means over a fifth of the frequency to either side, and over several bins at least."""
    k = np.arange(power.size)
    reach = np.maximum(k // 5, 5)
    low, high = np.maximum(k - reach, np.minimum(k, 1)), np.minimum(k + reach + 1, power.size)
    tail = np.append(power[::-1].cumsum()[::-1], 0.0)
    return (tail[low] - tail[high]) / (high - low) + 1e-24 * tail[0] + 1e-300


def _slide(shape: _Shape, spectrum: Array, precision: Floats) -> _Match:
    n, back = spectrum.size - 1, shape.transfer.conj()
    dots = fft.irfft(back * spectrum * precision)[:n]
    own = (np.abs(back) ** 2 * precision).sum() / n
    norm = own + fft.irfft(back**2 * precision)[1::2]  # the overlap with its mirror image
    norm = np.maximum(norm, 0.05 * own)  # at an end, a jump and its image all but cancel
    score = dots**2 / norm
    clear = np.flatnonzero(score >= (2 * math.log(n) + _MARGIN) * _loudness(score, shape.width))
    return _Match(shape, score, dots / norm, clear)


def _loudness(score: Floats, width: float) -> Floats:
    """The scores around each sample, over those that even noise would give."""
    size = min(int(_NEIGHBOURHOOD * width), score.size)
    count = -(-score.size // size)
    blocks = np.append(score[: (count - 1) * size], score[-size:]).reshape(count, size)
    level = np.partition(blocks, size // 2)[:, size // 2] / _MEDIAN_SQUARE
    least = min(1.0, 2 * np.partition(level, count // 2)[count // 2] + 1e-12)  # events can be most
    level = np.concatenate([level[:1], level, level[-1:]])
    around = np.maximum(level[1:-1], (level[:-2] + level[2:]) / 2)
    return np.repeat(np.maximum(around, least), size)[: score.size]


def _peaks(match: _Match) -> Ints:
    """The clearest place, and the separate places that score nearly as well."""
    from scipy.ndimage import maximum_filter1d

    score, best = match.score, match.clear[np.argmax(match.score[match.clear])]
    tops = maximum_filter1d(score, int(8 * match.shape.width) + 1)
    return np.union1d(np.flatnonzero((score == tops) & (score >= _PEERS * score[best])), [best])


def _repeat(match: _Match, places: Ints) -> bool:
    """Whether like events come at even steps throughout: they are then the oscillation."""
    heights, fewest = match.height[places], 4 if match.shape.kind == _SPIKE else 3
    for like in (places[heights > 0], places[heights < 0]):
        if like.size >= fewest:
            beats = np.diff(like) / np.median(np.diff(like))
            in_step = np.mean(np.abs(beats - np.rint(beats)) <= _IN_STEP) > 0.75
            if in_step and np.ptp(like) > match.score.size / 2:
                return True
    return False
