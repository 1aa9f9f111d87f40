"""The ``skhff`` command: exit status 0, 1 if some signals could not be tested, 2 if none could."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from skhff.cli.files import expand, plan_files, write_files
from skhff.commands.arguments import in_words, make_parser, with_flags
from skhff.report.sheets import printable


def main(argv: Sequence[str] | None = None) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _tell("warning", str(message))
            warnings.filterwarnings(
                "ignore", ".*(not among the signals|was left out)"
            )  # the output lists them
            warnings.filterwarnings("default", "The figure's font")
            warnings.filterwarnings("ignore", module="openpyxl|scipy.io")  # of styles and chunks
            return _run(make_parser().parse_args(argv))
    except KeyboardInterrupt:
        _tell("error", "Interrupted.")
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        _tell("error", in_words(error))
    return 2


def _tell(kind: str, message: str) -> None:
    """One line, in which the library's options are spelt as the command's."""
    try:
        print(f"skhff: {kind}: {printable(with_flags(message))}", file=sys.stderr, flush=True)
    except BrokenPipeError:  # nobody reads the notes any more, and the work goes on
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def _show(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), end="", flush=True)


def _inspect(args: argparse.Namespace) -> int:
    from skhff.cli import inspection
    from skhff.commands import sources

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
    if args.command == "examples":
        from skhff.example_files import write_examples

        _show("".join(f"{path}\n" for path in write_examples(args.folder)))
        return 0
    if args.command == "app":
        from skhff.app.launch import launch

        return launch(args.file, args.port, browser=not args.no_browser)
    side_files = [vars(args).get(name) for name in ("groups", "samples", "layout")]
    form, files = plan_files(args, [*args.files, *filter(None, side_files)])

    from skhff.commands.work import work

    found, outputs = work(args)
    for message in outputs.errors:
        _tell("error", message)
    if not getattr(found, "entries", True):
        return 2
    for line in outputs.notes * (form == "csv"):
        _tell("note", line)
    write_files(outputs, files)  # files first: nothing may be reading the screen
    if not args.output:
        _show(outputs.written(form))
    tested = [entry.result.n_simulations > 0 for entry in getattr(found, "entries", ())]
    return 2 if tested and not any(tested) else int(bool(outputs.errors) or not all(tested))
