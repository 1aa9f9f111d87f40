"""The best line at uneven times, under a background that is fitted to the samples."""

from collections.abc import Callable

import numpy as np

from skhff._base import Floats
from skhff.detect.fast import periodogram
from skhff.detect.fast.aliases import choose
from skhff.detect.fast.peak import FastEvidence, outline
from skhff.detect.scope import Scope
from skhff.detect.slow.bayes_factor import HIGHEST
from skhff.noise.markov import Markov, fit_markov, likeliest, whitener
from skhff.signal.record import SPARSE
from skhff.signal.waves import as_pair, fourier_sums, sinusoids

_WORTH_NAMING = -1.0  # evidence; under it, no peak is significant, so none needs its exact period
_BEYOND, _MOST_BEYOND = 10, 300_000  # times the default range, and cycles: a glance, not a test
_COARSE = 1 / 3  # cycles; half a step off, a line loses a tenth of its power
_OVER_ALIAS = 1.3  # in power; noise and that loss can make an alias this much the taller
# A line is left out of the background if it holds this share of the variance, is seen for so many
# cycles, and raises the log likelihood so far. No drift does all three.
_DOMINANT, _FEWEST_SEEN, _DECISIVE = 0.6, 8, 30.0
_BEYOND_CHANCE = 1e-3
_LINE_MARGIN = 0.3  # taken from a line's evidence, since the simulations know their background


def weigh_uneven(
    scope: Scope,
    weights: Floats,
    y: Floats,
    left: Floats,
    spared: Floats | None,
    floor: float,
    sawtooth: Callable[[Floats], Floats],
) -> FastEvidence:
    """Lines are weighed in what the trend has `left` of `y`.

    A line counts only as far as the user's trend has `spared` it, and beyond the amplitude of
    rounding's `sawtooth` at its cycles. `floor` is the least variance.
    """
    # Among sparse samples a trend would take from one alias and not another.
    whole = y if scope.span[1] > SPARSE * y.size else left
    clock, variance = np.frombuffer(scope.clock), 1 / weights

    def under_background_of(y: Floats) -> periodogram.Periodogram:
        assert scope.lines
        noise = Markov() if scope.dof else fit_markov(y, clock, variance)
        return periodogram.make_periodogram(clock, whitener(noise, clock, variance), *scope.lines)

    found = under_background_of(left)
    if (
        not scope.dof
        and (line := _taken_for_drift(left, clock, variance, found.cycles)) is not None
    ):
        found = under_background_of(left - line)
    sums = fourier_sums(clock, left, found.cycles[0], periodogram.STEP, found.cycles.size)
    kept = np.maximum(1 - sawtooth(found.cycles) / (2 * np.abs(sums) / y.size + 1e-300), 0)
    caps = kept**2 * found.explained(found.white(left))
    if spared is not None:
        caps = np.minimum(caps, found.explained(found.white(spared)))
    each = periodogram.weigh_lines(found, left, floor, caps)
    # Next to the trend's reach, what it leaves of a drift is a peak. The network looks there too.
    if (near := found.cycles <= min(HIGHEST, y.size / 2)).any() and each[
        near
    ].max() > _WORTH_NAMING:
        undetrended = periodogram.weigh_lines(under_background_of(y), y, floor, None)
        each = np.where(near, np.minimum(each, undetrended), each)
    each -= _LINE_MARGIN
    evidence, cycles, rival = float(each.max()), float(found.cycles[each.argmax()]), None
    curve = outline(found.cycles, each)
    if evidence > _WORTH_NAMING and scope.span[0] < scope.span[1]:
        pair = as_pair(sinusoids(clock, cycles, 0, 1))
        found = under_background_of(whole - pair @ np.linalg.lstsq(pair, whole)[0])
        gains = periodogram.weigh_lines(found, whole, 0.0, None) + found.price
        peaks = periodogram.highest_peaks(gains, found.cycles)
        cycles, rival = choose(found, whole, np.append(peaks, cycles), *scope.span)
    return FastEvidence(evidence, cycles, round(cycles), scope.ladder[0], curve, rival)


def _taken_for_drift(y: Floats, clock: Floats, variance: Floats, cycles: Floats) -> Floats | None:
    """A sinusoid so strong that a background would be fitted to it, and would then hide it."""
    sums = fourier_sums(clock, y - y.mean(), cycles[0], periodogram.STEP, cycles.size)
    best, power = cycles[np.abs(sums).argmax()], 2 * np.abs(sums).max() ** 2 / y.size**2
    seen = np.minimum(np.diff(clock) * best, 0.5).sum()
    if power < _DOMINANT * y.var() or seen < _FEWEST_SEEN:
        return None
    pair = as_pair(sinusoids(clock, best, 0, 1))
    line = pair @ np.linalg.lstsq(pair, y)[0]
    gain = likeliest(y - line, clock, variance)[0] - likeliest(y, clock, variance)[0]
    return line if gain > _DECISIVE else None


def line_beyond(clock: Floats, weights: Floats, left: Floats, top: float) -> float | None:
    """The cycles of a line above `top` that beats all below it, as no alias of theirs could."""
    count = int(min(_BEYOND * top, _MOST_BEYOND) / _COARSE)
    if (split := int(top / _COARSE)) >= count - 1:
        return None
    left = left - np.average(left, weights=weights)
    share = np.abs(fourier_sums(clock, weights * left, 0, _COARSE, count)) ** 2
    share *= 2 / (weights.sum() * (weights @ left**2) + 1e-300)
    best = split + 1 + int(share[split + 1 :].argmax())
    chance = count * (1 - min(share[best], 1)) ** (left.size / 2 - 2)
    stands = chance < _BEYOND_CHANCE and share[best] > _OVER_ALIAS * share[: split + 1].max()
    return best * _COARSE if stands else None
