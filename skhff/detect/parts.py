"""A signal as the test splits it: gaps, jumps and spikes, a plain tone, trend and noise."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats, Mask
from skhff.detect.fast.windows import FIRST_BIN
from skhff.detect.null_model import NullModel, WhiteNoise, fit_null
from skhff.detect.options import Options
from skhff.detect.scope import bars
from skhff.detect.slow.bayes_factor import SlowEvidence, slow_span, weigh_slow
from skhff.detect.slow.limits import most_evidence
from skhff.model.starts import smooth_part
from skhff.noise.flat import Flat, flattened
from skhff.noise.highpass import Hole, find_hole
from skhff.noise.sharp import Sharp, no_sharp
from skhff.noise.timing import at_even_times
from skhff.noise.variance import sample_weights, weighed_noise
from skhff.paper.trend import fit_trend, remove_line, resolve_lam
from skhff.paper.wavelet import noise_level, noise_level_dof
from skhff.signal.checks import MIN_LENGTH
from skhff.signal.gaps import bridged
from skhff.signal.record import Record
from skhff.signal.rounding import rounding_step, roundoff
from skhff.signal.waves import as_pair, fourier_sums, sinusoids

_FEWEST_MOMENTS = 6  # a line and a sinusoid take four
FEWEST_AT_KNOWN_PERIOD = 12
_NEAR = 0.05  # of the frequency that the network proposes, and half a cycle: how far off it can be
_FINE = 0.02  # cycles; half such a step off, a fit leaves 0.03% of a tone's power


@dataclass(frozen=True, eq=False)
class Parts:
    """A signal with its gaps filled, its trend, and its noise if that was declared white.

    `obstacle` says why the signal cannot be tested, and is empty if it can.
    """

    filled: Floats
    gaps: Mask
    trend: Floats
    lam: float | None = None
    white: WhiteNoise | None = None
    obstacle: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class WeighedParts(Parts):
    """Of a signal that the default test can weigh. `sharp` is in the units of `flat`.

    So is a clear `rhythm`, for which the trend has made room.
    """

    slow: SlowEvidence
    flat: Flat
    sharp: Sharp
    step: float
    hole: Hole
    rhythm: Floats | None = None

    @property
    def cleaned(self) -> Floats:
        return self.flat.y - self.sharp.spikes - self.sharp.edges

    def model(self, without: Floats | float = 0.0) -> NullModel:
        """The null of the signal less its jumps, its spikes and a wave, in order of time."""
        scale, sharp = self.flat.scale, self.sharp
        y = self.filled - without - (sharp.edges + sharp.spikes) * scale
        trend, doubt = self.trend - sharp.edges * scale, sharp.doubt * scale
        if self.flat.record.error is not None:
            y = trend + weighed_noise(y - trend, self.flat.weights, self.gaps)
        rhythm = None if self.rhythm is None else self.rhythm * scale - without
        return fit_null(y, trend, self.gaps, self.white, doubt, self.step, self.hole, rhythm)

    def beside(self, rhythm: Floats | None, sharp: Sharp, options: Options) -> "WeighedParts":
        """Unless the user has given the trend, it is the edges and the smooth part of the rest.

        At even times that is an l1 trend.
        """
        flat, parts = self.flat, replace(self, sharp=sharp, rhythm=rhythm)
        if not options.own_trend:
            return parts
        y, lam = parts.cleaned - (0.0 if rhythm is None else rhythm), None
        if flat.record.moments is None:
            lam = resolve_lam(y, "auto", options.cycles(flat.record))
        smooth = smooth_part(flat, y) if lam is None else fit_trend(y, lam).trend
        trend = self.filled + (sharp.edges + smooth - flat.y) * flat.scale
        return replace(parts, trend=trend, lam=lam and lam * flat.scale)

    def without(self, rhythm: Floats, options: Options) -> "WeighedParts":
        """With the sharp parts and the trend of what this `rhythm` leaves."""
        return self.beside(rhythm, self.flat.sharp(self.flat.y - rhythm), options)


def split(record: Record, options: Options) -> Parts:
    """The parts that the options ask for; `WeighedParts` if the default test can go on."""
    if parts := untestable(record, FEWEST_AT_KNOWN_PERIOD if options.period else MIN_LENGTH):
        return parts
    y, gaps = record.y, np.isnan(record.y)
    filled = bridged(y) if gaps.any() else y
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
        return Parts(filled, gaps, filled.copy() if trend is None else trend, lam, None, obstacle)
    step, record = rounding_step(y[~gaps]), at_even_times(record)
    filled = filled if record.y is y else bridged(record.y)
    span, weights = options.span(record), sample_weights(record)
    flat = flattened(record, weights, span)
    detrended = None if trend is None else (filled - trend)[~gaps]
    samples = flat.clock[~gaps], filled[~gaps]
    most = most_evidence(*samples, white.sigma if white else 0.0, step)
    slow = weigh_slow(*samples, weights, slow_span(y.size, *span), detrended, most)
    # A shorter record has no fast range, for sharp parts to disturb.
    sharp = flat.sharp(flat.y) if y.size > 2 * FIRST_BIN else no_sharp(y.size)
    given = filled, gaps, filled if trend is None else trend, lam, white
    parts = WeighedParts(
        *given, slow=slow, flat=flat, sharp=sharp, step=step, hole=find_hole(filled)
    )
    clear = slow.peaks and slow.evidence >= bars(y.size, *span).clear
    return parts.beside(_tone(parts, slow.peaks[0][1]) if clear else None, sharp, options)


def _tone(parts: WeighedParts, cycles: float) -> Floats:
    """The best sinusoid near these cycles, beside a cubic. The test leans on no finer fit."""
    clock, y = parts.flat.clock, parts.cleaned
    cubic, reach = np.vander(clock - 0.5, 4), 0.5 + _NEAR * cycles
    left = (y - cubic @ np.linalg.lstsq(cubic, y)[0]) * np.sin(np.pi * clock)
    power = np.abs(fourier_sums(clock, left, cycles - reach, _FINE, int(2 * reach / _FINE)))
    pair = as_pair(sinusoids(clock, cycles - reach + _FINE * power.argmax(), 0, 1))
    return np.asarray(pair @ np.linalg.lstsq(np.hstack([pair, cubic]), y)[0][:2])


def untestable(record: Record, fewest: int) -> Parts | None:
    """The parts of a signal that is too short or too plain to test, and else None."""
    gaps, filled = np.isnan(record.y), bridged(record.y)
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
    y = bridged(record.y)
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
    elif trend.size == record.n_given:
        trend = record.from_given(trend)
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
