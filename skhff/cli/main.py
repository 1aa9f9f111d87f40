"""The ``skhff`` command: exit status 0, 1 if some signals could not be tested, 2 if none could."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from skhff.cli.arguments import make_parser
from skhff.cli.files import check_targets, expand, write_atomically

_FORMATS = ("csv", "json", "xlsx")
_FIGURES = ("png", "pdf", "svg")


def main(argv: Sequence[str] | None = None) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _tell("warning", str(message))
            warnings.filterwarnings("ignore", ".*not among the signals")  # the output lists them
            warnings.filterwarnings("ignore", module="openpyxl|scipy.io")  # of styles and chunks
            return _run(make_parser().parse_args(argv))
    except KeyboardInterrupt:
        _tell("error", "Interrupted.")
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except MemoryError:
        _tell("error", "Out of memory. Test fewer columns or a shorter time range.")
    except (ValueError, OSError) as error:
        _tell("error", str(error))
    except Exception as error:
        _tell(
            "error", f"Unexpected {type(error).__name__}: {error}. This is a bug; please report it."
        )
    return 2


def _tell(kind: str, message: str) -> None:
    """One line, in which the library's options are spelt as the command's."""
    message = re.sub(r"the (\w+) option\b", lambda m: "--" + m[1].replace("_", "-"), message)
    line = "".join(c if c.isprintable() else " " for c in message)
    print(f"skhff: {kind}: {line}", file=sys.stderr)


def _show(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), end="", flush=True)


def _inspect(args: argparse.Namespace) -> int:
    from skhff.cli import inspection, sources

    failures = 0
    for file in args.files:
        try:
            _show(inspection.describe(sources.read(file, args)))
        except ValueError as error:
            _tell("error", str(error))
            failures += 1
    return 2 if failures == len(args.files) else int(failures > 0)


def _run(args: argparse.Namespace) -> int:
    args.files = expand(getattr(args, "files", []))
    if args.command == "inspect":
        return _inspect(args)
    kind = Path(args.plot or "").suffix.lower().lstrip(".")
    if args.plot and kind not in _FIGURES:
        raise ValueError(f"--plot needs a name ending in .png, .pdf or .svg; got {args.plot!r}.")
    tracks = getattr(args, "tracks", None)
    if tracks and (Path(tracks).suffix.lower() != ".csv" or args.method == "paper"):
        raise ValueError("--tracks needs a name ending in .csv, and the default --method.")
    targets = [target for target in (args.output, args.plot, args.report, tracks) if target]
    check_targets(targets, args.files)
    ending = Path(args.output or "").suffix.lower().lstrip(".")
    form = args.format or (ending if ending in _FORMATS else "table")
    if (form == "xlsx") != (ending == "xlsx") or ending in ("xls", "ods"):
        raise ValueError(
            "A workbook is written as xlsx. Give --output NAME.xlsx, and no other --format."
        )

    from skhff.cli import tables
    from skhff.cli.analysis import analyse

    analysis = analyse(args)
    for _, _, message in analysis.errors:
        _tell("error", message)
    if not analysis.entries:
        return 2
    writers = {"table": tables.as_table, "csv": tables.as_csv, "json": tables.as_json}
    text = writers[form](analysis) if form in writers else ""
    if form == "csv":
        for line in [f"{file}: {how}" for file, how in analysis.files] + analysis.notes:
            _tell("note", line)
    if args.plot or args.report:  # files first: nothing may be reading the screen
        from skhff.cli import report

        if args.plot:
            write_atomically(args.plot, report.as_figure(analysis, kind))
        if args.report:
            write_atomically(args.report, report.as_html(analysis))
    if tracks:
        write_atomically(tracks, tables.as_tracks(analysis).encode("utf-8", "replace"))
    if args.output:
        content = tables.as_xlsx(analysis) if form == "xlsx" else text.encode("utf-8", "replace")
        write_atomically(args.output, content)
    else:
        _show(text)
    return 1 if analysis.errors else 0
