"""What the page draws, as plain data. The words and the numbers are the command's."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.app.form import Form
from skhff.app.inputs import READING, Inputs
from skhff.app.wording import answers_in, asked_in, for_page
from skhff.commands import screen, sources
from skhff.io.samples import Samples
from skhff.io.signals import Signals
from skhff.plots.screen import wells_of
from skhff.plots.style import thin
from skhff.report import tables, wording
from skhff.report.experiment import Experiment
from skhff.report.findings import Analysis
from skhff.report.outputs import Outputs
from skhff.results.rescaling import rescaled
from skhff.units import SECONDS

Json = dict[str, Any]
_POINTS = 40_000  # of all curves together; a browser draws so many at once
_BUCKETS = 1000  # of one curve: about a screen's width
_MOST_ANNOTATIONS = 3  # columns of text beside a screen's rows
_LARGE_PLATE = 384  # wells; a larger plate's rows run from A to AF


def of_inputs(inputs: Inputs) -> Json:
    signals, table, layout, faults = inputs.signals, inputs.table, inputs.layout, inputs.faults
    read = {
        "data": signals.description if signals else "",
        "layout": layout and ". ".join([f"Columns: {', '.join(layout.labels)}", *layout.notes]),
        "sheet": table and table.description,
    }
    asked = [name for name in asked_in(faults.get("data", "")) if name in READING]
    return {
        "files": {
            role: {"name": file.name, "digest": file.digest, "read": read[role] or ""}
            for role, file in inputs.files.items()
        },
        "faults": {role: for_page(fault) for role, fault in faults.items()},
        "asked": {name: answers_in(faults["data"], name) for name in asked},
        "reading": inputs.reading,
        "columns": list(inputs.labels),
        "signals": signals and _of_signals(signals),
        "table": table
        and {"read": table.description, "unit": table.time_unit, "columns": list(table.labels)},
    }


def _of_signals(signals: Signals) -> Json:
    return {
        "names": signals.names,
        "wells": _wells(signals.names),
        "skipped": list(signals.skipped.values()),
        "clock": _clock(signals.origin, signals.time_unit),
    }


def _wells(names: list[str]) -> list[tuple[int, int]] | None:
    if len(names) <= _LARGE_PLATE:
        return wells_of(names)
    found = [re.match(r"(A(?=[A-F]))?([A-Z])(0?[1-9]|[1-4]\d)(?![^\W_])", name) for name in names]
    wells = [(26 * bool(m[1]) + ord(m[2]) - ord("A"), int(m[3]) - 1) for m in found if m]
    return wells if len({*wells}) == len(names) else None


def _clock(origin: datetime | None, unit: str) -> Json:
    """With dates, the first on its own wall clock, and the seconds in a unit."""
    dates = origin and {"origin": origin.replace(tzinfo=None).isoformat(), "seconds": SECONDS[unit]}
    return {"unit": unit} | (dates or {})


def of_times(signals: Signals | None, form: Form) -> Json:
    """Where the boxes' times lie on the curves; None if a box is empty, or holds no time."""

    def moment(text: str) -> float | None:
        with suppress(ValueError):
            return float(text)
        with suppress(ValueError):
            return sources.moment_in(signals, text) if signals else None
        return None

    return {name: moment(form[name]) for name in ("start", "stop", "event", "event_end")}


def _trace(time: Floats, values: Floats, span: list[float] | None, buckets: int = _BUCKETS) -> Json:
    """Of times in order: those within the span and one beyond either end, thinned."""
    if span:
        first, last = np.searchsorted(time, span)
        time, values = (x[max(first - 1, 0) : last + 1] for x in (time, values))
    time, values = thin(time, values, buckets=buckets)
    return {"x": time.tolist(), "y": values.tolist()}


def of_curves(signals: Signals, rows: list[int], span: list[float] | None) -> Json:
    times, buckets = np.broadcast_to(signals.time, signals.values.shape), _POINTS // (2 * len(rows))
    traces = [_trace(times[row], signals.values[row], span, min(buckets, _BUCKETS)) for row in rows]
    return {"traces": traces, "even": signals.even}


def of_findings(found: Analysis | Experiment, outputs: Outputs, table: Samples | None) -> Json:
    answer = (
        _of_test(found, outputs) if isinstance(found, Analysis) else _of_experiment(found, table)
    )
    notes = [note for note in map(for_page, answer["notes"]) if note]
    return answer | {"notes": notes}


def _of_experiment(found: Experiment, table: Samples | None) -> Json:
    answer = {"kind": found.command, "sentence": found.sentence, "methods": found.methods}
    if found.command != "screen":
        return answer | {"notes": found.notes, "tables": found.tables}
    order = screen.clearest(found.result)
    head, *cells = screen.rows_of(found.result, order)
    texts = dict(list((table.annotations if table else {}).items())[:_MOST_ANNOTATIONS])
    rows = [
        {"index": index, "cells": [name, *(own[index] for own in texts.values()), *rest]}
        for index, (name, *rest) in zip(order.tolist(), cells, strict=True)
    ]
    head = [head[0], *texts, *head[1:]]
    return answer | {"notes": found.notes, "head": head, "rows": rows, "texts": 1 + len(texts)}


def _of_test(analysis: Analysis, outputs: Outputs) -> Json:
    if not analysis.entries:
        raise ValueError(" ".join(outputs.errors[:3]))
    head, *cells = tables.summary_rows(analysis)
    rows = [
        {"index": index, "cells": row[:-2], "keys": tables.sort_keys(entry, head)}
        | {"found": entry.significant}
        for index, (entry, row) in enumerate(zip(analysis.entries, cells, strict=True))
    ]
    count = sum(entry.significant for entry in analysis.entries)
    what = "A feature by the paper's rule" if analysis.is_paper else "Oscillation"
    return {
        "kind": "test",
        "sentence": f"{what} in {count:,} of {len(rows):,} signal(s).",
        "methods": wording.methods(analysis),
        "notes": tables.remarks(analysis) + outputs.errors,
        "head": head[:-2],  # G and D are for the files
        "rows": rows,
    }


def of_one(found: Analysis | Experiment, index: int, span: list[float] | None) -> Json:
    if isinstance(found, Experiment):
        result = found.result
        groups = [
            {"name": str(name), "data": _trace(time, values, None), "fit": _trace(fine, wave, None)}
            for name, (time, values, fine, wave) in zip(
                result.groups or [""], result.curves(index), strict=True
            )
        ]
        return {
            "sentence": str(result.names[index]),
            "groups": groups,
            "clock": _clock(None, result.time_unit),
        }
    entry = found.entries[index]
    result = rescaled(entry.result, entry.shown[0], entry.start)
    order = np.argsort(result.times, kind="stable")
    curves = {"signal": result.signal, "trend": result.trend}
    answer: Json = {
        "sentence": wording.sentence(found, entry),
        "clock": _clock(entry.origin, entry.shown[1]),
        "unit": entry.unit,
    }
    if entry.significant and result.rhythm:
        curves["rhythm"], track = result.trend + result.oscillation, vars(result.rhythm.track)
        answer["track"] = {
            k: _trace(track["time"], track[k], span) for k in track if k[:3] in ("per", "amp")
        }
        answer["present"] = [] if result.rhythm.throughout else result.rhythm.stretches.tolist()
    if result.scan is not None and result.scan.shape[1] > 1:
        periods = 1 / (result.scan[0] * result.bin_width)
        answer["evidence"] = {"x": periods.tolist(), "y": result.scan[1].tolist()}
        answer["threshold"] = result.null.threshold(found.settings["alpha"])
    return (
        answer
        | {"even": result.even}
        | {k: _trace(result.times[order], v[order], span) for k, v in curves.items()}
    )
