"""Settle on the period that a person would name, by fits near the frequencies proposed."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from skhff._base import Array, Floats
from skhff.model.fit import Wave
from skhff.model.fundamental import fundamental
from skhff.model.separation import Separation

_POINTS = 128  # of a cycle, eight to its highest harmonic
# What does not repeat k times a cycle must be so tall beside what does, for each k above 1 and at
# most, before the eye sees the longer period. Every other peak may be a little lower and count; a
# week must stand out nearly as much as its days.
_OWN_HEIGHT, _MOST_OWN_HEIGHT = 0.3, 0.85
_FEW, _ALIKE = 3.5, 0.5  # harmonics, and a correlation; a heartbeat's lesser waves give under 0.4
_LOCKED = 0.6  # a correlation from cycle to cycle; a few slips leave more
_SURE = 2.6  # of its standard errors; cycles of random height get there in under 1 of 200


def settle(found: Separation, waves: list[Wave]) -> tuple[int, Wave]:
    """Which clear oscillation is named, and its wave, perhaps at a multiple or a fraction."""
    waves = [_at_own_period(found, wave) for wave in waves]
    best = _most_visible(found, waves) if len(waves) > 1 else 0
    return best, waves[best]


def taller(found: Separation, wave: Wave, cycles: float) -> Wave:
    """The `wave`, or a faster one near `cycles` in what it leaves."""
    rest = replace(found, flat=found.flat - wave.at(found.record.clock))
    waves = [wave, _at_own_period(rest, rest.fit(cycles))]
    return waves[_most_visible(found, waves)]


def slower_beneath(found: Separation) -> float | None:
    """The cycles of the rhythm whose second or third harmonic the followed course is, if any.

    A wandering pace blurs the spectrum's comb, but not that in the course's own phase. So it is
    with a pulse wave, whose lesser peak lies halfway between two beats.
    """
    if (course := found.course) is None:
        return None
    clock, left = found.basis.clock, (found.cleaned - found.oscillation)[found.record.present]
    height = np.interp(clock, course.at, course.height * course.present)
    turns = np.maximum.accumulate(np.interp(clock, course.at, course.turns))
    for order in (2, 3):
        cycles = float(course.summary[0] / order)
        own = _by_cycle(left, height, turns / order)
        if cycles < found.span[0] or own.size < _SURE**2:
            break
        squares = np.abs(own) ** 2 + 1e-300
        # From one cycle to the next, and up to a slip of the course by one of its own.
        kept = (own[1:] @ own[:-1].conj()).real / squares.sum()
        locked = abs((squares * np.exp(1j * order * np.angle(own))).sum()) / squares.sum()
        tall = 2 * np.median(np.abs(own)) > _OWN_HEIGHT * (order - 1) * _height(course.shape)
        if tall and min(kept, locked) > max(_LOCKED, _SURE / own.size**0.5):
            return cycles
    return None


def _by_cycle(y: Floats, height: Floats, turns: Floats) -> Array:
    """In each whole cycle, the weight of a sinusoid with these `turns`, over the usual `height`."""
    _, cycle, counts = np.unique(np.floor(turns), return_inverse=True, return_counts=True)

    def means(values: Floats) -> Floats:
        return np.bincount(cycle, values) / counts

    y = y - np.interp(turns, means(turns), means(y))
    own = means(y * np.cos(2 * np.pi * turns)) + 1j * means(y * np.sin(2 * np.pi * turns))
    seen = (heights := means(height))[1:-1] > 0
    return 2 * own[1:-1][seen] / np.median(heights[heights > 0])


def _at_own_period(found: Separation, wave: Wave) -> Wave:
    """It may be a harmonic of something slower, or all but repeat within its period."""
    if found.record.moments is None:
        clock, y = found.record.clock, found.flat - found.others - found.sharp.edges
        left = y - np.polyval(np.polyfit(clock, y, 2), clock)
        cycles = fundamental(left, wave.cycles, found.span[0])
        if cycles != wave.cycles:
            other = found.fit(min(max(cycles, found.span[0]), found.span[1]), beside=wave)
            # If it holds the peak as an overtone, its background has taken in the other overtones.
            if 1.5 < wave.cycles / cycles < other.weights.size + 0.5:
                other = found.fit(other.cycles, beside=other)
            own = _repeats_within(other) == 1 and not _wanders(other, wave.cycles / cycles)
            if own and _height(other.weights) > _height(wave.weights):
                return other
    cycles = _repeats_within(wave) * wave.cycles
    return found.fit(cycles) if wave.cycles < cycles <= found.span[1] else wave


def _repeats_within(wave: Wave) -> int:
    """How often the waveform all but repeats within its own period; 1 if it does not."""
    orders = np.arange(1, wave.weights.size + 1)
    for order in orders[:0:-1].tolist():
        repeating = wave.weights * (orders % order == 0)
        least = min(_OWN_HEIGHT * (order - 1), _MOST_OWN_HEIGHT) * _height(repeating)
        if _height(wave.weights - repeating) < least:
            return order
    return 1


def _wanders(wave: Wave, order: float) -> bool:
    """Whether its harmonics up to a high `order` are the sidebands of a faster, wandering rhythm.

    Its waveform then resembles itself well within its own period.
    """
    likeness = np.fft.irfft(np.append(0, np.abs(wave.weights) ** 2), _POINTS)
    within = likeness[int(_POINTS / max(order, 2)) : _POINTS // 2 + 1]
    return bool(order > _FEW and within.max() > _ALIKE * likeness[0])


def _most_visible(found: Separation, waves: list[Wave]) -> int:
    """The index of the tallest. A wave is taller than any of its own harmonics."""
    order, clock = sorted(range(len(waves)), key=lambda i: waves[i].cycles), found.basis.clock
    heights = [_height(wave.weights) * wave.mean_envelope for wave in waves]
    left = (found.flat - found.sharp.jumps)[found.record.present]
    for slower, index in pairwise(order):
        left = left - waves[slower].at(clock)
        heights[index] = max(heights[index], _swing(left, clock * waves[index].cycles))
    return int(np.argmax(heights))


def _height(weights: Array) -> float:
    """From the trough to the peak of a cycle with these harmonics."""
    return float(np.ptp(np.fft.irfft(np.append(0, weights), _POINTS, norm="forward"))) / 2


def _swing(y: Floats, phase: Floats) -> float:
    """The usual range within a cycle, as far as each cycle has its extreme where the last one had.

    A fit smears spikes that come a little early or late, and the eye does not.
    """
    _, starts, cycle = np.unique(np.floor(phase), return_index=True, return_inverse=True)
    y = y - (np.bincount(cycle, y) / np.bincount(cycle))[cycle]
    ranges = np.maximum.reduceat(y, starts) - np.minimum.reduceat(y, starts)
    extremes = np.lexsort((-y * np.sign((y**3).sum()), cycle))[starts]
    kept = np.exp(2j * np.pi * np.diff(phase[extremes])).mean().real if starts.size > 1 else 0.0
    return float(np.median(ranges)) * max(kept, 0) ** 2
