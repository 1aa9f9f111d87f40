"""The wavelet estimate of a white noise level, and VisuShrink (Donoho and Johnstone)."""

from typing import Any

import numpy as np
import pywt
from numpy.typing import ArrayLike

from skhff._base import EPS, Floats
from skhff.paper.trend import remove_line
from skhff.signal.checks import check_signal

_QUARTILE = 0.6744897501960817  # of the standard normal distribution
_MAD_EFFICIENCY = 0.37
_CANCELLED = 1e-5  # of another wavelet's details; any signal but a shrunk one gives about 1
_FILTER = 16  # the taps of sym8 and db8


def noise_level(y: ArrayLike, *, wavelet: str = "sym8") -> float:
    """Standard deviation of white noise: the median absolute finest detail over 0.6745.

    It reads low on correlated or coarsely rounded noise, and high under a tone above a quarter
    of the sampling rate. The default test does not rely on it.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        The signal, of any length.
    wavelet : str, default="sym8"
        The name of an orthogonal PyWavelets wavelet.

    Returns
    -------
    float
        Sigma, in the signal's units; 0 for a straight line.
    """
    values = check_signal(y, "WaveletNoiseEstimator")
    basis = check_wavelet(wavelet)
    details = pywt.dwt(remove_line(values), basis, mode="periodization")[1]
    sigma = float(np.median(np.abs(details))) / _QUARTILE
    return sigma if sigma > 4 * EPS * np.abs(values).max() else 0.0


def noise_level_dof(n: int) -> float:
    """Degrees of freedom of the chi-squared law that `noise_level` squared roughly follows."""
    return _MAD_EFFICIENCY * n / 2


def visushrink(y: ArrayLike, *, wavelet: str = "sym8") -> Floats:
    """Denoise by soft-thresholding the wavelet details at ``sigma * sqrt(2 log n)``.

    Parameters
    ----------
    y : array-like of shape (n_times,)
        The signal, of any length.
    wavelet : str, default="sym8"
        The name of an orthogonal PyWavelets wavelet.

    Returns
    -------
    ndarray of shape (n_times,)
        The denoised signal.
    """
    values = check_signal(y, "WaveletNoiseEstimator")
    threshold = noise_level(values, wavelet=wavelet) * np.sqrt(2 * np.log(values.size))
    if threshold == 0:
        return values
    flat = remove_line(values)
    coarse, *details = pywt.wavedec(flat, wavelet, mode="symmetric")
    shrunk = [np.sign(d) * np.maximum(np.abs(d) - threshold, 0) for d in details]
    smooth: Floats = pywt.waverec([coarse, *shrunk], wavelet, mode="symmetric")[: values.size]
    return values - flat + smooth


def is_shrunk(y: Floats) -> bool:
    """Whether `visushrink` made it: its details vanish in sym8, and not in the like db8."""
    if y.size < 4 * _FILTER or not np.isfinite(y).all():
        return False
    own, other = (np.median(np.abs(pywt.dwt(y, name)[1])) for name in ("sym8", "db8"))
    return bool(own < _CANCELLED * other and other > 1e3 * EPS * np.abs(y).max())


def check_wavelet(name: Any) -> Any:
    known = isinstance(name, str) and name in pywt.wavelist(kind="discrete")
    if not known or not pywt.Wavelet(name).orthogonal:
        raise ValueError(
            f'wavelet must name an orthogonal wavelet, such as "sym8" or "db4"; got {name!r}.'
        )
    return pywt.Wavelet(name)
