"""Split a signal into its parts: gaps, jumps and spikes, a slow oscillation, trend and noise."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats, Mask, nothing
from skhff.inference.options import Options
from skhff.inference.slow import SlowView, view_slow
from skhff.noise.wavelet import noise_level, noise_level_dof
from skhff.null.model import NullModel, WhiteNoise, fit_null
from skhff.signal.checks import MIN_LENGTH
from skhff.signal.gaps import fill_gaps
from skhff.signal.record import Record
from skhff.signal.rounding import rounding_step, roundoff
from skhff.trend.l1 import fit_trend, remove_line, resolve_lam
from skhff.trend.sharp import find_sharp

_FEWEST_MOMENTS = 6  # a line and a sinusoid take four


@dataclass(frozen=True, eq=False)
class Parts:
    """A signal with its gaps filled, its trend, and its noise if that was declared white.

    `obstacle` says why the signal cannot be tested, and is empty if it can. `slow` is then its
    slow range, unless the method is the paper's.
    """

    filled: Floats
    gaps: Mask
    trend: Floats
    lam: float | None = None
    white: WhiteNoise | None = None
    slow: SlowView | None = None
    obstacle: str = ""

    def model(self, without: Floats | float = 0.0) -> NullModel:
        """The null of the signal less its jumps, its spikes and a wave."""
        slow = self.slow
        assert slow is not None
        return fit_null(
            self.filled - without - (slow.sharp.edges + slow.sharp.spikes) * slow.scale,
            self.trend - slow.sharp.edges * slow.scale,
            self.gaps,
            self.white,
            doubt=slow.sharp.doubt * slow.scale,
            step=slow.step * slow.scale,
            hole=slow.hole,
            rhythm=slow.oscillation * slow.scale - without if slow.wave else None,
        )


def split(record: Record, options: Options) -> Parts:
    """Of an even record."""
    if parts := untestable(record):
        return parts
    y, gaps = record.y, np.isnan(record.y)
    filled = y.copy() if gaps.any() else y
    fill_gaps(filled, gaps)
    white = white_noise(filled, gaps, options)
    if options.method == "paper":
        return Parts(filled, gaps, *given_trend(record, options), white)
    obstacle = ""
    trend, lam = (None, None) if options.own_trend else given_trend(record, options)
    if trend is not None and np.abs(remove_line(filled - trend)).max() <= 2 * roundoff(y[~gaps]):
        obstacle = "The trend takes up the whole signal, so p = 1. Raise lam."
    elif white and white.sigma == 0:
        obstacle = 'The white noise level is estimated as 0, so p = 1. Use noise="auto".'
    if obstacle:
        return Parts(
            filled, gaps, filled.copy() if trend is None else trend, lam, obstacle=obstacle
        )
    slow = view_slow(filled, gaps, rounding_step(y[~gaps]), options.span(record), trend, white)
    if trend is None:
        trend, lam = _own_trend(filled, slow, options.cycles(record))
    return Parts(filled, gaps, trend, lam, white, slow)


def without_fast(parts: Parts, record: Record, options: Options, wave: Floats) -> Parts:
    """With the trend fitted again, now that a fast oscillation is known and cannot stiffen it."""
    if parts.slow is None or not options.own_trend:
        return parts
    slow = replace(parts.slow, oscillation=nothing(wave.size))
    slow = replace(slow, sharp=find_sharp(slow.flat - wave / slow.scale, slow.sharp))
    trend, lam = _own_trend(parts.filled - wave, slow, options.cycles(record))
    return replace(parts, trend=trend, lam=lam, slow=slow)


def _own_trend(y: Floats, slow: SlowView, cycles: float) -> tuple[Floats, float]:
    """The jumps and cliffs, plus the l1 trend of what they, the spikes and the rhythm leave."""
    edges = slow.sharp.edges * slow.scale
    smooth = y - edges - (slow.sharp.spikes + slow.oscillation) * slow.scale
    lam = max(resolve_lam(smooth, "auto", cycles), slow.least_lam * slow.scale)
    return edges + fit_trend(smooth, lam).trend, lam


def untestable(record: Record, fewest: int = MIN_LENGTH) -> Parts | None:
    """The parts of a signal that is too short or too plain to test, and else None."""
    gaps, filled = np.isnan(record.y), record.y.copy()
    fill_gaps(filled, gaps)
    y, t = record.y[~gaps], record.clock[~gaps]
    if filled.size < fewest:
        obstacle = (
            f"The signal has {filled.size} samples, too short to test (the least is {fewest}), "
            "so p = 1. If signals are in columns, transpose the array."
        )
    elif record.moments is not None and np.unique(t).size < _FEWEST_MOMENTS:
        obstacle = f"The samples fall on fewer than {_FEWEST_MOMENTS} different times, so p = 1."
    elif np.abs(y - np.interp(t, t[[0, -1]], y[[0, -1]])).max() <= 4 * roundoff(y):
        obstacle = "The signal is constant or a straight line, so p = 1."
    else:
        return None
    return Parts(filled, gaps, filled.copy(), obstacle=obstacle)


def given_trend(record: Record, options: Options) -> tuple[Floats, float | None]:
    """The trend that the options ask for, and its lam."""
    y = record.y.copy()
    fill_gaps(y, np.isnan(y))
    if record.moments is not None and not isinstance(options.trend, np.ndarray):
        raise ValueError(
            "lam and a trend transformer need evenly spaced samples. With uneven time, leave the "
            "trend to the test, or pass it as an array."
        )
    if isinstance(options.trend, str):
        lam = resolve_lam(y, options.lam, options.cycles(record))
        return fit_trend(y, lam).trend, lam
    trend = options.trend
    if not isinstance(trend, np.ndarray):
        if getattr(trend, "output", "trend") == "residual":
            raise ValueError('The trend transformer gives the residual. Set output="trend".')
        trend = _apply(trend, y)
    elif record.time is not None and trend.size == record.time.size:
        trend = trend[record.places]
    if trend.size != y.size or not np.isfinite(trend).all():
        raise ValueError(
            f"trend must give one finite value for each of the {y.size} samples; "
            f"it gives {np.isfinite(trend).sum()}."
        )
    return trend.copy(), None


def white_noise(y: Floats, gaps: Mask, options: Options) -> WhiteNoise | None:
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
