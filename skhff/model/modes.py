"""The steady or damped modes beside a rhythm. They are fitted with it, in the same rounds.

Left in the noise they would blur its fit, and the beats of a close one would pass for wandering.
A mode's pole has its cycles as the real part, and its damping over 2 pi as the imaginary part.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from skhff._base import Array, Floats, Mask
from skhff.model.fit import Fit
from skhff.noise.spectrum import fit_background, power_of
from skhff.signal.waves import fourier_sums

_MOST_MODES = 7
_SLOWEST = 6  # cycles; the trend takes a part of anything slower
_DAMPINGS = np.array([0.0, 6.0, 25.0])  # at which lines are sought; each is 0.8 like the next
_MARGIN = 10.0  # on the log of the count of bins, which the noise's tallest reaches
_FAINTEST = 0.03  # of the rhythm's amplitude; a fainter mode does not disturb its fit
_WITH_IT, _WIDE = 30.0, 33  # a line with more power than this part of the greatest, in half cycles
_NEAR, _BINS = 0.2, (8, 64)  # of the frequency, and at the least and the most: a course's band
_LEAST_QUALITY = 4.0  # Q; a broader pole only describes what a steep trend has left
_APART = 1.5  # cycles a record; nearer modes are one that swells or drifts
_CLOSE_PRICE = 25.0  # log likelihood, a cycle apart: a single beat is any rhythm that ends
_LONE = 0.3  # of the tallest harmonic, and the rest of them beside it
_MOST_OF = 0.5  # of what changes of height and phase explain, which a beat must explain alone


def with_far_modes(fit: Fit) -> Fit:
    """With the lines that it leaves, beyond the band in which it or its overtones wander."""
    while fit.poles.size < _MOST_MODES:
        cycles, power, clear = _lines(fit, fit.left)
        orders, off = _off_tune(fit, cycles)
        reach = 1.0 if fit.is_steady else _band(fit) + orders * np.ptp(fit.pace[_loud(fit)]) / 2
        power *= clear & (off > reach)
        poles = _poles(cycles, power)[: _MOST_MODES - fit.poles.size]
        more = _with_modes(fit, poles) if poles.size > 1 else None
        if not (more := more or _with_modes(fit, poles[:1])):
            break
        fit = more
    return fit


def as_beat(steady: Fit, changing: Fit) -> Fit | None:
    """The `steady` fit with one mode close by, if that is what the `changing` one follows."""
    gain = np.average((changing.wave - steady.wave) ** 2, weights=steady.samples.weights)
    cycles, power, _ = _lines(steady, changing.wave - steady.wave)
    power *= (_off_tune(steady, cycles)[1] >= _APART) & (2 * power > _MOST_OF * gain)
    beat = _with_modes(steady, _poles(cycles, power)[:1])
    if beat is None:
        return None
    apart = np.abs(beat.poles.real - beat.mean_pace).min()
    return beat if beat.merit - _CLOSE_PRICE / apart**2 > changing.merit else None


def as_modes(steady: Fit, best: Fit) -> Fit | None:
    """The same, if a lone, tall overtone of the `best` fit is a mode that is nearly in tune."""
    sizes = np.sort(np.abs(best.shape))
    if sizes.size < 2 or sizes[-2] < _LONE * sizes[-1] or sizes[:-2].sum() > _LONE * sizes[-2]:
        return None
    plain = replace(steady, shape=np.ones(1, complex)).settled(most=1)
    modes = with_far_modes(plain)
    return modes if modes is not plain and modes.merit > best.merit else None


def _off_tune(fit: Fit, cycles: Floats) -> tuple[Floats, Floats]:
    """The order of the nearest harmonic, and the cycles from it."""
    orders = np.maximum(np.rint(cycles / fit.mean_pace), 1)
    return orders, np.abs(cycles - orders * fit.mean_pace)


def _band(fit: Fit) -> float:
    return float(np.clip(_NEAR * fit.mean_pace, *_BINS))


def _loud(fit: Fit) -> Mask:
    return np.asarray(fit.envelope > fit.envelope.max() / 4)


def _lines(fit: Fit, left: Floats) -> tuple[Floats, Floats, Mask]:
    """Cycles, half the mean square of a line there at each damping, and where that is clear."""
    samples = fit.samples
    clock, weights = samples.clock, samples.weights / samples.weights.sum()
    fading = np.exp(-_DAMPINGS[:, None] * clock)
    count = 2 * int(max(min(samples.span[1], samples.top - 1, samples.count), _SLOWEST)) + 1
    power = power_of(fourier_sums(clock, fading * weights * left + 0j, 0, 0.5, count))
    power /= (fading**2 @ weights)[:, None]
    noise = np.repeat(fit_background(power[0, ::2]), 2)[:count]
    power[:, : 2 * max(_SLOWEST, int(samples.span[0]))] = 0
    tall = 2 * power > _FAINTEST**2 * (weights @ fit.wave**2)
    tall &= power == maximum_filter1d(power, 9)
    return np.arange(count) / 2, power, tall & (power > (np.log(count) + _MARGIN) * noise)


def _poles(cycles: Floats, power: Floats) -> Array:
    """Of the separate peaks of `power`, the greatest first."""
    tops = power.max(axis=0)
    peaks = np.flatnonzero((tops > tops.max() / _WITH_IT) & (tops == maximum_filter1d(tops, _WIDE)))
    peaks = peaks[np.argsort(-tops[peaks])]
    return np.asarray(cycles[peaks] + 1j * _DAMPINGS[power[:, peaks].argmax(axis=0)] / (2 * np.pi))


def _with_modes(fit: Fit, poles: Array) -> Fit | None:
    """If they pay, and all the modes stay lines of their own."""
    if not poles.size:
        return None
    more = replace(
        fit, poles=np.append(fit.poles, poles), weights=np.append(fit.weights, 0 * poles)
    )
    more = more.settled()
    rings = (more.poles.real > 2 * _LEAST_QUALITY * more.poles.imag).all()
    apart = np.diff(np.sort(np.append(more.poles.real, more.mean_pace))).min() > _APART
    return more if rings and apart and more.evidence > fit.evidence else None
