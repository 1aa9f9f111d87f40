"""What each command on a whole experiment gives: a finding, tables, one figure and methods."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from skhff.report import sheets
from skhff.report.outputs import Outputs


@dataclass(frozen=True, eq=False)
class Experiment:
    """`tables` are for people, by title. `frame` is for programs, in the file's units."""

    command: str
    settings: dict[str, Any]
    files: list[tuple[str, str]]
    title: str
    sentence: str
    tables: dict[str, list[list[str]]]
    notes: list[str]
    methods: str
    frame: Any
    more: dict[str, Any]
    size: tuple[float, float]
    plot: Callable[..., object]
    result: Any
    errors: list[str] = field(default_factory=list)

    def outputs(self) -> Outputs:
        read = [f"{file}: {how}" for file, how in self.files]
        notes = [f"note: {note}" for note in self.notes]
        blocks = [read, *map(sheets.aligned, self.tables.values()), [self.sentence], notes]
        return Outputs(
            lambda: sheets.as_text(blocks), self._lines, self._document, self._figure, self._report,
            read + self.notes, self.errors,
        )  # fmt: skip

    def draw(self, figure: Any) -> None:
        self.plot(figure=figure)

    def _lines(self) -> sheets.Lines:
        return [list(self.frame), *self.frame.astype(object).to_numpy().tolist()]

    def _document(self) -> dict[str, Any]:
        return {
            "command": self.command,
            "settings": self.settings,
            "files": [{"file": file, "read_as": how} for file, how in self.files],
            "results": self.frame.to_dict("records"),
            **self.more,
            "summary": self.sentence,
            "methods": self.methods,
            "notes": self.notes,
        }

    def _figure(self, kind: str) -> bytes:
        from skhff.report.pages import figure_bytes

        return figure_bytes(self.size, self.draw, kind)

    def _report(self) -> bytes:
        from skhff.report.pages import image, render

        return render("experiment.html", experiment=self, image=image(self.size, self.draw))


def settings_of(args: Any) -> dict[str, Any]:
    """What a rerun needs."""
    outputs = ("command", "files", "format", "output", "plot", "report", "jobs", "watch")
    return {name: value for name, value in vars(args).items() if name not in outputs}


def records_of(frame: Any) -> Any:
    """For JSON, which has no dates."""
    dates = {"date": [moment.isoformat() for moment in frame["date"]]} if "date" in frame else {}
    return frame.assign(**dates).to_dict("records")
