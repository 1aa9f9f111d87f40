"""The one way from records, at any sampling, to their evidence and their rhythms.

Records that are alike go through each stage as a stack. Only a clear rhythm is fitted on its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats
from skhff.detect.evidence import Weighed, scope_of, weigh
from skhff.detect.fast.aliases import slower_alias
from skhff.detect.fast.lines import line_beyond
from skhff.detect.null_model import NullModel
from skhff.detect.options import Options
from skhff.detect.parts import WeighedParts, split_rows, with_models
from skhff.detect.scope import Scope, bars
from skhff.detect.slow.table import weights_version
from skhff.model.separation import Separation, with_doubtful
from skhff.noise.spectrum import noise_sigma
from skhff.paper.features import HFFeatures, amplitude_spectrum, rise_near, smooth
from skhff.procedures.assumptions import Caveats, assumptions, beyond_note, peak_notes, range_notes
from skhff.procedures.fields import peak_fields, shared_fields, untested_peak_fields
from skhff.procedures.findings import Finding
from skhff.procedures.measuring import measure
from skhff.procedures.naming import named_rhythm, proposed
from skhff.signal.gaps import bridged
from skhff.signal.record import Record
from skhff.signal.stacks import by_group, chord, column, stack, stacked, where_seen
from skhff.signal.waves import fourier_sums

Outside = Sequence[tuple[float, Floats]]  # the cycles and the values of what is left out


@dataclass(frozen=True, eq=False)
class _Row:
    """A record that has been weighed. `noise` is its null's amplitude spectrum."""

    whole: Record
    outside: Outside
    parts: WeighedParts
    scope: Scope
    weighed: Weighed
    clear: bool
    caveats: Caveats
    noise: Floats


def examine(options: Options, record: Record, outside: Outside = ()) -> Finding:
    """Of a record `on_grid`, less what is `outside`. If slower than the range, that is trend."""
    return examine_rows(options, [record], [outside])[0]


def examine_rows(
    options: Options, records: Sequence[Record], outsides: Sequence[Outside]
) -> list[Finding]:
    """`examine` of each."""

    def work(places: list[int]) -> list[Finding]:
        return _examine_alike(options, [records[k] for k in places], [outsides[k] for k in places])

    return by_group(work, [record.alike for record in records])


def _examine_alike(
    options: Options, wholes: list[Record], outsides: list[Outside]
) -> list[Finding]:
    records = [
        replace(whole, y=whole.y - sum(values for _, values in outside)) if outside else whole
        for whole, outside in zip(wholes, outsides, strict=True)
    ]
    split = split_rows(records, options)
    live = with_models(split)
    rows = {}
    if live:
        scope = scope_of(records[0], options)
        for k in list(live):  # a model is large, and is let go once it is weighed
            rows[k] = _weighed(wholes[k], outsides[k], *live.pop(k), scope, options)
    found = dict(zip(rows, _fitted(list(rows.values()), options), strict=True))
    return [
        found.get(k) or Finding(untested_peak_fields(whole, split[k], options))
        for k, whole in enumerate(wholes)
    ]


def _weighed(
    whole: Record,
    outside: Outside,
    parts: WeighedParts,
    model: NullModel,
    scope: Scope,
    options: Options,
) -> _Row:
    weighed = weigh(parts, scope, model, options)
    clear = weighed.evidence >= bars(scope.n, *scope.span).clear
    caveats = assumptions(model, weighed.evidence if clear else None)
    noise = model.colour * model.residual.amplitude_unit
    return _Row(whole, outside, parts, scope, weighed, clear, caveats, noise)


def _fitted(rows: list[_Row], options: Options) -> list[Finding]:
    found: dict[int, Finding] = {}
    for k, row in enumerate(rows):
        if row.clear:
            fit, is_fast = named_rhythm(row.parts, row.weighed, row.scope, options)
            (found[k],) = _findings([row], fit, [is_fast], options)
    doubtful = {k: proposed(row.weighed) for k, row in enumerate(rows) if not row.clear}
    places, parts = list(doubtful), [rows[k].parts for k in doubtful]
    cycles = [at for at, _ in doubtful.values()]
    for some, fit in with_doubtful([x.flat for x in parts], [x.sharp for x in parts], cycles):
        own = [places[i] for i in some]
        findings = _findings([rows[k] for k in own], fit, [doubtful[k][1] for k in own], options)
        found.update(zip(own, findings, strict=True))
    return [found[k] for k in range(len(rows))]


def _findings(
    rows: list[_Row], found: Separation, are_fast: list[bool], options: Options
) -> list[Finding]:
    """Of a row and its fit, or of several and their stack."""
    records, scope = [row.whole for row in rows], rows[0].scope
    trends, sigmas = _trends(rows, found, options)
    rhythms = measure(found, records, trends, options.period)
    beyond = [_beyond(row, trend, options) for row, trend in zip(rows, trends, strict=True)]
    for row, trend in zip(rows, trends, strict=True):
        if options.own_trend and row.outside:
            trend += sum(values for at, values in row.outside if at < scope.span[0])
    noises, cycles = stack([row.noise for row in rows]), np.ravel(found.cycles).tolist()
    if records[0].moments is not None:  # the order of the samples says little of their spectrum
        count = int(max(1.1 * scope.span[1] + 2, scope.n / 2)) + 1
        noises = column(2 * sigmas / scope.n**0.5).repeat(count, axis=1)
    spectra, slow = _spectra(records, trends, noises.shape[1])
    backgrounds, waves = np.hypot(slow, noises), column(found.flat.scale) * found.oscillation
    findings = []
    for k, (row, record, rhythm) in enumerate(zip(rows, records, rhythms, strict=True)):
        fast = row.weighed.fast if are_fast[k] else None
        centre, m = (fast.centre, fast.m) if fast else (round(cycles[k]), scope.ladder[0])
        spectrum = smooth(spectra[k], m)
        features = _features(spectrum, centre, m)
        fields = {
            **shared_fields(record, row.parts, options, scope.span, trends[k]),
            **peak_fields(features, record.duration / rhythm.period, m, record, options),
            "period": rhythm.period,
            "statistic": row.weighed.evidence,
            "sigma": float(sigmas[k]),
            "spectrum": spectrum,
            "background": smooth(backgrounds[k], m),
            "oscillation": record.as_given(waves[k] if waves.ndim > 1 else waves, (0, 0)),
            "rhythm": rhythm,
            "scan": row.weighed.scan,
            "weights_version": weights_version(),
        }
        notes = peak_notes(fast, rhythm, record, _rival(row, found, options))
        notes += range_notes(cycles[k], scope.span, record, bool(options.band))
        always = (*options.notes, *row.caveats.always, *beyond[k])
        caveats = Caveats(always, (*row.caveats.faking, *notes), row.caveats.hiding)
        error = None if record.error is None else record.as_given(record.error)
        findings.append(Finding(fields, scope, caveats, slow[k], noises[k], error))
    return findings


def _trends(rows: list[_Row], found: Separation, options: Options) -> tuple[Floats, Floats]:
    """The model's trend unless the user has given one; and the spread of what that leaves."""
    flat, parts = found.flat, stacked([row.parts for row in rows], "filled", "trend", "gaps")
    if options.own_trend:
        smooth = found.smooth(options.min_frequency and options.cycles(flat.record))
        trends = parts.filled + (found.sharp.edges + smooth - flat.y) * column(flat.scale)
    else:
        trends = parts.trend
        smooth = flat.y - found.sharp.edges - (parts.filled - trends) / column(flat.scale)
    if declared := [row.parts.white.sigma for row in rows if row.parts.white]:
        return trends, np.array(declared)
    left = where_seen(np.atleast_2d(found.rest - smooth), ~parts.gaps)
    return trends, flat.scale * noise_sigma(left)


def _rival(row: _Row, found: Separation, options: Options) -> float:
    """The cycles of an alias that fits about as well, or 0."""
    if found.fit.rival or not row.clear or row.whole.moments is None or options.period:
        return found.fit.rival
    return slower_alias(found.flat.clock, row.parts.cleaned, found.cycles)


def _beyond(row: _Row, trend: Floats, options: Options) -> tuple[str, ...]:
    """Uneven times can show what is faster than the default range."""
    record, flat = row.whole, row.parts.flat
    if record.moments is None or options.period or (options.band or (0, np.inf))[1] < np.inf:
        return ()
    left = (row.parts.filled - trend) / flat.scale
    return beyond_note(line_beyond(flat.clock, flat.weights, left, row.scope.span[1]), record)


def _spectra(records: list[Record], trends: Floats, count: int) -> list[Floats]:
    """The amplitudes of the signals and of their trends, at 0 to `count` - 1 cycles a record.

    They are as in the paper, less the line through the trend's ends. Uneven samples count alike.
    """
    clock = records[0].clock
    line = chord(trends, clock)
    both = bridged(stacked(records, "y").y - line), trends - line
    if records[0].moments is None:
        return list(map(amplitude_spectrum, both))
    sums = [stack([fourier_sums(clock, y - y.mean(), 0, 1, count) for y in rows]) for rows in both]
    return [2 * np.abs(each) / clock.size for each in sums]


def _features(spectrum: Floats, centre: int, m: int) -> HFFeatures:
    """G and D at the peak near bin `centre` of a smoothed spectrum."""
    centre = min(max(centre - m, 1), spectrum.size - 1)
    points = rise_near(spectrum, centre, max(m, 1)) if spectrum.size > 1 else (0, 0, 0)
    return HFFeatures.at(spectrum, points, m)
