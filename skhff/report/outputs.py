"""What a command can write."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from skhff._version import __version__
from skhff.report import sheets

SCHEMA_VERSION = 1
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
        text = self.written(kind)
        marked = kind in ("csv", "tracks") and not text.isascii()  # or Excel takes a code page
        return text.encode("utf-8-sig" if marked else "utf-8", "replace")

    def written(self, kind: str) -> str:
        if kind == "json":
            head = {"schema_version": SCHEMA_VERSION, "skhff_version": __version__}
            return sheets.as_json(head | self.document())
        if kind == "table":
            return self.text()
        return sheets.as_csv(self.tracks() if kind == "tracks" else self.lines())
