"""Examine a record within the user's range. A rhythm outside would hide one in it, or fake one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skhff._base import Floats
from skhff.detect.given import untestable
from skhff.detect.options import Options
from skhff.model.out_of_band import FAINTEST, is_beyond, lines_outside
from skhff.noise.flat import flattened
from skhff.noise.variance import sample_weights
from skhff.procedures.examining import examine, examine_rows
from skhff.procedures.findings import Finding
from skhff.signal.checks import MIN_LENGTH
from skhff.signal.record import Record
from skhff.signal.rounding import rounding_step

_NONE = -20.0  # evidence; less than any simulation has
_TALLEST = 4.0  # times its fundamental; the overtones of a heartbeat are lower
_HIGHEST_ORDER = 6  # beyond it, any period is near some harmonic
_IN_TUNE = 0.3  # cycles; a clear rhythm's frequency is known better than this


class _Line(NamedTuple):
    """In the units of the record."""

    cycles: float
    amplitude: float
    values: Floats


def examine_within(options: Options, record: Record) -> Finding:
    return examine_rows_within(options, [record])[0]


def examine_rows_within(options: Options, records: Sequence[Record]) -> list[Finding]:
    records = [record.on_grid() for record in records]
    if not (options.band or options.period):
        return examine_rows(options, records, [()] * len(records))
    lines = [
        None if untestable(record, MIN_LENGTH) else _lines(record, options.span(record))
        for record in records
    ]
    first = examine_rows(options, records, [_outside(own or []) for own in lines])
    return [
        found if own is None else _reconsidered(found, own, record, options)
        for found, own, record in zip(first, lines, records, strict=True)
    ]


def _outside(lines: list[_Line]) -> list[tuple[float, Floats]]:
    return [(line.cycles, line.values) for line in lines]


def _reconsidered(found: Finding, lines: list[_Line], record: Record, options: Options) -> Finding:
    """What was `found` without the lines may be left over from them, or a part of them."""
    span, outside = options.span(record), _outside(lines)
    if lines and found.scope and _is_leftover(lines[0], found, record):
        scan = np.minimum(found.fields["scan"], [[np.inf], [_NONE]])
        found = replace(found, fields=found.fields | {"statistic": _NONE, "scan": scan})
    if lines and (not found.is_clear or _may_belong(lines[0], found, record)):
        whole = examine(options, record)
        if whole.is_certain and _is_overtone(lines[0], whole, record):
            return whole if _holds(whole, outside[0][1], record) else found
    if found.is_clear and is_beyond(cycles := record.duration / found.fields["period"], span):
        outside.append((cycles, record.from_given(found.fields["oscillation"])))
        found = examine(options, record, outside)
    return (
        _noting_harmonic(found, [cycles for cycles, _ in outside], record) if found.scope else found
    )


def _noting_harmonic(found: Finding, outside: list[float], record: Record) -> Finding:
    own = record.duration / found.fields["period"]
    for cycles in outside:
        order = round(own / cycles)
        if 1 < order <= _HIGHEST_ORDER and abs(own / order - cycles) < _IN_TUNE:
            note = (
                f"This may be a harmonic of the stronger rhythm with {order} times its period, "
                "which lies outside the range searched: any waveform but a sine has harmonics."
            )
            return replace(
                found, caveats=replace(found.caveats, faking=(*found.caveats.faking, note))
            )
    return found


def _lines(record: Record, span: tuple[float, float]) -> list[_Line]:
    flat = flattened(record, sample_weights(record), span)
    return [
        _Line(
            fit.mean_pace,
            flat.scale * float(np.mean(fit.envelope**2)) ** 0.5,
            flat.scale * fit.wave_at(flat.clock),
        )
        for fit in lines_outside(flat)
    ]


def _is_leftover(line: _Line, finding: Finding, record: Record) -> bool:
    """Whether no more is left than the line's fit has missed, or than rounding it has made."""
    step = rounding_step(record.y[record.present])
    coarse = finding.fields["sigma"] < step / 2
    return bool(
        finding.fields["rhythm"].amplitude < max(FAINTEST * line.amplitude, coarse * step / 2)
    )


def _is_overtone(line: _Line, finding: Finding, record: Record) -> bool:
    cycles = record.duration / finding.fields["period"]
    order = np.rint(line.cycles / cycles)
    return bool(order > 1 and abs(line.cycles / order - cycles) < _IN_TUNE)


def _may_belong(line: _Line, finding: Finding, record: Record) -> bool:
    modest = line.amplitude < _TALLEST * finding.fields["rhythm"].amplitude
    return bool(modest) and _is_overtone(line, finding, record)


def _holds(finding: Finding, line: Floats, record: Record) -> bool:
    """Whether the fitted waveform has most of the line in it."""
    unit = line / np.abs(line).max()
    return bool(record.from_given(finding.fields["oscillation"]) @ unit > line @ unit / 2)
