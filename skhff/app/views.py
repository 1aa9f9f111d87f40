"""What the page draws, as plain data. The words and the numbers are the command's."""

import re
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.commands import screen, sources
from skhff.io.signals import Signals
from skhff.plots.screen import wells_of
from skhff.plots.style import thin
from skhff.report import tables, wording
from skhff.report.experiment import Experiment
from skhff.report.findings import Analysis
from skhff.report.outputs import Outputs
from skhff.results.rescaling import rescaled

Json = dict[str, Any]
_POINTS = 40_000  # of all curves together; a browser draws so many at once
_BUCKETS = 1000  # of one curve: about a screen's width
_MOST_GENES = 2000  # in the page's table; the files hold all


def of_signals(signals: Signals) -> Json:
    return {
        "description": signals.description,
        "names": signals.names,
        "wells": wells_of(signals.names),
        "time_unit": signals.time_unit,
        "labels": signals.labels,
        "skipped": list(signals.skipped.values()),
    }


def of_question(message: str) -> Json:
    """The options that the reader names, and the answers that it offers."""
    asked = re.findall(r"the ((?:\w+(?:, | and | or ))*\w+) options?\b", message)
    options = [
        word for words in asked for word in re.findall(r"\w+", words) if word in sources.READING
    ]
    offered = re.findall(r"(?<!\w)'([^']*)'|\"([^\"]*)\"|\b(\d+): (?:from )?lines?", message)
    return {
        "question": {"text": message, "options": options, "answers": list(map("".join, offered))}
    }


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


def of_findings(found: Analysis | Experiment, outputs: Outputs) -> Json:
    if isinstance(found, Analysis):
        return _of_test(found, outputs)
    answer = {"kind": found.command, "sentence": found.sentence, "methods": found.methods}
    if found.command == "compare":
        return answer | {"notes": found.notes, "tables": found.tables}
    order = screen.clearest(found.result)[:_MOST_GENES]
    head, *cells = screen.rows_of(found.result, order)
    rows = [{"index": int(index), "cells": row} for index, row in zip(order, cells, strict=True)]
    cut = [f"The page lists the {_MOST_GENES:,} clearest rows, and the files hold all."]
    notes = [*found.result.notes, *cut * (len(order) < len(found.frame))]
    return answer | {"notes": notes, "head": head, "rows": rows}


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
            "time_unit": result.time_unit,
        }
    entry = found.entries[index]
    result = rescaled(entry.result, entry.shown[0], entry.start)
    order = np.argsort(result.times, kind="stable")
    curves = {"signal": result.signal, "trend": result.trend}
    answer: Json = {
        "sentence": wording.sentence(found, entry),
        "time_unit": entry.shown[1],
        "unit": entry.unit,
    }
    if entry.significant and result.rhythm:
        curves["rhythm"], track = result.trend + result.oscillation, vars(result.rhythm.track)
        answer["track"] = {
            k: _trace(track["time"], track[k], span) for k in track if k[:3] in ("per", "amp")
        }
        answer["present"] = [] if result.rhythm.throughout else result.rhythm.stretches.tolist()
    if result.scan is not None:
        periods = 1 / (result.scan[0] * result.bin_width)
        answer["evidence"] = {"x": periods.tolist(), "y": result.scan[1].tolist()}
        answer["threshold"] = result.null.threshold(found.settings["alpha"])
    return (
        answer
        | {"even": result.even}
        | {k: _trace(result.times[order], v[order], span) for k, v in curves.items()}
    )
