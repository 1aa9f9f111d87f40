"""Follow a rhythm whose frequency moves too far for any one carrier. Time is the clock.

The model is that of `modulation`. Only the start differs: the phase is taken from a ridge.
"""

from dataclasses import replace

import numpy as np

from skhff._base import Floats
from skhff.model.envelope import Course, changing_course
from skhff.model.modulation import refine
from skhff.model.ridge import TIMES, ridge
from skhff.model.samples import Samples, cells_for
from skhff.model.separation import Separation
from skhff.model.splines import centres
from skhff.noise.spectrum import fast_level, power_of, transform
from skhff.signal.record import even_clock

_FOLD = 6.0  # to either side of the steady fit's frequency
_FEWEST_CYCLES, _MOST_CYCLES = 10, 20_000  # fewer cannot show a sweep beside a trend
_SLOWEST = 4.0  # cycles a record
_LEFT = 0.15  # of the rhythm's power, or of the noise's: less that is left over is not looked into
_PARTS = 16  # of the record, in each of which a lost rhythm is looked for
_CLEAR, _ELSEWHERE, _LONG = 8.0, 0.06, 0.02  # a ridge so loud, so far from the fit, for so long
_BETTER = 0.75  # of the squares that the fit before it left
_SWINGS = 5.0  # cycles; a cliff that the stiff trend has left can be fitted with up to four


def swept(found: Separation, left: Floats) -> Separation | None:
    """With a course along the ridge, if that fits far better. `left` is what the fit has left."""
    wave, record = found.wave, found.record
    if not wave or found.sparse or found.span[0] == found.span[1] or wave.cycles > _MOST_CYCLES:
        return None
    if not _is_unexplained(left, found.oscillation, wave.cycles):
        return None
    low = max(found.span[0], _SLOWEST, wave.cycles / _FOLD)
    high = min(found.span[1], record.top, _FOLD * wave.cycles)
    if high < low * (1 + 2 * _ELSEWHERE):
        return None
    times, whole = even_clock(TIMES), replace(found.samples(wave, int(2 * low)), slowest=low)
    even = np.interp(even_clock(record.y.size), whole.clock, whole.detrended(whole.y))
    pace, loudness = ridge(even, low, high)
    course = found.course
    fitted = np.interp(times, course.at, course.pace * course.present) if course else wave.cycles
    astray = (loudness > _CLEAR) & (np.abs(fitted / pace - 1) > _ELSEWHERE)
    if astray.mean() < _LONG or pace.mean() < _FEWEST_CYCLES:
        return None
    try:
        return _along(found, whole, pace)
    except np.linalg.LinAlgError:  # the times leave too few phases in view
        return None


def _is_unexplained(left: Floats, oscillation: Floats, cycles: float) -> bool:
    """Throughout, or in one stretch where the fit has lost the rhythm. It is a cheap look."""
    noise = fast_level(power_of(transform(left)))
    if left.var() - noise > _LEFT * max(noise, oscillation.var()):
        return True
    starts = np.arange(_PARTS) * left.size // _PARTS
    lost, held = (np.add.reduceat(x**2, starts) * _PARTS / left.size for x in (left, oscillation))
    return bool(cycles > _PARTS * _SWINGS and (lost > np.maximum(held, _CLEAR * noise)).any())


def _along(found: Separation, whole: Samples, pace: Floats) -> Separation | None:
    wave = replace(whole.wave, cycles=float(pace.mean()), damping=0.0)
    if not (cells := cells_for(wave.cycles, whole.y.size, whole.top)):
        return None
    knots, ahead = np.linspace(0, 1, TIMES + 1), np.append(0, (pace - wave.cycles).cumsum()) / TIMES
    lead = (
        2
        * np.pi
        * np.pad(np.interp(centres(cells)[1:-1], knots, ahead), 1, "reflect", reflect_type="odd")
    )
    samples = replace(whole, wave=wave, cells=cells, slowest=float(pace.min()), lead=lead)
    samples = replace(samples, y=samples.detrended(samples.y))
    level, sides = samples.level(samples.beyond_sidebands(samples.y)), samples.sidebands(samples.y)
    loose = samples.likeliest(lambda reach: sides.solve((samples.trend_reach, reach, reach)), level)
    fitted, level, shape, _, curves = refine(samples, loose, level)
    course: Course = changing_course(wave, shape, curves, level, fitted.clock)
    if _cycles_with_power(course) < _SWINGS:
        return None
    oscillation, there = course.values(found.record.clock), found.record.present
    before, after = (
        samples.given @ samples.detrended(samples.y - each[there]) ** 2
        for each in (found.oscillation, oscillation)
    )
    return (
        replace(found, course=course, oscillation=oscillation) if after < _BETTER * before else None
    )


def _cycles_with_power(course: Course) -> float:
    """How many cycles of one height would have its power, and as evenly spread."""
    power, turns = (course.height * course.present) ** 2, np.gradient(course.turns).clip(0)
    return float((power @ turns) ** 2 / (power**2 @ turns + 1e-300))
