"""From the page's controls to a command line, and on to Python with the same numbers."""

import argparse
import csv
import io
import shlex
from typing import Any

from skhff.commands import sources
from skhff.io.signals import Signals
from skhff.units import in_unit

_PARSING = ("time_unit", "sep", "decimal", "encoding", "na_values", "sheet")
_TESTING = (*sources.READING, "period", "period_range")
# No flag that names a file is among these: the page reads only what it was given.
_FLAGS = {
    "test": (*_TESTING, "method", "m"),
    "compare": (*_TESTING, "reference", "blocks"),
    "screen": (*_PARSING, "period"),
}
_SIDE_FILE = {"compare": "--groups", "screen": "--samples"}


def command_line(command: str, file: str, options: dict[str, Any], side: str) -> list[str]:
    """`side` is the layout or the sample sheet, if there is one."""
    line = [command, file]
    if side and command in _SIDE_FILE:
        line += [_SIDE_FILE[command], side]
    for name in _FLAGS[command]:
        flag, value = "--" + name.replace("_", "-"), options.get(name)
        if value in (None, "", [], False):
            continue
        if name == "signals":
            csv.writer(text := io.StringIO(), lineterminator="").writerow(value)
            value = text.getvalue()
        if isinstance(value, list):
            line += [flag, *(str(end).strip().replace("--", "-") for end in value[:2])]
        else:
            line += [flag] if value is True else [f"{flag}={value}"]
    return line


def for_rerun(
    line: list[str], args: argparse.Namespace, signals: Signals | None, found: Any
) -> dict[str, str]:
    body = _screen(args, found) if args.command == "screen" else _signals(args, signals, found)
    return {"command": shlex.join(["skhff", *line]) + "\n", "python": "\n".join(body) + "\n"}


def _keywords(options: dict[str, Any]) -> str:
    return "".join(
        f", {name}={value!r}"
        for name, value in options.items()
        if value or (value is False and name != "resample")
    )


def _screen(args: argparse.Namespace, found: Any) -> list[str]:
    reading = sources.parsing(args) | {"samples": args.samples}
    return [
        "import skhff\n",
        f"table = skhff.read_samples({args.files[0]!r}{_keywords(reading)})",
        f"period = {found.result.period!r}",
        "result = skhff.screen(table.values, time=table.time, period=period, groups=table.groups)",
        "frame = result.to_frame().set_axis(table.names)",
        "print(frame)",
    ]


def _signals(args: argparse.Namespace, signals: Signals | None, found: Any) -> list[str]:
    assert signals
    periods = {k: in_unit(vars(args)[k], signals.time_unit) for k in ("period", "period_range")}
    testing = _keywords(periods) + ", random_state=0"
    paper = getattr(args, "method", "") == "paper"
    testing += f", method='paper', m={found.settings['m']!r}" if paper else ""
    tested = (
        [entry.name for entry in found.entries] if args.command == "test" else found.result.names
    )
    reading = _keywords(sources.reading(args) | {"errors": "skip"})
    lines = [
        "import numpy as np\nimport pandas as pd\n\nimport skhff\n",
        f"signals = skhff.read_signals({args.files[0]!r}{reading})",
        f"names = {list(tested)!r}",
        "rows = [signals.names.index(name) for name in names]",
        "X, time = signals.values[rows], np.broadcast_to(signals.time, signals.values.shape)[rows]",
    ]
    if args.time_range:
        start, stop = in_unit(args.time_range, signals.time_unit)
        lines.append(f"X = np.where((time >= {start!r}) & (time <= {stop!r}), X, np.nan)")
    if args.command == "compare":
        given = found.result
        testing += f", reference={given.reference!r}" + f", blocks={found.blocks!r}" * given.blocked
        return [
            *lines,
            f"groups = {[given.groups[k] for k in given.members]!r}",
            f"frame = skhff.compare_groups(X, groups, time=time{testing}).to_frame()",
            "print(frame)",
        ]
    errors = ""
    if signals.errors is not None and not paper:
        errors = ", y_err=np.nan_to_num(signals.errors[row][kept], nan=1)"
    return [
        *lines,
        "found = []",
        "for row, y, t in zip(rows, X, time):",
        "    kept = ~np.isnan(y)",
        f"    result = skhff.hff_test(y[kept], time=t[kept]{errors}{testing})",
        "    found.append({'pvalue': result.pvalue, 'period': result.period})",
        "frame = pd.DataFrame(found, index=names)",
        *["frame['qvalue'] = skhff.adjust_pvalues(frame['pvalue'])"] * (not paper),
        "print(frame)",
    ]
