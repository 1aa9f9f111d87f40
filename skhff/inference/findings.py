"""All that the default test learns from one signal alone, before any simulation is drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.evidence.fast.lines import line_beyond
from skhff.evidence.features import HFFeatures, amplitude_spectrum, rise_near, smooth
from skhff.evidence.scope import Cloud, Scope, bars
from skhff.evidence.slow.table import weights_version
from skhff.inference.assumptions import Caveats, assumptions, beyond_note, peak_notes, range_notes
from skhff.inference.common import peak_fields, shared_fields, untested_peak_fields
from skhff.inference.options import Options
from skhff.inference.parts import WeighedParts, split
from skhff.inference.results import HFFResult
from skhff.inference.rhythm import measure, with_pvalue
from skhff.inference.weighing import Weighed, scope_of, weigh
from skhff.measure.choice import settle, taller
from skhff.measure.fit import Wave
from skhff.null.runner import NullSample
from skhff.signal.gaps import bridged
from skhff.signal.record import Record
from skhff.signal.waves import fourier_sums

_PROPOSALS = 3  # of the network's, that are fitted
_TIPS = 0.005  # of the samples; narrow spikes take more, and outliers less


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

    def judged(self, table: Floats, null: NullSample, options: Options) -> HFFResult:
        if self.trend is None or self.noise is None:
            return HFFResult(**self.fields)
        pvalue = null.pvalue(self.fields["statistic"])
        cloud: Any = Cloud(table, self.trend, self.noise)
        notes = tuple(self.caveats.notes(pvalue <= options.alpha))
        fields: dict[str, Any] = self.fields | {"search": (options, self.error)}
        fields["rhythm"] = with_pvalue(self.fields["rhythm"], pvalue)
        return HFFResult(
            **fields, pvalue=pvalue, warnings=notes, null=null, null_G=cloud, null_D=cloud
        )


def examine(options: Options, record: Record) -> Finding:
    """The one way from a record, at any sampling, to its evidence and its rhythm."""
    record = record.on_grid()
    parts = split(record, options)
    if not isinstance(parts, WeighedParts):
        return Finding(untested_peak_fields(record, parts, options))
    scope, model = scope_of(record, options), parts.model()
    weighed = weigh(parts, scope, model, options)
    clear = weighed.evidence >= bars(scope.n, *scope.span).clear
    caveats, sigma = assumptions(model, weighed.evidence if clear else None), model.sigma
    noise = model.colour * model.residual.amplitude_unit
    del model  # it is large
    wave, is_fast = _settle(parts, weighed, scope, options)
    if clear and wave is not parts.separation.wave:
        parts = parts.separated(parts.separation.with_rhythm(wave), options)
        wave = parts.separation.wave or wave
    found, clock = parts.separation, record.clock
    oscillation = found.oscillation if found.wave else _as_left(wave.at(clock), parts)
    if record.moments is not None:  # the order of the samples says little of their spectrum
        sigma = float(np.std(parts.filled - parts.trend - oscillation * found.scale))
        count = int(max(1.1 * scope.span[1] + 2, clock.size / 2)) + 1
        noise = np.full(count, 2 * sigma / clock.size**0.5)
    rhythm = measure(wave, found.course, found.scale, record, options.period)
    fast = weighed.fast if is_fast else None
    centre, m = (fast.centre, fast.m) if fast else (round(wave.cycles), scope.ladder[0])
    notes = peak_notes(fast, rhythm, record)
    notes += range_notes(wave.cycles, scope.span, record, bool(options.band))
    always = (*options.notes, *caveats.always, *_beyond(parts, scope, options))
    spectrum, trend, features = _features(record, parts.trend, noise.size, centre, m)
    fields = {
        **shared_fields(record, parts, options, scope.span),
        **peak_fields(features, record.duration / rhythm.period, m, record, options),
        "period": rhythm.period,
        "statistic": weighed.evidence,
        "sigma": sigma,
        "spectrum": spectrum,
        "background": smooth(np.hypot(trend, noise), m),
        "oscillation": record.as_given(oscillation * found.scale),
        "rhythm": rhythm,
        "scan": weighed.scan,
        "weights_version": weights_version(),
    }
    caveats = Caveats(always, (*caveats.faking, *notes), caveats.hiding)
    error = None if record.error is None else record.as_given(record.error)
    return Finding(fields, scope, caveats, trend, noise, error)


def _beyond(parts: WeighedParts, scope: Scope, options: Options) -> tuple[str, ...]:
    """Uneven times can show what is faster than the default range."""
    record = parts.separation.record
    if record.moments is None or options.period or (options.band or (0, np.inf))[1] < np.inf:
        return ()
    left = (parts.filled - parts.trend) / parts.separation.scale
    return beyond_note(line_beyond(record.clock, parts.weights, left, scope.span[1]), record)


def _settle(
    parts: WeighedParts, weighed: Weighed, scope: Scope, options: Options
) -> tuple[Wave, bool]:
    """The wave to report, and whether it is the fast range's.

    The evidence proposes frequencies: the best, and any others that are beyond doubt. Fits on the
    samples choose among them.
    """
    found, fast, limits = parts.separation, weighed.fast, bars(scope.n, *scope.span)
    if weighed.evidence < limits.clear:
        is_fast = weighed.evidence > parts.slow.evidence
        cycles = fast.cycles if fast and is_fast else parts.slow.peaks[0][1]
        return found.fit(cycles, rough=True), is_fast
    least, waves = min(weighed.evidence, limits.certain), []
    if parts.slow.evidence >= least:
        (_, best), *others = parts.slow.peaks[:_PROPOSALS]
        waves.append(found.wave or found.fit(best))
        waves += [found.fit(cycles) for evidence, cycles in others if evidence >= limits.certain]
    count = len(waves)
    fast = fast if fast and fast.evidence >= least else None
    if fast and all(abs(wave.cycles - fast.cycles) > 1 for wave in waves):
        waves.append(found.fit(fast.cycles))
    index, wave = settle(found, waves)
    faster = _overshadowed(parts, weighed, wave, scope, options)
    if faster and (other := taller(found, wave, faster)) is not wave:
        return other, False
    leads = fast and fast.evidence == weighed.evidence and abs(wave.cycles - fast.centre) <= fast.m
    return wave, index >= count or bool(leads)


def _overshadowed(
    parts: WeighedParts, weighed: Weighed, wave: Wave, scope: Scope, options: Options
) -> float | None:
    """The cycles of a faster rhythm that may be taller, though it has less power in any one line.

    So it is with a heartbeat on a swell of breathing.
    """
    certain, found = bars(scope.n, *scope.span).certain, parts.separation
    if not (weighed.fast and scope.windows):
        return None
    at, evidence = weighed.fast.curve
    if not (evidence[at > 2 * wave.cycles] > certain).any():
        return None
    waveform = wave.at(found.record.clock) * found.scale
    left = np.quantile(parts.filled - parts.trend - waveform, [_TIPS, 1 - _TIPS])
    if np.ptp(left) < np.ptp(waveform):
        return None
    fast = weigh(parts, scope, parts.model(waveform), options).fast
    return fast.cycles if fast and fast.evidence > certain and fast.cycles > wave.cycles else None


def _as_left(waveform: Floats, parts: WeighedParts) -> Floats:
    """The trend has not made room for a doubtful wave, so it gets only what the trend has left."""
    left = (parts.filled - parts.trend) / parts.separation.scale
    return waveform * np.clip(left @ waveform / (waveform @ waveform + 1e-300), 0, 1)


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
