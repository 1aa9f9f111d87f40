"""Settle on the period that a person would name, by fits near the frequencies proposed."""

from itertools import pairwise

import numpy as np

from skhff._base import Floats
from skhff.measure.fit import Wave
from skhff.measure.fundamental import fundamental
from skhff.measure.separation import Separation

_IN_TUNE = 0.03  # of the faster frequency; a living rhythm's harmonic is fitted about that closely
# The share of a waveform's power that must lie off the multiples of its k-th harmonic, for each
# k above 1 and at most, before the eye sees the longer period. A train of spikes has 1 - 1 / k.
_OWN_SHARE, _MOST_OWN_SHARE = 0.08, 0.4


def settle(found: Separation, waves: list[Wave]) -> tuple[int, Wave]:
    """Which clear oscillation is named, and its wave, perhaps at a multiple or a fraction."""
    if len(waves) > 1:
        waves = [_shortest_period(found, wave) for wave in waves]
    best = _most_visible(found, waves) if len(waves) > 1 else 0
    wave = waves[best]
    if found.record.moments is None:
        clock, y = found.record.clock, found.flat - found.sharp.edges
        left = y - np.polyval(np.polyfit(clock, y, 2), clock)
        if (cycles := fundamental(left, wave.cycles, found.span[0])) < wave.cycles:
            slower = found.fit(cycles)
            holds_it = slower.weights.size >= round(wave.cycles / cycles)
            if _repeats_within(slower) == 1 and (holds_it or _height(slower) > _height(wave)):
                wave = slower
    return best, _shortest_period(found, wave)


def _shortest_period(found: Separation, wave: Wave) -> Wave:
    cycles = _repeats_within(wave) * wave.cycles
    return found.fit(cycles) if wave.cycles < cycles <= found.span[1] else wave


def _repeats_within(wave: Wave) -> int:
    """How often the waveform all but repeats within its own period; 1 if it does not."""
    power = np.abs(wave.weights) ** 2
    for order in range(power.size, 1, -1):
        others = 1 - power[order - 1 :: order].sum() / (power.sum() + 1e-300)
        if others < min(_OWN_SHARE * (order - 1), _MOST_OWN_SHARE):
            return order
    return 1


def _most_visible(found: Separation, waves: list[Wave]) -> int:
    """The index of the tallest, or of the wave that it is a harmonic of."""
    order, clock = sorted(range(len(waves)), key=lambda i: waves[i].cycles), found.basis.clock
    heights, left = list(map(_height, waves)), (found.flat - found.sharp.jumps)[found.present]
    for slower, index in pairwise(order):
        left = left - waves[slower].at(clock)
        heights[index] = max(heights[index], _swing(left, clock * waves[index].cycles))
    best = int(np.argmax(heights))
    for index in order:
        multiple = round(waves[best].cycles / waves[index].cycles)
        in_tune = abs(multiple * waves[index].cycles / waves[best].cycles - 1) < _IN_TUNE
        if 1 < multiple <= waves[index].weights.size and in_tune:
            return index
    return best


def _height(wave: Wave) -> float:
    """From the trough to the peak of its usual cycle."""
    turn = np.exp(2j * np.pi * np.linspace(0, 1, 8 * wave.weights.size, endpoint=False))
    cycle = (np.polyval(wave.weights[::-1], turn) * turn).real
    return float(np.ptp(cycle)) * wave.mean_envelope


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
