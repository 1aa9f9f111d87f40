"""The command line's grammar. It imports nothing heavy, so that --help is instant."""

import argparse
import re
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from skhff._version import __version__
from skhff.signal.options import METHODS, MISSING, OPTIONS


class _Parser(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Before Python 3.13 it takes -1e-3 for an option; with a space in front it does not."""
        given = sys.argv[1:] if args is None else args
        spaced = [
            " " * bool(re.fullmatch(r"-[\d.]+(e[-+]?\d+|[a-z]+)", a, re.I)) + a for a in given
        ]
        return super().parse_known_args(spaced, namespace)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See '{self.prog} --help'.")


def _or_words(convert: Callable[[str], Any], *words: str) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return text if text in words else convert(text)
        except ValueError:
            kind = "an integer" if convert is not float else "a number"
            raise argparse.ArgumentTypeError(
                f"{text!r} is not {kind} or {'/'.join(words)}"
            ) from None

    return parse


def _time(text: str) -> float | str:
    """A number, or text such as 24h, which is converted once the file's unit is known."""
    try:
        return float(text)
    except ValueError:
        return text


def _smoothing(text: str) -> Any:
    return [int(part) for part in text.split(",")] if "," in text else int(text)


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="skhff", description="Is that wiggle a real oscillation?")
    parser.add_argument("--version", action="version", version=f"skhff {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command_named(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    for name, text in [
        ("test", "test each signal for an oscillation"),
        ("bursts", "find when each signal oscillates"),
        ("inspect", "show how a file is understood, and test nothing"),
        ("demo", "test a real record of sea temperature, which PyWavelets ships"),
    ]:
        command = command_named(name, text)
        if name != "demo":
            command.add_argument("files", nargs="+", metavar="FILE", help="the data, or a pattern")
            _add_reading(command.add_argument_group("reading").add_argument)
        if name == "inspect":
            continue
        _add_testing(command.add_argument_group("testing").add_argument, spectral=name != "bursts")
        _add_output(add := command.add_argument_group("output").add_argument)
        if name != "bursts":
            add("--tracks", metavar="FILE.csv", help="period and amplitude at each sample")
    _add_compare(command_named("compare", "compare the rhythms of groups of signals"))
    _add_screen(command_named("screen", "screen a table of genes for a rhythm"))
    _add_population(command_named("population", "test for a rhythm that many signals share"))
    _add_lag(command_named("lag", "measure by how much one rhythm follows another"))
    add = command_named("examples", "write the guide's files, to try the commands on").add_argument
    add("folder", nargs="?", default=".", metavar="FOLDER", help="default: this one")
    add = command_named("app", "open a page to click in, on this computer").add_argument
    add("file", nargs="?", metavar="FILE", help="the data to start with")
    add("--no-browser", action="store_true", help="only print the address")
    add("--port", type=int, default=0, metavar="N", help="default: any that is free")
    return parser


def with_flags(message: str) -> str:
    """With the library's options spelt as the command's."""
    return re.sub(r"the (\w+) option\b", lambda m: "--" + m[1].replace("_", "-"), message)


def in_words(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Test fewer columns or a shorter time range."
    if isinstance(error, ValueError | OSError):
        return str(error)
    return f"Unexpected {type(error).__name__}: {error}. This is a bug; please report it."


def _add_compare(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs=1, metavar="FILE", help="the data")
    add = command.add_argument_group("groups").add_argument
    add("--groups", metavar="LAYOUT", help="a layout file; or a column or header row of the data")
    add("--group-pattern", metavar="REGEX", help="the part of each name that is its group")
    add("--reference", metavar="GROUP", help="default: one named as a control, or the first")
    add("--blocks", metavar="COLUMN", help="plates or runs, in the layout or the data")
    add("--block-pattern", metavar="REGEX", help="the part of each name that is its block")
    add("--subjects", metavar="COLUMN", help="dishes or animals: the true replicates")
    add("--subject-pattern", metavar="REGEX", help="the part of each name that is its subject")
    add("--dose", metavar="COLUMN", help="doses, as 0.1 or 10 nM: tests a trend in each group")
    add(
        "--event",
        nargs="+",
        type=_time,
        metavar="T",
        help="a time, a start and a stop, or a column",
    )
    add("--factors", metavar="A[,B]", help="the column of the groups; two also give an interaction")
    _add_reading(command.add_argument_group("reading").add_argument)
    add = command.add_argument_group("testing").add_argument
    add("--quantities", metavar="NAMES", help="compare only these, as in period,amplitude")
    _add_option(add, "alpha", type=float)
    _add_periods(add)
    _add_simulating(add)
    _add_output(command.add_argument_group("output").add_argument)


def _add_screen(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs=1, metavar="FILE", help="a row a gene, a column a sample")
    add = command.add_mutually_exclusive_group(required=True).add_argument
    add("--period", type=_time, metavar="P", help="as in 24 or 24h")
    add("--period-range", nargs=2, type=_time, metavar=("LOW", "HIGH"), help="if it is not known")
    add = command.add_argument_group("design").add_argument
    add("--samples", metavar="SHEET", help="each sample's name, time and group, if not in headings")
    add("--time", metavar="COLUMN", help="the sheet's times, if they are not named so")
    add("--groups", metavar="COLUMN", help="the sheet's groups, if they are not named so")
    add("--subjects", metavar="COLUMN", help="who was sampled: people, animals or cultures")
    add("--blocks", metavar="COLUMN", help="the batches")
    add("--covariates", metavar="COLUMNS", help="what else to allow for, with commas")
    add("--pool", action="store_true", help="take the samples of all groups as replicates")
    add = command.add_argument_group("screening").add_argument
    add("--size-factors", metavar="COLUMN", help="what to divide each sample by, or 'none'")
    add("--controls", action="append", metavar="ROWS", help="scale by these rows, with commas")
    add("--drift", choices=["auto", "yes", "no"], default="auto", help="auto: from 1.5 cycles on")
    add("--transform", choices=["auto", "log", "none"], default="auto", help="auto: logs of counts")
    add("--alpha", type=float, default=0.05, help="the false discovery rate (default: 0.05)")
    add("--seed", type=int, default=0, help="without effect: nothing is simulated")
    add("--jobs", type=int, default=1, help="without effect: one core is enough")
    _add_parsing(command.add_argument_group("reading").add_argument)
    _add_output(command.add_argument_group("output").add_argument)


def _add_population(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs=1, metavar="FILE", help="the data")
    add = command.add_argument_group("design").add_argument
    add("--subjects", metavar="COLUMN", help="dishes or animals: synchrony is measured in each")
    add("--subject-pattern", metavar="REGEX", help="the part of each name that is its subject")
    _add_together(command, add)


def _add_lag(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="+", metavar="FILE", help="the data; or X's, and then Y's")
    add = command.add_argument_group("pairs").add_argument
    add("--pairs", metavar="COLUMN", help="what the two signals of a pair have in common")
    add("--pair-pattern", metavar="REGEX", help="the part of each name that says so")
    add("--channels", metavar="COLUMN", help="which of the two each is (default: found)")
    add("--reference", metavar="CHANNEL", help="the one that is X (default: the first)")
    add("--blocks", metavar="COLUMN", help="dishes or runs: signals are re-paired within these")
    add("--block-pattern", metavar="REGEX", help="the part of each name that is its block")
    _add_together(command, add)


def _add_together(command: argparse.ArgumentParser, add: Callable[..., Any]) -> None:
    add("--layout", "--groups", metavar="FILE", help="has the columns, if the data do not")
    _add_reading(command.add_argument_group("reading").add_argument)
    _add_periods(add := command.add_argument_group("testing").add_argument)
    _add_simulating(add)
    _add_output(command.add_argument_group("output").add_argument)


def _add_reading(add: Callable[..., Any]) -> None:
    add("--columns", action="append", help="signals by name or number (from 1), with commas")
    add("--signals", action="append", help="keep these, by their names in the output, with commas")
    add("--time", help="the time column by name or number, or 'none'")
    add(
        "--time-range",
        nargs=2,
        type=_time,
        metavar=("START", "STOP"),
        help="as in 12h 96h, or dates",
    )
    add("--fs", type=float, help="samples a unit of time, in place of the time column's")
    add("--time-format", help="m:ss, h:mm, or a date format such as %%d/%%m/%%Y")
    add("--resample", action="store_true", help="interpolate uneven time onto even steps")
    add("--signals-in", choices=["columns", "rows"], help="the layout (default: found)")
    add("--id", help="the column that names the signal of each row, or 'none'")
    add("--table", type=int, help="which table (from 1) of a file with several")
    _add_parsing(add)


def _add_parsing(add: Callable[..., Any]) -> None:
    add("--time-unit", help="a name for the unit of time")
    add("--sep", help="the separator; 'tab' and 'space' are understood")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="the text encoding")
    add("--na-values", action="append", default=[], metavar="MARK", help="a missing-value mark")
    add("--sheet", help="the sheet of a workbook")


def _add_option(add: Callable[..., Any], name: str, flag: str = "", **parsing: Any) -> None:
    """A flag for one of the library's options; the command may have another default."""
    default = parsing.setdefault("default", OPTIONS[name].default)
    shown = default is not None and default is not False
    text = OPTIONS[name].help + f" (default: {default})" * shown
    add(flag or "--" + name.replace("_", "-"), help=text, **parsing)


def _add_testing(add: Callable[..., Any], *, spectral: bool) -> None:
    option = partial(_add_option, add)
    option("alpha", type=float)
    if spectral:
        option("method", choices=METHODS)
        option("m", type=_or_words(_smoothing, "auto"))
    option("lam", type=_or_words(float, "auto"))
    option("noise", type=_or_words(float, "auto", "white"))
    option("min_frequency", type=float)
    option("band", nargs=2, type=float, metavar=("LOW", "HIGH"))
    _add_periods(add)
    option("missing", choices=MISSING, default="interpolate")
    option("sequential", action="store_true")
    _add_simulating(add)


def _add_periods(add: Callable[..., Any]) -> None:
    _add_option(add, "period", type=_time, metavar="P")
    add("--period-range", nargs=2, type=_time, metavar=("LOW", "HIGH"), help="as in 20h 28h")


def _add_simulating(add: Callable[..., Any]) -> None:
    _add_option(add, "n_simulations", type=int)
    _add_option(add, "random_state", "--seed", type=int, default=0)
    _add_option(add, "n_jobs", "--jobs", type=int, default=1)


def _add_output(add: Callable[..., Any]) -> None:
    add(
        "--format",
        choices=["table", "csv", "json", "xlsx"],
        help="default: as --output ends, or table",
    )
    add("-o", "--output", metavar="FILE", help="write the results here, not to the screen")
    add("--plot", metavar="FILE", help="a figure: png, pdf or svg")
    add("--report", metavar="FILE.html", help="one self-contained page")
