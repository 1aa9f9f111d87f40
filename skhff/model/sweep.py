"""A start for a rhythm whose frequency moves too far for any one carrier: along its ridge."""

import numpy as np

from skhff._base import Floats
from skhff.model import kalman
from skhff.model.fit import Fit
from skhff.model.ridge import TIMES, ridge
from skhff.model.starts import can_change, demodulated, trend_reach
from skhff.noise.spectrum import fast_level, power_of, transform
from skhff.signal.record import even_clock

_FOLD = 6.0  # to either side of the fit's frequency
_FEWEST_CYCLES, _MOST_CYCLES = 10, 20_000  # fewer cannot show a sweep beside a trend
_SLOWEST = 4.0  # cycles a record
_LEFT = 0.15  # of the rhythm's power, or of the noise's: less that is left over is not looked into
_BETTER = 0.75  # of the squares that the fit before it left
_PARTS = 16  # of the record, in each of which a lost rhythm is looked for
_CLEAR, _ELSEWHERE, _LONG = 8.0, 0.06, 0.02  # a ridge so loud, so far from the fit, for so long


def swept(fit: Fit) -> Fit | None:
    """The fit from the ridge, if the ridge strays from this one."""
    samples, cycles = fit.samples, fit.mean_pace
    low = max(samples.span[0], _SLOWEST, cycles / _FOLD)
    high = min(samples.span[1], samples.top, samples.count / 2, _FOLD * cycles)
    if high < max(low * (1 + 2 * _ELSEWHERE), _FEWEST_CYCLES) or cycles > _MOST_CYCLES:
        return None
    if not _is_unexplained(left := fit.fast(trend_reach(low)), fit.wave):
        return None
    y = left + fit.wave
    times, seen = even_clock(TIMES), samples.seen
    pace, loudness = ridge(np.interp(even_clock(y.size), samples.clock[seen], y[seen]), low, high)
    fitted = np.interp(times, samples.clock, fit.pace * (fit.envelope > fit.envelope.max() / 10))
    astray = (loudness > _CLEAR) & (np.abs(fitted / pace - 1) > _ELSEWHERE)
    cycles = float(pace.mean())
    if astray.mean() < _LONG or cycles < _FEWEST_CYCLES or not can_change(samples, cycles):
        return None
    ahead = np.append(0, (pace - cycles).cumsum()) / TIMES
    lead = 2 * np.pi * np.interp(samples.clock, np.linspace(0, 1, TIMES + 1), ahead)
    start = demodulated(samples, cycles, lead, float(pace.min())).changing()
    start.states[kalman.PACE] = 2 * np.pi * np.interp(samples.clock, times, pace - cycles)
    sweep = start.freed(cycles / 8).settled()
    before, after = (samples.weights @ each**2 for each in (left, sweep.fast(trend_reach(low))))
    return sweep if after < _BETTER * before and sweep.merit > fit.merit else None


def _is_unexplained(left: Floats, wave: Floats) -> bool:
    """Throughout, or in one stretch where the fit has lost the rhythm. It is a cheap look."""
    noise = fast_level(power_of(transform(left)))
    if left.var() - noise > _LEFT * max(noise, wave.var()):
        return True
    starts = np.arange(_PARTS) * left.size // _PARTS
    lost, held = (np.add.reduceat(x**2, starts) * _PARTS / left.size for x in (left, wave))
    return bool((lost > np.maximum(held, _CLEAR * noise)).any())
