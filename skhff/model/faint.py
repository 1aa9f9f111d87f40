"""Follow a rhythm through a stretch in which it, and the noise with it, fall to a fraction.

The model is that of `modulation`, in units of the signal's own local size. So the loud stretches
set no bar for the faint one, in the noise or in how freely the height may change.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, label

from skhff._base import Floats, Mask
from skhff.model.envelope import Course, changing_course, steady_course
from skhff.model.modulation import refine
from skhff.model.samples import Samples, cells_for
from skhff.model.separation import Separation

_LONG = 3.0  # cycles; a shorter stretch cannot show a rhythm of its own
_LEFT = 0.8  # of the variance in the stretch that it gains; a phase locked to noise leaves more
_KEPT = 0.9  # of where it was present before, unless it fits better as a whole
_MOST_SAMPLES = 20_000  # in longer records the noise is a sensor's, and does not fall with it
_QUIETER = 0.7  # times the noise beside the rhythm; otherwise the first fit had the right bar


def through_faint(found: Separation) -> Separation | None:
    """With a course that is present for longer, if there is one."""
    wave, there = found.wave, found.record.present
    if not wave or there.size > _MOST_SAMPLES:
        return None
    first = found.course or steady_course(wave, 0, 1)
    if _longest(~first.present, first) < _LONG:
        return None
    wave = replace(wave, cycles=float(first.summary[0]), damping=0.0)
    if not (cells := cells_for(wave.cycles, found.basis.clock.size, found.top)):
        return None
    samples = replace(found.samples(wave, cells), lead=np.zeros(cells + 3))
    clock, y, fitted = samples.clock, samples.y, found.oscillation[there]
    try:
        left, loud = samples.detrended(y - fitted), np.interp(clock, first.at, first.present) > 0.5
        if not (loud.any() and (~loud).any()) or not _is_hidden(left, loud):
            return None
        course = _in_own_units(samples, left + fitted)
    except np.linalg.LinAlgError:  # the times leave too few phases in view
        return None
    before = np.interp(course.at, first.at, first.present) > 0.5
    oscillation = course.values(found.record.clock)
    if _longest(course.present & ~before, course) < _LONG:
        return None
    gained = (np.interp(clock, course.at, course.present) > 0.5) & ~loud
    better = samples.log_variances(oscillation[there]) - samples.log_variances(fitted)
    if not gained.any() or np.median(better[gained]) > np.log(_LEFT):
        return None
    if better.mean() > 0 and course.present[before].mean() < _KEPT:
        return None
    return replace(found, course=course, oscillation=oscillation)


def _is_hidden(left: Floats, loud: Mask) -> bool:
    """Whether the quiet samples are smoother than white noise, or quieter than the others."""
    quiet = left[~loud]
    return bool(np.diff(quiet).std() < quiet.std() or quiet.std() < _QUIETER * left[loud].std())


def _longest(inside: Mask, course: Course) -> float:
    """In cycles."""
    return float(np.bincount(label(inside)[0])[1:].max(initial=0) / inside.size * course.summary[0])


def _in_own_units(samples: Samples, y: Floats) -> Course:
    clock, parts = samples.clock, 4 * samples.cells
    part = np.minimum(clock * parts, parts - 1).astype(np.int64)
    squares, counts = (
        np.convolve(np.bincount(part, w, parts), np.ones(3), "same") for w in (y**2, None)
    )
    logs = np.log(np.maximum(squares / np.maximum(counts, 1), 1e-6 * np.mean(y**2))) / 2
    gain = np.exp(np.interp(clock * parts - 0.5, np.arange(parts), gaussian_filter1d(logs, 1.5)))
    samples = replace(samples, y=y / gain, wave=replace(samples.wave, weights=np.ones(1, complex)))
    left = samples.beyond_sidebands(samples.y)
    samples = samples.reweighted(left)
    level, sides = samples.level(left), samples.sidebands(samples.y)
    loose = samples.likeliest(lambda reach: sides.solve((samples.trend_reach, reach, reach)), level)
    samples, level, shape, _, curves = refine(samples, loose, level)
    return changing_course(samples.wave, shape, curves, level, clock, gain)
