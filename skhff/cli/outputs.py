"""What a command can write, and writing what the command line asks for."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from skhff._version import __version__
from skhff.cli import sheets
from skhff.cli.files import check_targets, write_atomically

SCHEMA_VERSION = 1
_FORMATS = ("csv", "json", "xlsx")
FIGURES = ("png", "pdf", "svg")


@dataclass(frozen=True, eq=False)
class Outputs:
    """Each is made when it is asked for. `notes` go with a table that has no room for them."""

    text: Callable[[], str]
    lines: Callable[[], sheets.Lines]
    document: Callable[[], dict[str, Any]]
    figure: Callable[[str], bytes]
    report: Callable[[], bytes]
    notes: list[str]
    errors: list[str] = field(default_factory=list)
    tracks: Callable[[], sheets.Lines] = list

    def content(self, kind: str) -> bytes:
        """Of a file with this ending; "table" is the screen's text, and "tracks" their CSV."""
        if kind in FIGURES:
            return self.figure(kind)
        if kind == "html":
            return self.report()
        if kind == "xlsx":
            return sheets.as_xlsx(self.lines(), self.notes + self.errors)
        return self.written(kind).encode("utf-8", "replace")

    def written(self, kind: str) -> str:
        if kind == "json":
            head = {"schema_version": SCHEMA_VERSION, "skhff_version": __version__}
            return sheets.as_json(head | self.document())
        if kind == "table":
            return self.text()
        return sheets.as_csv(self.tracks() if kind == "tracks" else self.lines())


def _ending(name: str | None) -> str:
    return Path(name or "").suffix.lower().lstrip(".")


def plan_files(args: argparse.Namespace, inputs: list[str]) -> tuple[str, list[tuple[str, str]]]:
    """The table's format, and each file to write with its kind; checked before any work."""
    if args.plot and _ending(args.plot) not in FIGURES:
        raise ValueError(f"--plot needs a name ending in .png, .pdf or .svg; got {args.plot!r}.")
    tracks, ending = getattr(args, "tracks", None), _ending(args.output)
    if tracks and (_ending(tracks) != "csv" or args.method == "paper"):
        raise ValueError("--tracks needs a name ending in .csv, and the default --method.")
    form = args.format or (ending if ending in _FORMATS else "table")
    asked = (args.plot, _ending(args.plot)), (args.report, "html"), (tracks, "tracks")
    files = [(name, kind) for name, kind in (*asked, (args.output, form)) if name]
    check_targets([name for name, _ in files], inputs)
    if (form == "xlsx") != (ending == "xlsx") or ending in ("xls", "ods"):
        raise ValueError(
            "A workbook is written as xlsx. Give --output NAME.xlsx, and no other --format."
        )
    return form, files


def write_files(outputs: Outputs, files: list[tuple[str, str]]) -> None:
    for name, kind in files:
        write_atomically(name, outputs.content(kind))
