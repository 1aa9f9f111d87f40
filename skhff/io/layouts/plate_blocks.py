"""A plate drawn again for each read: numbered columns over lettered rows.

A read's time is in a plate of clock times after it, as TopCount writes, or in a line above it.
"""

import re
from dataclasses import dataclass, replace
from string import ascii_uppercase

from skhff.io.cells import CLOCK, Row
from skhff.io.labels import is_time_name, time_unit, unit_in
from skhff.io.layouts.headings import DURATION, seconds_in
from skhff.io.table import Column, Grid, Request, Table

_FEWEST_READS = 4
_MOST_WELLS = 1536
_STAMP = rf"(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}[ T])?{CLOCK}(?: ?[ap]m)?"


@dataclass(frozen=True)
class _Block:
    line: int
    wells: dict[str, str]
    caption: str
    lines: range

    @property
    def holds_times(self) -> bool:
        return any(re.search(CLOCK, cell) for cell in self.wells.values())


def read(grid: Grid, request: Request) -> Table | None:
    blocks = _blocks(grid.rows)
    reads, clocks = ([b for b in blocks if b.holds_times == flag] for flag in (False, True))
    if len(reads) < _FEWEST_READS:
        return None
    if clocks and len(clocks) != len(reads):
        raise ValueError(
            f"It has {len(reads)} plates of values but {len(clocks)} of times. Remove the "
            "unfinished read, or export one measurement at a time."
        )
    names = list(dict.fromkeys(name for block in reads for name in block.wells))
    columns = [Column(name, "", [block.wells.get(name, "") for block in reads]) for name in names]
    if clocks:  # the wells of a read lie within minutes of the first
        clock: Column | None = Column("time", "", [next(iter(b.wells.values())) for b in clocks])
    else:
        clock = _from_captions([block.caption for block in reads])
    places = [block.line for block in reads]
    return Table(
        [clock, *columns] if clock else columns,
        places,
        layout="one block of wells a read",
        clock=clock,
    )


def without_plates(grid: Grid) -> tuple[Grid, int]:
    """The grid with its plates blank, and their number."""
    blocks = [block for block in _blocks(grid.rows) if len(block.wells) <= _MOST_WELLS]
    taken = {line for block in blocks for line in block.lines}
    rows = (
        [[] if line in taken else row for line, row in enumerate(grid.rows)] if taken else grid.rows
    )
    return replace(grid, rows=rows), len(blocks)


def _blocks(rows: list[Row]) -> list[_Block]:
    blocks, end = [], 0
    for i in range(1, len(rows)):
        row = rows[i]
        if i < end or "A" not in row[:3]:
            continue
        margin = row.index("A")
        top = next((j for j in range(i - 1, max(i - 3, -1), -1) if any(rows[j])), i - 1)
        numbers = [cell for cell in rows[top] if cell]
        numbers = numbers[numbers.index("1") :] if "1" in numbers[:3] else []
        if len(numbers) < 3 or numbers != [str(j + 1) for j in range(len(numbers))]:
            continue
        places = [j for j in range(i, min(i + 32, len(rows))) if any(rows[j])]
        lines = [rows[j] for j in places]
        wells: dict[str, str] = {}
        height = 0
        for letter, line in zip(ascii_uppercase, lines, strict=False):
            if line[margin : margin + 1] != [letter]:
                break
            cells = zip(numbers, line[margin + 1 :], strict=False)
            wells |= {letter + number: cell for number, cell in cells if cell}
            height += 1
        above = [*rows[end:top][-4:], rows[top][: rows[top].index("1")]]
        caption = " ".join(
            cell
            for line in above
            if line[margin : margin + 1] != [ascii_uppercase[height - 1]]
            for cell in line
            if cell
        )
        if height > 1 and wells:
            blocks.append(_Block(i + 1, wells, caption[-300:], range(top, places[height - 1] + 1)))
            end = i + height
    return blocks


def _from_captions(captions: list[str]) -> Column | None:
    """From lines such as "Cycle 2 (0 h 15 min)", "Time [s] 900" or "Read at 10:15:00"."""
    if all(stamps := [re.findall(_STAMP, caption, re.I) for caption in captions]):
        return Column("time", "", [found[-1] for found in stamps])
    labelled = [re.search(r"([^\W\d]+ ?[(\[]\w+[)\]]):? ([\d.,]+)", text) for text in captions]
    if matches := [match for match in labelled if match and is_time_name(match[1])]:
        name, whole = matches[0][1], len(matches) == len(captions)
        return (
            Column("time", time_unit(name, unit_in(name)), [m[2] for m in matches])
            if whole
            else None
        )
    if all(spans := [re.findall(rf"(?<![\w.]){DURATION}", caption, re.I) for caption in captions]):
        return Column("time", "s", [repr(seconds_in(found[-1])) for found in spans])
    return None
