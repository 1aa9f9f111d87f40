"""The command line's grammar. It imports nothing heavy, so that --help is instant."""

import argparse
import re
import sys
from collections.abc import Callable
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
    for name, text in [
        ("test", "test each signal for an oscillation"),
        ("bursts", "find when each signal oscillates"),
        ("inspect", "show how a file is understood, and test nothing"),
        ("demo", "test a real record of sea temperature, which PyWavelets ships"),
    ]:
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        if name != "demo":
            command.add_argument("files", nargs="+", metavar="FILE", help="the data, or a pattern")
            _add_reading(command.add_argument_group("reading").add_argument)
        if name == "inspect":
            continue
        _add_testing(command.add_argument_group("testing").add_argument, spectral=name != "bursts")
        _add_output(add := command.add_argument_group("output").add_argument)
        if name != "bursts":
            add("--tracks", metavar="FILE.csv", help="period and amplitude at each sample")
    return parser


def _add_reading(add: Callable[..., Any]) -> None:
    add("--columns", action="append", help="signals by name or number (from 1), with commas")
    add("--time", help="the time column by name or number, or 'none'")
    add("--time-range", nargs=2, type=_time, metavar=("START", "STOP"), help="as in 12h 96h")
    add("--fs", type=float, help="samples a unit of time, in place of the time column's")
    add("--time-unit", help="a name for the unit of time")
    add("--time-format", help="m:ss, h:mm, or a date format such as %%d/%%m/%%Y")
    add("--resample", action="store_true", help="interpolate uneven time onto even steps")
    add("--signals-in", choices=["columns", "rows"], help="the layout (default: found)")
    add("--sep", help="the separator; 'tab' and 'space' are understood")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="the text encoding")
    add("--na-values", action="append", default=[], metavar="MARK", help="a missing-value mark")
    add("--id", help="the column that names the signal of each row, or 'none'")
    add("--sheet", help="the sheet of a workbook")
    add("--table", type=int, help="which table (from 1) of a file with several")


def _add_testing(add: Callable[..., Any], *, spectral: bool) -> None:
    def option(name: str, flag: str = "", **parsing: Any) -> None:
        """A flag for one of the library's options; the command may have another default."""
        default = parsing.setdefault("default", OPTIONS[name].default)
        text = OPTIONS[name].help + f" (default: {default})" * (
            default is not None and default is not False
        )
        add(flag or "--" + name.replace("_", "-"), help=text, **parsing)

    option("alpha", type=float)
    if spectral:
        option("method", choices=METHODS)
        option("m", type=_or_words(_smoothing, "auto"))
    option("lam", type=_or_words(float, "auto"))
    option("noise", type=_or_words(float, "auto", "white"))
    option("min_frequency", type=float)
    option("band", nargs=2, type=float, metavar=("LOW", "HIGH"))
    option("period", type=_time, metavar="P")
    add("--period-range", nargs=2, type=_time, metavar=("LOW", "HIGH"), help="as in 20h 28h")
    option("missing", choices=MISSING, default="interpolate")
    option("n_simulations", type=int)
    option("sequential", action="store_true")
    option("random_state", "--seed", type=int, default=0)
    option("n_jobs", "--jobs", type=int, default=1)


def _add_output(add: Callable[..., Any]) -> None:
    add(
        "--format",
        choices=["table", "csv", "json", "xlsx"],
        help="default: as --output ends, or table",
    )
    add("-o", "--output", metavar="FILE", help="write the results here, not to the screen")
    add("--plot", metavar="FILE", help="a figure: png, pdf or svg")
    add("--report", metavar="FILE.html", help="one self-contained page")
