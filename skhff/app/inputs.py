"""The files of a workspace, each in the role that the user gave it, and what was read from them."""

import argparse
import hashlib
import re
import shutil
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from skhff.app.wording import asked_in
from skhff.commands import sources
from skhff.commands.calls import command_line, parsed
from skhff.commands.screen import read as read_table
from skhff.io.groups import read_layout
from skhff.io.listing import Labels, Listing
from skhff.io.samples import NoSamplesError, Samples, read_samples
from skhff.io.sheet import is_mostly_words
from skhff.io.signals import Signals

ROLES = ("data", "layout", "sheet")
PARSING = ("time_unit", "sep", "decimal", "encoding", "na_values", "sheet")
_GLANCE = 1 << 20  # bytes, in which a file of data has more than its header
_SHORTEST_HEAD = 30  # bytes, of a line that names samples
READING = (*PARSING, "signals_in", "time", "time_format", "fs", "id", "columns", "table")


@dataclass(frozen=True)
class File:
    """A copy, which never changes, under the user's own name."""

    path: Path
    digest: str

    @property
    def name(self) -> str:
        return self.path.name


def keep(name: str, stream: IO[bytes], folder: Path) -> File:
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]|^\.+$|^$', "_", name[-200:])
    path = Path(tempfile.mkdtemp(dir=folder), name)
    with path.open("w+b") as copy:
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        return File(path, hashlib.file_digest(copy, "sha256").hexdigest())


@dataclass(frozen=True, eq=False)
class Inputs:
    """A step makes new ones, so one that fails changes nothing. `faults` are by role."""

    files: dict[str, File] = field(default_factory=dict)
    reading: dict[str, str] = field(default_factory=dict)
    signals: Signals | None = None
    table: Samples | None = None
    layout: Listing | None = None
    faults: dict[str, str] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """Changes with anything that is read."""
        said = sorted((role, file.name, file.digest) for role, file in self.files.items())
        return hashlib.sha256(repr((said, sorted(self.reading.items()))).encode()).hexdigest()

    @property
    def labels(self) -> Labels:
        """Of the signals: the layout's columns first, and then the data's own."""
        listed = self.layout.labels if self.layout else {}
        return listed | (self.signals.labels if self.signals else {}) | listed

    def with_file(self, role: str, file: File) -> "Inputs":
        if role not in ROLES:
            raise ValueError(f"Say what {file.name} is: data, a layout or a sample sheet.")
        if any(other.name == file.name for own, other in self.files.items() if own != role):
            raise ValueError(f"{file.name} is open in another role. Clear it there first.")
        renewed = role != "data" or file.name == getattr(self.files.get("data"), "name", "")
        new = read(self.files | {role: file}, self.reading if renewed else {})
        if role == "data" and new._is_hopeless():
            raise ValueError(new.faults["data"])
        if role != "data" and role in new.faults:
            raise ValueError(new.faults[role])
        return new

    def without(self, role: str) -> "Inputs":
        files = {own: file for own, file in self.files.items() if own != role}
        return read(files, {} if role == "data" else self.reading)

    def with_reading(self, changes: dict[str, Any]) -> "Inputs":
        """An answer that is wrong is refused. One that leads to another question is kept."""
        given = self.reading | {name: str(changes[name]) for name in READING if name in changes}
        reading = {name: value.strip() for name, value in given.items() if value.strip()}
        new = read(self.files, reading)
        if (fault := new.faults.get("data")) and any(name in reading for name in changes):
            answered = {*asked_in(fault)} <= {*reading}
            if answered and not (new.table and {*changes} <= {*PARSING}):
                raise ValueError(fault)
        return new

    def _is_hopeless(self) -> bool:
        """Whether no answer and no sample sheet could make it readable."""
        if self.signals or self.table:
            return False
        with (path := self.files["data"].path).open("rb") as file:
            one_line = len(file.read(_GLANCE).strip().splitlines()) < 2
        if asked_in(self.faults["data"]):
            return one_line and is_mostly_words(path)
        return "headings" not in self.faults or is_mostly_words(path)


def _only_for_screening(files: dict[str, File], args: argparse.Namespace) -> Samples | None:
    """A large table with replicates. To read it as signals too would take ten times as long."""
    if files["data"].path.stat().st_size < _GLANCE or args.signals_in or args.columns:
        return None
    with files["data"].path.open("rb") as file:
        if len(file.readline(_GLANCE)) < _SHORTEST_HEAD:
            return None
    sheet = files["sheet"].path if "sheet" in files else None
    try:
        table = read_samples(files["data"].path, samples=sheet, **sources.parsing(args))
    except ValueError:
        return None
    return table if sheet or len({*table.time}) < table.time.size else None


def read(files: dict[str, File], reading: dict[str, str]) -> Inputs:
    """As signals, and as a table of samples where it may be one: the analysis decides."""
    found, faults = Inputs(files, reading), {}
    if "data" not in files:
        return found
    path = str(files["data"].path)

    def told(error: ValueError) -> str:
        return str(error).replace(path, files["data"].name)

    args = parsed(command_line("test", [path], reading))
    if table := _only_for_screening(files, args):
        fault = f"{files['data'].name} has {len(table.names):,} rows of samples. Choose Screen."
        return replace(found, table=table, faults={"data": fault})
    try:
        found = replace(found, signals=sources.read(path, args).signals)
    except ValueError as error:
        faults["data"] = told(error)
    if (signals := found.signals) and "layout" in files:
        absent, some = signals.left_out | signals.skipped, "columns" in reading
        try:
            listed = read_layout(files["layout"].path, signals.names, partial=some, absent=absent)
            found = replace(found, layout=listed)
        except ValueError as error:
            faults["layout"] = told(error)
    if "sheet" in files or signals is None or "a row a" in signals.layout:
        options = {name: reading.get(name) for name in PARSING}
        options["samples"] = str(files["sheet"].path) if "sheet" in files else None
        try:
            args = parsed(command_line("screen", [path], options | {"period": 1}))
            found = replace(found, table=read_table(path, args))
        except ValueError as error:
            lacking = "headings" if isinstance(error, NoSamplesError) else "table"
            faults["sheet" if "sheet" in files else lacking] = told(error)
    return replace(found, faults=faults)
