"""The one peak that the default test reports, from its slow range and its fast range."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from skhff._base import Floats
from skhff.inference.slow import SlowView
from skhff.null.model import NullModel
from skhff.statistic.calibrated import Scope
from skhff.statistic.rhythm.basis import even_clock
from skhff.statistic.rhythm.evidence import CLEAR
from skhff.statistic.rhythm.fit import Wave
from skhff.statistic.spectral.fundamental import fundamental
from skhff.statistic.spectral.rise import Rise, weigh_fast

_BROAD_QUALITY = 6.5  # frequency over width; band-passed noise is seldom sharper


@dataclass(frozen=True, eq=False)
class Peak:
    """The evidence, the bin and smoothing of the tested peak, and the oscillation behind it.

    `wave` and `oscillation` are in the units of the slow view.
    """

    evidence: float
    centre: int
    m: int
    broad: bool
    wave: Wave
    oscillation: Floats


def evidence_of(slow: SlowView, model: NullModel, scope: Scope) -> tuple[float, Rise | None]:
    """The larger evidence of the two ranges, and the fast range's peak."""
    rise = weigh_fast(model, windows) if (windows := scope.windows) else None
    return max(slow.comparison.evidence, rise.evidence if rise else -np.inf), rise


def find_peak(slow: SlowView, model: NullModel, scope: Scope) -> Peak:
    """The peak with more evidence; of two that are clear, the taller."""
    evidence, rise = evidence_of(slow, model, scope)
    found, span, clock = slow.comparison, (scope.low, scope.high), even_clock(scope.n)
    residual = model.residual.values * (model.residual.scale / slow.scale)

    def peak_at(wave: Wave, centre: int, m: int, broad: bool) -> Peak:
        if wave is slow.wave:
            waveform = slow.oscillation
        elif evidence >= CLEAR:
            waveform = slow.waveform(wave, slow.cleaned - residual + slow.oscillation)
        else:  # the trend has not made room for it, so it gets only what the trend has left
            waveform = wave.at(clock)
            waveform *= np.clip(residual @ waveform / (waveform @ waveform + 1e-300), 0, 1)
        return Peak(evidence, centre, m, broad, wave, waveform)

    peaks = []
    if scope.slow and (slow.wave or found.evidence == evidence):
        wave = slow.wave or slow.fit(found.cycles, span, slow=True)
        width = found.cycles / (2 * found.quality)
        m = max((m for m in scope.ladder if m <= width), default=scope.ladder[0])
        peaks.append(peak_at(wave, round(wave.cycles), m, found.quality < _BROAD_QUALITY))
    if rise and rise.evidence >= min(evidence, CLEAR):
        broad = rise.m >= 4 and rise.cycles / (2 * rise.m + 1) < _BROAD_QUALITY
        peaks.append(peak_at(slow.fit(rise.cycles, span, slow=False), rise.centre, rise.m, broad))
    peak = max(peaks, key=lambda peak: float(np.var(peak.wave.at(clock))))
    if evidence >= CLEAR:
        quiet = fft.irfft(model.quiet.spectrum, scope.n, norm="ortho")
        cycles = fundamental(
            quiet, peak.wave.cycles, scope.low, slow.wave.cycles if slow.wave else None
        )
        if cycles < peak.wave.cycles:
            return peak_at(slow.fit(cycles, span, slow=False), peak.centre, peak.m, peak.broad)
    return peak
