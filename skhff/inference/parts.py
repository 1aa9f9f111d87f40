"""Split a signal into the parts that the options ask for: gaps, trend and noise."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from skhff._base import Floats, Mask
from skhff.inference.options import Options
from skhff.noise.wavelet import noise_level, noise_level_dof
from skhff.null.model import NullModel, WhiteNoise, fit_null
from skhff.signal.checks import MIN_LENGTH
from skhff.signal.gaps import fill_gaps
from skhff.signal.rounding import roundoff
from skhff.trend.l1 import fit_trend, remove_line, resolve_lam


@dataclass(frozen=True, eq=False)
class Parts:
    """A signal with its gaps filled, its trend, and its noise if that was declared white.

    `obstacle` says why the signal cannot be tested, and is empty if it can.
    """

    filled: Floats
    gaps: Mask
    trend: Floats
    lam: float | None
    white: WhiteNoise | None
    obstacle: str = ""

    @cached_property
    def model(self) -> NullModel:
        return self.model_without(0.0)

    def model_without(self, wave: Floats | float) -> NullModel:
        return fit_null(self.filled - wave, self.trend, self.gaps, self.white)


def split(y: Floats, options: Options) -> Parts:
    n, gaps, filled = y.size, np.isnan(y), y.copy()
    fill_gaps(filled, gaps)
    if n < MIN_LENGTH:
        obstacle = (
            f"The signal has {n} samples, too short to test (the least is {MIN_LENGTH}), so p = 1. "
            "If signals are in columns, transpose the array."
        )
        return Parts(filled, gaps, filled.copy(), None, None, obstacle)
    tiny = 2 * roundoff(y[~gaps])
    known = np.flatnonzero(~gaps)
    if np.abs(remove_line(filled[known[0] : known[-1] + 1])).max() <= tiny:
        obstacle = "The signal is constant or a straight line, so p = 1."
        return Parts(filled, gaps, filled.copy(), None, None, obstacle)

    trend, lam = _trend(filled, options)
    white = _white_noise(filled, gaps, options)
    obstacle = ""
    if options.method != "paper":
        if np.abs(remove_line(filled - trend)).max() <= tiny:
            obstacle = "The trend takes up the whole signal, so p = 1. Raise lam."
        elif white and white.sigma == 0:
            obstacle = 'The white noise level is estimated as 0, so p = 1. Use noise="auto".'
    return Parts(filled, gaps, trend, lam, white, obstacle)


def _trend(y: Floats, options: Options) -> tuple[Floats, float | None]:
    if isinstance(options.trend, str):
        lam = resolve_lam(y, options.lam, options.cycles(y.size))
        return fit_trend(y, lam).trend, lam
    trend = options.trend
    if not isinstance(trend, np.ndarray):
        if getattr(trend, "output", "trend") == "residual":
            raise ValueError('The trend transformer gives the residual. Set output="trend".')
        trend = _apply(trend, y)
    if trend.size != y.size or not np.isfinite(trend).all():
        raise ValueError(
            f"trend must give one finite value for each of the {y.size} samples; "
            f"it gives {np.isfinite(trend).sum()}."
        )
    return trend.copy(), None


def _white_noise(y: Floats, gaps: Mask, options: Options) -> WhiteNoise | None:
    noise = options.noise
    if isinstance(noise, float):
        return WhiteNoise(noise, np.inf)
    if isinstance(noise, str) and noise == "auto" and options.method != "paper":
        return None
    measured = y[~gaps]  # interpolated samples are smoother than noise
    sigma = np.array([noise_level(measured)]) if isinstance(noise, str) else _apply(noise, measured)
    if sigma.size != 1 or not 0 <= sigma[0] < np.inf:
        raise ValueError(
            "The noise estimator must give one sigma >= 0 for a signal, as "
            'WaveletNoiseEstimator(output="sigma") does.'
        )
    return WhiteNoise(float(sigma[0]), noise_level_dof(measured.size))


def _apply(transformer: Any, y: Floats) -> Floats:
    from sklearn.base import clone

    output = clone(transformer, safe=False).fit_transform(y[None].copy())
    return np.asarray(output, dtype=np.float64).ravel()
