"""Split a signal into its parts: gaps, jumps and spikes, a clear oscillation, trend and noise."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats, Mask, nothing
from skhff.detect.fast.windows import FIRST_BIN
from skhff.detect.null_model import NullModel, WhiteNoise, fit_null
from skhff.detect.options import Options
from skhff.detect.scope import bars
from skhff.detect.slow.bayes_factor import SlowEvidence, slow_span, weigh_slow
from skhff.detect.slow.limits import most_evidence
from skhff.model.separation import Separation, unseparated
from skhff.noise.highpass import Hole, find_hole
from skhff.noise.timing import at_even_times
from skhff.noise.variance import sample_weights, weighed_noise
from skhff.paper.trend import fit_trend, remove_line, resolve_lam
from skhff.paper.wavelet import noise_level, noise_level_dof
from skhff.signal.checks import MIN_LENGTH
from skhff.signal.gaps import bridged
from skhff.signal.record import Record
from skhff.signal.rounding import rounding_step, roundoff

_FEWEST_MOMENTS = 6  # a line and a sinusoid take four
FEWEST_AT_KNOWN_PERIOD = 12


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
    """Of a signal that the default test can weigh. Only samples that exist have `weights`."""

    weights: Floats
    slow: SlowEvidence
    separation: Separation
    step: float
    hole: Hole

    def model(self, without: Floats | float = 0.0) -> NullModel:
        """The null of the signal less its jumps, its spikes and a wave, in order of time."""
        found = self.separation
        edges = found.sharp.edges * found.scale
        y = self.filled - without - edges - found.sharp.spikes * found.scale
        trend, doubt = self.trend - edges, found.sharp.doubt * found.scale
        if found.record.error is not None:
            y = trend + weighed_noise(y - trend, self.weights, self.gaps)
        rhythm = found.oscillation * found.scale - without if found.wave else None
        return fit_null(y, trend, self.gaps, self.white, doubt, self.step, self.hole, rhythm)

    def separated(self, found: Separation, options: Options) -> "WeighedParts":
        """Unless the user has given the trend, it is the jumps, the cliffs and the smooth rest."""
        if not options.own_trend:
            return replace(self, separation=found)
        smooth, lam = found.smooth(options.cycles(found.record))
        trend = self.filled + (found.sharp.edges + smooth - found.flat) * found.scale
        return replace(self, separation=found, trend=trend, lam=lam and lam * found.scale)

    def without(self, bursts: Floats, options: Options) -> "WeighedParts":
        """With the trend fitted again, now that the bursts are known and cannot stiffen it."""
        wave = bursts / self.separation.scale
        found = self.separated(replace(self.separation.with_sharp(wave), oscillation=wave), options)
        return replace(found, separation=replace(found.separation, oscillation=nothing(wave.size)))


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
    found = unseparated(record, weights, span)
    detrended = None if trend is None else (filled - trend)[~gaps]
    samples = found.basis.clock, filled[~gaps]
    most = most_evidence(*samples, white.sigma if white else 0.0, step)
    slow = weigh_slow(*samples, weights, slow_span(y.size, *span), detrended, most)
    if slow.peaks and slow.evidence >= bars(y.size, *span).clear:
        found = found.with_rhythm(found.fit_proposed(slow.peaks[0][1]))
    elif y.size > 2 * FIRST_BIN:  # a shorter record has no fast range, for sharp parts to disturb
        found = found.with_sharp()
    given = filled, gaps, filled if trend is None else trend, lam, white
    return WeighedParts(
        *given, weights=weights, slow=slow, separation=found, step=step, hole=find_hole(filled)
    ).separated(found, options)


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
