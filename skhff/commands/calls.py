"""A command as a call from Python. The page makes this very call."""

import argparse
import csv
import io
import os
from dataclasses import dataclass
from typing import Any

from skhff.commands.arguments import make_parser

_ENDS = ("time_range", "period_range", "band", "event")  # flags that take their values apart
_WRITING = ("output", "plot", "report", "tracks", "format")
_COMMANDS = ("test", "bursts", "compare", "screen", "population", "lag")


@dataclass(frozen=True, eq=False)
class Findings:
    """What a command found.

    Attributes
    ----------
    frame : pandas.DataFrame
        The table that ``--format csv`` writes, in the file's units.
    text : str
        What the command prints.
    notes : list of str
        How the files were read, remarks, and what could not be tested.
    """

    frame: Any
    text: str
    notes: list[str]


def run(command: str, *files: str | os.PathLike[str], **options: Any) -> Findings:
    """Do what ``skhff COMMAND FILE --option VALUE`` does, and get its table.

    Parameters
    ----------
    command : {"test", "bursts", "compare", "screen", "population", "lag"}
    *files : path-like
        The data.
    **options
        The command's flags, with underscores: ``period_range=("20h", "28h")``. A list of names
        stands for names with commas.

    Returns
    -------
    Findings
    """
    import pandas as pd

    from skhff.commands.work import work

    if command not in _COMMANDS:
        raise ValueError(f"command must be one of {', '.join(_COMMANDS)}; got {command!r}.")
    if writing := [name for name in _WRITING if name in options]:
        raise ValueError(f"run writes no file, so it takes no {writing[0]}. Use the command.")
    found, outputs = work(
        parsed(command_line(command, [os.fspath(file) for file in files], options))
    )
    if not getattr(found, "entries", True):
        raise ValueError(" ".join(outputs.errors))
    head, *rows = outputs.lines()
    notes = list(dict.fromkeys(outputs.notes + outputs.errors))
    return Findings(pd.DataFrame(rows, columns=head), outputs.text(), notes)


def command_line(command: str, files: list[str], options: dict[str, Any]) -> list[str]:
    """No value can pass for a flag."""
    line = [command, *(os.path.join(".", name) if name[:1] == "-" else name for name in files)]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is None or value is False:
            continue
        if name in _ENDS:
            ends = value if isinstance(value, list | tuple) else [value]
            if flagged := [end for end in ends if str(end).lstrip().startswith("--")]:
                raise ValueError(f"{flagged[0]!r} is no value for {flag}. Give a number.")
            line += [flag, *map(str, ends)]
        elif name == "na_values" and not isinstance(value, str):
            line += [f"{flag}={mark}" for mark in value]
        elif isinstance(value, list | tuple):
            csv.writer(text := io.StringIO(), lineterminator="").writerow(value)
            line.append(f"{flag}={text.getvalue()}")
        else:
            line.append(flag if value is True else f"{flag}={value}")
    return line


def parsed(line: list[str]) -> argparse.Namespace:
    return make_parser().parse_args(line)
