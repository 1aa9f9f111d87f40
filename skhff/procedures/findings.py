"""All that the default test learns from one signal alone, before any simulation is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.detect.evidence import scope_of, weigh
from skhff.detect.fast.aliases import slower_alias
from skhff.detect.fast.lines import line_beyond
from skhff.detect.options import Options
from skhff.detect.parts import WeighedParts, split
from skhff.detect.scope import Scope, bars
from skhff.detect.slow.table import weights_version
from skhff.model.separation import Separation
from skhff.noise.spectrum import noise_sigma
from skhff.paper.features import HFFeatures, amplitude_spectrum, rise_near, smooth
from skhff.procedures.assumptions import Caveats, assumptions, beyond_note, peak_notes, range_notes
from skhff.procedures.fields import peak_fields, shared_fields, untested_peak_fields
from skhff.procedures.measuring import measure
from skhff.procedures.naming import named_rhythm
from skhff.results.hff import HFFResult
from skhff.results.rhythm import with_pvalue
from skhff.signal.gaps import bridged
from skhff.signal.record import Record
from skhff.signal.waves import fourier_sums
from skhff.significance.cloud import NullCloud
from skhff.significance.sample import NullSample


@dataclass(frozen=True, eq=False)
class Finding:
    """The fields of a result that need no simulations. There is no `scope` if nothing was tested.

    `trend` and `noise` are the amplitude spectra on which the simulations' peaks are drawn.
    """

    fields: dict[str, Any]
    scope: Scope | None = None
    caveats: Caveats = Caveats()  # noqa: RUF009 (frozen)
    trend: Floats | None = None
    noise: Floats | None = None
    error: Floats | None = None

    def _reaches(self, bar: str) -> bool:
        if (scope := self.scope) is None:
            return False
        return bool(self.fields["statistic"] >= getattr(bars(scope.n, *scope.span), bar))

    @property
    def is_clear(self) -> bool:
        return self._reaches("clear")

    @property
    def is_certain(self) -> bool:
        return self._reaches("certain")

    def judged(self, table: Floats, null: NullSample, options: Options) -> HFFResult:
        if self.trend is None or self.noise is None:
            return HFFResult(**self.fields)
        pvalue = null.pvalue(self.fields["statistic"])
        cloud: Any = NullCloud(table, self.trend, self.noise)
        notes = tuple(self.caveats.notes(pvalue <= options.alpha))
        fields: dict[str, Any] = self.fields | {
            "rhythm": with_pvalue(self.fields["rhythm"], pvalue)
        }
        return HFFResult(
            **fields, pvalue=pvalue, warnings=notes, null=null, null_G=cloud, null_D=cloud
        )


def examine(
    options: Options, whole: Record, outside: Sequence[tuple[float, Floats]] = ()
) -> Finding:
    """The one way from a record `on_grid`, at any sampling, to its evidence and its rhythm.

    What is `outside`, as cycles and values, is left out. If slower than the range, it is trend.
    """
    record = replace(whole, y=whole.y - sum(values for _, values in outside)) if outside else whole
    parts = split(record, options)
    if not isinstance(parts, WeighedParts):
        return Finding(untested_peak_fields(whole, parts, options))
    scope, model = scope_of(record, options), parts.model()
    weighed = weigh(parts, scope, model, options)
    clear = weighed.evidence >= bars(scope.n, *scope.span).clear
    caveats = assumptions(model, weighed.evidence if clear else None)
    noise = model.colour * model.residual.amplitude_unit
    del model  # it is large
    found, is_fast = named_rhythm(parts, weighed, scope, options)
    oscillation, clock = found.oscillation * parts.flat.scale, parts.flat.clock
    parts, sigma = _with_trend(parts, found, options)
    if record.moments is not None:  # the order of the samples says little of their spectrum
        count = int(max(1.1 * scope.span[1] + 2, clock.size / 2)) + 1
        noise = np.full(count, 2 * sigma / clock.size**0.5)
    rhythm = measure(found, parts.trend, options.period)
    fast = weighed.fast if is_fast else None
    centre, m = (fast.centre, fast.m) if fast else (round(found.cycles), scope.ladder[0])
    rival = found.fit.rival
    if clear and not rival and record.moments is not None and not options.period:
        rival = slower_alias(clock, parts.cleaned, found.cycles)
    notes = peak_notes(fast, rhythm, record, rival)
    notes += range_notes(found.cycles, scope.span, record, bool(options.band))
    always = (*options.notes, *caveats.always, *_beyond(parts, scope, options))
    if options.own_trend and (trends := [values for at, values in outside if at < scope.span[0]]):
        parts = replace(parts, trend=parts.trend + sum(trends))
    spectrum, trend, features = _features(whole, parts.trend, noise.size, centre, m)
    fields = {
        **shared_fields(whole, parts, options, scope.span),
        **peak_fields(features, record.duration / rhythm.period, m, record, options),
        "period": rhythm.period,
        "statistic": weighed.evidence,
        "sigma": sigma,
        "spectrum": spectrum,
        "background": smooth(np.hypot(trend, noise), m),
        "oscillation": record.as_given(oscillation, (0, 0)),
        "rhythm": rhythm,
        "scan": weighed.scan,
        "weights_version": weights_version(),
    }
    caveats = Caveats(always, (*caveats.faking, *notes), caveats.hiding)
    error = None if record.error is None else record.as_given(record.error)
    return Finding(fields, scope, caveats, trend, noise, error)


def _with_trend(
    parts: WeighedParts, found: Separation, options: Options
) -> tuple[WeighedParts, float]:
    """With the model's trend unless the user has given one; and the spread of what that leaves."""
    flat = parts.flat
    if options.own_trend:
        smooth = found.smooth(options.min_frequency and options.cycles(flat.record))
        trend = parts.filled + (found.sharp.edges + smooth - flat.y) * flat.scale
        parts = replace(parts, trend=trend)
    else:
        smooth = flat.y - found.sharp.edges - (parts.filled - parts.trend) / flat.scale
    if parts.white:
        return parts, parts.white.sigma
    return parts, flat.scale * noise_sigma((found.rest - smooth)[~parts.gaps])


def _beyond(parts: WeighedParts, scope: Scope, options: Options) -> tuple[str, ...]:
    """Uneven times can show what is faster than the default range."""
    record = parts.flat.record
    if record.moments is None or options.period or (options.band or (0, np.inf))[1] < np.inf:
        return ()
    left = (parts.filled - parts.trend) / parts.flat.scale
    return beyond_note(line_beyond(record.clock, parts.flat.weights, left, scope.span[1]), record)


def _features(
    record: Record, trend: Floats, count: int, centre: int, m: int
) -> tuple[Floats, Floats, HFFeatures]:
    """The smoothed spectrum, the trend's own, and G and D at the peak near bin `centre`.

    They are measured as in the paper, but with the line through the trend's ends removed.
    """
    clock = record.clock
    line = np.interp(clock, clock[[0, -1]], trend[[0, -1]])
    spectrum = smooth(_amplitudes(record, record.y - line, count), m)
    centre = min(max(centre - m, 1), spectrum.size - 1)
    points = rise_near(spectrum, centre, max(m, 1)) if spectrum.size > 1 else (0, 0, 0)
    return spectrum, _amplitudes(record, trend - line, count), HFFeatures.at(spectrum, points, m)


def _amplitudes(record: Record, values: Floats, count: int) -> Floats:
    """At 0 to `count` - 1 cycles a record. Uneven samples count alike."""
    if record.moments is None:
        return amplitude_spectrum(bridged(values))
    return 2 * np.abs(fourier_sums(record.clock, values - values.mean(), 0, 1, count)) / values.size
