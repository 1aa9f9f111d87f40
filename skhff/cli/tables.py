"""An analysis as a table for the screen, as CSV, as a workbook and as JSON."""

import csv
import io
import json
import math
from dataclasses import asdict
from typing import Any

from skhff._base import list_some
from skhff._version import __version__
from skhff.cli.analysis import Analysis, Entry
from skhff.cli.units import main_period
from skhff.cli.wording import measured, moment_unit, quantity, sentence
from skhff.inference.results import HFFResult
from skhff.inference.tabulate import rhythm_cells

SCHEMA_VERSION = 1
_BURST_FIELDS = ("start", "stop", "frequency", "amplitude", "cycles", "pvalue")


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
            for b in result.bursts
        ]
    row |= {"unit": entry.unit, "time_unit": entry.time_unit, "n_samples": result.signal.size}
    assumed = "fs lam sigma noise_model slowest_period pvalue_floor n_simulations n_missing seed"
    row |= {name: getattr(result, name) for name in assumed.split()} | {"warnings": result.warnings}
    if isinstance(result, HFFResult):
        row |= rhythm_cells(result, entry.start) | {"weights_version": result.weights_version}
    return row


def _finite(value: Any) -> Any:
    """JSON and spreadsheets have no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(analysis: Analysis) -> str:
    document = {
        "schema_version": SCHEMA_VERSION,
        "skhff_version": __version__,
        "command": analysis.command,
        "seed": analysis.settings["seed"],
        "settings": analysis.settings,
        "files": [{"file": file, "read_as": how} for file, how in analysis.files],
        "results": [record(entry) for entry in analysis.entries],
        "errors": [{"file": f, "name": name, "message": text} for f, name, text in analysis.errors],
        "notes": analysis.notes,
    }
    return json.dumps(_finite(document), indent=2, allow_nan=False) + "\n"


def _flat_rows(analysis: Analysis) -> list[dict[str, Any]]:
    """A row a signal; for bursts, a row a burst, and one for each signal without any."""
    rows = []
    for row in (_finite(record(entry)) for entry in analysis.entries):
        row["warnings"] = " ".join(row["warnings"])
        if "bursts" not in row:
            rows.append(row)
            continue
        for burst in row.pop("bursts") or [{}]:
            rows.append(row | {f"burst_{name}": burst.get(name) for name in _BURST_FIELDS})
    return rows


def as_csv(analysis: Analysis) -> str:
    rows, stream = _flat_rows(analysis), io.StringIO()
    writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(rows[0])
    writer.writerows([_inert(value) for value in row.values()] for row in rows)
    return stream.getvalue()


def as_xlsx(analysis: Analysis) -> bytes:
    """The CSV's table on one sheet, and the notes on another. No text is ever a formula."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"
        return text

    book, rows, stream = openpyxl.Workbook(write_only=True), _flat_rows(analysis), io.BytesIO()
    notes = [f"{file}: {how}" for file, how in analysis.files] + analysis.notes
    notes += [message for *_, message in analysis.errors]
    for title, lines in [
        ("results", [list(rows[0]), *(list(row.values()) for row in rows)]),
        ("notes", [[note] for note in notes]),
    ]:
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(list(map(cell, line)))
    book.save(stream)
    return stream.getvalue()


def _inert(value: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + value if risky else value


def summary_rows(analysis: Analysis) -> list[list[str]]:
    """A header, and a row a signal. The period of a peak that is not significant is bracketed."""
    bursts, fitted = (
        analysis.command == "bursts",
        analysis.command != "bursts" and not analysis.is_paper,
    )
    head = ["signal", "verdict", "proxy" if analysis.is_paper else "p-value", "corrected", "period"]
    head += ["95% interval", "amplitude", "first peak"] * fitted
    rows = [head + (["bursts"] if bursts else ["G", "D"])]
    for entry in analysis.entries:
        result, length = entry.result, main_period(entry.result)
        factor, unit = entry.shown
        period = quantity(length * factor, unit)
        cells = [analysis.label(entry), entry.verdict, quantity(result.pvalue, digits=3)]
        cells += [quantity(entry.qvalue, digits=3)]
        cells += [period if entry.significant or period == "-" else f"({period})"]
        if fitted and entry.significant:
            cells.append(measured(entry, "period")[1] or "given")
            cells += [measured(entry, name)[0] for name in ("amplitude", "peak_time")]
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


def burst_rows(analysis: Analysis) -> list[list[str]]:
    """A header, and a row for each burst of a significant signal; nothing if there is none."""
    rows = [
        [
            analysis.label(entry),
            *(
                quantity((entry.start + moment) * factor, moment_unit(entry), 6)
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


def printable(text: str) -> str:
    """One line, with no control character that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text)


def aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def as_table(analysis: Analysis) -> str:
    blocks = [[f"{file}: {how}" for file, how in analysis.files]]
    for rows in (summary_rows(analysis), burst_rows(analysis)):
        blocks.append(aligned(rows))
    if analysis.command == "demo":
        blocks.append([sentence(analysis, entry) for entry in analysis.entries])
    blocks.append([f"note: {remark}" for remark in remarks(analysis)])
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block) + "\n"
