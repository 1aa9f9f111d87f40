"""Find the jumps, cliffs and spikes of a signal, which would add power at every frequency.

This is a matching pursuit. Each round whitens what is left by its own smoothed spectrum, slides
every shape along it, and takes out the clearest. An oscillation is part of that spectrum, so it
attracts no shape. In a long record a broad shape slides in steps of many samples, and only the
winner is placed exactly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from skhff._base import Floats, Ints, nothing
from skhff.noise.sliding import BOX, BUMP, JUMP, KINK, PULSE, SIGMOID, SPIKE, Shape, Slider, delays
from skhff.noise.spectrum import median
from skhff.signal.stacks import stacked

_ROUNDS = 16
_WIDEST = 1 / 40  # of the record; anything broader has no power above the slow range
_WIDTH_RATIO = 2.5  # half a step off, a shape still takes 95% of the power; the winner is tuned
_MARGIN = 12.0  # on 2 log(n), which noise reaches by chance; white noise passes in 1 of 100
_LOOK = 5.0  # the same for a cheap look, which noise passes in about 1 of 20
_CLIFF_PRICE = 4.0  # twice the log of how many more cliffs are tried than spikes or jumps
_CLIFF_SHARE = 0.95  # of its score; other events nearby tilt a jump's score towards a pulse's
# The simpler shape wins a tie. A spike at an end is also a jump, and rounding must not choose.
_TIE = 1e-6
_PEERS = 0.6  # of the clearest place's score; those above are taken in the same round
_APART = 8  # widths of a shape, within which two peaks are one
_NEIGHBOURHOOD = 24  # widths of a shape, over which it must stand out
_MEDIAN_SQUARE = 0.455  # of a standard normal number
_IN_STEP = 0.1  # of their spacing; how far events may stray and still be said to repeat
_LESSER, _ON_TIME = 0.15, 0.25  # of the tallest tooth and of a period: how unlike teeth can be
_CLIFF_ERROR = 0.15  # of its amplitude, at any frequency; what a cliff of a like form differs by
_MOST_REFITTED = 200  # jumps; the cost grows as the cube
# A shape is slid on a grid this many times as fine as the band that holds all but a tail of its
# whitened power. It then loses under 8% of its score.
_OVERSAMPLING, _TAIL = 4, 0.05
_COARSEST = 512  # places; a shorter transform saves no time
_A_JUMP = Shape(JUMP, 1)
_BOX_LEAD = 1.3  # a box has two edges, and so about twice one's score; less is a rhythm's own peak
_BOXES = [Shape(BOX, width) for width in range(2, 9)]  # a longer one is two jumps


@dataclass(frozen=True, eq=False)
class Sharp:
    """`spikes` belong to the noise; `jumps` and `cliffs`, which are less abrupt, to the trend.

    `doubt` is the amplitude, in each bin, that taking out the cliffs may have left or added.
    """

    spikes: Floats
    jumps: Floats
    cliffs: Floats
    doubt: Floats

    @property
    def edges(self) -> Floats:
        return self.jumps + self.cliffs

    def any(self) -> bool:
        return bool(self.spikes.any() or self.jumps.any() or self.cliffs.any())


@dataclass(frozen=True, eq=False)
class _Match:
    """A shape, and the places and heights at which it stands out most, on a grid of `size`.

    `width` is that of the whitened shape, one over its median frequency. Even a jump is broad if
    noise hides its fast part. `repeats` says that it comes at even steps throughout.
    """

    shape: Shape
    width: float
    size: int
    merit: float
    places: Ints
    heights: Floats
    repeats: bool


def stacked_sharps(sharps: Sequence[Sharp]) -> Sharp:
    """With a row of spikes, of jumps and of cliffs for each."""
    together: Sharp = stacked(sharps, "spikes", "jumps", "cliffs")
    return together


@lru_cache(maxsize=8)
def no_sharp(n: int) -> Sharp:
    return Sharp(nothing(n), nothing(n), nothing(n), nothing(n // 2 + 1))


def has_edge(y: Floats) -> bool:
    """A cheap look: whether any step, over one sample or a few, is taller than noise makes it."""
    squares = [(y[k:] - y[:-k]) ** 2 for k in (1, 4, 16) if 8 * k <= y.size]
    return any(
        x.max() > (2 * math.log(y.size) + _LOOK) * median(x) / _MEDIAN_SQUARE for x in squares
    )


def keep_time(jumps: Floats, turns: Floats) -> bool:
    """Whether like jumps come about once a turn, for most of the turns: then they are a saw's."""
    steps = np.diff(jumps)
    if not steps.any():
        return False
    waits = np.diff(turns[1:][steps / steps[np.abs(steps).argmax()] > _LESSER])
    return bool((np.abs(waits - 1) < _ON_TIME).sum() >= max(3, np.ptp(turns) / 2 - 1))


def find_sharp(y: Floats) -> Sharp:
    """Of a signal of moderate size, from which a line has been removed."""
    n = y.size
    taken = dict.fromkeys(("spikes", "jumps", "cliffs"), nothing(n))
    doubt, jumps, slider = nothing(n // 2 + 1), np.empty(0, np.int64), Slider(n)
    slider.load(y)
    for _ in range(_ROUNDS):
        match = _clearest(slider)
        if match is None or match.repeats:  # what repeats is the oscillation
            break
        kind = {SPIKE: "spikes", BOX: "spikes", JUMP: "jumps"}.get(match.shape.form, "cliffs")
        curve, amplitudes = slider.draw(match.shape, match.places, match.heights)
        taken[kind] = np.add(taken[kind], curve, out=curve)
        if kind == "cliffs":
            doubt = np.hypot(doubt, _CLIFF_ERROR * amplitudes)
        elif kind == "jumps":
            jumps = np.union1d(jumps, match.places)
        slider.load(y - sum(taken.values()))
    if 0 < jumps.size <= _MOST_REFITTED:  # each was fitted while the others were still there
        taken["jumps"] += slider.draw(_A_JUMP, jumps, slider.joint_heights(_A_JUMP, jumps))[0]
    return Sharp(**taken, doubt=doubt)


@lru_cache(maxsize=8)
def _shapes(n: int) -> tuple[list[Shape], Ints, Floats]:
    """The shapes; the edges of bands of a quarter of an octave; each shape's power in each band."""
    shapes, width = [Shape(SPIKE, 1), _A_JUMP, Shape(KINK, 2)], 1.0
    while width <= _WIDEST * n:
        shapes += [Shape(form, width) for form in (BUMP, SIGMOID, PULSE)]
        width *= _WIDTH_RATIO
    edges = np.unique(np.geomspace(1, n, 4 * n.bit_length()).round().astype(np.int64))
    delay = delays((edges[:-1] + edges[1:] - 1) / 2, n)
    return shapes, edges, np.abs([s.transfer(delay) for s in shapes]) ** 2


def _clearest(slider: Slider) -> _Match | None:
    n = slider.n
    shapes, edges, powers = _shapes(n)
    below = (powers * np.add.reduceat(slider.precision, edges[:-1])).cumsum(axis=1)
    middles, bands = (
        edges[1 + np.argmax(below >= share * below[:, -1:], axis=1)] for share in (0.5, 1 - _TAIL)
    )
    widths = np.maximum(1, n / (np.pi * middles))
    sizes = np.minimum(2 ** np.ceil(np.log2(np.maximum(_OVERSAMPLING * bands, _COARSEST))), n)
    best = None
    for shape, width, size in zip(shapes, widths, sizes, strict=True):
        rival = (1 + _TIE) * best.merit if best else 0.0
        best = _match(slider, shape, width, int(size), rival) or best
    if best:  # a dropout first shows as a spike, a jump or a bump
        boxes = (_match(slider, shape, 1.0, n, _BOX_LEAD * best.merit) for shape in _BOXES)
        best = max(filter(None, [best, *boxes]), key=lambda match: match.merit)
    if best and best.shape.form in (BUMP, SIGMOID, PULSE):
        best = _tuned(slider, best)
    return _match(slider, best.shape, best.width, n, 0.0) if best and best.size < n else best


def _tuned(slider: Slider, match: _Match) -> _Match:
    """With the best width between those that were slid, to a ninth of their step."""
    for factor in (_WIDTH_RATIO ** (1 / 3), _WIDTH_RATIO ** (1 / 9)):
        form, width = match.shape
        for shape in (Shape(form, width * factor), Shape(form, width / factor)):
            match = _match(slider, shape, match.width, match.size, match.merit) or match
    return match


def _match(slider: Slider, shape: Shape, width: float, size: int, rival: float) -> _Match | None:
    """None unless the shape stands out from around it somewhere, with more merit than `rival`."""
    from scipy.ndimage import maximum_filter1d

    def merit(score: float) -> float:
        return score if shape.form in (SPIKE, JUMP, BOX) else _CLIFF_SHARE * score - _CLIFF_PRICE

    (score, height), steps = slider.slide(shape, size), width * size / slider.n
    if merit(score.max()) <= rival:
        return None
    clear = score >= (2 * math.log(slider.n) + _MARGIN) * _loudness(score, steps)
    best = int(np.argmax(score * clear))
    if not clear[best] or merit(score[best]) <= rival:
        return None
    # The clearest place, and the separate places that score nearly as well.
    peaks = score == maximum_filter1d(score, int(_APART * steps) + 1)
    peaks = np.union1d(np.flatnonzero(peaks & (score >= _PEERS * score[best])), [best])
    places, repeats = peaks[clear[peaks]], _repeat(shape, peaks, height[peaks], size)
    return _Match(shape, width, size, merit(score[best]), places, height[places], repeats)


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


def _repeat(shape: Shape, places: Ints, heights: Floats, size: int) -> bool:
    """Whether like events come at even steps throughout."""
    fewest = 4 if shape.form in (SPIKE, BOX) else 3
    for like in (places[heights > 0], places[heights < 0]):
        if like.size >= fewest:
            beats = np.diff(like) / np.median(np.diff(like))
            in_step = np.mean(np.abs(beats - np.rint(beats)) <= _IN_STEP) > 0.75
            if in_step and np.ptp(like) > size / 2:
                return True
    return False
