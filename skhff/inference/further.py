"""The other rhythms of a signal: take out those that are known, and test what is left."""

from dataclasses import replace

import numpy as np

from skhff.inference.findings import examine
from skhff.inference.results import HFFResult
from skhff.inference.rhythm import Rhythm, harmonics_of, is_line, periods_when_present, with_pvalue
from skhff.signal.record import make_record

_ROUNDS = 6  # each costs a test
_RESOLVED = 0.75  # cycles a record; the record cannot tell nearer frequencies apart
_OFF_TUNE = 0.005  # of its frequency: an overtone that changes in height can seem so far off
_NEAR = 2.0  # a ratio of periods; within it, a vague rhythm is a part of the first that was missed
_BLUR = 0.15  # of its frequency: how far the sidebands of a changing rhythm mostly reach
_SHARP = 10  # harmonics; a waveform with so many has more, beyond those that are fitted
_FAINTEST = 0.03  # of the first rhythm; what its fit has missed is as tall, and no plot shows less


def all_rhythms(result: HFFResult) -> tuple[Rhythm, ...]:
    """Each round has the same range, and so the same null. No p-value is below the one before."""
    assert result.rhythm and result.search and result.oscillation is not None
    options, error = result.search
    if not options.own_trend:
        options = replace(options, trend=result.trend)
    found, left, pvalue = [result.rhythm], result.signal - result.oscillation, result.pvalue
    for _ in range(_ROUNDS * (options.period is None)):
        axis = {"fs": result.fs, "time": result.time, "error": error}
        fields = examine(options, make_record(left, "y", missing="interpolate", **axis)).fields
        pvalue = max(pvalue, result.null.pvalue(fields["statistic"]))
        rhythm = fields.get("rhythm")
        if not rhythm or pvalue > options.alpha:
            break
        if not _is_related(rhythm, found, result):
            found.append(with_pvalue(rhythm, pvalue))
        left = left - np.nan_to_num(fields["oscillation"])
    first, *others = found
    return first, *sorted(others, key=lambda rhythm: -rhythm.amplitude)


def _is_related(rhythm: Rhythm, known: list[Rhythm], result: HFFResult) -> bool:
    """Whether it is an overtone of one that is known, or a sideband that another gives it."""
    if rhythm.peak_amplitude < _FAINTEST * known[0].peak_amplitude:
        return True
    fastest = 1 / rhythm.period
    for one in known:
        slack = _RESOLVED * result.bin_width + _OFF_TUNE * fastest
        if 1 / _NEAR < rhythm.period / one.period < _NEAR and not is_line(rhythm):
            return True
        low, high = _frequencies(one)
        orders = np.arange(1, max(2, 2 + int(fastest / low)))
        if one.steadiness < 1:  # its overtones blur, and the highest run into each other
            slack = max(slack, _BLUR / one.period)
            orders = orders[: 2 * count + 1 if (count := harmonics_of(one)) < _SHARP else None]
        shifts = [1 / other.period for other in known if other.period > one.period]
        for shift in (0, *np.outer([-2, -1, 1, 2], shifts).ravel()):
            above = orders * high + shift + slack >= 1 / rhythm.period
            if (above & (orders * low + shift - slack <= 1 / rhythm.period)).any():
                return True
        if result.even and one.steadiness == 1 and _is_folded(rhythm, one, result):
            return True
    return False


def _frequencies(rhythm: Rhythm) -> tuple[float, float]:
    """The range that it keeps to for most of the time."""
    if rhythm.steadiness < 1:
        low, high = np.quantile(1 / periods_when_present(rhythm)[0], [0.05, 0.95])
        return low, high
    return 1 / rhythm.period, 1 / rhythm.period


def _is_folded(rhythm: Rhythm, sharp: Rhythm, result: HFFResult) -> bool:
    """Sampling folds the high overtones of edges back, each no taller than its order allows."""
    orders = np.arange(2, 1.5 * sharp.amplitude / rhythm.amplitude)
    folded = np.abs((orders / sharp.period + result.fs / 2) % result.fs - result.fs / 2)
    return bool((np.abs(folded - 1 / rhythm.period) < _RESOLVED / 2 * result.bin_width).any())
