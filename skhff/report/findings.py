"""All that a run of `skhff test` or `skhff bursts` found."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from skhff.results.bursts import BurstResult
from skhff.results.dates import date_at, shown_date
from skhff.results.hff import HFFResult
from skhff.results.rhythm import Rhythm


@dataclass(eq=False)
class Entry:
    """One tested signal; `start` is the file's time at which the result's times are 0.

    `shown` is the factor and the unit in which people see its times.
    """

    file: str
    name: str
    unit: str
    time_unit: str
    start: float
    result: HFFResult | BurstResult
    qvalue: float = math.nan
    significant: bool = False
    verdict: str = ""
    shown: tuple[float, str] = (1.0, "")
    origin: datetime | None = None  # the date at which the file's time is 0

    def date(self, time: float | None) -> str | None:
        """For programs: one of the result's times by ISO 8601, if the file has dates."""
        if self.origin is None or time is None or math.isnan(time):
            return None
        return date_at(self.origin, self.start + time, self.time_unit).isoformat()

    def shown_date(self, time: float, period: float) -> str:
        """For people; empty if it has none."""
        return (
            shown_date(self.origin, self.start + time, period, self.time_unit)
            if self.origin
            else ""
        )

    @property
    def rhythms(self) -> tuple[Rhythm, ...]:
        """None unless the signal is significant after the correction."""
        return getattr(self.result, "rhythms", ()) if self.significant else ()


@dataclass(eq=False)
class Analysis:
    """All that a run found. An error is a file, a column if it concerns one, and a message."""

    command: str
    settings: dict[str, Any]
    files: list[tuple[str, str]] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    errors: list[tuple[str, str | None, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def is_paper(self) -> bool:
        return self.settings.get("method") == "paper"

    def label(self, entry: Entry) -> str:
        """The signal's name, with as much of its file's as tells it from the others."""
        if len(self.files) == 1:
            return entry.name
        distinct = len({Path(file).name for file, _ in self.files}) == len(self.files)
        return f"{Path(entry.file).name if distinct else entry.file}: {entry.name}"
