"""Two modes that lie close together, whose beats would pass for one rhythm that wanders.

Near them the spectrum is a ratio of polynomials, whose poles are their frequencies and dampings.
It is fitted by the iteration of Sanathanan and Koerner (1963), which needs no starting values.
"""

from dataclasses import replace

import numpy as np

from skhff._base import Array, Floats
from skhff.model.fit import Wave
from skhff.model.separation import Separation
from skhff.noise.spectrum import fast_level, power_of, transform
from skhff.signal.waves import fourier_sums

_FEWEST_CYCLES = 15  # in fewer, any slow wandering is the beat of two modes
_REACH, _BINS = 0.2, (8, 64)  # of the frequency, and at the least and the most
_ROUNDS, _ON_A_BIN = 8, 0.01  # a pole so near a bin weighs it no more
_APART = 1.3  # cycles a record; nearer modes are one that swells or drifts
_OVERFIT = 0.8  # variances a bin, which a course can take of the noise
_WORTH = 10.0  # times that: the second mode must explain so much
_UNEXPLAINED = 1.2  # times the noise; a steady fit that leaves less has no mode beside it
_PROMISING = 2.0  # times what two poles leave, which one must leave for them to be fitted in full
_GROWTH = 2.0  # e-folds over the record; a mode is steady or dies away


def beside_a_mode(found: Separation, left: Floats) -> Separation | None:
    """As the taller of two steady or damped modes, if they fit as well as its course does.

    `left` is what the trend and the rhythm leave. The other mode stays in that.
    """
    wave, course, clock = found.wave, found.course, found.record.clock
    if not wave or found.sparse or found.span[0] == found.span[1]:
        return None
    centre = course.summary[0] if course else wave.cycles
    reach = np.clip(_REACH * centre, *_BINS)
    bins = np.arange(int(centre - reach), int(centre + reach) + 1)
    if centre < _FEWEST_CYCLES or bins[-1] >= found.record.top:
        return None
    if not course and left.var() < _UNEXPLAINED * fast_level(power_of(transform(left))):
        return None

    def near(values: Floats) -> Array:
        return fourier_sums(clock, values, bins[0], 1, bins.size).conj()

    whole = left + found.oscillation
    spectrum = near(whole)
    (_, one), (poles, two) = (_fit(spectrum, bins, count) for count in (1, 2))
    low, high = max(bins[0], found.span[0]), min(bins[-1], found.span[1])
    if one < _PROMISING * two or not (
        _are_modes(poles) and low < poles.real.min() < poles.real.max() < high
    ):
        return None
    modes = _together(found, wave, whole, poles)
    by_modes = _fit(near(whole - sum(mode.at(clock) for mode in modes)), bins, 0)[1]
    by_course = _fit(near(left), bins, 0)[1]
    allowed = _OVERFIT * min(by_modes, by_course)
    if by_modes > by_course + allowed or one - by_modes < _WORTH * allowed:
        return None
    wave = max(modes, key=lambda mode: mode.amplitude)
    return replace(found, wave=wave, course=None, oscillation=wave.at(clock))


def _are_modes(poles: Array) -> bool:
    apart = np.ptp(poles.real) > max(_APART, np.abs(poles.imag).sum() / 2)
    return bool(apart and poles.imag.min() > -_GROWTH / (2 * np.pi))


def _together(found: Separation, like: Wave, whole: Floats, poles: Array) -> list[Wave]:
    """Both by least squares at the poles, and then each in full beside the other."""
    clock = found.record.clock
    columns = np.exp(2j * np.pi * np.outer(clock - 0.5, poles))
    weights = np.linalg.lstsq(np.hstack([columns.real, -columns.imag]), whole)[0]
    modes = [
        replace(like, cycles=pole.real, damping=2 * np.pi * pole.imag, weights=np.array([weight]))
        for pole, weight in zip(poles, weights[:2] + 1j * weights[2:], strict=True)
    ]
    for k in (0, 1, 0, 1):
        alone = replace(found, flat=found.flat - modes[1 - k].at(clock))
        modes[k] = alone.fit(modes[k].cycles, beside=modes[k])
    return modes


def _fit(spectrum: Array, bins: Array, count: int) -> tuple[Array, float]:
    """The poles of so many modes, and the squares that they leave.

    A line is fitted beside them, for what leaks from afar.
    """
    middle, reach, size = bins.mean(), np.ptp(bins) / 2, np.abs(spectrum).max() + 1e-300
    places, scaled = (bins - middle) / reach, spectrum / size
    powers, divisor = np.vander(places, count + 2), np.ones(bins.size)
    roots: Array = np.empty(0)
    for _ in range(_ROUNDS * bool(count)):
        columns = np.hstack([-scaled[:, None] * powers[:, 2:], powers]) / divisor[:, None]
        lower = np.linalg.lstsq(columns, scaled * powers[:, 1] / divisor)[0][:count]
        roots = np.roots([1, *lower])
        divisor = np.hypot(np.abs(places[:, None] - roots), _ON_A_BIN / reach).prod(axis=1)
    columns = np.hstack([1 / (places[:, None] - roots + 1e-9j), powers[:, -2:]])
    columns /= np.linalg.norm(columns, axis=0)
    left = spectrum - columns @ np.linalg.lstsq(columns, spectrum)[0]
    return middle + reach * roots, float((np.abs(left) ** 2).sum())
