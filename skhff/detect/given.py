"""A signal before it is weighed: whether it can be, and the trend and noise that the user gave."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from skhff._base import Floats, Mask
from skhff.detect.null_model import WhiteNoise
from skhff.detect.options import Options
from skhff.paper.trend import fit_trend, remove_line, resolve_lam
from skhff.paper.wavelet import noise_level, noise_level_dof
from skhff.signal.checks import MIN_LENGTH
from skhff.signal.gaps import bridged
from skhff.signal.record import Record
from skhff.signal.rounding import roundoff
from skhff.signal.stacks import chord, stack, where_seen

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


def given_parts(records: Sequence[Record], options: Options) -> list[Parts]:
    """Of each of some alike records."""
    fewest = FEWEST_AT_KNOWN_PERIOD if options.period else MIN_LENGTH
    return [
        _as_asked(record, options) if parts is None else parts
        for record, parts in zip(records, untestable_rows(records, fewest), strict=True)
    ]


def _as_asked(record: Record, options: Options) -> Parts:
    """With the user's trend and noise, if any."""
    y, gaps = record.y, np.isnan(record.y)
    filled = bridged(y) if gaps.any() else y
    white = white_noise(filled, gaps, options)
    if options.method == "paper":
        return Parts(filled, gaps, *given_trend(record, options), white)
    trend, lam = (None, None) if options.own_trend else given_trend(record, options)
    if trend is not None and np.abs(remove_line(filled - trend)).max() <= 2 * roundoff(y[~gaps]):
        obstacle = "The trend takes up the whole signal, so p = 1. Raise lam."
    elif white and white.sigma == 0:
        obstacle = 'The white noise level is estimated as 0, so p = 1. Use noise="auto".'
    else:
        return Parts(filled, gaps, filled if trend is None else trend, lam, white)
    return Parts(filled, gaps, filled.copy() if trend is None else trend, lam, None, obstacle)


def untestable(record: Record, fewest: int) -> Parts | None:
    """The parts of a signal that is too short or too plain to test, and else None."""
    return untestable_rows([record], fewest)[0]


def untestable_rows(records: Sequence[Record], fewest: int) -> list[Parts | None]:
    """`untestable` of each of some alike records."""
    first, y = records[0], stack([record.y for record in records])
    n, gaps = first.y.size, np.isnan(y)
    y, t = (where_seen(x, ~gaps) for x in (y, np.broadcast_to(first.clock, y.shape)))
    plain = np.ones(len(y), bool)
    if n < fewest:
        obstacle = (
            f"The signal has {n} samples, too short to test (the least is {fewest}), "
            "so p = 1. If signals are in columns, transpose the array."
        )
    elif first.moments is not None and np.unique(t[0]).size < _FEWEST_MOMENTS:
        obstacle = f"The samples fall on fewer than {_FEWEST_MOMENTS} different times, so p = 1."
    else:
        obstacle = "The signal is constant or a straight line, so p = 1."
        plain = np.abs(y - chord(y, t)).max(axis=1) <= 4 * roundoff(y)
    return [
        Parts(bridged(record.y), own, bridged(record.y), obstacle=obstacle) if lost else None
        for record, own, lost in zip(records, gaps, plain.tolist(), strict=True)
    ]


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
