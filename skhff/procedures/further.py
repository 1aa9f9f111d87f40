"""The other rhythms of a signal: take out those that are known, and test what is left."""

from dataclasses import replace
from functools import partial

import numpy as np

from skhff._base import Floats
from skhff._stored import Deferred
from skhff._threads import on_one_thread
from skhff.detect.options import Options
from skhff.procedures.within_band import examine_within
from skhff.results.hff import HFFResult
from skhff.results.rhythm import Rhythm, is_line, periods_when_present, with_pvalue
from skhff.signal.record import Record, make_record

_ROUNDS = 6  # each costs a test
_RESOLVED = 0.6  # cycles a record; the record cannot tell nearer frequencies apart
_OFF_TUNE = 0.2  # cycles more, an order: overtones show a wandering too slight to be followed
_SURE = 4.0  # standard errors, within which two steady lines are in tune
_NEAR = 2.0  # a ratio of periods; within it, a vague rhythm is a part of the first that was missed
_OVER_EDGE = 2.5  # times an edge's overtone of 1 / order: noise and other folds add to it
_BLUR = 0.15  # of its frequency: how far the sidebands of a changing rhythm mostly reach
_SHARP = 10  # harmonics; a waveform with so many has more, beyond those that are fitted
_FAINTEST = 0.03  # of the first rhythm; what its fit has missed is as tall, and no plot shows less
_FAINTEST_LINE = 0.01  # what a fit has missed is broad, so a line of its own may be fainter
_SWEEPING = 0.15  # the steadiness of a rhythm that dwells at no frequency
_STEADY = 0.9  # a mode that was fitted on what others have left seems to wander so much


def with_rhythms(result: HFFResult, options: Options, error: Floats | None) -> HFFResult:
    """It seeks its further rhythms when it is asked for them. `error` is its error bars."""
    if result.pvalue > options.alpha:
        return result._with(search=())
    return result._with(
        search=Deferred(partial(on_one_thread, all_rhythms, result, options.plain(), error))
    )


def all_rhythms(result: HFFResult, options: Options, error: Floats | None) -> tuple[Rhythm, ...]:
    """Each round has the same range, and so the same null. No p-value is below the one before.

    Taking a rhythm out leaves the noise a little uneven, so another must also be beyond doubt.
    """
    assert result.rhythm and result.oscillation is not None
    if not options.own_trend:
        options = replace(options, trend=result.trend)
    found, left, pvalue = [result.rhythm], result.signal - result.oscillation, result.pvalue
    for _ in range(_ROUNDS * (options.period is None)):
        finding = examine_within(options, record_of(result, left, error))
        fields = finding.fields
        pvalue = max(pvalue, result.null.pvalue(fields["statistic"]))
        if pvalue > options.alpha or not finding.is_certain:
            break
        if not _is_related(rhythm := fields["rhythm"], found, result):
            found.append(with_pvalue(rhythm, pvalue))
        left = left - np.nan_to_num(fields["oscillation"])
    first, *others = found
    return first, *sorted(others, key=lambda rhythm: -rhythm.amplitude)


def record_of(result: HFFResult, y: Floats, error: Floats | None) -> Record:
    """Other values at a result's times."""
    return make_record(y, "y", missing="interpolate", fs=result.fs, time=result.time, error=error)


def _is_related(rhythm: Rhythm, known: list[Rhythm], result: HFFResult) -> bool:
    """Whether it is an overtone of one that is known, or a sideband that another gives it."""
    line = is_line(rhythm, _STEADY)
    size = rhythm.peak_amplitude / known[0].peak_amplitude
    if min(size, rhythm.amplitude / known[0].amplitude) < _FAINTEST_LINE or (
        size < _FAINTEST and not line
    ):
        return True
    frequency = 1 / rhythm.period
    for one in known:
        if 1 / _NEAR < rhythm.period / one.period < _NEAR and not line:
            return True
        if line and rhythm.steadiness == 1 and one.steadiness < _SWEEPING:
            continue  # its overtones sweep too
        (low, high), count = _frequencies(one), one.n_harmonics
        orders = np.arange(1, 2 + int(frequency / low))[: 2 * count + 1 if count < _SHARP else None]
        slack = (_RESOLVED + _OFF_TUNE * np.minimum(orders, count)) * result.bin_width
        slack = np.maximum(slack, _BLUR / one.period * (one.steadiness < 1 and not line))
        if line and one.steadiness == rhythm.steadiness == 1:
            slack = np.minimum(slack, _SURE * (orders * _doubt(one) + _doubt(rhythm)))
        off = np.maximum(orders * low - frequency, frequency - orders * high)
        shifts = [k / other.period for other in known if other.period > one.period for k in (1, 2)]
        if (off <= slack).any() or (np.abs(np.subtract.outer(shifts, off)) <= slack)[
            :, :count
        ].any():
            return True
        if (
            result.even
            and count > 1
            and one.steadiness > _STEADY
            and _is_folded(rhythm, one, result)
        ):
            return True
    return False


def _doubt(rhythm: Rhythm) -> float:
    """The standard error of its frequency."""
    return rhythm.standard_errors[0] / rhythm.period**2


def _frequencies(rhythm: Rhythm) -> tuple[float, float]:
    """The range that it keeps to for most of the time."""
    if rhythm.steadiness < 1:
        low, high = np.quantile(1 / periods_when_present(rhythm)[0], [0.05, 0.95])
        return low, high
    return 1 / rhythm.period, 1 / rhythm.period


def _is_folded(rhythm: Rhythm, sharp: Rhythm, result: HFFResult) -> bool:
    """Sampling folds the high overtones of edges back, each no taller than its order allows."""
    orders = np.arange(2, _OVER_EDGE * sharp.amplitude / rhythm.amplitude)
    folded = np.abs((orders / sharp.period + result.fs / 2) % result.fs - result.fs / 2)
    return bool((np.abs(folded - 1 / rhythm.period) < _RESOLVED * result.bin_width).any())
