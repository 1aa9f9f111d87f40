"""Find the jumps, cliffs and spikes of a signal, which would add power at every frequency.

This is a matching pursuit. Each round whitens what is left by its own smoothed spectrum, slides
every shape along it, and takes out the clearest. An oscillation is part of that spectrum, so it
attracts no shape. The signal is mirrored at its ends, which makes each slide one transform. In a
long record a broad shape slides in steps of many samples, and only the winner is placed exactly.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints

_SPIKE, _JUMP, _CLIFF = range(3)
_BUMP, _SIGMOID, _PULSE, _KINK = range(3, 7)  # the forms of a cliff
_ROUNDS = 16
_WIDEST = 1 / 40  # of the record; anything broader has no power above the slow range
_WIDTH_RATIO = 2.5  # a shape half a step off in width still takes 95% of the power
_MARGIN = 12.0  # on 2 log(n), which noise reaches by chance; white noise passes in 1 of 100
_CLIFF_PRICE = 4.0  # twice the log of how many more cliffs are tried than spikes or jumps
_CLIFF_SHARE = 0.95  # of its score; other events nearby tilt a jump's score towards a pulse's
_PEERS = 0.6  # of the clearest place's score; those above are taken in the same round
_APART = 8  # widths of a shape, within which two peaks are one
_NEIGHBOURHOOD = 24  # widths of a shape, over which it must stand out
_MEDIAN_SQUARE = 0.455  # of a standard normal number
_IN_STEP = 0.1  # of their spacing; how far events may stray and still be said to repeat
_CLIFF_ERROR = 0.15  # of its amplitude, at any frequency; what half a step in width can miss
# A shape is slid on a grid this many times as fine as the band that holds all but a tail of its
# whitened power. It then loses under 8% of its score.
_OVERSAMPLING, _TAIL = 4, 0.05
_MOST_REFITTED = 200  # jumps; the cost grows as the cube
_DISTINCT = 1e-3  # of the largest eigenvalue; a mix of jumps with less is left as it is
_COARSEST = 512  # places; a shorter transform saves no time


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
    form: int
    width: float

    @property
    def kind(self) -> int:
        return min(self.form, _CLIFF)

    def transfer(self, omega: Floats, delay: Array) -> Array:
        if self.form == _SPIKE:
            return np.ones(omega.size)
        if self.form == _PULSE:
            return 1 / (1 - math.exp(-0.5 / self.width) * delay)
        if self.form == _JUMP:
            return 1 / (1 - delay)
        if self.form == _KINK:
            return 1 / np.abs(1 - delay) ** 2
        blur = np.exp(-0.5 * np.minimum((omega * self.width) ** 2, 200))
        return blur if self.form == _BUMP else blur / (1 - delay)


_A_JUMP = _Shape(_JUMP, 1)


class _Match(NamedTuple):
    """A shape's score and best height at each sample, and where it stands out from around it.

    `width` is that of the whitened shape, one over its median frequency. Even a jump is broad if
    noise hides its fast part.
    """

    shape: _Shape
    width: float
    score: Floats
    height: Floats
    clear: Ints

    @property
    def merit(self) -> float:
        best = self.score[self.clear].max(initial=-np.inf)
        return float(_CLIFF_SHARE * best - _CLIFF_PRICE if self.shape.kind == _CLIFF else best)

    def taken(self) -> tuple[_Shape, Ints, Floats]:
        """The shape, and the places and heights at which to take it out; none if they repeat."""
        places = _peaks(self) if self.clear.size else self.clear
        places = places[:0] if _repeat(self, places) else np.intersect1d(places, self.clear)
        return self.shape, places, self.height[places]


class _Round(NamedTuple):
    """What is left of a signal, as the cosine transform that `precision` has whitened twice."""

    weighed: Floats
    precision: Floats
    omega: Floats
    delay: Array


def find_sharp(y: Floats) -> Sharp:
    """Of a signal of moderate size, from which a line has been removed."""
    n = y.size
    taken, doubt, jumps = np.zeros((3, n)), np.zeros(n // 2 + 1), np.empty(0, np.int64)
    omega = _frequencies(np.arange(n + 1), n)
    left = _whiten(y, omega, np.exp(-1j * omega))
    for _ in range(_ROUNDS):
        shape, places, heights = _clearest(left).taken()
        if not places.size:
            break
        curve, amplitudes = _drawn(shape, places, heights, left)
        taken[shape.kind] += curve
        if shape.kind == _CLIFF:
            doubt += (_CLIFF_ERROR * amplitudes) ** 2
        elif shape.kind == _JUMP:
            jumps = np.union1d(jumps, places)
        left = _whiten(y - taken.sum(axis=0), omega, left.delay)
    if 0 < jumps.size <= _MOST_REFITTED:
        taken[_JUMP] += _drawn(_A_JUMP, jumps, _corrections(jumps, left), left)[0]
    return Sharp(taken[_SPIKE], taken[_JUMP], taken[_CLIFF], np.sqrt(doubt))


def _whiten(y: Floats, omega: Floats, delay: Array) -> _Round:
    cosines = np.append(fft.dct(y), 0.0)
    precision = 1 / _smoothed(cosines**2 / (2 * y.size))
    precision[:4] = 0  # the slowest cosines are trend in any case
    return _Round(cosines * precision, precision, omega, delay)


def _drawn(shape: _Shape, places: Ints, heights: Floats, left: _Round) -> tuple[Floats, Floats]:
    """The sum of the shapes, and its amplitude in each bin of the record's DFT."""
    n = left.omega.size - 1
    added = fft.rfft(np.bincount(places, heights, 2 * n))
    added *= shape.transfer(left.omega, left.delay)
    amplitudes, curve = np.abs(added[::2]) / n**0.5, fft.irfft(added, overwrite_x=True)
    return curve[:n] + curve[: n - 1 : -1], amplitudes


def _corrections(places: Ints, left: _Round) -> Floats:
    """To the heights of the jumps, fitted together. Each was first fitted amid the others."""
    n, back = left.omega.size - 1, _A_JUMP.transfer(left.omega, left.delay).conj()
    dots = fft.irfft(back * _on_grid(left, n))[places]
    gram = fft.irfft(np.abs(back) ** 2 * left.precision)[np.abs(places[:, None] - places)]
    gram += fft.irfft(back**2 * left.precision)[places[:, None] + places + 1]
    return np.linalg.lstsq(gram, dots, _DISTINCT)[0]


def _frequencies(bins: Array, n: int) -> Floats:
    return np.pi * np.maximum(bins, 0.5) / n


@lru_cache(maxsize=8)
def _shapes(n: int) -> tuple[list[_Shape], Ints, Floats]:
    """The shapes; the edges of bands of a quarter of an octave; each shape's power in each band."""
    shapes, width = [_Shape(_SPIKE, 1), _A_JUMP, _Shape(_KINK, 2)], 1.0
    while width <= _WIDEST * n:
        shapes += [_Shape(form, width) for form in (_BUMP, _SIGMOID, _PULSE)]
        width *= _WIDTH_RATIO
    edges = np.unique(np.geomspace(1, n, 4 * n.bit_length()).round().astype(np.int64))
    omega = _frequencies((edges[:-1] + edges[1:] - 1) / 2, n)
    return shapes, edges, np.abs([s.transfer(omega, np.exp(-1j * omega)) for s in shapes]) ** 2


def _clearest(left: _Round) -> _Match:
    n = left.weighed.size - 1
    shapes, edges, powers = _shapes(n)
    below = (powers * np.add.reduceat(left.precision, edges[:-1])).cumsum(axis=1)
    middles, bands = (
        edges[1 + np.argmax(below >= share * below[:, -1:], axis=1)] for share in (0.5, 1 - _TAIL)
    )
    widths = np.maximum(1, n / (np.pi * middles))
    sizes = np.minimum(2 ** np.ceil(np.log2(np.maximum(_OVERSAMPLING * bands, _COARSEST))), n)
    spectra = {size: _on_grid(left, int(size)) for size in {n, *sizes}}
    matches = (
        _slide(shape, width, spectra[size], left)
        for shape, width, size in zip(shapes, widths, sizes, strict=True)
    )
    best = max(matches, key=lambda match: match.merit)
    coarse = best.score.size < n and best.clear.size
    return _slide(best.shape, best.width, spectra[n], left) if coarse else best


def _on_grid(left: _Round, size: int) -> Array:
    """The DFT of the mirrored record at `size` even places."""
    return left.weighed[: size + 1] * np.exp(0.5j * np.pi / size * np.arange(size + 1))


def _smoothed(power: Floats) -> Floats:
    """Means over a fifth of the frequency to either side, and over several bins at least."""
    k = np.arange(power.size)
    reach = np.maximum(k // 5, 5)
    low, high = np.maximum(k - reach, np.minimum(k, 1)), np.minimum(k + reach + 1, power.size)
    tail = np.append(power[::-1].cumsum()[::-1], 0.0)
    return (tail[low] - tail[high]) / (high - low) + 1e-24 * tail[0] + 1e-300


def _slide(shape: _Shape, width: float, spectrum: Array, left: _Round) -> _Match:
    n, size = left.weighed.size - 1, spectrum.size - 1
    back = shape.transfer(left.omega[: size + 1], left.delay[: size + 1]).conj()
    dots = fft.irfft(back * spectrum, overwrite_x=True)[:size] * (size / n)
    weighed = back * left.precision[: size + 1]
    own = np.vdot(back, weighed).real / n
    weighed *= back
    norm = own + fft.irfft(weighed, overwrite_x=True)[1::2] * (size / n)  # with its mirror image
    height = dots / np.maximum(norm, 0.05 * own)  # at an end, a jump and its image all but cancel
    score = dots * height
    bar = (2 * math.log(n) + _MARGIN) * _loudness(score, width * size / n)
    return _Match(shape, width, score, height, np.flatnonzero(score >= bar))


def _loudness(score: Floats, width: float) -> Floats:
    """The scores around each sample, over those that even noise would give."""
    size = min(max(int(_NEIGHBOURHOOD * width), 1), score.size)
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
    tops = maximum_filter1d(score, int(_APART * match.width) + 1)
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
