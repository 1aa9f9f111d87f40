"""One user's file, its reading, and the run in hand. The public methods are the page's requests."""

import argparse
import re
import shutil
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from skhff.app import recipes, views
from skhff.commands import sources
from skhff.commands.arguments import in_words, make_parser
from skhff.commands.screen import read as read_table
from skhff.commands.work import work
from skhff.example_files import EXAMPLES, example_bytes
from skhff.io.groups import read_layout
from skhff.io.sheet import is_mostly_words
from skhff.io.signals import Signals
from skhff.io.table import check_size
from skhff.report import sheets
from skhff.report.outputs import Outputs

Json = dict[str, Any]
_GROUPS = "groups.csv"
_LARGEST_LAYOUT = 300_000  # bytes; a larger file is data, and is not read twice


class _CancelledError(Exception):
    pass


@dataclass(eq=False)
class _Run:
    line: list[str]
    args: argparse.Namespace
    done: float = 0.0
    cancelled: bool = False
    found: Any = None
    outputs: Outputs | None = None
    answer: Json = field(default_factory=dict)

    def watch(self, share: float) -> None:
        if self.cancelled:
            raise _CancelledError
        self.done = share


class Session:
    def __init__(self, first: Path | None = None) -> None:
        self._first, self._file, self._sheet = first, "", ""
        self._signals: Signals | None = None
        self._options: Json = {}
        self._run: _Run | None = None

    def receive(self, name: str, size: int, stream: IO[bytes], role: str = "") -> Json:
        """A file is the data, unless it labels the data in hand. With a `role` it must do that."""
        try:
            check_size(size)
        except ValueError as error:
            while stream.read(1 << 20):  # a browser takes no answer before it has sent all
                pass
            raise ValueError(f"{name}: {error}") from None
        name = re.sub(r'[\x00-\x1f<>:"/\\|?*]|^[-. ]|^$', "_", name[-100:])
        while name in (_GROUPS, self._sheet) or (role and name == self._file):
            name = "_" + name
        with open(name, "wb") as copy:
            shutil.copyfileobj(stream, copy)
        if self._file not in ("", name) and (role or size < _LARGEST_LAYOUT):
            try:
                return self._label(name)
            except ValueError:
                if role or is_mostly_words(Path(name)):
                    raise
        self.cancel()
        self._file, self._sheet, self._run = name, "", None
        return self.read({})

    def _label(self, name: str) -> Json:
        """As a layout of the signals, or else as the sample sheet of a table."""
        try:
            if self._signals is None:
                raise ValueError("Read the data first, and then add its layout.")
            return {
                "labels": read_layout(
                    Path(name), self._signals.names, absent=self._signals.left_out
                ).labels
            }
        except ValueError as error:
            try:
                read_table(self._file, self._parse("screen", {"period": 1}, name)[1])
            except ValueError as other:
                raise (error if self._signals else other) from None
        self._sheet = name
        return self.read(self._options)

    def example(self, name: str) -> Json:
        if name not in EXAMPLES:
            raise ValueError(f"There is no example {name!r}. Choose one from the list.")
        Path(name).write_bytes(example_bytes(name))
        self._file, self._sheet, self._run = name, "", None
        answer, layout = self.read({}), name.replace(".", "_layout.")
        if layout in EXAMPLES:
            Path(layout).write_bytes(example_bytes(layout))
            answer |= self._label(layout)
        return answer

    def read(self, options: Json | None = None) -> Json:
        """How the file is understood, or the reader's question. Without options, as last time."""
        if first := self._first:
            self._first = None
            with first.open("rb") as stream:
                return self.receive(first.name, first.stat().st_size, stream)
        if not self._file:
            return {}
        self._options, self._signals = self._options if options is None else options, None
        answer: Json = {"file": self._file, "options": self._options}
        args = self._parse("test", {})[1]
        try:
            self._signals = sources.read(self._file, args).signals
            answer |= views.of_signals(self._signals)
        except ValueError as error:
            answer |= views.of_question(str(error))
        if self._sheet or (
            sources.may_be_genes(self._signals) and sources.is_for_screening(self._file, args)
        ):
            table = read_table(self._file, self._parse("screen", {"period": 1}, self._sheet)[1])
            answer |= {"genes": True, "description": table.description, "question": None}
            answer["time_unit"] = table.time_unit
        return answer

    def curves(self, rows: list[int], span: list[float] | None = None) -> Json:
        return views.of_curves(self._signals, rows, span) if self._signals else {"traces": []}

    def _parse(
        self, command: str, options: Json, side: str = ""
    ) -> tuple[list[str], argparse.Namespace]:
        line = recipes.command_line(command, self._file, self._options | options, side)
        return line, make_parser().parse_args(line)

    def run(self, command: str, options: Json, layout: list[list[str]] | None = None) -> Json:
        """Start a command. The `layout` of a comparison is a table of names, groups and blocks."""
        self.cancel()
        if layout:
            Path(_GROUPS).write_text(sheets.as_csv(layout), "utf-8")
        run = _Run(*self._parse(command, options, _GROUPS if layout else self._sheet))
        run.args.watch, self._run = run.watch, run
        threading.Thread(target=self._work, args=[run, self._signals], daemon=True).start()
        return {}

    def _work(self, run: _Run, signals: Signals | None) -> None:
        try:
            run.found, run.outputs = work(run.args)
            answer = views.of_findings(run.found, run.outputs)
            run.answer = answer | recipes.for_rerun(run.line, run.args, signals, run.found)
        except Exception as error:
            run.answer = {"failure": in_words(error)}

    def progress(self) -> Json:
        if self._run is None or self._run.cancelled:
            return {"cancelled": True}
        return self._run.answer or {"done": self._run.done}

    def cancel(self) -> Json:
        if self._run and not self._run.answer:
            self._run.cancelled = True
        return {}

    def _finished(self) -> tuple[_Run, Outputs]:
        if not (self._run and self._run.outputs):
            raise ValueError("There is no result yet. Run a test first.")
        return self._run, self._run.outputs

    def signal(self, index: int, span: list[float] | None = None) -> Json:
        return views.of_one(self._finished()[0].found, index, span)

    def download(self, kind: str) -> tuple[str, bytes]:
        run, outputs = self._finished()
        stem = f"{self._file.partition('.')[0]}-{run.args.command}"
        if kind in ("data", "groups"):
            name = self._file if kind == "data" else _GROUPS
            return name, Path(name).read_bytes()
        if kind in ("command", "python"):
            return stem + (".txt" if kind == "command" else ".py"), run.answer[kind].encode()
        if kind not in ("csv", "xlsx", "json", "png", "svg", "pdf", "html", "tracks"):
            raise ValueError(f"There is no download {kind!r}. Use the page's links.")
        return stem + ("-tracks.csv" if kind == "tracks" else f".{kind}"), outputs.content(kind)
