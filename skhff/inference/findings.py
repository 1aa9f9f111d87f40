"""All that the default test learns from one signal alone, before any replicate is drawn."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.inference.assumptions import Caveats, assumptions
from skhff.inference.common import peak_fields, shared_fields, untested_peak_fields
from skhff.inference.options import Options
from skhff.inference.parts import Parts, split, without_fast
from skhff.inference.peak import Peak, find_peak
from skhff.inference.results import HFFResult
from skhff.inference.rhythm import measure
from skhff.null.runner import NullSample
from skhff.statistic.calibrated import Cloud, Scope
from skhff.statistic.features import HFFeatures, amplitude_spectrum, check_m, rise_near, smooth
from skhff.statistic.rhythm.evidence import CLEAR
from skhff.statistic.spectral.windows import smoothing_ladder
from skhff.trend.l1 import join_ends

_BROAD_PEAK = (
    "The peak is broad. A noise-driven rhythm or a short burst looks like this, but so does noise "
    "that passed through a resonant or band-pass filter. Check the instrument with a blank."
)


@dataclass(frozen=True, eq=False)
class Finding:
    """The fields of a result that need no replicates. There is no `scope` if nothing was tested.

    `trend` and `noise` are the amplitude spectra on which the replicates' peaks are drawn.
    """

    fields: dict[str, Any]
    scope: Scope | None = None
    caveats: Caveats = Caveats()  # noqa: RUF009 (frozen)
    trend: Floats | None = None
    noise: Floats | None = None

    def judged(self, table: Floats, null: NullSample, alpha: float) -> HFFResult:
        if self.trend is None or self.noise is None:
            return HFFResult(**self.fields)
        pvalue = null.pvalue(self.fields["statistic"])
        cloud: Any = Cloud(table, self.trend, self.noise)
        notes = tuple(self.caveats.notes(pvalue <= alpha))
        return HFFResult(
            **self.fields, pvalue=pvalue, warnings=notes, null=null, null_G=cloud, null_D=cloud
        )


def scope_of(parts: Parts, options: Options) -> Scope:
    n = parts.filled.size
    ladder = smoothing_ladder(n) if options.m == "auto" else (check_m(options.m, n),)
    scope = Scope(n, *options.span(n), ladder, parts.white.dof if parts.white else 0.0)
    unreached = scope.slow is None or scope.high > 2 * scope.slow[1]
    if scope.windows is None and unreached:
        raise options.nothing_to_search(n)
    return scope


def _beside(parts: Parts, options: Options, peak: Peak) -> Parts:
    """The parts of a signal whose reported oscillation is not the slow range's own."""
    assert parts.slow is not None
    slow = replace(parts.slow, oscillation=0 * parts.slow.oscillation)
    return without_fast(replace(parts, slow=slow), options, peak.oscillation * slow.scale)


def examine(options: Options, y: Floats) -> Finding:
    parts = split(y, options)
    if parts.slow is None:
        return Finding(untested_peak_fields(y, parts, options))
    scope, model, scale = scope_of(parts, options), parts.model(), parts.slow.scale
    peak = find_peak(parts.slow, model, scope)
    caveats = assumptions(parts, model)
    if peak.evidence >= CLEAR and peak.wave is not parts.slow.wave:
        parts = _beside(parts, options, peak)
    if peak.broad:
        caveats = replace(caveats, faking=(*caveats.faking, _BROAD_PEAK))
    trend = amplitude_spectrum(join_ends(parts.trend))
    noise = model.colour * model.residual.amplitude_unit
    spectrum = smooth(
        amplitude_spectrum(join_ends(parts.trend) + parts.filled - parts.trend), peak.m
    )
    centre = min(max(peak.centre - peak.m, 1), spectrum.size - 1)
    points = rise_near(spectrum, centre, max(peak.m, 1)) if spectrum.size > 1 else (0, 0, 0)
    features = HFFeatures.at(spectrum, points, peak.m)
    rhythm = measure(peak.wave, peak.oscillation, scale, y.size / options.fs, 0.5 / y.size)
    fields = {
        **shared_fields(y, parts, options, (scope.low, scope.high)),
        **peak_fields(features, peak.wave.cycles, peak.m, y.size, options),
        "period": rhythm.period,
        "statistic": peak.evidence,
        "sigma": model.sigma,
        "spectrum": spectrum,
        "background": smooth(np.hypot(trend, noise), peak.m),
        "oscillation": peak.oscillation * scale,
        "rhythm": rhythm,
    }
    return Finding(fields, scope, caveats, trend, noise)
