"""An analysis as a table for the screen, as CSV, as a workbook and as JSON."""

import math
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from skhff._base import list_some
from skhff.report import sheets
from skhff.report.findings import Analysis, Entry
from skhff.report.sheets import aligned
from skhff.report.units import main_period
from skhff.report.wording import sentence, shown_rhythms, units_of
from skhff.results.hff import HFFResult
from skhff.results.phrases import measured, quantity
from skhff.results.rhythm import Track
from skhff.results.tabulate import cells as cells_of
from skhff.results.tabulate import level_cells, rhythm_cells

_BURST_FIELDS = (
    "start",
    "stop",
    "frequency",
    "amplitude",
    "cycles",
    "pvalue",
    "start_date",
    "stop_date",
)


def record(entry: Entry) -> dict[str, Any]:
    """One signal's findings, in the file's own units and times."""
    result = entry.result
    row: dict[str, Any] = {"file": entry.file, "name": entry.name, "verdict": entry.verdict}
    row |= {"significant": entry.significant, "pvalue": result.pvalue, "qvalue": entry.qvalue}
    peak = ("period", "frequency", "G", "G_frequency", "D", "m")
    if isinstance(result, HFFResult):
        row |= {name: getattr(result, name) for name in peak}
    else:
        row |= dict.fromkeys(peak)
        if result.bursts:
            top = max(result.bursts, key=lambda burst: burst.amplitude)
            row |= {"period": top.period, "frequency": top.frequency}
        row["bursts"] = [
            asdict(b)
            | {"start": entry.start + b.start, "stop": entry.start + b.stop, "period": b.period}
            | {"start_date": entry.date(b.start), "stop_date": entry.date(b.stop)}
            for b in result.bursts
        ]
    row |= {"unit": entry.unit, "time_unit": entry.time_unit, "n_samples": result.signal.size}
    assumed = "fs lam sigma noise_model slowest_period pvalue_floor n_simulations n_missing seed"
    row |= {name: getattr(result, name) for name in assumed.split()} | {"warnings": result.warnings}
    if isinstance(result, HFFResult):
        row |= rhythm_cells(result, entry.start) | {"weights_version": result.weights_version}
        row["rhythms"] = [
            {"pvalue": rhythm.pvalue}
            | cells_of(rhythm, entry.start)
            | level_cells(rhythm)
            | {"peak_times": (entry.start + rhythm.peak_times).tolist()}
            for rhythm in entry.rhythms
        ]
    return row | _later(entry)


def _later(entry: Entry) -> dict[str, Any]:
    """The fields that follow those of earlier releases."""
    result, more = entry.result, {}
    if isinstance(result, HFFResult):
        more = {k: v for k, v in level_cells(result.rhythm).items() if k != "frequency"}
        sought = result.period > 0 and not entry.significant
        more["amplitude_limit"] = result.amplitude_limit(result.period) if sought else math.nan
    return _dates(entry) | more


def _dates(entry: Entry) -> dict[str, str | None]:
    """Of the file's time 0, and of the rhythm's first peak, its start and its stop."""
    rhythm = getattr(entry.result, "rhythm", None)
    names = {"peak_date": "peak_time", "start_date": "start", "stop_date": "stop"}
    dates = {key: entry.date(getattr(rhythm, name, None)) for key, name in names.items()}
    return {"origin": entry.date(-entry.start)} | (
        dates if isinstance(entry.result, HFFResult) else {}
    )


def document(analysis: Analysis) -> dict[str, Any]:
    return {
        "command": analysis.command,
        "seed": analysis.settings["seed"],
        "settings": analysis.settings,
        "files": [{"file": file, "read_as": how} for file, how in analysis.files],
        "results": [record(entry) for entry in analysis.entries],
        "errors": [{"file": f, "name": name, "message": text} for f, name, text in analysis.errors],
        "notes": analysis.notes,
    }


def flat_rows(analysis: Analysis) -> list[dict[str, Any]]:
    """A row a signal; for bursts, a row a burst, and one for each signal without any."""
    rows = []
    for entry in analysis.entries:
        row = record(entry)
        names = list(row)
        later = {name: row.pop(name) for name in names[names.index("origin") :]}
        row["warnings"] = " ".join(row["warnings"])
        if "bursts" not in row:
            rhythms = row.pop("rhythms")
            second = rhythms[1] if len(rhythms) > 1 else {}
            row["n_rhythms"] = len(rhythms)
            row |= {
                f"second_{name}": second.get(name) for name in ("period", "amplitude", "pvalue")
            }
            rows.append(row | later)
            continue
        for burst in row.pop("bursts") or [{}]:
            own = {f"burst_{name}": burst.get(name) for name in _BURST_FIELDS}
            rows.append(row | own | later)
    return rows


def tracks(analysis: Analysis) -> sheets.Lines:
    """A tidy table: a row for each sample of each significant rhythm, in the file's own times."""
    lines: list[Sequence[Any]] = [["file", "name", "rhythm", *(f.name for f in fields(Track))]]
    for entry in analysis.entries:
        for number, rhythm in enumerate(entry.rhythms, 1):
            times = [float(f"{time:.11g}") for time in entry.start + rhythm.track.time]
            columns = vars(rhythm.track) | {"time": times}
            values = np.column_stack(list(columns.values())).tolist()
            lines += [[entry.file, entry.name, number, *row] for row in values]
    return lines


def summary_rows(analysis: Analysis) -> list[list[str]]:
    """A header, and a row a signal. The period of a peak that is not significant is bracketed."""
    bursts, fitted = (
        analysis.command == "bursts",
        analysis.command != "bursts" and not analysis.is_paper,
    )
    head = ["signal", "verdict", "proxy" if analysis.is_paper else "p-value"]
    head += ["corrected"] * (not analysis.is_paper) + ["period"]
    head += ["95% interval", "amplitude", "first peak"] * fitted
    rows = [head + (["bursts"] if bursts else ["G", "D"])]
    for entry in analysis.entries:
        result, length = entry.result, main_period(entry.result)
        factor, unit = entry.shown
        period = quantity(length * factor, unit)
        cells = [analysis.label(entry), entry.verdict, quantity(result.pvalue, digits=3)]
        cells += [quantity(entry.qvalue, digits=3)] * (not analysis.is_paper)
        cells += [period if entry.significant or period == "-" else f"({period})"]
        if fitted and entry.significant:
            rhythm, units = shown_rhythms(entry)[0], units_of(entry)
            cells.append(measured(rhythm, "period", units)[1] or "given")
            cells += [measured(rhythm, name, units)[0] for name in ("amplitude", "peak_time")]
            cells[-1] = entry.shown_date(entry.rhythms[0].peak_time, length) or cells[-1]
        elif fitted:
            cells += ["-"] * 3
        if isinstance(result, HFFResult):
            rate = {"s": "Hz", "": ""}.get(unit, "/" + unit)
            cells += [
                quantity(result.G_frequency / factor, rate, 3),
                quantity(result.D, entry.unit, 3),
            ]
        else:
            cells.append(str(len(result.bursts)))
        rows.append(cells)
    return rows


def sort_keys(entry: Entry, head: list[str]) -> list[float | None]:
    """For each column of the table, the number to sort by; None where it is sorted as text."""
    result, rhythm = entry.result, getattr(entry.result, "rhythm", None)
    keys = {"p-value": -result.evidence, "proxy": result.pvalue, "corrected": entry.qvalue}
    keys |= {"period": main_period(result), "bursts": len(getattr(result, "bursts", ()))}
    keys |= {"G": getattr(result, "G_frequency", 0), "D": getattr(result, "D", 0)}
    if rhythm:
        keys |= {"amplitude": rhythm.amplitude, "first peak": entry.start + rhythm.peak_time}
        keys["95% interval"] = float(np.ptp(rhythm.confidence_interval("period")))
    values = (keys.get(name, math.nan) for name in head)
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values]


def detail_rows(analysis: Analysis) -> list[list[str]]:
    return _burst_rows(analysis) if analysis.command == "bursts" else _rhythm_rows(analysis)


def _rhythm_rows(analysis: Analysis) -> list[list[str]]:
    """A header, and a row a rhythm of each signal that has several, or one that comes and goes."""
    rows = []
    for entry in analysis.entries:
        rhythms, units = shown_rhythms(entry), units_of(entry)
        if len(rhythms) > 1 or not all(rhythm.throughout for rhythm in rhythms):
            rows += [
                [
                    analysis.label(entry),
                    quantity(r.period, units.time),
                    *(
                        entry.shown_date(getattr(own, end), own.period)
                        or quantity(getattr(r, end), units.of("start"), 5)
                        for end in ("start", "stop")
                    ),
                    f"{r.cycles:.1f}",
                    quantity(r.peak_amplitude, units.value, 3),
                    quantity(r.pvalue, digits=3),
                ]
                for r, own in zip(rhythms, entry.rhythms, strict=True)
            ]
    head = ["signal", "period", "start", "stop", "cycles", "peak amplitude", "p-value"]
    return [head, *rows] if rows else []


def _burst_rows(analysis: Analysis) -> list[list[str]]:
    """A header, and a row for each burst of a significant signal; nothing if there is none."""
    rows = [
        [
            analysis.label(entry),
            *(
                entry.shown_date(moment, burst.period)
                or quantity((entry.start + moment) * factor, units_of(entry).of("start"), 6)
                for moment in (burst.start, burst.stop)
            ),
            quantity(burst.period * factor, unit),
            quantity(burst.amplitude, entry.unit, 3),
            f"{burst.cycles:.1f}",
            quantity(burst.pvalue, digits=3),
        ]
        for entry in analysis.entries
        if entry.significant
        for factor, unit in [entry.shown]
        for burst in getattr(entry.result, "bursts", ())
    ]
    head = ["signal", "start", "stop", "period", "amplitude", "cycles", "p-value"]
    return [head, *rows] if rows else []


def remarks(analysis: Analysis) -> list[str]:
    """The run's notes, then each distinct warning with the signals that it concerns."""
    names: dict[str, list[str]] = {}
    for entry in analysis.entries:
        lost = entry.result.n_missing * entry.result.even
        for note in [
            *[f"{lost} missing samples were interpolated."] * bool(lost),
            *entry.result.warnings,
        ]:
            names.setdefault(note, []).append(analysis.label(entry))
    return analysis.notes + [f"{list_some(who)}: {note}" for note, who in names.items()]


def as_table(analysis: Analysis) -> str:
    blocks = [[f"{file}: {how}" for file, how in analysis.files]]
    for rows in (summary_rows(analysis), detail_rows(analysis)):
        blocks.append(aligned(rows))
    if analysis.command == "demo":
        blocks.append([sentence(analysis, entry) for entry in analysis.entries])
        blocks.append(["G is the spectral peak's distance from the drift's, and D is its rise."])
    blocks.append([f"note: {remark}" for remark in remarks(analysis)])
    return sheets.as_text(blocks)
