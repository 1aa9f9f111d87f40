"""Examine an even signal: one peak, from its slow range and its fast range."""

from dataclasses import replace

import numpy as np
from scipy import fft

from skhff.inference.assumptions import assumptions
from skhff.inference.examined import Examined, Peak
from skhff.inference.options import Options
from skhff.inference.parts import Parts, split, without_fast
from skhff.inference.slow import SlowView
from skhff.null.model import NullModel
from skhff.signal.record import Record
from skhff.statistic.calibrated import EvenScope
from skhff.statistic.rhythm.basis import even_clock
from skhff.statistic.rhythm.evidence import CLEAR
from skhff.statistic.rhythm.fit import Wave
from skhff.statistic.spectral.fundamental import fundamental
from skhff.statistic.spectral.rise import Rise, weigh_fast
from skhff.statistic.spectral.windows import smoothing_ladder

_BEYOND_DOUBT = 2.0  # evidence that featureless curves reach in about 1 of 100 records
_BROAD_QUALITY = 6.5  # frequency over width; band-passed noise is seldom sharper


def examine_even(record: Record, options: Options) -> Examined | Parts:
    """The parts alone if the signal cannot be tested."""
    parts = split(record, options)
    if (slow := parts.slow) is None:
        return parts
    scope, model = scope_of(parts, record, options), parts.model()
    peak = _find_peak(slow, model, scope)
    caveats, noise = assumptions(parts, model), model.colour * model.residual.amplitude_unit
    if peak.evidence >= CLEAR and peak.wave is not slow.wave:
        parts = replace(parts, slow=replace(slow, oscillation=0 * slow.oscillation))
        parts = without_fast(parts, record, options, peak.oscillation * slow.scale)
    return Examined(parts, peak, scope, (scope.low, scope.high), caveats, model.sigma, noise)


def scope_of(parts: Parts, record: Record, options: Options) -> EvenScope:
    n = record.y.size
    ladder = smoothing_ladder(n) if options.m == "auto" else (options.smoothing(n),)
    scope = EvenScope(n, *options.span(record), ladder, parts.white.dof if parts.white else 0.0)
    unreached = scope.slow is None or scope.high > 2 * scope.slow[1]
    if scope.low > scope.high or (scope.windows is None and unreached):
        raise options.nothing_to_search(record)
    return scope


def evidence_of(slow: SlowView, model: NullModel, scope: EvenScope) -> tuple[float, Rise | None]:
    """The larger evidence of the two ranges, and the fast range's peak."""
    known = scope.low if scope.low == scope.high else None
    rise = weigh_fast(model, windows, known) if (windows := scope.windows) else None
    return max(slow.comparison.evidence, rise.evidence if rise else -np.inf), rise


def _find_peak(slow: SlowView, model: NullModel, scope: EvenScope) -> Peak:
    """The peak with more evidence; of two beyond doubt, the taller."""
    evidence, rise = evidence_of(slow, model, scope)
    found, span, clock = slow.comparison, (scope.low, scope.high), even_clock(scope.n)
    residual = model.residual.values * (model.residual.scale / slow.scale)

    def peak_at(wave: Wave, centre: int, m: int, broad: bool) -> Peak:
        if wave is slow.wave:
            waveform = slow.oscillation
        elif evidence >= CLEAR:
            wave = slow.polished(wave, span)[0]
            waveform = slow.waveform(wave, slow.cleaned - residual)
        else:  # the trend has not made room for it, so it gets only what the trend has left
            waveform = wave.at(clock)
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
    peak = max(peaks, key=lambda peak: float(np.var(peak.wave.at(clock))))
    if evidence >= CLEAR:
        known = slow.wave.cycles if slow.wave and found.evidence >= _BEYOND_DOUBT else None
        quiet = fft.irfft(model.quiet.spectrum, scope.n, norm="ortho")
        cycles = fundamental(quiet, peak.wave.cycles, scope.low, known)
        if cycles < peak.wave.cycles:
            return peak_at(slow.fit(cycles, span, slow=False), peak.centre, peak.m, peak.broad)
    return peak
