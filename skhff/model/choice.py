"""Settle on the period that a person would name, by fits near the frequencies proposed."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from skhff._base import Array, Floats
from skhff.model.fit import Fit
from skhff.model.fundamental import fundamental
from skhff.model.separation import Separation, separated
from skhff.signal.waves import as_pair, sinusoids

_POINTS = 128  # of a cycle, eight to its highest harmonic
# What does not repeat k times a cycle must be so tall beside what does, for each k above 1 and at
# most, before the eye sees the longer period. Every other peak may be a little lower and count; a
# week must stand out nearly as much as its days.
_OWN_HEIGHT, _MOST_OWN_HEIGHT = 0.3, 0.85
_LOCKED = 0.6  # a correlation from cycle to cycle; a few slips leave more
_SURE = 2.6  # of its standard errors; cycles of random height get there in under 1 of 200
_IN_TUNE = 0.01  # of a frequency
_AS_TALL = 0.8  # a fit at the longer period has fewer harmonics to spare for a spike
_DECISIVE = 100.0  # in log likelihood; two fits of the same modes differ by less
_LIKELIER = 10.0  # in log likelihood; a tall, smooth drift gains so much in about 1 of 100
_ASIDE = 1.4  # a fit that ends further from a mode, by this factor, is not of that mode
_SHOWN = 3.0  # cycles; the eye takes a rhythm's height from so many of its tallest


def at_own_period(found: Separation) -> Separation:
    """It may be a harmonic of something slower, or all but repeat within its period."""
    flat, low, high = found.flat, *found.flat.span
    if low == high:
        return found
    fitted_at = cache(partial(separated, flat, found.sharp))
    for propose in (_by_modes, _slower_beneath, _by_comb, partial(_by_likelihood, fitted_at)):
        if (cycles := propose(found)) and cycles >= low:
            other = fitted_at(min(cycles, high))
            own = _repeats_within(other.fit.shape) == 1
            if own and visible_height(other) > _AS_TALL * visible_height(found):
                return other
    cycles = _repeats_within(found.fit.shape) * found.cycles
    return fitted_at(cycles) if found.cycles < cycles <= high else found


def at_tallest_mode(found: Separation) -> Separation:
    """A mode beside it may be taller, or be the rhythm of which it has followed a part."""
    fit = found.fit
    heights = mode_heights(fit)
    low, high = found.flat.span
    heights *= (low <= fit.poles.real) & (fit.poles.real <= high)
    if not heights.size or heights.max() <= _height(fit.shape) * np.median(fit.envelope):
        return found
    other = separated(found.flat, found.sharp, cycles := float(fit.poles.real[heights.argmax()]))
    stays = other.fit.pace.min() / _ASIDE < cycles < other.fit.pace.max() * _ASIDE
    alike = other.fit.samples.count == fit.samples.count
    likelier = alike and other.fit.merit > fit.merit + _DECISIVE
    return other if likelier or (stays and visible_height(other) > visible_height(found)) else found


def mode_heights(fit: Fit) -> Floats:
    """From trough to peak, as far as the samples show it, which may be little at n / 2 cycles."""
    fading = np.exp(-4 * np.pi * np.outer(fit.poles.imag, np.linspace(0, 1, _POINTS)))
    shown = fit.weights[:, None] * np.exp(2j * np.pi * np.outer(fit.poles, fit.samples.clock))
    heights = 2 * np.abs(fit.weights) * np.sqrt(fading.mean(axis=1))
    return np.asarray(np.minimum(heights, np.ptp(shown.real, axis=1)))


def faster_beside(found: Separation, cycles: float) -> Separation:
    """The rhythm near `cycles` in what this one leaves."""
    rest = replace(found.flat, y=found.flat.y - found.oscillation)
    return at_own_period(separated(rest, found.sharp, cycles))


def visible_height(found: Separation) -> float:
    """From trough to peak, as the root mean square over the record, less any one tall event."""
    fit = found.fit
    turns = np.abs(np.gradient(fit.angle)) / (2 * np.pi)
    order = np.argsort(-fit.envelope)
    shown = fit.envelope[order[int(np.searchsorted(turns[order].cumsum()[:-1], _SHOWN))]]
    return _height(fit.shape) * float(np.mean(np.minimum(fit.envelope, shown) ** 2)) ** 0.5


def _by_comb(found: Separation) -> float | None:
    """The cycles of a slower rhythm, whose other harmonics are lines of the spectrum too."""
    flat = found.flat
    if flat.record.moments is not None:
        return None
    y = flat.y - found.sharp.edges
    left = y - np.polyval(np.polyfit(flat.clock, y, 2), flat.clock)
    cycles = fundamental(left, found.cycles, flat.span[0])
    return cycles if cycles < found.cycles / 1.5 else None


def _by_likelihood(fitted_at: Callable[[float], Separation], found: Separation) -> float | None:
    """Half its cycles, if a fit there is clearly likelier.

    In a few cycles the spectrum cannot tell a fundamental from a drift, and the trend takes it.
    """
    fit, half = found.fit, found.cycles / 2
    if not fit.is_steady or half < found.flat.span[0]:
        return None
    samples = fit.samples
    columns = np.hstack(
        [as_pair(sinusoids(samples.clock, half, 0, 1)), np.vander(samples.clock, 4)]
    )
    columns, left = columns[samples.seen], (samples.y - fit.wave)[samples.seen]
    weights = np.linalg.lstsq(columns, left)[0]
    size, noise = np.hypot(*weights[:2]), np.mean((left - columns @ weights) ** 2)
    tall = 2 * size > _OWN_HEIGHT * _height(fit.shape) * np.median(fit.envelope)
    if not (tall and samples.count * size**2 / 4 > _LIKELIER * noise):  # else the fit is wasted
        return None
    other = fitted_at(half).fit
    alike = other.samples.count == samples.count and other.is_steady and other.shape.size > 1
    return half if alike and other.evidence > fit.evidence + _LIKELIER else None


def _by_modes(found: Separation) -> float | None:
    """The same, where two of the modes beside the fit lie between its harmonics, at even steps."""
    for order in range(2, 6):
        places = found.fit.poles.real * order / found.cycles
        between = np.rint(places) % order > 0
        if (between & (np.abs(places - np.rint(places)) < _IN_TUNE * places)).sum() >= 2:
            return found.cycles / order
    return None


def _slower_beneath(found: Separation) -> float | None:
    """The cycles of the rhythm whose second or third harmonic the fit follows, if any.

    A wandering pace blurs the spectrum's comb, but not that in the fit's own phase. So it is with
    a pulse wave, whose lesser peak lies halfway between two beats.
    """
    if (fit := found.fit).is_steady:
        return None
    seen = fit.samples.seen
    left = (fit.samples.y - fit.others_at(fit.samples.clock))[seen]
    turns = np.maximum.accumulate(fit.angle[seen]) / (2 * np.pi)
    for order in (2, 3):
        own = _by_cycle(left, turns / order) / np.median(fit.envelope)
        if own.size < _SURE**2:
            break
        squares = np.abs(own) ** 2 + 1e-300
        # From one cycle to the next, and up to a slip of the fit by one of its own.
        kept = (own[1:] @ own[:-1].conj()).real / squares.sum()
        locked = abs((squares * np.exp(1j * order * np.angle(own))).sum()) / squares.sum()
        tall = np.median(np.abs(own)) > _OWN_HEIGHT * (order - 1) * np.abs(fit.shape).max()
        if tall and min(kept, locked) > max(_LOCKED, _SURE / own.size**0.5):
            return found.cycles / order
    return None


def _by_cycle(y: Floats, turns: Floats) -> Array:
    """In each whole cycle, the weight of a sinusoid with these `turns`."""
    _, cycle, counts = np.unique(np.floor(turns), return_inverse=True, return_counts=True)

    def means(values: Floats) -> Floats:
        return np.bincount(cycle, values) / counts

    y = y - np.interp(turns, means(turns), means(y))
    own = means(y * np.cos(2 * np.pi * turns)) + 1j * means(y * np.sin(2 * np.pi * turns))
    return np.asarray(2 * own[1:-1])


def _repeats_within(shape: Array) -> int:
    """How often the waveform all but repeats within its own period; 1 if it does not."""
    orders = np.arange(1, shape.size + 1)
    for order in orders[:0:-1].tolist():
        repeating = shape * (orders % order == 0)
        least = min(_OWN_HEIGHT * (order - 1), _MOST_OWN_HEIGHT) * _height(repeating)
        if _height(shape - repeating) < least:
            return int(order)
    return 1


def _height(shape: Array) -> float:
    """From the trough to the peak of a cycle with these harmonics."""
    return float(np.ptp(np.fft.irfft(np.append(0, shape), _POINTS, norm="forward"))) / 2
