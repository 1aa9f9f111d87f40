"""Examine an even signal: one peak, from its slow range and its fast range."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from skhff._base import Floats
from skhff.inference.assumptions import Caveats, assumptions
from skhff.inference.examined import Examined, Peak
from skhff.inference.options import Options
from skhff.inference.parts import Parts, split, without_fast
from skhff.inference.slow import SlowView
from skhff.null.model import NullModel, WhiteNoise
from skhff.signal.record import Record, even_clock
from skhff.statistic.calibrated import EvenScope
from skhff.statistic.rhythm.evidence import CLEAR
from skhff.statistic.rhythm.fit import Wave
from skhff.statistic.spectral.fundamental import fundamental
from skhff.statistic.spectral.rise import Rise, weigh_fast
from skhff.statistic.spectral.windows import smoothing_ladder

_BEYOND_DOUBT = 2.0  # evidence that featureless curves reach in about 1 of 100 records
_BROAD_QUALITY = 6.5  # frequency over width; band-passed noise is seldom sharper


class _Weighed(NamedTuple):
    """What is kept of the null model, which is large, while the peak is measured.

    `residual` is in the units of the slow view, and `quiet` has its loud stretches turned down.
    """

    evidence: float
    rise: Rise | None
    residual: Floats
    quiet: Floats
    caveats: Caveats
    sigma: float
    noise: Floats


def examine_even(record: Record, options: Options) -> Examined | Parts:
    """The parts alone if the signal cannot be tested."""
    parts = split(record, options)
    if (slow := parts.slow) is None:
        return parts
    scope = scope_of(parts.white, record, options)
    weighed = _weigh(parts, slow, scope)
    peak, notes = _find_peak(slow, weighed, scope), (weighed.caveats, weighed.sigma, weighed.noise)
    del weighed
    if peak.evidence >= CLEAR and peak.wave is not slow.wave:
        parts = without_fast(parts, record, options, peak.oscillation * slow.scale)
    return Examined(parts, peak, scope, (scope.low, scope.high), *notes)


def _weigh(parts: Parts, slow: SlowView, scope: EvenScope) -> _Weighed:
    model = parts.model()
    evidence, rise = evidence_of(slow, model, scope)
    return _Weighed(
        evidence,
        rise,
        model.residual.values * (model.residual.scale / slow.scale),
        fft.irfft(model.quiet.spectrum, scope.n, norm="ortho"),
        assumptions(model, evidence),
        model.sigma,
        model.colour * model.residual.amplitude_unit,
    )


def scope_of(white: WhiteNoise | None, record: Record, options: Options) -> EvenScope:
    n = record.y.size
    ladder = smoothing_ladder(n) if options.m == "auto" else (options.smoothing(n),)
    scope = EvenScope(n, *options.span(record), ladder, white.dof if white else 0.0)
    unreached = scope.slow is None or scope.high > 2 * scope.slow[1]
    if scope.low > scope.high or (scope.windows is None and unreached):
        raise options.nothing_to_search(record)
    return scope


def evidence_of(slow: SlowView, model: NullModel, scope: EvenScope) -> tuple[float, Rise | None]:
    """The larger evidence of the two ranges, and the fast range's peak."""
    known = scope.low if scope.low == scope.high else None
    rise = weigh_fast(model, windows, known) if (windows := scope.windows) else None
    return max(slow.comparison.evidence, rise.evidence if rise else -np.inf), rise


def _find_peak(slow: SlowView, weighed: _Weighed, scope: EvenScope) -> Peak:
    """The peak with more evidence; of two beyond doubt, the taller."""
    evidence, rise, residual = weighed.evidence, weighed.rise, weighed.residual
    found, span = slow.comparison, (scope.low, scope.high)

    def peak_at(wave: Wave, centre: int, m: int, broad: bool) -> Peak:
        if wave is slow.wave:
            waveform = slow.oscillation
        elif evidence >= CLEAR:
            wave = slow.polished(wave, span)[0]
            waveform = slow.waveform(wave, slow.cleaned - residual)
        else:  # the trend has not made room for it, so it gets only what the trend has left
            waveform = wave.at(even_clock(scope.n))
            waveform *= np.clip(residual @ waveform / (waveform @ waveform + 1e-300), 0, 1)
        return Peak(evidence, centre, m, wave, waveform, slow.scale, broad)

    peaks = []
    if scope.slow and found.evidence >= min(evidence, _BEYOND_DOUBT):
        wave = slow.wave or slow.fit(found.cycles, span, slow=True)
        width = found.cycles / (2 * found.quality)
        m = max((m for m in scope.ladder if m <= width), default=scope.ladder[0])
        peaks.append(peak_at(wave, round(wave.cycles), m, found.quality < _BROAD_QUALITY))
    if rise and rise.evidence >= min(evidence, _BEYOND_DOUBT):
        broad = rise.m >= 4 and rise.cycles / (2 * rise.m + 1) < _BROAD_QUALITY
        wave = slow.fit(rise.cycles, span, slow=False)
        if not (
            peaks and slow.wave and abs(wave.cycles - slow.wave.cycles) < 1
        ):  # else it is the same one
            peaks.append(peak_at(wave, rise.centre, rise.m, broad))
    peak = max(peaks, key=lambda peak: float(np.var(peak.wave.at(even_clock(scope.n)))))
    if evidence >= CLEAR:
        known = slow.wave.cycles if slow.wave and found.evidence >= _BEYOND_DOUBT else None
        cycles = fundamental(weighed.quiet, peak.wave.cycles, scope.low, known)
        if cycles < peak.wave.cycles:
            return peak_at(slow.fit(cycles, span, slow=False), peak.centre, peak.m, peak.broad)
    return peak
