"""All that the default test learns from one signal alone, before any replicate is drawn."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.inference.assumptions import Caveats
from skhff.inference.common import peak_fields, shared_fields, untested_peak_fields
from skhff.inference.even import examine_even, scope_of
from skhff.inference.examined import Examined, amplitudes
from skhff.inference.options import Options
from skhff.inference.parts import Parts, untestable
from skhff.inference.results import HFFResult
from skhff.inference.rhythm import measure
from skhff.inference.short import examine_short, is_short
from skhff.inference.uneven import examine_uneven
from skhff.null.runner import NullSample
from skhff.signal.record import Record
from skhff.statistic.calibrated import Cloud, Scope
from skhff.statistic.features import HFFeatures, rise_near, smooth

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


def is_plain(record: Record, options: Options) -> bool:
    """Whether it goes the way of even samples of equal weight."""
    return record.moments is None and record.error is None and not is_short(record, options)


def foreseen_scope(options: Options, record: Record) -> Scope | None:
    """The scope that `examine` will find, where it can be told at little cost."""
    if not is_plain(record, options) or options.noise != "auto" or untestable(record):
        return None
    try:
        return scope_of(None, record, options)
    except ValueError:  # `examine` raises it again, for its caller to deal with
        return None


def examine(options: Options, record: Record) -> Finding:
    way = examine_short if is_short(record, options) else examine_uneven
    found = (examine_even if is_plain(record, options) else way)(record, options)
    if isinstance(found, Parts):
        return Finding(untested_peak_fields(record, found, options))
    return _describe(found, record, options)


def _describe(found: Examined, record: Record, options: Options) -> Finding:
    """G and D are measured as in the paper, but with the line through the trend's ends removed."""
    parts, peak, clock, caveats = found.parts, found.peak, record.clock, found.caveats
    if peak.broad:
        caveats = replace(caveats, faking=(*caveats.faking, _BROAD_PEAK))
    line = np.interp(clock, clock[[0, -1]], parts.trend[[0, -1]])
    whole, trend = (amplitudes(record, y - line, found.noise.size) for y in (record.y, parts.trend))
    spectrum = smooth(whole, peak.m)
    centre = min(max(peak.centre - peak.m, 1), spectrum.size - 1)
    points = rise_near(spectrum, centre, max(peak.m, 1)) if spectrum.size > 1 else (0, 0, 0)
    features = HFFeatures.at(spectrum, points, peak.m)
    rhythm = measure(peak.wave, peak.oscillation, peak.scale, record, options.period)
    fields = {
        **shared_fields(record, parts, options, found.span),
        **peak_fields(features, peak.wave.cycles, peak.m, record, options),
        "period": rhythm.period,
        "statistic": peak.evidence,
        "sigma": found.sigma,
        "spectrum": spectrum,
        "background": smooth(np.hypot(trend, found.noise), peak.m),
        "oscillation": record.as_given(peak.oscillation * peak.scale),
        "rhythm": rhythm,
    }
    return Finding(fields, found.scope, caveats, trend, found.noise)
