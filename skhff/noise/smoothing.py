"""Recognise noise that went through a moving average before it reached the test.

Its spectrum has notches, and each rise out of a notch looks like a peak.
"""

import numpy as np
from scipy import fft

from skhff._base import Floats
from skhff.noise.spectrum import power_of


def averaging_width(residual: Floats) -> int:
    """The number of samples averaged, or 0 if there is no sign of it.

    Each noise value enters such an average once and leaves it that many samples later. So the
    steps correlate negatively at that one lag, whereas an oscillation's do at many.
    """
    steps = np.diff(residual)
    size = fft.next_fast_len(2 * steps.size, real=True)
    covariance = fft.irfft(power_of(fft.rfft(steps, size)), size)
    lagged = covariance[2 : max(4, steps.size // 4)]  # lag 1 is negative in any white noise
    at = int(np.argmin(lagged))
    rival = np.abs(np.delete(lagged, at)).max()
    lone = -lagged[at] > max(1.5 * rival, 5 * covariance[0] / steps.size**0.5)
    return at + 2 if lone else 0
