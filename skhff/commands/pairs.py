"""Which signals ``skhff lag`` pairs: by a column, by a part of their names, or across two files."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path

from skhff._base import list_some
from skhff.commands.columns import Columns
from skhff.io.groups import by_pattern

_HOW = "--pairs for a column of a layout, --pair-pattern for a part of the names, or two files"


@dataclass(frozen=True)
class Pairs:
    """The pairs' names, the names of X and Y, and the places of each side's signals."""

    names: list[str]
    labels: tuple[str, str]
    places: tuple[list[int], list[int]]
    notes: list[str]


def across_files(
    files: list[str], first: list[str], second: list[str], pattern: str | None
) -> Pairs:
    """By their names, or the part that `pattern` matches. Names that all differ go in order."""
    stems = Path(files[0]).stem, Path(files[1]).stem
    labels = stems if stems[0] != stems[1] else (files[0], files[1])
    keys = [by_pattern(pattern, names) if pattern else names for names in (first, second)]
    if {*keys[0]} & {*keys[1]}:
        return _matched([list(zip(own, range(len(own)), strict=True)) for own in keys], labels)
    if len(first) != len(second) or pattern:
        raise ValueError(
            f"The files have {len(first)} and {len(second)} signals, and no name in common. Give "
            "--pair-pattern for a part of the names that each pair shares."
        )
    names, order = [f"{x} / {y}" for x, y in zip(first, second, strict=True)], [*range(len(first))]
    note = "The files have no name in common, so their signals are paired in order."
    return Pairs(names, labels, (order, order), [note] * (len(first) > 1))


def within_file(args: argparse.Namespace, names: list[str], columns: Columns) -> Pairs:
    if args.pairs and args.pair_pattern:
        raise ValueError("--pair-pattern takes the place of --pairs. Give one of them.")
    if args.pair_pattern:
        keys = by_pattern(args.pair_pattern, names)
    elif args.pairs:
        keys = list(columns.take(args.pairs, "--pairs"))
    elif len(names) == 2:
        keys = [" / ".join(names)] * 2
    else:
        raise ValueError(f"There are {len(names)} signals, not two. To pair them, give {_HOW}.")
    channels, notes = _channels(args, names, keys, columns)
    if len(labels := list(dict.fromkeys(channels))) != 2:
        raise ValueError(
            f"A pair has two sides, but the signals are of {len(labels)} kind(s): "
            f"{list_some(labels)}. Keep two with --signals, or name their column with --channels."
        )
    sides = [[(keys[i], i) for i, own in enumerate(channels) if own == label] for label in labels]
    return _matched(sides, (labels[0], labels[1]), notes)


def _channels(
    args: argparse.Namespace, names: list[str], keys: list[str], columns: Columns
) -> tuple[list[str], list[str]]:
    """A column that parts every pair; else the rest of the names; else the order in each pair."""
    if args.channels:
        return list(columns.take(args.channels, "--channels")), []
    if len(names) == 2:
        return names, []
    rests = [_rest(name, key, args.pair_pattern) for name, key in zip(names, keys, strict=True)]
    for cells in (*columns.labels.values(), rests):
        if len({*cells}) == 2 and len({*zip(keys, cells, strict=True)}) == len(keys):
            return cells, []
    if args.pair_pattern and len({*rests}) < len(rests):
        return rests, []
    first = {key: place for place, key in reversed(list(enumerate(keys)))}
    note = "Nothing tells the two sides apart, so X is the first of each pair. See --channels."
    return ["X" if first[key] == place else "Y" for place, key in enumerate(keys)], [note]


def _rest(name: str, key: str, pattern: str | None) -> str:
    match = re.search(pattern or re.escape(key), name)
    start, stop = match.span(min(1, match.re.groups)) if match else (0, 0)
    return (name[:start] + name[stop:]).strip(" _-.:")


def _matched(
    sides: list[list[tuple[str, int]]], labels: tuple[str, str], notes: list[str] | None = None
) -> Pairs:
    first, second = map(dict, sides)
    for label, side, places in zip(labels, sides, (first, second), strict=True):
        if twice := [key for key, place in side if places[key] != place]:
            raise ValueError(
                f"The pair {twice[0]!r} has more than one signal of {label}. Give each pair a name "
                "of its own; several columns make one, as in --pairs dish,cell."
            )
    if not (names := [key for key in first if key in second]):
        raise ValueError(f"No signal of {labels[0]} has a partner in {labels[1]}. Check the pairs.")
    alone = [key for key in first | second if (key in first) != (key in second)]
    lost = [f"Left out, having no partner: {list_some(alone)}."] * bool(alone)
    places_x, places_y = ([side[key] for key in names] for side in (first, second))
    return Pairs(names, labels, (places_x, places_y), (notes or []) + lost)
