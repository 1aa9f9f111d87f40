"""Where a table ends: its first or last line may be of another shape, and is then no sample."""

import re
from functools import lru_cache

from skhff.io.cells import CLOCK, DATE, MISSING, TEXT, VALUE, Row
from skhff.io.table import Column

FEWEST_ALIKE = 8  # lines, beside which one can be called odd


@lru_cache(maxsize=4096)
def _style(cell: str) -> str:
    return (
        "date" if re.match(DATE, cell, re.IGNORECASE) else "clock" if re.search(CLOCK, cell) else ""
    )


def without_odd_ends(
    rows: list[Row], signatures: list[str], lines: list[int]
) -> tuple[list[int], list[str]]:
    """The lines of the samples, and a warning for each that is left out."""
    if len(lines) < FEWEST_ALIKE + 2:
        return lines, []
    inner = {signatures[i] for i in lines[1:-1]}
    usual, warnings = [rows[i] for i in lines[1 : 1 + FEWEST_ALIKE]], []
    for end, line in ((-1, lines[-1]), (0, lines[0])):
        if why := _oddity(rows[line], signatures[line], usual, inner, last=bool(end)):
            lines = lines[:-1] if end else lines[1:]
            warnings.append(f"line {line + 1} was left out, since {why}")
    return lines, warnings


def _oddity(row: Row, kinds: str, usual: list[Row], inner: set[str], last: bool) -> str:
    clock = next((j for j, cell in enumerate(usual[0]) if _style(cell)), None)
    if clock is not None and kinds[clock : clock + 1] == VALUE:
        styles = {_style(other[clock]) for other in usual if clock < len(other)}
        if len(styles) == 1 and _style(row[clock]) not in styles:
            return f"{row[clock]!r} is not a time like the others"
    if last and len(kinds) > max(map(len, inner)) and TEXT in kinds[max(map(len, inner)) :]:
        return "it has words beyond the last column"
    numeric = [
        j for j in range(1, len(kinds)) if {s[j : j + 1] for s in inner} - {MISSING, ""} == {VALUE}
    ]
    worded = [j for j in numeric if kinds[j] == TEXT and not re.search(r"\d", row[j])]
    if worded and not any(kinds[j] == VALUE for j in numeric[1:] or numeric):
        return f"it has {row[worded[0]]!r} in place of its values"
    return ""


def blank_unreached(columns: list[Column]) -> list[str]:
    """Where signals each follow their own dates, the last round may not have reached them all."""
    dated = [
        j
        for j, column in enumerate(columns)
        if len(column.cells) > FEWEST_ALIKE and _style(column.cells[-2]) == "date"
    ]
    warnings = []
    for start, stop in zip(dated[1:], [*dated[2:], len(columns)], strict=False):
        if _style(columns[start].cells[-1]) != "date" and any(
            c.cells[-1] for c in columns[start:stop]
        ):
            for column in columns[start:stop]:
                column.cells[-1] = ""
            warnings += [
                f"the last value of {c.name!r} was left out, having no date"
                for c in columns[start + 1 : stop]
            ]
    return warnings
