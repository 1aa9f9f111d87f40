"""The usual layout: a column a signal, among metadata and footers."""

import re
from itertools import groupby

from skhff.io.cells import MISSING, TEXT, VALUE, Row, commonest, is_comment, is_summary, signature
from skhff.io.formats.text import WHITESPACE
from skhff.io.labels import unit_in
from skhff.io.layouts import header
from skhff.io.layouts.ends import blank_unreached, without_odd_ends
from skhff.io.table import Column, Grid, Request, Table, check_cells
from skhff.signal.checks import MIN_LENGTH

_REACH = 9  # lines above the data, in which its header may stand
_SUMMARY = 0.02  # of the samples' lines; a labelled table so short holds their daily statistics


def read(grid: Grid, request: Request) -> Table:
    rows, sep, choice = grid.rows, grid.sep, request.table
    signatures = [signature(row) for row in rows]
    runs = _runs(rows, signatures)
    if not runs:
        raise ValueError("It holds no numbers. Check the export, or set the sep option.")
    lines = _choose(runs, signatures, choice)
    summed = len(lines) > 2 and is_summary(rows[lines[-1]]) and not is_summary(rows[lines[-2]])
    lines = lines[:-1] if summed else lines
    core, _ = commonest(signatures[i] for i in lines)
    above = [i for i in range(lines[0] - 1, max(-1, lines[0] - _REACH), -1) if signatures[i]]
    if _is_numeric_header(rows, signatures, lines, above):
        above, lines = lines[:1], lines[1:]
    lines, warnings = without_odd_ends(rows, signatures, lines)
    width = max(len(signatures[i]) for i in lines)
    check_cells(width * len(lines))
    heads = [rows[i] for i in above[: header.MOST_LINES]]
    names, units = header.names_and_units(heads, width, len(core), sep)
    if names and width > len(names):
        long = next(i for i in lines if len(signatures[i]) > len(names))
        raise ValueError(
            f"Line {long + 1} has {len(signatures[long])} cells, but the header names "
            f"{len(names)}. Mend that line, or set the sep and decimal options."
        )
    if sep == WHITESPACE and (short := [i for i in lines if 1 < len(rows[i]) < width]):
        raise ValueError(
            f"Line {short[0] + 1} has {len(rows[short[0]])} of {width} values, and spaces do not "
            "show which are missing. Write NaN in their place."
        )
    if width == 1:  # an empty line is an empty cell, unless all lines are spaced out
        span = range(lines[0], lines[-1] + 1)
        if len(span) < 2 * len(lines) - 1:
            lines = [i for i in span if not signatures[i] or not is_comment(rows[i])]
    distinct = {signatures[i] for i in lines}
    kinds = [{s[j] for s in distinct if j < len(s)} - {MISSING} for j in range(width)]
    columns = []
    for j in range(width):
        name = names[j] if names and names[j] else f"column {j + 1}"
        unit = (units[j].strip("[]()") if j < len(units) else "") or unit_in(name)
        cells = [rows[i][j] if j < len(rows[i]) else "" for i in lines]
        columns.append(
            Column(name, unit, cells, words=core[j : j + 1] == TEXT or kinds[j] == {TEXT})
        )
    for kind, tags in header.other_rows(heads, names, units).items():
        for column, tag in zip(columns, tags, strict=False):
            column.tags[kind] = tag
    # A name with a number for its unit, and no values, is a setting.
    unfilled = [
        name
        for j, name in enumerate(names)
        if j >= width and name and signature(units[j : j + 1]) != VALUE
    ]
    check_cells(len(unfilled) * len(lines))
    columns += [Column(name, "", [""] * len(lines)) for name in unfilled]
    notes, warnings = (
        ["a last row of totals left out"] * summed,
        warnings + blank_unreached(columns),
    )
    return Table(columns, [i + 1 for i in lines], notes=notes, warnings=warnings)


def _runs(rows: list[Row], signatures: list[str]) -> list[list[int]]:
    """Stretches of lines with values, less the labelled lines (headers, totals) at their ends."""
    lines = [i for i, s in enumerate(signatures) if s and not is_comment(rows[i])]
    runs = []
    for _, group in groupby(lines, lambda i: VALUE in signatures[i] or TEXT not in signatures[i]):
        run = list(group)
        core, _ = commonest(signatures[i] for i in run)
        if not core:
            continue
        first = core.index(VALUE)
        plain = [k for k, i in enumerate(run) if signatures[i][first : first + 1] != TEXT]
        start = plain[0]
        # A first value mistyped under a header is no header: keep it, to be reported.
        line = run[start - 1] if start else 0
        if line and signatures[line - 1] == TEXT * len(core) == TEXT * len(signatures[line]):
            start -= bool(re.search(r"\d", rows[line][first]))
        runs.append(run[start : plain[-1] + 1])
    return runs


def _choose(runs: list[list[int]], signatures: list[str], choice: int | None) -> list[int]:
    """The one table; anything else that could be data makes it the user's choice."""
    layouts = [commonest(signatures[i] for i in run) for run in runs]
    sizes = [count**2 * layout.count(VALUE) for layout, count in layouts]
    largest = sizes.index(max(sizes))
    main, (usual, _) = runs[largest], layouts[largest]

    def is_rival(run: list[int], layout: str, count: int) -> bool:
        if layout != usual:  # results and metadata carry labels
            return count >= MIN_LENGTH and (TEXT not in layout or TEXT in usual)
        adjacent = min(abs(run[0] - main[-1]), abs(main[0] - run[-1])) <= 2
        metadata = count <= 2 and len(usual) != 1  # a line or two of numeric settings
        return (adjacent and not metadata) or count >= min(MIN_LENGTH, len(main) / 4)

    tables = [
        run
        for run, found in zip(runs, layouts, strict=True)
        if run is main or is_rival(run, *found)
    ]
    spans = ", ".join(f"{k}: lines {r[0] + 1}-{r[-1] + 1}" for k, r in enumerate(tables[:6], 1))
    summaries = [
        run
        for run, (layout, _) in zip(runs, layouts, strict=True)
        if layout != usual and TEXT in layout and len(run) < _SUMMARY * len(main)
    ]
    if choice is None and all(run is main or run in summaries for run in tables):
        return main
    if choice is None:
        raise ValueError(
            f"Text splits its data into {len(tables)} tables ({spans}). "
            "Choose one with the table option, or remove the text between them."
        )
    if choice is not None and choice > len(tables):
        raise ValueError(f"It has no table {choice}; it has {spans}.")
    return tables[choice - 1]


def _is_numeric_header(
    rows: list[Row], signatures: list[str], lines: list[int], above: list[int]
) -> bool:
    """A first row of column numbers, or of numeric names beside an empty corner."""
    if len(lines) < 3 or (above and len(signatures[above[0]]) >= len(signatures[lines[0]])):
        return False
    first, second = rows[lines[0]], rows[lines[1]]
    counting = any(first == [str(j + base) for j in range(len(first))] for base in (0, 1))
    corner = len(first) > 1 and not first[0] and all(signatures[i][0] != MISSING for i in lines[1:])
    return corner or (counting and len(first) > 1 and not all(map(str.isdigit, second)))
