"""The smoothed amplitude spectrum and its features G and D (the paper's Definition 1)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from skhff._base import Array, Floats
from skhff._kernels import kernel, late_kernel, subroutine
from skhff._stored import Stored, public
from skhff.signal.checks import check_integer, check_signal


@public
@dataclass(frozen=True)
class HFFeatures(Stored):
    """A peak of the smoothed spectrum. Where there is none, every field is 0.

    Attributes
    ----------
    G : int
        Bins from `crossing` to `peak`.
    D : float
        Amplitude at `peak` less that at `trough`, in the signal's units.
    crossing : int
        The first bin at which the spectrum is no higher than the peak (the paper's a).
    peak : int
        The bin of the peak (the paper's b).
    trough : int
        The lowest bin before the peak.
    """

    G: int = 0
    D: float = 0.0
    crossing: int = 0
    peak: int = 0
    trough: int = 0

    @classmethod
    def at(cls, smoothed: Floats, points: tuple[int, int, int], m: int) -> "HFFeatures":
        """From the crossing, peak and trough as indices into a spectrum that starts at bin m."""
        a, b, trough = map(int, points)
        if b == 0:
            return cls()
        return cls(b - a, float(smoothed[b] - smoothed[trough]), a + m, b + m, trough + m)


def hf_features(y: ArrayLike, m: int) -> HFFeatures:
    """The features G and D of one signal, by the paper's Definition 1, with no simulation.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        The signal.
    m : int
        The spectrum is smoothed over ``2 * m + 1`` bins; from 0 to ``n_times // 4``.

    Returns
    -------
    HFFeatures
        G, D and the bins that they are measured between.
    """
    return peak_features(smoothed_spectrum(y, m), m)


def smoothed_spectrum(y: ArrayLike, m: int) -> Floats:
    """Root mean square, over ``2 * m + 1`` bins, of the amplitudes ``2 * abs(rfft(y)) / n``.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        The signal.
    m : int
        Half the width of the window; from 0 to ``n_times // 4``.

    Returns
    -------
    ndarray of shape (n_times // 2 - 2 * m + 1,)
        The values at bins ``m`` to ``n_times // 2 - m``.
    """
    values = check_signal(y, "SpectralSmoother and PeakFeatures")
    return smooth(amplitude_spectrum(values), check_m(m, values.size))


def amplitude_spectrum(y: Floats) -> Floats:
    # Taking out a constant first keeps its rounding errors out of the other bins.
    amplitude: Floats = 2 * np.abs(fft.rfft(y - y[..., :1])) / y.shape[-1]
    amplitude[..., 0] = 2 * np.abs(y.mean(axis=-1))
    return amplitude


def check_m(m: Any, n: int) -> int:
    return check_integer(m, f"m, for a signal of {n} samples,", 0, n // 4)


def smooth(amplitude: Floats, m: int) -> Floats:
    if not m:
        return amplitude.copy()
    scale = 2.0 ** np.frexp(amplitude.max())[1]  # a power of two: squares stay in range, exactly
    return np.asarray(np.sqrt(_window_means((amplitude / scale) ** 2, m)) * scale)


def peak_features(smoothed: Floats, m: int = 0) -> HFFeatures:
    return HFFeatures.at(smoothed, highest_rise(smoothed, False), m)


@subroutine
def window_means(power: Floats, m: int) -> Floats:
    """Means over 2m + 1 bins in O(n), by additions alone, so that no peak cancels any digits.

    Each window is the tail of one block of 2m + 1 bins and the head of the next.
    """
    width = 2 * m + 1
    count = power.size - 2 * m
    means = np.empty(count + width)
    weight = 1.0 / width
    for start in range(0, count, width):
        tail = 0.0
        for i in range(start + width - 1, start - 1, -1):
            tail += power[i]
            means[i] = tail * weight
        head = 0.0
        for i in range(start + 1, min(start + width, count)):
            head += power[i + width - 1]
            means[i] += head * weight
    return means[:count]


_window_means = late_kernel(lambda power, m: 1e-6 * power.size)(window_means)


@kernel
def highest_rise(values: Floats, squared: bool) -> tuple[int, int, int]:
    """Definition 1 in O(n): the indices of crossing, peak and trough, or zeros.

    The first value counts as infinite. `squared` says that the values are squared amplitudes.
    A peak must be the last maximum of its own suffix, and these candidates fall from left to
    right, so the crossing only moves forward.
    """
    candidates = np.empty(values.size, np.int64)
    count, top = 0, -np.inf
    for i in range(values.size - 1, 0, -1):
        if values[i] > top:
            top = values[i]
            candidates[count] = i
            count += 1
    best, found = 0.0, (0, 0, 0)
    a, trough, previous, low = 1, 1, 0, np.inf
    for j in range(count - 1, -1, -1):
        b = candidates[j]
        for i in range(previous + 1, b + 1):
            if values[i] < low:
                trough, low = i, values[i]
        while values[a] > values[b]:
            a += 1
        rise = math.sqrt(values[b]) - math.sqrt(low) if squared else values[b] - low
        if previous < a < b and rise > best:  # else a higher peak lies beyond the crossing
            best, found = rise, (a, b, trough)
        previous = b
    return found


def rise_near(values: Floats, centre: int, reach: int) -> tuple[int, int, int]:
    """As `highest_rise`, but for the highest value within `reach` of index `centre`."""
    near = values[max(1, centre - reach) : centre + reach + 1]
    b = max(1, centre - reach) + near.size - 1 - int(near[::-1].argmax())
    trough = 1 + int(values[1 : max(b, 2)].argmin())
    if values[trough] >= values[b]:
        return 0, 0, 0
    return 1 + int((values[1 : b + 1] <= values[b]).argmax()), b, trough


@kernel
def noisy_power(trend: Array, colour: Floats, noise: Array, count: int) -> Floats:
    """The first `count` squared amplitudes of a simulation, from the spectra of its parts."""
    power = np.empty(count)
    for k in range(count):
        real = trend[k].real + colour[k] * noise[k].real
        imag = trend[k].imag + colour[k] * noise[k].imag
        power[k] = real * real + imag * imag
    return power
