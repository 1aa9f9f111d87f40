"""Recognise noise that went through a moving average, or a like filter, before the test.

Its spectrum has lobes between evenly spaced notches, and each rise out of a notch looks like a
peak. The notches are a ripple in the log of the spectrum: a dip of its transform, the cepstrum.
"""

import numpy as np
from scipy import fft

from skhff._base import Array, Floats
from skhff.noise.spectrum import fit_background, median, power_of
from skhff.signal.record import even_clock

_WIDEST = 400  # samples; a wider filter leaves its lobes to the slow range or to the trend
_SIGNIFICANT = 3.8  # standard errors; white noise dips so far at some lag in 1 of 100 records
_ERROR = 1.5  # of the cepstrum, times the root of n: pi / sqrt(6), and more for the taper
_LONE = 1.3  # times the highest rise; the lines of an oscillation make rises as well as dips
_NOTCHED = 0.4  # a dip that only true notches make, whatever the rises
_DEEP = 0.2  # a moving mean dips by about 1, and a Savitzky-Golay filter by a half
_PASS_BAND = 0.4  # of the loudest half lobe; a flat pass band spans several, each as loud by chance
_LULL = 0.25  # of the usual step; smoothed noise seldom gets so quiet
_FALLING = 10.0  # slow power over fast power; a 3-point mean has 15


def averaging_width(residual: Floats) -> int:
    """The number of samples averaged, or 0 if there is no sign of it."""
    n = residual.size
    taper = np.sin(np.pi * even_clock(n))  # leaks would fill the notches
    power = power_of(fft.rfft(residual * taper)) + 1e-300
    background = fit_background(power)
    if n < 32 or background.max() < _FALLING * median(power[n // 4 :]):
        return 0
    cepstrum = fft.irfft(np.log(power / background), n)[3 : min(n // 3, _WIDEST)]
    at = int(np.argmin(cepstrum))
    bar = max(_DEEP, _SIGNIFICANT * _ERROR / n**0.5, min(_LONE * cepstrum.max(), _NOTCHED))
    if -cepstrum[at] <= bar:
        return 0
    # A burst or a chirp with sharp ends has notches too, but is not loudest at the slow end.
    edges = np.arange(0, power.size - 1, max(n / (at + 3) / 2, 1)).astype(int)
    halves = np.add.reduceat(power, edges)
    loudest = halves[0] > _PASS_BAND * halves[1:].max(initial=0.0)
    return at + 3 if loudest and _flat_start(power[: edges[1]]) else 0


def _flat_start(power: Floats) -> bool:
    """Whether the slower half has a good share; a trend may have taken the first bins."""
    return power.size < 32 or 2 * power[: power.size // 2].sum() > power[power.size // 2 :].sum()


def lobe_tops(power: Floats, width: int) -> Floats:
    """At each bin, the top of the lobe before it; 0 at the slow end, where no notch is near."""
    from scipy.ndimage import maximum_filter1d

    lobe = max(3, round(2 * power.size / width))
    span = max(2, lobe // 3)
    means = np.convolve(power, np.ones(span) / span)[: power.size]
    tops: Floats = maximum_filter1d(means, lobe, origin=(lobe - 1) // 2)
    tops[: lobe // 2] = 0
    return tops


def fast_fall(power: Floats) -> float:
    """The power near a fifth of the top frequency, over that above half of it.

    It is 1 for white noise, and 10 for a random walk or a long moving mean.
    """
    upper, middle = power[power.size // 2 :], power[power.size // 8 : power.size // 4 + 1]
    return median(middle) / (median(upper) + 1e-300)


def has_lull(spectrum: Array, n: int) -> bool:
    """Whether the signal all but rests for its first or last seventh, unlike smoothed noise."""
    steps, width = np.diff(fft.irfft(spectrum, n)), max(n // 7, 6)
    sums = np.append(0, ((steps - median(steps)) ** 2).cumsum())
    local = sums[width:] - sums[:-width]
    return bool(local[[0, -1]].min() < _LULL**2 * np.quantile(local, 0.75))
