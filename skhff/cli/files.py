"""Find the inputs, and write outputs whole or not at all, and never over an input."""

import argparse
import glob
import os
import uuid
from collections.abc import Sequence
from pathlib import Path

from skhff.report.outputs import FIGURES, Outputs

_FORMATS = ("csv", "json", "xlsx")
_DOCUMENTS = ("doc", "docx", "odt", "pptx", "jpg", "jpeg", "tif", "tiff")


def expand(names: Sequence[str]) -> list[str]:
    """Patterns such as *.csv, where the shell has left them. One that matches nothing stays."""
    return [
        file
        for name in names
        for file in ([] if os.path.exists(name) else sorted(glob.glob(name))) or [name]
    ]


def _same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def check_targets(targets: Sequence[str], inputs: Sequence[str]) -> None:
    """Refuse, before any work is done, what could not or must not be written."""
    for index, target in enumerate(map(Path, targets)):
        if any(_same(target, Path(file)) for file in inputs):
            raise ValueError(
                f"{target} is an input, and is never overwritten. Choose another name."
            )
        if any(_same(target, Path(other)) for other in targets[:index]):
            raise ValueError(f"{target} is named for two outputs. Give each its own name.")
        if target.exists() and not target.is_file():
            raise ValueError(f"{target} is not a regular file. Give the name of a file to write.")
        folder = target.resolve().parent
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise ValueError(f"Cannot write {target}: its folder is missing or read-only.")


def write_atomically(target: str, content: bytes) -> None:
    path = Path(target).resolve()
    draft = path.with_name(f".skhff-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _ending(name: str | None) -> str:
    return Path(name or "").suffix.lower().lstrip(".")


def plan_files(args: argparse.Namespace, inputs: list[str]) -> tuple[str, list[tuple[str, str]]]:
    """The table's format, and each file to write with its kind; checked before any work."""
    if args.plot and _ending(args.plot) not in FIGURES:
        raise ValueError(f"--plot needs a name ending in .png, .pdf or .svg; got {args.plot!r}.")
    if _ending(args.report) in (*FIGURES, *_FORMATS, *_DOCUMENTS):
        raise ValueError(
            f"--report writes a web page, so {args.report!r} would not open. End the name in "
            ".html, and print that page to a PDF; or use --plot."
        )
    if _ending(args.output) in (*FIGURES, "html", *_DOCUMENTS):
        raise ValueError(
            "--output writes a table. Use --plot for a figure, and --report for a page."
        )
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
