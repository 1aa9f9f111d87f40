"""Say in words what a test assumed, and where the data visibly break it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, list_some
from skhff.detect.fast.peak import FastEvidence
from skhff.detect.given import Parts
from skhff.detect.null_model import NullModel
from skhff.noise.envelope import SAMPLES_A_SPIKE
from skhff.noise.smoothing import fast_fall, has_lull
from skhff.noise.spectrum import fast_level, power_of, typical
from skhff.results.phrases import changing_period
from skhff.results.rhythm import Rhythm, is_line
from skhff.signal.checks import warn_assumption
from skhff.signal.record import Record

_NO_WHITE_NOISE = 2.5  # a fall of the fast spectrum that white noise beside any drift seldom has
_MOST_FAKED = (
    4.0  # evidence; over 9 in 10 of the simulated smoothed noises that are flagged have less
)
_BROAD_QUALITY = 6.5  # frequency over width; band-passed noise is seldom sharper
_SWELLS = 1.25  # peak over mean amplitude; the envelope of filtered noise swells far more
_HELD = 0.02  # cycles a record; a fit that ends this near its limit was stopped by it
_SAME_LINE = 0.5  # cycles a record; the fit may have moved to the peak's rival
_MOST_STRAY = 3  # samples at an end; more are a second season
SMOOTHED = (
    "The noise looks smoothed, as by a moving average or a low-pass filter, which can fake an "
    "oscillation of a few cycles. Test the raw signal, or a blank."
)


@dataclass(frozen=True)
class Caveats:
    """Notes that always apply, those on what could fake a finding, and on what could hide one."""

    always: tuple[str, ...] = ()
    faking: tuple[str, ...] = ()
    hiding: tuple[str, ...] = ()

    def notes(self, significant: bool) -> list[str]:
        return [*self.always, *(self.faking if significant else self.hiding)]


def describe_noise(parts: Parts) -> str:
    if parts.obstacle:
        return "none fitted"
    if parts.white is None:
        return "never-rising spectrum, own envelope"
    return "white, " + ("sigma known" if np.isinf(parts.white.dof) else "sigma estimated")


def assumptions(model: NullModel, evidence: float | None) -> Caveats:
    """`evidence` is None where it is too weak to be a finding."""
    power = power_of(model.residual.spectrum)
    return Caveats(
        (*_high_passed(model, power), *_not_white(model, power)),
        () if evidence is None else _smoothed(model, power, evidence),
        (*_spiky(model), *_coarse(model, power)),
    )


def _high_passed(model: NullModel, power: Floats) -> tuple[str, ...]:
    """Taking a trend out of white noise does no harm, and gets no note."""
    if not (reach := model.hole.reach):
        return ()
    if model.hole.differenced:
        return (
            "The noise looks high-passed, as that of a derivative or a rate: its spectrum rises "
            "with the frequency. That can fake or hide an oscillation. Test the curve itself.",
        )
    start = min(reach, power.size // 4)
    coloured = power[start : 2 * start + 8].mean() > 2 * fast_level(power)
    if model.hole.detrended and not coloured and reach <= power.size // 2:
        return ()
    return (
        "The signal looks high-passed or detrended: its spectrum rises out of a hole at low "
        "frequencies. Filtered noise can then pass for an oscillation. Test the raw signal.",
    )


def _not_white(model: NullModel, power: Floats) -> tuple[str, ...]:
    if not model.white:
        return ()
    level = max(typical(power[power.size // 8 : power.size // 4 + 1]), fast_level(power))
    if level <= (1.5 + 12 / np.sqrt(power.size)) * model.white:
        return ()
    return (
        f"The noise is not white at the level assumed: the residual has {level / model.white:.3g} "
        'times that power. The p-value may be too small. Use noise="auto".',
    )


def _smoothed(model: NullModel, power: Floats, evidence: float) -> tuple[str, ...]:
    if evidence >= _MOST_FAKED:
        return ()
    if model.averaged:
        return (
            f"The noise looks smoothed by a moving average of about {model.averaged} samples, or "
            "a like filter, which can fake an oscillation. Test the raw signal, or a blank.",
        )
    fall = max(fast_fall(model.plain.reference), fast_fall(power))
    return (SMOOTHED,) * bool(
        fall > _NO_WHITE_NOISE and not has_lull(model.residual.whole, model.n)
    )


def _spiky(model: NullModel) -> tuple[str, ...]:
    if model.n < SAMPLES_A_SPIKE or not model.envelope.spikes.size:
        return ()
    return (
        f"Spikes or jumps at sample(s) {list_some(list(model.envelope.spikes))} hold most of the "
        "noise and can hide an oscillation. If they are faults, make them gaps and interpolate.",
    )


def _coarse(model: NullModel, power: Floats) -> tuple[str, ...]:
    rounding = model.rounding
    if rounding.step <= 1e-3 or rounding.sawtooth(np.zeros(1))[0] <= fast_level(power) ** 0.5 / 4:
        return ()
    return (
        f"The values are rounded to steps of {rounding.step * model.residual.scale:.3g}, coarser "
        "than the noise. An oscillation smaller than a step may be put down to rounding.",
    )


def peak_notes(
    peak: FastEvidence | None, rhythm: Rhythm, record: Record, rival: float
) -> list[str]:
    """`rival` is the fit's, in cycles."""
    notes, cycles = [], record.duration / rhythm.period
    wide = peak and peak.m >= 4 and peak.cycles / (2 * peak.m + 1) < _BROAD_QUALITY
    # A steady fit holds about one bin of the peak, so its share tells the peak's width.
    broad = wide or rhythm.steadiness * cycles < _BROAD_QUALITY < cycles / 3
    level = rhythm.steadiness < 1 and rhythm.peak_amplitude < _SWELLS * rhythm.amplitude
    if broad and not is_line(rhythm) and not level:
        notes.append(
            "The peak is broad. A noise-driven rhythm or a short burst looks like this, but so "
            "does noise that passed through a resonant or band-pass filter. Check the instrument "
            "with a blank."
        )
    if periods := changing_period(rhythm):
        change = 10 * round(10 * (periods[1] - periods[0]) / rhythm.period)
        notes.append(
            f"The period changes within the record, by about {change}%, so one number describes it "
            "poorly and its interval is only that of the mean. Use rhythm.track, or --tracks."
        )
    if not rival and peak and peak.rival and abs(peak.rival - cycles) > _SAME_LINE:
        rival = peak.rival
    if rival:
        notes.append(
            f"A period of {record.duration / rival:.6g} fits almost as well: these times "
            "cannot tell it from its alias. Sample at other times, or set band to what is possible."
        )
    return notes


def range_notes(cycles: float, span: tuple[float, float], record: Record, given: bool) -> list[str]:
    """Of a fit at so many `cycles`. The user may have `given` the range."""
    low, high = span
    fast = cycles > high - _HELD and (record.moments is not None or high < record.top)
    if low == high or not (fast or cycles < low + _HELD):
        return []
    remedy = "Widen the band or the period range"
    if not given:
        remedy = "Set band to go higher" if fast else "Record for longer, or set min_frequency"
    return [
        f"The period is held at the {'short' if fast else 'long'} end of the range searched, so it "
        f"may lie beyond it, and its interval does not hold. {remedy}."
    ]


def beyond_note(cycles: float | None, record: Record) -> tuple[str, ...]:
    if cycles is None:
        return ()
    return (
        f"There is a strong line at a period of {record.duration / cycles:.4g}, faster than the "
        f"default search goes at these times. To test it, set band to reach "
        f"{1.2 * cycles / record.duration:.3g}.",
    )


def stray_note(record: Record) -> tuple[str, ...]:
    """A mistyped date stretches the record, so that all the other samples fall in one spot."""
    if record.moments is None or record.places is None:
        return ()
    time, few = record.moments, min(_MOST_STRAY, record.moments.size // 8)
    steps = np.diff(time)
    far = np.flatnonzero(steps > time[-1 - few] - time[few])
    if not (far := far[(far < few) | (far >= steps.size - few)]).size:
        return ()
    stray = record.places[0 if far[0] < few else -1]
    return (
        f"The time of sample {stray} lies further from the others than they span, which can hide "
        "a rhythm or fake one. If it is a slip, mend that time or drop the sample.",
    )


def emit(notes_by_row: Sequence[Sequence[str]], *, name_rows: bool) -> None:
    """Warn once for each distinct note, with the rows that it concerns."""
    rows_by_note: dict[str, list[int]] = {}
    for row, notes in enumerate(notes_by_row):
        for note in notes:
            rows_by_note.setdefault(note, []).append(row)
    for note, rows in rows_by_note.items():
        prefix = f"X, row {list_some(rows)}: " if name_rows else ""
        warn_assumption(prefix + note)
