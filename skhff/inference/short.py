"""Examine a short signal for a known period."""

import numpy as np

from skhff._base import Floats
from skhff.inference.assumptions import Caveats
from skhff.inference.examined import Examined, Peak, flat_noise
from skhff.inference.options import Options
from skhff.inference.parts import Parts, untestable
from skhff.signal.record import Record
from skhff.statistic.calibrated import KnownScope
from skhff.statistic.rhythm.fit import fit_wave
from skhff.statistic.rhythm.known import LONGEST, make_bank, plain_bank, weigh_known
from skhff.statistic.rhythm.metric import DenseMetric

FEWEST_SAMPLES = 12


def is_short(record: Record, options: Options) -> bool:
    """Whether this is the way to examine it; a trend or a noise of the user's needs the others."""
    plain = options.own_trend and isinstance(options.noise, str) and options.noise == "auto"
    return options.period is not None and record.y.size <= LONGEST and plain


def examine_short(record: Record, options: Options) -> Examined | Parts:
    """The parts alone if the signal cannot be tested."""
    if parts := untestable(record, FEWEST_SAMPLES):
        return parts
    gaps, whole = np.isnan(record.y), record.clock
    clock, y, span = whole[~gaps], record.y[~gaps], options.span(record)
    scale = float(np.ptp(y))
    flat = (y - y[0]) / scale
    if record.error is None:
        variance, bank = np.ones(y.size), plain_bank(tuple(clock), span[0])
    else:
        variance = record.error[~gaps] ** 2
        bank = make_bank(clock, variance, span[0])
    weighed = weigh_known(bank, flat[None])
    background, shape = int(weighed.backgrounds.argmax()), int(weighed.shape[0])
    whiten, columns = bank.whiten[background], np.vander(clock, 2)
    if shape >= 0:
        unit = bank.units[background, :, shape]
        whiten = whiten - np.outer(unit, unit @ whiten)
        columns = np.column_stack([columns, bank.shapes[:, shape]])
    top = record.top if record.moments is None else np.inf
    wave = fit_wave(DenseMetric(clock, whiten), flat, (span[0], 0.0), span, top)
    left = flat - wave.at(clock)
    smooth = _trend(left, columns, variance, whiten if bank.is_smooth(background) else None)
    trend = y[0] + scale * (np.interp(whole, clock, smooth) if gaps.any() else smooth)
    sigma = scale * float(np.std(left - smooth))
    return Examined(
        Parts(record.y, gaps, trend),
        Peak(
            float(weighed.evidence[0]),
            round(span[0]),
            options.smoothing(y.size),
            wave,
            wave.at(whole),
            scale,
        ),
        KnownScope(tuple(whole), span[0]),
        span,
        Caveats(),
        sigma,
        flat_noise(record, sigma, span[1]),
    )


def _trend(y: Floats, columns: Floats, variance: Floats, whiten: Floats | None) -> Floats:
    """The fit of the columns; given the whitening of a smooth background, y less its noise."""
    if whiten is not None:
        return y - variance / np.median(variance) * (whiten @ y @ whiten)
    root = variance**-0.5
    return columns @ np.linalg.lstsq(columns * root[:, None], y * root)[0]
